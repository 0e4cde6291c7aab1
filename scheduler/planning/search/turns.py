"""Shares each round's work among the steps of a search, by what they have gained of late."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from scheduler.planning.search.gap import Gap

LEAST, MOST = 0.15, 2.0


@dataclass
class Turn:
    step: Callable[[float], None]  # takes the work that it should do
    weight: float
    least: float = LEAST
    credit: float = 0  # a step that overruns waits until the others have caught up


def take_turns(gap: Gap, turns: list[Turn], effort: float) -> None:
    rates = []
    for turn in turns:
        turn.credit = min(turn.credit, 0) + effort * turn.weight
        if turn.credit <= 0:
            continue
        before, began = gap.cost - gap.bound, gap.work
        turn.step(effort * turn.weight)
        turn.credit -= gap.work - began
        gain = before - (gap.cost - gap.bound)
        rates.append((turn, 0 if math.isnan(gain) else gain / max(gap.work - began, 1e-3)))
    best = max((rate for _, rate in rates), default=0)
    for turn, rate in rates if best > 0 else ():
        turn.weight = (
            min(1.5 * turn.weight, max(MOST, turn.least)) if rate > 0.3 * best else max(0.7 * turn.weight, turn.least)
        )
