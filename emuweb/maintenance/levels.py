"""When each unit will reach the limit of a level above the routine one, if it goes on as it has."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from django.db.models import Avg

import scheduler
from emuweb.fleet.absences import absences_by_unit
from emuweb.fleet.limits import Usage, usages
from emuweb.fleet.models import Unit, UnitEvent
from emuweb.fleet.services import fleet_date
from scheduler import absence_on

HISTORY = dt.timedelta(28)


class HighLevelDue(NamedTuple):
    unit: str
    level: int
    date: dt.date  # the first day on which it would pass a limit
    km_left: int | None  # as at the fleet's date, or after the inspection that a plan in force has
    days_left: int | None
    booked: scheduler.Absence | None  # its next stay at the works for this level or a higher one, in time or not
    again: tuple[dt.date, ...]  # the later days on which it falls due, if it is done each time

    @property
    def is_overdue(self) -> bool:
        return min(self.km_left or 0, self.days_left or 0) < 0


def high_levels_due(
    *,
    until: dt.date,
    least: int = 3,
    daily_km: Mapping[str, int] = {},
    planned: Sequence[scheduler.PastInspection] = (),
) -> list[HighLevelDue]:
    """Soonest first. A unit runs its type's mean of the last four closed weeks, or else its type's `daily_km`.

    `planned` are the inspections that the stored counters do not allow for yet.
    """
    if not (first := fleet_date()):
        return []
    absences, due = absences_by_unit(), []
    units = list(Unit.objects.select_related("type").prefetch_related("levels", "type__levels"))
    paces = {**daily_km, **_mean_km(units, first)}
    for unit in units:
        own, pace = absences.get(unit.name, []), 0 if unit.reserve else paces.get(unit.type.name, 0)
        levels = usages(unit, unit.type, unit.type.levels.all(), unit.levels.all())
        for used in (used for used in levels if used.level >= least):
            done = [row.end.date() for row in planned if row.unit == unit.name and row.level >= used.level]
            used = used._replace(km=0, hours=0) if done else used
            if dates := tuple(_each_time(used, own, pace, max(done, default=first), until)):
                stays = (row for row in own if row.resets >= used.level and (row.last_date or first) >= first)
                km = used.max_km and used.max_km - used.km
                days = used.max_hours and int((used.max_hours - used.hours) // 24)
                booked = min(stays, key=lambda row: row.first_date, default=None)
                due.append(HighLevelDue(unit.name, used.level, dates[0], km, days, booked, dates[1:]))
    return sorted(due, key=lambda row: (row.date, row.unit, row.level))


def _each_time(
    used: Usage, own: list[scheduler.Absence], pace: float, first: dt.date, until: dt.date
) -> Iterator[dt.date]:
    while date := _reached(used, own, pace, first, until):
        yield date
        used, first = used._replace(km=0, hours=0), date + dt.timedelta(1)


def _mean_km(units: list[Unit], before: dt.date) -> dict[str, float]:
    closed = UnitEvent.objects.filter(kind=UnitEvent.Kind.CLOSED, date__gte=before - HISTORY)
    means = dict(closed.order_by().values_list("unit").annotate(mean=Avg("km_added")))
    by_type: dict[str, list[float]] = {}
    for unit in (unit for unit in units if unit.name in means and not unit.reserve):
        by_type.setdefault(unit.type.name, []).append(float(means[unit.name] or 0))
    return {kind: sum(own) / len(own) for kind, own in by_type.items()}


def _reached(used: Usage, own: list[scheduler.Absence], pace: float, first: dt.date, until: dt.date) -> dt.date | None:
    """A unit runs nothing at the works. On loan it is taken to run as it would at home."""
    km = float(used.km)
    for day in range((until - first).days + 1):
        date = first + dt.timedelta(day)
        away = absence_on(own, date)
        km += 0 if away and away.resets else pace
        if km > (used.max_km or km) or (used.max_hours and used.hours + 24 * (day + 1) > used.max_hours):
            return None if away and away.kind == "borrowed" else date
    return None
