"""Backups. Whatever the database, a backup is one SQLite file, which any later release can migrate."""

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from django.conf import settings
from django.core.management import CommandError
from django.db import DEFAULT_DB_ALIAS, DatabaseError, connection
from django.utils import timezone
from django.utils.translation import gettext_noop

from emuweb.accounts.audit import record
from emuweb.accounts.models import User
from emuweb.operations import schema
from emuweb.operations.copying import copy_rows, opened
from emuweb.operations.models import Worker
from emuweb.operations.workers import living_workers

PASSING = {"django_session", Worker._meta.db_table}  # true of a running installation only


def is_in_use() -> bool:
    return User._meta.db_table in connection.introspection.table_names() and User.objects.exists()


def back_up(path: Path | None = None, *, label: str = "emuplan") -> Path:
    """One consistent moment of the database. The file appears whole or not at all."""
    if connection.vendor != "sqlite" or schema.is_blank():
        schema.require_current()
    if path is None or path.is_dir():
        path = _dated(label, path)
    if path.exists():
        raise CommandError(f"{path} exists already. Choose another name.")
    if not path.parent.is_dir():
        raise CommandError(f"There is no folder {path.parent}.")
    with _draft(path.parent) as draft:
        if connection.vendor == "sqlite":
            connection.ensure_connection()
            with closing(sqlite3.connect(draft)) as copy:
                connection.connection.backup(copy)
        else:
            with opened(draft) as alias:
                schema.migrate(alias)
                copy_rows(source=DEFAULT_DB_ALIAS, target=alias)
        _seal(draft)
        draft.replace(path)
    return path


def restore(path: Path, *, replace: bool = False) -> Path | None:
    """Make the database equal to the backup, wholly or not at all. Returns where the replaced one is kept."""
    if not path.is_file():
        raise CommandError(f"There is no file {path}.")
    with _draft(settings.DATA_DIR) as draft:
        shutil.copyfile(path, draft)
        _check(draft, path)
        with opened(draft) as alias:
            schema.migrate(alias)
            saved = _make_way(replace)
            if connection.vendor == "sqlite":
                connection.ensure_connection()
                with closing(sqlite3.connect(draft)) as source:
                    source.backup(connection.connection)
            else:
                schema.migrate()
                copy_rows(source=alias, target=DEFAULT_DB_ALIAS)
    record(user=None, action=gettext_noop("restored"), subject=path.name)
    return saved


def _make_way(replace: bool) -> Path | None:
    refusal = CommandError("This installation has data. Add --replace to overwrite it; it is backed up first.")
    try:
        if not is_in_use():
            return None
        if not replace:
            raise refusal
        if connection.vendor != "sqlite" and living_workers().exists():
            raise CommandError(f"The worker {living_workers()[0]} is using this database. Stop it first.")
        return back_up(label="before-restore")
    except (DatabaseError, sqlite3.DatabaseError):
        if connection.vendor != "sqlite":
            raise
        if not replace:
            raise refusal from None
        return _set_damaged_aside()


def _set_damaged_aside() -> Path:
    connection.close()
    saved = _dated("damaged")
    for suffix in ("", "-wal", "-shm"):
        if (part := Path(f"{connection.settings_dict['NAME']}{suffix}")).exists():
            shutil.move(part, f"{saved}{suffix}")
    return saved


def _dated(label: str, folder: Path | None = None) -> Path:
    folder = folder or settings.DATA_DIR / "backups"
    folder.mkdir(exist_ok=True)
    stem = f"{label}-{timezone.now():%Y%m%d-%H%M%S}"
    twins = len(list(folder.glob(f"{stem}*.sqlite3")))
    return folder / (f"{stem}-{twins + 1}.sqlite3" if twins else f"{stem}.sqlite3")


@contextmanager
def _draft(folder: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix=".emuplan-", dir=folder) as scratch:
        draft = Path(scratch, "draft")
        draft.touch(mode=0o600)  # it holds the digests of passwords
        yield draft


def _seal(draft: Path) -> None:
    with closing(sqlite3.connect(draft, isolation_level=None)) as copy:
        copy.execute("PRAGMA journal_mode=DELETE")  # one file, with no companions
        for table in PASSING & {name for (name,) in copy.execute("SELECT name FROM sqlite_master")}:
            copy.execute(f"DELETE FROM {table}")
        copy.execute("VACUUM")
    with draft.open("rb") as file:
        os.fsync(file.fileno())


def _check(draft: Path, name: Path) -> None:
    try:
        with closing(sqlite3.connect(draft)) as copy:
            (verdict,) = copy.execute("PRAGMA integrity_check(1)").fetchone()
            copy.execute(f"SELECT 1 FROM django_migrations, {User._meta.db_table} LIMIT 1")
    except sqlite3.DatabaseError as error:
        verdict = str(error)
    if verdict != "ok":
        raise CommandError(f"{name} is not a whole backup of emuplan ({verdict}). Nothing was changed.")
