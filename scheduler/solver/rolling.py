"""Plans a long horizon a day at a time, each with the next in view. This finds plans; it proves nothing."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from scheduler.clock import DAY
from scheduler.plan import Activity, Roster
from scheduler.solver import greedy
from scheduler.solver.options import Options
from scheduler.solver.record import Record
from scheduler.solver.rounds import FINE_DIVE_TRIPS, search
from scheduler.solver.watch import Halted, Watch
from scheduler.starts import Starts

WINDOW_DAYS = 2
SHARE = 0.85  # of the time and the work, at most; the rest is for the bound
GAP = 0.005  # of a window's own cost

Done = dict[str, tuple[Activity, ...]]


def is_long(record: Record) -> bool:
    """Whether rounding the whole horizon at once would take longer than its days one by one."""
    if record.previous and record.scenario.costs.change:
        return False  # a window cannot see the changes that it forces on later days
    return len(_breaks(record)) > 1 and record.to_run > FINE_DIVE_TRIPS


def roll_through(record: Record, options: Options) -> Options:
    """Offers the plan to the record, and returns the options with the work that is left."""
    watch, breaks = record.watch, _breaks(record)
    until = watch.seconds + SHARE * (watch.left - watch.reserve)
    work = options.work_limit and SHARE * options.work_limit / len(breaks)
    done: Done = dict(record.starts.frozen)
    for number, now in enumerate(breaks):
        # With a work limit the plan must repeat, so the clock has no say in a window's length.
        # Otherwise a window may take more than its even share, as most end early.
        seconds = watch.left if work else 1.5 * (until - watch.seconds) / (len(breaks) - number + 0.5)
        rosters = _window(record, done, now, replace(options, time_limit=seconds, work_limit=work))
        if number + 1 < len(breaks):
            done = _begun(rosters, breaks[number + 1])
            if watch.halted:
                rosters = greedy.rosters(Starts(record.scenario, done, breaks[number + 1]), watch.overdue)
                break
    if record.offer(record.thawed(rosters)) and record.report:
        record.built_in_parts = not record.report.uncovered
    return replace(options, work_limit=options.work_limit and (1 - SHARE) * options.work_limit)


def _breaks(record: Record) -> list[int]:
    """When each window takes over. The last one reaches the plan's end."""
    scenario, now = record.scenario, record.starts.now
    later = range(scenario.start + DAY, scenario.end - WINDOW_DAYS * DAY + 1, DAY)
    return [] if scenario.repeating else [now, *(night for night in later if night > now)]


def _window(whole: Record, done: Done, now: int, options: Options) -> tuple[Roster, ...]:
    past_days = (now - whole.scenario.start) // DAY
    # A unit is paid for once and serves to the plan's end, so a window bears only its share.
    costs = replace(
        whole.scenario.costs, unit=whole.scenario.costs.unit * WINDOW_DAYS // (whole.scenario.days - past_days)
    )
    scenario = replace(whole.scenario, days=past_days + WINDOW_DAYS, costs=costs)
    starts = Starts(scenario, done, now)
    with Watch(options.time_limit, lambda: whole.watch.halted) as watch:
        record = Record(starts, watch, now=now)
        first = greedy.rosters(starts, whole.watch.overdue)
        record.offer(first)
        with suppress(Halted):
            search(record, replace(options, gap=GAP * WINDOW_DAYS / scenario.days))
    return record.rosters or first


def _begun(rosters: tuple[Roster, ...], before: int) -> Done:
    return {
        roster.unit: tuple(replace(act, frozen=True) for act in roster.activities if act.frozen or act.start < before)
        for roster in rosters
    }
