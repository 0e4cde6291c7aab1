"""The one way to a plan: first plans, the search, finishing. The validator judges what each of them offers."""

from __future__ import annotations

import gc
import logging
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial

from scheduler.maintenance.programme import with_packages
from scheduler.model import Activity, InputError, Plan, Problem, Scenario, Text, TripKey
from scheduler.planning.breaches import Breaches
from scheduler.planning.deadline import Deadline, Halted
from scheduler.planning.incumbent import Incumbent
from scheduler.planning.issued_shift import IssuedShift
from scheduler.planning.network.frozen_part import plain_bound
from scheduler.planning.options import METHODS, Options, Progress
from scheduler.planning.packages import after_early_work, search_with_packages
from scheduler.planning.scope import ALL_PLANS, Scope
from scheduler.planning.search.horizon import may_use_windows, search_days
from scheduler.planning.search.patching import is_large, patch
from scheduler.planning.search.rolling import WINDOW_DAYS, days_to_plan, roll_through
from scheduler.planning.search.rounds import search
from scheduler.planning.search.strict import narrow
from scheduler.planning.search.without_packages import prove_without_packages
from scheduler.planning.yard_stage import plan_with_yard
from scheduler.rules.excuses import Breach
from scheduler.rules.freezing import freeze
from scheduler.rules.new_paths import with_notice
from scheduler.rules.rescues import with_rescues
from scheduler.rules.starts import Starts
from scheduler.validation import Fault

log = logging.getLogger(__name__)

TIES_SECONDS = 12  # the most that is kept back from the search for settling ties
RARELY = 1_000_000  # new objects between two collections


@dataclass(frozen=True)
class Request:
    """What is asked for, and what is held fixed."""

    scenario: Scenario
    previous: Plan | None = None  # changes are counted against it
    now: int | None = None  # nothing new starts before it
    frozen: Mapping[str, Sequence[Activity]] | None = None  # by unit
    breaches: Counter[Breach] | None = None  # the most that may be made, if not all that the facts excuse
    scope: Scope = ALL_PLANS
    afresh: bool = False  # only what the search finds will do, so there are no first plans
    search: Callable[[Incumbent, Options], None] | None = None  # in place of the usual one


class NoPlan(Exception):
    """The validator has passed no plan. `faults` are those of the last that it refused."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        self.faults = faults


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
    if previous and now is None and previous.date >= scenario.date:
        now = scenario.start
    frozen = freeze(scenario, previous, now, ran) if previous and now is not None else None
    try:
        return make_plan(Request(scenario, previous, now, frozen), options, on_progress, stop)
    except NoPlan as failure:  # not even one without trains, so the fleet's state itself is at fault
        causes = (
            Text(f"No plan can keep this rule: {fault.message}", f"任何计划都无法满足：{fault.message.zh}")
            for fault in failure.faults[:5]
        )
        raise InputError(Problem(cause, "units.csv") for cause in causes) from None


def make_plan(
    request: Request,
    options: Options,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Plan:
    """Takes a request through the stages. Raises NoPlan if none of them finds a valid plan.

    A stage that adds to what is held fixed, such as the packages that are due, belongs in `_starts`.
    The yard builds on the finished rosters, and so comes last.
    """
    if not request.scenario.yards:
        return _make_rosters(request, options, on_progress, stop)

    def again(stricter: Scenario, own: Options) -> Plan | None:
        with suppress(NoPlan):
            return _make_rosters(replace(request, scenario=stricter), own, None, stop)
        return None

    first = partial(_make_rosters, request, on_progress=on_progress, stop=stop)
    return plan_with_yard(request.scenario, request.previous, options, stop, first, again)


def _make_rosters(
    request: Request, options: Options, on_progress: Callable[[Progress], None] | None, stop: Callable[[], bool] | None
) -> Plan:
    _check_request(request, options)
    with Deadline(options.time_limit, stop) as deadline, _rare_collections():
        starts = _starts(request)
        breaches = None if request.scenario.repeating else Breaches(starts)
        incumbent = Incumbent(starts, deadline, request.previous, request.now, on_progress, breaches, request.scope)
        incumbent.prove(plain_bound(starts))
        if not request.afresh:
            _offer_first_plans(incumbent)
        deadline.reserve = min(0.25 * options.time_limit, _seconds_to_finish(incumbent))
        issued = IssuedShift(incumbent)
        try:
            if options.method != "greedy":
                deadline.check()
                narrow(incumbent, options)
                prove_without_packages(incumbent, options)
                issued.search(request.search or _search, options)
        except Halted:
            pass
        except Exception:
            if incumbent.report is None:
                raise
            log.exception("The search failed; its best plan so far is kept")
        if incumbent.report is None:
            raise NoPlan(incumbent.refused.faults if incumbent.refused else ())
        issued.finish(searched=options.method != "greedy")
        return incumbent.plan()


def _starts(request: Request) -> Starts:
    previous = request.previous
    scenario = with_notice(request.scenario, previous, request.now)
    if previous and request.now is None and previous.date < scenario.date:
        scenario = replace(scenario, costs=replace(scenario.costs, change=scenario.costs.look_ahead_change))
    starts = with_packages(with_rescues(Starts(scenario, request.frozen, request.now)), previous)
    return starts if request.breaches is None else starts.within(request.breaches)


def _offer_first_plans(incumbent: Incumbent) -> None:
    """The previous plan, less any trains that no longer run, may still hold. It may lie outside a narrower scope."""
    if (previous := incumbent.previous) and incumbent.scope == ALL_PLANS:
        incumbent.offer(incumbent.after_facts(incumbent.to_come), by="previous")
        if (report := incumbent.report) and incumbent.scenario.costs.change:
            incumbent.undisturbed = previous.cost in (None, report.cost) and not report.changed
            incumbent.undisturbed &= not incumbent.surcharge(incumbent.rosters)
    if not incumbent.undisturbed:
        first_plan = incumbent.scope.first_plan(after_early_work(incumbent.starts), incumbent.deadline.overdue)
        incumbent.offer(first_plan, by="greedy")


def _seconds_to_finish(incumbent: Incumbent) -> float:
    """Finishing takes about as long as starting, and longer where there are nights to settle."""
    spent, has_nights = incumbent.deadline.seconds, incumbent.scenario.days > 1 and incumbent.now is None
    return spent + (min(9 * spent, TIES_SECONDS) if has_nights else spent)


def _search(incumbent: Incumbent, options: Options) -> None:
    """The master leads a fresh plan. A re-plan is mostly as before, and cannot wait for it."""
    is_fresh = incumbent.scope == ALL_PLANS and (incumbent.now is None or incumbent.previous is None)
    if incumbent.has_packages:
        _search_with_packages(incumbent, options, led=is_fresh)
    elif options.method == "pool":
        search(incumbent, options)
    elif may_use_windows(incumbent):
        search_days(incumbent, options, led=is_fresh)
    else:
        search(incumbent, patch(incumbent, options) if is_large(incumbent) else options, led=is_fresh)


def _search_with_packages(incumbent: Incumbent, options: Options, *, led: bool) -> None:
    """Only windows know how the km turn out over many days, and so when the packages fall due."""
    is_long = days_to_plan(incumbent) > WINDOW_DAYS
    if is_long and (incumbent.now is None or incumbent.previous is None or not incumbent.scenario.costs.change):
        roll_through(incumbent, options)
    else:
        search_with_packages(incumbent, options, partial(search, led=led))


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


def _check_request(request: Request, options: Options) -> None:
    if options.method not in METHODS:
        known = ", ".join(METHODS)
        cause = Text(
            f"There is no method {options.method!r}; use {known}", f"没有 {options.method!r} 方法，可用：{known}"
        )
        raise InputError(Problem(cause))
    if request.scenario.repeating and (request.previous or request.now is not None):
        cause = Text(
            "A repeating horizon has no dates, so it cannot be re-planned", "循环周期没有具体日期，不能调整计划"
        )
        raise InputError(Problem(cause, "settings.toml", column="horizon"))
