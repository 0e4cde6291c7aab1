"""Trains and empty paths, as rows of a timetable and on their dates."""

from __future__ import annotations

import datetime as dt
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

TripKey = tuple[str, dt.date]
"""A train's number and its service date."""

TrainKind = Literal["passenger", "proving", "standby"]


@dataclass(frozen=True)
class Stop:
    """A call between a train's ends. Times are minutes after the train's departure, so a delay carries them along."""

    station: str
    arrival: int
    departure: int
    km: int | None = None  # from the origin


@dataclass(frozen=True)
class Train:
    """A timetable row. Times are minutes from midnight as written; `Scenario.trips` dates them."""

    name: str
    origin: str
    destination: str
    departure: int
    arrival: int
    km: int
    cars: int
    max_cars: int | None = None  # None: the same as `cars`
    types: tuple[str, ...] = ()  # empty: any type
    date: dt.date | None = None  # None: every day that the rest of the calendar allows
    _: KW_ONLY
    booked: str = ""  # the type whose seats are sold
    kind: TrainKind = "passenger"
    km_in_hand: int = 0  # what each unit of a standby has left
    days: tuple[int, ...] = ()  # ISO weekdays; empty: all
    first_date: dt.date | None = None
    last_date: dt.date | None = None
    stops: tuple[Stop, ...] = field(default=(), compare=False)  # where known; they say which lines it uses


@dataclass(frozen=True)
class EmptyPath:
    """An empty run that the timetable has room for. Its times and its calendar are read as a train's."""

    name: str
    origin: str
    destination: str
    departure: int
    arrival: int
    km: int
    date: dt.date | None = None
    days: tuple[int, ...] = ()
    first_date: dt.date | None = None
    last_date: dt.date | None = None


def runs_on(row: Train | EmptyPath, date: dt.date) -> bool:
    """Whether the service day meets all that the row's calendar gives."""
    return (
        row.date in (None, date)
        and (not row.days or date.isoweekday() in row.days)
        and (row.first_date or date) <= date <= (row.last_date or date)
    )


@dataclass(frozen=True)
class Trip:
    """A train on one date, with its times on the plan's clock."""

    train: str
    date: dt.date
    origin: str
    destination: str
    start: int
    end: int
    km: int
    cars: int
    max_cars: int
    types: tuple[str, ...]
    _: KW_ONLY
    booked: str = ""
    kind: TrainKind = "passenger"
    km_in_hand: int = 0
    stops: tuple[Stop, ...] = field(default=(), compare=False)

    @property
    def key(self) -> TripKey:
        return self.train, self.date


@dataclass(frozen=True)
class PathRun:
    """An empty path on one date, with its times on the plan's clock."""

    path: str
    date: dt.date
    origin: str
    destination: str
    start: int
    end: int
    km: int


@dataclass(frozen=True)
class Precedent:
    """How the depot last worked a train. A plan keeps to that unless it has a reason."""

    train: str
    type: str
    next_train: str = ""  # of the same units on the same day
    duty: int = 0  # the number of the duty that held it; 0: not known
