"""Among plans of equal cost: the least change, the fewest inspections, yesterday's ways, and worn units first."""

from __future__ import annotations

import datetime as dt
from itertools import pairwise

from scheduler.planning.connections import with_usual_connections
from scheduler.planning.incumbent import Incumbent
from scheduler.planning.old_rosters import keep_old_rosters
from scheduler.planning.rosters.inspections import without_needless_inspections
from scheduler.planning.rosters.mornings import Rosters, with_mornings, without_mornings
from scheduler.rules.starts import Starts
from scheduler.rules.turns import turn_minutes

OVERTIME = 0.5  # seconds past the time limit that ties may take


def settle_ties(incumbent: Incumbent) -> None:
    scenario, starts = incumbent.scenario, incumbent.starts
    if incumbent.undisturbed or not scenario.units or scenario.repeating:
        return
    best = {roster.unit: roster.activities[len(starts.frozen.get(roster.unit, ())) :] for roster in incumbent.rosters}
    best = with_mornings(starts, best)
    if incumbent.now is not None:
        best = _better(incumbent, best, _needed(starts, best))
        keep_old_rosters(incumbent, without_mornings(best), lambda: _has_time(incumbent))
        return
    rosters = _tidied(starts, best)
    for day in range(scenario.days):
        if _has_time(incumbent):
            rosters = _reassigned(incumbent, rosters, day)
        rosters = best = _better(incumbent, best, rosters)
        if (day or scenario.precedents) and _is_free(incumbent, day) and _has_time(incumbent):
            rosters = best = _better(incumbent, best, with_usual_connections(starts, best, day))
    if scenario.days > 1:
        _better(incumbent, best, _tidied(starts, best))


def _tidied(starts: Starts, rosters: Rosters) -> Rosters:
    """Over several days, inspections also move late, after which more of them may be needless."""
    rosters = _needed(starts, rosters)
    return _needed(starts, _postponed(starts, rosters)) if starts.scenario.days > 1 else rosters


def _is_free(incumbent: Incumbent, day: int) -> bool:
    """Whether the day's trains can change units without a change cost."""
    scenario, previous = incumbent.scenario, incumbent.previous
    return not (
        previous and scenario.costs.change and previous.speaks_of(scenario.date + dt.timedelta(day), scenario.date)
    )


def _better(incumbent: Incumbent, old: Rosters, new: Rosters) -> Rosters:
    return new if new != old and _offer(incumbent, new) else old


def _needed(starts: Starts, rosters: Rosters) -> Rosters:
    return {
        unit: tuple(without_needless_inspections(starts.scenario, starts.by_unit[unit], activities))
        for unit, activities in rosters.items()
    }


def _postponed(starts: Starts, rosters: Rosters) -> Rosters:
    """A later inspection leaves its unit more hours, which may save the next one. Those that end latest move first.

    None is moved so late that a slight overrun would hold its unit's next move.
    """
    scenario, workshops = starts.scenario, starts.workshops(rosters)
    new = {unit: list(activities) for unit, activities in rosters.items()}
    movable = [
        (then.start - turn_minutes(scenario, act.origin, scenario.type_of(unit)) * then.is_move, unit, index)
        for unit, activities in rosters.items()
        for index, (act, then) in enumerate(pairwise(activities))
        if act.is_inspection
    ]
    for until, unit, index in sorted(movable, reverse=True):
        old, kind = new[unit][index], scenario.type_of(unit)
        workshops.book(old, kind, -1)
        new[unit][index] = workshops.find(old.origin, kind, old.level, old.start, until) or old
        workshops.book(new[unit][index], kind)
    return {unit: tuple(activities) for unit, activities in new.items()}


def _reassigned(incumbent: Incumbent, rosters: Rosters, day: int) -> Rosters:
    from scheduler.planning.reassignment import Reassignment  # a re-plan has no need to load OR-Tools

    reassignment = Reassignment(incumbent.starts, rosters, incumbent.previous, day)
    for group in reassignment.groups():
        if _has_time(incumbent):
            reassignment.improve(group)
    return reassignment.rosters


def _has_time(incumbent: Incumbent) -> bool:
    """Half of the reserve is left for judging the result."""
    return incumbent.deadline.left > incumbent.deadline.reserve / 2 - OVERTIME


def _offer(incumbent: Incumbent, new: Rosters) -> bool:
    return incumbent.offer(incumbent.after_facts(without_mornings(new)), on_a_tie=True)
