"""A worker's part in a run: claim it, watch the solver, write down what it finds."""

from __future__ import annotations

import logging
import os
import signal
import socket
import time
from collections.abc import Callable
from typing import Any, TypeVar

from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import F, Max
from django.db.models.functions import Now
from django.utils import timezone

from emuweb.planning.models import BestSoFar, Run, RunPoint
from emuweb.planning.models.snapshots import pack
from emuweb.runs.services import endings
from emuweb.runs.worker.solver import Solver, job_of
from emuweb.runs.worker.solver_process import OUT_OF_MEMORY
from scheduler import Text, formats

log = logging.getLogger(__name__)
T = TypeVar("T")

# All in seconds.
WRITE_EVERY = 0.3
HEARTBEAT_EVERY = 1.0
OVERRUN = 30.0  # past the time limit, before the solver is ended by force
STOP_GRACE = 5.0
DATABASE_PATIENCE = 120.0

DATABASE_GONE = (OperationalError, InterfaceError)
CRASHED = Text("The solver crashed.", "求解器意外退出。")
NO_MEMORY = Text("The solver ran out of memory, or was killed.", "求解器内存不足或被终止。")
OVERRAN = Text("The solver overran its time limit and was ended.", "求解器超出时限，已被终止。")


def execute(run_id: int) -> None:
    """Does nothing unless the run is waiting, so a message may come twice."""
    run = _patiently(lambda: claim(run_id))
    if run is None:
        return
    log.info("Run %s claimed, attempt %s", run.pk, run.attempt)
    attempt = _patiently(lambda: Attempt(run))
    solver = Solver(_patiently(lambda: job_of(run)))
    try:
        attempt.follow(solver)
    finally:
        status = solver.close()
    _patiently(lambda: attempt.conclude(status))


@transaction.atomic
def claim(run_id: int) -> Run | None:
    won = Run.objects.filter(pk=run_id, status=Run.Status.QUEUED).update(
        status=Run.Status.RUNNING,
        attempt=F("attempt") + 1,
        worker=f"{socket.gethostname()}:{os.getpid()}",
        started_at=timezone.now(),
        heartbeat_at=Now(),
    )
    return Run.objects.get(pk=run_id) if won else None


def _patiently(step: Callable[[], T]) -> T:
    give_up = time.monotonic() + DATABASE_PATIENCE
    while True:
        try:
            return step()
        except DATABASE_GONE:
            if time.monotonic() > give_up:
                raise
            _reconnect_later()
            time.sleep(0.5)


def _reconnect_later() -> None:
    log.warning("The database is away; trying again")
    connection.close()


class Attempt:
    """Holds what the solver has found until the database has taken it."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.to_beat = endings.best_so_far(run)
        self.points: list[dict[str, Any]] = []
        self.best: dict[str, Any] | None = None
        self.answer: dict[str, Any] | None = None
        self.troubles: list[Text] = []
        self.deadline = time.monotonic() + run.time_limit + OVERRUN
        self.overran = self.lost = False
        self.written = 0.0
        self.spent = run.points.aggregate(last=Max("seconds"))["last"] or 0.0  # by earlier attempts

    def follow(self, solver: Solver) -> None:
        while not (solver.ended or self.answer or self.lost or self.overran):
            for message in solver.messages(WRITE_EVERY):
                self._take(message)
            if time.monotonic() - self.written >= (WRITE_EVERY if self.points else HEARTBEAT_EVERY):
                try:
                    self._write()
                except DATABASE_GONE:
                    _reconnect_later()
            if self.run.stop_requested:
                solver.ask_to_stop()
                if self.run.objective is not None:
                    self.deadline = min(self.deadline, time.monotonic() + STOP_GRACE)
            self.overran = time.monotonic() > self.deadline

    def _take(self, message: dict[str, Any]) -> None:
        if message.keys() & {"results", "options", "shunting", "refused"}:
            self.answer = message
        elif "broke_off" in message:
            self.troubles.append(NO_MEMORY if message["broke_off"] == "memory" else CRASHED)
        elif "point" in message:
            # An earlier attempt may have got further than this one has so far.
            run, (seconds, objective, bound) = self.run, message["point"]
            about = message.get("about", {})
            if message["plan"] and (run.objective is None or objective <= run.objective):
                run.objective, self.best = objective, message["plan"]
            else:
                about.pop("found_by", None)
            if bound <= (run.lower_bound or 0):
                about.pop("proved_by", None)
            run.lower_bound = max(bound, run.lower_bound or 0)
            point = {"seconds": self.spent + seconds, "objective": run.objective, "lower_bound": run.lower_bound}
            self.points.append(point | about)

    def _write(self) -> None:
        self.written = time.monotonic()
        run, packed = self.run, self.best and pack(self.best)
        with transaction.atomic():
            mine = endings.held(run)
            if not mine.update(heartbeat_at=Now(), objective=run.objective, lower_bound=run.lower_bound):
                self.lost = True
                return
            RunPoint.objects.bulk_create(RunPoint(run=run, **point) for point in self.points)
            if packed:
                BestSoFar(run=run, packed=packed).save()
            run.stop_requested = mine.filter(stop_requested=True).exists()
        self.points, self.best = [], None

    def conclude(self, status: int) -> None:
        self._write()
        if self.lost:
            log.warning("Run %s has been taken over; this attempt ends", self.run.pk)
        elif self.answer and "results" in self.answer:
            plans = [formats.plan_from_json(plan) for plan in self.answer["results"]]
            endings.finish(self.run, plans, self.troubles, self.to_beat)
        elif self.answer and "options" in self.answer:
            endings.finish_recovery(self.run, self.answer["options"], self.troubles)
        elif self.answer and "shunting" in self.answer:
            endings.finish_night(self.run, formats.plan_from_json(self.answer["shunting"]), self.troubles)
        elif self.answer:
            endings.finish(self.run, remarks=[Text(*pair) for pair in self.answer["refused"]])
        elif self.overran:
            endings.finish(self.run, remarks=[] if self.run.stop_requested else [OVERRAN])
        else:
            log.error("The solver of run %s ended with status %s", self.run.pk, status)
            killed = status in (OUT_OF_MEMORY, -getattr(signal, "SIGKILL", 9))
            endings.after_crash(self.run, NO_MEMORY if killed else CRASHED)
