"""The notice that a new path needs, and the waivers that a plan rests on."""

from __future__ import annotations

from scheduler.model import Activity, Plan, Scenario, Text, activities_by_unit, clock_text
from scheduler.validation.case import Case
from scheduler.validation.report import Fault


def notice_ends(case: Case) -> int:
    """The first time for which a new path can be had; 0 if no notice counts, as before the day has begun."""
    scenario, notice = case.scenario, case.scenario.rules.path_notice_min
    return case.now + notice if notice and case.now and case.now > scenario.start else 0


def check_notice(case: Case, previous: Plan) -> None:
    """A path is new unless the previous plan had it, for whichever unit."""
    scenario, first = case.scenario, notice_ends(case)
    if not first:
        return
    planned = (act for acts in activities_by_unit(previous, scenario.date).values() for act in acts)
    known = {(act.origin, act.destination, act.start) for act in planned if act.kind == "empty" and not act.path}
    notice, at = scenario.rules.path_notice_min, clock_text(first)
    why = Text(
        f"a new path needs {notice} min of notice, so it cannot leave before {at}",
        f"新增运行线须提前 {notice} 分钟申请，不能早于 {at} 出发",
    )
    for unit, run in case.unpathed_runs:
        is_new = not run.frozen and (run.origin, run.destination, run.start) not in known
        if is_new and run.start < first and not _is_granted(scenario, run):
            case.broken("path", unit, run, why)


def _is_granted(scenario: Scenario, run: Activity) -> bool:
    ends = ("", ""), (run.origin, run.destination)
    grants = (row for row in scenario.path_answers if row.granted and (row.origin, row.destination) in ends)
    return any(since <= run.start < until for since, until in map(scenario.span, grants))


def note_waivers(case: Case) -> None:
    for unit, waivers in case.scenario.waivers_by_unit.items():
        for since, waiver in waivers if unit in case.units else ():
            case.add(Fault("waiver", waiver.describe(), unit, minute=max(since, case.scenario.start)), fact=True)
