"""Small plots against time that the server draws: a depot's stock, and a unit's km since inspection."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from scheduler import DAY, NEVER, Report, Scenario, UnitTrace, clock_text, to_datetime

Point = tuple[int, int]
LEFT, RIGHT, TOP, BOTTOM = 44, 14, 14, 20  # margins for the labels
STEPS = (180, 360, 720, DAY, 2 * DAY, 4 * DAY, 7 * DAY)


@dataclass(frozen=True)
class Plot:
    """Points `(minute, value)` and a limit, laid out for templates/workbench/plot.html."""

    scenario: Scenario
    points: Sequence[Point]
    limit: int | None
    width: int = 420
    height: int = 140

    @property
    def peak(self) -> int:
        return max(value for _, value in self.points)

    @property
    def over(self) -> bool:
        return self.limit is not None and self.peak > self.limit

    def shapes(self) -> dict[str, object]:
        first, last = self.scenario.start, max(self.scenario.end, self.points[-1][0])
        top, right, floor = max(self.peak, self.limit or 0, 1), self.width - RIGHT, self.height - BOTTOM

        def x(minute: int) -> int:
            return round(LEFT + (right - LEFT) * (max(minute, first) - first) / (last - first))

        def y(value: int) -> int:
            return round(floor - (floor - TOP) * value / top)

        line = " ".join(f"{x(minute)},{y(value)}" for minute, value in self.points)
        return {
            "left": LEFT,
            "right": right,
            "floor": floor,
            "line": line,
            "area": f"{LEFT},{floor} {line} {x(self.points[-1][0])},{floor}",
            "limit": None if self.limit is None else y(self.limit),
            "levels": [(y(value), value) for value in range(0, top + 1, round_step(top / 4))],
            "times": [(x(minute), label) for minute, label in self._times(first, last)],
        }

    def _times(self, first: int, last: int) -> list[tuple[int, str]]:
        step = next((step for step in STEPS if (last - first) / step <= (self.width - LEFT) / 44), STEPS[-1])
        minutes = range(-(-first // step) * step, last + 1, step)
        days = {minute: to_datetime(self.scenario.date, minute) for minute in minutes if minute % DAY == 0}
        return [(at, f"{days[at]:%m-%d}" if at in days else clock_text(at % DAY)) for at in minutes]


def round_step(least: float) -> int:
    """The first of 1, 2, 5, 10, 20, ... that is not below `least`."""
    power = 10 ** math.floor(math.log10(max(least, 1)))
    return int(next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least))


def stock(scenario: Scenario, report: Report, depot: str, unit_type: str | None = None) -> list[Point]:
    """The corners of the steps in which the depot's stock changes."""
    return corners(scenario, report.stock(depot, unit_type))


def corners(scenario: Scenario, steps: Sequence[Point]) -> list[Point]:
    """A line through steps `(minute, value from then on)`, from the plan's start to its end."""
    points, held = [], 0
    for minute, count in steps:
        if minute > scenario.start:
            points += [(minute, held), (minute, count)]
        held = count
    start = points[0][1] if points else held
    return [(scenario.start, start), *points, (max([scenario.end, *(minute for minute, _ in points)]), held)]


def saw_tooth(scenario: Scenario, trace: UnitTrace, level: int = 1) -> tuple[list[Point], int | None]:
    """Km since an inspection of the level, rising with each move and falling at an inspection's end; and the limit."""
    index = next(index for index, wear in enumerate(trace.wear_at_start) if wear.level == level)
    wear = trace.wear_at_start[index]
    points = [(scenario.start, wear.km)]
    for act, after in zip(trace.activities, trace.wear_after, strict=True):
        if act.is_work:
            continue
        points += [(act.start if act.is_move else act.end, points[-1][1]), (act.end, after[index].km)]
    points.append((max(scenario.end, points[-1][0]), points[-1][1]))
    return points, wear.max_km if wear.max_km < NEVER else None
