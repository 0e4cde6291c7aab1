"""Among plans of equal cost: the least change, the fewest inspections, yesterday's ways, and worn units first."""

from __future__ import annotations

import datetime as dt
from itertools import pairwise

from scheduler.model import Activity
from scheduler.planning.connections import with_usual_connections
from scheduler.planning.incumbent import Incumbent
from scheduler.planning.rosters.inspections import first_overrun, without_needless_inspections
from scheduler.rules.costs import activity_cost
from scheduler.rules.empty_runs import nearest_depot
from scheduler.rules.mornings import mornings
from scheduler.rules.starts import Starts
from scheduler.rules.turns import turn_minutes

Rosters = dict[str, tuple[Activity, ...]]
"""By unit, what follows the facts."""

AFTER_THE_PLAN = "\0"  # no train has this name
OVERTIME = 0.5  # seconds past the time limit that ties may take


def settle_ties(incumbent: Incumbent) -> None:
    scenario, starts = incumbent.scenario, incumbent.starts
    if incumbent.undisturbed or not scenario.units or scenario.repeating:
        return
    best = {roster.unit: roster.activities[len(starts.frozen.get(roster.unit, ())) :] for roster in incumbent.rosters}
    best = _with_mornings(starts, best)
    if incumbent.now is not None:
        _keep_old_rosters(incumbent, _planned(_better(incumbent, best, _needed(starts, best))))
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


def _with_mornings(starts: Starts, rosters: Rosters) -> Rosters:
    """A unit that is fit for the work after the plan's end gets it as one more move, so that it stays fit for it."""
    scenario, after, extended = starts.scenario, mornings(starts.scenario), dict(rosters)
    for unit, activities in rosters.items() if after else ():
        state = starts.by_unit[unit].after(scenario, *activities)
        depot = nearest_depot(scenario, state.place)
        if depot != state.place and (morning := after.get((state.place, state.unit.type))):
            times = max(scenario.end, state.free), max(scenario.end + morning.minutes, state.free)
            work = Activity("empty", state.place, depot, *times, morning.km, train=AFTER_THE_PLAN)
            if not state.due_after(scenario, work):
                extended[unit] += (work,)
    return extended


def _planned(rosters: Rosters) -> Rosters:
    return {unit: tuple(act for act in own if act.train != AFTER_THE_PLAN) for unit, own in rosters.items()}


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
        if not act.is_move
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
    return incumbent.offer(incumbent.after_facts(_planned(new)), on_a_tie=True)


def _keep_old_rosters(incumbent: Incumbent, new: Rosters) -> None:
    """A unit that keeps its trains also keeps its empty runs and inspections, where that costs nothing."""
    starts, scenario = incumbent.starts, incumbent.scenario
    same_moves, same_trains = {}, {}
    for unit, old in incumbent.to_come.items():
        start, now = starts.by_unit[unit], new.get(unit, ())
        if old == now or [act for act in old if act.key] != [act for act in now if act.key]:
            continue
        old_cost, new_cost = (sum(activity_cost(scenario, start.kind, act) for act in own) for own in (old, now))
        if old_cost <= new_cost and not first_overrun(scenario, start, old):
            same_trains[unit] = old
            if [act for act in old if act.is_move] == [act for act in now if act.is_move]:
                same_moves[unit] = old
    # Validating a large plan is slow, so there are two tries: all of them, and those that can break no other rule.
    for wanted in (same_trains, same_moves)[: 1 + (same_moves != same_trains)]:
        if not _has_time(incumbent) or _better(incumbent, new, _on_free_tracks(starts, new, wanted)) is not new:
            return


def _on_free_tracks(starts: Starts, rosters: Rosters, wanted: Rosters) -> Rosters:
    """The rosters, with those that are wanted in their place wherever the inspections find their tracks free."""
    workshops = starts.workshops(rosters | wanted)
    # Each that gives way takes its new tracks again, and so may crowd out one that has been looked at.
    kept, settled = dict(wanted), False
    while not settled:
        settled = True
        for unit, activities in list(kept.items()):
            workshops.book_rosters({unit: activities}, -1)
            if not all(act.is_move or workshops.fits(act, starts.by_unit[unit].kind) for act in activities):
                del kept[unit]
                settled = False
            workshops.book_rosters({unit: kept.get(unit, rosters.get(unit, ()))})
    return rosters | kept
