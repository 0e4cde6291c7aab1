"""Rescues: a run may call itself one only as it was ordered, and one that was ordered must be made."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from scheduler.model import Activity, Rescue, Scenario, Text, clock_text
from scheduler.validation.case import Case
from scheduler.validation.permissions import notice_ends
from scheduler.validation.report import Fault, UnitTrace


def ordered_as(case: Case, unit: str, run: Activity) -> Rescue | None:
    """The rescue that this run carries out. A frozen run from a plan that did not mark it may be one too."""
    scenario, roster = case.scenario, case.rosters[unit]
    if scenario.repeating or run.kind != "empty" or not scenario.is_depot(run.destination):
        return None
    for rescue in scenario.rescues:
        if rescue.unit == unit and (run.rescue == rescue.kind or (run.frozen and not run.rescue)):
            since, until = scenario.rescue_span(rescue)
            if since <= run.start < until and not _is_used(scenario, rescue, roster[: roster.index(run)]):
                return rescue
    return None


def _is_used(scenario: Scenario, rescue: Rescue, earlier: Sequence[Activity]) -> bool:
    since = scenario.rescue_span(rescue)[0]
    return any(act.is_move and act.start >= since if rescue.start else act.rescue for act in earlier)


def check_rescues(case: Case, traces: Mapping[str, UnitTrace]) -> None:
    for unit, roster in case.rosters.items():
        for act in roster:
            if act.rescue and not act.frozen:
                _check_run(case, unit, act)
    for unit, rescue in case.scenario.rescue_by_unit.items():
        if unit in traces:
            _check_made(case, traces[unit], rescue)


def _check_run(case: Case, unit: str, run: Activity) -> None:
    rescue, route = ordered_as(case, unit, run), case.scenario.routes.between(run.origin, run.destination)
    if rescue is None:
        case.broken("rescue", unit, run, Text("no such rescue is in force then", "该时刻没有有效的此项回送安排"))
    elif rescue.tow_speed and route and (given := run.end - run.start) < rescue.minutes(route.km, route.minutes):
        needed = rescue.minutes(route.km, route.minutes)
        en = f"it is given {given} min, but the tow takes {needed}"
        case.broken("rescue", unit, run, Text(en, f"只安排了 {given} 分钟，救援回送需要 {needed} 分钟"))


def _check_made(case: Case, trace: UnitTrace, rescue: Rescue) -> None:
    """Asked only where nothing can stand in its way: no end, no limit, no closure and no refusal."""
    scenario, unit = case.scenario, trace.unit.name
    facts = case.frozen.get(unit, ())
    place = facts[-1].destination if facts else trace.unit.location
    since = scenario.rescue_span(rescue)[0]
    is_too_late = max(since, notice_ends(case)) > scenario.end or case.now == scenario.end
    if rescue.kind == "own_power" or rescue.end or is_too_late or scenario.is_depot(place):
        return
    routes, free = scenario.routes.to_depots(place), max(since, notice_ends(case))
    is_open = any(all(until <= free for _, until in (*route.closed, *route.refused)) for route in routes)
    is_planned = any(act.rescue and not act.frozen for act in trace.activities)
    if is_open and not _is_used(scenario, rescue, facts) and not is_planned:
        at = clock_text(max(since, case.now or 0))
        message = Text(
            f"{unit} is to be brought from {place} to a depot from {at}, but the plan does not do so",
            f"{unit} 应自 {at} 起由{place}回送动车所，但计划未作安排",
        )
        case.add(Fault("rescue", message, unit, None, place, max(since, case.now or 0)))
