"""Whole tables as plain values: read them, compare them with what is wanted, and make them so."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import ProhibitNullCharactersValidator
from django.db import models

from emuweb.tables import bulk
from emuweb.tables.models import Row

Values = dict[str, Any]


@dataclasses.dataclass(frozen=True)
class Difference:
    """What it takes to turn one table into another."""

    model: type[Row]
    added: list[Values]
    changed: list[tuple[Values, Values]]  # before, after
    removed: list[Values]
    same: int

    def __bool__(self) -> bool:
        return bool(self.added or self.changed or self.removed)

    @property
    def is_emptied(self) -> bool:
        """Whether no row that is stored now stays."""
        return bool(self.removed) and not (self.same or self.changed)

    @property
    def before(self) -> list[Values]:
        return [old for old, _ in self.changed] + self.removed

    @property
    def after(self) -> list[Values]:
        return [new for _, new in self.changed] + self.added


def field_of(model: type[models.Model], name: str) -> Any:
    return model._meta.get_field(name)


def path_of(model: type[models.Model], name: str) -> str:
    """How a query gets at a column's value."""
    return f"{name}__name" if field_of(model, name).is_relation else name


def key_of(model: type[Row], values: Mapping[str, Any]) -> tuple[Any, ...]:
    return tuple(_frozen(values[name]) for name in model.KEY)


def _frozen(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value


def values_of(record: Any) -> Values:
    """One of the planner's records as a row."""
    return {field.name: _plain(getattr(record, field.name)) for field in dataclasses.fields(record)}


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [values_of(item) if dataclasses.is_dataclass(item) else item for item in value]
    return value


def records(kind: type[Any], rows: Iterable[Values]) -> tuple[Any, ...]:
    """Rows as the planner's records."""
    names = [field.name for field in dataclasses.fields(kind)]
    return tuple(kind(**{name: _frozen(row[name]) for name in names}) for row in rows)


def read(model: type[Row], **filters: Any) -> dict[int, Values]:
    """The rows by id, in the order in which they were stored."""
    paths = [path_of(model, name) for name in model.COLUMNS]
    found = model._default_manager.filter(**filters).order_by("pk").values_list("pk", *paths)
    return {key: dict(zip(model.COLUMNS, values, strict=True)) for key, *values in found}


def compare(model: type[Row], before: Iterable[Values], after: Iterable[Values]) -> Difference:
    old = {key_of(model, row): row for row in before}
    new = {key_of(model, row): {name: row[name] for name in model.COLUMNS} for row in after}
    changed = [(old[key], row) for key, row in new.items() if key in old and old[key] != row]
    added = [row for key, row in new.items() if key not in old]
    removed = [row for key, row in old.items() if key not in new]
    return Difference(model, added, changed, removed, same=len(new) - len(added) - len(changed))


def write(tables: Mapping[type[Row], Iterable[Values]]) -> list[Difference]:
    """Make the tables hold just these rows; those that stay keep their ids. Give a table after those it refers to."""
    stored = {model: read(model) for model in tables}  # first, while every reference still leads somewhere
    return [_write(model, stored[model], wanted) for model, wanted in tables.items()]


def _write(model: type[Row], stored: dict[int, Values], wanted: Iterable[Values]) -> Difference:
    difference = compare(model, stored.values(), wanted)
    ids = {key_of(model, row): key for key, row in stored.items()}
    related = {
        name: dict(field.related_model._base_manager.values_list("name", "pk"))
        for name in model.COLUMNS
        if (field := field_of(model, name)).is_relation and difference.after
    }

    def instance(row: Values) -> Row:
        references = {f"{name}_id": found[row[name]] for name, found in related.items()}
        plain = {name: value for name, value in row.items() if name not in related}
        return model(**plain, **references, **{"pk": ids.get(key_of(model, row))})

    bulk.delete(model, (ids[key_of(model, row)] for row in difference.removed))
    bulk.update([instance(row) for _, row in difference.changed])
    bulk.insert([instance(row) for row in difference.added])
    return difference


def unfit(model: type[Row], rows: Iterable[Values]) -> list[tuple[Values, str, str]]:
    """Values that a column cannot hold, as (row, column, cause)."""
    fields = [field for name in model.COLUMNS if not (field := field_of(model, name)).is_relation]
    no_nulls, found = ProhibitNullCharactersValidator(), []
    for row in rows:
        for field in fields:
            try:
                field.run_validators(row[field.name])
                no_nulls(row[field.name])
            except ValidationError as error:
                found.append((row, field.name, " ".join(error.messages)))
    return found
