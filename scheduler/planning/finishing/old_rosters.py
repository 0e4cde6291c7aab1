"""After a re-plan, gives units back their empty runs and inspections wherever that costs nothing.

Only a train's change of units has a price, so the search moves the rest freely. But each such move is an order to send.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from scheduler.model import Activity, units_by_trip
from scheduler.planning.finishing.mornings import Mornings
from scheduler.planning.incumbent import Incumbent, Rosters
from scheduler.planning.rosters.inspections import first_overrun, inspection_windows
from scheduler.rules.costs import activity_cost, first_use_cost
from scheduler.rules.starts import Starts
from scheduler.rules.state import Start
from scheduler.rules.workshops import Workshops
from scheduler.validation import Report

MOST_TRIES = 8  # each one validates the whole plan


class Reversal(NamedTuple):
    """A unit's return to its old roster, as it shifts the stock at the plan's end."""

    unit: str
    origin: tuple[str, str]  # a place and a type
    destination: tuple[str, str]
    cost: int


def keep_old_rosters(incumbent: Incumbent) -> None:
    """Offers all groups at once. Those that the validator blames are left out, and a dearer batch is halved."""
    starts, rosters = incumbent.starts, incumbent.open_part()
    old = {unit: incumbent.to_come.get(unit, ()) for unit in starts.by_unit}
    batches, tries = deque([_groups(starts, rosters, old), []]), 0
    while batches and tries < MOST_TRIES and incumbent.deadline.has_time_to_finish():
        batch = batches.popleft()
        wanted = on_old_tracks(starts, rosters, {unit: old[unit] for group in batch for unit in group}, old)
        if wanted == rosters:
            continue
        incumbent.refused, tries = None, tries + 1
        if incumbent.refine(wanted):
            rosters = wanted
            continue
        refused: Report | None = incumbent.refused
        blamed = {fault.unit for fault in refused.faults} if refused else set()
        if (rest := [group for group in batch if blamed.isdisjoint(group)]) != batch:
            batches.appendleft(rest)
        elif half := len(batch) // 2:
            batches += batch[:half], batch[half:]


def _groups(starts: Starts, rosters: Rosters, old: Rosters) -> list[set[str]]:
    """Units that keep their trains and must go back together: they have changed places, or they run coupled."""
    reversals = []
    for unit, was in old.items():
        start, now = starts.by_unit[unit], rosters.get(unit, ())
        if was != now and _trains(was) == _trains(now) and not first_overrun(starts.scenario, start, was):
            cost = _cost(starts, start, was) - _cost(starts, start, now)
            reversals.append(Reversal(unit, _end(start, now), _end(start, was), cost))
    found = [{step.unit for step in cycle} for cycle in _cycles(reversals)]
    for crew in units_by_trip({step.unit: old[step.unit] for step in reversals}).values():
        if len(joined := [group for group in found if group & crew]) > 1:
            found = [*(group for group in found if not group & crew), set().union(*joined)]
    return found


def _trains(activities: Sequence[Activity]) -> list[Activity]:
    return [act for act in activities if act.key]


def _end(start: Start, activities: Sequence[Activity]) -> tuple[str, str]:
    return activities[-1].destination if activities else start.place, start.unit.type


def _cost(starts: Starts, start: Start, activities: Sequence[Activity]) -> int:
    brought_out = not start.used and any(act.is_move for act in activities)
    running = sum(activity_cost(starts.scenario, start.kind, act) for act in activities)
    return running + first_use_cost(starts.scenario) * brought_out


def _cycles(reversals: list[Reversal]) -> Iterator[list[Reversal]]:
    """Sets of reversals that leave each place its stock and cost nothing, the shortest first."""
    leaving: dict[tuple[str, str], list[Reversal]] = defaultdict(list)
    for step in reversals:
        leaving[step.origin].append(step)
    for first in sorted(reversals, key=lambda step: step.origin != step.destination):
        if first not in leaving[first.origin]:  # an earlier cycle has taken it
            continue
        paths, seen = deque([[first]]), {first.origin, first.destination}
        while paths:
            path = paths.popleft()
            if (end := path[-1].destination) != first.origin:
                for step in sorted(leaving[end], key=lambda step: step.cost):
                    if step.destination == first.origin or step.destination not in seen:
                        seen.add(step.destination)
                        paths.append([*path, step])
            elif sum(step.cost for step in path) <= 0:
                for step in path:
                    leaving[step.origin].remove(step)
                yield path
                break


def on_old_tracks(starts: Starts, rosters: Rosters, wanted: Rosters, old: Rosters) -> Rosters:
    """The rosters, with those wanted in their place, and with each inspection at its old time if it can be.

    A unit that then finds no track gets its own roster back. Those fit together, so this comes to an end.
    """
    held: Rosters = {}
    whole, mornings = rosters | wanted, Mornings(starts.scenario)
    while True:
        book = partial(_book, starts.workshops(held), mornings)
        free = {unit: list(own) for unit, own in whole.items() if unit not in held}
        due = [(unit, index) for unit, own in free.items() for index, act in enumerate(own) if act.is_inspection]
        due = [(u, index) for u, index in due if not book(starts.by_unit[u], free[u], index, old.get(u, ()))]
        stuck = [unit for unit, index in due if not book(starts.by_unit[unit], free[unit], index)]
        if not stuck:
            return {unit: tuple(own) for unit, own in free.items()} | held
        held |= {unit: rosters.get(unit, ()) for unit in stuck}


def _book(
    workshops: Workshops,
    mornings: Mornings,
    start: Start,
    activities: list[Activity],
    index: int,
    among: Sequence[Activity] | None = None,
) -> bool:
    """Moves an inspection within its stay to a free track: one `among` those given, or else the nearest."""
    scenario, act = workshops.scenario, activities[index]
    stays = inspection_windows(scenario, start, [*activities[:index], *activities[index + 1 :]])
    stay = next((stay for stay in stays if (stay.index_after, stay.depot) == (index, act.origin)), None)
    if stay is None:  # an old roster, whose unit has ended up elsewhere
        return False
    _, depot, since, until = stay
    if among is None:
        until = min(until, max(act.end, scenario.end))
        among = [*filter(None, [workshops.find(depot, start.kind, act.level, since, until, act.start)])]
    for other in among:
        same = (other.kind, other.origin, other.level) == (act.kind, depot, act.level)
        if same and since <= other.start and other.end <= until and workshops.fits(other, start.kind):
            moved = [*activities[:index], other, *activities[index + 1 :]]
            if other == act or mornings.lasts(start, moved, fit=mornings.is_fit(start, activities)):
                workshops.book(other, start.kind)
                activities[index] = other
                return True
    return False
