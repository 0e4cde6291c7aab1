"""Two plans side by side, each judged against its own scenario, over the same days."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace

from scheduler.model import Activity, Plan, Roster, Scenario, Text, TripKey
from scheduler.operations.closing.rollover import rest_of_plan, roll_over
from scheduler.validation import COST_LABELS, KPI_LABELS, kpi_label, validate


@dataclass(frozen=True)
class Row:
    key: str
    label: Text
    a: float
    b: float

    @property
    def difference(self) -> float:
        return round(self.b - self.a, 3)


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
    _: KW_ONLY
    days: int = 1  # how many were compared
    note: Text | None = None  # says which, if either plan covers more


def compare(scenario_a: Scenario, plan_a: Plan, scenario_b: Scenario, plan_b: Plan) -> Comparison:
    """Over the days that both plans cover.

    Plans that share no date are compared day by day from their starts; `trains` then has the first one's dates.
    """
    first = max(scenario_a.date, scenario_b.date)
    sides = [(scenario_a, plan_a), (scenario_b, plan_b)]
    if all((first - scenario.date).days < _days(scenario) for scenario, _ in sides):
        sides = [_from(first, *side) for side in sides]
    days = min(_days(scenario) for scenario, _ in sides)
    comparison = _side_by_side(*_first_days(days, *sides[0]), *_first_days(days, *sides[1]))
    if days == _days(scenario_a) == _days(scenario_b):
        return replace(comparison, days=days)
    dates = " / ".join(dict.fromkeys(str(scenario.date) for scenario, _ in sides))
    en = f"The comparison covers only what both plans do: {days} day{'s' * (days > 1)}, from {dates}."
    return replace(comparison, days=days, note=Text(en, f"只比较两个计划都覆盖的 {days} 天，自 {dates} 起。"))


def _days(scenario: Scenario) -> int:
    return 1 if scenario.repeating else scenario.days


def _from(date: dt.date, scenario: Scenario, plan: Plan) -> tuple[Scenario, Plan]:
    while scenario.date < date:
        rest = replace(rest_of_plan(scenario, plan), seconds=plan.seconds)
        scenario, plan = replace(roll_over(scenario, plan).into(scenario), days=scenario.days - 1), rest
    return scenario, plan


def _first_days(days: int, scenario: Scenario, plan: Plan) -> tuple[Scenario, Plan]:
    if days == _days(scenario):
        return scenario, plan
    shorter = replace(scenario, days=days)
    return shorter, replace(plan, rosters=tuple(_within(shorter, roster) for roster in plan.rosters))


def _within(scenario: Scenario, roster: Roster) -> Roster:
    """Up to the scenario's end or its last train, and the run to a depot that follows, as a plan of its own has it."""
    acts = roster.activities
    ours = (n for n, act in enumerate(acts, 1) if (act.key in scenario.trips if act.key else act.start < scenario.end))
    count = max(ours, default=0)
    for act in acts[count : count + 1]:
        count += act.kind == "empty" and scenario.is_depot(act.destination) and not scenario.is_depot(act.origin)
    return replace(roster, activities=acts[:count])


def _side_by_side(scenario_a: Scenario, plan_a: Plan, scenario_b: Scenario, plan_b: Plan) -> Comparison:
    a, b = validate(scenario_a, plan_a), validate(scenario_b, plan_b)
    # A named indicator that does not apply to a plan is not nought, but a count by place that is absent is.
    keys = [key for key in KPI_LABELS if key in a.kpis and key in b.kpis]
    keys += sorted((a.kpis.keys() | b.kpis.keys()) - KPI_LABELS.keys())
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
