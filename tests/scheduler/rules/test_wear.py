"""Only an inspection resets a unit's wear, for those who make plans and for the validator."""

from dataclasses import replace

from scheduler import Activity, Costs, Level, Package, Plan, Roster, UnitLevel, validate
from scheduler.planning.rosters import without_needless_inspections
from scheduler.rules.costs import activity_cost
from scheduler.rules.starts import Starts
from tests.builders import DATE, TYPE, at, roster, scenario, train, unit

WASH = Activity("work", "Depot", "Depot", at("04:00"), at("06:00"), level=2, package="wash")


def test_a_package_leaves_the_wear_as_it_is():
    higher = {"levels": [Level("E", 2, 300, max_km=30_000)], "unit_levels": [UnitLevel("U1", 2, 9000, 60)]}
    day = scenario(units=[unit("U1", km=4000, hours=10)], **higher)
    planned = Starts(day).by_unit["U1"].after(day, WASH).wear
    (judged,) = validate(day, Plan(DATE, (Roster("U1", (WASH,)),))).units["U1"].wear_after
    assert [(wear.km, wear.minutes) for wear in planned] == [(4000, 600), (9000, 60)]
    assert judged == planned


def test_it_saves_no_unit_from_its_limit():
    day = scenario(
        [train("G1", "A", "A", "12:00", "13:00")], [unit("U1", km=4950)], packages=[Package("E", "wash", 120)]
    )
    moves = roster(day, "U1", "Depot>A 11:35, G1, A>Depot 13:15").activities
    inspection = replace(WASH, kind="inspection", end=at("08:00"), level=1)
    for first, faults in ((WASH, ["limit"]), (inspection, [])):
        assert [fault.rule for fault in validate(day, Plan(DATE, (Roster("U1", (first, *moves)),))).faults] == faults


def test_it_is_neither_priced_nor_dropped_as_an_inspection():
    day = scenario(costs=Costs(inspection=500))
    assert activity_cost(day, TYPE, WASH) == 0
    assert without_needless_inspections(day, Starts(day).by_unit["U1"], [WASH]) == [WASH]
