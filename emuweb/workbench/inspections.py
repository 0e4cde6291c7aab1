"""A plan's inspections by depot and night."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate

from scheduler import DAY, Depot, Report, Scenario, to_datetime

NOON = 12 * 60


@dataclass(frozen=True)
class Visit:
    unit: str
    level: int
    minute: int
    start: dt.datetime
    end: dt.datetime
    km: int  # since the last inspection, on going in


@dataclass(frozen=True)
class Calendar:
    """A night runs from noon to noon, so that the work before and after midnight is one shift's."""

    nights: list[tuple[dt.date, dt.date]]  # evening and morning
    depots: list[tuple[Depot, list[tuple[list[Visit], int]]]]  # a night's visits, and the most tracks in use at once


def _at_once(visits: list[Visit]) -> int:
    changes = sorted([(visit.start, 1) for visit in visits] + [(visit.end, -1) for visit in visits])
    return max(accumulate(change for _, change in changes), default=0)


def _visits(scenario: Scenario, report: Report) -> Iterator[tuple[str, Visit]]:
    for name, trace in report.units.items():
        for act, wear in zip(trace.activities, (trace.wear_at_start, *trace.wear_after), strict=False):
            if not act.is_move:
                span = to_datetime(scenario.date, act.start), to_datetime(scenario.date, act.end)
                yield act.origin, Visit(name, act.level, act.start, *span, wear[0].km)


def calendar(scenario: Scenario, report: Report) -> Calendar:
    """Every night of the plan, for the depots that inspect anything."""
    cells: dict[tuple[str, int], list[Visit]] = defaultdict(list)
    for depot, visit in sorted(_visits(scenario, report), key=lambda pair: (pair[1].minute, pair[1].unit)):
        cells[depot, (visit.minute - NOON) // DAY].append(visit)
    busy = {depot for depot, _ in cells}
    touched = [day for _, day in cells] + [(night - NOON) // DAY for night in scenario.nights]
    days = range(min(touched), max(touched) + 1)
    return Calendar(
        [(scenario.date + dt.timedelta(day), scenario.date + dt.timedelta(day + 1)) for day in days],
        [
            (depot, [(cells[depot.name, day], _at_once(cells[depot.name, day])) for day in days])
            for depot in scenario.depots
            if depot.name in busy
        ],
    )
