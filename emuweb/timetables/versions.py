"""Which version holds on a date, and what is in it.

A date has up to three layers. Its own timetable takes the place of the standing one, and the daily order amends
whichever of the two holds.
"""

from __future__ import annotations

import copy
import datetime as dt
from collections.abc import Iterable
from typing import Any, NamedTuple

from django.apps import apps
from django.db.models import Q

from emuweb.tables import rows
from emuweb.tables.names import columns_naming
from emuweb.tables.rows import Values
from emuweb.timetables.amendments import ENTRIES, Amendments, Content, amendments_for
from emuweb.timetables.models import Entry, NewName, Timetable, Train


class Layers(NamedTuple):
    """The versions in force for one date."""

    standing: Timetable | None
    own: Timetable | None
    order: Timetable | None

    @property
    def base(self) -> Timetable | None:
        return self.own or self.standing

    @property
    def top(self) -> Timetable | None:
        """What holds. An order with no timetable beneath it waits for one."""
        return self.base and (self.order or self.base)


def layers_on(date: dt.date) -> Layers:
    return _layers_by_day(date, 1)[date]


def layers_without(timetable: Timetable) -> Layers:
    """What would be in force on its date if this version were withdrawn."""
    return _layers_by_day(timetable.date, 1, without=timetable)[timetable.date]


def _layers_by_day(date: dt.date, days: int, without: Timetable | None = None) -> dict[dt.date, Layers]:
    dates = [date + dt.timedelta(day) for day in range(days)]
    wanted = Q(date__in=dates) | Q(daily=True, date__lt=date)
    found = [row for row in Timetable.objects.filter(wanted, in_force=True) if row != without]
    dated = {(row.date, row.ordered): row for row in found if not row.daily}

    def layers(day: dt.date) -> Layers:
        standing = next((row for row in found if row.daily and row.date <= day), None)
        return Layers(standing, dated.get((day, False)), dated.get((day, True)))

    return {day: layers(day) for day in dates}


def timetables_in_force(*, date: dt.date, days: int = 1, orders: bool = True) -> dict[dt.date, Timetable]:
    """By day, the version that holds, or without `orders` the one beneath its order. Days with none are left out."""
    chosen = {day: layers.top if orders else layers.base for day, layers in _layers_by_day(date, days).items()}
    return {day: timetable for day, timetable in chosen.items() if timetable}


def timetable_in_force(date: dt.date) -> Timetable | None:
    return layers_on(date).top


def has_timetable(date: dt.date) -> bool:
    return timetable_in_force(date) is not None


def timetable_dates() -> list[dt.date]:
    """The dates with a timetable or an order of their own, and those on which a daily one begins."""
    in_force = Timetable.objects.filter(in_force=True)
    dates = set(in_force.filter(ordered=False).values_list("date", flat=True))
    if first := in_force.filter(daily=True).last():
        dates.update(in_force.filter(date__gte=first.date).values_list("date", flat=True))
    return sorted(dates)


def entries_of(timetable: Timetable | None, model: type[Entry]) -> list[Values]:
    """As they were stored, with the names that places and types had then."""
    return list(rows.read(model, timetable=timetable).values()) if timetable else []


def trains_of(timetable: Timetable | None) -> list[Values]:
    return entries_of(timetable, Train)


def content_of(timetable: Timetable | None) -> Content:
    """With the names that places and types have now."""
    content = {model: entries_of(timetable, model) for model in ENTRIES}
    for name in NewName.objects.filter(last_version__gte=timetable.pk) if timetable else ():
        rename_among(((model, row) for model, entries in content.items() for row in entries), name)
    return content


def amendments_of(order: Timetable | None) -> Amendments:
    """Unlike a version's rows, they are rewritten when something that they name is renamed."""
    if order is None:
        return {}
    if order.amendments is None:  # an earlier release stored only the result
        base = content_of(order.base)
        return amendments_for(base=base, held=base, wanted=content_of(order), date=order.date, earlier={})
    return copy.deepcopy(order.amendments)


def rename_among(entries: Iterable[tuple[type[Entry], Values]], name: NewName) -> None:
    """In these rows, or parts of rows."""
    kind: Any = apps.get_model(name.kind)
    columns = {model: columns_naming(kind, model) for model in ENTRIES}
    for model, row in entries:
        for column in (column for column in columns[model] if column.name in row):
            row[column.name] = column.replaced(row[column.name], name.old, name.new)


def names_among(entries: Iterable[tuple[type[Entry], Values]], kind: Any) -> set[str]:
    """The places, or the types, that these rows or parts of rows need."""
    columns = {model: [column for column in columns_naming(kind, model) if column.editable] for model in ENTRIES}
    return {name for model, row in entries for column in columns[model] for name in column.names(row.get(column.name))}


def holds_just(timetable: Timetable, content: Content) -> bool:
    return not any(rows.compare(model, entries_of(timetable, model), content[model]) for model in ENTRIES)


def predecessor(timetable: Timetable) -> Timetable | None:
    """The version that this one replaced, or for a first version the timetable that it takes over from."""
    if found := timetable.replaces or timetable.base or timetable.layer().filter(number__lt=timetable.number).first():
        return found
    eve = layers_on(timetable.date - dt.timedelta(1))
    return (eve.standing if timetable.daily else layers_on(timetable.date).standing) or eve.base


def difference(*, old: Timetable | None, new: Timetable, model: type[Entry] = Train) -> rows.Difference:
    return rows.compare(model, entries_of(old, model), entries_of(new, model))
