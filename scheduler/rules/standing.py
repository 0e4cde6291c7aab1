"""A formation that is at a station when planning takes over, and how it may still change there."""

from __future__ import annotations

from dataclasses import dataclass, replace

from scheduler.model import UnitType
from scheduler.rules.state import Start


@dataclass(frozen=True)
class Standing:
    """A formation that stands at a station, or is on its frozen way there."""

    starts: tuple[Start, ...]
    arrived: int | None  # the end of the train that brought it; the time for a change of formation counts from it
    came_empty_from: str | None  # the origin of the frozen empty run that brought it
    uncoupled: bool  # part of it has left by a frozen run, so its next train owes the time and cost of that
    pool: bool = False  # units that came from a depot in one minute on no path: they may form any formations
    needs_buffer: bool = False  # a train of this plan brought it

    @property
    def may_couple(self) -> bool:
        """Whether units from a depot may join it here."""
        return not self.came_empty_from and not (self._carried and any(start.unit.came_from for start in self.starts))

    @property
    def may_uncouple(self) -> bool:
        earlier = self._carried and any(start.unit.uncoupled for start in self.starts)
        return self.may_couple and not self.uncoupled and not earlier

    @property
    def _carried(self) -> bool:
        """Whether it stands as the day before left it."""
        return not self.needs_buffer and not self.came_empty_from

    @property
    def station(self) -> str:
        return self.starts[0].place

    @property
    def kind(self) -> UnitType:
        return self.starts[0].kind

    @property
    def free(self) -> int:
        return max(start.free for start in self.starts)

    @property
    def parts(self) -> list[Standing]:
        """What must move together: the whole formation, or each unit of a pool."""
        return [replace(self, starts=(start,)) for start in self.starts] if self.pool else [self]
