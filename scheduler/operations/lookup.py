"""Looking up names as people type them, with a refusal that says what was probably meant."""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import lru_cache
from typing import TypeVar

from scheduler.model import Depot, Scenario, Station, Text, Track, Trip, Unit, UnitType, refusal

T = TypeVar("T")
Words = tuple[str, ...]


def match_name(typed: str, names: Iterable[str]) -> str | None:
    """The name that is meant, if only one fits: `g806` is G806, `G1559` is G1559/8, and `380B-17` is CRH380B-17."""
    fitting = names_fitting(typed, list(names))
    return fitting[0] if len(fitting) == 1 else None


def names_fitting(typed: str, names: list[str]) -> list[str]:
    """The names that fit in the strictest way in which any does."""
    if typed in names:
        return [typed]
    wanted = _words(typed)
    if not wanted:
        return []
    if same := [name for name in names if _words(name) == wanted]:
        return same
    numbers = {name: _numbers(name) for name in names}
    if same := [name for name in numbers if _numbers(typed) <= numbers[name]]:
        return same
    if same := [name for name in numbers if any(_is_short_for(wanted, number) for number in numbers[name])]:
        return same
    # A depot's papers mark a long unit, as in 9251L.
    return names_fitting(typed.rstrip()[:-1], names) if re.search(r"\d[Ll]\s*$", typed) else []


@lru_cache(maxsize=2**14)
def _words(name: str) -> Words:
    """Its runs of letters and of digits, whatever their case, width or leading zeros, and without 次 or 站."""
    plain = unicodedata.normalize("NFKC", name).casefold().strip().rstrip("次站")
    return tuple(word.lstrip("0") or "0" for word in re.findall(r"\d+|[^\W\d_]+", plain))


def train_numbers(name: str) -> list[str]:
    """Each number of a train that changes it on the way: G1812/09 runs as G1812, and then as G1809."""
    first, *changes = (part.strip() for part in name.split("/"))
    return [first, *(first[: -len(end)] + end if end.isdigit() else end for end in changes)]


@lru_cache(maxsize=2**14)
def _numbers(name: str) -> frozenset[Words]:
    return frozenset(map(_words, train_numbers(unicodedata.normalize("NFKC", name).strip().rstrip("次"))))


def _is_short_for(typed: Words, name: Words) -> bool:
    """A number may lose its first part. But 0G806 is an empty train of its own, and no longer form of G806."""
    return any(word.isdigit() for word in typed) and name[-len(typed) :] == typed and name[0] != "0"


def find_trip(scenario: Scenario, train: str, date: dt.date | None = None) -> Trip:
    date = date or scenario.date
    if trip := scenario.trips.get((train, date)):
        return trip
    return _find(trips_on(scenario, date), train, "train", Text(f"train on {date} called", f" {date} 的车次"))


def trips_on(scenario: Scenario, date: dt.date) -> dict[str, Trip]:
    return {trip.train: trip for trip in scenario.trips.values() if trip.date == date}


def find_unit(scenario: Scenario, name: str, field: str = "unit") -> Unit:
    return _find(scenario.unit_by_name, name, field, Text("unit", "动车组"))


def find_type(scenario: Scenario, name: str, field: str = "type") -> UnitType:
    return _find(scenario.type_by_name, name, field, Text("type", "车型"))


def find_station(scenario: Scenario, name: str, field: str) -> Station:
    return _find(scenario.station_by_name, name, field, Text("station", "车站"))


def find_depot(scenario: Scenario, name: str, field: str = "depot") -> Depot:
    return _find(scenario.depot_by_name, name, field, Text("depot", "动车所"))


def find_track(tracks: Iterable[Track], depot: str, name: str, field: str = "track") -> Track:
    """33道 and 33G are track 33. But 5 is never short for JC5, as it would be for a unit."""
    own = {track.name: track for track in tracks if track.depot == depot}
    for typed in (name, re.sub(r"(?<=\d)\s*(股?道|[Gg])$", "", name.strip())):
        if same := [typed] * (typed in own) or [each for each in own if _words(each) == _words(typed)]:
            return own[same[0]]
    raise refusal(field, f"{depot} has no track “{name}”", f"{depot}没有股道“{name}”")


def find_place(scenario: Scenario, name: str, field: str) -> str:
    places = {place: place for place in (*scenario.station_by_name, *scenario.depot_by_name)}
    return _find(places, name, field, Text("station or depot", "车站或动车所"))


def _find(known: Mapping[str, T], name: str, field: str, what: Text) -> T:
    fitting = names_fitting(name, list(known))
    if len(fitting) == 1:
        return known[fitting[0]]
    if fitting:
        some = ", ".join(fitting[:5]) + ", …" * (len(fitting) > 5)
        raise refusal(field, f"“{name}” fits more than one name: {some}", f"“{name}”对应不止一个名称：{some}")
    en, zh = f"there is no {what} “{name}”", f"找不到{what.zh}“{name}”"
    for near in get_close_matches(name.upper(), known, n=1) or get_close_matches(name, known, n=1):
        en, zh = f"{en}; did you mean “{near}”?", f"{zh}；是否指“{near}”？"
    raise refusal(field, en, zh)
