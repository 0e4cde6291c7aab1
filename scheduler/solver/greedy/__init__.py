"""A dispatcher's rule: trains in order of departure, each to the formation that has waited longest.

Every formation at a station holds a booked way out at all times, so the plan is valid wherever the rule stops.
"""

from __future__ import annotations

from scheduler.plan import Activity, Roster
from scheduler.solver.greedy.evening import close_the_day
from scheduler.solver.greedy.railway import Railway
from scheduler.solver.greedy.rule import cover_trains
from scheduler.starts import Starts


def first_in_first_out(starts: Starts) -> dict[str, list[Activity]]:
    """By unit, the activities that follow what is frozen."""
    return {name: list(unit.done) for name, unit in _plan(starts).units.items() if unit.done}


def rosters(starts: Starts) -> tuple[Roster, ...]:
    """Whole rosters, frozen activities included. Where the plan sizes the fleet, units are named `<type>-001` on."""
    whole = (
        Roster(name, (*starts.frozen.get(name, ()), *unit.done), unit.type)
        for name, unit in _plan(starts).units.items()
    )
    return tuple(roster for roster in whole if roster.activities)


def _plan(starts: Starts) -> Railway:
    railway = Railway(starts)
    cover_trains(railway)
    close_the_day(railway)
    return railway
