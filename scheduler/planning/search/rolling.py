"""Plans a long horizon a day at a time, each with the next in view or alone."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from scheduler.maintenance.programme import with_packages
from scheduler.model import DAY, Activity, Roster
from scheduler.planning.deadline import Deadline, Halted
from scheduler.planning.incumbent import Incumbent
from scheduler.planning.options import Options, Part, Verdict
from scheduler.planning.packages import after_early_work, fill_free_stays, search_with_packages
from scheduler.planning.search.rounds import search
from scheduler.planning.search.steps import TINY_TRIPS
from scheduler.rules.starts import Starts

WINDOW_DAYS = 2
SHARES = {1: 0.6, WINDOW_DAYS: 0.85}  # by the days in a window: of the time and the work, at most
LEAST_SHARE = 0.75  # of an even share of the time, which earlier windows must leave to each later one
GAP = 0.005  # of a window's own cost, unless the whole may be further off
EVENING = 8 * 60  # before the day break
# By train, for a window of fixed duties: enough for a first plan, and an end where their prices leave a gap open.
LEAST_WORK, MOST_WORK = 0.001, 0.008

Done = dict[str, tuple[Activity, ...]]


class _Window(Incumbent):
    whole: Incumbent

    def end_round(self, master_bound: int, verdict: Verdict, part: Part = "master") -> None:
        """The master's rounds are shown with those of the whole, but its bound here says nothing of that."""
        if part == "master":
            self.whole.end_round(0, verdict, "window")


class _Unjudged(_Window):
    """A window that takes the search's word that each plan is valid, and better than the last."""

    def offer(self, rosters: Iterable[Roster], **_: object) -> bool:
        self.rosters = self.with_packages(rosters)
        return True


def days_to_plan(incumbent: Incumbent) -> int:
    return len(_breaks(incumbent))


def roll_through(incumbent: Incumbent, options: Options, *, judged: bool = True) -> None:
    """Offers the windows' plan to the incumbent.

    Judging a window means going through all days before it, which over weeks takes longer than the search. Unless
    `judged`, the validator sees only the whole plan. If it refuses that, the windows are made again, and judged.
    """
    refused = incumbent.refused
    taken = Windows(incumbent, options, WINDOW_DAYS, judged=judged).roll()
    if not taken and not judged and incumbent.refused is not refused and not incumbent.deadline.halted:
        roll_through(incumbent, options)


class Windows:
    """One pass through the days. Each window keeps its first day, and the last one keeps all."""

    def __init__(self, whole: Incumbent, options: Options, span: int, *, led: bool = False, judged: bool = True):
        self.whole, self.options, self.judged = whole, options, judged
        self.span = span  # the days in a window
        self.led = led  # by the master, until a dive has had to find a window's plan
        self.share = SHARES[span]

    def roll(self, free_cores: Callable[[], int] | None = None) -> bool:
        """Returns whether the incumbent took their plan."""
        whole, options, deadline, breaks = self.whole, self.options, self.whole.deadline, _breaks(self.whole)
        count = max(1, len(breaks) - self.span + 1)
        until = deadline.seconds + self.share * (deadline.left - deadline.reserve)
        least = LEAST_SHARE * (until - deadline.seconds) / count
        work = options.work_limit and self.share * options.work_limit / count
        done: Done = dict(whole.starts.frozen)
        while True:
            # A window has its even share of the time, and more while it may yet save a train.
            later, left = max(0, len(breaks) - self.span), until - deadline.seconds
            share = left / (later + 1)
            seconds = max(share, left - later * least)
            if work:  # the plan must repeat, so the clock has no say
                share = seconds = deadline.left
            cores = free_cores() if free_cores else options.cores
            own = replace(options, time_limit=seconds, work_limit=work, cores=cores)
            rosters = self._plan(done, breaks[0], own, share)
            if not later:
                break
            del breaks[0]
            done = _begun(rosters, breaks[0])
            if deadline.halted:
                rest = Starts(whole.scenario, done, breaks[0], whole.starts)
                rosters = whole.scope.first_plan(rest, lambda: _is_too_late(deadline))
                break
        whole.reserve_work_of(rosters)
        if taken := whole.offer(whole.thawed(rosters), by="windows"):
            whole.built_in_parts = bool(whole.report and not whole.report.uncovered)
        return taken

    def _plan(self, done: Done, now: int, options: Options, share: float) -> Sequence[Roster]:
        whole = self.whole
        past_days = (now + _lead(whole) - whole.scenario.start) // DAY
        days_left = whole.scenario.days - past_days
        days = min(self.span, days_left)
        # A unit is paid for once and serves to the plan's end, so a window bears only its share.
        costs = replace(whole.scenario.costs, unit=whole.scenario.costs.unit * days // days_left)
        scenario = replace(whole.scenario, days=past_days + days, costs=costs)
        starts, gap = Starts(scenario, done, now, whole.starts), max(GAP, options.gap / 2)

        def stop() -> bool:
            if whole.deadline.halted or deadline.seconds <= share:
                return whole.deadline.halted
            if whole.scope.duties:  # no search follows that could mend a day left to the rule of thumb
                return bool(window.rosters) and (deadline.seconds > options.time_limit or _covers_all(window))
            if window.has_packages:  # it has no bound to go by
                return window.found_by not in (None, "greedy") and _covers_all(window)
            gap_left = (window.objective or 0) - window.lower_bound
            return window.found_by not in (None, "greedy") and gap_left < costs.uncovered / 2

        deadline = Deadline(whole.deadline.left if whole.scope.duties else options.time_limit, stop)
        # The day before has looked ahead only as far as the first window reaches.
        follows = whole.now is None and not past_days
        previous, replanned_at = (whole.previous, None) if follows else (None, now)
        crowded_out = whole.crowded_out(whole.report)
        kind = _Window if self.judged or crowded_out else _Unjudged
        starts = with_packages(starts, previous)
        window = kind(starts, deadline, previous, replanned_at, scope=whole.scope)
        window.whole = whole
        own = replace(options, gap=gap * days / scenario.days)
        with deadline:
            if crowded_out or not whole.scope.duties:  # only a first plan can tell the network who finds no room
                window.offer(whole.scope.first_plan(after_early_work(starts), whole.deadline.overdue), by="greedy")
            with suppress(Halted):
                own = _for_duties(window, options, gap) if whole.scope.duties else own
                search_with_packages(window, own, partial(search, led=self.led))
        self.led &= window.found_by in ("subproblem", "greedy")
        if window.has_packages and not window.rosters:
            window.offer(whole.scope.first_plan(after_early_work(starts), whole.deadline.overdue))
        fill_free_stays(window)
        return window.rosters or whole.scope.first_plan(starts, whole.deadline.overdue)


def _is_too_late(deadline: Deadline) -> bool:
    """The windows are in vain unless the other days get a plan, so that may take the time kept for finishing."""
    return deadline.overdue() and not 0 < deadline.left <= deadline.reserve


def _breaks(incumbent: Incumbent) -> list[int]:
    """When each day that is still to plan begins, for the window that takes it over."""
    scenario, now = incumbent.scenario, incumbent.starts.now
    times = (night - _lead(incumbent) for night in scenario.nights[:-1])
    return [now, *(time for time in times if time > now)]


def _lead(incumbent: Incumbent) -> int:
    """Fixed duties can provide for a later day only by the night's inspections, so a window begins before them."""
    return EVENING if incumbent.scope.duties else 0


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
