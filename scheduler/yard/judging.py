"""From the depots' solutions to a plan that the validator has passed."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from scheduler.model import NEVER, Plan, Text, Unplaced
from scheduler.validation import Fault, YardReport
from scheduler.yard.inheritance import when
from scheduler.yard.planner import Solution

Judged = TypeVar("Judged", YardReport, YardReport | None)

log = logging.getLogger(__name__)


def with_solutions(plan: Plan, solutions: Sequence[Solution]) -> Plan:
    return replace(
        plan,
        shunting=tuple(sorted((step for own in solutions for step in own.steps), key=when)),
        unplaced=tuple(row for own in solutions for row in own.unplaced),
        moves_bound=sum(own.moves_bound for own in solutions),
        dropped=tuple(dict.fromkeys((*plan.dropped, *(notice for own in solutions for notice in own.dropped)))),
    )


def passed(plan: Plan, judge: Callable[[Plan], Judged]) -> tuple[Plan, Judged]:
    """Facts can contradict each other, and so lead to faults. The units at fault are then listed as unplaced."""
    report = judge(plan)
    while report and report.faults and (row := _unplaced(plan, report.faults[0])) not in plan.unplaced:
        log.debug("The shunting has a fault: %s", row.reason)
        plan = replace(plan, unplaced=(*plan.unplaced, row))
        report = judge(plan)
    return plan, report


def _unplaced(plan: Plan, fault: Fault) -> Unplaced:
    unit, minute = fault.units[0], -NEVER if fault.minute is None else fault.minute
    arrivals = [step.time for step in plan.shunting if step.kind == "arrive" and unit in step.units]
    near = [time for time in arrivals if time is not None and time <= max(minute, fault.until or minute)]
    reason = Text(f"No way was found round this: {fault.message}", f"无法避免以下冲突：{fault.message.zh}")
    return Unplaced(fault.place or "", (unit,), reason, time=max(near, default=None))
