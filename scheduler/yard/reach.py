"""From where, and when, a formation can still do its jobs and reach its goal, with so many moves.

This is a shortest-path search backwards through places and time, with all minutes of a place in one set.
Moves meet in the throats, so a layer costs one pass over the places.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from scheduler.rules.shunting import OTHER, SHUNTERS, WHOLE, Resource
from scheduler.yard.board import Board
from scheduler.yard.jobs import Job
from scheduler.yard.layout import Gate, Spot
from scheduler.yard.minutes import Minutes, lasting, waiting_for

ANY_ORDER = 3  # of more jobs than these, the most urgent is done first

Jobs = tuple[Job, ...]
Layer = dict[Spot, Minutes]


@dataclass
class Ground:
    """The yard as one formation finds it."""

    board: Board
    spots: Sequence[Spot]
    move_min: int
    first_move: int
    last_move: int  # its end
    patched: dict[Resource, Minutes] = field(default_factory=dict)  # in place of what the board says
    work_spots: dict[Job, Sequence[Spot]] = field(default_factory=dict)
    _free: dict[tuple[str, str, int], Minutes] = field(default_factory=dict)

    def free(self, spot: Spot, halves: str, length: int = 1) -> Minutes:
        """The minutes from which these halves of the spot's track are free for so long."""
        key = spot.track.name, halves, length
        if (free := self._free.get(key)) is None:
            free = self.board.clock.always
            for half in halves:
                resource = key[0], half
                is_patched = resource in self.patched
                free &= lasting(self.patched[resource], length) if is_patched else self.board.free(resource, length)
            self._free[key] = free
        return free

    def may_move(self, throat: str, length: int, *, clashing: bool) -> Minutes:
        board = self.board
        minutes = board.clock.between(self.first_move, self.last_move - length) & board.free(SHUNTERS, length)
        return minutes if clashing or not throat else minutes & board.free((throat, "throat"), length)


class Reach:
    def __init__(self, ground: Ground, goals: Layer, *, clashing: bool) -> None:
        """A goal's minutes are those at which the formation may be found there, with nothing left to do."""
        self.ground, self.goals, self.clashing = ground, goals, clashing
        self._layers: dict[tuple[int, Jobs], Layer] = {}
        self._throats: dict[tuple[int, Jobs, int], dict[tuple[str, str], Minutes]] = {}
        self._neighbours = {(spot.track.name, spot.halves): spot for spot in ground.spots if spot.is_open}

    def layer(self, moves: int, jobs: Jobs) -> Layer:
        """By spot, the minutes at which the formation may stand there idle, and need no more moves than these."""
        if (moves, jobs) not in self._layers:
            ground = self.ground
            seeds: Layer = defaultdict(int, {} if jobs else self.goals)
            for job, rest in next_jobs(jobs):
                for spot in ground.work_spots[job]:
                    seeds[spot] |= self.job_starts(spot, job, moves, rest)
            for count in (1, 2)[:moves]:
                self._add_moves(seeds, moves - count, jobs, count)
            found = {spot: waiting_for(own, ground.free(spot, spot.halves)) for spot, own in seeds.items() if own}
            self._layers[moves, jobs] = found
        return self._layers[moves, jobs]

    def job_starts(self, spot: Spot, job: Job, moves: int, rest: Jobs) -> Minutes:
        after = self.layer(moves, rest).get(spot, 0)
        return after and job.starts & (after << job.minutes) & self.ground.free(spot, spot.halves, job.minutes)

    def _add_moves(self, seeds: Layer, moves: int, jobs: Jobs, count: int) -> None:
        """The moves that count so often, and after which `moves` more are left."""
        ground, length = self.ground, count * self.ground.move_min
        if not self.layer(moves, jobs):
            return
        throats = self._into_throats(moves, jobs, length)
        for spot in ground.spots:
            for gate in spot.gates:
                if onward := throats.get((gate.throat, gate.end if count == 2 else OTHER[gate.end])):
                    seeds[spot] |= onward & ground.free(spot, gate.halves, length)
            if count == 1 and spot.halves != WHOLE:
                seeds[spot] |= self._changes_of_position(spot, moves, jobs)[1]

    def _into_throats(self, moves: int, jobs: Jobs, length: int) -> dict[tuple[str, str], Minutes]:
        """By throat and the end by which it enters, when a move may start towards some spot."""
        if (moves, jobs, length) not in self._throats:
            found: dict[tuple[str, str], Minutes] = defaultdict(int)
            for spot, minutes in self.layer(moves, jobs).items():
                for gate in spot.gates if spot.is_open else ():
                    found[gate.throat, gate.end] |= (minutes << length) & self.ground.free(spot, gate.halves, length)
            self._throats[moves, jobs, length] = {
                way: minutes & self.ground.may_move(way[0], length, clashing=self.clashing)
                for way, minutes in found.items()
            }
        return self._throats[moves, jobs, length]

    def _changes_of_position(self, spot: Spot, moves: int, jobs: Jobs) -> tuple[Spot, Minutes]:
        ground, length = self.ground, self.ground.move_min
        other = self._neighbours.get((spot.track.name, OTHER[spot.halves]))
        if other is None or not (after := self.layer(moves, jobs).get(other)):
            return spot, 0
        return other, (after << length) & ground.free(spot, WHOLE, length) & ground.may_move("", length, clashing=True)

    def moves_from(self, spot: Spot, moves: int, jobs: Jobs) -> Iterator[tuple[Spot, str, int, Minutes]]:
        """Each move that keeps the goal in reach: its target, its throat, how often it counts, and its starts."""
        for count in (1, 2)[:moves]:
            length, layer = count * self.ground.move_min, self.layer(moves - count, jobs)
            for gate in spot.gates:
                yield from self._through(spot, gate, count, length, layer)
        if moves and spot.halves != WHOLE:
            other, starts = self._changes_of_position(spot, moves - 1, jobs)
            yield other, "", 1, starts

    def _through(
        self, spot: Spot, out: Gate, count: int, length: int, layer: Layer
    ) -> Iterator[tuple[Spot, str, int, Minutes]]:
        ground, end = self.ground, out.end if count == 2 else OTHER[out.end]
        leaving = ground.free(spot, out.halves, length) & ground.may_move(out.throat, length, clashing=self.clashing)
        for target, after in layer.items():
            for gate in target.gates if target.is_open else ():
                if gate.throat == out.throat and gate.end == end:
                    yield (
                        target,
                        out.throat,
                        count,
                        leaving & (after << length) & ground.free(target, gate.halves, length),
                    )


def next_jobs(jobs: Jobs) -> Iterator[tuple[Job, Jobs]]:
    """Each job that may come next, with the rest."""
    for index in range(len(jobs) if len(jobs) <= ANY_ORDER else 1):
        yield jobs[index], jobs[:index] + jobs[index + 1 :]
