"""Writes of any number of rows in one statement each.

On SQLite, Django's own bulk methods send a statement for every 999 values, and `bulk_update` takes seconds for a
national fleet.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, models


def insert(rows: Sequence[models.Model]) -> None:
    if rows:
        fields = _fields(rows[0])
        columns, marks = ", ".join(_quote(field.column) for field in fields), ", ".join(["%s"] * len(fields))
        _run(f"INSERT INTO {_table(type(rows[0]))} ({columns}) VALUES ({marks})", _prepare(rows, fields))


def update(rows: Sequence[models.Model]) -> None:
    if rows:
        fields = _fields(rows[0])
        columns = ", ".join(f"{_quote(field.column)} = %s" for field in fields)
        _run(f"UPDATE {_table(type(rows[0]))} SET {columns} WHERE id = %s", _prepare(rows, [*fields, rows[0]._meta.pk]))


def delete(model: type[models.Model], ids: Iterable[int]) -> None:
    """Nothing cascades: the caller deletes what refers to these rows in the same transaction."""
    if keys := [[key] for key in ids]:
        _run(f"DELETE FROM {_table(model)} WHERE id = %s", keys)


def _fields(row: models.Model) -> list[Any]:
    return [field for field in row._meta.concrete_fields if not field.primary_key]


def _quote(name: str) -> str:
    return connections[DEFAULT_DB_ALIAS].ops.quote_name(name)


def _table(model: type[models.Model]) -> str:
    return _quote(model._meta.db_table)


def _prepare(rows: Sequence[models.Model], fields: list[Any]) -> list[list[Any]]:
    connection = connections[DEFAULT_DB_ALIAS]
    return [[field.get_db_prep_save(getattr(row, field.attname), connection) for field in fields] for row in rows]


def _run(statement: str, values: list[list[Any]]) -> None:
    with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
        cursor.executemany(statement, values)
