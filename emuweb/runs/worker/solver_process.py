"""The solver as a process of its own, so that its crash or its appetite for memory never takes a worker down.

It reads a job from the first line of its input and writes one JSON message a line. A further line asks it
to stop; the end of its input means that the worker has died. It needs neither Django nor the database.
"""

from __future__ import annotations

import contextlib
import ctypes
import dataclasses
import datetime as dt
import functools
import json
import logging
import os
import signal
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import scheduler
from scheduler import dispatch, formats

OUT_OF_MEMORY = 3  # exit status
_PR_SET_PDEATHSIG = 1

Send = Callable[[dict[str, Any]], None]


def work(job: dict[str, Any], send: Send, stop: Callable[[], bool]) -> list[scheduler.Plan]:
    scenario = formats.scenario_from_json(job["scenario"])
    options = scheduler.Options(**job["options"])

    def report(step: scheduler.Progress) -> None:
        plan = step.plan and formats.plan_to_json(step.plan)
        about: dict[str, Any] = {"found_by": step.found_by or "", "proved_by": step.proved_by or ""}
        about["must_go"] = step.must_go
        if ended := step.round:
            about |= {"round": ended.number, "master_bound": ended.master_bound, "verdict": ended.verdict}
            about["part"] = ended.part
        send({"point": [step.seconds, step.objective, step.lower_bound], "plan": plan, "about": about})

    previous, source = (job[name] and formats.plan_from_json(job[name]) for name in ("previous", "source"))
    if job["kind"] == "alternatives":
        if job["now"] is not None:
            source = dispatch.up_to_the_clock(scenario, source, previous, job["now"], _ran(job))
        return scheduler.alternatives(scenario, source, options=options, previous=previous, stop=stop)
    if job["kind"] == "fixed_duties":
        return [dispatch.assign_fixed_duties(scenario, source, options, on_progress=report, stop=stop)]
    freeze: dict[str, Any] = {"previous": previous, "now": job["now"], "ran": _ran(job)}
    return [scheduler.solve(scenario, options, **freeze, on_progress=report, stop=stop)]


def recover(job: dict[str, Any], stop: Callable[[], bool]) -> list[dict[str, Any]]:
    scenario, previous = formats.scenario_from_json(job["scenario"]), formats.plan_from_json(job["previous"])
    options = scheduler.Options(**job["options"])
    timetabled = job["timetable"] and formats.scenario_from_json(job["timetable"])
    found = dispatch.recover(scenario, previous, job["now"], options, ran=_ran(job), stop=stop, timetabled=timetabled)
    return [
        {
            "way": option.way,
            "title": [option.title, option.title.zh],
            "details": [record.to_json() for record in option.records],
            "figures": dataclasses.asdict(option.figures),
            "tomorrow": [option.tomorrow, option.tomorrow.zh],
            "plan": formats.plan_to_json(option.plan),
        }
        for option in found
    ]


def shunt(job: dict[str, Any], stop: Callable[[], bool]) -> scheduler.Plan:
    night, previous = (
        formats.night_from_json(job["scenario"]),
        job["previous"] and formats.plan_from_json(job["previous"]),
    )
    limit = job["options"]["time_limit"]
    return dispatch.shunt(night, time_limit=limit, previous=previous, now=job["now"], stop=stop)


def _ran(job: dict[str, Any]) -> set[scheduler.TripKey] | None:
    return None if job["ran"] is None else {(train, dt.date.fromisoformat(date)) for train, date in job["ran"]}


class _Alarm(logging.Handler):
    """The planner outlives an error in its search and hands back its best plan. The dispatcher should know."""

    def __init__(self, send: Send) -> None:
        super().__init__(logging.ERROR)
        self.send = send

    def emit(self, record: logging.LogRecord) -> None:
        print(self.format(record), file=sys.stderr)
        self.send({"broke_off": "memory" if record.exc_info and record.exc_info[0] is MemoryError else "error"})


def _know_its_place(urgent: bool) -> None:
    if hasattr(os, "nice") and not urgent:
        os.nice(15)  # a re-plan that arrives takes the cores at once, and pages stay quick


def _giving_way_after_a_plan(send: Send, urgent: bool) -> Send:
    """On a busy host a process that gives way hardly runs, so it does that only once the worker has a plan to keep."""
    give_way = functools.cache(_know_its_place)

    def send_first(message: dict[str, Any]) -> None:
        send(message)
        if message.get("plan"):
            give_way(urgent)

    return send_first


def _be_first_to_end() -> None:
    if sys.platform == "linux":
        # The end of the input goes unnoticed while native code holds the interpreter; a signal does not.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        with contextlib.suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("800")


def _listen(stop: threading.Event) -> None:
    while os.read(sys.stdin.fileno(), 64):
        stop.set()
    os._exit(1)


def _private_output() -> Send:
    """Keeps the real output for messages. What a library prints goes to the log."""
    channel = os.fdopen(os.dup(sys.stdout.fileno()), "w", encoding="ascii")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    turn = threading.Lock()

    def send(message: dict[str, Any]) -> None:
        with turn:
            print(json.dumps(message), file=channel, flush=True)

    return send


def main() -> None:
    send = _private_output()
    job = json.loads(sys.stdin.buffer.readline())
    _be_first_to_end()
    if job["kind"] == "alternatives":  # it reports no plans on the way, and the plan that it varies is there already
        _know_its_place(job["urgent"])
    else:
        send = _giving_way_after_a_plan(send, job["urgent"])
    stop = threading.Event()
    threading.Thread(target=_listen, args=[stop], daemon=True).start()
    logging.getLogger("scheduler").addHandler(_Alarm(send))
    send({"listening": True})
    try:
        if job["kind"] == "recovery":
            send({"options": recover(job, stop.is_set)})
        elif job["kind"] == "night":
            send({"shunting": formats.plan_to_json(shunt(job, stop.is_set))})
        else:
            send({"results": [formats.plan_to_json(plan) for plan in work(job, send, stop.is_set)]})
    except scheduler.InputError as error:
        send({"refused": [[problem.in_language("en"), problem.in_language("zh")] for problem in error.problems]})
    except MemoryError:
        os._exit(OUT_OF_MEMORY)


if __name__ == "__main__":
    main()
