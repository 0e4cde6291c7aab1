"""A plan's cost by part and its indicators, with their names in both languages."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING

from scheduler.model import Scenario, Text

if TYPE_CHECKING:
    from scheduler.validation.report import Night, Recomposition, UnitTrace

COST_LABELS = {
    "running": Text("Running", "运行"),
    "empty": Text("Empty runs", "空驶"),
    "units": Text("Units", "动车组使用"),
    "recomposition": Text("Coupling and uncoupling", "重联与解编"),
    "overnight": Text("Nights away", "在外过夜"),
    "imbalance": Text("Imbalance", "存车不平衡"),
    "uncovered": Text("Uncovered trains", "未担当车次"),
}

KPI_LABELS = {
    "trains": Text("Trains", "车次数"),
    "uncovered": Text("Uncovered trains", "未担当车次"),
    "units": Text("Units used", "使用动车组数"),
    "units_overnight": Text("Units out overnight", "在外过夜动车组数"),
    "mean_km": Text("Mean km a unit", "单组平均里程"),
    "least_km": Text("Least km a unit", "单组最小里程"),
    "most_km": Text("Most km a unit", "单组最大里程"),
    "mean_empty_km": Text("Mean empty km a unit", "单组平均空驶里程"),
    "empty_km": Text("Empty km", "空驶总里程"),
    "inspections": Text("Inspections", "检修次数"),
    "km_thrown_away": Text("Km thrown away at inspections", "检修损失里程"),
    "recompositions": Text("Couplings and uncouplings", "重联与解编次数"),
    "imbalance": Text("Units missing from targets", "目标存车缺口"),
    "startup_cost": Text("Start-up cost", "启动成本"),
    "cost": Text("Cost", "总成本"),
}


def kpi_label(key: str) -> Text:
    """The name of any indicator, also of the repeating horizon's `fleet: …` and `sleeping: …`."""
    kind, _, where = key.partition(": ")
    if kind == "fleet":
        return Text(f"Units needed: {where}", f"所需动车组：{where}")
    if kind == "sleeping":
        return Text(f"Units overnight at {where}", f"在{where}过夜的动车组")
    return KPI_LABELS.get(key, Text(key))


def cost_parts(
    scenario: Scenario,
    traces: Collection[UnitTrace],
    recompositions: Iterable[Recomposition],
    nights: int,
    missing: int,
    uncovered: int,
) -> dict[str, int]:
    costs, types = scenario.costs, scenario.type_by_name
    return {
        "running": sum(trace.km * types[trace.unit.type].cost_per_km for trace in traces),
        "empty": costs.empty_km * sum(trace.empty_km for trace in traces),
        "units": costs.unit * sum(trace.counts for trace in traces),
        "recomposition": sum(costs.couple if change.kind == "couple" else costs.uncouple for change in recompositions),
        "overnight": costs.overnight * nights,
        "imbalance": costs.imbalance * missing,
        "uncovered": costs.uncovered * uncovered,
    }


def indicators(
    scenario: Scenario, traces: Collection[UnitTrace], nights: Collection[Night], uncovered: int
) -> dict[str, float]:
    """Means and extremes are over the rosters of the units used."""
    used = [trace for trace in traces if trace.counts]
    km, empty_km = [trace.km for trace in used], sum(trace.empty_km for trace in used)
    kpis: dict[str, float] = {
        "trains": len(scenario.trips) // (2 if scenario.repeating else 1),
        "uncovered": uncovered,
        "units": sum(trace.counts for trace in used),
        "units_overnight": len({night.unit for night in nights}),
        "mean_km": round(sum(km) / max(len(used), 1), 1),
        "least_km": min(km, default=0),
        "most_km": max(km, default=0),
        "mean_empty_km": round(empty_km / max(len(used), 1), 1),
        "empty_km": empty_km,
        "inspections": sum(not act.is_move for trace in traces for act in trace.activities),
        "km_thrown_away": sum(trace.km_thrown_away for trace in traces),
        "startup_cost": sum(max(0, trace.wear_at_start[0].max_km - trace.unit.km) for trace in used),
    }
    if scenario.repeating:
        kpis |= {f"fleet: {kind}, {depot}": count for (kind, depot), count in sorted(fleet_needed(used).items())}
        kpis |= {f"sleeping: {at}": count for at, count in sorted(Counter(night.station for night in nights).items())}
    return kpis


def fleet_needed(traces: Iterable[UnitTrace]) -> Counter[tuple[str, str]]:
    """By (type, place where they start)."""
    fleet: Counter[tuple[str, str]] = Counter()
    for trace in traces:
        if trace.counts:
            fleet[trace.unit.type, trace.unit.location] += trace.counts
    return fleet
