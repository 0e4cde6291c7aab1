"""The inspections that a unit needs between its moves."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from scheduler.model import NEVER, Activity, Scenario
from scheduler.planning.rosters.refusals import Built, Refusal
from scheduler.rules.state import Start
from scheduler.rules.wear import km_in_hand, level_passed, wear_after
from scheduler.rules.workshops import (
    Workshops,
    inspect_after,
    inspect_before,
    inspection_minutes,
    levels_at,
    may_inspect,
)


class Overrun(NamedTuple):
    """The first move that passes a limit. One past the last stands for the way home from a station."""

    moves_before: int
    level: int

    def is_before(self, other: Overrun | None) -> bool:
        """Whether the other is a step forward: none, a later one, or the same at a lower level."""
        return other is None or (self.moves_before, other.level) < (other.moves_before, self.level)


class DepotStay(NamedTuple):
    """A wait in a depot between two activities."""

    index_after: int  # of the activity that ends it
    depot: str
    since: int
    until: int


def first_overrun(scenario: Scenario, start: Start, activities: Sequence[Activity]) -> Overrun | None:
    """Of the limits that an inspection resets. Packages are the caller's care."""
    wear, since, moves = start.wear, start.since, 0
    for act in activities:
        wear, since = wear_after(scenario, wear, since, act), act.end
        if act.is_move and (level := level_passed(wear, km_in_hand=km_in_hand(scenario, act))):
            return Overrun(moves, level)
        moves += act.is_move
    # A unit that does not move at all may be stranded, which is no fault of its roster.
    if not moves or scenario.is_depot(activities[-1].destination):
        return None
    level = replace(start, packages=()).after(scenario, *activities).due_at_end(scenario)
    return Overrun(moves, level) if level else None


def depot_stays(scenario: Scenario, start: Start, activities: Sequence[Activity]) -> list[DepotStay]:
    first = min(start.free, start.inspect_from)
    begins = [(start.place, first), *((act.destination, act.end) for act in activities)]
    ends = [*(act.start for act in activities), NEVER]
    return [
        DepotStay(index, place, max(since, first), ends[index])
        for index, (place, since) in enumerate(begins)
        if scenario.is_depot(place)
    ]


def inspection_windows(scenario: Scenario, start: Start, activities: Sequence[Activity]) -> list[DepotStay]:
    """Each stay in a depot, less the time that must lie between an inspection and the moves on either side of it."""
    windows = []
    for index, depot, since, _ in depot_stays(scenario, start, activities):
        after = inspect_after(scenario, activities[index - 1]) if index else since
        until = inspect_before(scenario, activities[index]) if index < len(activities) else NEVER
        windows.append(DepotStay(index, depot, max(after, start.inspect_from), until))
    return windows


def without_needless_inspections(
    scenario: Scenario,
    start: Start,
    activities: Sequence[Activity],
    lasts: Callable[[Start, Sequence[Activity]], bool] | None = None,
) -> list[Activity]:
    """`lasts` says whether a unit can do without, where it takes more than keeping within its limits."""
    kept, state, done = list[Activity](), start, 0
    for index, act in enumerate(activities):
        if act.is_inspection:
            state, done, rest = state.after(scenario, *kept[done:]), len(kept), activities[index + 1 :]
            if lasts(state, rest) if lasts else not first_overrun(scenario, state, rest):
                continue
        kept.append(act)
    return kept


def find_inspection(workshops: Workshops, start: Start, due: int, until: int, wanted: int = NEVER) -> Activity | None:
    """For a unit in a depot, the lowest inspection that resets the level due. See `Workshops.find` for its time."""
    scenario, unit = workshops.scenario, start.unit
    level = next((level for level in levels_at(scenario, unit, start.place) if level >= due), 0)
    kind = scenario.type_by_name[unit.type]
    return workshops.find(start.place, kind, level, start.inspect_from, until, wanted) if level else None


def place_inspections(
    start: Start, moves: Sequence[Activity], workshops: Workshops, wanted: Iterable[Activity] = ()
) -> Built:
    """The moves with the inspections that they need, each as late as may be. Those `wanted` are kept if they fit.

    `workshops` holds the other units' bookings, and is left as it was. Inspections among the moves stay as they are.
    """
    scenario, activities = workshops.scenario, list(moves)
    kind, booked = start.kind, list[Activity]()

    def insert(index: int, inspection: Activity) -> None:
        activities.insert(index, inspection)
        booked.append(inspection)
        workshops.book(inspection, kind)

    for inspection in wanted:
        for index, depot, since, until in inspection_windows(scenario, start, activities):
            is_there = depot == inspection.origin and since <= inspection.start and inspection.end <= until
            if is_there and may_inspect(scenario, start.unit, depot, inspection.level):
                if workshops.fits(inspection, kind):
                    insert(index, inspection)
                break
    for lowest in reversed(range(len(start.wear))):  # the highest level first, as it resets those below
        state, refusal = replace(start, wear=start.wear[lowest:]), None
        while not refusal and (overrun := first_overrun(scenario, state, activities)):
            if mending := next(_mendings(workshops, state, activities, overrun), None):
                insert(*mending)
            else:
                refusal = _refusal(workshops, state, activities, overrun)
    for inspection in booked:
        workshops.book(inspection, kind, -1)
    if refusal and wanted and booked:  # one that was kept may take the time that another needs
        return min(Built(tuple(activities), refusal), place_inspections(start, moves, workshops), key=_is_refused)
    return Built(tuple(activities), refusal)


def _is_refused(built: Built) -> bool:
    return built.refusal is not None


def _stays_before(scenario: Scenario, start: Start, activities: list[Activity], overrun: Overrun) -> list[DepotStay]:
    """The latest first."""
    moves = [index for index, act in enumerate(activities) if act.is_move][: overrun.moves_before + 1]
    return [stay for stay in inspection_windows(scenario, start, activities) if stay.index_after <= moves[-1]][::-1]


def _mends(scenario: Scenario, start: Start, acts: list[Activity], overrun: Overrun, index: int, new: Activity) -> bool:
    return overrun.is_before(first_overrun(scenario, start, [*acts[:index], new, *acts[index:]]))


def _mendings(
    workshops: Workshops, start: Start, activities: list[Activity], overrun: Overrun
) -> Iterator[tuple[int, Activity]]:
    scenario = workshops.scenario
    for index, _, _, until in _stays_before(scenario, start, activities, overrun):
        if inspection := find_inspection(workshops, start.after(scenario, *activities[:index]), overrun.level, until):
            if not _mends(scenario, start, activities, overrun, index, inspection):
                return  # an earlier one would leave the unit less still
            yield index, inspection


def _refusal(workshops: Workshops, start: Start, activities: list[Activity], overrun: Overrun) -> Refusal:
    """Blames the workshop if the unit stood in a depot long enough for an inspection that would have done."""
    scenario, unit = workshops.scenario, start.unit
    minutes = inspection_minutes(scenario, scenario.type_by_name[unit.type], overrun.level)
    for index, depot, since, until in _stays_before(scenario, start, activities, overrun):
        ideal = Activity("inspection", depot, depot, until - minutes, until, level=overrun.level)
        if since <= ideal.start and _mends(scenario, start, activities, overrun, index, ideal):
            if max(levels_at(scenario, unit, depot), default=0) < overrun.level:
                return Refusal("inspects", unit.name, depot)
            return Refusal("shift" if workshops.shifts[depot] else "tracks", unit.name, depot)
    for index in [index for index, act in enumerate(activities) if act.is_move][overrun.moves_before :][:1]:
        move = activities[index]
        if not start.after(scenario, *activities[:index]).due(scenario, move.km, move.start, move.end):
            return Refusal("standby", unit.name, move.train)
    return Refusal("limit", unit.name)
