"""A small day under a working depot's rules, with one of each thing that they add to the chart."""

from scheduler import EmptyPath, PastInspection, Precedent, Rules, Shift, UnitType
from tests.builders import TYPE, at, depot, moment, plan, scenario, train, unit

SCENARIO = scenario(
    trains=[
        train("DJ1", "A", "B", "04:30", "05:30", kind="proving"),
        train("G1559/8", "A", "B", "08:00", "09:00"),
        train("G2", "B", "A", "09:17", "10:17"),
        train("G3", "A", "B", "12:00", "13:00", booked="F"),
        train("RB", "Depot", "Depot", "08:00", "18:00", km=0, kind="standby", km_in_hand=1000),
    ],
    units=[unit(f"CRH380B-{number}") for number in (17, 18, 19, 20)] + [unit("Long", type="F")],
    types=[TYPE, UnitType("F", 16)],
    depots=[depot(inspection_tracks=2, track_cars=16)],
    shifts=[Shift("Depot", at("19:00"), at("07:00"), units=3)],
    paths=[EmptyPath("0G9", "B", "A", at("06:00"), at("07:00"), 100)],
    past_inspections=[PastInspection("Long", "Depot", moment("00:00"), moment("04:00"))],
    precedents=[Precedent("G1559/8", "E", "G2", 7)],
    rules=Rules(night_window="00:30-04:00", buffer_min=5),
)
ROSTERS = {
    "CRH380B-17": "Depot>A 07:35, G1559/8, G2, A>Depot 10:32, inspect Depot 20:00",
    "CRH380B-18": "Depot>A 04:05, DJ1, path 0G9, A>Depot 07:15, Depot>A 11:35, G3, B>Depot 13:15",
    "CRH380B-19": "inspect Depot 03:00, RB",
}
PLAN = plan(SCENARIO, **ROSTERS)
