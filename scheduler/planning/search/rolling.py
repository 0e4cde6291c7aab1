"""Plans a long horizon a day at a time, each with the next in view. This finds plans; it proves nothing."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from scheduler.model import DAY, Activity, Roster
from scheduler.planning import greedy
from scheduler.planning.deadline import Deadline, Halted
from scheduler.planning.incumbent import Incumbent
from scheduler.planning.options import Options
from scheduler.planning.search.rounds import FINE_DIVE_TRIPS, search
from scheduler.rules.starts import Starts

WINDOW_DAYS = 2
SHARE = 0.85  # of the time and the work, at most; the rest is for the bound
GAP = 0.005  # of a window's own cost

Done = dict[str, tuple[Activity, ...]]


def is_long(incumbent: Incumbent) -> bool:
    """Whether rounding the whole horizon at once would take longer than its days one by one."""
    if incumbent.previous and incumbent.scenario.costs.change:
        return False  # a window cannot see the changes that it forces on later days
    return len(_breaks(incumbent)) > 1 and incumbent.to_run > FINE_DIVE_TRIPS


def roll_through(incumbent: Incumbent, options: Options) -> Options:
    """Offers the plan to the incumbent, and returns the options with the work that is left."""
    deadline, breaks = incumbent.deadline, _breaks(incumbent)
    until = deadline.seconds + SHARE * (deadline.left - deadline.reserve)
    work = options.work_limit and SHARE * options.work_limit / len(breaks)
    done: Done = dict(incumbent.starts.frozen)
    for number, now in enumerate(breaks):
        # With a work limit the plan must repeat, so the clock has no say in a window's length.
        # Otherwise a window may take more than its even share, as most end early.
        seconds = deadline.left if work else 1.5 * (until - deadline.seconds) / (len(breaks) - number + 0.5)
        rosters = _window(incumbent, done, now, replace(options, time_limit=seconds, work_limit=work))
        if number + 1 < len(breaks):
            done = _begun(rosters, breaks[number + 1])
            if deadline.halted:
                rosters = greedy.rosters(Starts(incumbent.scenario, done, breaks[number + 1]), deadline.overdue)
                break
    if incumbent.offer(incumbent.thawed(rosters), by="windows") and incumbent.report:
        incumbent.built_in_parts = not incumbent.report.uncovered
    return replace(options, work_limit=options.work_limit and (1 - SHARE) * options.work_limit)


def _breaks(incumbent: Incumbent) -> list[int]:
    """When each window takes over. The last one reaches the plan's end."""
    scenario, now = incumbent.scenario, incumbent.starts.now
    later = range(scenario.start + DAY, scenario.end - WINDOW_DAYS * DAY + 1, DAY)
    return [] if scenario.repeating else [now, *(night for night in later if night > now)]


def _window(whole: Incumbent, done: Done, now: int, options: Options) -> tuple[Roster, ...]:
    past_days = (now - whole.scenario.start) // DAY
    # A unit is paid for once and serves to the plan's end, so a window bears only its share.
    costs = replace(
        whole.scenario.costs, unit=whole.scenario.costs.unit * WINDOW_DAYS // (whole.scenario.days - past_days)
    )
    scenario = replace(whole.scenario, days=past_days + WINDOW_DAYS, costs=costs)
    starts = Starts(scenario, done, now)
    with Deadline(options.time_limit, lambda: whole.deadline.halted) as deadline:
        incumbent = Incumbent(starts, deadline, now=now)
        first = greedy.rosters(starts, whole.deadline.overdue)
        incumbent.offer(first)
        with suppress(Halted):
            search(incumbent, replace(options, gap=GAP * WINDOW_DAYS / scenario.days))
    return incumbent.rosters or first


def _begun(rosters: tuple[Roster, ...], before: int) -> Done:
    return {
        roster.unit: tuple(replace(act, frozen=True) for act in roster.activities if act.frozen or act.start < before)
        for roster in rosters
    }
