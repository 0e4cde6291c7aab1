"""How a database's tables stand to this release."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder

MIGRATION_LOCK = 0x656D75  # any number that all web servers share


def is_blank(alias: str = DEFAULT_DB_ALIAS) -> bool:
    return not MigrationRecorder(connections[alias]).applied_migrations()


def is_behind(alias: str = DEFAULT_DB_ALIAS) -> bool:
    """Whether migrations are due. A database that is ahead is refused: this release could damage it."""
    executor = MigrationExecutor(connections[alias])
    known = executor.loader.disk_migrations
    known_names = set(known).union(*(migration.replaces for migration in known.values()))
    for app, name in executor.loader.applied_migrations:
        if app in settings.APPS and (app, name) not in known_names:
            raise CommandError(f"The data comes from a later release of emuplan ({app}.{name}). Upgrade emuplan.")
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def migrate(alias: str = DEFAULT_DB_ALIAS) -> None:
    if is_behind(alias):
        call_command("migrate", database=alias, verbosity=0, interactive=False, skip_checks=True)


def require_current() -> None:
    if is_blank():
        raise CommandError(f"There is no installation here yet (data folder: {settings.DATA_DIR}). Check --data.")
    if is_behind():
        raise CommandError("The database is from an earlier release. Use that release, or start `emuplan serve` once.")


@contextmanager
def migration_lock() -> Iterator[None]:
    """Web servers that start together on PostgreSQL take turns."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
    try:
        yield
    finally:
        connection.close()  # which frees the lock
