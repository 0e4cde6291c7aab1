"""The repeating horizon. G1 ends the day at B, and G2 leaves B the next morning."""

from dataclasses import replace

import pytest

from scheduler import EmptyPath, Plan, Roster, Station, kpi_label, validate
from tests.builders import DATE, depot, key, plan, roster, scenario, train, unit

TRAINS = [train("G1", "A", "B", "20:00", "21:00"), train("G2", "B", "A", "06:00", "07:00")]
DAY = scenario(TRAINS, 0, horizon="repeating", stations=[Station("B", overnight_units=1)])
SLEEPS = "Depot>A 19:35, G1, G2+1, A>Depot 07:15+1"


def judged(day, **rosters):
    return validate(day, Plan(DATE, tuple(roster(day, name, steps, "E") for name, steps in rosters.items())))


def test_a_unit_out_overnight_counts_twice():
    report = judged(DAY, U1=SLEEPS)
    assert report.valid
    assert report.cost == 2 * 10_000 + 210 + 10 + 1440
    assert report.fleet == {("E", "Depot"): 2}
    where = {kpi_label(name): count for name, count in report.kpis.items() if ": " in name}
    assert where == {"Units needed: E, Depot": 2, "Units overnight at B": 1}


def test_a_train_run_on_neither_day_is_uncovered_once():
    assert judged(DAY, U1="Depot>A 19:35, G1, B>Depot 21:15").uncovered == (key("G2"),)


@pytest.mark.parametrize(
    "steps",
    [
        "Depot>B 04:35, G2, G1, G2+1, A>Depot 07:15+1",
        "Depot>B 04:35+1, G2+1, A>Depot 07:15+1",
        f"inspect Depot 03:00, {SLEEPS}",
        "Depot>A 19:35, G1",
        "G1, B>Depot 21:15",
    ],
    ids=["both days", "from a depot on day 2", "inspection", "ends away", "starts away"],
)
def test_what_does_not_repeat(steps):
    assert "repeating" in {fault.rule for fault in judged(DAY, U1=steps).faults}


def test_a_given_fleet_must_hold_the_second_unit():
    assert [fault.rule for fault in judged(replace(DAY, units=(unit("U1"),)), U1=SLEEPS).faults] == ["fleet"]
    assert judged(replace(DAY, units=(unit("U1", "C", ready="23:00"), unit("U2"))), U1=SLEEPS).valid


def test_each_depot_gets_back_what_it_sent_out():
    day = replace(DAY, depots=(depot(), depot("Far", "B")))
    assert judged(day, U1="Depot>A 19:35, G1, B>Far 21:15").missing == {("Depot", "E"): 1}


def test_the_fleet_that_a_plan_names_must_fit_its_depots():
    day = replace(DAY, depots=(depot(capacity_units=0),))
    assert {fault.rule for fault in judged(day, U1=SLEEPS).faults} == {"room"}


def test_a_path_is_there_once_a_day_and_leaves_a_depot_on_day_1_only():
    out, back = EmptyPath("P1", "Depot", "B", 600, 700, 105), train("G2", "B", "A", "09:15", "10:15")
    day = scenario([back], 4, paths=[out], horizon="repeating", stations=[Station("B", overnight_units=1)])
    first = plan(day, U1="path P1, G2+1, A>Depot 10:30+1")
    assert validate(day, first).valid
    steps = plan(day, U2="path P1, B>Depot 12:00").rosters[0].activities
    second = Roster("U2", tuple(replace(act, start=act.start + 1440, end=act.end + 1440) for act in steps))
    messages = [fault.message for fault in validate(day, replace(first, rosters=(*first.rosters, second))).faults]
    assert len(messages) == 2
    assert "Path P1 is used on both days" in messages
