"""The fewest moves that a group needs, if it had the yard to itself and all the time in the world."""

from __future__ import annotations

from collections.abc import Collection
from functools import cache
from heapq import heappop, heappush

from scheduler.model import Track
from scheduler.rules.shunting import Yard, end_on, line_end, moves_between
from scheduler.yard.chores import Chore
from scheduler.yard.problem import Call, Group

MOST_WORKS = 6  # that are followed; leaving out the rest only weakens the bound


class Bounds:
    def __init__(self, yard: Yard) -> None:
        self.yard = yard
        self._fewest = cache(self._search)

    def of(self, group: Group, done: Collection[Chore], left_out: Collection[Call] = ()) -> int:
        """For any itinerary that does these chores. A move takes along at most the units of one formation."""
        own = [self._of_call(call, done) for call in group.calls if call not in left_out]
        largest = max(2, *map(len, group.entries), *(len(c.departure.units) for c in group.calls if c.departure))
        return max([*own, -(-sum(own) // largest)])

    def _of_call(self, call: Call, done: Collection[Chore]) -> int:
        works = frozenset(sorted({chore.work for chore in call.chores if chore in done})[:MOST_WORKS])
        track = call.parked.track if call.parked else call.track
        by_line = call.arrival is not None and not call.parked
        return self._fewest(self.yard.cars[call.unit], track, by_line, works, call.departure is not None)

    def _search(self, cars: int, start: str, by_line: bool, works: frozenset[str], departs: bool) -> int:
        """Dijkstra's method over a track and the works that are left. Tracks that are alike are one."""
        tracks = [track for track in self.yard.tracks.values() if track.cars >= cars or track.name == start]
        kinds = list({(track.west, track.east, track.works): track for track in tracks}.values())
        if by_line:
            first = [track for track in kinds if self._has_line(track)]
        else:
            first = [track for track in tracks if track.name == start] if start else kinds
        kinds = list(dict.fromkeys(first + kinds))
        queue = [(0, kinds.index(track), tuple(sorted(works.difference(track.works)))) for track in first]
        queue.sort()
        seen = set()
        while queue:
            moves, index, left = heappop(queue)
            if not left and (not departs or self._has_line(kinds[index])):
                return moves
            if (index, left) in seen:
                continue
            seen.add((index, left))
            here = kinds[index]
            for number, there in enumerate(kinds):
                for throat in (throat for throat in here.west + here.east if end_on(there, throat)):
                    count = moves_between(end_on(here, throat), end_on(there, throat))
                    heappush(queue, (moves + count, number, tuple(work for work in left if work not in there.works)))
        return 0

    def _has_line(self, track: Track) -> bool:
        return any(line_end(track, line) for line in self.yard.lines.values())
