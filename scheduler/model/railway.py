"""Depots, stations and the lines between them."""

from __future__ import annotations

import datetime as dt
from dataclasses import KW_ONLY, dataclass


@dataclass(frozen=True)
class Link:
    """The line between a depot and a station."""

    station: str
    km: int
    minutes: int


@dataclass(frozen=True)
class Depot:
    name: str
    links: tuple[Link, ...]
    capacity_units: int | None = None
    inspection_tracks: int | None = None
    _: KW_ONLY
    track_cars: int | None = None  # None: a unit of any length takes a whole track
    inspects: tuple[str, ...] | None = None  # None: any type; empty: none


@dataclass(frozen=True)
class Shift:
    """A daily spell of a depot's workshop, in minutes from midnight. An end up to its start is on the next day."""

    depot: str
    start: int
    end: int
    tracks: int | None = None  # None: the depot's
    units: int | None = None  # the inspections that it makes at most


@dataclass(frozen=True)
class DepotLimit:
    depot: str
    type: str
    capacity_units: int


@dataclass(frozen=True)
class Station:
    name: str
    turnaround_min: int | None = None
    overnight_units: int = 0


@dataclass(frozen=True)
class Section:
    origin: str
    destination: str
    km: int
    minutes: int
    _: KW_ONLY
    night_window: str = ""  # "00:30-04:00" or "none"; blank: the rule's


@dataclass(frozen=True)
class Closure:
    origin: str
    destination: str
    start: dt.datetime
    end: dt.datetime | None = None
