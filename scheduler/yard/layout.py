"""The places in a yard that a formation of some length may take, and what each is worth to others."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from itertools import accumulate

from scheduler.model import Track
from scheduler.model.yard import INSPECTION
from scheduler.rules.shunting import WHOLE, halves_used, line_end, positions_on
from scheduler.yard.problem import Problem

QUEUE = 3  # tasks for each track of a kind, beyond which none of them is for stabling
ROOMY = 0.95  # formations for each stabling track, up to which no two need share one


@dataclass(frozen=True, eq=False)
class Gate:
    """A way in and out of a spot."""

    throat: str
    end: str
    halves: str  # that must be free meanwhile


@dataclass(frozen=True, eq=False)
class Spot:
    track: Track
    halves: str
    gates: tuple[Gate, ...]
    lines: dict[str, Gate]  # those that reach it, the least useful to others first
    is_open: bool  # it may be entered; what is left of a pair on a track of one position may not

    @property
    def position(self) -> str:
        return "" if self.halves == WHOLE else self.halves


class Layout:
    def __init__(self, problem: Problem) -> None:
        self.yard = yard = problem.yard
        reach = {name: sum(bool(line_end(t, line)) for t in yard.tracks.values()) for name, line in yard.lines.items()}
        self._lines = sorted(yard.lines.values(), key=lambda line: reach[line.name])
        self._spots: dict[tuple[str, str], Spot] = {}
        self._by_size: dict[tuple[int, int], list[Spot]] = {}
        self.open_ends = {name: "W" * bool(t.west) + "E" * bool(t.east) for name, t in yard.tracks.items()}
        demand: Counter[str] = Counter()
        for chore in (chore for call in problem.calls for chore in call.chores):
            demand[chore.work] += chore.minutes
        supply = Counter(work for track in yard.tracks.values() for work in track.works)
        tasks = Counter(chore.work for call in problem.calls for chore in call.chores)
        self._wanted = {work for work, count in tasks.items() if work == INSPECTION or count > QUEUE * supply[work]}
        self.work_minutes = {
            name: sum(demand[work] / supply[work] for work in track.works) for name, track in yard.tracks.items()
        }
        """By track, its share of all the tasks."""
        self.is_roomy = _most_formations(problem) <= ROOMY * sum(not track.works for track in yard.tracks.values())

    def spots(self, cars: int, units: int) -> list[Spot]:
        if (cars, units) not in self._by_size:
            self._by_size[cars, units] = [
                self.spot(name, position or WHOLE)
                for name, track in self.yard.tracks.items()
                for position in positions_on(track, cars, units)
            ]
        return self._by_size[cars, units]

    def spot(self, name: str, halves: str) -> Spot:
        if (name, halves) not in self._spots:
            track = self.yard.tracks[name]

            def gate(throat: str, end: str) -> Gate:
                return Gate(throat, end, halves_used(track, halves, end, entering=False))

            gates = (*(gate(throat, "W") for throat in track.west), *(gate(throat, "E") for throat in track.east))
            lines = {line.name: gate("", end) for line in self._lines if (end := line_end(track, line))}
            self._spots[name, halves] = Spot(track, halves, gates, lines, halves == WHOLE or track.positions == 2)
        return self._spots[name, halves]

    def is_in_demand(self, name: str) -> bool:
        """Whether it is in a shed that has work, or units queue for it."""
        return not self._wanted.isdisjoint(self.yard.tracks[name].works)

    def line_side(self, name: str) -> str:
        """The end of the track by which its units leave the depot, or else by which they leave it at all."""
        ends = [gate.end for gate in self.spot(name, WHOLE).lines.values()]
        return ends[0] if ends else (self.open_ends[name] or "E")[-1]


def _most_formations(problem: Problem) -> int:
    entries = [entry for group in problem.groups for entry in group.entries]
    changes = [(entry[0].start, 1) for entry in entries] + [(max(c.end for c in entry), -1) for entry in entries]
    return max(accumulate(change for _, change in sorted(changes)), default=0)
