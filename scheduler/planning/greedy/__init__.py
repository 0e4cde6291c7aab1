"""A dispatcher's rule: trains in order of departure, each to the formation that has waited longest.

Every formation at a station holds a booked way out at all times, so the rule never runs into a dead end.
"""

from __future__ import annotations

from collections.abc import Callable

from scheduler.model import Roster
from scheduler.planning.greedy.evening import close_the_day
from scheduler.planning.greedy.railway import Railway
from scheduler.planning.greedy.rule import cover_trains
from scheduler.rules.starts import Starts

SECOND_TRY_TRIPS = 1500  # above this, a second try would keep the first plan waiting for seconds


def rosters(starts: Starts, overdue: Callable[[], bool] = lambda: False) -> tuple[Roster, ...]:
    """Whole rosters, frozen activities included. Where the plan sizes the fleet, units are named `<type>-001` on.

    Once `overdue` returns true, the trains that are left stay uncovered.
    """
    whole = (
        Roster(name, (*starts.frozen.get(name, ()), *unit.done), unit.type)
        for name, unit in _plan(starts, overdue).units.items()
    )
    return tuple(roster for roster in whole if roster.activities)


def _plan(starts: Starts, overdue: Callable[[], bool]) -> Railway:
    """Providing for the night ties up units, so if that leaves trains uncovered the day is tried without."""
    best, trips = _attempt(starts, overdue, for_the_night=True), starts.scenario.trips.values()
    if len(trips) <= SECOND_TRY_TRIPS and any(map(best.is_open, trips)):
        best = max(best, _attempt(starts, overdue, for_the_night=False), key=lambda railway: len(railway.covered))
    return best


def _attempt(starts: Starts, overdue: Callable[[], bool], *, for_the_night: bool) -> Railway:
    """A depot that is full in the morning's books has room once the day's trains have left, so first bank on that."""
    for overbook in (True, False):
        railway = Railway(starts, overbook=overbook)
        cover_trains(railway, overdue, for_the_night=for_the_night)
        close_the_day(railway)
        if not railway.bookings.overbooked():
            break
    return railway
