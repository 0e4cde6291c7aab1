"""What the validator finds out about a shunting plan."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from scheduler.model import ShuntingStep

if TYPE_CHECKING:
    from scheduler.validation.report import Fault


class TrackStay(NamedTuple):
    """A unit stands on a track, from the end of the step that brings it to the start of the one that takes it away."""

    unit: str
    depot: str
    track: str
    position: str  # "W", "E", or blank for the whole track
    start: int  # -NEVER if it stood there at the start
    end: int  # NEVER if it stays
    came: ShuntingStep
    left: ShuntingStep | None


class ShuntingMove(NamedTuple):
    step: ShuntingStep
    origin: str  # the track that it leaves
    start: int
    end: int
    moves: int  # 2 if it reverses on the way, else 1


class TrackWork(NamedTuple):
    """A task, and where it is done. One that is left undone has no track, and times only if the rosters give them."""

    unit: str
    depot: str
    work: str
    track: str
    start: int | None
    end: int | None


@dataclass(frozen=True)
class YardReport:
    """Each fault has its depot as `place`, its `units`, and where they apply a `track`, `minute` and `until`."""

    faults: tuple[Fault, ...]
    notices: tuple[Fault, ...]  # what the plan lists as unplaced, and rules that facts have broken
    stays: tuple[TrackStay, ...]
    shunts: tuple[ShuntingMove, ...]
    clashes: tuple[tuple[ShuntingMove, ShuntingMove], ...]
    work: tuple[TrackWork, ...]
    unplaced: int  # the units' stays that the plan lists as having no track

    @property
    def valid(self) -> bool:
        return not self.faults

    @property
    def moves(self) -> int:
        return sum(shunt.moves for shunt in self.shunts)

    @property
    def undone(self) -> tuple[TrackWork, ...]:
        return tuple(task for task in self.work if not task.track)

    @property
    def kpis(self) -> dict[str, float]:
        undone = len(self.undone)
        return {"moves": self.moves, "clashes": len(self.clashes), "undone": undone, "unplaced": self.unplaced}
