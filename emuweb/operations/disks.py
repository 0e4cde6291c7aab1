"""Telling a full disk and a damaged database from other errors."""

import errno
import shutil
import sqlite3
from collections.abc import Iterator
from pathlib import Path

from django.conf import settings

POSTGRESQL_DISK_FULL = "53100"
NEXT_TO_NOTHING = 2**16  # bytes


def is_full(error: BaseException | None) -> bool:
    for cause in _chain(error):
        if isinstance(cause, OSError) and cause.errno in (errno.ENOSPC, errno.EDQUOT):
            return True
        if getattr(cause, "sqlstate", None) == POSTGRESQL_DISK_FULL or _sqlite_code(cause) == sqlite3.SQLITE_FULL:
            return True
        # With no room for the files beside the database, SQLite only says that it could not open or write them.
        if _sqlite_code(cause) in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN) and _no_room_for_database():
            return True
    return False


def is_damaged(error: BaseException) -> bool:
    return any(_sqlite_code(cause) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB) for cause in _chain(error))


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    """Django wraps the driver's error, and tidying up after it may raise another."""
    while error:
        yield error
        error = error.__cause__ or error.__context__


def _sqlite_code(error: BaseException) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF  # the higher bits only refine it


def _no_room_for_database() -> bool:
    folder = Path(str(settings.DATABASES["default"]["NAME"])).parent
    return folder.is_dir() and shutil.disk_usage(folder).free < NEXT_TO_NOTHING
