"""One call from a scenario to a validated plan."""

from __future__ import annotations

import logging
from collections.abc import Callable, Collection

from scheduler.errors import InputError, Problem
from scheduler.freeze import freeze
from scheduler.plan import Plan
from scheduler.scenario import Scenario, TripKey
from scheduler.solver import greedy
from scheduler.solver.frozen_part import plain_bound
from scheduler.solver.options import METHODS, Options, Progress
from scheduler.solver.patching import is_large, patch
from scheduler.solver.record import Record
from scheduler.solver.rolling import is_long, roll_through
from scheduler.solver.rounds import network_for, search
from scheduler.solver.ties import settle_ties
from scheduler.solver.watch import Halted, Watch
from scheduler.starts import Starts
from scheduler.text import Text

log = logging.getLogger(__name__)


def solve(
    scenario: Scenario,
    options: Options = Options(),  # noqa: B008 - it is frozen
    *,
    previous: Plan | None = None,
    now: int | None = None,
    ran: Collection[TripKey] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Plan:
    """The best valid plan found within the options' limits, with a lower bound.

    With `previous` it re-plans: what began before `now`, or the trains in `ran`, stay as they were.
    `stop` is polled from another thread; once it returns true, the best plan so far comes back.
    """
    _check_request(scenario, options, previous, now)
    if previous and now is None:
        now = scenario.start
    with Watch(options.time_limit, stop) as watch:
        frozen = freeze(scenario, previous, now, ran) if previous and now is not None else None
        record = Record(Starts(scenario, frozen, now), watch, previous, now, on_progress)
        record.prove(plain_bound(record.starts))
        if previous:
            _offer_previous(record, previous)
        if not record.undisturbed:
            record.offer(greedy.rosters(record.starts, watch.overdue))
        watch.reserve = min(0.25 * options.time_limit, 2 * watch.seconds)  # finishing scales like starting
        try:
            _search(record, options)
        except Halted:
            pass
        except Exception:
            if record.report is None:
                raise
            log.exception("The search failed; its best plan so far is kept")
        if record.report is None:
            raise _no_valid_plan(record)
        if options.method != "greedy":
            settle_ties(record)
        return record.plan()


def _search(record: Record, options: Options) -> None:
    if options.method == "greedy":
        return
    record.watch.check()
    if options.method == "pool":
        from scheduler.solver.pool import search_pool

        search_pool(*network_for(record), record, options)
        return
    if is_large(record):
        options = patch(record, options)
    elif is_long(record):
        options = roll_through(record, options)
    search(record, options)


def _offer_previous(record: Record, previous: Plan) -> None:
    """The previous plan, less any trains that no longer run, may still hold."""
    if record.offer(record.after_facts(record.to_come)) and record.report and record.scenario.costs.change:
        record.undisturbed = previous.cost in (None, record.report.cost) and not record.report.changed


def _check_request(scenario: Scenario, options: Options, previous: Plan | None, now: int | None) -> None:
    if options.method not in METHODS:
        known = ", ".join(METHODS)
        cause = Text(
            f"There is no method {options.method!r}; use {known}", f"没有 {options.method!r} 方法，可用：{known}"
        )
        raise InputError(Problem(cause))
    if scenario.repeating and (previous or now is not None):
        cause = Text(
            "A repeating horizon has no dates, so it cannot be re-planned", "循环周期没有具体日期，不能调整计划"
        )
        raise InputError(Problem(cause, "settings.toml", column="horizon"))


def _no_valid_plan(record: Record) -> InputError:
    """Not even a plan without trains keeps the rules, so the fleet's state itself is at fault."""
    faults = record.refused.faults[:5] if record.refused else ()
    return InputError(
        Problem(Text(f"No plan can keep this rule: {f.message}", f"任何计划都无法满足：{f.message.zh}"), "units.csv")
        for f in faults
    )
