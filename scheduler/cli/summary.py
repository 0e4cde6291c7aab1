"""A plan in a few lines of text."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from scheduler.formats.cells.words import screen_width
from scheduler.model import Activity, Plan, Scenario, Text, clock_text
from scheduler.validation import COST_LABELS, PENALTIES, Report, kpi_label

LISTED = 20  # uncovered trains and notices; the plan's file has them all


def bounds(objective: int, lower_bound: int | None) -> Text:
    if not lower_bound and objective:
        return Text("no lower bound", "无下界")
    gap = (objective - (lower_bound or 0)) / max(objective, 1)
    return Text(f"lower bound {lower_bound or 0:,}, gap {gap:.3%}", f"下界 {lower_bound or 0:,}，差距 {gap:.3%}")


def headline(plan: Plan) -> Text:
    status = Text("Optimal", "最优") if plan.status == "optimal" else Text("Feasible", "可行")
    cost, proof = cost_text(plan.cost or 0, plan.change_cost), bounds(plan.objective or 0, plan.lower_bound)
    return Text(
        f"{status} plan in {plan.seconds:.1f} s: {cost}, {proof}",
        f"{status.zh}计划，用时 {plan.seconds:.1f} 秒：{cost.zh}，{proof.zh}",
    )


def cost_text(cost: int, change_cost: int) -> Text:
    if not change_cost:
        return Text(f"cost {cost:,}", f"成本 {cost:,}")
    return Text(f"cost {cost:,} + {change_cost:,} for changes", f"成本 {cost:,} + 变更成本 {change_cost:,}")


def details(scenario: Scenario, plan: Plan, report: Report, language: str) -> Iterator[str]:
    """The indicators, the cost by part, the uncovered trains, the runs that need a path, and the notices."""
    figures = [(kpi_label(key), value) for key, value in report.kpis.items() if key != "cost"]
    if report.changed:
        figures.append((Text("Trains with other units", "更换动车组的车次"), len(report.changed)))
    costs = [(_cost_label(part), amount) for part, amount in report.cost_parts.items() if amount]
    yield from table(Text("Indicators", "指标"), figures, language)
    yield from table(Text("Cost by part", "成本构成"), [*costs, (kpi_label("cost"), report.cost)], language)
    yield from section(kpi_label("uncovered"), list(_uncovered(scenario, plan, report)), language, LISTED)
    if scenario.paths or scenario.costs.unpathed:  # on other railways nobody asks for paths
        title = Text("Empty runs that need a path from control", "需向调度申请运行线的空驶")
        yield from section(title, [_unpathed(unit, run) for unit, run in report.unpathed_runs], language)
    notices = dict.fromkeys([*(notice.message for notice in report.notices), *plan.notices])
    yield from section(Text("Notices", "提示"), list(notices), language, LISTED)


def _cost_label(part: str) -> Text:
    label = COST_LABELS[part]
    return Text(f"{label} (penalty)", f"{label.zh}（罚值）") if part in PENALTIES else label


def _unpathed(unit: str, run: Activity) -> Text:
    way = f"{run.origin} {clock_text(run.start)} → {run.destination} {clock_text(run.end)}"
    return Text(f"{way}: {unit}", f"{way}：{unit}")


def _uncovered(scenario: Scenario, plan: Plan, report: Report) -> Iterator[Text]:
    reasons = {(row.train, row.date): row.reason for row in plan.uncovered}
    for key in report.uncovered:
        trip, why = scenario.trips[key], reasons.get(key)
        run = f"{trip.train} {trip.origin} {clock_text(trip.start)} → {trip.destination}"
        yield Text(f"{run}: {why}", f"{run}：{why.zh}") if why else Text(run)


def section(title: Text, lines: list[Text], language: str, most: int | None = None) -> Iterator[str]:
    if lines:
        yield f"\n{title.in_language(language)}"
        yield from listing(lines, language, most)


def listing(lines: list[Text], language: str, most: int | None = None) -> Iterator[str]:
    yield from (f"  {line.in_language(language)}" for line in lines[:most])
    if most and (more := len(lines) - most) > 0:
        yield Text(f"  and {more:,} more", f"  另有 {more:,} 条").in_language(language)


def table(title: Text, rows: Iterable[tuple[Text, float]], language: str) -> Iterator[str]:
    cells = [(label.in_language(language), f"{value:,}") for label, value in rows]
    width = max(44, *(screen_width(label) + len(value) + 2 for label, value in cells))
    return section(title, [Text(label + value.rjust(width - screen_width(label))) for label, value in cells], language)
