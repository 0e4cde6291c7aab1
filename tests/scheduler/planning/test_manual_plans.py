"""Units and empty runs for a sheet of duties that gives neither."""

from dataclasses import replace

import pytest

from scheduler import Costs, EmptyPath, Level, Outage, Pin, Rules, Station, Target, UnitLevel, UnitType, validate
from scheduler.formats import plan_csv, plan_from_file, read_plan, read_scenario
from tests.builders import at, depot, key, moment, scenario, train, unit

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
        ({"pins": [Pin("G2", "U2")]}, "U2"),
        ({"horizon": "repeating"}, "U1"),
    ],
    ids=["both fit", "outage", "higher level", "elapsed clock", "away clock", "pin", "repeating"],
)
def test_a_duty_gets_the_most_worn_unit_that_is_fit(fields, taker):
    assert read(scenario(TRAINS, WORN_FIRST, **fields)).units_on[key("G1")] == {taker}


def test_where_no_unit_is_fit_one_is_inspected_and_a_notice_says_so():
    plan = read(scenario(TRAINS, [unit("U1", km=4900)]), "G2")
    assert [act.kind for act in plan.activities["U1"]] == ["inspection", "empty", "train", "empty"]
    assert any("an inspection was added" in notice for notice in plan.notices)


@pytest.mark.parametrize(
    ("only", "fields"),
    [
        (unit("U1"), {"outages": [Outage("U1", moment("09:00"))]}),
        (unit("U1", ready="07:00"), {}),
        (unit("U1", km=4900), {}),
        (unit("U1"), {"levels": [Level("E", 2, 600, max_km=30_000)], "unit_levels": [UnitLevel("U1", 2, 29_900)]}),
    ],
    ids=["outage", "not ready", "no time to inspect", "higher level"],
)
def test_a_duty_is_left_out_rather_than_given_a_unit_that_would_break_a_rule(only, fields):
    other = train("L1", "A", "B", "08:00", "09:00", types=("L",))
    types = [UnitType("E", 8), UnitType("L", 8)]
    trains = [other, *(replace(row, types=("E",)) for row in TRAINS)]
    plan = read(scenario(trains, [only, unit("U2", type="L")], types=types, **fields), "G1 G2\n2,L1")
    assert set(plan.units_on) == {key("L1")}
    assert any("no units are left for duty “1”" in notice for notice in plan.notices)


def test_a_duty_that_is_too_long_for_any_unit_gets_one_so_that_the_validator_says_why():
    day = scenario(TRAINS, types=[UnitType("E", 8, max_km=150)])
    plan = plan_from_file("plan", "duty,trains\n1,G1 G2\n", day)
    assert {fault.rule for fault in validate(day, plan).faults} == {"limit"}


def test_the_targets_do_not_call_for_a_unit_that_is_out_of_service():
    fields = {"types": [UnitType("E", 8), UnitType("L", 8)], "outages": [Outage("U1", moment("03:00"))]}
    fields |= {"stations": [Station("B", None, 1)], "targets": [Target("B", "E", 1)]}
    assert read(scenario(TRAINS, [unit("U1"), unit("U2", type="L")], **fields), "G1").units_on[key("G1")] == {"U2"}


def test_a_pinned_unit_is_kept_for_its_train():
    trains = [TRAINS[0], train("G3", "A", "B", "06:30", "07:30")]
    plan = read(scenario(trains, WORN_FIRST, pins=[Pin("G3", "U1")]), "G1\n2,G3")
    assert plan.units_on == {key("G1"): {"U2"}, key("G3"): {"U1"}}


@pytest.mark.parametrize(
    "fields", [{"units": [unit("U1", km=1000), unit("U2", type="L")]}, {"units": 0, "horizon": "repeating"}]
)
def test_a_duty_gets_the_booked_type(fields):
    day = scenario([replace(row, booked="L") for row in TRAINS], types=[UnitType("E", 8), UnitType("L", 8)], **fields)
    assert not validate(day, read(day)).substitutes


def test_an_inspection_comes_before_an_earlier_duty_if_there_is_no_time_after_it():
    trains = [train("G1", "A", "B", "09:00", "10:00"), train("G3", "A", "B", "13:00", "14:00")]
    plan = read(scenario(trains, [unit("U1", km=4700)]), "G1\n2,G3")
    assert [act.train or act.kind for act in plan.activities["U1"] if act.kind != "empty"] == ["inspection", "G1", "G3"]


def test_a_unit_is_not_sent_past_its_limit_to_the_depot_that_the_targets_name():
    day = scenario(TRAINS, [unit("U1", km=4880)], depots=[depot(), depot("Near", "B")])
    assert read(day, "G1").activities["U1"][-1].destination == "Near"


def test_the_bureaus_week_of_duties_gets_units_that_keep_every_rule(shared):
    week = replace(read_scenario(shared / "scenarios/zhengzhou-depot"), days=7)
    sheet = plan_csv(week, read_plan(shared / "scenarios/zhengzhou-depot-bureau-week.json", week), "duties")
    rows = (line.split(",") for line in sheet.decode("utf-8-sig").splitlines())
    unnamed = "\n".join(f"{duty},{date},{trains}" for duty, _, _, date, trains, *_ in rows)
    report = validate(week, plan_from_file("duties.csv", unnamed, week))
    assert (report.faults, report.uncovered, len(report.substitutes)) == ((), (), 0)


def test_a_pair_shares_one_path_and_has_its_types_turn():
    paths = [
        EmptyPath(name, "B", "Depot", at(start), at(start) + 70, 105)
        for name, start in (("P1", "07:20"), ("P2", "08:00"))
    ]
    fields = {"types": [UnitType("E", 8, 2, turnaround_min=25)], "paths": paths, "costs": Costs(unpathed=500)}
    plan = read(scenario([train("G1", "A", "B", "06:00", "07:00", cars=16)], 2, **fields), "G1")
    assert [acts[-1].path for acts in plan.activities.values()] == ["P2", "P2"]
