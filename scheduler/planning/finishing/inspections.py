"""Among plans of equal cost, one with fewer inspections."""

from __future__ import annotations

from itertools import pairwise

from scheduler.model import Activity
from scheduler.planning.finishing.mornings import Mornings
from scheduler.planning.incumbent import Incumbent, Rosters
from scheduler.rules.starts import Starts
from scheduler.rules.turns import turn_minutes
from scheduler.rules.workshops import inspect_before


def tidy_inspections(incumbent: Incumbent) -> None:
    """Drops the needless ones. Over several days the others move late, after which more may be needless."""
    starts, mornings = incumbent.starts, Mornings(incumbent.scenario)

    def needed(rosters: Rosters) -> Rosters:
        return {unit: mornings.needed(starts.by_unit[unit], activities) for unit, activities in rosters.items()}

    rosters = needed(incumbent.open_part())
    incumbent.refine(needed(_postponed(starts, rosters)) if starts.scenario.days > 1 else rosters)


def _postponed(starts: Starts, rosters: Rosters) -> Rosters:
    """A later inspection leaves its unit more hours, which may save the next one. Those that end latest move first.

    None is moved so late that a slight overrun would hold its unit's next move.
    """
    scenario, workshops = starts.scenario, starts.workshops(rosters)
    new = {unit: list(activities) for unit, activities in rosters.items()}

    def in_hand(unit: str, then: Activity) -> int:
        return turn_minutes(scenario, then.origin, scenario.type_of(unit)) * then.is_move

    movable = [
        (min(then.start - in_hand(unit, then), inspect_before(scenario, then)), unit, index)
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
