"""The steps of making a plan that only a scenario with packages takes. `scheduler.maintenance` plans the month."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from dataclasses import replace

from scheduler.maintenance.stays import Stays
from scheduler.model import DAY, Activity, Trip
from scheduler.planning.deadline import Deadline, Halted
from scheduler.planning.incumbent import Incumbent
from scheduler.planning.options import Options
from scheduler.rules.crews import is_booked
from scheduler.rules.starts import Starts

SOON = 12 * 60
ROUND_A_TRAIN = 6 * 60  # work within so many minutes of an uncovered train may be what keeps a unit from it
QUICK_TRIPS = 100  # up to this size the search closes whatever gap is asked for
GAP = 0.002  # else it stops here: the rows of km weaken its own bound, and the month's programme is no finer
FIRST_SHARE = 0.6  # of the time, for a search that may have to be made again


def after_early_work(starts: Starts) -> Starts:
    """For the rule of thumb, which knows nothing of reserved work: a unit stays in for what it is about to have."""
    if not starts.work:
        return starts
    later = copy(starts)
    later.by_unit = dict(starts.by_unit)
    for unit, work in starts.work.items():
        state = starts.by_unit[unit]
        soon = (
            act for act in work if act.origin == state.place and act.start < min(starts.now + SOON, starts.scenario.end)
        )
        later.by_unit[unit] = replace(state.after(starts.scenario, *soon), done=state.done)
    return later


def search_with_packages(incumbent: Incumbent, options: Options, search: Callable[[Incumbent, Options], None]) -> None:
    """Where work may have cost a train or a long empty run, it searches once more without that work."""
    whole, held = incumbent.deadline, incumbent.starts
    if incumbent.has_packages and incumbent.to_run > QUICK_TRIPS:
        options = replace(options, gap=max(options.gap, GAP))
    if not held.work:
        return search(incumbent, options)

    def gives_up() -> bool:
        is_late = not options.work_limit and whole.seconds > FIRST_SHARE * (whole.limit - whole.reserve)
        return whole.halted or (is_late and incumbent.found_by != "greedy" and bool(_in_the_way(incumbent, held)))

    try:
        with Deadline(whole.left - whole.reserve, gives_up) as incumbent.deadline:
            search(incumbent, options)
    except Halted:
        pass
    finally:
        incumbent.deadline = whole
    whole.check()
    if in_the_way := _in_the_way(incumbent, held):
        rest = {unit: [act for act in work if (unit, act) not in in_the_way] for unit, work in held.work.items()}
        incumbent.starts = held.reserving(rest)
        try:
            search(incumbent, options)
        finally:
            incumbent.starts = held
    return None


def _in_the_way(incumbent: Incumbent, held: Starts) -> set[tuple[str, Activity]]:
    """The work, not booked, of units that could run an uncovered train without it, or that run home empty for it."""
    scenario, report = incumbent.scenario, incumbent.report
    trips = [scenario.trips[key] for key in report.uncovered] if report else []

    def hinders(unit: str, work: Activity, trip: Trip) -> bool:
        state = held.by_unit[unit]
        suits = any(kind == state.kind for kind, _ in scenario.formations(trip)) and trip.start >= held.now
        lasts = not any(count.is_passed(trip.km, trip.end) for count in state.packages)
        back = trip.end + DAY * (trip.destination not in scenario.routes.linked)  # it may have to sleep there
        return suits and lasts and work.start - ROUND_A_TRAIN < back and trip.start < work.end + ROUND_A_TRAIN

    def calls_home(unit: str, work: Activity) -> bool:
        last = next((act for act in reversed(rosters.get(unit, ())) if act.is_move and act.end <= work.start), None)
        is_empty = last and last.kind == "empty" and not last.path and last.origin not in scenario.routes.linked
        return bool(is_empty) and work.start < scenario.end

    rosters = incumbent.open_part()
    return {
        (unit, work)
        for unit, own in held.work.items()
        for work in own
        if calls_home(unit, work) or any(hinders(unit, work, trip) for trip in trips)
        if not is_booked(scenario, unit, work)
    }


def fill_free_stays(incumbent: Incumbent) -> None:
    """Only in the first day: a later one is planned again. A re-plan gives no needless orders."""
    if not incumbent.has_packages or not (incumbent.rosters or incumbent.report):
        return
    incumbent.reserve_work_of(incumbent.rosters)
    stays = Stays(incumbent.starts, incumbent.open_part())
    before = sum(map(len, stays.work.values()))
    stays.fill(incumbent.starts.now + DAY)
    if sum(map(len, stays.work.values())) > before:
        rosters = incumbent.after_facts({unit: stays.roster(unit) for unit in stays.bare})
        incumbent.reserve_work_of(rosters)
        incumbent.offer(rosters, at_any_cost=True)
