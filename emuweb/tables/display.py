"""Rows and their differences as the cells of a table on a page."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from emuweb.tables.fields import ClockField, HoursField, WeekdaysField
from emuweb.tables.models import Row
from emuweb.tables.names import StopsField
from emuweb.tables.rows import Difference, Values, field_of


@dataclass(frozen=True)
class Column:
    name: str
    field: Any

    @property
    def label(self) -> str:
        return str(capfirst(self.field.verbose_name))

    @property
    def numeric(self) -> bool:
        return isinstance(self.field, models.IntegerField)

    def text(self, value: Any) -> str:
        if value is None:
            return ""
        if isinstance(self.field, ClockField | HoursField | WeekdaysField):
            return self.field.as_text(value)
        if isinstance(value, bool):
            return _("yes") if value else _("no")
        if isinstance(value, dt.datetime):
            return value.isoformat(" ", "minutes")
        if isinstance(self.field, StopsField):
            return ", ".join(self.field.names(value))
        if value == [] and self.field.null:
            return _("None at all")
        if isinstance(value, list):
            return ", ".join(value)
        return f"{value:,}" if isinstance(value, int) else str(dict(self.field.choices or ()).get(value, value))


@dataclass(frozen=True)
class Cell:
    text: str
    numeric: bool = False
    old: str | None = None  # what it held before a change


def columns_of(model: type[Row], without: tuple[str, ...] = ()) -> list[Column]:
    return [Column(name, field_of(model, name)) for name in model.COLUMNS if name not in without]


def columns_in_use(model: type[Row], rows: Sequence[Values], without: tuple[str, ...] = ()) -> list[Column]:
    """Without the rare columns that these rows leave at their defaults."""
    unused = (name for name in model.RARE if all(row[name] == field_of(model, name).get_default() for row in rows))
    return columns_of(model, without=(*without, *unused))


def cells(columns: list[Column], row: Values, before: Values | None = None) -> list[Cell]:
    changed = {column.name for column in columns if before and before[column.name] != row[column.name]}
    return [
        Cell(c.text(row[c.name]), c.numeric, c.text(before[c.name]) if before and c.name in changed else None)
        for c in columns
    ]


class Changes:
    """A difference as a sequence of lines that can be cut into pages: removed, then changed, then added."""

    def __init__(self, difference: Difference) -> None:
        self.difference = difference
        self.title = capfirst(difference.model._meta.verbose_name_plural)
        self.lines = list(self._lines())
        self.columns = columns_in_use(difference.model, difference.before + difference.after)
        if not difference.model.KEY:  # the settings: one wide row, of which only the changes are of interest
            self.columns = [
                c for c in self.columns if any(old[c.name] != new[c.name] for old, new in difference.changed)
            ]

    def _lines(self) -> Iterator[tuple[str, str, Values, Values | None]]:
        yield from (("error", _("removed"), row, None) for row in self.difference.removed)
        yield from (("warning", _("changed"), row, old) for old, row in self.difference.changed)
        yield from (("good", _("added"), row, None) for row in self.difference.added)

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, part: slice) -> list[tuple[str, str, list[Cell]]]:
        return [(tone, word, cells(self.columns, row, old)) for tone, word, row, old in self.lines[part]]
