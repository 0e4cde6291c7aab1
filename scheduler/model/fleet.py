"""The units, their types, and what is known of them when the plan starts."""

from __future__ import annotations

import datetime as dt
from dataclasses import KW_ONLY, dataclass
from typing import Literal

RescueKind = Literal["tow", "waiver", "own_power"]


@dataclass(frozen=True)
class UnitType:
    name: str
    cars: int
    max_coupled: int = 1
    max_km: int = 5000
    max_hours: int = 48
    cost_per_km: int = 1
    _: KW_ONLY
    turnaround_min: int | None = None
    inspection_min: int | None = None  # None: the rule's
    spares: int | None = None  # idle units to keep fit for a day's work each morning; None: not stated, so none

    @property
    def max_minutes(self) -> int:
        return self.max_hours * 60


def most_believable_km(max_km: int) -> int:
    """Since a routine inspection. A unit may be overdue, but a figure above this is a lifetime total or a slip."""
    return max(10 * max_km, 50_000)


@dataclass(frozen=True)
class Unit:
    name: str
    type: str
    location: str
    km: int = 0
    minutes: int = 0  # the `hours` column
    ready: int | None = None  # None: at the plan's start
    formation: str = ""
    _: KW_ONLY
    home: tuple[str, ...] = ()  # the depots that inspect it; empty: any
    track: str = ""  # where it stands in a yard; blank: the plan chooses
    position: str = ""  # "W" or "E"
    # Closing a day fills in the rest. The first three say how its formation may change at a station.
    # In a depot, `arrived` is when it begins to take room, and the time before an inspection counts from it.
    arrived: int | None = None  # the end of the move that brought it, where that still counts; never before 00:00
    came_from: str = ""  # the origin of that move, if it was an empty run
    uncoupled: bool = False  # part of the train that brought it has already left for a depot
    partners: tuple[str, ...] = ()  # the units that it was coupled to on the last day that it ran coupled
    in_service: bool = False  # it worked the day before, so resting it saves no `unit` cost
    lifetime_km: int | None = None  # what its odometer shows; no rule reads it


@dataclass(frozen=True)
class Wear:
    """What a unit has used of one level's limits."""

    level: int
    km: int
    minutes: int
    max_km: int
    max_minutes: int


@dataclass(frozen=True)
class Level:
    """An inspection above the routine one, which is level 1. It takes a track and resets lower levels."""

    type: str
    level: int  # 2 to 5
    duration_min: int
    max_km: int | None = None
    max_days: int | None = None  # all time counts, whatever `Rules.clock` says
    depots: tuple[str, ...] = ()  # empty: any depot


@dataclass(frozen=True)
class UnitLevel:
    """What a unit has run since its last inspection of a higher level. Without a row: nothing."""

    unit: str
    level: int
    km: int = 0
    minutes: int = 0  # the `days` column


@dataclass(frozen=True)
class PastInspection:
    """An inspection of an earlier day that still holds a track, or counts in a shift, when the plan starts.

    The unit's km, hours and `ready` already allow for it.
    """

    unit: str
    depot: str
    start: dt.datetime
    end: dt.datetime
    level: int = 1


@dataclass(frozen=True)
class Target:
    location: str
    type: str
    units: int


@dataclass(frozen=True)
class Outage:
    unit: str
    start: dt.datetime
    end: dt.datetime | None = None
    _: KW_ONLY
    reason: str = ""


@dataclass(frozen=True)
class Rescue:
    """The unit's next move is one empty run to a depot, even if it is out of service. It parts from its formation.

    It may be over its limits only if it is towed or has a waiver.
    """

    unit: str
    start: dt.datetime | None = None  # it leaves no earlier; None: as soon as it can
    end: dt.datetime | None = None  # if it has not left by then, it needs no rescue
    tow_speed: int | None = None  # in km/h; None: under its own power
    waived_by: str = ""

    @property
    def kind(self) -> RescueKind:
        return "tow" if self.tow_speed else "waiver" if self.waived_by else "own_power"

    def minutes(self, km: int, usual: int) -> int:
        """For a run that takes `usual` minutes under its own power."""
        return max(usual, -(-60 * km // self.tow_speed)) if self.tow_speed else usual


@dataclass(frozen=True)
class Pin:
    train: str
    unit: str
    date: dt.date | None = None  # None: every day on which the train runs
