"""A plan as the sheets that a depot works from."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import Any

from scheduler.formats.files.writing import Page, to_csv, to_workbook
from scheduler.formats.plans.papers import DEPOT_PAPERS, depot_papers
from scheduler.formats.plans.papers.as_sheet import Papers
from scheduler.formats.plans.papers.cells import Typed
from scheduler.formats.plans.papers.in_out import depot_runs
from scheduler.formats.plans.papers.notes import NOT_VALID
from scheduler.formats.plans.papers.wording import Wording
from scheduler.model import RESCUE_LABELS, Plan, Scenario, Text, to_datetime
from scheduler.model.duty import duties
from scheduler.validation import COST_LABELS, kpi_label, validate

PLAN_SHEETS = {
    "rosters": Text("Rosters", "运用计划"),
    "duties": Text("Duties", "交路表"),
    "trains": Text("Trains", "车次担当"),
    "depot_moves": Text("Depot moves", "出入所"),
    "inspections": Text("Inspections", "检修计划"),
    "indicators": Text("Indicators", "指标"),
    **DEPOT_PAPERS,
}
UNCOVERED = Text("Uncovered", "未担当")
_KINDS = {
    "train": Text("train", "载客"),
    "empty": Text("empty", "空驶"),
    "inspection": Text("inspection", "检修"),
    "work": Text("package", "作业包"),
}
_WEAR = "Km since inspection 检修后已走行公里,Hours since inspection 检修后已用小时"
_HEADERS = {
    "rosters": "Unit 车组号,Type 车型,Duty 交路号,Kind 作业,Train 车次,Date 日期,From 起点,To 终点,"
    "Start 开始时间,End 结束时间,"
    f"Km 里程,Level 修程,Coupled with 重联车组,{_WEAR},Frozen 已冻结",
    "duties": "Duty 交路号,Type 车型,Units 车组号,Date 日期,Trains 车次,From 起点,Start 开始时间,To 终点,"
    "End 结束时间,Km 里程,"
    "Empty km 空驶里程,Route 径路",
    "trains": "Train 车次,Date 日期,From 始发站,To 终到站,Departure 开点,Arrival 到点,Km 里程,Cars 编组,Type 车型,"
    "Units 车组号,Remarks 备注",
    "depot_moves": "Depot 动车所,Time 时间,Direction 出入,Units 车组号,Type 车型,To or from 往来地点,"
    "For or off train 接续车次",
    "inspections": f"Depot 动车所,Unit 车组号,Type 车型,Level 修程,Start 开始时间,End 结束时间,{_WEAR}",
    "indicators": "Indicator 指标,Value 数值",
}
_YES, _NO = Text("yes", "是"), Text("no", "否")
Rows = Iterator[tuple[Any, ...]]


def plan_workbook(scenario: Scenario, plan: Plan, language: str = "en", *, typed: Typed | None = None) -> bytes:
    sheets = _Sheets(scenario, plan, language, typed)
    return to_workbook(map(sheets.page, PLAN_SHEETS))


def plan_csv(
    scenario: Scenario, plan: Plan, sheet: str = "rosters", language: str = "en", *, typed: Typed | None = None
) -> bytes:
    return to_csv(_Sheets(scenario, plan, language, typed).page(sheet))


class _Sheets:
    """One method a sheet. The figures are the validator's, not the plan's own."""

    def __init__(self, scenario: Scenario, plan: Plan, language: str, typed: Typed | None) -> None:
        self.scenario, self.plan, self.language = scenario, plan, language
        self.report = validate(scenario, plan)
        self.all_duties = duties(scenario, plan)
        self.words = Wording(scenario, plan, language, typed)
        self.type_of = self.words.type_of

    def page(self, name: str) -> Page | Papers:
        title = PLAN_SHEETS[name].in_language(self.language)
        if name in DEPOT_PAPERS:
            typed, valid = self.words.typed, self.report.valid
            return Papers(title, depot_papers(self.scenario, self.plan, name, self.language, typed=typed, valid=valid))
        rows = [
            [value.in_language(self.language) if isinstance(value, Text) else value for value in row]
            for row in getattr(self, name)()
        ]
        headers, warnings = self.words.headers(_HEADERS[name]), [self.warning(row) for row in rows]
        if name == "indicators" or not any(warnings):
            return Page(title, headers, rows)
        rows = [[*row, warning] for row, warning in zip(rows, warnings, strict=True)]
        return Page(title, (*headers, self.words.say("Warning", "警示")), rows)

    def warning(self, row: Sequence[Any]) -> str:
        """It is in the row, so that the header stays first, and no sorting or filter loses it."""
        names = {name for cell in row if isinstance(cell, str) for name in (cell, *cell.split(" + "))}
        waivers = [waiver.describe() for waiver in self.scenario.waivers if waiver.unit in names]
        return "; ".join(map(self.words.said, [NOT_VALID] * (not self.report.valid) + waivers))

    def at(self, minute: int) -> dt.datetime:
        return to_datetime(self.plan.date, minute)

    def rosters(self) -> Rows:
        duty_of = {(unit, act.start): d.name for d in self.all_duties for unit in d.units for act in d.activities}
        for unit, activities in self.plan.activities.items():
            trace = self.report.units.get(unit)
            wear = dict(zip(trace.activities, trace.wear_after, strict=True)) if trace else {}
            for act in activities:
                partners = self.plan.units_on[act.key] - {unit} if act.key else ()
                worn = wear[act][0] if act in wear else None
                yield (
                    *(unit, self.type_of.get(unit), duty_of.get((unit, act.start)) if act.is_move else None),
                    RESCUE_LABELS[act.rescue] if act.rescue else _KINDS.get(act.kind, act.kind),
                    *(act.train or act.path or act.package, act.date, act.origin, act.destination),
                    *(self.at(act.start), self.at(act.end), act.km, act.level if act.is_inspection else None),
                    *(" + ".join(sorted(partners)), worn and worn.km, worn and round(worn.minutes / 60, 1)),
                    _YES if act.frozen else None,
                )

    def duties(self) -> Rows:
        for duty in self.all_duties:
            chain = (act.train or act.path for act in duty.activities if act.train or act.path)
            date = next((act.date for act in duty.activities if act.date), self.at(duty.start).date())
            yield (
                *(duty.name, duty.type, " + ".join(duty.units), date, " → ".join(chain)),
                *(duty.origin, self.at(duty.start), duty.destination, self.at(duty.end), duty.km),
                sum(act.km for act in duty.activities if act.kind == "empty"),
                " – ".join([duty.origin, *(act.destination for act in duty.activities)]),
            )

    def trains(self) -> Rows:
        reasons = {(row.train, row.date): row.reason for row in self.plan.uncovered if row.reason}
        uncovered = set(self.report.uncovered)
        for key, trip in self.scenario.trips.items():
            units = sorted(self.plan.units_on.get(key, ()))
            if not units and key not in uncovered:
                continue  # on the repeating horizon it runs on the other day
            types = [self.scenario.type_by_name.get(self.type_of.get(unit, "")) for unit in units]
            why = reasons.get(key)
            remark = Text(f"{UNCOVERED}: {why}", f"{UNCOVERED.zh}：{why.zh}") if why else UNCOVERED
            yield (
                *(trip.train, trip.date, trip.origin, trip.destination, self.at(trip.start), self.at(trip.end)),
                *(trip.km, sum(kind.cars for kind in types if kind) or trip.cars),
                *(types[0].name if types and types[0] else None, " + ".join(units), None if units else remark),
            )

    def depot_moves(self) -> Rows:
        for run, units in sorted(depot_runs(self.words).items(), key=lambda item: item[0].depot):
            direction = Text("departure", "出所") if run.leaves else Text("arrival", "入所")
            place = run.move.destination if run.leaves else run.move.origin
            train = run.train.train if run.train else ""
            yield run.depot, self.at(run.time), direction, " + ".join(units), run.type, place, train

    def inspections(self) -> Rows:
        rows = []
        for unit, trace in self.report.units.items():
            for act, before in zip(trace.activities, (trace.wear_at_start, *trace.wear_after), strict=False):
                if act.is_inspection:
                    wear = next((each for each in before if each.level == act.level), before[0])
                    times = self.at(act.start), self.at(act.end)
                    rows.append(
                        (act.origin, unit, trace.unit.type, act.level, *times, wear.km, round(wear.minutes / 60, 1))
                    )
        return iter(sorted(rows, key=lambda row: (row[0], row[4], row[1])))

    def indicators(self) -> Rows:
        plan, report = self.plan, self.report
        yield Text("Date", "日期"), plan.date
        yield Text("Keeps every rule", "符合全部规则"), _YES if report.valid else _NO
        yield from ((kpi_label(key), round(value, 3 if 0 < value < 1 else 1)) for key, value in report.kpis.items())
        for key, cost in report.cost_parts.items():
            yield Text(f"Cost: {COST_LABELS[key].lower()}", f"成本：{COST_LABELS[key].zh}"), cost
        if plan.change_cost:
            yield Text("Cost of changes", "调整成本"), plan.change_cost
        if plan.gap is not None and report.valid:
            yield Text("Lower bound", "下界"), plan.lower_bound
            yield Text("Gap to the bound (%)", "与下界的差距（%）"), round(100 * plan.gap, 4)
            yield Text("Seconds to plan", "求解时间（秒）"), round(plan.seconds, 1)
        yield from ((Text("Waiver", "超期特许"), waiver.describe()) for waiver in self.scenario.waivers)
        yield from ((Text("Fault", "违规"), fault.message) for fault in report.faults)
        yield from ((Text("Notice", "提示"), notice.message) for notice in report.notices)
