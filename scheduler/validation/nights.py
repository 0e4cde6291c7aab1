"""Nights at stations, the way home from them, and formations that cannot leave."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from scheduler.model import NEVER, Scenario, Text, clock_text
from scheduler.rules.starts import Standing
from scheduler.validation.case import Case, names
from scheduler.validation.depots import has_room
from scheduler.validation.report import Fault, Night, Stay, UnitTrace
from scheduler.validation.rosters import excess


def check_nights(case: Case, traces: Mapping[str, UnitTrace], stays: Mapping[str, Sequence[Stay]]) -> list[Night]:
    """Returns the unit-nights that cost."""
    scenario = case.scenario
    away = [trace for trace in traces.values() if not scenario.is_depot(trace.place)]
    stuck: set[str] = set()
    if not scenario.repeating:
        if any(not case.moves_anew(trace.unit.name) for trace in away):
            stuck = _report_stuck(case, stays)
        for trace in away:
            if trace.unit.name not in stuck:
                _check_way_home(case, trace)
    nights: list[Night] = []
    for station, there in stays.items():
        if scenario.is_depot(station):
            continue
        if scenario.repeating:
            there = [stay for stay in there if traces[stay.unit].counts]
        for night in scenario.nights:
            if sleepers := [stay for stay in there if sleeps(scenario, stay.start, stay.end, night)]:
                _check_room(case, station, night, sleepers, stuck)
                nights += (Night(stay.unit, station, night) for stay in sleepers)
    return nights


def sleeps(scenario: Scenario, start: int, end: int, night: int) -> bool:
    """A unit that only reaches a station after the plan's end counts for the last night."""
    return start <= night < end or night == scenario.end < start < end


def _check_room(case: Case, station: str, night: int, sleepers: list[Stay], stuck: set[str]) -> None:
    scenario, count = case.scenario, len(sleepers)
    known = scenario.station_by_name.get(station)
    room = known.overnight_units if known and not (scenario.repeating and night == scenario.end) else 0
    if count <= room:
        return
    held = [stay for stay in sleepers if stay.left_by_fact or stay.unit in stuck]
    fact = not scenario.repeating and count <= len({stay.unit for stay in held} | _held_up(case, station, night))
    units, at = names(stay.unit for stay in sleepers).replace(" + ", ", "), clock_text(night)
    message = Text(
        f"{station} has room for {room} overnight, but at {at} holds {count}: {units}",
        f"{station}可过夜 {room} 组，但 {at} 停有 {count} 组：{units}",
    )
    latest = max(sleepers, key=lambda stay: stay.start)
    case.add(Fault("night", message, latest.unit, None, station, night), fact=fact)


def _held_up(case: Case, station: str, night: int) -> set[str]:
    """The units that cannot have left the station for a depot by the day break."""
    starts, held = case.starts, set()
    for standing in starts.standing:
        if standing.station == station:
            leaves = min((at for _, at in starts.ways_out(standing)), default=NEVER)
            if sleeps(case.scenario, standing.starts[0].arrived, leaves, night):
                held |= {start.unit.name for start in standing.starts}
    return held


def _check_way_home(case: Case, trace: UnitTrace) -> None:
    name, station = trace.unit.name, trace.place
    km, minutes = case.scenario.routes.way_home(station)
    if over := next(filter(None, (excess(wear, km, minutes) for wear in trace.wear_at_end)), None):
        message = Text(
            f"{name} ends at {station} with no way home: it would reach the nearest depot with {over}",
            f"{name} 最后停在{station}，无法在限度内回所：到达最近的动车所时{over.zh}",
        )
        case.add(Fault("night", message, name, None, station, max(trace.since, case.scenario.end)))


def _report_stuck(case: Case, stays: Mapping[str, Sequence[Stay]]) -> set[str]:
    """The units that stay at a station because no empty run can bring them into a depot."""
    stuck: set[str] = set()
    for standing in case.starts.standing:
        idle = [start.unit.name for start in standing.starts if not case.moves_anew(start.unit.name)]
        if idle and (why := _why_stuck(case, standing, stays)):
            station = standing.station
            message = Text(f"{names(idle)} stays at {station}: {why}", f"{names(idle)} 滞留{station}：{why.zh}")
            case.add(Fault("stranded", message, idle[0], None, station, standing.starts[0].arrived), fact=True)
            stuck.update(idle)
    return stuck


def _why_stuck(case: Case, standing: Standing, stays: Mapping[str, Sequence[Stay]]) -> Text | None:
    starts, kind, size = case.starts, standing.starts[0].unit.type, len(standing.starts)
    if ways := starts.ways_out(standing):
        if any(has_room(case, stays, route.destination, kind, size, at + route.minutes) for route, at in ways):
            return None
        return Text("no depot in reach has room", "可到达的动车所均已满")
    routes = case.scenario.routes.to_depots(standing.station)
    if not routes:
        return Text("no line leads to a depot", "没有通往动车所的径路")
    if any(starts.first_run(standing, route) is not None for route in routes):
        return Text("it cannot reach a depot within its limits", "无法在检修周期内到达动车所")
    if starts.first_run(standing, routes[0]._replace(closed=())) is not None:
        return Text("the way to every depot is closed", "通往各动车所的区间均已封锁")
    return Text("it is out of service, or coupled to a unit that is", "本组或与之重联的动车组停运")
