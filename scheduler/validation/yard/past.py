"""A re-plan keeps the steps that have been made."""

from __future__ import annotations

from dataclasses import replace

from scheduler.model import NEVER, Plan, ShuntingStep, Text
from scheduler.validation.case import names
from scheduler.validation.yard.case import YardCase, describe, when


def check_past(case: YardCase, previous: Plan) -> None:
    """A unit's steps before the re-plan stay, up to the first of its runs that went otherwise than planned."""
    if case.now == -NEVER or not previous.has_yard or previous.date != case.source.date:
        return
    old, new = (_before(steps, case.now) for steps in (previous.shunting, case.steps))
    astray = {unit for row in previous.unplaced if not row.work for unit in row.units}
    for step in sorted(old.keys() ^ new.keys(), key=lambda step: (when(step), step.kind == "shunt")):
        is_run = step.kind != "shunt" and not (_is_asked(case, step) and _as_run(step) in _runs(old) & _runs(new))
        if is_run or astray.intersection(step.units) or (step.depot, step.track) not in case.tracks:
            astray.update(step.units)
            continue
        astray.update(step.units)
        why = Text("it has been made, and must stay as it was", "已经执行，必须保持不变")
        if step in new:
            why = Text("it lies before the re-plan, but is not what was made", "早于调整时刻，但与原计划不符")
        who, what = names(step.units), describe(step)
        message = Text(f"{who}, {what}: {why}", f"{who}，{what.zh}：{why.zh}")
        case.add("frozen", message, step.depot, step.units, (when(step), when(step)), step.track)


def _before(steps: tuple[ShuntingStep, ...], now: int) -> dict[ShuntingStep, None]:
    return dict.fromkeys(replace(step, by_hand=False) for step in steps if when(step) < now)


def _as_run(step: ShuntingStep) -> tuple[object, ...]:
    return step.kind, step.time, frozenset(step.units)


def _runs(steps: dict[ShuntingStep, None]) -> set[tuple[object, ...]]:
    return set(map(_as_run, steps))


def _is_asked(case: YardCase, step: ShuntingStep) -> bool:
    """A unit's place at the start may have been corrected since."""
    calls = [case.call_at(unit, when(step)) for unit in step.units]
    return all(call and (step.kind != "stand" or not call.track) for call in calls)
