"""One core's slices. They improve the best plan, or make an attempt: a plan of their own, whose fleet has a cap.

No slice can save a unit that is needed at two peaks, for each peak alone gains nothing by it. Under a cap, the trains
that are left uncovered show where the work is.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

from scheduler.planning.native.engine import STEPS, Engine, Path
from scheduler.planning.network.graph import Network

PATIENCE = 2.0  # the least work without progress after which an attempt has stalled
PROGRESS = 0.02  # of what is left to gain
ADVICE = 2  # times, before an attempt that the master can help is given up


def called_out(network: Network, paths: Iterable[Path]) -> int:
    return sum(row == network.fleet_row for path in paths for row, _ in path.entries)


class Slicer:
    def __init__(self, engine: Engine, *, wear_matters: bool) -> None:
        self.engine, self.wear_matters = engine, wear_matters
        self.cap: int | None = None
        self.attempts = 0
        self.advised = 0  # times since its last progress
        self._rolls = False  # before its next slice
        self._score, self._began, self._progressed = math.inf, 0.0, 0.0

    @property
    def _work(self) -> float:
        return self.engine.status.work / STEPS

    @property
    def has_stalled(self) -> bool:
        """An attempt has if it makes no progress for as long as it took to get so far."""
        patience = (
            max(PATIENCE * 1.2**self.attempts, self._progressed - self._began) if self.cap is not None else PATIENCE / 2
        )
        return not self._rolls and self._work - self._progressed > patience

    @property
    def wants_advice(self) -> bool:
        return self.cap is not None and not self._rolls and self._work - self._progressed > PATIENCE / 5

    def give_up(self) -> None:
        self._progressed, self.advised = -math.inf, ADVICE

    def begin(self, cap: int | None) -> None:
        """A plan from nothing."""
        self.hold(cap)
        self._rolls, self.attempts = True, self.attempts + (cap is not None)

    def hold(self, cap: int | None) -> None:
        self.engine.cap_fleet(cap)
        self.cap, self._score, self._began, self._progressed = cap, math.inf, self._work, self._work

    def run(self, work: float, good_enough: float) -> None:
        if self._rolls:
            self.engine.roll(wear_matters=self.wear_matters)
            self._rolls = False
        score = self.engine.slice(work * STEPS, good_enough)
        if self._score - score > PROGRESS * (score - good_enough):
            self._score, self._progressed, self.advised = score, self._work, 0
