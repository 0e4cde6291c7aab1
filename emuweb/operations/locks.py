"""Locks in the data folder. The system frees them when a process dies, so none is ever stale."""

import fcntl
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from django.conf import settings
from django.core.management import CommandError
from django.db import connection


@contextmanager
def _locked(name: str, how: int, refusal: str) -> Iterator[None]:
    with (settings.DATA_DIR / name).open("a") as file:
        try:
            fcntl.flock(file, how | fcntl.LOCK_NB)
        except BlockingIOError:
            raise CommandError(refusal.format(settings.DATA_DIR)) from None
        yield


def working() -> AbstractContextManager[None]:
    return _locked("in-use.lock", fcntl.LOCK_SH, "A restore is running in {}. Start again when it has ended.")


@contextmanager
def serving() -> Iterator[None]:
    """PostgreSQL may have several web servers; an embedded database has one, which migrates it."""
    only = _locked("serve.lock", fcntl.LOCK_EX, "Another emuplan is serving {}. Stop it, or choose another --data.")
    with working(), only if connection.vendor == "sqlite" else nullcontext():
        yield


def alone() -> AbstractContextManager[None]:
    return _locked("in-use.lock", fcntl.LOCK_EX, "emuplan is running on {}. Stop it first.")
