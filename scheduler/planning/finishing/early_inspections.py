"""Of the times that cost the same, an inspection takes the earliest.

The shed is then at work from the evening, and a unit has the night in hand if something is found. But an earlier
inspection runs out of hours earlier, so none moves further than the work that follows allows.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from scheduler.model import NEVER, Activity, Scenario, UnitType
from scheduler.planning.finishing.mornings import Mornings
from scheduler.planning.finishing.next_day import Reserve, match, next_days_work
from scheduler.planning.incumbent import Incumbent, Rosters
from scheduler.rules.shifts import issued_until
from scheduler.rules.state import Start
from scheduler.rules.wear import on_away_clock, resets, way_home
from scheduler.rules.workshops import Workshops, inspect_before


@dataclass
class _Visit:
    """One unit's inspection, and the span within which it may lie."""

    unit: str
    kind: UnitType
    index: int  # in the unit's roster
    act: Activity
    since: int
    until: int
    formation: Hashable  # shared by units that come in and leave coupled

    @property
    def minutes(self) -> int:
        return self.act.end - self.act.start

    def last_until(self, minute: int, limit: int) -> None:
        """Keeps it late enough for a limit of so many minutes to last until then."""
        self.since = max(self.since, min(minute - limit - self.minutes, self.act.start))


def inspect_early(incumbent: Incumbent) -> None:
    """An inspection that the previous plan has keeps its time if it can, since another time would be an order."""
    starts, rosters, old = incumbent.starts, incumbent.open_part(), incumbent.to_come
    mornings = Mornings(starts.scenario)
    visits = [visit for unit, own in rosters.items() for visit in _visits(mornings, starts.by_unit[unit], own)]
    if all(visit.act in old.get(visit.unit, ()) for visit in visits):
        return
    _provide_for_the_next_day(incumbent, rosters, visits)
    workshops, open_from = starts.workshops(rosters), _open_from(incumbent)
    formations: dict[Hashable, list[_Visit]] = defaultdict(list)
    for visit in visits:
        if not _keep_old_time(workshops, visit, old.get(visit.unit, ()), is_fixed=incumbent.now is not None):
            visit.since = max(visit.since, min(open_from, visit.act.start))
            formations[visit.formation].append(visit)
    queue = sorted(formations.values(), key=lambda formation: max(visit.since for visit in formation))
    for formation in (*queue, *queue):  # one that has moved may leave its track to one that was tried before it
        if not _bring_forward(workshops, formation) and len(formation) > 1:
            for visit in formation:
                _bring_forward(workshops, [visit])
    new = {unit: list(own) for unit, own in rosters.items()}
    for visit in visits:
        new[visit.unit][visit.index] = visit.act
    incumbent.refine({unit: tuple(own) for unit, own in new.items()})


def _open_from(incumbent: Incumbent) -> int:
    """Nothing is moved into the shift whose plan the day before has issued."""
    follows = incumbent.previous is not None and incumbent.now is None
    return issued_until(incumbent.scenario, incumbent.scenario.start) if follows else 0


def _visits(mornings: Mornings, start: Start, activities: Sequence[Activity]) -> Iterator[_Visit]:
    scenario, state, done = mornings.scenario, start, 0
    needed_until = None
    for index, act in enumerate(activities):
        if not act.is_inspection or act.by_hand:
            continue
        state, done, rest = state.after(scenario, *activities[done:index]), index, activities[index + 1 :]
        until = inspect_before(scenario, rest[0]) if rest and rest[0].is_move else act.end
        formation = _formation(start, (*start.done, *activities[:index]), act, rest)
        visit = _Visit(start.unit.name, start.kind, index, act, _first_start(scenario, state), until, formation)
        for wear in state.wear:
            if resets(act.level, wear.level) and not on_away_clock(scenario, wear.level):
                run = _until_reset(rest, wear.level)
                visit.last_until(max((own.end for own in run if own.is_move), default=0), wear.max_minutes)
                if len(run) == len(rest):
                    needed_until = needed_until or _needed_until(mornings, start, activities)
                    visit.last_until(needed_until, wear.max_minutes)
        yield visit


def _first_start(scenario: Scenario, state: Start) -> int:
    """A unit that is on its way in at a day break is ready for the next day's plan only when it has had its turn."""
    move = state.last_move
    on_its_way = move and any(move.start < night < state.free for night in scenario.nights[:-1])
    return max(state.inspect_from, state.free) if on_its_way else state.inspect_from


def _until_reset(activities: Sequence[Activity], level: int) -> list[Activity]:
    return list(takewhile(lambda act: not (act.is_inspection and resets(act.level, level)), activities))


def _needed_until(mornings: Mornings, start: Start, activities: Sequence[Activity]) -> int:
    """For a unit that ends the plan at a station: the end of its way home, or of the morning's work if it is fit."""
    scenario, last = mornings.scenario, activities[-1]
    if scenario.is_depot(last.destination):
        return 0
    _, minutes = way_home(scenario, last.destination, start.unit)
    return max(max(last.end, scenario.end) + minutes, mornings.fit_until(start, activities))


def _formation(start: Start, before: Sequence[Activity], act: Activity, after: Sequence[Activity]) -> Hashable:
    came, goes = (next((own.key for own in side if own.key), None) for side in (reversed(before), after))
    partners = frozenset((start.unit.name, *start.unit.partners))
    return (came or partners, goes, act.level) if goes else (start.unit.name, act.start)


def _provide_for_the_next_day(incumbent: Incumbent, rosters: Rosters, visits: list[_Visit]) -> None:
    """No unit loses the hours with which it could work the day after the plan."""
    scenario, last = incumbent.scenario, {visit.unit: visit for visit in visits}
    if on_away_clock(scenario):
        return
    reserves = {}
    for unit, start in incumbent.starts.by_unit.items():
        leeway = last[unit].act.start - last[unit].since if unit in last else 0
        reserves[unit] = Reserve.of(scenario, start.after(scenario, *rosters.get(unit, ())), leeway)
    for unit, work in match(reserves, next_days_work(scenario, incumbent.rosters)).items():
        if unit in last:
            last[unit].last_until(work.end, last[unit].kind.max_minutes)


def _keep_old_time(workshops: Workshops, visit: _Visit, old: Sequence[Activity], *, is_fixed: bool) -> bool:
    if visit.act in old:
        return True
    if is_fixed:  # a re-plan has given back the old times that it could
        return False
    same = (act for act in old if replace(act, start=visit.act.start, end=visit.act.end) == visit.act)
    within = (act for act in same if visit.since <= act.start and act.end <= visit.until)
    workshops.book(visit.act, visit.kind, -1)
    kept = next((act for act in within if workshops.fits(act, visit.kind)), None)
    visit.act = kept or visit.act
    workshops.book(visit.act, visit.kind)
    return kept is not None


def _bring_forward(workshops: Workshops, formation: list[_Visit]) -> bool:
    """To the first minute at which there is room for all of them, so that a pair goes to the shed as one."""
    for visit in formation:
        workshops.book(visit.act, visit.kind, -1)
    start = _first_room(workshops, formation)
    found = start <= max(visit.act.start for visit in formation)
    for visit in formation:
        if found:
            visit.act = replace(visit.act, start=start, end=start + visit.minutes)
        workshops.book(visit.act, visit.kind)
    return found


def _first_room(workshops: Workshops, formation: list[_Visit]) -> int:
    """NEVER if there is none."""
    first = formation[0]
    since, until = max(visit.since for visit in formation), min(visit.until for visit in formation)
    minutes = max(visit.minutes for visit in formation)
    spells = workshops.free_starts(first.act.origin, first.kind, first.act.level, since, until, minutes, len(formation))
    return next((start for start, _ in spells), NEVER)
