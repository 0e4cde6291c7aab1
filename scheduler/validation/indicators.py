"""A plan's indicators, with their names in both languages."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection

from scheduler.model import Text
from scheduler.model.recouplings import recouplings
from scheduler.validation.case import Case
from scheduler.validation.report import Night, UnitTrace, fleet_needed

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
    "packages": Text("Packages done", "完成作业包数"),
    "package_use": Text("Mean share of a package's interval used", "作业包周期平均利用率"),
    "out_of_date": Text("Units with a package overdue at the end", "期末作业包超期的动车组数"),
    "recompositions": Text("Couplings and uncouplings at stations", "车站重联与解编次数"),
    "depot_couplings": Text("Formations coupled in depots", "所内重联次数"),
    "depot_partings": Text("Formations parted in depots", "所内解编次数"),
    "imbalance": Text("Units missing from targets", "目标存车缺口"),
    "startup_cost": Text("Km in hand at the start", "所用动车组期初剩余里程"),
    "unit_days": Text("Unit days", "运用组日"),
    "unpathed": Text("Units on empty runs that need a path", "需调度给点的空驶组次"),
    "substitutes": Text("Trains run by a stand-in type", "代用车型的车次"),
    "minutes_short": Text("Minutes short of the buffer", "接续冗余不足的分钟数"),
    "connections_kept": Text("Share of connections kept from the day before", "接续与前一日相同的比例"),
    "types_kept": Text("Share of types kept from the day before", "车型与前一日相同的比例"),
    "pairs_kept": Text("Share of coupled pairs kept", "重联搭配不变的比例"),
    "moves": Text("Shunting moves", "调车钩数"),
    "clashes": Text("Clashes in throats", "咽喉交叉次数"),
    "undone": Text("Tasks without a track", "未能安排的作业"),
    "unplaced": Text("Stays without a track", "未能安排股道的停留"),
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


def indicators(
    case: Case, traces: Collection[UnitTrace], nights: Collection[Night], uncovered: int
) -> dict[str, float]:
    """Means and extremes are over the rosters of the units used."""
    scenario = case.scenario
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
        "inspections": len(case.inspections),
        "km_thrown_away": sum(trace.km_thrown_away for trace in traces),
        "startup_cost": sum(max(0, trace.wear_at_start[0].max_km - trace.unit.km) for trace in used),
        "unit_days": sum(trace.days for trace in traces),
        "unpathed": len(case.unpathed_runs),
    }
    if any(kind.max_coupled > 1 for kind in scenario.types):
        done = Counter(change.kind for change in recouplings(scenario, case.rosters))
        kpis |= {"depot_couplings": done["couple"], "depot_partings": done["part"]}
    if any(train.booked for train in scenario.trains):
        kpis["substitutes"] = len(case.substitutes)
    if scenario.rules.buffer_min:
        kpis["minutes_short"] = sum(turn.short for turn in case.tight_turns)
    if scenario.repeating:
        kpis |= {f"fleet: {kind}, {depot}": count for (kind, depot), count in sorted(fleet_needed(used).items())}
        kpis |= {f"sleeping: {at}": count for at, count in sorted(Counter(night.station for night in nights).items())}
    return kpis
