"""Looking up what a dispatcher names, with a refusal that says what was probably meant."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from difflib import get_close_matches
from typing import TypeVar

from scheduler.model import Depot, Scenario, Station, Text, Trip, Unit, UnitType, refusal

T = TypeVar("T")


def find_trip(scenario: Scenario, train: str, date: dt.date | None = None) -> Trip:
    date = date or scenario.date
    if trip := scenario.trips.get((train, date)):
        return trip
    that_day = {trip.train: trip for trip in scenario.trips.values() if trip.date == date}
    return _find(that_day, train, "train", Text(f"train on {date} called", f" {date} 的车次"))


def find_unit(scenario: Scenario, name: str, field: str = "unit") -> Unit:
    return _find(scenario.unit_by_name, name, field, Text("unit", "动车组"))


def find_type(scenario: Scenario, name: str, field: str = "type") -> UnitType:
    return _find(scenario.type_by_name, name, field, Text("type", "车型"))


def find_station(scenario: Scenario, name: str, field: str) -> Station:
    return _find(scenario.station_by_name, name, field, Text("station", "车站"))


def find_depot(scenario: Scenario, name: str, field: str = "depot") -> Depot:
    return _find(scenario.depot_by_name, name, field, Text("depot", "动车所"))


def find_place(scenario: Scenario, name: str, field: str) -> str:
    places = {place: place for place in (*scenario.station_by_name, *scenario.depot_by_name)}
    return _find(places, name, field, Text("station or depot", "车站或动车所"))


def _find(known: Mapping[str, T], name: str, field: str, what: Text) -> T:
    if name in known:
        return known[name]
    en, zh = f"there is no {what} “{name}”", f"找不到{what.zh}“{name}”"
    for near in get_close_matches(name.upper(), known, n=1) or get_close_matches(name, known, n=1):
        en, zh = f"{en}; did you mean “{near}”?", f"{zh}；是否指“{near}”？"
    raise refusal(field, en, zh)
