"""How much of a resource is in use over time."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from scheduler.model import NEVER


class Profile:
    """A step function. A span includes its first minute and not its last."""

    def __init__(self) -> None:
        self._times = [-NEVER]
        self._levels = [0]  # each from its time to the next

    def add(self, start: int, end: int, amount: int) -> None:
        if start < end:
            first, last = self._split(start), self._split(end)
            self._levels[first:last] = [level + amount for level in self._levels[first:last]]
            for index in (last, first):
                if self._levels[index] == self._levels[index - 1]:
                    del self._times[index], self._levels[index]

    def _split(self, at: int) -> int:
        index = bisect_left(self._times, at)
        if index == len(self._times) or self._times[index] != at:
            self._times.insert(index, at)
            self._levels.insert(index, self._levels[index - 1])
        return index

    def peak(self, start: int, end: int) -> int:
        first, last = bisect_right(self._times, start) - 1, bisect_left(self._times, end)
        return max(self._levels[first:last]) if start < end else 0

    def changes(self, since: int) -> list[tuple[int, int]]:
        """Each later time at which the use changes, and by how much."""
        later = range(bisect_right(self._times, since), len(self._times))
        return [(self._times[index], self._levels[index] - self._levels[index - 1]) for index in later]

    def outgrows(self, earlier: Profile, limit: int) -> bool:
        """Whether at some time more is in use than both the limit and the earlier profile's use then."""
        if max(self._levels) <= limit:
            return False
        times = {*self._times, *earlier._times}
        return any(self.peak(at, at + 1) > max(limit, earlier.peak(at, at + 1)) for at in times)

    def above(self, limit: int, start: int, end: int) -> Iterator[tuple[int, int]]:
        """The spans, in order, in which more than `limit` is in use and which touch the given one."""
        times = self._times
        for index in range(bisect_right(times, start) - 1, bisect_left(times, end)):
            if self._levels[index] > limit:
                yield times[index], times[index + 1] if index + 1 < len(times) else NEVER
