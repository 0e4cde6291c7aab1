"""The stored rows that follow a train when it gets another number."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

from emuweb.fleet.models import Precedent
from emuweb.fleet.services import fleet_date
from emuweb.tables.services import editing
from emuweb.tables.signals import Rename
from emuweb.timetables.amendments import ENTRIES
from emuweb.timetables.models import Entry, Pin, RunNumber, Timetable, Train
from emuweb.timetables.restricted_trains import renumber
from emuweb.timetables.versions import amendments_of, layers_on


def days_of(timetable: Timetable, entry: Entry) -> Callable[[dt.date], bool]:
    """Whether this row of the timetable is the one that runs on a date."""
    orders = Timetable.objects.filter(ordered=True, in_force=True, base=timetable)
    amendments = {order.date: amendments_of(order).get(ENTRIES[type(entry)], {}).get(entry.name) for order in orders}
    extra = {date for date, amendment in amendments.items() if amendment and amendment["extra"]}

    @cache
    def holds(date: dt.date) -> bool:
        found = layers_on(date).top if timetable.ordered else layers_on(date).base
        is_its_day = found is not None and (found.date, found.daily) == (timetable.date, timetable.daily)
        return is_its_day and (entry.runs_on(date) or date in extra)

    return holds


@contextmanager
def renumbering(rename: Rename | None, timetable: Timetable) -> Iterator[None]:
    """An edit of the timetable, in which a train or path may get another number."""
    with editing(rename):
        if rename and not timetable.ordered:
            _in_orders(rename, timetable)
        yield
        if rename and rename.kind == Train.NAMED_AS:
            _in_pins_and_precedents(rename)
        if rename:
            _in_run_numbers(rename)


def _in_orders(rename: Rename, timetable: Timetable) -> None:
    """Earlier versions of an order follow too, so that each can still be undone or put back."""
    table = next(table for model, table in ENTRIES.items() if rename.kind == model.NAMED_AS)
    for order in Timetable.objects.filter(ordered=True, date__gte=timetable.date):
        if rename.on(order.date) and rename.old in (amendments := amendments_of(order)).get(table, {}):
            amendments[table][rename.new] = amendments[table].pop(rename.old)
            Timetable.objects.filter(pk=order.pk).update(amendments=amendments)


def _in_run_numbers(rename: Rename) -> None:
    """The old rows stay for the papers of plans that have the old number."""
    for row in RunNumber.objects.filter(train=rename.old):
        RunNumber.objects.get_or_create({"before": row.before, "after": row.after}, train=rename.new, date=row.date)


def _in_pins_and_precedents(rename: Rename) -> None:
    still_runs = Train.objects.filter(name=rename.old, timetable__in_force=True).exists()
    renumber(rename.old, rename.new, keep_old=still_runs)
    for pin in Pin.objects.filter(train=rename.old):
        if pin.date is None or rename.on(pin.date):
            Pin.objects.get_or_create(train=rename.new, unit=pin.unit, date=pin.date)
            if pin.date or not still_runs:
                pin.delete()
    if (date := fleet_date()) and rename.on(date):
        Precedent.objects.filter(train=rename.new).delete()
        Precedent.objects.filter(train=rename.old).update(train=rename.new)
        Precedent.objects.filter(next_train=rename.old).update(next_train=rename.new)
