"""Keeps a search to its time limit, and passes a stop on to whatever is running."""

from __future__ import annotations

import ctypes
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

POLL_SECONDS = 0.02
GRACE_SECONDS = 1.0  # that a first plan may take after the halt
OVERTIME = 0.5  # seconds past the time limit that finishing may take


class Halted(Exception):
    """The time is up, or the caller has asked for a stop."""


class Done(Exception):
    """A search has closed its gap, or spent its time or its work."""


class Deadline:
    def __init__(self, seconds: float, stop: Callable[[], bool] | None = None) -> None:
        self.limit = seconds
        self.reserve = 0.0  # the seconds kept back for finishing the plan
        self.flag = ctypes.c_int(0)  # the compiled core reads it
        self._began, self._stop = time.monotonic(), stop
        self._halted_at = math.inf
        self._interrupt: Callable[[], None] | None = None
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._poll, daemon=True)

    def __enter__(self) -> Deadline:
        self._look()
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        self._thread.join()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def left(self) -> float:
        return self.limit - self.seconds

    @property
    def halted(self) -> bool:
        return bool(self.flag.value)

    def overdue(self) -> bool:
        return self.seconds > self._halted_at + GRACE_SECONDS

    def has_time_to_finish(self) -> bool:
        """Half of the reserve is left for judging the result."""
        return self.left > self.reserve / 2 - OVERTIME

    def check(self) -> None:
        if self.flag.value:
            raise Halted

    @contextmanager
    def interrupting(self, interrupt: Callable[[], None]) -> Iterator[None]:
        """Calls `interrupt` again and again once halted: CP-SAT loses a stop sent before its search starts."""
        self._interrupt = interrupt
        try:
            yield
        finally:
            self._interrupt = None

    def _look(self) -> None:
        if not self.halted and (self.left <= self.reserve or (self._stop and self._stop())):
            self._halted_at, self.flag.value = self.seconds, 1

    def _poll(self) -> None:
        while not self._over.wait(POLL_SECONDS):
            self._look()
            if self.halted and (interrupt := self._interrupt):
                interrupt()
