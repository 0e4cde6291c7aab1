import json
from dataclasses import replace

import pytest

from scheduler import (
    DAY,
    Costs,
    EmptyPath,
    InputError,
    Level,
    Options,
    Outage,
    Pin,
    Rules,
    Shift,
    Station,
    UnitLevel,
    UnitType,
    solve,
    validate,
)
from scheduler.dispatch import assign_fixed_duties, duties, fit_spares, fleet_of
from scheduler.formats import plan_to_json, read_plan, read_scenario, write_scenario
from scheduler.planning import greedy
from scheduler.planning.options import METHODS
from scheduler.planning.search import rolling
from tests.builders import DATE, TYPE, at, depot, key, moment, plan, scenario, train, unit
from tests.random_days import random_day

OUT, BACK = train("G1", "A", "B", "08:00", "09:00"), train("G2", "B", "A", "20:00", "21:00")
ROUND_TRIP = "Depot>A 07:35, G1, G2, A>Depot 21:15"


def assigned(day, source, days, **arguments):
    long = replace(day, days=days)
    result = assign_fixed_duties(long, source, **arguments)
    report = validate(long, result)
    assert (report.faults, result.lower_bound) == ((), None)
    assert [(row.train, row.date) for row in result.uncovered] == list(report.uncovered)
    return result


def inspections(result):
    return [(r.unit, act.level, act.origin) for r in result.rosters for act in r.activities if not act.is_move]


def test_the_duties_stay_and_the_nights_away_chain(day):
    day = replace(
        day,
        depots=(replace(day.depots[0], name="Depot"),),
        units=tuple(replace(row, location=row.location.split()[-1]) for row in day.units),
    )
    best = plan(
        day,
        **{
            "Swift-1": "G2, G3, G4, Central>Depot 14:25, Depot>Central 18:05, D1, North>Depot 19:45",
            "Swift-2": "Depot>North 05:35, D2, Central>Depot 08:15, Depot>Central 09:15, G3, G4, G5, G6, G7",
            "Local-1": "Depot>Central 07:35, C1, C2, C3, C4, C5, C6, Central>Depot 20:05",
        },
    )
    month = assigned(day, best, 31)
    assert (month.uncovered, month.notices, month.kpis["imbalance"]) == ((), (), 0)
    assert all(month.units_on[key("G7", n)] == month.units_on[key("G2", n + 1)] for n in range(30))
    connections = [
        {pair for duty in duties(day, which) for pair in zip(duty.trains, duty.trains[1:], strict=False)}
        for which in (best, month)
    ]
    assert connections[1] == connections[0] | {("G7", "G2")}


def test_one_unit_is_inspected_every_second_night():
    day = scenario([OUT, BACK])
    assert len(inspections(assigned(day, plan(day, U1=ROUND_TRIP), 6))) == 2


def test_one_track_makes_the_units_take_turns():
    # There is time for one inspection a night, so one of the two must be inspected a night early.
    trains = [train(f"G{n}", "A", "A", "04:00", "22:00") for n in (1, 2)]
    day = scenario(trains, 2, depots=[depot(inspection_tracks=1)])
    source = plan(day, U1="Depot>A 03:35, G1, A>Depot 22:15", U2="Depot>A 03:35, G2, A>Depot 22:15")
    assert assigned(day, source, 8).uncovered == ()
    assert assigned(day, source, 8, options=Options(method="greedy")).uncovered != ()


@pytest.mark.parametrize(("overnight", "station"), [(0, "A"), (1440, "B")])
def test_a_duty_too_long_for_the_limit_is_handed_over_where_that_costs_least(overnight, station):
    """A handover takes 10 empty km at A. At B it takes 210, and saves the night there."""
    trains = [train("G1", "B", "A", "06:00", "07:00"), train("G2", "A", "B", "20:00", "21:00")]
    day = scenario(trains, [unit("U1", "B"), unit("U2")], stations=[Station("B", overnight_units=1)])
    day = replace(day, costs=Costs(overnight=overnight))
    week = assigned(day, plan(day, U1="G1, G2"), 7)  # as it stands, the unit would never see a depot
    assert week.uncovered == ()
    assert [f"takes over at {station}" in notice for notice in week.notices] == [True]


def test_higher_levels_are_spread_out_and_made_where_they_can_be():
    day = scenario(
        [OUT, BACK, replace(OUT, name="G3"), replace(BACK, name="G4")],
        3,
        depots=[depot(), depot("Works", "C")],
        levels=[Level("E", 2, 20 * 60, max_days=30, depots=("Works",))],
        unit_levels=[UnitLevel(f"U{n}", 2, 0, 22 * DAY) for n in (1, 2, 3)],
    )
    source = plan(day, U1=ROUND_TRIP, U2=ROUND_TRIP.replace("G1, G2", "G3, G4"))
    result = assigned(day, source, 14)
    assert result.uncovered == ()
    assert [row for row in inspections(result) if row[1] == 2] == [(f"U{n}", 2, "Works") for n in (1, 2, 3)]


def test_no_higher_inspection_is_made_that_no_train_needs():
    """U2 runs out of days on the third, but U1 works the duty alone."""
    day = scenario(
        [OUT, BACK], 2, levels=[Level("E", 2, 8 * 60, max_days=30)], unit_levels=[UnitLevel("U2", 2, 0, 27 * DAY)]
    )
    result = assigned(day, plan(day, U1=ROUND_TRIP), 6)
    assert (result.uncovered, inspections(result)) == ((), [("U1", 1, "Depot")] * 2)


def test_a_unit_leaves_for_the_works_while_it_still_may():
    """U2 is first needed on the seventh day. Past the third, it could not even run to its inspection."""
    day = scenario(
        [OUT, BACK],
        2,
        depots=[depot(), depot("Works", "C")],
        levels=[Level("E", 2, 8 * 60, max_days=30, depots=("Works",))],
        unit_levels=[UnitLevel("U2", 2, 0, 27 * DAY)],
        outages=[Outage("U1", moment("03:00+6"))],
    )
    result = assigned(day, plan(day, U1=ROUND_TRIP), 8)
    assert (result.uncovered, [row for row in inspections(result) if row[1] == 2]) == ((), [("U2", 2, "Works")])


def test_the_rule_of_thumb_ends_a_duty_where_a_higher_inspection_can_be_made():
    day = scenario(
        [OUT, BACK],
        depots=[depot(), depot("Works")],
        levels=[Level("E", 2, 8 * 60, max_days=30, depots=("Works",))],
        unit_levels=[UnitLevel("U1", 2, 0, 27 * DAY)],
    )
    result = assigned(day, plan(day, U1=ROUND_TRIP), 6, options=Options(method="greedy"))
    assert (result.uncovered, [row for row in inspections(result) if row[1] == 2]) == ((), [("U1", 2, "Works")])


def test_a_duty_does_not_leave_a_unit_to_run_out_of_days():
    """U1 is out each evening, and its days end at 13:00 on the fourth. U2 can only take over until the seventh."""
    day = scenario(
        [OUT, BACK],
        2,
        depots=[depot(), depot("Works", "C")],
        levels=[Level("E", 2, 8 * 60, max_days=30, depots=("Works",))],
        unit_levels=[UnitLevel("U1", 2, 0, 27 * DAY - 10 * 60)],
        outages=[Outage("U2", moment("03:00"), moment("03:00+3")), Outage("U2", moment("03:00+6"))],
    )
    assert assigned(day, plan(day, U1=ROUND_TRIP), 8).uncovered == ()


@pytest.mark.parametrize("method", METHODS)
def test_the_spare_is_kept_fit(method):
    day = scenario([OUT, BACK], [unit("U1", km=4900), unit("U2", km=4900)], types=[replace(TYPE, spares=1)])
    result = assigned(day, plan(day, U1=ROUND_TRIP), 5, options=Options(method=method))
    assert [len(fit_spares(replace(day, days=5), result, n)[0].fit) for n in range(1, 5)] == [1] * 4


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("days", [1, 3])
def test_the_duties_stay_where_others_would_cost_less(method, days):
    """One unit of the cheaper type F could run all four trains from the nearer depot."""
    times = ("08:00", "09:00"), ("10:00", "11:00"), ("12:00", "13:00"), ("14:00", "15:00")
    day = scenario(
        [train(f"G{n}", "A", "A", *span) for n, span in enumerate(times, 1)],
        [unit("U1", "Far"), unit("U2", "Far"), unit("F1", type="F")],
        types=[UnitType("E", 8, cost_per_km=9), UnitType("F", 8)],
        depots=[depot(), depot("Far", km=50)],
    )
    source = plan(day, U1="Far>A 07:35, G1, G4, A>Far 15:15", U2="Far>A 09:35, G2, G3, A>Far 13:15")
    result = assigned(day, source, days, options=Options(method=method))
    kept = {(duty.type, duty.origin, *duty.trains, duty.destination) for duty in duties(day, result)}
    assert kept == {("E", "Far", "G1", "G4", "Far"), ("E", "Far", "G2", "G3", "Far")}
    assert (result.cost, result.notices) == (20_000 + days * (400 * 9 + 200 * 10), ())


@pytest.mark.parametrize("method", METHODS)
def test_a_coupling_and_an_uncoupling_stay_in_the_duties(method):
    trains = [
        train("G1", "A", "A", "08:00", "09:00"),
        train("G2", "A", "A", "10:00", "11:00", cars=16),
        train("G3", "A", "A", "12:00", "13:00"),
    ]
    day = scenario(trains, 2)
    source = plan(day, U1="Depot>A 07:35, G1, G2, G3, A>Depot 13:15", U2="Depot>A 09:35, G2, A>Depot 11:15")
    result = assigned(day, source, 3, options=Options(method=method))
    assert (result.cost, result.notices) == (20_000 + 3 * (400 + 4 * 10 + 200), ())


@pytest.mark.parametrize("method", ["greedy", Options().method])
def test_inspections_keep_to_the_home_depot_and_its_shift(method):
    depots, shifts = [depot(), depot("Home")], [Shift("Home", at("22:00"), at("06:00"), units=1)]
    day = scenario([OUT, BACK], [unit("U1", home=("Home",))], depots=depots, shifts=shifts)
    week = assigned(day, plan(day, U1=ROUND_TRIP), 5, options=Options(method=method))
    assert (week.uncovered, {place for *_, place in inspections(week)}) == ((), {"Home"})


def test_a_standby_and_a_path_are_part_of_the_duties():
    standby = train("R1", "Depot", "Depot", "08:00", "20:00", 0, kind="standby", km_in_hand=4900)
    paths = [EmptyPath("P1", "B", "Depot", at("10:00"), at("11:10"), 105)]
    day = scenario(
        [OUT, standby], [unit("U1", km=200), unit("U2", km=200)], paths=paths, rules=Rules(unpathed_runs=False)
    )
    week = assigned(day, plan(day, U1="Depot>A 07:35, G1, B>Depot 10:00", U2="R1"), 4)
    assert (week.uncovered, sum(act.path == "P1" for acts in week.activities.values() for act in acts)) == ((), 4)


def test_outages_and_pins_are_kept():
    day = scenario([OUT, BACK], 3, outages=[Outage("U1", moment("12:00+1"))], pins=[Pin("G2", "U3", key("G2", 3)[1])])
    result = assigned(day, plan(day, U1=ROUND_TRIP), 5)
    assert (result.uncovered, result.units_on[key("G1", 3)]) == ((), {"U3"})


def test_another_type_stands_in_where_the_trains_allow():
    units, types = [unit("U1"), unit("F1", type="F")], [UnitType("E", 8), UnitType("F", 8)]
    day = scenario([OUT, BACK], units, types=types, outages=[Outage("U1", moment("03:00+1"))])
    result = assigned(day, plan(day, U1=ROUND_TRIP), 2)
    assert result.units_on[key("G1", 1)] == {"F1"}
    assert result.notices == ("On one day or more, another formation stands in for the E of G1, G2",)


def test_a_coupled_pair_stands_in_for_a_long_unit():
    units, types = [unit("L1", type="L"), unit("U1"), unit("U2")], [TYPE, UnitType("L", 16)]
    trains = [replace(row, cars=16) for row in (OUT, BACK)]
    day = scenario(trains, units, types=types, outages=[Outage("L1", moment("03:00+1"))])
    assert assigned(day, plan(day, L1=ROUND_TRIP), 2).units_on[key("G1", 1)] == {"U1", "U2"}


def test_another_depot_lends_a_unit():
    there = [train("G3", "C", "C", "12:00", "13:00")]
    units = [unit("U1"), unit("U2", "Far"), unit("U3", "Far")]
    day = scenario(
        [OUT, BACK, *there], units, depots=[depot(), depot("Far", "C")], outages=[Outage("U1", moment("03:00+1"))]
    )
    assert assigned(day, plan(day, U1=ROUND_TRIP, U2="Far>C 11:35, G3, C>Far 13:15"), 3).uncovered == ()


def test_a_timetable_that_differs_from_the_duties():
    extra = train("G9", "A", "B", "12:00", "13:00", date=key("G9", 1)[1])
    day = scenario([replace(OUT, date=DATE), BACK, extra])
    result = assigned(day, plan(day, U1=ROUND_TRIP), 2)
    assert [(row.train, row.reason) for row in result.uncovered] == [("G9", "it is in none of the fixed duties")]


def test_a_repeating_plan_gives_duties_too(day):
    unsized = replace(day, horizon="repeating", units=())
    sizing = solve(unsized)
    assert assigned(fleet_of(unsized, sizing), sizing, 5).uncovered == ()


def test_a_stopped_search_still_hands_back_a_valid_plan(day, best):
    seen = []
    result = assigned(day, best, 10, stop=lambda: True, on_progress=seen.append)
    assert {(own.objective, own.lower_bound, own.plan.lower_bound) for own in seen} == {(result.cost, 0, None)}


def test_what_cannot_be_done_is_refused(day, best):
    with pytest.raises(InputError, match="1 to 31 days"):
        assign_fixed_duties(replace(day, days=32), best)
    with pytest.raises(InputError, match="Local-1, which is not in the fleet"):
        unknown = replace(best, rosters=tuple(replace(roster, type="") for roster in best.rosters))
        assign_fixed_duties(replace(day, units=day.units[:3]), unknown)


def test_a_duty_that_would_overfill_its_depot_ends_in_another():
    day = scenario(
        [replace(BACK, origin="A", destination="C")], 2, depots=[depot(), depot("Small", "C", capacity_units=0)]
    )
    result = assigned(day, plan(day, U1="Depot>A 19:35, G2, C>Small 21:15"), 1)
    assert result.uncovered == ()
    assert result.notices == ("After G2, its formation does not go to Small, on 1 of the days",)


def test_windows_whose_plan_the_validator_refuses_are_made_again(monkeypatch):
    def careless(self, rosters, **_):
        self.rosters = tuple(replace(roster, activities=roster.activities[1:]) for roster in rosters)

    monkeypatch.setattr(rolling._Unjudged, "offer", careless)
    monkeypatch.setattr(greedy, "rosters", lambda *_, **__: ())
    day = scenario([OUT, BACK])
    assert assigned(day, plan(day, U1=ROUND_TRIP), 2).cost == 10_000 + 2 * 220


@pytest.mark.parametrize("seed", range(45))
def test_random_duties_give_valid_plans(seed):
    day = random_day(seed, trains=8, units=6, extras=True, depot_rules=seed >= 25)
    roomy = {
        "depots": tuple(replace(row, capacity_units=None) for row in day.depots),
        "stations": tuple(replace(row, overnight_units=9) for row in day.stations),
    }
    day = replace(day, depot_limits=(), **roomy)
    source = solve(day, Options(method="greedy"))
    if source.units_on:
        assigned(day, source, 4)


@pytest.mark.slow
def test_the_bureaus_own_duties_for_a_month(shared, judge, tmp_path):
    day = read_scenario(shared / "scenarios" / "zhengzhou")
    source = read_plan(shared / "scenarios" / "zhengzhou-bureau-plan.json", day)
    month = assigned(day, source, 31, options=Options(time_limit=3000))
    write_scenario(replace(day, days=31), tmp_path / "month")
    (tmp_path / "plan.json").write_text(json.dumps(plan_to_json(month)), encoding="utf-8")
    verdict = judge(tmp_path / "month", tmp_path / "plan.json")
    assert (verdict.faults, month.uncovered, month.notices) == ([], (), ())
