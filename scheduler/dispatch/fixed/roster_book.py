"""The rosters so far, as the days are assigned one after another."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from scheduler.dispatch.fixed.jobs import Block
from scheduler.dispatch.tracks import Tracks
from scheduler.plan import Activity, Plan, Roster
from scheduler.starts import Start, Starts


class RosterBook:
    def __init__(self, starts: Starts, blocks: Iterable[Block]) -> None:
        self.starts, self.scenario = starts, starts.scenario
        self.tracks = Tracks(self.scenario)
        self.activities: dict[str, list[Activity]] = {unit: [] for unit in starts.by_unit}
        self.state = dict(starts.by_unit)
        self.fleet: dict[str, list[str]] = defaultdict(list)  # by type
        for unit in self.scenario.units:
            self.fleet[unit.type].append(unit.name)
        self.done: set[Block] = set()
        for block in blocks:
            for job in block.standing:
                self.add(job.unit, job.moves)
            if not block.open:
                self.done.add(block)

    def after(self, unit: str, activities: Sequence[Activity]) -> Start:
        """The unit's state if it did these next."""
        return self.starts.follow(self.scenario.unit_by_name[unit], [*self.activities[unit], *activities])

    def add(self, unit: str, activities: Sequence[Activity]) -> None:
        self.state[unit] = self.after(unit, activities)
        self.activities[unit] += activities
        for act in activities:
            if not act.is_move:
                self.tracks.book(act)

    def take_back(self, unit: str, count: int) -> None:
        for _ in range(count):
            if not (act := self.activities[unit].pop()).is_move:
                self.tracks.release(act)
        self.state[unit] = self.after(unit, ())

    def in_depots(self, kind: str) -> list[Start]:
        return [self.state[unit] for unit in self.fleet[kind] if self.scenario.is_depot(self.state[unit].place)]

    def plan(self) -> Plan:
        rosters = (Roster(unit, tuple(activities)) for unit, activities in self.activities.items() if activities)
        return Plan(self.scenario.date, tuple(rosters))
