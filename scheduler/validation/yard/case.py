"""A shunting plan under examination: the yard, what is asked of it, and what has been found so far."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from scheduler.model import DAY, NEVER, DepotNight, Plan, Scenario, ShuntingStep, Text, clock_text
from scheduler.model.yard import steps_on
from scheduler.validation.case import names
from scheduler.validation.report import Fault
from scheduler.validation.yard.demands import Call


class YardCase:
    def __init__(self, source: Scenario | DepotNight, plan: Plan, calls: Sequence[Call]) -> None:
        self.source, self.yard, self.rules = source, source.yard, source.rules
        self.tracks = {(track.depot, track.name): track for track in source.tracks}
        self.lines = {(line.depot, line.name): line for line in source.link_lines}
        self.steps = steps_on(plan.shunting, plan.date, source.date)
        shift = (plan.date - source.date).days * DAY
        self.now = -NEVER if plan.now is None else plan.now + shift
        self.unplaced = [(row, -NEVER if row.time is None else row.time + shift) for row in plan.unplaced]
        self.faults: list[Fault] = []
        self.notices = [
            Fault("unplaced", row.reason, row.units[0], None, row.depot, _drawn(time), units=row.units)
            for row, time in self.unplaced
        ]
        self.calls: dict[str, list[Call]] = defaultdict(list)
        for call in calls:
            self.calls[call.unit].append(call)
        self.cars = {call.unit: call.cars for call in calls}
        if isinstance(source, Scenario):
            self.cars |= {unit.name: source.type_of(unit.name).cars for unit in source.units}
        listed = {(unit, row.depot, time) for row, time in self.unplaced if not row.work for unit in row.units}
        self.left_out = [call for call in calls if (call.unit, call.depot, call.start) in listed]

    def call_at(self, unit: str, minute: int) -> Call | None:
        return next((call for call in self.calls.get(unit, ()) if call.start <= minute <= call.end), None)

    def is_left_out(self, unit: str, minute: int) -> bool:
        """The plan says that it has found no place for the unit then."""
        margin = self.yard.move_min
        return any(call.unit == unit and call.start - margin <= minute <= call.end + margin for call in self.left_out)

    def is_fact(self, step: ShuntingStep) -> bool:
        return self.now > -NEVER and when(step) < self.now

    def add(
        self,
        rule: str,
        message: Text,
        depot: str,
        units: Iterable[str],
        span: tuple[int, int],
        track: str = "",
        *,
        fact: bool = False,
    ) -> None:
        """What has happened is worth only a notice. What the plan lists as unplaced has one already."""
        units, (start, end) = tuple(units), span
        if not any(self.is_left_out(unit, start) for unit in units):
            fault = Fault(
                rule, message, units[0], None, depot, _drawn(start), units=units, track=track, until=_drawn(end)
            )
            (self.notices if fact else self.faults).append(fault)

    def broken(self, rule: str, step: ShuntingStep, en: str, zh: str) -> None:
        what, who, time = describe(step), names(step.units), when(step)
        message = Text(f"{who}, {what}: {en}", f"{who}，{what.zh}：{zh}")
        span = time, time + self.yard.move_min
        self.add(rule, message, step.depot, step.units, span, step.track, fact=self.is_fact(step))


def when(step: ShuntingStep) -> int:
    return -NEVER if step.kind == "stand" or step.time is None else step.time


def since_text(minute: int) -> Text:
    if minute < -NEVER // 2:
        return Text("from the start", "自计划开始时起")
    return Text(f"from {clock_text(minute)}", f"自 {clock_text(minute)} 起")


def describe(step: ShuntingStep) -> Text:
    at, track = clock_text(when(step)), step.track
    return {
        "stand": Text(f"standing on track {track} at the start", f"开始时停于 {track} 道"),
        "arrive": Text(f"arriving on track {track} at {at}", f"{at} 进 {track} 道"),
        "shunt": Text(f"the move to track {track} at {at}", f"{at} 转 {track} 道"),
        "depart": Text(f"leaving track {track} at {at}", f"{at} 由 {track} 道出所"),
    }[step.kind]


def _drawn(minute: int) -> int | None:
    return minute if abs(minute) < NEVER // 2 else None
