"""The workshop's tracks and shifts, while the yard gives the rosters' inspections other times."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from scheduler.model import Activity, Scenario
from scheduler.rules.workshops import Workshops
from scheduler.yard.problem import Chore


class Shed:
    """An inspection that waits for its time takes no track, but keeps its place in its shift's count."""

    def __init__(self, scenario: Scenario, rosters: Mapping[str, Sequence[Activity]], chores: Iterable[Chore]) -> None:
        self.scenario, self.rosters = scenario, rosters
        self.chores = [chore for chore in chores if chore.is_movable]
        self.workshops = Workshops(scenario)
        self.workshops.book_rosters(rosters)
        for chore in self.chores:
            self.book(chore, None, -1)

    def emptied(self) -> Shed:
        return Shed(self.scenario, self.rosters, self.chores)

    def book(self, chore: Chore, start: int | None, units: int = 1) -> None:
        """With no start, at the rosters' time. A negative number of units lets it wait again."""
        if chore.is_movable:
            self.workshops.book(timed(chore, start), self.scenario.type_of(chore.unit), units)
            self._keep_place(chore, -units)

    def _keep_place(self, chore: Chore, units: int) -> None:
        act = timed(chore, None)
        if shift := self.workshops.shift_of(act.origin, act.start, act.end):
            self.workshops.made[shift] += units

    def free_starts(self, chores: Sequence[Chore], since: int, until: int) -> Iterator[tuple[int, int]]:
        """The first and last start of each spell in which these waiting inspections fit side by side."""
        longest = max(chores, key=lambda chore: chore.minutes)
        act, kind = timed(longest, None), self.scenario.type_of(longest.unit)
        for chore in chores:
            self._keep_place(chore, -1)
        found = self.workshops.free_starts(act.origin, kind, act.level, since, until, longest.minutes, len(chores))
        spells = list(found)
        for chore in chores:
            self._keep_place(chore, 1)
        return iter(spells)


def timed(chore: Chore, start: int | None) -> Activity:
    """The chore's activity, at that start or else as the rosters have it."""
    assert chore.activity
    return chore.activity if start is None else replace(chore.activity, start=start, end=start + chore.minutes)
