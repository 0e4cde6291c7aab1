"""All that a report of a disruption can state."""

from __future__ import annotations

import datetime as dt
from dataclasses import KW_ONLY, dataclass

from scheduler.model import Text, Train

RESCUES = {
    "own_power": Text("It runs to a depot under its own power", "自力回送动车所"),
    "towed": Text("It is towed to a depot", "救援回送动车所"),
    "stays": Text("It stays where it is until it is repaired", "原地停留至修复"),
}


@dataclass(frozen=True)
class Particulars:
    kind: str
    train: str = ""
    date: dt.date | None = None  # the train's service date; None: the scenario's
    unit: str = ""
    minutes: int | None = None
    running: bool = False  # the train left on time, so only its arrival is late
    origin: str = ""
    destination: str = ""
    start: dt.datetime | None = None
    end: dt.datetime | None = None
    km: int | None = None
    hours: float | None = None
    cars: int | None = None
    max_cars: int | None = None
    types: tuple[str, ...] = ()
    type: str = ""
    location: str = ""
    depot: str = ""
    inspection_tracks: int | None = None
    capacity_units: int | None = None
    trains: tuple[Train, ...] = ()
    _: KW_ONLY
    booked: str = ""
    speed: int | None = None  # in km/h
    relief: bool = False  # another formation takes the rest of a failed train's run
    relief_at: dt.datetime | None = None
    rescue: str = ""  # a key of RESCUES; blank: under its own power
    rescue_at: dt.datetime | None = None  # when the failed unit leaves for a depot
