"""One formation's way through the yard: the most jobs, then the fewest moves, no clash, and the tracks that suit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations, islice
from typing import NamedTuple

from scheduler.yard.chores import Chore
from scheduler.yard.layout import Spot
from scheduler.yard.minutes import Minutes
from scheduler.yard.reach import Ground, Jobs, Layer, Reach, next_jobs
from scheduler.yard.taste import Taste

DETOUR = 4  # moves beyond two for each job, to get out of others' way
MOST_SUBSETS = 12  # of a formation's jobs, that are tried when not all can be done
CLASH = 100.0


class Origin(NamedTuple):
    spot: Spot
    time: int
    line: str = ""


class Hop(NamedTuple):
    spot: Spot
    time: int
    throat: str


@dataclass
class Route:
    origin: Origin
    hops: list[Hop] = field(default_factory=list)
    starts: dict[Chore, int] = field(default_factory=dict)
    cost: float = 0.0

    @property
    def last(self) -> Spot:
        return self.hops[-1].spot if self.hops else self.origin.spot


class Router:
    def __init__(self, ground: Ground, origins: Sequence[Origin], goals: Layer, taste: Taste) -> None:
        self.ground, self.clock, self.origins, self.taste = ground, ground.board.clock, origins, taste
        self._clear, self._any = Reach(ground, goals, clashing=False), Reach(ground, goals, clashing=True)

    def route(self, jobs: Jobs, *, all_jobs: bool, most_moves: int | None = None) -> Route | None:
        if not self.origins or not self._any.goals:
            return None
        if found := self._fewest_moves(jobs, most_moves):
            return found
        if all_jobs or not jobs or not (idle := self._fewest_moves((), most_moves)):
            return None
        possible = tuple(job for job in jobs if len(jobs) > 1 and self._fewest_moves((job,), most_moves))
        for subset in islice(_subsets(possible, whole=possible != jobs), MOST_SUBSETS):
            if found := self._fewest_moves(subset, most_moves):
                return found
        taken: Jobs = ()
        for job in possible:
            if found := self._fewest_moves((*taken, job), most_moves):
                taken, idle = (*taken, job), found
        return idle

    def _fewest_moves(self, jobs: Jobs, most: int | None) -> Route | None:
        if not all(job.starts and self.ground.work_spots[job] for job in jobs):
            return None
        for moves in range((2 * len(jobs) + DETOUR if most is None else most) + 1):
            if origins := self._origins(self._any, moves, jobs):
                clear = self._origins(self._clear, moves, jobs) if moves else []
                reach = self._clear if clear else self._any
                routes = (self._follow(reach, *first, moves, jobs) for first in self._best(clear or origins, jobs))
                return min(routes, key=lambda route: route.cost)
        return None

    def _origins(self, reach: Reach, moves: int, jobs: Jobs) -> list[Origin]:
        layer = reach.layer(moves, jobs)
        return [origin for origin in self.origins if layer.get(origin.spot, 0) & self.clock.at(origin.time)]

    def _best(self, origins: Sequence[Origin], jobs: Jobs) -> list[tuple[Origin, float]]:
        """One for each part of the yard, since that decides which tracks for work it leads to."""
        best: dict[object, tuple[Origin, float]] = {}
        for origin in origins:
            track = origin.spot.track
            cost = self.taste.of_spot(origin.spot, origin.time, self._has_work(origin.spot, jobs), None)
            part = (track.west, track.east) if jobs else None
            if part not in best or cost < best[part][1]:
                best[part] = origin, cost
        return sorted(best.values(), key=lambda each: each[1])[:4]

    def _has_work(self, spot: Spot, jobs: Jobs) -> bool:
        return bool(spot.track.works) and any(spot in self.ground.work_spots[job] for job in jobs)

    def _follow(self, reach: Reach, origin: Origin, cost: float, moves: int, jobs: Jobs) -> Route:
        """Goes forward, and takes at each turn the best of what keeps the goal in reach."""
        route, spot, time = Route(origin, cost=cost), origin.spot, origin.time
        while True:
            stay = self.clock.stay_from(time, self.ground.free(spot, spot.halves))
            if not jobs and reach.goals.get(spot, 0) & stay:
                return route
            if work := self._work(reach, route, stay, moves, jobs):
                time, jobs = work
                continue
            cost, hop, count = min(self._hops(reach, route, time, stay, moves, jobs), key=lambda each: each[0])
            route.hops.append(hop)
            route.cost += cost
            spot, time, moves = hop.spot, hop.time + count * self.ground.move_min, moves - count

    def _work(self, reach: Reach, route: Route, stay: Minutes, moves: int, jobs: Jobs) -> tuple[int, Jobs] | None:
        """Does a job where the route has got to, if one can be done. Returns its end, and the jobs that are left."""
        for job, rest in next_jobs(jobs):
            is_here = route.last in self.ground.work_spots[job]
            if is_here and (starts := reach.job_starts(route.last, job, moves, rest) & stay):
                start = self.clock.nearest(starts, job.wanted)
                route.starts |= {chore: start + offset for chore, offset in job.offsets.items()}
                route.cost += abs(start - job.wanted)
                return start + job.minutes, rest
        return None

    def _hops(
        self, reach: Reach, route: Route, time: int, stay: Minutes, moves: int, jobs: Jobs
    ) -> Iterator[tuple[float, Hop, int]]:
        ground, clock, here = self.ground, self.clock, route.last
        for target, throat, count, starts in reach.moves_from(here, moves, jobs):
            if not (starts := starts & stay):
                continue
            length, soonest = count * ground.move_min, max(time, ground.first_move)
            clear = starts & ground.may_move(throat, length, clashing=False)
            starts = clear or starts
            work = self._next_work(reach, target, clock.earliest(starts) + length, moves - count, jobs)
            if work is None:
                wanted = self.taste.move_time(here, target, soonest)
                start = clock.nearest(starts, wanted)
                cost = abs(start - wanted) / 2 + CLASH * bool(jobs)
            else:
                in_time = starts & clock.between(clock.first, work[0] - length)
                start, cost = clock.latest(in_time), abs(work[0] - work[1])
            cost += CLASH * (not clear) + self.taste.of_spot(target, start, work is not None, route.origin.spot)
            yield cost, Hop(target, start, throat), count

    def _next_work(self, reach: Reach, spot: Spot, since: int, moves: int, jobs: Jobs) -> tuple[int, int] | None:
        """The start of the job that would be done there, and its wanted start."""
        found = []
        for job, rest in next_jobs(jobs) if spot.track.works else ():
            if spot in self.ground.work_spots[job]:
                starts = reach.job_starts(spot, job, moves, rest) & self.clock.between(since, self.clock.last)
                found += [(self.clock.nearest(starts, job.wanted), job.wanted)] if starts else []
        return min(found, default=None)


def _subsets(jobs: Jobs, *, whole: bool) -> Iterator[Jobs]:
    """The largest first."""
    for size in range(len(jobs) - (not whole), 0, -1):
        yield from combinations(jobs, size)
