"""The roster builder, given one unit's trains and nothing else."""

import pytest

from scheduler import (
    Activity,
    Costs,
    EmptyPath,
    Level,
    Outage,
    Plan,
    Roster,
    Rules,
    Shift,
    UnitLevel,
    UnitType,
    validate,
)
from scheduler.planning.rosters import Builder
from scheduler.rules.starts import Starts
from tests.builders import DATE, at, depot, moment, roster, scenario, train, unit

OUT, BACK = train("G1", "A", "B", "12:00", "13:00"), train("G2", "B", "A", "13:20", "14:20")
WORN = [unit("U1", km=4900)]


def built(day):
    """The unit's roster, and the rules that forbid it. The validator must agree."""
    draft = Builder(Starts(day), {}).draft({"U1": [Activity.of_trip(trip) for trip in day.trips.values()]})
    assert validate(day, Plan(DATE, (Roster("U1", draft.rosters["U1"]),))).valid == (not draft.refusals)
    return draft.rosters["U1"], [refusal.rule for refusal in draft.refusals]


def test_the_inspection_is_of_the_level_that_is_due():
    day = scenario([OUT, BACK], levels=[Level("E", 2, 300, max_km=30_000)], unit_levels=[UnitLevel("U1", 2, 29_900)])
    steps = "inspect Depot 06:35-11:35 level 2, Depot>A 11:35, G1, G2, A>Depot 14:35"
    assert built(day) == (roster(day, "U1", steps).activities, [])


def test_a_unit_calls_at_its_home_depot_when_its_own_may_not_inspect_it():
    day = scenario([OUT, BACK], [unit("U1", km=4900, home=("Home",))], depots=[depot(), depot("Home")])
    steps = "Depot>Home 03:00, inspect Home 07:35, Home>A 11:35, G1, G2, A>Depot 14:35"
    assert built(day) == (roster(day, "U1", steps).activities, [])


def test_a_long_wait_at_a_station_is_spent_in_the_depot_if_an_inspection_is_due():
    trains = [train("G0", "A", "A", "04:00", "05:00", km=50), OUT, BACK]
    activities, rules = built(scenario(trains, WORN))
    assert ([act.train or act.kind for act in activities[1:6]], rules) == (
        ["G0", "empty", "inspection", "empty", "G1"],
        [],
    )


def test_paths_are_taken_where_they_cost_less_also_after_a_link_run():
    paths = [EmptyPath("P1", "A", "B", at("10:00"), at("11:00"), 110)]  # 10 km longer than the route
    for unpathed, used in ((500, ["", "P1", "", ""]), (0, ["", "", ""])):
        activities, _ = built(scenario([BACK], paths=paths, costs=Costs(unpathed=unpathed)))
        assert [act.path for act in activities] == used


@pytest.mark.parametrize(
    ("rule", "day"),
    [
        ("turn", scenario([OUT, BACK], types=[UnitType("E", 8, turnaround_min=25)])),
        ("turn", scenario([BACK], rules=Rules(night_window="00:00-12:30"))),
        ("outage", scenario([OUT, BACK], outages=[Outage("U1", moment("13:00"))])),
        ("limit", scenario([OUT, BACK], types=[UnitType("E", 8, max_km=150)])),
        ("tracks", scenario([OUT, BACK], WORN, depots=[depot(inspection_tracks=0)])),
        ("inspects", scenario([OUT, BACK], WORN, depots=[depot(inspects=())])),
        ("shift", scenario([OUT, BACK], WORN, shifts=[Shift("Depot", at("20:00"), at("06:00"))])),
        (
            "standby",
            scenario([train("R1", "Depot", "Depot", "04:00", "20:00", 0, kind="standby", km_in_hand=500)], WORN),
        ),
        ("room", scenario([OUT], [unit("U1", "A"), unit("U2")], depots=[depot(capacity_units=1)])),
    ],
)
def test_the_rule_that_forbids_a_roster_is_named(rule, day):
    assert built(day)[1][:1] == [rule]
