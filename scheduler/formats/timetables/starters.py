"""Types and depots to begin with, for someone who has only a timetable."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from math import gcd

from scheduler.formats.options import LIMITS
from scheduler.model import Depot, Link, Scenario, Station, Train, UnitType

STARTER_TYPE = "Starter type (edit me)"
_LONG_TYPES = r"(CRH?)?(380[A-D]L|[12][BE]|400[AB]F-A)"  # China Railway's units of 16 cars


def with_starters(scenario: Scenario) -> Scenario:
    """The scenario with what it lacks of types and depots, chosen so as to rule no train out.

    Without units it is put on the repeating horizon, which finds the fleet.
    """
    if not scenario.types:
        scenario = replace(scenario, types=_types(scenario.trains))
    if not scenario.depots:
        ends = Counter(end for train in scenario.trains for end in (train.origin, train.destination))
        depots = tuple(Depot(_depot_name(name), (Link(name, 0, 0),)) for name in ends)
        listed = {station.name for station in scenario.stations}
        stations = tuple(Station(name, overnight_units=min(ends[name], 999)) for name in ends if name not in listed)
        scenario = replace(scenario, depots=depots, stations=scenario.stations + stations)
    return scenario if scenario.units else replace(scenario, horizon="repeating", days=1)


def usual_cars(formation: str) -> int:
    """Of a type that the name alone tells of, such as CRH380AL or CRH380A重联."""
    return 16 if re.fullmatch(_LONG_TYPES, formation) or "重联" in formation else 8


def _depot_name(station: str) -> str:
    label = "（初始动车所）" if "\u4e00" <= station[:1] <= "\u9fff" else " (starter depot)"
    return station[: LIMITS.name_length - len(label)] + label


def _types(trains: tuple[Train, ...]) -> tuple[UnitType, ...]:
    """Each type that the trains name is as long as all its trains allow; its limits are too wide to bind."""
    lengths: dict[str, set[int]] = {}
    for train in trains:
        names = train.types or (STARTER_TYPE,)
        short = [name for name in names if not re.fullmatch(_LONG_TYPES, name)]
        for name in names:
            # A short train that lists long types beside others says nothing of their length.
            lengths.setdefault(name, set()).add(16 if short and name not in short else train.cars)
    return tuple(
        UnitType(name, gcd(*cars), max(cars) // gcd(*cars), max_km=100_000, max_hours=1000)
        for name, cars in (lengths or {STARTER_TYPE: {8}}).items()
    )
