"""One call from a scenario to a validated plan."""

from __future__ import annotations

import gc
import logging
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace

from scheduler.model import InputError, Plan, Problem, Roster, Scenario, Text, TripKey
from scheduler.planning import greedy
from scheduler.planning.breaches import Breaches
from scheduler.planning.deadline import Deadline, Halted
from scheduler.planning.incumbent import Incumbent
from scheduler.planning.network.frozen_part import plain_bound
from scheduler.planning.options import METHODS, Options, Progress
from scheduler.planning.search.patching import is_large, patch
from scheduler.planning.search.rolling import is_long, search_long
from scheduler.planning.search.rounds import network_for, search
from scheduler.planning.search.strict import narrow
from scheduler.planning.spares import with_fit_spares
from scheduler.planning.ties import settle_ties
from scheduler.rules.freezing import freeze
from scheduler.rules.starts import Starts

log = logging.getLogger(__name__)

TIES_SECONDS = 12  # the most that is kept back from the search for settling ties
RARELY = 1_000_000  # new objects between two collections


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
    An earlier day's plan, given without `now`, is only kept to as far as it looked ahead.
    `stop` is polled from another thread; once it returns true, the best plan so far comes back.
    """
    _check_request(scenario, options, previous, now)
    if previous and now is None and previous.date >= scenario.date:
        now = scenario.start
    elif previous and now is None:
        scenario = replace(scenario, costs=replace(scenario.costs, change=scenario.costs.look_ahead_change))
    with Deadline(options.time_limit, stop) as deadline, _rare_collections():
        frozen = freeze(scenario, previous, now, ran) if previous and now is not None else None
        starts = Starts(scenario, frozen, now)
        breaches = None if scenario.repeating else Breaches(starts)
        incumbent = Incumbent(starts, deadline, previous, now, on_progress, breaches)
        incumbent.prove(plain_bound(incumbent.starts))
        if previous:
            _offer_previous(incumbent, previous)
        if not incumbent.undisturbed:
            incumbent.offer(greedy.rosters(incumbent.starts, deadline.overdue), by="greedy")
        # Finishing takes about as long as starting, and longer where there are nights to settle.
        ties = deadline.seconds if scenario.days == 1 or now is not None else min(9 * deadline.seconds, TIES_SECONDS)
        deadline.reserve = min(0.25 * options.time_limit, deadline.seconds + ties)
        try:
            _search(incumbent, options)
        except Halted:
            pass
        except Exception:
            if incumbent.report is None:
                raise
            log.exception("The search failed; its best plan so far is kept")
        if incumbent.report is None:
            raise _no_valid_plan(incumbent)
        if options.method != "greedy":
            settle_ties(incumbent)
        _keep_spares_fit(incumbent)
        return incumbent.plan()


@contextmanager
def _rare_collections() -> Iterator[None]:
    """A large network is millions of small objects, which Python's collector would go through again and again."""
    young, *older = gc.get_threshold()
    if young == 0 or young >= RARELY:  # the caller's choice, or that of a search in another thread
        yield
        return
    gc.set_threshold(RARELY, *older)
    try:
        yield
    finally:
        gc.set_threshold(young, *older)


def _search(incumbent: Incumbent, options: Options) -> None:
    if options.method == "greedy":
        return
    incumbent.deadline.check()
    narrow(incumbent, options)
    if options.method == "pool":
        from scheduler.planning.pool import search_pool

        search_pool(*network_for(incumbent), incumbent, options)
        return
    if is_long(incumbent):
        search_long(incumbent, options)
    else:
        search(incumbent, patch(incumbent, options) if is_large(incumbent) else options)


def _keep_spares_fit(incumbent: Incumbent) -> None:
    """The depot asks for these inspections, so they are added even where they raise the cost."""
    scenario = incumbent.scenario
    if any(kind.spares for kind in scenario.types) and not scenario.repeating and not incumbent.undisturbed:
        rosters = {roster.unit: roster.activities for roster in incumbent.rosters}
        fit = with_fit_spares(incumbent.starts, rosters, incumbent.to_come)
        if fit != rosters:
            whole = (Roster(unit.name, tuple(fit.get(unit.name, ())), unit.type) for unit in scenario.units)
            incumbent.offer(whole, at_any_cost=True)


def _offer_previous(incumbent: Incumbent, previous: Plan) -> None:
    """The previous plan, less any trains that no longer run, may still hold."""
    if (
        incumbent.offer(incumbent.after_facts(incumbent.to_come), by="previous")
        and incumbent.report
        and incumbent.scenario.costs.change
    ):
        incumbent.undisturbed = previous.cost in (None, incumbent.report.cost) and not incumbent.report.changed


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


def _no_valid_plan(incumbent: Incumbent) -> InputError:
    """Not even a plan without trains keeps the rules, so the fleet's state itself is at fault."""
    faults = incumbent.refused.faults[:5] if incumbent.refused else ()
    return InputError(
        Problem(Text(f"No plan can keep this rule: {f.message}", f"任何计划都无法满足：{f.message.zh}"), "units.csv")
        for f in faults
    )
