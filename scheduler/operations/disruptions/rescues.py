"""Tows and waivers: what reports do to a scenario's rescues, and which units of a plan need one."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from scheduler.model import Activity, Plan, Rescue, Scenario, Text, refusal, to_datetime
from scheduler.operations.disruptions.record import Disruption, given
from scheduler.operations.lookup import find_unit
from scheduler.rules.empty_runs import empty_run, first_start
from scheduler.rules.rescues import awaited, is_inspected_at
from scheduler.rules.standing import Standing
from scheduler.rules.starts import Starts
from scheduler.rules.state import Start
from scheduler.rules.turns import outages_of
from scheduler.validation import Report, validate

TOW_SPEED = 120  # km/h, unless the report gives one


def ordered(scenario: Scenario, report: Disruption) -> Scenario:
    """After a `tow` or a `waiver`."""
    speed = (report.speed or TOW_SPEED) if report.kind == "tow" else None
    return _with(scenario, Rescue(find_unit(scenario, report.unit).name, report.start, None, speed, report.waived_by))


def after_failure(scenario: Scenario, report: Disruption) -> Scenario:
    """With the way home that the report of a failure asks for. It is not needed once the unit is repaired."""
    if report.rescue in ("", "stays"):
        if report.rescue_at:
            raise refusal("rescue", "say how the unit moves at that time", "请选择故障车的回送方式")
        return scenario
    start = max(given(report.start), report.rescue_at or given(report.start))
    if report.end and report.end <= start:
        return scenario
    speed = TOW_SPEED if report.rescue == "towed" else None
    return _with(scenario, Rescue(find_unit(scenario, report.unit).name, start, report.end, speed))


def after_repair(scenario: Scenario, unit: str, back: dt.datetime) -> Scenario:
    """A tow that has not left by then is called off. A waiver stays, as a repair does not renew the limits."""
    rescues = []
    for row in scenario.rescues:
        if row.unit != unit or row.kind == "waiver" or (row.end and row.end <= back):
            rescues.append(row)
        elif row.start is None or row.start < back:
            rescues.append(replace(row, end=back))
    return replace(scenario, rescues=tuple(rescues))


def _with(scenario: Scenario, rescue: Rescue) -> Scenario:
    """The latest word counts. A rescue with an earlier start stays on record, as it may have been made."""

    def stays(row: Rescue) -> bool:
        return row.unit != rescue.unit or bool(row.start and rescue.start and row.start < rescue.start)

    return replace(scenario, rescues=(*filter(stays, scenario.rescues), rescue))


def rescue_from(scenario: Scenario, report: Disruption, done: Sequence[Activity], now: int) -> Disruption:
    """A `tow` or `waiver` as it is best kept: with a start that follows the clock and what the unit has `done`.

    Raises InputError if the unit needs no rescue from where that leaves it, or if none can reach it.
    """
    unit = find_unit(scenario, report.unit)
    earliest = to_datetime(scenario.date, max([now, *(act.start + 1 for act in done if act.is_move)]))
    report = replace(report, unit=unit.name, start=max(report.start or earliest, earliest))
    state = Starts(scenario, None, now).follow(unit, done)
    name, place = unit.name, state.place
    if not awaited(ordered(scenario, report), state):
        en = f"{name} is in {place} or on its way there, and can be inspected there"
        raise refusal("unit", en, f"{name} 已在{place}或正开往该所，可在该所检修")
    if not scenario.routes.to_depots(place):
        en = f"no line leads from {place} to a depot: add its sections first"
        raise refusal("unit", en, f"{place}没有通往动车所的径路，请先添加区间")
    return report


@dataclass(frozen=True)
class StrandedUnit:
    """A unit that no plan can bring back to work without a tow or a waiver."""

    unit: str
    place: str
    reason: Text
    has_line: bool  # to a depot that could take it; without one, no rescue can help
    rescue: Rescue | None  # ordered already, but its start or a closure keeps it out of this plan


def stranded_units(scenario: Scenario, plan: Plan, report: Report | None = None) -> list[StrandedUnit]:
    """By name. `report` is the validator's for this plan, if it is at hand."""
    if scenario.repeating:
        return []
    report = report or validate(scenario, plan)
    starts, found = Starts(scenario, None, plan.now), []
    reasons = _reasons(starts, report)
    for name, trace in sorted(report.units.items()):
        if any(act.is_move and not act.frozen for act in trace.activities):
            continue
        state = starts.follow(trace.unit, trace.activities)
        if reason := reasons.get(name) or _out_of_date(scenario, state):
            has_line = bool(scenario.routes.to_depots(state.place))
            found.append(StrandedUnit(name, state.place, reason, has_line, awaited(scenario, state)))
    return found


def _reasons(starts: Starts, report: Report) -> dict[str, Text]:
    """Why the units at stations stay. One that could leave by itself is told apart from those that hold it."""
    reasons = {}
    for notice in (row for row in report.notices if row.rule == "stranded"):
        traces = (report.units[name] for name in notice.units)
        alone = (Standing((starts.follow(row.unit, row.activities),), None, None, False) for row in traces)
        fit = {part.starts[0].unit.name for part in alone if starts.runs_home(part)}
        others = " + ".join(sorted(set(notice.units) - fit))
        for name in notice.units:
            held = Text(
                f"It is fit, but coupled to {others} at {notice.place}. A tow or a waiver for either parts them",
                f"本组状态良好，但在{notice.place}与 {others} 重联。为其中任一组安排回送后即可解编",
            )
            reasons[name] = held if name in fit and others else notice.message
    return reasons


def _out_of_date(scenario: Scenario, state: Start) -> Text | None:
    """For a unit in a depot which cannot inspect it, that is too worn to reach one that can."""
    name, depot = state.unit.name, state.place
    if not scenario.is_depot(depot) or is_inspected_at(scenario, state, depot):
        return None
    overdue = list(_overdue_on_the_ways(scenario, state))
    if not overdue or not all(overdue):
        return None
    return Text(
        f"{name} stays in {depot}, which cannot inspect it: it cannot reach another depot within its limits",
        f"{name} 滞留{depot}，该所不能为其检修，且无法在检修周期内到达其他动车所",
    )


def _overdue_on_the_ways(scenario: Scenario, state: Start) -> Iterator[int]:
    for route in scenario.routes.to_depots(state.place):
        if is_inspected_at(scenario, state, route.destination):
            start = first_start(scenario, route, state.free, outages_of(scenario, state.unit.name))
            yield state.due_after(scenario, empty_run(route, state.free if start is None else start))
