"""Level-2 packages (二级修作业包): what they are, who does them, and how far each unit has got."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass

from scheduler.model.clock import DAY, NEVER


@dataclass(frozen=True)
class Package:
    """Work with km and days of its own. Doing it resets itself and those that it `covers`, and nothing else."""

    type: str
    package: str
    minutes: int
    max_km: int | None = None
    max_days: int | None = None  # all time counts, whatever `Rules.clock` says
    crew: str = ""  # blank: none, so at any hour
    needs: str = ""  # "inspection" for a track in the shed, or another kind of track
    covers: tuple[str, ...] = ()
    cost: int = 0

    @property
    def km_limit(self) -> int:
        return self.max_km or NEVER

    @property
    def minutes_limit(self) -> int:
        return self.max_days * DAY if self.max_days else NEVER


@dataclass(frozen=True)
class UnitPackage:
    """What a unit has run since the package was last done. Without a row: nothing."""

    unit: str
    package: str
    km: int = 0
    minutes: int = 0  # the `days` column


@dataclass(frozen=True)
class Crew:
    """A crew's daily shift, in minutes from midnight. An end up to its start is on the next day."""

    depot: str
    crew: str
    start: int
    end: int
    at_once: int = 1
    days: tuple[int, ...] = ()  # the ISO weekdays on which it starts; empty: all


@dataclass(frozen=True)
class PackageBooking:
    """A dispatcher's wish that the unit has the package in a shift of its crew that starts on that date."""

    unit: str
    package: str
    date: dt.date
    start: int | None = None  # a clock time within the shift, such as its start; None: any shift of the date


@dataclass(frozen=True)
class PastWork:
    """A package of an earlier day that is still under way when the plan starts, or whose shift is.

    The unit's counters already allow for it. The unit starts no move until it ends.
    """

    unit: str
    package: str
    depot: str
    start: dt.datetime
    end: dt.datetime
