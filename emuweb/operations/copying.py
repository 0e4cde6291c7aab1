"""Every row of one database into another, of either kind."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from django.apps import apps
from django.core.management.color import no_style
from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.models import Model

BATCH = 100  # a row may hold a national plan


@contextmanager
def opened(path: Path) -> Iterator[str]:
    """A SQLite file, under an alias that Django's `using` takes."""
    alias = f"file:{path}"
    file = {"ENGINE": "django.db.backends.sqlite3", "NAME": path, "OPTIONS": {"init_command": "PRAGMA synchronous=OFF"}}
    connections.settings[alias] = connections.configure_settings({DEFAULT_DB_ALIAS: file})[DEFAULT_DB_ALIAS]
    try:
        yield alias
    finally:
        connections[alias].close()
        del connections[alias]
        del connections.settings[alias]


def copy_rows(*, source: str, target: str) -> None:
    """Replace the target's rows by the source's as of one moment, in one transaction."""
    models = [model for model in apps.get_models(include_auto_created=True) if not model._meta.proxy]
    writer = connections[target]
    with transaction.atomic(source), transaction.atomic(target), writer.cursor() as cursor:
        if connections[source].vendor == "postgresql":
            connections[source].cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        for statement in writer.ops.sql_flush(no_style(), [model._meta.db_table for model in models]):
            cursor.execute(statement)
        for model in models:  # in any order: foreign keys are checked at the commit
            _copy_table(model, source, target)
        for statement in writer.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(statement)


def _copy_table(model: type[Model], source: str, target: str) -> None:
    """In plain SQL, since saving a model would stamp it with the time of the copy."""
    writer = connections[target]
    fields = model._meta.local_concrete_fields
    columns = ", ".join(writer.ops.quote_name(str(field.column)) for field in fields)
    table, gaps = writer.ops.quote_name(model._meta.db_table), ", ".join(["%s"] * len(fields))
    rows = model._base_manager.using(source).order_by("pk").values_list(*(field.attname for field in fields))
    remaining = rows.iterator(BATCH)
    with writer.cursor() as cursor:
        while batch := list(islice(remaining, BATCH)):
            values = [[f.get_db_prep_save(v, writer) for f, v in zip(fields, row, strict=True)] for row in batch]
            cursor.executemany(f"INSERT INTO {table} ({columns}) VALUES ({gaps})", values)
