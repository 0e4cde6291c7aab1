import json
from collections import Counter
from dataclasses import fields, replace

import pytest

from scheduler import Costs, InputError, Rules, Shift, Station, Target, solve
from scheduler.dispatch import (
    CHANGE_KINDS,
    COST_NAMES,
    RULE_NAMES,
    Change,
    compare,
    fleet_of,
    rest_of_plan,
    roll_over,
    what_if,
)
from scheduler.formats import check_scenario
from tests.builders import depot, key, plan, scenario, train, unit

DEPOT = "Central Depot"


def test_every_kind_of_change_has_its_effect(day):
    changes = [
        Change("rule", "recompose_at_stations", False),
        Change("cost", "unit", 7),
        Change("units", "Local", 2),
        Change("turnaround", "North", 40),
        Change("overnight", "South", 3),
        Change("depot_room", DEPOT, 9),
        Change("depot_tracks", DEPOT, 0),
        Change("max_km", "Swift", 4000),
        Change("max_hours", "Swift", 72),
        Change("depot_track_cars", DEPOT, 16),
        Change("depot_shift_units", DEPOT, 4),
        Change("type_turnaround", "Swift", 19),
        Change("type_inspection", "swift", 120),
        Change("type_spares", "Swift", 1),
        Change("set_aside", day.units[0].name, "restrictions"),
    ]
    assert {change.kind for change in changes} == set(CHANGE_KINDS)
    assert [Change.from_json(json.loads(json.dumps(change.to_json()))) for change in changes] == changes
    assert all(change.describe().zh != change.describe() for change in changes)
    after = what_if(replace(day, shifts=(Shift(DEPOT, 0, 600),)), changes)
    assert not check_scenario(after)
    assert (after.rules.recompose_at_stations, after.costs.unit, len(after.units)) == (False, 7, 6)
    assert (after.turn_minutes("North"), after.station_by_name["South"].overnight_units) == (40, 3)
    assert (after.depots[0].capacity_units, after.depots[0].inspection_tracks) == (9, 0)
    assert (after.types[0].max_km, after.types[0].max_hours) == (4000, 72)
    assert (after.types[0].turnaround_min, after.types[0].inspection_min, after.types[0].spares) == (19, 120, 1)
    assert (after.depots[0].track_cars, after.shifts[0].units) == (16, 4)


def test_every_rule_and_cost_can_be_changed():
    assert (set(RULE_NAMES), set(COST_NAMES)) == tuple({field.name for field in fields(of)} for of in (Rules, Costs))


@pytest.mark.parametrize(("tracks", "by_shift"), [(4, [1, 4]), (1, [1, 1])])
def test_a_shift_that_has_all_the_tracks_follows_the_depot(day, tracks, by_shift):
    shifts = (Shift(DEPOT, 480, 1020, tracks=1), Shift(DEPOT, 1020, 480, tracks=2))
    after = what_if(replace(day, shifts=shifts), [Change("depot_tracks", DEPOT, tracks)])
    assert [shift.tracks or tracks for shift in after.shifts] == by_shift


def test_more_units_stand_where_they_are_inspected_and_share_the_home_of_their_like():
    depots = [depot("Yard", inspects=()), depot("Works")]
    (first,) = what_if(scenario(units=0, depots=depots), [Change("units", "E", 1)]).units
    homed = scenario(units=[unit("U1", "Yard", home=("Works",))], depots=depots)
    _, second = what_if(homed, [Change("units", "E", 1)]).units
    assert [(each.location, each.home) for each in (first, second)] == [("Works", ()), ("Yard", ("Works",))]


@pytest.mark.parametrize(
    ("name", "typed", "value"),
    [
        ("day_break", "04:00", 240),
        ("couple_min", "20", 20),
        ("night_window", "0:30–4:00", "00:30-04:00"),
        ("empty_between_stations", "true", True),
    ],
)
def test_values_may_be_typed(name, typed, value):
    assert Change.from_json({"kind": "rule", "name": name, "value": typed}).value == value


def test_the_most_worn_units_in_depots_go_first_and_take_their_targets_along(day):
    after = what_if(replace(day, targets=(Target(DEPOT, "Swift", 2),)), [Change("units", "Swift", -1)])
    assert [unit.name for unit in after.units] == ["Swift-1", "Swift-2", "Local-1"]
    assert after.targets == (Target(DEPOT, "Swift", 1),)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (Change("rule", "speed", 1), "column name: “speed” is not one of"),
        (Change("rule", "clock", "lunar"), "column value: “lunar” is not elapsed or away"),
        (Change("rule", "night_window", "04:00"), "is not a span"),
        (Change("cost", "unit", -1), "column value: “-1” is not a whole number"),
        (Change("units", "Swift", -4), "there are only 3"),
        (Change("overnight", "Harbor", 1), "did you mean “Harbour”"),
    ],
)
def test_a_bad_change_is_refused(day, change, said):
    with pytest.raises(InputError, match=said):
        what_if(day, [change])


def test_two_plans_side_by_side(day, best):
    strict = what_if(day, [Change("rule", "recompose_at_stations", False)])
    other = solve(strict)
    both = compare(day, best, strict, other)
    costs = {row.key: row for row in both.costs}
    assert (costs["recomposition"].difference, costs["total"].difference) == (-200, other.cost - best.cost)
    assert {row.key: row.a for row in both.indicators}["units"] == 3
    assert both.trains
    assert key("C1") not in both.trains
    assert "Local-1" not in [row.unit for row in both.rosters]
    assert compare(day, best, day, best).rosters == []


def test_plans_are_compared_over_the_days_that_both_cover():
    day = scenario([train("G1", "A", "B", "08:00", "09:00"), train("G2", "B", "A", "10:00", "11:00")])
    two_days, duty = replace(day, days=2), "Depot>A 07:35{0}, G1{0}, G2{0}, A>Depot 11:15{0}"
    long = plan(two_days, U1=f"{duty.format('')}, {duty.format('+1')}")
    tomorrow = roll_over(two_days, long).into(day)
    for other in [(day, plan(day, U1=duty.format(""))), (tomorrow, rest_of_plan(two_days, long))]:
        both = compare(two_days, long, *other)
        assert [row.key for row in (*both.indicators, *both.costs) if row.difference] == []
        assert (both.days, both.rosters, both.trains, str(other[0].date) in both.note) == (1, [], [], True)
    assert compare(two_days, long, two_days, long).note is None


def test_sleepers_are_one_formation_only_if_one_train_brought_them():
    evening = [train(name, "A", "B", "20:00", "21:00", cars=cars) for name, cars in [("G1", 8), ("G3", 8), ("G5", 16)]]
    morning = [train(name, "B", "A", "06:00", "07:00", cars=cars) for name, cars in [("G2", 8), ("G4", 8), ("G6", 16)]]
    unsized = scenario([*evening, *morning], 0, horizon="repeating", stations=[Station("B", overnight_units=4)])
    unsized = replace(unsized, costs=Costs(unit=0, overnight=0))
    labels = [unit.formation for unit in fleet_of(unsized, solve(unsized)).units if unit.location == "B"]
    assert sorted(Counter(labels).items())[0] == ("", 2) and len(set(labels)) == 2


def test_a_timetable_alone_gets_a_fleet_that_can_work_it(day):
    unsized = replace(day, horizon="repeating", units=())
    sizing = solve(unsized)
    dated = fleet_of(unsized, sizing)
    assert not check_scenario(dated)
    assert len(dated.units) == sizing.kpis["units"]
    assert Counter(unit.location for unit in dated.units)["Harbour"] == sizing.kpis["units_overnight"]
    assert solve(dated).uncovered == ()
