"""The rounds of a search, as the paper shows them: each bound, what came of it, and whose work it was."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from emuweb.planning.models import RunPoint

LEFT, RIGHT, TOP, BOTTOM = 90, 570, 14, 216
MOST_LABELS = 10
VERDICTS = {
    "better": _("A better plan"),
    "no_better": _("A plan, but no better"),
    "infeasible": _("No units can run these paths"),
    "unfinished": _("No answer in the time allowed"),
}
PARTS = {
    "master": _("CP-SAT master and subproblem"),
    "window": _("CP-SAT, on a part of the days"),
    "search": _("The compiled search"),
}
PROVERS = {
    "plain": _("Each train at its cheapest"),
    "master": _("The master problem"),
    "relaxation": _("The relaxed plan"),
    "branching": _("Branch and bound"),
    "subproblem": _("The CP-SAT subproblem"),
}
FINDERS = {
    "previous": _("The previous plan"),
    "greedy": _("First in, first out"),
    "dive": _("Rounding the relaxed plan"),
    "neighbourhood": _("Re-planning a few units"),
    "slices": _("Planning a few hours at a time"),
    "branching": _("Branch and bound"),
    "subproblem": _("The CP-SAT subproblem"),
    "windows": _("Planning day by day"),
    "patch": _("Mending around the disruption"),
}


class Round(NamedTuple):
    number: int
    seconds: float
    part: str
    master_bound: int | None  # a round on a part of the days proves nothing of the whole
    verdict: str
    objective: int | None  # of the best plan when the round ended
    found_by: str
    x: int
    bound_y: int | None
    cost_y: int | None

    @property
    def verdict_text(self) -> str:
        return str(VERDICTS.get(self.verdict, self.verdict))


@dataclass(frozen=True)
class Rounds:
    rows: list[Round]
    levels: list[tuple[int, int]]  # height and cost

    @property
    def bound_line(self) -> str:
        return " ".join(f"{row.x},{row.bound_y}" for row in self.rows if row.bound_y is not None)

    @property
    def cost_line(self) -> str:
        return " ".join(f"{row.x},{row.cost_y}" for row in self.rows if row.cost_y is not None)

    @property
    def labelled(self) -> list[Round]:
        return self.rows[:: len(self.rows) // MOST_LABELS + 1]


def finder_of(points: Sequence[RunPoint]) -> str:
    """The part of the search that found the best of the points' plans."""
    name = next((point.found_by for point in reversed(points) if point.found_by), "")
    return str(FINDERS.get(name, name))


def prover_of(points: Sequence[RunPoint]) -> str:
    """The part of the search that proved the best of the points' bounds."""
    name = next((point.proved_by for point in reversed(points) if point.proved_by), "")
    return str(PROVERS.get(name, name))


def rounds_of(points: Sequence[RunPoint]) -> Rounds | None:
    ends = [(place, point, point.master_bound or None) for place, point in enumerate(points) if point.round]
    if not ends:
        return None
    values = [value for _place, point, bound in ends for value in (bound, point.objective) if value is not None]
    low = min(values, default=0)
    span = max(max(values, default=0) - low, 4)

    def y(value: int) -> int:
        return round(BOTTOM - (BOTTOM - TOP) * (value - low) / span)

    rows = [
        Round(
            number=point.round or 0,
            seconds=point.seconds,
            part=str(PARTS.get(point.part, point.part)),
            master_bound=bound,
            verdict=point.verdict,
            objective=point.objective,
            found_by=finder_of(points[: place + 1]),
            x=round(LEFT + (RIGHT - LEFT) * (index + 0.5) / len(ends)),
            bound_y=y(bound) if bound else None,
            cost_y=y(point.objective) if point.objective else None,
        )
        for index, (place, point, bound) in enumerate(ends)
    ]
    return Rounds(rows, [(y(value), value) for value in (low + span * step // 4 for step in range(5))])
