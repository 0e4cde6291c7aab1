"""Among plans of equal cost: the least change, the fewest inspections, yesterday's ways, and worn units first."""

from __future__ import annotations

import datetime as dt

from scheduler.model import Activity
from scheduler.planning.connections import with_usual_connections
from scheduler.planning.incumbent import Incumbent
from scheduler.planning.rosters.inspections import without_needless_inspections
from scheduler.rules.starts import Starts

Rosters = dict[str, tuple[Activity, ...]]
"""By unit, what follows the facts."""

OVERTIME = 0.5  # seconds past the time limit that ties may take


def settle_ties(incumbent: Incumbent) -> None:
    scenario, starts = incumbent.scenario, incumbent.starts
    if incumbent.undisturbed or not scenario.units or scenario.repeating:
        return
    best = {roster.unit: roster.activities[len(starts.frozen.get(roster.unit, ())) :] for roster in incumbent.rosters}
    if incumbent.now is not None:
        _keep_old_rosters(incumbent, _better(incumbent, best, _needed(starts, best)))
        return
    for day in range(scenario.days):
        rosters = _needed(starts, best)
        if scenario.days > 1:
            rosters = _postponed(starts, rosters)
        if _has_time(incumbent):
            rosters = _reassigned(incumbent, rosters, day)
        best = _better(incumbent, best, rosters)
        if (day or scenario.precedents) and _is_free(incumbent, day) and _has_time(incumbent):
            best = _better(incumbent, best, with_usual_connections(starts, best, day))
    if scenario.days > 1:
        _better(incumbent, best, _postponed(starts, _needed(starts, best)))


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
    """A later inspection leaves its unit more hours, which may save the next one. Those that end latest move first."""
    scenario, workshops = starts.scenario, starts.workshops()
    new = {unit: list(activities) for unit, activities in rosters.items()}
    movable = []
    for unit, activities in new.items():
        kind = scenario.type_by_name[starts.by_unit[unit].unit.type]
        for index, act in enumerate(activities):
            if not act.is_move:
                workshops.book(act, kind)
                movable += [(then.start, unit, index, kind) for then in activities[index + 1 : index + 2]]
    for until, unit, index, kind in sorted(movable, key=lambda row: row[:3], reverse=True):
        old = new[unit][index]
        workshops.book(old, kind, -1)
        new[unit][index] = workshops.find(old.origin, kind, old.level, old.start, until) or old
        workshops.book(new[unit][index], kind)
    return {unit: tuple(activities) for unit, activities in new.items()}


def _reassigned(incumbent: Incumbent, rosters: Rosters, day: int) -> Rosters:
    from scheduler.planning.reassignment import Reassignment  # OR-Tools takes half a second to load

    reassignment = Reassignment(incumbent.starts, rosters, incumbent.previous, day)
    for group in reassignment.groups():
        if _has_time(incumbent):
            reassignment.improve(group)
    return reassignment.rosters


def _has_time(incumbent: Incumbent) -> bool:
    """Half of the reserve is left for judging the result."""
    return incumbent.deadline.left > incumbent.deadline.reserve / 2 - OVERTIME


def _offer(incumbent: Incumbent, new: Rosters) -> bool:
    return incumbent.offer(incumbent.after_facts(new), on_a_tie=True)


def _keep_old_rosters(incumbent: Incumbent, new: Rosters) -> None:
    """A unit that keeps its trains also keeps its empty runs and inspections, where that costs nothing."""
    old = {}
    for unit, rest in incumbent.to_come.items():
        now = new.get(unit, ())
        if rest != now and [act for act in rest if act.key] == [act for act in now if act.key]:
            old[unit] = rest
    pending = [list(old)]
    while pending and _has_time(incumbent):
        units = pending.pop()
        tried = new | {unit: old[unit] for unit in units}
        if units and _offer(incumbent, tried):
            new = tried
        elif len(units) > 1:
            pending += [units[: len(units) // 2], units[len(units) // 2 :]]
