"""Plans a long horizon a day at a time, each with the next in view, while the other core bounds the whole."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from threading import Event

from scheduler.model import DAY, Activity, Roster
from scheduler.planning.deadline import Deadline, Halted
from scheduler.planning.incumbent import Incumbent
from scheduler.planning.options import Options
from scheduler.planning.search.cores import side_by_side
from scheduler.planning.search.gap import STEPS
from scheduler.planning.search.rounds import FINE_DIVE_TRIPS, TINY_TRIPS, Rounds, engine_for, search
from scheduler.rules.starts import Starts

WINDOW_DAYS = 2
SHARE = 0.85  # of the time and the work, at most; the rest is for the search of the whole
LEAST_SHARE = 0.75  # of an even share of the time, which earlier windows must leave to each later one
GAP = 0.005  # of a window's own cost, unless the whole may be further off
EVENING = 8 * 60  # before the day break
# By train, for a window of fixed duties: enough for a first plan, and an end where their prices leave a gap open.
LEAST_WORK, MOST_WORK = 0.001, 0.008

Done = dict[str, tuple[Activity, ...]]


class _Unjudged(Incumbent):
    """A window that takes the search's word that each plan is valid, and better than the last."""

    def offer(self, rosters: Iterable[Roster], **_: object) -> bool:
        self.rosters = tuple(rosters)
        return True


def is_long(incumbent: Incumbent) -> bool:
    """Whether rounding the whole horizon at once would take longer than its days one by one."""
    if incumbent.now is not None and incumbent.previous and incumbent.scenario.costs.change:
        return False  # a window cannot see the changes that it forces on later days
    return len(_breaks(incumbent)) > 1 and incumbent.to_run > FINE_DIVE_TRIPS


def search_long(incumbent: Incumbent, options: Options) -> None:
    """The windows find a plan, which proves nothing. The relaxation of the whole horizon gives the bound."""
    engine, rolled, relaxed = engine_for(incumbent, options), Event(), Event()
    tolerance = max(options.gap, GAP) / 3
    settled = 0.02 * incumbent.to_run  # a residual at which the estimate can be believed
    # With a work limit the bound must repeat, so it does the same work however long the windows take.
    work = options.work_limit and SHARE * options.work_limit / 2

    def roll() -> None:
        try:
            roll_through(incumbent, options, lambda: options.cores if relaxed.is_set() else 1)
        finally:
            rolled.set()

    def relax() -> None:
        while not incumbent.deadline.halted and (engine.status.work < work * STEPS if work else not rolled.is_set()):
            engine.relax()
            status = engine.status
            if abs(status.estimate - status.bound) < tolerance * status.bound and status.residual < settled:
                break
        relaxed.set()

    side_by_side(roll, relax, options.cores)
    Rounds(engine, incumbent, options).run()


def roll_through(
    incumbent: Incumbent, options: Options, free_cores: Callable[[], int] | None = None, *, judged: bool = True
) -> None:
    """Offers the windows' plan to the incumbent.

    Judging a window means going through all days before it, which over weeks takes longer than the search. Unless
    `judged`, the validator sees only the whole plan. If it refuses that, the windows are made again, and judged.
    """
    deadline, breaks = incumbent.deadline, _breaks(incumbent)
    until = deadline.seconds + SHARE * (deadline.left - deadline.reserve)
    least = LEAST_SHARE * (until - deadline.seconds) / len(breaks)
    work = options.work_limit and SHARE * options.work_limit / len(breaks)
    done: Done = dict(incumbent.starts.frozen)
    for number, now in enumerate(breaks):
        # A window has its even share of the time, and more while it may yet save a train.
        later, left = len(breaks) - number - 1, until - deadline.seconds
        share = left / (later + 1)
        seconds = max(share, left - later * least)
        if work:  # the plan must repeat, so the clock has no say
            share = seconds = deadline.left
        own = replace(options, time_limit=seconds, work_limit=work, cores=free_cores() if free_cores else options.cores)
        rosters = _window(incumbent, done, now, own, share, judged)
        if number + 1 < len(breaks):
            done = _begun(rosters, breaks[number + 1])
            if deadline.halted:
                rest = Starts(incumbent.scenario, done, breaks[number + 1], incumbent.starts)
                rosters = incumbent.scope.first_plan(rest, lambda: _is_too_late(deadline))
                break
    refused = incumbent.refused
    if incumbent.offer(incumbent.thawed(rosters), by="windows") and incumbent.report:
        incumbent.built_in_parts = not incumbent.report.uncovered
    elif not judged and incumbent.refused is not refused and not deadline.halted:
        roll_through(incumbent, options, free_cores)


def _is_too_late(deadline: Deadline) -> bool:
    """The windows are in vain unless the other days get a plan, so that may take the time kept for finishing."""
    return deadline.overdue() and not 0 < deadline.left <= deadline.reserve


def _breaks(incumbent: Incumbent) -> list[int]:
    """When each window takes over. The last one reaches the plan's end."""
    scenario, now = incumbent.scenario, incumbent.starts.now
    later = range(scenario.start + DAY, scenario.end - WINDOW_DAYS * DAY + 1, DAY)
    times = (night - _lead(incumbent) for night in later)
    return [] if scenario.repeating else [now, *(time for time in times if time > now)]


def _lead(incumbent: Incumbent) -> int:
    """Fixed duties can provide for a later day only by the night's inspections, so a window begins before them."""
    return EVENING if incumbent.scope.duties else 0


def _window(whole: Incumbent, done: Done, now: int, options: Options, share: float, judged: bool) -> Sequence[Roster]:
    past_days = (now + _lead(whole) - whole.scenario.start) // DAY
    days_left = whole.scenario.days - past_days
    days = min(WINDOW_DAYS, days_left)
    # A unit is paid for once and serves to the plan's end, so a window bears only its share.
    costs = replace(whole.scenario.costs, unit=whole.scenario.costs.unit * days // days_left)
    scenario = replace(whole.scenario, days=past_days + days, costs=costs)
    starts, gap = Starts(scenario, done, now, whole.starts), max(GAP, options.gap / 2)

    def stop() -> bool:
        if whole.deadline.halted or deadline.seconds <= share:
            return whole.deadline.halted
        if whole.scope.duties:  # no search follows that could mend a day left to the rule of thumb
            return bool(window.rosters) and (deadline.seconds > options.time_limit or _covers_all(window))
        return window.objective is not None and window.objective - window.lower_bound < costs.uncovered / 2

    deadline = Deadline(whole.deadline.left if whole.scope.duties else options.time_limit, stop)
    # The day before has looked ahead only as far as the first window reaches.
    follows = whole.now is None and not past_days
    previous, replanned_at = (whole.previous, None) if follows else (None, now)
    crowded_out = whole.crowded_out(whole.report)
    kind = Incumbent if judged or crowded_out else _Unjudged
    window = kind(starts, deadline, previous, replanned_at, scope=whole.scope)
    own = _for_duties(window, options, gap) if whole.scope.duties else replace(options, gap=gap * days / scenario.days)
    with deadline:
        if crowded_out:  # only a first plan can tell the network who finds no room
            window.offer(whole.scope.first_plan(starts, whole.deadline.overdue))
        with suppress(Halted):
            search(window, own)
    return window.rosters or whole.scope.first_plan(starts, whole.deadline.overdue)


def _for_duties(window: Incumbent, options: Options, gap: float) -> Options:
    """Their network leaves out the cost of the days before. A unit of work takes about a second."""
    trips = max(window.to_run, TINY_TRIPS)
    work = options.work_limit or max(options.time_limit, LEAST_WORK * trips)
    return replace(options, gap=gap if trips > TINY_TRIPS else options.gap, work_limit=min(work, MOST_WORK * trips))


def _covers_all(window: Incumbent) -> bool:
    trains = {act.key for activities in window.open_part().values() for act in activities if act.key}
    return len(trains) == window.to_run


def _begun(rosters: Sequence[Roster], before: int) -> Done:
    return {
        roster.unit: tuple(
            act if act.frozen else replace(act, frozen=True)
            for act in roster.activities
            if act.frozen or act.rescue or act.start < before
        )
        for roster in rosters
    }
