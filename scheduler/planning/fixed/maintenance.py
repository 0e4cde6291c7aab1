"""What a unit does between duties beyond the routine: higher inspections, by turns, and visits to other depots."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence

from scheduler.model import DAY, NEVER, Activity, Level, Route
from scheduler.planning.fixed.jobs import Block
from scheduler.planning.fixed.roster_book import RosterBook
from scheduler.planning.rosters import find_inspection
from scheduler.rules.empty_runs import empty_run, first_start
from scheduler.rules.profile import Profile
from scheduler.rules.room import depot_room
from scheduler.rules.state import Start
from scheduler.rules.wear import level_passed
from scheduler.rules.workshops import may_inspect

Visit = tuple[Activity, ...]
_SPARE_ROOM = 4  # several units may be lent to a depot in one night
_DAYS_EARLY = 1.5  # the margin for a unit that runs more than the average, or is away on its day


class Maintenance:
    def __init__(self, book: RosterBook, blocks: Sequence[Block]) -> None:
        self.book, self.scenario = book, book.scenario
        self.daily_km: dict[str, float] = {}
        self.spare: dict[str, int] = {}
        for kind in {level.type for level in self.scenario.levels}:
            jobs = [job for block in blocks for job in block.jobs if job.type == kind]
            at_work = Profile()
            for job in jobs:
                at_work.add(job.start, job.end, 1)
            needed = at_work.peak(0, NEVER)
            self.daily_km[kind] = sum(job.km for job in jobs) / self.scenario.days / max(needed, 1)
            self.spare[kind] = len(book.fleet[kind]) - needed

    def wanted(self, morning: int) -> dict[str, int]:
        """The level, by unit. Many that would fall due together are spread out, as spares can stand in for few."""
        wanted: dict[str, int] = {}
        for level in sorted(self.scenario.levels, key=lambda level: level.level):
            days = sorted(
                (self._days_left(start, level, morning), start.unit.name) for start in self.book.in_depots(level.type)
            )
            due = [(left, unit) for left, unit in days if left < (self.scenario.end - morning) / DAY]
            a_day = max(1.0, self.spare[level.type] / 2) / math.ceil(level.duration_min / DAY)
            pressing = max((n for n, (left, _) in enumerate(due, 1) if left <= n / a_day + _DAYS_EARLY), default=0)
            overdue = sum(left <= _DAYS_EARLY for left, _ in due)
            wanted |= {unit: level.level for _, unit in due[: max(overdue, min(pressing, math.ceil(a_day)))]}
        return wanted

    def _days_left(self, start: Start, level: Level, morning: int) -> float:
        wear = next(wear for wear in start.wear if wear.level == level.level)
        by_km = (wear.max_km - wear.km) / max(self.daily_km[level.type], 1) + max(0, start.since - morning) / DAY
        return min(by_km, (start.since + wear.max_minutes - wear.minutes - morning) / DAY)

    def level_short(self, start: Start, km: int, until: int) -> int:
        """The highest level above the routine that stands in the way of running so far, until then; 0 if none."""
        return level_passed(start.wear[1:], km, until - start.since)

    def visit(self, start: Start, level: int, earliest: int) -> Visit | None:
        """The first chance from then on; in another depot, with the runs there and back."""
        scenario = self.scenario
        if may_inspect(scenario, start.unit, start.place, level):
            inspection = self._inspection(start, level, earliest)
            return (inspection,) if inspection else None
        routes = scenario.routes.to_depots(start.place)
        able = (route for route in routes if may_inspect(scenario, start.unit, route.destination, level))
        return next((visit for route in able for visit in self._elsewhere(start, level, route, earliest)), None)

    def _elsewhere(self, start: Start, level: int, there: Route, earliest: int) -> Iterator[Visit]:
        scenario, back = self.scenario, self.scenario.routes.between(there.destination, there.origin)
        if back is None or 0 in (depot_room(scenario, back.origin, kind) for kind in (None, start.unit.type)):
            return
        for going in self._ways_there(start, there, earliest):
            state = start.after(scenario, *going)
            inspection = self._inspection(state, level, earliest)
            if inspection and (home := self._run(state.after(scenario, inspection), back, earliest)):
                yield (*going, inspection, home)

    def loans(self, start: Start, depots: Collection[str], earliest: int) -> Iterator[Visit]:
        """Ways to the nearest other of those depots that has room to spare, for a unit that is missed there."""
        routes = (route for route in self.scenario.routes.to_depots(start.place) if route.destination in depots)
        if route := next((route for route in routes if self._has_room(route.destination, start.unit.type)), None):
            yield from self._ways_there(start, route, earliest)

    def _has_room(self, depot: str, kind: str) -> bool:
        held = {name: len(self.book.at[name, depot]) for name in self.scenario.type_by_name}
        counts = {kind: held[kind], None: sum(held.values())}
        rooms = ((depot_room(self.scenario, depot, name), count) for name, count in counts.items())
        return all(room is None or count + _SPARE_ROOM <= room for room, count in rooms)

    def _ways_there(self, start: Start, there: Route, earliest: int) -> Iterator[Visit]:
        """At once, or after a routine inspection, without which a unit at its limit may not even go."""
        routine = self._inspection(start, 1, earliest)
        for first in [(), *([(routine,)] if routine else [])]:
            if run := self._run(start.after(self.scenario, *first), there, earliest):
                yield (*first, run)

    def _run(self, state: Start, route: Route, earliest: int) -> Activity | None:
        at = first_start(self.scenario, route, max(earliest, state.free))
        return run if at is not None and state.may_make(self.scenario, run := empty_run(route, at)) else None

    def _inspection(self, state: Start, level: int, earliest: int) -> Activity | None:
        found = find_inspection(self.book.workshops, state, level, NEVER, earliest)
        return found if found and earliest <= found.start < self.scenario.end else None
