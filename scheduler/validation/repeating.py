"""What the repeating horizon asks beyond the dated one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping

from scheduler.model import Activity, Scenario, Text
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
    if scenario.units:
        _check_fleet(case, traces)


def _out_of_pattern(scenario: Scenario, trace: UnitTrace) -> Iterator[tuple[Activity, Text]]:
    from_depot = False
    for act in trace.activities:
        if not act.is_move:
            yield act, Text("the repeating horizon has no inspections", "循环周期中不安排检修")
        elif scenario.is_depot(act.origin) and scenario.is_depot(act.destination):
            yield act, Text("the repeating horizon has no runs between depots", "循环周期中不安排动车所之间的空驶")
        elif act.kind == "train" and from_depot and act.date != scenario.date:
            yield act, Text("only a formation that stayed out may run on day 2", "第二天只能由在外过夜的编组担当")
        from_depot = scenario.is_depot(act.origin) or (from_depot and act.kind != "train")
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
