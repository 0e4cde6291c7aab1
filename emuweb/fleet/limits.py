"""How much of its limits a unit has used, level by level, and when that is near a limit."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

NEAR = 0.9  # of a limit


class Usage(NamedTuple):
    """What a unit has run since its last inspection of one level."""

    unit: Any
    level: int
    km: int
    max_km: int | None
    hours: float
    max_hours: int | None

    @property
    def km_share(self) -> float:
        return self.km / self.max_km if self.max_km else 0

    @property
    def share(self) -> float:
        return max(self.km_share, self.hours / self.max_hours if self.max_hours else 0)

    @property
    def is_near(self) -> bool:
        """Near a limit, or over it."""
        return self.share >= NEAR


def usages(unit: Any, kind: Any, levels: Iterable[Any], counters: Iterable[Any]) -> Iterator[Usage]:
    """For a unit, its type, the type's higher levels and its own counters: stored rows or those of a scenario."""
    yield Usage(unit, 1, unit.km, kind.max_km, unit.minutes / 60, kind.max_hours)
    counted = {row.level: (row.km, row.minutes) for row in counters}
    for level in levels:
        km, minutes = counted.get(level.level, (0, 0))
        yield Usage(unit, level.level, km, level.max_km, minutes / 60, level.max_days and level.max_days * 24)
