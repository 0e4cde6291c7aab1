"""A task as the yard's planner sees it."""

from __future__ import annotations

from dataclasses import dataclass, replace

from scheduler.model import Activity


@dataclass(eq=False)
class Chore:
    """One unit's task."""

    unit: str
    work: str
    minutes: int
    earliest: int  # its start
    latest: int  # its end
    activity: Activity | None = None  # in the rosters, whose tasks may overlap

    @property
    def is_movable(self) -> bool:
        """An activity that the yard may give another time."""
        return self.activity is not None and self.earliest + self.minutes < self.latest


def timed(chore: Chore, start: int | None) -> Activity:
    """The chore's activity, at that start or else as the rosters have it."""
    assert chore.activity
    return chore.activity if start is None else replace(chore.activity, start=start, end=start + chore.minutes)
