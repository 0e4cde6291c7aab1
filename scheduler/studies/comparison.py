"""Two plans side by side, each judged against its own scenario."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from scheduler.model import Activity, Plan, Scenario, Text, TripKey
from scheduler.validation import COST_LABELS, KPI_LABELS, kpi_label, validate


@dataclass(frozen=True)
class Row:
    key: str
    label: Text
    a: float
    b: float

    @property
    def difference(self) -> float:
        return round(self.b - self.a, 1)


@dataclass(frozen=True)
class RosterDifference:
    unit: str
    a: tuple[Activity, ...]
    b: tuple[Activity, ...]


@dataclass(frozen=True)
class Comparison:
    indicators: list[Row]
    costs: list[Row]  # by part, then the total
    rosters: list[RosterDifference]
    trains: list[TripKey]  # those whose units differ


def compare(scenario_a: Scenario, plan_a: Plan, scenario_b: Scenario, plan_b: Plan) -> Comparison:
    """Plans of different dates are compared day by day from their starts; `trains` then has the first one's dates."""
    a, b = validate(scenario_a, plan_a), validate(scenario_b, plan_b)
    keys = [*KPI_LABELS, *sorted((a.kpis.keys() | b.kpis.keys()) - KPI_LABELS.keys())]
    indicators = [Row(key, kpi_label(key), a.kpis.get(key, 0), b.kpis.get(key, 0)) for key in keys]
    indicators.append(
        Row("seconds", Text("Seconds to plan", "求解用时（秒）"), round(plan_a.seconds, 1), round(plan_b.seconds, 1))
    )
    costs = [Row(key, label, a.cost_parts[key], b.cost_parts[key]) for key, label in COST_LABELS.items()]
    costs.append(Row("total", Text("Total", "合计"), a.cost, b.cost))
    units = sorted(plan_a.activities.keys() | plan_b.activities.keys())
    pairs = (RosterDifference(unit, plan_a.activities.get(unit, ()), plan_b.activities.get(unit, ())) for unit in units)
    on_a = plan_a.units_on
    on_b = {(train, date + (plan_a.date - plan_b.date)): crew for (train, date), crew in plan_b.units_on.items()}
    trains = sorted(key for key in on_a | on_b if on_a.get(key) != on_b.get(key))
    return Comparison(indicators, costs, [pair for pair in pairs if _outline(pair.a) != _outline(pair.b)], trains)


def _outline(activities: Sequence[Activity]) -> list[tuple[object, ...]]:
    return [(act.kind, act.train, act.origin, act.destination, act.start, act.end, act.level) for act in activities]
