"""Keeps a search from breaking rules that the facts excuse but do not force."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from scheduler.planning.deadline import Deadline, Halted
from scheduler.planning.incumbent import Incumbent
from scheduler.planning.options import Options
from scheduler.planning.search.rounds import search

SHARE = 0.2  # of the time and the work, at most
WORK = 0.002  # by train; there may be no such plan, and then only this ends the try
LEAST_WORK = 0.1
GAP = 0.05  # any plan will do, since the search proper follows


def narrow(incumbent: Incumbent, options: Options) -> None:
    """Leaves the search only the breaches that its best plan makes, after one try for a plan with fewer.

    That plan shows that the narrower problem can be solved. Its bound holds for every plan that keeps all the rules.
    """
    breaches = incumbent.breaches
    if not breaches or not breaches.in_doubt or not incumbent.report:
        return
    if breaches.avoidable(incumbent.rosters) and not incumbent.undisturbed:
        work = min(max(LEAST_WORK, WORK * incumbent.to_run), SHARE * (options.work_limit or float("inf")))
        seconds = incumbent.deadline.left * (1 if options.work_limit else SHARE)
        with Deadline(seconds, lambda: incumbent.deadline.halted) as deadline, suppress(Halted):
            starts = breaches.starts.within(breaches.forced)
            strict = Incumbent(starts, deadline, incumbent.previous, incumbent.now, scope=incumbent.scope)
            search(strict, replace(options, time_limit=seconds, work_limit=work, gap=GAP))
        if strict.report:
            incumbent.offer(strict.rosters, by=strict.found_by)
    incumbent.starts = breaches.starts.within(breaches.of(incumbent.rosters) | breaches.forced)
