"""Columns against the calendar, laid out for templates/reports/columns.html."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Sequence
from typing import Any

from emuweb.reports.period import Row
from emuweb.workbench.plots import round_step

WIDTH, HEIGHT = 640, 170
LEFT, RIGHT, TOP, BOTTOM = 56, 18, 10, 20  # margins for the labels
WIDEST = 36  # of a column, so that a few days do not become blocks


def columns(days: Sequence[Row], lower: Callable[[Row], int], upper: Callable[[Row], int]) -> dict[str, Any] | None:
    """Each day's `upper` part stands on its `lower` one. A day that is not closed leaves a gap. None if all are 0."""
    peak = max((lower(day) + upper(day) for day in days), default=0)
    if not peak:
        return None
    first, step, floor = days[0]["date"], round_step(peak / 4), HEIGHT - BOTTOM
    count, top = (days[-1]["date"] - first).days + 1, -(-peak // step) * step
    room = (WIDTH - LEFT - RIGHT) / count
    width = min(room * 0.8, WIDEST) if room > 5 else room + 0.1  # thin gaps would shimmer

    def x(date: dt.date) -> float:
        return LEFT + room * ((date - first).days + 0.5)

    def y(value: int) -> float:
        return floor - (floor - TOP) * value / top

    def box(date: dt.date, low: int, high: int) -> str:
        return f"M{x(date) - width / 2:.1f} {y(low):.1f}V{y(high):.1f}h{width:.1f}V{y(low):.1f}z"

    parts = [(day["date"], lower(day), upper(day)) for day in days]
    labelled = (first + dt.timedelta(day) for day in range(0, count, -(-count // 10)))
    return {
        "box": f"0 0 {WIDTH} {HEIGHT}",
        "left": LEFT,
        "right": WIDTH - RIGHT,
        "floor": floor,
        "levels": [(round(y(value)), value) for value in range(0, top + 1, step)],
        "dates": [(round(x(date)), f"{date:%Y-%m}" if count > 366 else f"{date:%m-%d}") for date in labelled],
        "columns": [(date, low, high, box(date, 0, low), box(date, low, low + high)) for date, low, high in parts],
    }
