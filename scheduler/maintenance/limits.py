"""What a unit's packages leave it between one piece of reserved work and the next."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from scheduler.model import NEVER, Activity
from scheduler.rules.packages import Count, counts_after
from scheduler.rules.state import Start


class Limit(NamedTuple):
    """For the moves that start from `since` and before `until`."""

    since: int
    until: int
    km: int  # for them all together
    deadline: int  # none of them ends later


def limits(state: Start, work: Sequence[Activity]) -> list[Limit]:
    """Of the packages that are done at the same times, only the nearest limits matter."""
    tightest: dict[tuple[int, int], Limit] = {}
    for limit in _of_each_package(state.packages, work):
        other = tightest.get(limit[:2], limit)
        tightest[limit[:2]] = limit._replace(km=min(limit.km, other.km), deadline=min(limit.deadline, other.deadline))
    return list(tightest.values())


def _of_each_package(counts: tuple[Count, ...], work: Sequence[Activity]) -> Iterator[Limit]:
    since = [0] * len(counts)
    for act in work:
        after = counts_after(counts, act)
        for index, (old, new) in enumerate(zip(counts, after, strict=True)):
            if new != old:
                yield Limit(since[index], act.start, old.km_left, old.deadline)
                since[index] = act.start
        counts = after
    for start, count in zip(since, counts, strict=True):
        yield Limit(start, NEVER, count.km_left, count.deadline)
