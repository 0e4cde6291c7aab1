"""Backups. Whatever the database, a backup is one SQLite file, which any later release can migrate."""

import os
import shutil
import sqlite3
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

from django.conf import settings
from django.core.management import CommandError
from django.db import DEFAULT_DB_ALIAS, DatabaseError, connection
from django.utils import timezone
from django.utils.translation import gettext_noop

from emuweb.accounts.models import AuditEntry, User
from emuweb.operations import disks, schema
from emuweb.operations.copying import copy_rows, opened
from emuweb.operations.models import Worker
from emuweb.operations.workers import living_workers
from emuweb.planning.models import Run

PASSING = {"django_session", Worker._meta.db_table}  # true of a running installation only
COMPANIONS = ("-wal", "-shm", "-journal")  # files that SQLite keeps beside a database
PIPED = Path("-")
LONG_AGO = datetime(2000, 1, 1)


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
    embedded = connection.vendor == "sqlite"
    with _source(path) as source, _draft(_database_file().parent if embedded else settings.DATA_DIR) as draft:
        with draft.open("wb") as copy:
            shutil.copyfileobj(source, copy)
        _check(draft, name_of(path))
        with opened(draft) as alias:
            schema.migrate(alias)
            _release_runs(alias)
            AuditEntry.objects.using(alias).create(action=gettext_noop("restored"), subject=name_of(Path(path.name)))
            if not embedded:
                saved = _keep_present(replace)
                schema.migrate()
                copy_rows(source=alias, target=DEFAULT_DB_ALIAS)
                return saved
        _flush(draft)
        saved = _keep_present(replace)
        _swap_in(draft)
    return saved


def name_of(path: Path) -> str:
    return "standard input" if path == PIPED else str(path)


def _source(path: Path) -> BinaryIO:
    if path == PIPED:
        return sys.stdin.buffer
    if not path.is_file():
        raise CommandError(f"There is no file {path}.")
    try:
        return path.open("rb")
    except PermissionError:
        raise CommandError(
            f"This user may not read {path}. Give it on standard input instead: emuplan restore - < FILE"
        ) from None


def _release_runs(alias: str) -> None:
    """No worker holds a restored run, and its last sign of life is by another database's clock."""
    runs = Run.objects.using(alias)
    runs.filter(status=Run.Status.RUNNING).update(heartbeat_at=LONG_AGO)
    runs.filter(status=Run.Status.QUEUED).update(sent_at=None)


def _keep_present(replace: bool) -> Path | None:
    """Back up what is about to be replaced. Only a database that SQLite calls damaged is moved instead."""
    refusal = CommandError("This installation has data. Add --replace to overwrite it; it is backed up first.")
    try:
        if not is_in_use():
            return None
        if not replace:
            raise refusal
        if connection.vendor != "sqlite" and living_workers().exists():
            raise CommandError(f"The worker {living_workers()[0]} is using this database. Stop it first.")
        return back_up(label="before-restore")
    except (DatabaseError, sqlite3.DatabaseError) as error:
        if not disks.is_damaged(error):
            raise
        if not replace:
            raise refusal from None
        return _set_damaged_aside()


def _database_file(suffix: str = "") -> Path:
    return Path(f"{Path(connection.settings_dict['NAME']).resolve()}{suffix}")


def _swap_in(draft: Path) -> None:
    """A rename, which needs no room. The old database's log must not be applied to the new one."""
    connection.close()
    for suffix in COMPANIONS:
        _database_file(suffix).unlink(missing_ok=True)
    if os.geteuid() == 0:  # root may be restoring for the user who runs the server
        owner = (_database_file() if _database_file().exists() else _database_file().parent).stat()
        os.chown(draft, owner.st_uid, owner.st_gid)
    draft.replace(_database_file())


def _set_damaged_aside() -> Path:
    connection.close()
    saved = _dated("damaged")
    for suffix in ("", *COMPANIONS):
        if _database_file(suffix).exists():
            shutil.move(_database_file(suffix), f"{saved}{suffix}")
    return saved


def _dated(label: str, folder: Path | None = None) -> Path:
    folder = folder or settings.DATA_DIR / "backups"
    folder.mkdir(exist_ok=True)
    stem = f"{label}-{timezone.now():%Y%m%d-%H%M%S}"
    twins = len(list(folder.glob(f"{stem}*.sqlite3")))
    return folder / (f"{stem}-{twins + 1}.sqlite3" if twins else f"{stem}.sqlite3")


@contextmanager
def _draft(folder: Path) -> Iterator[Path]:
    try:
        with tempfile.TemporaryDirectory(prefix=".emuplan-", dir=folder) as scratch:
            draft = Path(scratch, "draft")
            draft.touch(mode=0o600)  # it holds the digests of passwords
            yield draft
    except (OSError, DatabaseError, sqlite3.Error) as error:
        if disks.is_full(error):
            full = f"The disk is full, so the work in {folder} was given up. Nothing was changed."
            raise CommandError(f"{full} Free some space and try again.") from error
        raise


def _seal(draft: Path) -> None:
    with closing(sqlite3.connect(draft, isolation_level=None)) as copy:
        copy.execute("PRAGMA journal_mode=DELETE")  # one file, with no companions
        for table in PASSING & {name for (name,) in copy.execute("SELECT name FROM sqlite_master")}:
            copy.execute(f"DELETE FROM {table}")
        copy.execute("VACUUM")
    _flush(draft)


def _flush(draft: Path) -> None:
    with draft.open("rb") as file:
        os.fsync(file.fileno())


def _check(draft: Path, name: str) -> None:
    try:
        with closing(sqlite3.connect(draft)) as copy:
            (verdict,) = copy.execute("PRAGMA integrity_check(1)").fetchone()
            copy.execute(f"SELECT 1 FROM django_migrations, {User._meta.db_table} LIMIT 1")
    except sqlite3.DatabaseError as error:
        if disks.is_full(error):
            raise
        verdict = str(error)
    if verdict != "ok":
        raise CommandError(f"{name} is not a whole backup of emuplan ({verdict}). Nothing was changed.")
