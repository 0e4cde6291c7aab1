"""The yard as the last stage of a plan. Where it fails, it tells the search for rosters what the depot can take."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

from scheduler.model import Plan, Scenario
from scheduler.planning.options import Options
from scheduler.validation import validate
from scheduler.validation.report import as_judged
from scheduler.yard.equal_units import with_exchanges
from scheduler.yard.lessons import stricter_scenario
from scheduler.yard.rostered import with_yard

SHARE, MOST_SECONDS, LEAST_SECONDS = 0.15, 6.0, 0.5  # for the yard
REPLAN_SECONDS = 1.5
FIRST_SHARE = 0.8  # of the time that is left, for each search
GAP = 0.001  # of a search whose bound is of no use
ROUNDS = 3  # of searches with what the yard has learnt

MakeRosters = Callable[[Scenario, Options], Plan | None]


def plan_with_yard(
    scenario: Scenario,
    previous: Plan | None,
    options: Options,
    stop: Callable[[], bool] | None,
    first: Callable[[Options], Plan],
    again: MakeRosters,
) -> Plan:
    """`first` makes the rosters that were asked for, and `again` those of a stricter scenario, if it can."""
    began = time.monotonic()
    seconds = min(SHARE * options.time_limit, MOST_SECONDS)
    may_retry = options.method != "greedy"

    def left() -> float:
        return options.time_limit - (time.monotonic() - began)

    def shunted(plan: Plan) -> Plan:
        most = min(seconds, left(), seconds if plan.now is None else REPLAN_SECONDS)
        plan = with_yard(scenario, plan, previous, time_limit=max(most, LEAST_SECONDS), seed=options.seed, stop=stop)
        until = time.monotonic() + min(most / 2, left()) * may_retry
        return with_exchanges(scenario, plan, previous, lambda: time.monotonic() >= until or bool(stop and stop()))

    best = last = shunted(
        first(replace(options, time_limit=options.time_limit * (FIRST_SHARE if may_retry else 1) - seconds))
    )
    stricter = scenario
    for _ in range(ROUNDS if may_retry else 0):
        if not last.unplaced or left() < 2 * LEAST_SECONDS or (stop and stop()):
            break
        learnt = stricter_scenario(stricter, last, validate(scenario, last, previous=previous))
        own = replace(options, time_limit=left() * FIRST_SHARE, gap=max(options.gap, GAP))
        if learnt == stricter or (rosters := again(learnt, own)) is None:
            break
        report = validate(scenario, replace(rosters, cost=None, lower_bound=None), previous=previous)
        if not report.valid or len(report.uncovered) > len(best.uncovered):
            break
        # The bound of a stricter scenario is none for the real one.
        bound = best.lower_bound and min(best.lower_bound, report.cost + report.change_cost)
        stricter, last = learnt, shunted(replace(as_judged(rosters, report), lower_bound=bound))
        best = min(best, last, key=_failings)
    return replace(best, seconds=round(time.monotonic() - began, 3))


def _failings(plan: Plan) -> tuple[int, int]:
    """No train is given up for the yard's sake: that is the dispatcher's to decide."""
    return len(plan.uncovered), len(plan.unplaced)
