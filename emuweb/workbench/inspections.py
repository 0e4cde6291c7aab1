"""A plan's inspections by depot, night and shift, from the validator's account of the workshops."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from scheduler import DAY, Depot, Report, Scenario, to_datetime

NOON = 12 * 60


@dataclass(frozen=True)
class Visit:
    unit: str
    level: int
    minute: int
    start: dt.datetime
    end: dt.datetime
    km: int | None  # since the last inspection, on going in; None if it began before the plan


@dataclass(frozen=True)
class Batch:
    """The inspections of one shift, or those of one night that lie in no shift."""

    visits: list[Visit]
    peak: int  # the most under inspection at once: cars where the depot gives `track_cars`, else units
    room: int | None
    shift: tuple[dt.datetime, dt.datetime] | None = None
    units: int | None = None  # the most that the shift makes

    @property
    def over(self) -> bool:
        too_many = self.units is not None and len(self.visits) > self.units
        return too_many or (self.room is not None and self.peak > self.room)


@dataclass(frozen=True)
class Calendar:
    """A night runs from noon to noon, so that the work before and after midnight stays together."""

    nights: list[tuple[dt.date, dt.date]]  # evening and morning
    depots: list[tuple[Depot, list[list[Batch]]]]  # by night


def _visits(scenario: Scenario, report: Report) -> Iterator[Visit]:
    for past in scenario.past_inspections:
        yield Visit(past.unit, past.level, scenario.span(past)[0], past.start, past.end, None)
    for name, trace in report.units.items():
        for act, wear in zip(trace.activities, (trace.wear_at_start, *trace.wear_after), strict=False):
            if act.is_inspection:
                span = to_datetime(scenario.date, act.start), to_datetime(scenario.date, act.end)
                yield Visit(name, act.level, act.start, *span, wear[0].km)


def _batches(
    scenario: Scenario, report: Report, depot: str, visits: dict[tuple[str, int], Visit]
) -> Iterator[tuple[int, Batch]]:
    """Each with its night. A shift belongs to the night that holds its middle."""
    workshop = report.workshops[depot]

    def contents(bookings: list[Any]) -> tuple[list[Visit], int]:
        found = (visits[row.unit, row.start] for row in bookings)
        peak = max((load for _, load in workshop.load(bookings)), default=0)
        return sorted(found, key=lambda visit: (visit.minute, visit.unit)), peak

    for shift in workshop.shifts:
        if shift.bookings:
            span = to_datetime(scenario.date, shift.start), to_datetime(scenario.date, shift.end)
            night = ((shift.start + shift.end) // 2 - NOON) // DAY
            yield night, Batch(*contents(shift.bookings), shift.room, span, shift.units)
    in_shifts = {booking for shift in workshop.shifts for booking in shift.bookings}
    others = defaultdict(list)
    for booking in workshop.bookings:
        if booking not in in_shifts:
            others[(booking.start - NOON) // DAY].append(booking)
    yield from ((night, Batch(*contents(bookings), workshop.room)) for night, bookings in others.items())


def calendar(scenario: Scenario, report: Report) -> Calendar:
    """Every night of the plan, for the depots that inspect anything."""
    visits = {(visit.unit, visit.minute): visit for visit in _visits(scenario, report)}
    cells: dict[tuple[str, int], list[Batch]] = defaultdict(list)
    for depot in report.workshops:
        for night, batch in _batches(scenario, report, depot, visits):
            cells[depot, night].append(batch)
    busy = {depot for depot, _ in cells}
    touched = [day for _, day in cells] + [(night - NOON) // DAY for night in scenario.nights]
    days = range(min(touched), max(touched) + 1)
    return Calendar(
        [(scenario.date + dt.timedelta(day), scenario.date + dt.timedelta(day + 1)) for day in days],
        [(depot, [cells[depot.name, day] for day in days]) for depot in scenario.depots if depot.name in busy],
    )


def track_use(scenario: Scenario, report: Report) -> list[dict[str, Any]]:
    """For the chart: the load and the shifts of each workshop that has shifts, or work and a limit."""
    return [
        {
            "depot": depot,
            "inCars": bool(scenario.depot_by_name[depot].track_cars),
            "room": workshop.room,
            "load": workshop.load(),
            "shifts": [
                {"start": row.start, "end": row.end, "room": row.room, "units": row.units, "made": len(row.bookings)}
                for row in workshop.shifts
            ],
        }
        for depot, workshop in report.workshops.items()
        if not scenario.repeating and (workshop.shifts or (workshop.bookings and workshop.room is not None))
    ]
