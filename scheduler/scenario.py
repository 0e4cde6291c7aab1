"""What is asked: a timetable, a fleet, a network and the rules. One class a table."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from scheduler.clock import DAY, NEVER, to_minute

if TYPE_CHECKING:
    from scheduler.routes import Routes

TripKey = tuple[str, dt.date]
"""A train's number and its service date."""


@dataclass(frozen=True)
class Rules:
    day_break: int = 180
    turnaround_min: int = 15
    depot_min: int = 30
    couple_min: int = 12
    uncouple_min: int = 8
    inspection_min: int = 240
    recompose_at_stations: bool = True
    empty_between_stations: bool = False
    clock: Literal["elapsed", "away"] = "elapsed"


@dataclass(frozen=True)
class Costs:
    empty_km: int = 1
    unit: int = 10_000
    couple: int = 100
    uncouple: int = 100
    overnight: int = 1440
    imbalance: int = 100_000
    uncovered: int = 1_000_000
    change: int = 500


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
    date: dt.date | None = None  # None: every day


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

    @property
    def key(self) -> TripKey:
        return self.train, self.date


@dataclass(frozen=True)
class UnitType:
    name: str
    cars: int
    max_coupled: int = 1
    max_km: int = 5000
    max_hours: int = 48
    cost_per_km: int = 1

    @property
    def max_minutes(self) -> int:
        return self.max_hours * 60


@dataclass(frozen=True)
class Unit:
    name: str
    type: str
    location: str
    km: int = 0
    minutes: int = 0  # the `hours` column
    ready: int | None = None  # None: at the plan's start
    formation: str = ""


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


@dataclass(frozen=True)
class DepotLimit:
    depot: str
    type: str
    capacity_units: int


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


@dataclass(frozen=True)
class Closure:
    origin: str
    destination: str
    start: dt.datetime
    end: dt.datetime | None = None


@dataclass(frozen=True)
class Pin:
    train: str
    unit: str
    date: dt.date | None = None  # None: every day on which the train runs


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
class Scenario:
    """Immutable; vary it with `dataclasses.replace`."""

    date: dt.date
    trains: tuple[Train, ...]
    types: tuple[UnitType, ...]
    depots: tuple[Depot, ...]
    units: tuple[Unit, ...] = ()
    stations: tuple[Station, ...] = ()
    sections: tuple[Section, ...] = ()
    depot_limits: tuple[DepotLimit, ...] = ()
    targets: tuple[Target, ...] = ()
    outages: tuple[Outage, ...] = ()
    closures: tuple[Closure, ...] = ()
    pins: tuple[Pin, ...] = ()
    levels: tuple[Level, ...] = ()
    unit_levels: tuple[UnitLevel, ...] = ()
    days: int = 1
    horizon: Literal["dated", "repeating"] = "dated"
    rules: Rules = Rules()
    costs: Costs = Costs()

    @property
    def repeating(self) -> bool:
        return self.horizon == "repeating"

    @property
    def start(self) -> int:
        return self.rules.day_break

    @property
    def end(self) -> int:
        return self.start + DAY * (2 if self.repeating else self.days)

    @property
    def nights(self) -> range:
        """The day breaks after the first."""
        return range(self.start + DAY, self.end + 1, DAY)

    @cached_property
    def trips(self) -> dict[TripKey, Trip]:
        """Every train to run, by departure. A dated row replaces the daily one of the same number.

        On the repeating horizon each train is here twice, on day 1 and on day 2, and one is run.
        """
        trips = {}
        for train in sorted(self.trains, key=lambda train: train.date is not None):
            for day in self._days_of(train):
                trip = self._trip(train, day)
                trips[trip.key] = trip
        return dict(sorted(trips.items(), key=lambda item: (item[1].start, item[1].end, item[0])))

    def _days_of(self, train: Train) -> range:
        days = range(len(self.nights))
        if train.date is None:
            return days
        day = (train.date - self.date).days
        if self.repeating:
            return days if day == 0 else range(0)
        return range(day, day + 1) if day in days else range(0)

    def _trip(self, train: Train, day: int) -> Trip:
        arrival = train.arrival + DAY * (train.arrival < train.departure)
        shift = DAY * (day + (train.departure < self.start))
        return Trip(
            train=train.name,
            date=self.date + dt.timedelta(day),
            origin=train.origin,
            destination=train.destination,
            start=train.departure + shift,
            end=arrival + shift,
            km=train.km,
            cars=train.cars,
            max_cars=train.max_cars or train.cars,
            types=train.types or tuple(self.type_by_name),
        )

    @cached_property
    def type_by_name(self) -> dict[str, UnitType]:
        return {kind.name: kind for kind in self.types}

    @cached_property
    def unit_by_name(self) -> dict[str, Unit]:
        return {unit.name: unit for unit in self.units}

    @cached_property
    def depot_by_name(self) -> dict[str, Depot]:
        return {depot.name: depot for depot in self.depots}

    @cached_property
    def station_by_name(self) -> dict[str, Station]:
        """Every station that any table names; one without a row of its own has the defaults."""
        names = [end for row in self.trains for end in (row.origin, row.destination)]
        names += [end for row in self.sections for end in (row.origin, row.destination)]
        names += [link.station for depot in self.depots for link in depot.links]
        names += [unit.location for unit in self.units]
        names += [target.location for target in self.targets]
        named = {name: Station(name) for name in dict.fromkeys(names) if not self.is_depot(name)}
        return named | {station.name: station for station in self.stations}

    @cached_property
    def routes(self) -> Routes:
        from scheduler.routes import Routes

        return Routes(self)

    @cached_property
    def target_units(self) -> Counter[tuple[str, str]]:
        """Units wanted at the end by (place, type): the targets, or else the stock at the start."""
        if self.targets:
            return Counter({(row.location, row.type): row.units for row in self.targets})
        return Counter((unit.location, unit.type) for unit in self.units)

    @cached_property
    def outage_spans(self) -> dict[str, list[tuple[int, int]]]:
        """By unit, the half-open spans in which it starts no move."""
        spans: dict[str, list[tuple[int, int]]] = {}
        for outage in self.outages:
            spans.setdefault(outage.unit, []).append(self.span(outage))
        return spans

    @cached_property
    def pinned(self) -> dict[TripKey, set[str]]:
        """By trip, the units that must be on it."""
        pinned: dict[TripKey, set[str]] = {}
        days = [self.date + dt.timedelta(day) for day in range(len(self.nights))]
        for pin in self.pins:
            for date in [pin.date] if pin.date else days:
                if (pin.train, date) in self.trips:
                    pinned.setdefault((pin.train, date), set()).add(pin.unit)
        return pinned

    def is_depot(self, place: str) -> bool:
        return place in self.depot_by_name

    def turn_minutes(self, place: str) -> int:
        """The least time that a unit stands at a station or depot between two moves."""
        if self.is_depot(place):
            return self.rules.depot_min
        station = self.station_by_name.get(place)
        own = station.turnaround_min if station else None
        return self.rules.turnaround_min if own is None else own

    def formations(self, trip: Trip) -> list[tuple[UnitType, int]]:
        """Each type and number of coupled units that may run the trip."""
        return [
            (kind, size)
            for kind in self.types
            if kind.name in trip.types
            for size in range(1, kind.max_coupled + 1)
            if trip.cars <= size * kind.cars <= trip.max_cars
        ]

    def span(self, row: Outage | Closure) -> tuple[int, int]:
        """The row's start and end on the plan's clock."""
        return to_minute(self.date, row.start), to_minute(self.date, row.end) if row.end else NEVER
