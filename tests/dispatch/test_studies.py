import json
from collections import Counter
from dataclasses import replace

import pytest

from scheduler import InputError, Target, solve
from scheduler.dispatch import CHANGE_KINDS, Change, compare, fleet_of, what_if
from scheduler.formats import check_scenario
from tests.builders import key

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
    ]
    assert {change.kind for change in changes} == set(CHANGE_KINDS)
    assert [Change.from_json(json.loads(json.dumps(change.to_json()))) for change in changes] == changes
    assert all(change.describe().zh != change.describe() for change in changes)
    after = what_if(day, changes)
    assert not check_scenario(after)
    assert (after.rules.recompose_at_stations, after.costs.unit, len(after.units)) == (False, 7, 6)
    assert (after.turn_minutes("North"), after.station_by_name["South"].overnight_units) == (40, 3)
    assert (after.depots[0].capacity_units, after.depots[0].inspection_tracks) == (9, 0)
    assert (after.types[0].max_km, after.types[0].max_hours) == (4000, 72)


@pytest.mark.parametrize(
    ("name", "typed", "value"),
    [("day_break", "04:00", 240), ("couple_min", "20", 20), ("empty_between_stations", "true", True)],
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


def test_a_timetable_alone_gets_a_fleet_that_can_work_it(day):
    unsized = replace(day, horizon="repeating", units=())
    sizing = solve(unsized)
    dated = fleet_of(unsized, sizing)
    assert not check_scenario(dated)
    assert len(dated.units) == sizing.kpis["units"]
    assert Counter(unit.location for unit in dated.units)["Harbour"] == sizing.kpis["units_overnight"]
    assert solve(dated).uncovered == ()
