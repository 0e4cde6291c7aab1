"""Why the unit that is pinned to a train cannot run it."""

from __future__ import annotations

from functools import partial

from scheduler.model import NEVER, Activity, Plan, Scenario, Text, Trip, UnitType, clock_text
from scheduler.planning.reasons.reach import Reach
from scheduler.rules.availability import restricted_from_train
from scheduler.rules.state import Start
from scheduler.rules.turns import in_outage, turn_minutes


def unmet_pin(reach: Reach, plan: Plan, trip: Trip) -> Text | None:
    names = sorted(reach.scenario.pinned.get(trip.key, ()) & reach.starts.by_unit.keys())
    if not names:
        return None
    cause = _cause(reach, plan, trip, [reach.starts.by_unit[name] for name in names])
    return Text(
        f"the pin to {', '.join(names)} cannot be met: {cause}", f"无法按指定由 {'、'.join(names)} 担当：{cause.zh}"
    )


def _cause(reach: Reach, plan: Plan, trip: Trip, pinned: list[Start]) -> Text:
    scenario, kinds = reach.scenario, {start.unit.type for start in pinned}
    if not any({kind.name} == kinds and size >= len(pinned) for kind, size in scenario.formations(trip)):
        return Text("that is not a formation that the train may have", "车型或编组不符合该车次的要求")
    for start in pinned:
        name, due = start.unit.name, clock_text(trip.start)
        if in_outage(scenario, name, trip.start):
            return Text(f"{name} is out of service at {due}", f"{name} 在 {due} 处于停用状态")
        if why := restricted_from_train(scenario, name, trip, len(pinned) if len(pinned) > 1 else None):
            return Text(f"{name} {why}", f"{name} {why.zh}")
        if reach.of(start.unit.type, name).get(trip.origin, NEVER) > trip.start:
            return Text(f"{name} cannot reach {trip.origin} by {due}", f"{name} 无法在 {due} 前到达{trip.origin}")
        for act in plan.activities.get(name, ()):
            if act.key and name in scenario.pinned.get(act.key, ()) and _clash(scenario, start.kind, act, trip):
                return Text(f"{name} is also pinned to {act.train}", f"{name} 同时被指定担当 {act.train}")
    return Text(
        "no roster was found that fits it within the rules and limits; lift the pin to free the choice",
        "未找到满足规则和检修限额的运用方案；取消指定后可改用其他动车组",
    )


def _clash(scenario: Scenario, kind: UnitType, act: Activity, trip: Trip) -> bool:
    turn = partial(turn_minutes, scenario, kind=kind)
    return act.start < trip.end + turn(trip.destination) and trip.start < act.end + turn(act.destination)
