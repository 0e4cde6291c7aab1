"""Nights at stations, the way home from them, and formations that cannot leave."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from scheduler.model import Scenario, Text, clock_text
from scheduler.validation.availability import check_leaves_from_a_depot
from scheduler.validation.case import Case, names
from scheduler.validation.report import Fault, Night, Stay, UnitTrace
from scheduler.validation.rosters import excess
from scheduler.validation.stranded import waiting_formations
from scheduler.validation.workshops import may_inspect


def check_nights(case: Case, traces: Mapping[str, UnitTrace], stays: Mapping[str, Sequence[Stay]]) -> list[Night]:
    """Returns the unit-nights that cost."""
    scenario = case.scenario
    away = [trace for trace in traces.values() if not scenario.is_depot(trace.place)]
    stuck: set[str] = set()
    if not scenario.repeating:
        if any(not case.moves_anew(trace.unit.name) for trace in away):
            stuck = _report_stuck(case, traces, stays)
        for trace in away:
            if trace.unit.name not in stuck:
                _check_way_home(case, trace)
                check_leaves_from_a_depot(case, trace)
    nights: list[Night] = []
    for station, there in stays.items():
        if scenario.is_depot(station):
            continue
        if scenario.repeating:
            there = [stay for stay in there if traces[stay.unit].counts]
        for night in scenario.nights:
            if sleepers := [stay for stay in there if sleeps(scenario, stay.start, stay.end, night)]:
                _check_room(case, traces, station, night, sleepers, stuck)
                nights += (Night(stay.unit, station, night) for stay in sleepers)
    return nights


def sleeps(scenario: Scenario, start: int, end: int, night: int) -> bool:
    """A unit that only reaches a station after the plan's end counts for the last night."""
    return start <= night < end or night == scenario.end < start < end


def _check_room(
    case: Case, traces: Mapping[str, UnitTrace], station: str, night: int, sleepers: list[Stay], stuck: set[str]
) -> None:
    scenario, count = case.scenario, len(sleepers)
    known = scenario.station_by_name.get(station)
    room = known.overnight_units if known and not (scenario.repeating and night == scenario.end) else 0
    if count <= room:
        return
    held = [stay for stay in sleepers if stay.left_by_fact or stay.unit in stuck]
    fact = not scenario.repeating and count <= len(
        {stay.unit for stay in held} | _held_up(case, traces, station, night)
    )
    units, at = names(stay.unit for stay in sleepers).replace(" + ", ", "), clock_text(night)
    message = Text(
        f"{station} has room for {room} overnight, but at {at} holds {count}: {units}",
        f"{station}可过夜 {room} 组，但 {at} 停有 {count} 组：{units}",
    )
    latest = max(sleepers, key=lambda stay: stay.start)
    case.add(Fault("night", message, latest.unit, None, station, night), fact=fact)


def _held_up(case: Case, traces: Mapping[str, UnitTrace], station: str, night: int) -> set[str]:
    """The units that cannot have left the station for a depot by the day break."""
    return {
        unit
        for waiting in waiting_formations(case, traces)
        if waiting.station == station and sleeps(case.scenario, waiting.arrived, waiting.leaves, night)
        for unit in waiting.units
    }


def _check_way_home(case: Case, trace: UnitTrace) -> None:
    scenario, name, station = case.scenario, trace.unit.name, trace.place
    routes = scenario.routes.to_depots(station)
    able = [route for route in routes if may_inspect(scenario.depot_by_name[route.destination], trace.unit)]
    km, minutes = min(((route.km, route.minutes) for route in able or routes), default=(0, 0))
    if over := next(filter(None, (excess(wear, km, minutes) for wear in trace.wear_at_end)), None):
        message = Text(
            f"{name} ends at {station} with no way home: it would reach its nearest depot with {over}",
            f"{name} 最后停在{station}，无法在限度内回所：到达最近的动车所时{over.zh}",
        )
        case.add(Fault("night", message, name, None, station, max(trace.since, scenario.end)))


def _report_stuck(case: Case, traces: Mapping[str, UnitTrace], stays: Mapping[str, Sequence[Stay]]) -> set[str]:
    """The units that stay at a station because no empty run can bring them into a depot."""
    stuck: set[str] = set()
    for waiting in waiting_formations(case, traces):
        idle = [unit for unit in waiting.units if not case.moves_anew(unit)]
        if idle and (why := waiting.why_stuck(stays)):
            station = waiting.station
            message = Text(f"{names(idle)} stays at {station}: {why}", f"{names(idle)} 滞留{station}：{why.zh}")
            fault = Fault("stranded", message, idle[0], None, station, waiting.arrived, units=tuple(idle))
            case.add(fault, fact=True)
            stuck.update(idle)
    return stuck
