"""A plan's cost by part, with the parts' names in both languages."""

from __future__ import annotations

from collections.abc import Collection

from scheduler.model import Text, TripKey
from scheduler.validation.case import Case
from scheduler.validation.report import Recomposition, UnitTrace

COST_LABELS = {
    "running": Text("Running", "运行"),
    "empty": Text("Empty runs", "空驶"),
    "units": Text("Units", "动车组使用"),
    "unit_days": Text("Unit days", "动车组运用日"),
    "inspections": Text("Inspections", "检修"),
    "packages": Text("Packages", "二级修作业包"),
    "recomposition": Text("Coupling and uncoupling", "重联与解编"),
    "overnight": Text("Nights away", "在外过夜"),
    "unpathed": Text("Empty runs that need a path", "需调度给点的空驶"),
    "substitutes": Text("Stand-in types", "代用车型"),
    "tight": Text("Tight turns", "紧张接续"),
    "imbalance": Text("Imbalance", "存车不平衡"),
    "uncovered": Text("Uncovered trains", "未担当车次"),
}

PENALTIES = ("unpathed", "substitutes", "tight", "imbalance", "uncovered")
"""The parts that steer the plan, but that nobody pays as money."""


def _package_cost(case: Case) -> int:
    done = (case.scenario.packages_of(case.units[unit].type).get(act.package) for unit, act in case.work)
    return sum(package.cost for package in done if package)


def cost_parts(
    case: Case,
    traces: Collection[UnitTrace],
    recompositions: Collection[Recomposition],
    nights: int,
    missing: int,
    uncovered: Collection[TripKey],
) -> dict[str, int]:
    costs, trips = case.scenario.costs, case.scenario.trips
    return {
        "running": sum(trace.km * case.type_of(trace.unit.name).cost_per_km for trace in traces),
        "empty": costs.empty_km * sum(trace.empty_km for trace in traces),
        "units": costs.unit * sum(trace.counts for trace in traces),
        "unit_days": costs.unit_day * sum(trace.days for trace in traces),
        "inspections": costs.inspection * len(case.inspections),
        "packages": _package_cost(case),
        "recomposition": sum(costs.couple if change.kind == "couple" else costs.uncouple for change in recompositions),
        "overnight": costs.overnight * nights,
        "unpathed": costs.unpathed * len(case.unpathed_runs),
        "substitutes": costs.substitute * len(case.substitutes),
        "tight": costs.tight * sum(turn.short for turn in case.tight_turns),
        "imbalance": costs.imbalance * missing,
        "uncovered": sum(costs.standby if trips[key].kind == "standby" else costs.uncovered for key in uncovered),
    }
