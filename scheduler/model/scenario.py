"""What is asked: a timetable, a fleet, a network and the rules."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Literal, TypeVar

from scheduler.model.availability import Absence, Presence, Restriction
from scheduler.model.clock import DAY, NEVER, to_minute
from scheduler.model.fleet import Level, Outage, PastInspection, Pin, Rescue, Target, Unit, UnitLevel, UnitType
from scheduler.model.packages import Crew, Package, PackageBooking, PastWork, UnitPackage
from scheduler.model.permissions import PathAnswer, Waiver
from scheduler.model.railway import Closure, Depot, DepotLimit, Section, Shift, Station
from scheduler.model.routes import Routes
from scheduler.model.run_numbers import RunNumber
from scheduler.model.settings import Costs, Rules
from scheduler.model.timetable import EmptyPath, PathRun, Precedent, Train, Trip, TripKey, runs_on
from scheduler.model.yard import LinkLine, PastStep, Track, TrackClosure, YardRules

Row = TypeVar("Row", Train, EmptyPath)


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
    _: KW_ONLY
    paths: tuple[EmptyPath, ...] = ()
    shifts: tuple[Shift, ...] = ()
    past_inspections: tuple[PastInspection, ...] = ()
    precedents: tuple[Precedent, ...] = ()
    rescues: tuple[Rescue, ...] = ()
    path_answers: tuple[PathAnswer, ...] = ()
    waivers: tuple[Waiver, ...] = ()
    packages: tuple[Package, ...] = ()
    unit_packages: tuple[UnitPackage, ...] = ()
    crews: tuple[Crew, ...] = ()
    bookings: tuple[PackageBooking, ...] = ()
    past_work: tuple[PastWork, ...] = ()
    tracks: tuple[Track, ...] = ()
    link_lines: tuple[LinkLine, ...] = ()
    track_closures: tuple[TrackClosure, ...] = ()
    past_shunting: tuple[PastStep, ...] = ()
    yard: YardRules = YardRules()
    run_numbers: tuple[RunNumber, ...] = field(default=(), compare=False)  # only the papers read them
    restrictions: tuple[Restriction, ...] = ()
    absences: tuple[Absence, ...] = ()

    def __post_init__(self) -> None:
        """A unit that is away stands at no station and on no track. It is listed in the depot that it comes back to."""
        if self.absences and self.depots:
            object.__setattr__(self, "units", tuple(map(self._off_the_railway, self.units)))

    def _off_the_railway(self, unit: Unit) -> Unit:
        presence = self.presence.get(unit.name)
        if not (presence and presence.before):
            return unit
        unit = replace(unit, track="", position="") if unit.track else unit
        if self.is_depot(unit.location):
            return unit
        nearest = (route.destination for route in self.routes.to_depots(unit.location))
        depot = next(filter(self.is_depot, (*nearest, *unit.home)), self.depots[0].name)
        return replace(unit, location=depot, formation="", arrived=None, came_from="", uncoupled=False)

    @property
    def repeating(self) -> bool:
        return self.horizon == "repeating"

    @cached_property
    def start(self) -> int:
        return self.rules.day_break

    @cached_property
    def end(self) -> int:
        return self.start + DAY * (2 if self.repeating else self.days)

    @cached_property
    def nights(self) -> range:
        """The day breaks after the first."""
        return range(self.start + DAY, self.end + 1, DAY)

    @cached_property
    def trips(self) -> dict[TripKey, Trip]:
        """Every train to run, by departure. A dated row replaces the daily one of the same number.

        On the repeating horizon each train is here twice, on day 1 and on day 2, and one is run.
        """
        trips = {
            (row.name, date): Trip(
                *(row.name, date, row.origin, row.destination, start, end, row.km),
                cars=row.cars,
                max_cars=row.max_cars or row.cars,
                types=row.types or tuple(self.type_by_name),
                booked=row.booked,
                kind=row.kind,
                km_in_hand=row.km_in_hand,
                stops=row.stops,
            )
            for row, date, start, end in self._dated(self.trains)
        }
        return dict(sorted(trips.items(), key=lambda item: (item[1].start, item[1].end, item[0])))

    @cached_property
    def path_runs(self) -> dict[tuple[str, int], PathRun]:
        """Every empty path on each of its dates, by name and start, in order of departure."""
        runs = {
            (row.name, date): PathRun(row.name, date, row.origin, row.destination, start, end, row.km)
            for row, date, start, end in self._dated(self.paths)
        }
        return {(run.path, run.start): run for run in sorted(runs.values(), key=lambda run: (run.start, run.path))}

    def _dated(self, rows: Iterable[Row]) -> Iterator[tuple[Row, dt.date, int, int]]:
        """Each row on each of its service days, with its start and end. Dated rows come last."""
        dates = [self.date + dt.timedelta(day) for day in range(len(self.nights))]
        for row in sorted(rows, key=lambda row: row.date is not None):
            arrival = row.arrival + DAY * (row.arrival < row.departure)
            for day, date in enumerate(dates):
                if runs_on(row, self.date if self.repeating else date):
                    shift = DAY * (day + (row.departure < self.start))
                    yield row, date, row.departure + shift, arrival + shift

    def daily(self, start: int, end: int) -> list[tuple[int, int]]:
        """Each time that a daily span comes round and can touch the plan. An end up to its start is on the next day."""
        end += DAY * (end <= start)
        return [(start + day * DAY, end + day * DAY) for day in range(-1, len(self.nights) + 3)]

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
    def yards(self) -> tuple[str, ...]:
        """The depots that have tracks. A repeating pattern has no shunting plan."""
        return () if self.repeating else tuple(dict.fromkeys(track.depot for track in self.tracks))

    @cached_property
    def station_by_name(self) -> dict[str, Station]:
        """Every station that any table names; one without a row of its own has the defaults."""
        names = [end for row in self.trains for end in (row.origin, row.destination)]
        names += [end for row in self.sections for end in (row.origin, row.destination)]
        names += [end for row in self.paths for end in (row.origin, row.destination)]
        names += [link.station for depot in self.depots for link in depot.links]
        names += [unit.location for unit in self.units]
        names += [target.location for target in self.targets]
        named = {name: Station(name) for name in dict.fromkeys(names) if not self.is_depot(name)}
        return named | {station.name: station for station in self.stations}

    @cached_property
    def routes(self) -> Routes:
        closures = [(row, self.span(row)) for row in self.closures]
        answers = [] if self.repeating else [(row, self.span(row)) for row in self.path_answers]
        return Routes(self.sections, self.depots, closures, answers)

    @cached_property
    def target_units(self) -> Counter[tuple[str, str]]:
        """Units wanted at the end by (place, type): the targets, or else the own stock at the start."""
        if self.targets:
            return Counter({(row.location, row.type): row.units for row in self.targets})
        borrowed = {row.unit for row in self.absences if row.kind == "borrowed"}
        return Counter((unit.location, unit.type) for unit in self.units if unit.name not in borrowed)

    @cached_property
    def outage_spans(self) -> dict[str, list[tuple[int, int]]]:
        """By unit, the half-open spans in which it starts no move, as it is out of service or away."""
        spans: dict[str, list[tuple[int, int]]] = {}
        for outage in self.outages:
            spans.setdefault(outage.unit, []).append(self.span(outage))
        for unit, presence in self.presence.items():
            spans.setdefault(unit, []).extend(spell[:2] for spell in presence.spells_away)
        return spans

    @cached_property
    def presence(self) -> dict[str, Presence]:
        """For each unit that is away at some time. Absences play no part in a repeating pattern."""
        own: dict[str, list[Absence]] = {}
        for row in () if self.repeating else self.absences:
            own.setdefault(row.unit, []).append(row)
        found = {unit: Presence.of(rows, self.date, self.start, self.days) for unit, rows in own.items()}
        return {unit: presence for unit, presence in found.items() if presence.spells_away}

    @cached_property
    def restrictions_by_unit(self) -> dict[str, list[Restriction]]:
        """Those that are not over. They play no part in a repeating pattern."""
        own: dict[str, list[Restriction]] = {}
        for row in () if self.repeating else self.restrictions:
            if (row.last_date or self.date) >= self.date:
                own.setdefault(row.unit, []).append(row)
        return own

    @cached_property
    def rescue_by_unit(self) -> dict[str, Rescue]:
        """Of several, the one that starts last counts. They play no part in a repeating pattern."""
        rows = () if self.repeating else sorted(self.rescues, key=self.rescue_span)
        return {row.unit: row for row in rows}

    @cached_property
    def waivers_by_unit(self) -> dict[str, list[tuple[int, Waiver]]]:
        """Each with its start on the plan's clock, in that order. They play no part in a repeating pattern."""
        timed = [(to_minute(self.date, row.start) if row.start else self.start, row) for row in self.waivers]
        by_unit: dict[str, list[tuple[int, Waiver]]] = {}
        for since, row in () if self.repeating else sorted(timed, key=lambda pair: pair[0]):
            by_unit.setdefault(row.unit, []).append((since, row))
        return by_unit

    def rescue_span(self, row: Rescue) -> tuple[int, int]:
        """When its run may start, on the plan's clock."""
        since = to_minute(self.date, row.start) if row.start else self.start
        return since, to_minute(self.date, row.end) if row.end else NEVER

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

    @cached_property
    def _packages_by_type(self) -> dict[str, dict[str, Package]]:
        rows = () if self.repeating else self.packages
        return {kind.name: {row.package: row for row in rows if row.type == kind.name} for kind in self.types}

    def packages_of(self, unit_type: str) -> dict[str, Package]:
        """By name. They play no part in a repeating pattern."""
        return self._packages_by_type.get(unit_type, {})

    @cached_property
    def package_counters(self) -> dict[tuple[str, str], UnitPackage]:
        """A unit that is at the works when the plan starts has had every package by the time that it is back."""
        counters = {(row.unit, row.package): row for row in self.unit_packages}
        for unit in self.units if self.packages else ():
            if (own := self.presence.get(unit.name)) and own.before and own.before.resets > 1:
                away = min(own.joins, self.end) - self.start
                for name in self.packages_of(unit.type):
                    counters[unit.name, name] = UnitPackage(unit.name, name, 0, -away)
        return counters

    def type_of(self, unit: str) -> UnitType:
        return self.type_by_name[self.unit_by_name[unit].type]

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

    def span(self, row: Outage | Closure | TrackClosure | PastInspection | PastWork | PathAnswer) -> tuple[int, int]:
        """The row's start and end on the plan's clock."""
        return to_minute(self.date, row.start), to_minute(self.date, row.end) if row.end else NEVER
