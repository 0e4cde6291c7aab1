"""The chores of a formation as jobs, which are done one after another. Chores that go on together are one job."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from scheduler.model import NEVER
from scheduler.yard.minutes import Clock, Minutes
from scheduler.yard.problem import Chore, Problem
from scheduler.yard.shed import Shed


@dataclass(eq=False)
class Job:
    offsets: Mapping[Chore, int]  # from the job's start to each chore's
    works: frozenset[str]
    minutes: int
    starts: Minutes
    wanted: int


def jobs_of(
    problem: Problem,
    clock: Clock,
    shed: Shed | None,
    chores: Iterable[Chore],
    span: tuple[int, int],
    *,
    side_by_side: bool = True,
) -> list[Job]:
    """The most urgent first. `span` is from the formation's arrival to its departure."""
    ordered = sorted(chores, key=lambda chore: (chore.latest, chore.earliest))
    jobs = [_loose(problem, clock, chore) for chore in ordered if not chore.activity]
    timed = sorted((chore for chore in ordered if chore.activity), key=_rostered)
    for cluster in _clusters(timed, side_by_side):
        if shed and all(chore.is_movable for chore in cluster):
            jobs.append(_movable(problem, clock, shed, cluster, span))
        else:
            jobs += _fixed(problem, clock, shed, cluster)
    return jobs


def _rostered(chore: Chore) -> int:
    return chore.activity.start if chore.activity else chore.earliest


def _clusters(chores: Sequence[Chore], side_by_side: bool) -> list[list[Chore]]:
    """Coupled units are inspected together if both may be retimed. Other chores are together if they overlap."""
    clusters: list[list[Chore]] = []
    for chore in chores:
        last = clusters[-1] if clusters else []
        if last and chore.is_movable and all(other.is_movable for other in last):
            joins = side_by_side and all(other.unit != chore.unit for other in last)
        else:
            joins = _rostered(chore) < max((_rostered(other) + other.minutes for other in last), default=-NEVER)
        if joins:
            last.append(chore)
        else:
            clusters.append([chore])
    return clusters


def _loose(problem: Problem, clock: Clock, chore: Chore) -> Job:
    starts = clock.between(chore.earliest, chore.latest - chore.minutes)
    return Job({chore: 0}, frozenset([chore.work]), chore.minutes, starts, max(chore.earliest, problem.begin))


def _movable(problem: Problem, clock: Clock, shed: Shed, chores: Sequence[Chore], span: tuple[int, int]) -> Job:
    rules = problem.yard.rules
    since = max(span[0] + rules.before_inspection_min, *(chore.earliest for chore in chores))
    until = min(span[1] - rules.after_inspection_min, *(chore.latest for chore in chores))
    starts = 0
    for first, last in shed.free_starts(chores, since, until):
        starts |= clock.between(first, last)
    works, minutes = frozenset(chore.work for chore in chores), max(chore.minutes for chore in chores)
    return Job(dict.fromkeys(chores, 0), works, minutes, starts, min(map(_rostered, chores)))


def _fixed(problem: Problem, clock: Clock, shed: Shed | None, chores: Sequence[Chore]) -> list[Job]:
    """Where no track serves them all, each is a job of its own, of which only one can be done."""
    works = frozenset(chore.work for chore in chores)
    if len(chores) > 1 and not any(works <= set(track.works) for track in problem.yard.tracks.values()):
        return [job for chore in chores for job in _fixed(problem, clock, shed, [chore])]
    start, end = _rostered(chores[0]), max(_rostered(chore) + chore.minutes for chore in chores)
    movable = (chore for chore in chores if shed and chore.is_movable)
    fits = all(shed and any(shed.free_starts([c], _rostered(c), _rostered(c) + c.minutes)) for c in movable)
    offsets = {chore: _rostered(chore) - start for chore in chores}
    return [Job(offsets, works, end - start, clock.at(start) if fits else 0, start)]


def fit_into(clock: Clock, jobs: list[Job], works: Iterable[str], since: int, until: int) -> dict[Chore, int]:
    """Takes from the list those jobs that fit into one stay on a track, and returns their chores' starts."""
    starts = {}
    for job in [job for job in jobs if job.works <= set(works)]:
        if possible := job.starts & clock.between(since, until - job.minutes):
            is_timed = any(chore.activity for chore in job.offsets)
            start = clock.nearest(possible, job.wanted) if is_timed else clock.earliest(possible)
            starts |= {chore: start + offset for chore, offset in job.offsets.items()}
            since = start + job.minutes
            jobs.remove(job)
    return starts
