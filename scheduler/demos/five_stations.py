"""Fourteen trains on five stations, small enough to plan by hand.

    North --200-- Central --300-- East --100-- Harbour (room for one unit overnight)
                   |    \\
                  400    5-- Central Depot
                   |
                  South

In the best plan three units run and one stays in reserve:

- Local-1 is near its km limit, so it is inspected at dawn and then shuttles to North (C1 to C6).
- Swift-1 slept at Harbour and brings G2 in. A second unit, which ran empty to North for D2, couples to it
  for the 16-car G3 and G4. Then the two part: one runs G5, G6 and G7 and sleeps at Harbour, the other runs D1
  and, as North has no room overnight, comes home empty.
"""

from __future__ import annotations

import datetime as dt

from scheduler.demos.languages import translated
from scheduler.model import Depot, Link, Scenario, Section, Station, Text, Train, Unit, UnitType

DEPOT = "Central Depot"
_CHINESE = {DEPOT: "中心动车所", "Central": "中心", "North": "北岭", "East": "东湖", "South": "南山", "Harbour": "海港"}

_TIMETABLE = """
D2 North   Central 07:00 08:00 200  8 Swift
G2 Harbour Central 07:00 09:00 400  8 Swift
G3 Central South   09:40 11:40 400 16 Swift
G4 South   Central 12:10 14:10 400 16 Swift
G5 Central East    14:45 16:15 300  8 Swift
G6 East    Central 16:40 18:10 300  8 Swift
G7 Central Harbour 19:00 21:00 400  8 Swift
D1 Central North   18:30 19:30 200  8 Swift
C1 Central North   08:00 09:15 200  8 Local|Swift
C2 North   Central 09:35 10:50 200  8 Local|Swift
C3 Central North   12:00 13:15 200  8 Local|Swift
C4 North   Central 13:35 14:50 200  8 Local|Swift
C5 Central North   17:00 18:15 200  8 Local|Swift
C6 North   Central 18:35 19:50 200  8 Local|Swift
"""


def example(date: dt.date, language: str = "en") -> Scenario:
    """The 14-train example: coupling, a night away, empty runs and an inspection in one small day."""
    day = Scenario(
        date=date,
        trains=tuple(_train(*line.split()) for line in _TIMETABLE.strip().splitlines()),
        types=(UnitType("Swift", 8, max_coupled=2, cost_per_km=5), UnitType("Local", 8, cost_per_km=3)),
        depots=(Depot(DEPOT, (Link("Central", 5, 10),), capacity_units=6, inspection_tracks=2),),
        units=(
            Unit("Swift-1", "Swift", "Harbour", km=2005, minutes=20 * 60),
            Unit("Swift-2", "Swift", DEPOT),
            Unit("Swift-3", "Swift", DEPOT, km=1200, minutes=22 * 60),
            Unit("Local-1", "Local", DEPOT, km=4200, minutes=22 * 60),
        ),
        stations=(*map(Station, ("Central", "North", "East", "South")), Station("Harbour", overnight_units=1)),
        sections=(
            Section("Central", "North", 200, 60),
            Section("Central", "East", 300, 90),
            Section("East", "Harbour", 100, 30),
            Section("Central", "South", 400, 120),
        ),
    )
    return translated(day, {en: Text(en, zh) for en, zh in _CHINESE.items()}, language)


def _train(name: str, origin: str, to: str, leaves: str, arrives: str, km: str, cars: str, types: str) -> Train:
    departure, arrival = (int(time[:2]) * 60 + int(time[3:]) for time in (leaves, arrives))
    return Train(name, origin, to, departure, arrival, int(km), int(cars), types=tuple(types.split("|")))
