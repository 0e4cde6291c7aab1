"""The workshop's tracks, shifts and crews, while the yard gives the rosters' inspections and packages other times."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from scheduler.model import Activity, Scenario
from scheduler.rules.crews import Crews
from scheduler.rules.workshops import Workshops
from scheduler.yard.chores import Chore, timed

GRID = 5  # minutes between the starts that are tried for a package


class Shed:
    """A chore that waits for its time takes no track and no crew. An inspection keeps its place in its shift."""

    def __init__(self, scenario: Scenario, rosters: Mapping[str, Sequence[Activity]], chores: Iterable[Chore]) -> None:
        self.scenario, self.rosters = scenario, rosters
        self.chores = [chore for chore in chores if chore.is_movable]
        self.workshops, self.crews = Workshops(scenario), Crews(scenario)
        self.workshops.book_rosters(rosters)
        for unit, work in ((unit, act) for unit, own in rosters.items() for act in own if act.is_work):
            self.crews.book(unit, work)
        for chore in self.chores:
            self.book(chore, None, -1)

    def emptied(self) -> Shed:
        return Shed(self.scenario, self.rosters, self.chores)

    def book(self, chore: Chore, start: int | None, units: int = 1) -> None:
        """With no start, at the rosters' time. A negative number of units lets it wait again."""
        if chore.is_movable:
            act = timed(chore, start)
            self.workshops.book(act, self.scenario.type_of(chore.unit), units)
            if act.is_work:
                self.crews.book(chore.unit, act, units)
            self._keep_place(chore, -units)

    def _keep_place(self, chore: Chore, units: int) -> None:
        act = chore.activity
        if act and act.is_inspection and (shift := self.workshops.shift_of(act.origin, act.start, act.end)):
            self.workshops.made[shift] += units

    @contextmanager
    def without_places(self, chores: Iterable[Chore]) -> Iterator[None]:
        """For a while, these waiting chores leave their places in their shifts to others."""
        movable = [chore for chore in chores if chore.is_movable]
        for chore in movable:
            self._keep_place(chore, -1)
        yield
        for chore in movable:
            self._keep_place(chore, 1)

    def free_starts(self, chores: Sequence[Chore], since: int, until: int) -> list[tuple[int, int]]:
        """The first and last start of each spell in which a waiting package fits, or inspections side by side."""
        longest = max(chores, key=lambda chore: chore.minutes)
        act, kind = timed(longest, None), self.scenario.type_of(longest.unit)
        if act.is_work:
            starts = range(since + (act.start - since) % GRID, until - longest.minutes + 1, GRID)
            works = (timed(longest, start) for start in starts)
            fitting = (
                own for own in works if self.crews.fits(longest.unit, own) and self.workshops.has_track(own, kind)
            )
            return [(work.start, work.start) for work in fitting]
        with self.without_places(chores):
            return list(
                self.workshops.free_starts(act.origin, kind, act.level, since, until, longest.minutes, len(chores))
            )
