"""Plans a depot's night on its own."""

from __future__ import annotations

import datetime as dt
import time
from collections.abc import Callable
from dataclasses import replace

from scheduler.model import NEVER, DepotNight, Plan, to_minute
from scheduler.model.yard import steps_on
from scheduler.rules.shunting import Yard
from scheduler.validation import validate_night
from scheduler.yard.chores import Chore
from scheduler.yard.inheritance import inherit
from scheduler.yard.judging import passed, with_solutions
from scheduler.yard.planner import solve_yard
from scheduler.yard.problem import Call, Problem, Run

CHANGE = 700  # what a re-plan pays for each formation that it changes; a move costs 1000


def shunt(
    night: DepotNight,
    *,
    time_limit: float = 8.0,
    previous: Plan | None = None,
    now: int | None = None,
    seed: int = 0,
    stop: Callable[[], bool] | None = None,
) -> Plan:
    """A shunting plan that the validator has passed, with a bound on its moves. `unplaced` has what it leaves out.

    With `previous`, the steps before `now` stay, and so do the others unless there is a reason.
    """
    began = time.monotonic()
    depots = list(dict.fromkeys(visit.depot for visit in night.visits))
    solutions = []
    for number, depot in enumerate(depots, 1):
        problem = _problem(night, depot, now if previous and now is not None else -NEVER)
        steps = steps_on(previous.shunting, previous.date, night.date) if previous else ()
        inherit(problem, [step for step in steps if step.depot == depot])
        until = began + time_limit * number / len(depots)
        solutions.append(solve_yard(problem, seed, until, stop))
    plan = with_solutions(Plan(night.date, (), now=now if previous else None), solutions)
    plan, report = passed(plan, lambda plan: validate_night(night, plan, previous=previous))
    return replace(plan, kpis=report.kpis, seconds=round(time.monotonic() - began, 3))


def _problem(night: DepotNight, depot: str, now: int) -> Problem:
    def minute(moment: dt.datetime | None, otherwise: int) -> int:
        return to_minute(night.date, moment) if moment else otherwise

    calls = {}
    for visit in (visit for visit in night.visits if visit.depot == depot):
        name, start, end = visit.formation, minute(visit.arrival, 0), minute(visit.departure, 0)
        calls[name] = Call(
            name,
            Run("arrive", start, [start], [name]) if visit.arrival else None,
            Run("depart", end, [end], [name]) if visit.departure else None,
            ready=minute(visit.ready, -NEVER),
            track="" if visit.arrival else visit.track,
            position="" if visit.arrival else visit.position,
        )
    for task in (task for task in night.tasks if task.formation in calls):
        call = calls[task.formation]
        earliest = max(call.ready, minute(task.earliest, -NEVER))
        call.chores.append(Chore(call.unit, task.work, task.minutes, earliest, minute(task.latest, NEVER)))
    times = [time for call in calls.values() for time in (call.start, call.ready, call.end) if abs(time) < NEVER]
    yard = Yard(night, depot, {visit.formation: visit.cars for visit in night.visits})
    return Problem(yard, list(calls.values()), min(times, default=0), now, change_cost=CHANGE)
