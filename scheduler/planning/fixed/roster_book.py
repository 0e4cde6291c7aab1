"""The rosters so far, as the days are assigned one after another."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from scheduler.model import Activity, Plan, Roster
from scheduler.planning.fixed.jobs import Block
from scheduler.rules.starts import Start, Starts
from scheduler.rules.tracks import Tracks


class RosterBook:
    def __init__(self, starts: Starts, blocks: Iterable[Block]) -> None:
        self.starts, self.scenario = starts, starts.scenario
        self.tracks = Tracks(self.scenario)
        self.activities: dict[str, list[Activity]] = {unit: [] for unit in starts.by_unit}
        self.state = dict(starts.by_unit)
        self.fleet: dict[str, list[str]] = defaultdict(list)  # by type
        self.at: dict[tuple[str, str], dict[str, Start]] = defaultdict(dict)  # by type and place
        for start in starts.by_unit.values():
            self.fleet[start.unit.type].append(start.unit.name)
            self._move(start)
        self.done: set[Block] = set()
        for block in blocks:
            for job in block.standing:
                self.add(job.unit, job.moves)
            if not block.open:
                self.done.add(block)

    def after(self, unit: str, activities: Sequence[Activity]) -> Start:
        """The unit's state if it did these next."""
        done, highest = self.activities[unit], self.state[unit].wear[-1].level
        # Nothing before the move that led to its last full inspection matters any more.
        full = (
            n
            for n in range(len(done) - 1, 0, -1)
            if not done[n].is_move and done[n].level >= highest and done[n - 1].is_move
        )
        return self.starts.follow(self.scenario.unit_by_name[unit], [*done[next(full, 1) - 1 :], *activities])

    def add(self, unit: str, activities: Sequence[Activity]) -> None:
        if activities:
            self._move(self.after(unit, activities))
        self.activities[unit] += activities
        for act in activities:
            if not act.is_move:
                self.tracks.book(act)

    def take_back(self, unit: str, count: int) -> None:
        for _ in range(count):
            if not (act := self.activities[unit].pop()).is_move:
                self.tracks.release(act)
        self._move(self.after(unit, ()))

    def _move(self, new: Start) -> None:
        unit = new.unit
        self.at[unit.type, self.state[unit.name].place].pop(unit.name, None)
        self.state[unit.name] = self.at[unit.type, new.place][unit.name] = new

    def in_depots(self, kind: str) -> list[Start]:
        return [self.state[unit] for unit in self.fleet[kind] if self.scenario.is_depot(self.state[unit].place)]

    def plan(self) -> Plan:
        rosters = (Roster(unit, tuple(activities)) for unit, activities in self.activities.items() if activities)
        return Plan(self.scenario.date, tuple(rosters))
