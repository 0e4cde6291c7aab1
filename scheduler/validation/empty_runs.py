"""Empty runs: their routes, closures and night windows, and the timetable's paths."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from itertools import pairwise

from scheduler.model import DAY, Activity, Route, Scenario, Text, clock_text, daily_span
from scheduler.validation.case import Case, names
from scheduler.validation.report import Fault

Span = tuple[int, int]


def overlaps(spans: list[Span] | tuple[Span, ...], start: int, end: int) -> bool:
    """A barred span bars the whole run: the plan does not say when a run passes each section."""
    return any(start < until and since < max(end, start + 1) for since, until in spans)


def uses_a_section(scenario: Scenario, route: Route) -> bool:
    return any(not any(map(scenario.is_depot, leg)) for leg in pairwise(route.places))


def windows_on(case: Case, route: Route) -> list[Span]:
    """The spans in which a section of the route is closed for the night."""
    legs = pairwise(route.places) if case.windows else ()
    windows = {window for leg in legs for window in case.windows.get(frozenset(leg), ())}
    return [span for window in sorted(windows) if (daily := daily_span(window)) for span in case.scenario.daily(*daily)]


def check_empty_run(case: Case, unit: str, act: Activity) -> int:
    """Returns its km."""
    scenario = case.scenario
    route = scenario.routes.between(act.origin, act.destination)
    if route and overlaps(route.closed, act.start, act.end):
        case.broken("closure", unit, act, Text("a section on its way is closed", "途经区间已封锁"))
    if act.path:
        return _check_path(case, unit, act)
    if not scenario.rules.empty_between_stations and not any(map(scenario.is_depot, (act.origin, act.destination))):
        case.broken("empty", unit, act, Text("an empty run must start or end at a depot", "空驶必须始于或止于动车所"))
    if route is None:
        case.broken("empty", unit, act, Text(f"no line leads there from {act.origin}", f"从{act.origin}没有可用径路"))
        return act.km if act.frozen else 0
    if (given := act.end - act.start) < route.minutes:
        en = f"it is given {given} min, but takes {route.minutes}"
        case.broken("empty", unit, act, Text(en, f"只安排了 {given} 分钟，需要 {route.minutes} 分钟"))
    if uses_a_section(scenario, route):
        case.unpathed_runs.append((unit, act))
        if not scenario.rules.unpathed_runs and not act.rescue:
            why = Text(
                "it leaves the link lines, and so needs a timetabled path", "驶出动车走行线的空驶必须使用图定空送运行线"
            )
            case.broken("path", unit, act, why)
        if overlaps(route.refused, act.start, act.start):
            case.broken("path", unit, act, Text("control has refused its path", "运行线申请未获调度批准"))
        if overlaps(windows := windows_on(case, route), act.start, act.end):
            # A rescue that fits between no two windows must go all the same.
            fits = (not overlaps(windows, until, until + given) for _, until in windows if until < scenario.start + DAY)
            why = Text("the line is closed for the night", "途经区间正在天窗时间内")
            case.broken("window", unit, act, why, waived=bool(act.rescue) and not any(fits))
    return route.km


def _check_path(case: Case, unit: str, act: Activity) -> int:
    run = case.scenario.path_runs.get((act.path, act.start))
    if run is None:
        why = Text(f"the timetable has no path {act.path} at that time", f"该时刻没有图定空送运行线 {act.path}")
        case.broken("path", unit, act, why)
        return act.km if act.frozen else 0
    if (act.origin, act.destination, act.end) != (run.origin, run.destination, run.end):
        way = f"{run.origin} {clock_text(run.start)} → {run.destination} {clock_text(run.end)}"
        case.broken("path", unit, act, Text(f"path {run.path} is {way}", f"运行线 {run.path} 为 {way}"))
    return run.km


def check_paths(case: Case) -> None:
    """A path carries one formation, which is whole at each end that is a station."""
    is_depot = case.scenario.is_depot
    carried: dict[tuple[str, int], dict[str, Hashable]] = defaultdict(dict)
    facts: dict[tuple[str, int], set[Hashable]] = defaultdict(set)  # the same, as far as it has happened
    runs: dict[tuple[str, int], Activity] = {}
    for name, roster in case.rosters.items():
        unit, moves = case.units[name], [act for act in roster if act.is_move]
        for index, act in enumerate(moves):
            if act.path:
                came = _identity(moves[index - 1]) if index else unit.formation or (name,)
                goes = _identity(moves[index + 1]) if index + 1 < len(moves) else None
                ends = None if is_depot(act.origin) else came, None if is_depot(act.destination) else goes
                carried[act.path, act.start][name] = unit.type, ends
                facts[act.path, act.start].add(
                    (unit.type, ends[0], ends[1] if goes and moves[index + 1].frozen else None)
                )
                runs[act.path, act.start] = act
    for key, units in carried.items():
        act, first = runs[key], min(units)
        too_many = len(units) > case.type_of(first).max_coupled
        if too_many or len(set(units.values())) > 1:
            message = Text(
                f"{names(units)} are not one formation, but share path {act.path} at {clock_text(act.start)}",
                f"{names(units)} 不是同一编组，却同用 {clock_text(act.start)} 的运行线 {act.path}",
            )
            fact = act.frozen and (too_many or len(facts[key]) > 1)
            case.add(Fault("path", message, first, None, act.origin, act.start), fact=fact)


def _identity(move: Activity) -> Hashable:
    return move.key, move.origin, move.destination, move.start
