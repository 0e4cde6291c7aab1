from dataclasses import replace

import pytest

from scheduler import Closure, Costs, Outage, Pin, Rules, Shift, Station, UnitType
from scheduler.planning.reasons import explain_uncovered
from scheduler.rules.starts import Starts
from tests.builders import at, depot, key, moment, plan, scenario, train, unit

G1 = train("G1", "B", "A", "08:00", "09:00")
G2 = train("G2", "A", "B", "08:00", "09:00")
BUSY = {"U1": "Depot>A 07:35, G2, B>Depot 09:15"}


def reason(day, now=None, **rosters):
    (row,) = explain_uncovered(Starts(day, None, now), plan(day, **rosters), [key("G1")])
    assert row.reason.zh != row.reason
    return row.reason


@pytest.mark.parametrize(
    ("day", "said"),
    [
        (scenario([train("G1", "B", "A", "08:00", "09:00", cars=24)]), "no formation of its types (E) has 24 cars"),
        (scenario([train("G1", "B", "A", "08:00", "09:00", cars=16)]), "it needs 2 × E, and there are 1"),
        (scenario([G1], types=[UnitType("E", 8, max_km=90)]), "the run alone passes the limits of a E (90 km"),
        (scenario([G1], outages=[Outage("U1", moment("07:00"))]), "out of service at 08:00: U1"),
        (scenario([train("G1", "B", "A", "04:00", "05:00")]), "reach B by 04:00; a E could leave there at 04:25"),
        (scenario([G1], closures=[Closure("A", "B", moment("03:00"))]), "no open line or train leads there"),
        (scenario([train("G1", "A", "Z", "08:00", "09:00")]), "its units would be stuck at Z"),
        (scenario([G1], [unit("U1", km=4900)]), "(U1) would pass their km or hours limit"),
        (scenario([G1], costs=Costs(uncovered=50)), "would cost 10,320, and an uncovered train costs only 50"),
        (scenario([G1]), "U1 could run it, but the search ended"),
        (scenario([G1], 2, depots=[depot(capacity_units=2)]), "U1 could run it, but the search ended"),
        (scenario([G1], [unit("U1"), unit("U2", "A")], depots=[depot(capacity_units=1)]), "if Depot has room"),
        (
            scenario([train("G1", "A", "Z", "08:00", "09:00")], stations=[Station("Z", overnight_units=1)]),
            "no open line leads back from Z",
        ),
    ],
)
def test_the_cause_is_named(day, said):
    assert said in reason(day)


NOON, WORN = train("G1", "B", "A", "12:00", "13:00"), [unit("U1", km=4900)]
STANDBY = train("G1", "Depot", "Depot", "04:00", "20:00", km=0, kind="standby", km_in_hand=500)


@pytest.mark.parametrize(
    ("day", "said"),
    [
        (scenario([G1], rules=Rules(night_window="00:30-07:00")), "the night window bars the empty run: no 8-car"),
        (
            scenario([train("G1", "A", "B", "23:00", "23:50")], rules=Rules(night_window="00:30-04:00")),
            "the night window bars the empty run: its units would be stuck at B",
        ),
        (scenario([G1], rules=Rules(unpathed_runs=False)), "no timetabled path fits"),
        (scenario([G1], types=[UnitType("E", 8, turnaround_min=240)]), "the type's own turn time"),
        (scenario([STANDBY], WORN), "U1 would have too few km in hand for G1"),
        (scenario([STANDBY], costs=Costs(standby=50)), "an unmanned standby costs only 50"),
        (scenario([NOON], WORN, depots=[depot(inspects=())]), "Depot may not inspect it"),
        (scenario([NOON], WORN, depots=[depot(inspection_tracks=0)]), "Depot has no track free"),
        (scenario([NOON], WORN, shifts=[Shift("Depot", at("20:00"), at("06:00"))]), "no shift at Depot has room"),
        (
            scenario(
                [train("G1", "B", "A", "08:00", "09:00", booked="L")],
                types=[UnitType("E", 8), UnitType("L", 8)],
                costs=Costs(substitute=1_000_000),
            ),
            "with U1 instead of the booked L would cost 1,010,320",
        ),
        (scenario([train("G1", "A", "B", "02:00", "04:00")]), "it arrives at 04:00+1, after the plan's end"),
    ],
)
def test_a_rule_of_the_depot_is_named(day, said):
    assert said in reason(day)


def test_a_buffer_that_costs_more_than_the_train_is_named():
    fields = {"rules": Rules(buffer_min=10), "costs": Costs(tight=200_000)}
    day = scenario([train("G1", "B", "A", "09:15", "10:30"), G2], **fields)
    assert "U1 comes in on G2, but 10 min short of the buffer" in reason(day, **BUSY)


@pytest.mark.parametrize(
    ("trains", "said"),
    [
        (
            [
                ("G2", "A", "B", "08:00", "09:00", 16),
                ("G1", "B", "C", "09:30", "10:30", 8),
                ("G3", "B", "A", "09:35", "10:35", 8),
            ],
            "G2 splits into G1 and G3 at B",
        ),
        (
            [
                ("G2", "A", "B", "08:00", "09:00", 8),
                ("G3", "C", "B", "08:05", "09:05", 8),
                ("G1", "B", "A", "09:35", "10:35", 16),
            ],
            "G2 and G3 join into G1 at B",
        ),
    ],
)
def test_a_train_that_splits_or_joins_away_from_a_depot(trains, said):
    day = scenario(
        [train(*row[:5], cars=row[5]) for row in trains], [unit("U1", ready="23:00"), unit("U2", ready="23:00")]
    )
    assert said in reason(day)


def test_a_train_that_has_left():
    assert reason(scenario([G1]), at("08:01")) == "it was due out at 08:00, before the re-plan at 08:01"


def test_units_on_other_trains():
    assert "taken by other work" in reason(scenario([G1, G2]), **BUSY)


def test_a_train_may_bring_a_unit_sooner_than_an_empty_run():
    fast = train("G2", "A", "C", "03:30", "04:00")
    assert "reach C by 04:20" in reason(scenario([train("G1", "C", "A", "04:20", "06:00")]))
    assert "can reach" not in reason(scenario([train("G1", "C", "A", "04:20", "06:00"), fast]))


@pytest.mark.parametrize(
    ("fields", "rosters", "said"),
    [
        ({"outages": [Outage("U1", moment("07:00"))]}, {}, "U1 is out of service at 08:00"),
        ({"units": [unit("U1", ready="07:30"), unit("U2")]}, {}, "U1 cannot reach B by 08:00"),
        ({"pins": [Pin("G1", "U1"), Pin("G2", "U1")]}, BUSY, "U1 is also pinned to G2"),
        ({"pins": [Pin("G1", "U1"), Pin("G1", "U2")]}, {}, "not a formation that the train may have"),
    ],
)
def test_a_pin_that_cannot_be_met(fields, rosters, said):
    text = reason(scenario([G1, G2], **{"units": 2, "pins": [Pin("G1", "U1")], **fields}), **rosters)
    assert text.startswith("the pin to U1")
    assert said in text


def test_two_pins_clash_where_only_the_types_own_turn_is_too_long():
    trains, pins = [train("G1", "B", "A", "09:20", "10:20"), G2], [Pin("G1", "U1"), Pin("G2", "U1")]
    day = scenario(trains, pins=pins, types=[UnitType("E", 8, turnaround_min=25)])
    assert reason(day, U1="Depot>A 07:25, G2, B>Depot 09:25").endswith("U1 is also pinned to G2")


def test_the_repeating_horizon_blames_no_busy_fleet():
    day = scenario([G1], 0, horizon="repeating", types=[UnitType("E", 8, max_km=200)])
    assert reason(day) == "from depot to depot it is 210 km, beyond the limit"


@pytest.mark.parametrize(
    ("leaves", "fields", "home", "said"),
    [
        ("09:10", {}, ", B>Depot 09:15", "U1 comes in on G2, but is ready 5 min too late; no depot"),
        ("09:30", {"outages": [Outage("U1", moment("09:00"))]}, "", "U1 is at B, but out of service at 09:30"),
    ],
)
def test_a_near_miss_is_named(leaves, fields, home, said):
    others = [unit("U1"), unit("U2")]
    day = scenario(
        [train("G1", "B", "A", leaves, "10:30"), G2, train("G3", "A", "C", "07:00", "11:00")], others, **fields
    )
    assert said in reason(day, U1=f"Depot>A 07:35, G2{home}", U2="Depot>A 06:35, G3, C>Depot 11:15")


def test_a_train_longer_than_the_repeating_horizon():
    day = scenario(
        [train("G1", "A", "B", "09:55", "11:00+4")], 0, horizon="repeating", types=[UnitType("E", 8, 1, 5000, 999)]
    )
    assert "after the two days of a repeating plan" in reason(day)


def test_past_two_hundred_trains_the_rest_point_to_the_first():
    day = scenario([train(f"G{number}", "A", "B", "08:00", "09:00") for number in range(203)])
    rows = explain_uncovered(Starts(day), plan(day), day.trips)
    assert ["see their reasons first" in row.reason for row in rows] == [False] * 200 + [True] * 3


@pytest.mark.parametrize(("bound", "said"), [(1_000_000, "the bound shows"), (10_320, "the search ended")])
def test_more_time_is_advised_only_where_the_bound_leaves_hope(bound, said):
    day = scenario([G1])
    (row,) = explain_uncovered(Starts(day), replace(plan(day), cost=1_000_000, lower_bound=bound), [key("G1")])
    assert said in row.reason
