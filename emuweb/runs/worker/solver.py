"""The worker's handle on a solver process."""

from __future__ import annotations

import contextlib
import json
import os
import queue
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

import scheduler
from emuweb.planning.models import Run, Snapshot

COMMAND = [sys.executable, "-P", "-m", "emuweb.runs.worker.solver_process"]


def job_of(run: Run) -> dict[str, Any]:
    previous = run.night.parent if run.kind == Run.Kind.NIGHT else run.previous
    return {
        "kind": run.kind,
        "urgent": run.queue == "urgent",
        "scenario": Snapshot.document(run.snapshot_id),
        "previous": Snapshot.document(previous.document_id) if previous and previous.document_id else None,
        "source": Snapshot.document(run.source.document_id) if run.source else None,
        "timetable": Snapshot.document(run.timetable_id) if run.timetable_id else None,
        "now": run.now,
        "ran": run.ran,
        "options": {"time_limit": run.time_limit, "gap": run.target_gap, "seed": run.seed, "method": run.method},
    }


def _environment() -> dict[str, str]:
    """The process must import the same code as this one, installed or not."""
    paths = [str(Path(scheduler.__file__).parents[1]), os.environ.get("PYTHONPATH", "")]
    return os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))}


class Solver:
    """Threads do the reading and writing, so that the worker never waits on a pipe and misses a heartbeat."""

    def __init__(self, job: dict[str, Any]) -> None:
        self._process = subprocess.Popen(COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=_environment())
        self._messages: queue.Queue[dict[str, Any] | None] = queue.Queue()
        self._listening = self._told_to_stop = False
        self.ended = False
        self._reader = threading.Thread(target=self._talk, args=[job], daemon=True)
        self._reader.start()

    def _talk(self, job: dict[str, Any]) -> None:
        assert self._process.stdout
        self._write(json.dumps(job))
        with contextlib.suppress(ValueError):  # half a line from a process that was killed
            for line in self._process.stdout:
                self._messages.put(json.loads(line))
        self._messages.put(None)

    def _write(self, line: str) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError):  # it has died, and the reader will say so
            self._process.stdin.write(line.encode() + b"\n")
            self._process.stdin.flush()

    def messages(self, wait: float) -> list[dict[str, Any]]:
        """All that has come, waiting at most `wait` seconds for the first."""
        found: list[dict[str, Any]] = []
        with contextlib.suppress(queue.Empty):
            while message := self._messages.get(timeout=0 if found else wait):
                self._listening = True
                found.append(message)
            self.ended = True
        return found

    def ask_to_stop(self) -> None:
        if self._listening and not self._told_to_stop:
            self._told_to_stop = True
            self._write("stop")

    def close(self) -> int:
        """Ends the process, if it has not ended, and returns its exit status."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(2 if self.ended else 0)
        self._process.kill()
        status = self._process.wait()
        self._reader.join(1)
        for pipe in filter(None, [self._process.stdin, None if self._reader.is_alive() else self._process.stdout]):
            with contextlib.suppress(OSError):
                pipe.close()
        return status
