"""The inspection tracks of the depots, and when one is free."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable

from scheduler.model import Activity, Scenario


class Tracks:
    def __init__(self, scenario: Scenario, booked: Iterable[Activity] = ()) -> None:
        self._limits = {depot.name: depot.inspection_tracks for depot in scenario.depots}
        self._starts: dict[str, list[int]] = defaultdict(list)
        self._ends: dict[str, list[int]] = defaultdict(list)
        for inspection in booked:
            self.book(inspection)

    def book(self, inspection: Activity) -> None:
        insort(self._starts[inspection.origin], inspection.start)
        insort(self._ends[inspection.origin], inspection.end)

    def release(self, inspection: Activity) -> None:
        self._starts[inspection.origin].remove(inspection.start)
        self._ends[inspection.origin].remove(inspection.end)

    def changes(self, depot: str, since: int) -> list[tuple[int, int]]:
        """(minute, change in the number of free tracks), beginning with those that are free at `since`."""
        starts, ends = self._starts[depot], self._ends[depot]
        begun, ended = bisect_left(starts, since + 1), bisect_left(ends, since + 1)
        later = [*((at, -1) for at in starts[begun:]), *((at, 1) for at in ends[ended:])]
        return [(since, (self._limits[depot] or 0) - begun + ended), *later]

    def is_free(self, depot: str, start: int, end: int) -> bool:
        limit, starts, ends = self._limits.get(depot), self._starts[depot], self._ends[depot]
        if limit is None:
            return True
        moments = (start, *starts[bisect_left(starts, start) : bisect_left(starts, end)])
        return all(bisect_left(starts, at + 1) - bisect_left(ends, at + 1) < limit for at in moments)

    def last_slot(self, depot: str, earliest: int, until: int, minutes: int) -> int | None:
        """The latest start within the span: a later inspection leaves the unit more hours."""
        starts = self._starts[depot]
        others = starts[bisect_left(starts, earliest + minutes) : bisect_left(starts, until)]
        for end in (until, *reversed(others)):
            if end - minutes >= earliest and self.is_free(depot, end - minutes, end):
                return end - minutes
        return None

    def first_slot(self, depot: str, earliest: int, minutes: int) -> int | None:
        ends = self._ends[depot]
        starts = (earliest, *ends[bisect_left(ends, earliest) :])
        return next((start for start in starts if self.is_free(depot, start, start + minutes)), None)
