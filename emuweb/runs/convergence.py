"""The plot of a run's cost and bound closing in on each other."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from emuweb.planning.models import RunPoint

LEFT, RIGHT, TOP, BOTTOM = 80, 1190, 10, 352
FINEST = 0.0001  # the scale is linear within this share of the bound, and logarithmic beyond it
SHARES = (0.001, 0.01, 0.1, 1, 10, 100)


@dataclass(frozen=True)
class Plot:
    cost: str  # SVG paths
    bound: str
    dots: list[tuple[int, int]]
    levels: list[tuple[int, str]]
    times: list[tuple[int, str]]


def plot(points: Sequence[RunPoint], seconds: float) -> Plot | None:
    """Heights are relative to the best bound: the first step may be tenfold, and the last 0.01%."""
    costs = _steps([(point.seconds, point.objective) for point in points if point.objective is not None])
    bounds = _steps([(point.seconds, point.lower_bound) for point in points if point.lower_bound])
    if not (costs or bounds):
        return None
    base = max((bounds or costs)[-1][1], 1)
    seconds = max(seconds, points[-1].seconds, 0.1)
    shares = [value / base - 1 for _at, value in costs + bounds]
    low, high = _stretch(min(-FINEST, *shares)) - 0.3, _stretch(max(10 * FINEST, *shares)) + 0.3

    def x(at: float) -> int:
        return round(LEFT + (RIGHT - LEFT) * at / seconds)

    def y(share: float) -> int:
        return round(BOTTOM - (BOTTOM - TOP) * (_stretch(share) - low) / (high - low))

    cost, bound = ([(x(at), y(value / base - 1)) for at, value in line] for line in (costs, bounds))
    marks = [0, *(sign * share for share in SHARES for sign in (1, -1))]
    levels = [(y(share), f"{share * 100:+g}%".replace("-", "−") if share else f"{base:,}") for share in marks]
    step = next(
        size for power in range(-2, 6) for size in (10**power, 2 * 10**power, 5 * 10**power) if seconds / size <= 8
    )
    times = [(x(n * step), f"{n * step:g}") for n in range(int(seconds / step) + 1)]
    return Plot(_path(cost), _path(bound), cost, [level for level in levels if TOP <= level[0] <= BOTTOM], times)


def _stretch(share: float) -> float:
    return math.asinh(share / FINEST)


def _steps(line: list[tuple[float, int]]) -> list[tuple[float, int]]:
    return [point for index, point in enumerate(line) if index == 0 or point[1] != line[index - 1][1]]


def _path(corners: list[tuple[int, int]]) -> str:
    if not corners:
        return ""
    return "M{} {}".format(*corners[0]) + "".join(f"H{x}V{y}" for x, y in corners[1:]) + f"H{RIGHT}"
