"""The rounds of a search, as the paper shows them: the master's bound, and what the subproblem made of it."""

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
}
FINDERS = {
    "previous": _("The previous plan"),
    "greedy": _("First in, first out"),
    "dive": _("Rounding the relaxed plan"),
    "neighbourhood": _("Re-planning a few units"),
    "branching": _("Branch and bound"),
    "subproblem": _("The CP-SAT subproblem"),
    "windows": _("Planning day by day"),
    "patch": _("Mending around the disruption"),
}


class Round(NamedTuple):
    number: int
    seconds: float
    master_bound: int
    verdict: str
    objective: int | None  # of the best plan when the round ended
    found_by: str
    x: int
    bound_y: int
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
        return " ".join(f"{row.x},{row.bound_y}" for row in self.rows)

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


def rounds_of(points: Sequence[RunPoint]) -> Rounds | None:
    ends = [(place, point, point.master_bound or 0) for place, point in enumerate(points) if point.round]
    if not ends:
        return None
    values = [value for _place, point, bound in ends for value in (bound, point.objective) if value is not None]
    low, span = min(values), max(max(values) - min(values), 4)

    def y(value: int) -> int:
        return round(BOTTOM - (BOTTOM - TOP) * (value - low) / span)

    rows = [
        Round(
            number=point.round or 0,
            seconds=point.seconds,
            master_bound=bound,
            verdict=point.verdict,
            objective=point.objective,
            found_by=finder_of(points[: place + 1]),
            x=round(LEFT + (RIGHT - LEFT) * (index + 0.5) / len(ends)),
            bound_y=y(bound),
            cost_y=y(point.objective) if point.objective else None,
        )
        for index, (place, point, bound) in enumerate(ends)
    ]
    return Rounds(rows, [(y(value), value) for value in (low + span * step // 4 for step in range(5))])
