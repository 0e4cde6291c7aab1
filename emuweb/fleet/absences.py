"""Who is away and when, and what a late change to an absence means for the days that are closed."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import takewhile
from typing import Any

from django.dispatch import receiver

import scheduler
from emuweb.fleet.counters import counters_of
from emuweb.fleet.models import Absence, FleetDate, Unit, UnitEvent
from emuweb.network.models import Settings
from emuweb.tables import rows
from emuweb.tables.signals import edit_begins
from scheduler import DAY, absence_on

Own = Sequence[scheduler.Absence]


def absences_by_unit() -> dict[str, list[scheduler.Absence]]:
    found = defaultdict(list)
    for row in rows.records(scheduler.Absence, rows.read(Absence).values()):
        found[row.unit].append(row)
    return dict(found)


def days_away(*, first: dt.date, last: dt.date) -> dict[str, dict[dt.date, scheduler.Absence]]:
    """By unit and day, what keeps it out of the fleet. For a borrowed unit those are the days outside its loans."""
    dates = [first + dt.timedelta(day) for day in range((last - first).days + 1)]
    found = {
        unit: {date: row for date in dates if (row := absence_on(own, date))}
        for unit, own in absences_by_unit().items()
    }
    return {unit: days for unit, days in found.items() if days}


@receiver(edit_begins)
def follow_changes(**_signal: Any) -> Callable[[], None] | None:
    before = absences_by_unit()
    if not before:
        return None
    dated = FleetDate.objects.values_list("date", flat=True)
    date = dated.first()

    def follow() -> None:
        after = absences_by_unit()
        changed = [name for name, own in before.items() if own != after.get(name)]
        for unit in Unit.objects.filter(name__in=changed) if date and date == dated.first() else ():
            assert date
            _bring_back_from_the_works(unit, before[unit.name], after.get(unit.name, ()), date)
            _count_days_not_away(unit, before[unit.name], after.get(unit.name, ()))

    return follow


def _bring_back_from_the_works(unit: Unit, before: Own, after: Own, date: dt.date) -> None:
    """Closing the last day at the works resets the counters. If that day is closed already, it is done here."""
    running = [row for row in before if row.resets and row.first_date < date and row.holds_on(date)]
    for row in after:
        last = row.last_date
        if last and last < date and any(old.holds_on(last) for old in running):
            for counter in (counter for counter in counters_of(unit) if counter.level <= row.resets):
                counter.row.km, counter.row.minutes = 0, DAY * ((date - last).days - 1) * (counter.level > 1)
                counter.save()


def _count_days_not_away(unit: Unit, before: Own, after: Own) -> None:
    """The routine hours stood still on the days that were closed as away. If it was not, they ran after all."""
    days = UnitEvent.objects.filter(unit=unit.name, kind__in=(UnitEvent.Kind.CLOSED, UnitEvent.Kind.AWAY))
    for day in list(takewhile(lambda day: day.kind == UnitEvent.Kind.AWAY, days)):
        if day.date and absence_on(before, day.date) and not absence_on(after, day.date):
            unit.minutes += DAY * (Settings.current().clock == "elapsed")
            unit.save(update_fields=["minutes"])
            UnitEvent.objects.filter(pk=day.pk).update(kind=UnitEvent.Kind.CLOSED, note="")
