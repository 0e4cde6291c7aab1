"""Units and empty runs for a sheet of duties that gives neither."""

import pytest

from scheduler import Costs, EmptyPath, Level, Outage, Rules, UnitLevel, UnitType, validate
from scheduler.formats import plan_from_file
from tests.builders import at, key, moment, scenario, train, unit

TRAINS = [train("G1", "A", "B", "06:00", "07:00"), train("G2", "B", "A", "10:00", "11:00")]
WORN_FIRST = [unit("U1", km=1000, hours=10), unit("U2")]


def read(day, trains="G1 G2"):
    plan = plan_from_file("plan", f"duty,trains\n1,{trains}\n", day)
    assert validate(day, plan).faults == ()
    return plan


@pytest.mark.parametrize(
    ("fields", "taker"),
    [
        ({}, "U1"),
        ({"outages": [Outage("U1", moment("09:00"))]}, "U2"),
        ({"levels": [Level("E", 2, 600, max_km=30_000)], "unit_levels": [UnitLevel("U1", 2, 29_900)]}, "U2"),
        # U1 is back at 11:25: 8 h 25 min from the plan's start, but under 6 h from leaving the depot.
        ({"types": [UnitType("E", 8, max_hours=17)]}, "U2"),
        ({"types": [UnitType("E", 8, max_hours=17)], "rules": Rules(clock="away")}, "U1"),
    ],
    ids=["both fit", "outage", "higher level", "elapsed clock", "away clock"],
)
def test_a_duty_gets_the_most_worn_unit_that_is_fit(fields, taker):
    assert read(scenario(TRAINS, WORN_FIRST, **fields)).units_on[key("G1")] == {taker}


def test_where_no_unit_is_fit_one_is_inspected_and_a_notice_says_so():
    plan = read(scenario(TRAINS, [unit("U1", km=4900)]), "G2")
    assert [act.kind for act in plan.activities["U1"]] == ["inspection", "empty", "train", "empty"]
    assert any("an inspection was added" in notice for notice in plan.notices)


def test_a_pair_shares_one_path_and_has_its_types_turn():
    paths = [
        EmptyPath(name, "B", "Depot", at(start), at(start) + 70, 105)
        for name, start in (("P1", "07:20"), ("P2", "08:00"))
    ]
    fields = {"types": [UnitType("E", 8, 2, turnaround_min=25)], "paths": paths, "costs": Costs(unpathed=500)}
    plan = read(scenario([train("G1", "A", "B", "06:00", "07:00", cars=16)], 2, **fields), "G1")
    assert [acts[-1].path for acts in plan.activities.values()] == ["P2", "P2"]
