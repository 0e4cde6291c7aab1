"""The chores of a formation as jobs, which are done one after another. Chores that go on together are one job."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from scheduler.yard.chores import Chore
from scheduler.yard.minutes import Clock, Minutes
from scheduler.yard.problem import Problem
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
    for cluster in _clusters(problem, timed, side_by_side):
        jobs.append(_timed(problem, clock, shed, cluster, span))
    return jobs


def _rostered(chore: Chore) -> int:
    return chore.activity.start if chore.activity else chore.earliest


def _are_inspections(chores: Sequence[Chore]) -> bool:
    """Of different units, and free to be made at one time."""
    is_free = all(chore.is_movable and chore.activity and chore.activity.is_inspection for chore in chores)
    return is_free and len({chore.unit for chore in chores}) == len(chores)


def _clusters(problem: Problem, chores: Sequence[Chore], side_by_side: bool) -> list[list[Chore]]:
    """Coupled units are inspected together. Other chores are together if they overlap, and one track serves both."""

    def joins(chore: Chore, cluster: list[Chore]) -> bool:
        if _are_inspections([*cluster, chore]):
            return side_by_side
        works = {chore.work, *(other.work for other in cluster)}
        overlaps = _rostered(chore) < max(_rostered(other) + other.minutes for other in cluster)
        return overlaps and any(works.issubset(track.works) for track in problem.yard.tracks.values())

    clusters: list[list[Chore]] = []
    for chore in chores:
        if cluster := next((cluster for cluster in reversed(clusters) if joins(chore, cluster)), None):
            cluster.append(chore)
        else:
            clusters.append([chore])
    return clusters


def _loose(problem: Problem, clock: Clock, chore: Chore) -> Job:
    starts = clock.between(chore.earliest, chore.latest - chore.minutes)
    return Job({chore: 0}, frozenset([chore.work]), chore.minutes, starts, max(chore.earliest, problem.begin))


def _timed(problem: Problem, clock: Clock, shed: Shed | None, chores: Sequence[Chore], span: tuple[int, int]) -> Job:
    """A pair's inspections start with the later, since hours are lost by an earlier one. Others keep their distance."""
    if _are_inspections(chores):
        wanted, offsets = max(map(_rostered, chores)), dict.fromkeys(chores, 0)
        starts = _starts(problem, clock, shed, chores, span)
    else:
        wanted, starts = _rostered(chores[0]), clock.always
        offsets = {chore: _rostered(chore) - wanted for chore in chores}
        for chore, offset in offsets.items():
            starts &= _starts(problem, clock, shed, [chore], span) << offset
    minutes = max(offset + chore.minutes for chore, offset in offsets.items())
    return Job(offsets, frozenset(chore.work for chore in chores), minutes, starts, wanted)


def _starts(
    problem: Problem, clock: Clock, shed: Shed | None, chores: Sequence[Chore], span: tuple[int, int]
) -> Minutes:
    first, rules = chores[0], problem.yard.rules
    if not (shed and first.activity and first.is_movable):
        return clock.at(_rostered(first))
    since, until = max(chore.earliest for chore in chores), min(chore.latest for chore in chores)
    if first.activity.is_inspection:
        since = max(since, span[0] + rules.before_inspection_min)
        until = min(until, span[1] - rules.after_inspection_min)
    starts = 0
    for spell in shed.free_starts(chores, since, until):
        starts |= clock.between(*spell)
    return starts


def fit_into(clock: Clock, jobs: list[Job], works: Iterable[str], since: int, until: int) -> dict[Chore, int]:
    """Takes from the list those jobs that fit into one stay on a track, and returns their chores' starts."""
    starts: dict[Chore, int] = {}
    for job in [job for job in jobs if job.works <= set(works)]:
        if possible := job.starts & clock.between(since, until - job.minutes):
            is_timed = any(chore.activity for chore in job.offsets)
            start = clock.nearest(possible, job.wanted) if is_timed else clock.earliest(possible)
            starts |= {chore: start + offset for chore, offset in job.offsets.items()}
            since = start + job.minutes
            jobs.remove(job)
    return starts
