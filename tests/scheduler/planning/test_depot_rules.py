"""Rules 10 to 16 and their costs, each in a case worked out by hand, for both methods that search.

As in test_rules.py, a unit costs 10,000, a train's km 1 and an empty km 2. So a run along the link line costs 10, one
between the depot and B costs 210, and one between the depot and C costs 410.
"""

import json
from dataclasses import replace

import pytest

from scheduler import (
    Costs,
    EmptyPath,
    Options,
    PastInspection,
    Rules,
    Shift,
    Station,
    Target,
    UnitType,
    solve,
    validate,
)
from scheduler.formats import plan_to_json, read_scenario, write_scenario
from scheduler.planning.network import inspections
from tests.builders import TYPE, at, depot, key, moment, plan, scenario, train, unit
from tests.random_days import random_day

OUT, BACK = train("G1", "A", "B", "08:00", "09:00"), train("G2", "B", "A", "09:15", "10:15")
ROUND_TRIP = 10_000 + 200 + 2 * 10
UNCOVERED = 1_000_000


@pytest.fixture(params=["default", "pool"])
def best(request):
    def run(day):
        found = solve(day, Options(gap=0, work_limit=2, method=request.param))
        assert validate(day, found).faults == ()
        return found

    return run


def path(name, origin, destination, departure, arrival, km):
    return EmptyPath(name, origin, destination, at(departure), at(arrival), km)


def worn(name, **fields):
    return unit(name, km=4900, **fields)


def test_a_run_home_waits_for_the_night_window_to_end(best):
    late = train("G1", "A", "B", "23:00", "00:00")
    found = best(scenario([late], rules=Rules(night_window="00:30-04:00"), stations=[Station("B", None, 1)]))
    assert (found.cost, found.activities["U1"][-1].start) == (10_000 + 10 + 100 + 1440 + 210, at("04:00+1"))


@pytest.mark.parametrize(("unpathed", "home"), [(0, 210), (500, 300)])
def test_a_longer_path_is_taken_only_if_it_saves_asking_for_one(best, unpathed, home):
    day = scenario([OUT], paths=[path("P1", "B", "Depot", "12:00", "13:00", 150)], costs=Costs(unpathed=unpathed))
    assert best(day).cost == 10_000 + 10 + 100 + home


def test_a_path_may_leave_the_depot_in_the_first_minute(best):
    early = train("G2", "B", "A", "04:00", "05:00")
    assert best(scenario([early], paths=[path("P1", "Depot", "B", "03:00", "03:45", 105)])).cost == 10_000 + 320


def test_a_unit_comes_by_a_path_to_be_coupled(best):
    """The path is a km shorter than the link line's own run."""
    trains = [train("G0", "B", "A", "06:00", "07:00"), replace(OUT, cars=16), replace(BACK, cars=16)]
    found = best(scenario(trains, 2, paths=[path("P1", "Depot", "A", "07:00", "07:10", 4)]))
    assert found.cost == 20_000 + 210 + 100 + 8 + 100 + 400 + 20
    assert sum(act.path == "P1" for acts in found.activities.values() for act in acts) == 1


def test_a_standby_is_inspected_first_to_have_its_km_in_hand(best):
    standby = train("R1", "Depot", "Depot", "08:00", "20:00", km=0, kind="standby", km_in_hand=500)
    assert best(scenario([standby], [worn("U1")], costs=Costs(inspection=70))).cost == 10_070
    assert best(scenario([replace(standby, departure=at("06:00"))], [worn("U1")])).cost == 100_000


def test_a_standby_at_a_station_pays_for_its_night_once(best):
    standby = train("R1", "A", "A", "22:00", "06:00", km=0, kind="standby")
    assert best(scenario([standby], stations=[Station("A", None, 1)])).cost == 10_000 + 20 + 1440


@pytest.mark.parametrize("method", ["default", "pool"])
@pytest.mark.parametrize("now", [None, at("23:00")], ids=["planned", "under-way"])
def test_a_unit_goes_to_a_stations_target_after_a_standby_that_outlasts_the_plan(method, now, proofs):
    standby = train("R1", "Depot", "Depot", "22:00", "06:00", km=0, kind="standby")
    day = scenario([standby], stations=[Station("A", None, 1)], targets=[Target("A", "E", 1)])
    previous = now and replace(plan(day, U1="R1"), cost=0)
    found = solve(day, Options(gap=0, work_limit=2, method=method), previous=previous, now=now)
    assert max(proofs) == found.cost == 10_000 + 10 + 1440


def test_the_bound_allows_for_an_inspection_that_is_over_within_a_turn_of_the_start(best, proofs):
    """U1 is inspected from 03:00 to 04:00, and leaves at 04:05."""
    trains = [train("G1", "A", "B", "04:30", "05:30"), train("G2", "B", "A", "05:45", "06:45")]
    assert best(scenario(trains, [worn("U1")], rules=Rules(depot_min=90, inspection_min=60))).cost == ROUND_TRIP
    assert max(proofs) <= ROUND_TRIP


@pytest.mark.parametrize(("substitute", "cost"), [(100, ROUND_TRIP + 200), (300, ROUND_TRIP + 420)])
def test_a_cheaper_type_stands_in_only_if_that_pays(best, substitute, cost):
    types, units = [TYPE, UnitType("L", 8, cost_per_km=3)], [unit("U1"), unit("L1", type="L")]
    trains = [replace(OUT, booked="L"), replace(BACK, booked="L")]
    assert best(scenario(trains, units, types=types, costs=Costs(substitute=substitute))).cost == cost


def test_like_units_are_inspected_each_at_its_own_home(best):
    """Only U2 can be inspected before the train, as U1's home is out of its reach."""
    units = [worn("U1", home=("Far",)), worn("U2", home=("Depot",))]
    found = best(scenario([OUT, BACK], units, depots=[depot(), depot("Far", "C")]))
    assert (found.cost, found.units_on[key("G1")]) == (ROUND_TRIP, {"U2"})


@pytest.mark.parametrize(("fields", "covered"), [({}, True), ({"units": 1}, False), ({"tracks": 1}, False)])
def test_a_shift_limits_the_inspections_of_a_pair(best, fields, covered):
    trains = [replace(OUT, cars=16), replace(BACK, cars=16)]
    day = scenario(trains, [worn("U1"), worn("U2")], shifts=[Shift("Depot", at("20:00"), at("07:10"), **fields)])
    assert best(day).cost == (2 * ROUND_TRIP if covered else 2 * UNCOVERED)


@pytest.mark.parametrize(("track_cars", "cost"), [(16, 2 * ROUND_TRIP), (15, 2 * UNCOVERED)])
def test_two_short_units_share_a_track(best, track_cars, cost):
    trains, yard = [replace(OUT, cars=16), replace(BACK, cars=16)], depot(inspection_tracks=1, track_cars=track_cars)
    assert best(scenario(trains, [worn("U1"), worn("U2")], depots=[yard])).cost == cost


@pytest.mark.parametrize(("until", "cost"), [("03:35", ROUND_TRIP), ("03:36", UNCOVERED + 10_000 + 210 + 110)])
def test_an_inspection_of_the_day_before_holds_its_track(best, until, cost):
    """U1 must leave at 07:35, so its four hours begin by 03:35. Any later, it can only run empty to B for G2."""
    units = [worn("U1"), unit("U2", ready="23:00")]
    past = [PastInspection("U2", "Depot", moment("00:00"), moment(until))]
    assert best(scenario([OUT, BACK], units, depots=[depot(inspection_tracks=1)], past_inspections=past)).cost == cost


@pytest.mark.parametrize(
    ("tracks", "track_cars", "cost"), [(1, 16, 2 * UNCOVERED), (2, 8, ROUND_TRIP)], ids=["no-room", "room"]
)
@pytest.mark.parametrize("types", [[TYPE], [TYPE, UnitType("L", 17)]], ids=["short", "long"])
def test_a_unit_that_has_left_the_fleet_keeps_one_whole_track(best, types, tracks, track_cars, cost):
    past = [PastInspection("Gone", "Depot", moment("00:00"), moment("06:00"))]
    yard = depot(inspection_tracks=tracks, track_cars=track_cars)
    assert best(scenario([OUT, BACK], [worn("U1")], types=types, depots=[yard], past_inspections=past)).cost == cost


def test_an_inspection_of_the_day_before_counts_in_its_shift(best):
    past = [PastInspection("U2", "Depot", moment("00:00"), moment("02:00"))]
    day = scenario([OUT, BACK], [worn("U1"), unit("U2", ready="23:00")], past_inspections=past)
    costs = [best(replace(day, shifts=(Shift("Depot", at("20:00"), at("08:00"), units=n),))).cost for n in (1, 2)]
    assert costs == [2 * UNCOVERED, ROUND_TRIP]


@pytest.mark.parametrize("cars", [8, 16])
def test_a_tight_turn_is_paid_once_a_formation(best, cars):
    trains = [replace(OUT, cars=cars), replace(BACK, cars=cars, departure=at("09:18"))]
    assert best(scenario(trains, 2, rules=Rules(buffer_min=10))).cost == cars // 8 * ROUND_TRIP + 7 * 10


def test_a_unit_that_leaves_its_depot_twice_a_day_pays_for_the_day_once(best):
    """It must be inspected between its two round trips of each day."""
    trains = [OUT, BACK, train("G3", "A", "B", "16:00", "17:00"), train("G4", "B", "A", "17:15", "18:15")]
    day = scenario(trains, types=[replace(TYPE, max_km=300)], days=2, costs=Costs(unit=0, unit_day=1000, inspection=7))
    assert best(day).cost == 2 * 1000 + 4 * 220 + 3 * 7


def test_a_unit_is_inspected_for_free_on_a_day_of_rest(best):
    trains = [replace(each, date=key("", 1)[1]) for each in (OUT, BACK)]
    shifts, costs = [Shift("Depot", at("10:00"), at("16:00"))], Costs(unit=0, unit_day=1000)
    assert best(scenario(trains, [worn("U1")], days=2, shifts=shifts, costs=costs)).cost == 1000 + 220


@pytest.mark.parametrize(("came_from", "link_runs"), [("", 3), ("Depot", 5)])
def test_a_unit_that_came_empty_the_day_before_must_go_in_to_be_coupled(best, came_from, link_runs):
    trains, units = [replace(OUT, cars=16), replace(BACK, cars=16)], [unit("U1", "A", came_from=came_from), unit("U2")]
    day = scenario(trains, units, targets=[Target("Depot", "E", 2)], costs=Costs(couple=0))
    assert best(day).cost == 20_000 + 400 + 10 * link_runs


def test_the_repeating_horizon_pays_unit_day_like_unit(best):
    day = scenario([OUT, BACK], 0, horizon="repeating", costs=Costs(unit_day=3000), rules=Rules(buffer_min=1))
    assert best(day).cost == ROUND_TRIP + 3000 + 10


@pytest.mark.parametrize("seed", range(12))
def test_the_ideal_inspections_of_a_large_plan_keep_the_bound_true(seed, monkeypatch):
    """Three units need all of a shift on one track to the minute, which no grid of starts allows."""
    opens, lengths = at("03:00") + 7 * seed, [152, 120 + seed, 152]
    types = [UnitType(f"T{number}", 8, inspection_min=minutes) for number, minutes in enumerate(lengths)]
    trains = [train(f"G{number}", "A", "A", "14:00", "15:00", km=200) for number in range(3)]
    shifts = [Shift("Depot", opens, opens + sum(lengths), tracks=1)]
    day = scenario(trains, [worn(kind.name, type=kind.name) for kind in types], types=types, shifts=shifts)
    monkeypatch.setattr(inspections, "EXACT_TRIPS", 0)
    assert solve(day, Options(gap=0, work_limit=0.3)).lower_bound <= 3 * ROUND_TRIP


def test_pairs_that_left_the_depot_in_one_minute_are_not_one_formation():
    trains = [replace(OUT, cars=16), replace(BACK, cars=16)]
    trains += [replace(each, name=f"H{number}") for number, each in enumerate(trains)]
    day, steps = scenario(trains, 4), "Depot>A 07:35, {}, A>Depot 10:30"
    one, other = steps.format("G1, G2"), steps.format("H0, H1")
    old = plan(day, U1=one, U2=one, U3=other, U4=other)
    late = replace(day, trains=(*trains[:3], replace(trains[3], arrival=at("10:25"))))
    new = solve(late, Options(gap=0, work_limit=2), previous=old, now=at("07:40"))
    assert (new.cost, new.change_cost, new.status) == (4 * ROUND_TRIP, 0, "optimal")


def judged(judge, folder, found, tmp_path):
    (tmp_path / "plan.json").write_text(json.dumps(plan_to_json(found)), "utf-8")
    return judge(folder, tmp_path / "plan.json").faults


def test_each_shared_case_reaches_its_optimum(best, shared, judge, tmp_path):
    folders = sorted(path.parent for path in (shared / "cases" / "rules").glob("*/best.json"))
    assert folders
    for folder in folders:
        found, least = best(read_scenario(folder)), json.loads((folder / "best.json").read_text("utf-8"))["cost"]
        assert (folder.name, found.cost, judged(judge, folder, found, tmp_path)) == (folder.name, least, [])


@pytest.mark.parametrize("seed", range(20))
def test_the_judge_passes_the_plan_and_the_cost_of_a_random_day(seed, judge, tmp_path):
    day = random_day(seed, trains=8, units=5, days=1 + seed % 2, depot_rules=True)
    # The judge makes no allowance for a unit that cannot get home, or a depot that is too full from the start.
    fleet = tuple(
        replace(each, location=day.depots[0].name, formation="", arrived=None, came_from="") for each in day.units
    )
    depots = tuple(replace(each, capacity_units=None) for each in day.depots)
    day = replace(day, units=fleet, depots=depots, depot_limits=())
    write_scenario(day, tmp_path / "day")
    assert judged(judge, tmp_path / "day", solve(day, Options(work_limit=0.2)), tmp_path) == []
