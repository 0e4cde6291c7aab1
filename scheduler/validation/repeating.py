"""What the repeating horizon asks beyond the dated one."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Mapping

from scheduler.model import DAY, Activity, Scenario, Text
from scheduler.validation.case import Case, describe
from scheduler.validation.report import Fault, UnitTrace


def check_repeating(case: Case, traces: Mapping[str, UnitTrace]) -> None:
    scenario = case.scenario
    for name, trace in traces.items():
        for act, why in _out_of_pattern(scenario, trace):
            what = describe(act)
            message = Text(f"{name}, {what}: {why}", f"{name}，{what.zh}：{why.zh}")
            case.add(Fault("repeating", message, name, act.key, act.origin, act.start))
    for key, units in case.aboard.items():
        if key[1] != scenario.date and (key[0], scenario.date) in case.aboard and (trip := scenario.trips.get(key)):
            message = Text(f"{trip.train} is run on both days", f"{trip.train} 次在两天都被担当")
            case.add(Fault("repeating", message, units[0], key, trip.origin, trip.start))
    _check_paths(case)
    if scenario.units:
        _check_fleet(case, traces)


def _check_paths(case: Case) -> None:
    """A path is there once a day, like a train."""
    runs = {(act.path, act.start): (name, act) for name, roster in case.rosters.items() for act in roster if act.path}
    for (path, start), (name, act) in runs.items():
        if (path, start - DAY) in runs:
            message = Text(f"Path {path} is used on both days", f"运行线 {path} 在两天都被使用")
            case.add(Fault("repeating", message, name, None, act.origin, start))


def _service_date(scenario: Scenario, act: Activity) -> dt.date | None:
    run = scenario.path_runs.get((act.path, act.start))
    return run.date if run else act.date


def _out_of_pattern(scenario: Scenario, trace: UnitTrace) -> Iterator[tuple[Activity, Text]]:
    from_depot = False
    for act in trace.activities:
        if act.is_inspection:
            yield act, Text("the repeating horizon has no inspections", "循环周期中不安排检修")
        elif act.kind == "empty" and scenario.is_depot(act.origin) and scenario.is_depot(act.destination):
            yield act, Text("the repeating horizon has no runs between depots", "循环周期中不安排动车所之间的空驶")
        elif (from_depot or scenario.is_depot(act.origin)) and _service_date(scenario, act) not in (
            None,
            scenario.date,
        ):
            yield act, Text("only a formation that stayed out may run on day 2", "第二天只能由在外过夜的编组担当")
        left_a_depot = from_depot or scenario.is_depot(act.origin)
        from_depot = scenario.is_depot(act.destination) or (left_a_depot and not act.key and not act.path)
    if trace.activities and not scenario.is_depot(trace.unit.location):
        yield trace.activities[0], Text("the unit must start in a depot", "动车组必须从动车所出发")
    if trace.activities and not scenario.is_depot(trace.place):
        yield trace.activities[-1], Text("the unit must end in a depot", "动车组最后必须回到动车所")


def _check_fleet(case: Case, traces: Mapping[str, UnitTrace]) -> None:
    owned = Counter(unit.type for unit in case.scenario.units)
    for kind, have in owned.items():
        if (need := sum(trace.counts for trace in traces.values() if trace.unit.type == kind)) > have:
            message = Text(
                f"The plan needs {need} units of {kind}, counting twice those out overnight, but the fleet has {have}",
                f"计划需要 {need} 组 {kind}（在外过夜的计两组），但只有 {have} 组",
            )
            case.add(Fault("fleet", message))
