"""A plan's figures and lists, put so that a dispatcher reads them rightly."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from emuweb.planning.models import StoredPlan
from scheduler import COST_LABELS, PENALTIES, Activity, Text, Trip, dispatch


class CostPart(NamedTuple):
    label: Text
    amount: int


class PathRequest(NamedTuple):
    """An empty run that has no timetabled path, and so needs one from control."""

    run: Activity
    units: list[str]


class StandIn(NamedTuple):
    trip: Trip
    type: str
    units: list[str]


@dataclass(frozen=True)
class Figures:
    stored: StoredPlan

    @property
    def trains(self) -> int:
        """Of the first day. On the repeating horizon each train is run once."""
        stored = self.stored
        return sum(date == stored.date for _train, date in stored.scenario.trips)

    @property
    def covered(self) -> int:
        stored = self.stored
        return self.trains - sum(stored.repeating or row.date == stored.date for row in stored.plan.uncovered)

    @property
    def uncovered_later(self) -> int:
        return self.stored.uncovered_count - (self.trains - self.covered)

    @property
    def money_parts(self) -> list[CostPart]:
        return self._parts(penalties=False)

    @property
    def penalty_parts(self) -> list[CostPart]:
        return self._parts(penalties=True)

    def _parts(self, *, penalties: bool) -> list[CostPart]:
        parts = self.stored.report.cost_parts.items()
        return [CostPart(COST_LABELS[name], cost) for name, cost in parts if cost and (name in PENALTIES) == penalties]

    @property
    def money(self) -> int:
        return sum(part.amount for part in self.money_parts)

    @property
    def penalties(self) -> int:
        return sum(part.amount for part in self.penalty_parts)

    @cached_property
    def path_requests(self) -> list[PathRequest]:
        """Those still to come, by time."""
        crews: dict[Activity, list[str]] = defaultdict(list)
        for unit, run in self.stored.report.unpathed_runs:
            if not run.frozen:
                crews[run].append(unit)
        return [PathRequest(run, sorted(units)) for run, units in crews.items()]

    @cached_property
    def stand_ins(self) -> list[StandIn]:
        scenario, crews, traces = self.stored.scenario, self.stored.plan.units_on, self.stored.report.units
        return [
            StandIn(scenario.trips[key], traces[min(crews[key])].unit.type, sorted(crews[key]))
            for key in self.stored.report.substitutes
        ]


def side_by_side(comparison: dispatch.Comparison) -> dict[str, list[dispatch.Row]]:
    """The tables of two plans. Money and penalties are never added up."""
    money, penalties = (_costs(comparison, penalties=which) for which in (False, True))
    return {"indicators": _indicators(comparison), "money": money, "penalties": penalties}


def _indicators(comparison: dispatch.Comparison) -> list[dispatch.Row]:
    """Costs have tables of their own, and a manual plan took no time to plan."""
    rows = (row for row in comparison.indicators if row.key != "cost" and (row.key != "seconds" or (row.a and row.b)))
    return [replace(row, a=100 * row.a, b=100 * row.b) if row.key.endswith("_kept") else row for row in rows]


def _costs(comparison: dispatch.Comparison, *, penalties: bool) -> list[dispatch.Row]:
    """The parts that either plan has, and their sum."""
    rows = [row for row in comparison.costs if row.key != "total" and (row.key in PENALTIES) == penalties]
    total = dispatch.Row("total", Text("Total", "合计"), sum(row.a for row in rows), sum(row.b for row in rows))
    return [*(row for row in rows if row.a or row.b), total]
