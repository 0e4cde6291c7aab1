"""A dispatcher's rule: trains in order of departure, each to the formation that has waited longest.

Every formation at a station holds a booked way out at all times, so the rule never runs into a dead end.
"""

from __future__ import annotations

from collections.abc import Callable

from scheduler.model import Roster
from scheduler.planning.greedy.evening import close_the_day
from scheduler.planning.greedy.railway import Railway
from scheduler.planning.greedy.rule import cover_trains
from scheduler.rules.costs import uncovered_cost
from scheduler.rules.duties import FixedDuties
from scheduler.rules.starts import Starts

SECOND_TRY_TRIPS = 1500  # above this, a second try would keep the first plan waiting for seconds


def rosters(
    starts: Starts, overdue: Callable[[], bool] = lambda: False, duties: FixedDuties | None = None
) -> tuple[Roster, ...]:
    """Whole rosters, frozen activities included. Where the plan sizes the fleet, units are named `<type>-001` on.

    Once `overdue` returns true, the trains that are left stay uncovered.
    """
    best = _attempt(starts, duties, overdue, provident=True)
    if len(starts.scenario.trips) <= SECOND_TRY_TRIPS and _penalty(best):
        best = min(best, _attempt(starts, duties, overdue, provident=False), key=_penalty)
    return tuple(Roster(name, state.done, state.unit.type) for name, state in best.units.items() if state.done)


def _penalty(railway: Railway) -> int:
    scenario = railway.scenario
    return sum(uncovered_cost(scenario, trip) for trip in scenario.trips.values() if railway.is_open(trip))


def _attempt(starts: Starts, duties: FixedDuties | None, overdue: Callable[[], bool], *, provident: bool) -> Railway:
    """A depot that is full in the morning's books has room once the day's trains have left, so first bank on that."""
    for overbook in (True, False):
        railway = Railway(starts, duties, overbook=overbook)
        cover_trains(railway, overdue, provident=provident)
        close_the_day(railway)
        if not railway.overbooked():
            break
    return railway
