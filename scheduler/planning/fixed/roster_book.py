"""The rosters so far, as the days are assigned one after another."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from scheduler.model import Activity, Plan, Roster
from scheduler.planning.fixed.jobs import Block
from scheduler.rules.starts import Starts
from scheduler.rules.state import Start


class RosterBook:
    def __init__(self, starts: Starts, blocks: Iterable[Block]) -> None:
        self.starts, self.scenario, self.workshops = starts, starts.scenario, starts.workshops()
        self.state = dict(starts.by_unit)
        self.fleet: dict[str, list[str]] = defaultdict(list)  # by type
        self.at: dict[tuple[str, str], dict[str, Start]] = defaultdict(dict)  # by type and place
        for start in starts.by_unit.values():
            self.fleet[start.unit.type].append(start.unit.name)
            self.put(start)
        self.done: set[Block] = set()
        for block in blocks:
            for job in block.standing:
                self.add(job.unit, job.moves)
            if not block.open:
                self.done.add(block)

    def add(self, unit: str, activities: Sequence[Activity]) -> None:
        if activities:
            self.put(self.state[unit].after(self.scenario, *activities))

    def put(self, new: Start) -> None:
        """Takes a unit on to a later state of its roster, or back to an earlier one."""
        unit, old = new.unit, self.state[new.unit.name]
        self.workshops.book_rosters({unit.name: new.done[len(old.done) :]})
        self.workshops.book_rosters({unit.name: old.done[len(new.done) :]}, -1)
        self.at[unit.type, old.place].pop(unit.name, None)
        self.state[unit.name] = self.at[unit.type, new.place][unit.name] = new

    def in_depots(self, kind: str) -> list[Start]:
        return [self.state[unit] for unit in self.fleet[kind] if self.scenario.is_depot(self.state[unit].place)]

    def plan(self) -> Plan:
        return Plan(self.scenario.date, tuple(Roster(unit, s.done) for unit, s in self.state.items() if s.done))
