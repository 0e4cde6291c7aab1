"""Keeps the web server and the workers running, and takes them along when it stops."""

from __future__ import annotations

import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress

from django.conf import settings
from django.db import Error, connection

from emuweb.operations.workers import forget, worker_name

log = logging.getLogger(__name__)

GRACE = 3.0  # seconds for a child to end by itself; a run that is cut off is taken up again
LONGEST_PAUSE = 15.0


class Child:
    """One of `emuweb.operations.processes`. It leads a process group, so that its solver goes with it."""

    def __init__(self, *arguments: str, keep: tuple[int, ...] = ()) -> None:
        self.arguments, self.keep = arguments, keep
        self.process: subprocess.Popen[bytes] | None = None
        self.pid = 0
        self.started = self.due = self.pause = 0.0

    def tend(self) -> None:
        now = time.monotonic()
        if self.process is None:
            if now >= self.due:
                self._start()
        elif self.process.poll() is not None:
            log.error("A process ended and will be started again: %s (%s)", self.arguments[0], self.process.returncode)
            self.clear()
            # One that dies at once, again and again, must not eat the machine.
            self.pause = min(2 * self.pause + 0.2, LONGEST_PAUSE) if now - self.started < 5 else 0.0
            self.due = now + self.pause

    def _start(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "emuweb.operations.processes", *self.arguments],
            stdin=subprocess.PIPE,  # never written to: its end tells the child that the supervisor is gone
            pass_fds=self.keep,
            process_group=0,
            env=os.environ | {"EMUPLAN_DATA": str(settings.DATA_DIR)},
        )
        self.pid, self.started = self.process.pid, time.monotonic()

    def clear(self, deadline: float = 0.0) -> None:
        if self.process is None:
            return
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(max(0.0, deadline - time.monotonic()))
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.pid, signal.SIGKILL)
        self.process.communicate()
        self.process = None
        with suppress(Error):
            forget(name=worker_name(self.pid))
        connection.close()


class Supervisor:
    def __init__(self, children: list[Child]) -> None:
        self.children = children
        self.stopping = False

    def __enter__(self) -> Supervisor:
        if os.geteuid() == 0:
            log.warning("Running as root. An ordinary user is safer.")
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # respects nohup
                signal.signal(number, self._stop)
        return self

    def _stop(self, number: int, frame: object) -> None:
        self.stopping = True

    def run(self, until: Callable[[], bool] = lambda: False) -> bool:
        """True once `until()` holds; False when asked to stop."""
        while not self.stopping:
            for child in self.children:
                child.tend()
            if until():
                return True
            time.sleep(0.2)
        return False

    def __exit__(self, *error: object) -> None:
        for child in self.children:
            if child.process:
                child.process.terminate()
        deadline = time.monotonic() + GRACE
        for child in self.children:
            child.clear(deadline)
