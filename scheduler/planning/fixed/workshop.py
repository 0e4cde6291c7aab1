"""What a unit does between duties beyond the routine: higher inspections, by turns, and runs to other depots."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence

from scheduler.model import DAY, Activity, Level, Route
from scheduler.planning.fixed.jobs import Block, Job, Left
from scheduler.planning.fixed.roster_book import RosterBook
from scheduler.rules.empty_runs import empty_run
from scheduler.rules.starts import Start
from scheduler.validation.report import steps

Visit = tuple[Activity, ...]
_SPARE_ROOM = 4  # several units may be lent to a depot in one night
_DAYS_EARLY = 1.5  # the margin for a unit that runs more than the average, or is away on its day


class Workshop:
    def __init__(self, book: RosterBook, blocks: Sequence[Block]) -> None:
        self.book, self.scenario = book, book.scenario
        self.daily_km: dict[str, float] = {}
        self.spare: dict[str, int] = {}
        for kind in {level.type for level in self.scenario.levels}:
            jobs = [job for block in blocks for job in block.jobs if job.type == kind]
            needed = max((count for _, count in steps((job.start, job.end) for job in jobs)), default=0)
            self.daily_km[kind] = sum(job.km for job in jobs) / self.scenario.days / max(needed, 1)
            self.spare[kind] = len(book.fleet[kind]) - needed

    def wanted(self, morning: int) -> dict[str, Level]:
        """By unit. Many that would fall due together are spread out beforehand, as the reserve can stand in for few."""
        wanted: dict[str, Level] = {}
        for level in sorted(self.scenario.levels, key=lambda level: level.level):
            days = sorted(
                (self._days_left(start, level, morning), start.unit.name) for start in self.book.in_depots(level.type)
            )
            due = [(left, unit) for left, unit in days if left < (self.scenario.end - morning) / DAY]
            a_day = max(1.0, self.spare[level.type] / 2) / math.ceil(level.duration_min / DAY)
            pressing = max((n for n, (left, _) in enumerate(due, 1) if left <= n / a_day + _DAYS_EARLY), default=0)
            overdue = sum(left <= _DAYS_EARLY for left, _ in due)
            wanted |= {unit: level for _, unit in due[: max(overdue, min(pressing, math.ceil(a_day)))]}
        return wanted

    def _days_left(self, start: Start, level: Level, morning: int) -> float:
        wear = next(wear for wear in start.wear if wear.level == level.level)
        by_km = (wear.max_km - wear.km) / max(self.daily_km[level.type], 1) + max(0, start.since - morning) / DAY
        return min(by_km, (start.since + wear.max_minutes - wear.minutes - morning) / DAY)

    def level_short(self, start: Start, km: int, until: int) -> Level | None:
        """The highest level that stands in the way of running so far, until then."""
        short = [
            wear.level
            for wear in start.wear[1:]
            if wear.km + km > wear.max_km or wear.minutes + until - start.since > wear.max_minutes
        ]
        levels = (row for row in self.scenario.levels if row.type == start.unit.type and row.level in short)
        return max(levels, key=lambda row: row.level, default=None)

    def visit(self, start: Start, level: Level, earliest: int) -> Visit | None:
        """The first chance from then on; in another depot, with the runs there and back."""
        minutes = max(level.duration_min, self.scenario.rules.inspection_min)
        if not level.depots or start.place in level.depots:
            inspection = self._inspection(start.place, max(earliest, start.inspect_from), minutes, level.level)
            return (inspection,) if inspection else None
        routes = [route for route in self.scenario.routes.to_depots(start.place) if route.destination in level.depots]
        return next(
            (visit for route in routes for visit in self._elsewhere(start, level, route, earliest, minutes)), None
        )

    def _elsewhere(self, start: Start, level: Level, there: Route, earliest: int, minutes: int) -> Iterator[Visit]:
        unit, back = start.unit, self.scenario.routes.between(there.destination, there.origin)
        if back is None or 0 in (self.book.starts.depot_room(back.origin, kind) for kind in (None, unit.type)):
            return
        for going in self._ways_there(start, there, earliest):
            inspection = self._inspection(back.origin, going[-1].end, minutes, level.level)
            returns = inspection and back.first_start(
                max(inspection.end, going[-1].end + self.scenario.rules.depot_min)
            )
            if inspection and returns:
                home = empty_run(back, returns)
                if self._can(self.book.after(unit.name, (*going, inspection)), home):
                    yield (*going, inspection, home)

    def loans(self, start: Start, depots: Collection[str], earliest: int) -> Iterator[Visit]:
        """Ways to the nearest other of those depots that has room to spare, for a unit that is missed there."""
        routes = (route for route in self.scenario.routes.to_depots(start.place) if route.destination in depots)
        if route := next((route for route in routes if self._has_room(route.destination, start.unit.type)), None):
            yield from self._ways_there(start, route, earliest)

    def _has_room(self, depot: str, kind: str) -> bool:
        held = {name: len(self.book.at[name, depot]) for name in self.scenario.type_by_name}
        rooms = [
            (row.capacity_units, held[kind])
            for row in self.scenario.depot_limits
            if (row.depot, row.type) == (depot, kind)
        ]
        total = self.scenario.depot_by_name[depot].capacity_units
        return all(room is None or count + _SPARE_ROOM <= room for room, count in [*rooms, (total, sum(held.values()))])

    def _ways_there(self, start: Start, there: Route, earliest: int) -> Iterator[Visit]:
        """At once, or after a routine inspection, without which a unit at its limit may not even go."""
        routine = self._inspection(
            start.place, max(earliest, start.inspect_from), self.scenario.rules.inspection_min, 1
        )
        for first in [(), *([(routine,)] if routine else [])]:
            state = self.book.after(start.unit.name, first) if first else start
            leaves = there.first_start(max(earliest, state.free))
            if leaves is not None and self._can(state, out := empty_run(there, leaves)):
                yield (*first, out)

    def _can(self, state: Start, run: Activity) -> bool:
        job = Job.of(self.scenario, state.unit.type, (run,))
        return Left.of(self.scenario, state).allows(job) and job.suits(self.scenario, state.unit.name)

    def _inspection(self, depot: str, earliest: int, minutes: int, level: int) -> Activity | None:
        at = self.book.tracks.first_slot(depot, earliest, minutes)
        if at is None or at >= self.scenario.end:
            return None
        return Activity("inspection", depot, depot, at, at + minutes, level=level)
