"""Adding, moving and removing an inspection by hand. As with every edit, the validator judges the result."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from scheduler.model import Activity, Plan, Scenario, clock_text, refusal
from scheduler.operations.editing.editor import Editor
from scheduler.operations.lookup import find_unit
from scheduler.planning.rosters import Draft, depot_stays, inspection_windows
from scheduler.rules.workshops import inspection_minutes, may_inspect


class Slot(NamedTuple):
    """An inspection of so many minutes may start in the depot at any time from `first` to `last`."""

    depot: str
    first: int
    last: int
    minutes: int


def add_inspection(scenario: Scenario, plan: Plan, unit: str, start: int, *, level: int = 1) -> Plan:
    """Inspects the unit from that minute on, in the depot where it stands then."""
    roster = _Roster(scenario, plan, unit)
    return roster.plan_with(start, roster.minutes_of(level), level, "start")


def move_inspection(scenario: Scenario, plan: Plan, unit: str, start: int, to: int) -> Plan:
    """Moves the unit's inspection that begins at `start`, also to another of its stays in a depot."""
    roster = _Roster(scenario, plan, unit)
    old = roster.take_out(start)
    return roster.plan_with(to, old.end - old.start, old.level, "to")


def remove_inspection(scenario: Scenario, plan: Plan, unit: str, start: int) -> Plan:
    roster = _Roster(scenario, plan, unit)
    roster.take_out(start)
    return roster.plan(roster.activities)


def inspection_slots(
    scenario: Scenario, plan: Plan, unit: str, *, level: int = 1, moving: int | None = None
) -> list[Slot]:
    """When the unit is in a depot that may inspect it, with a shift and a track free. Its limits are not looked at.

    `moving` is the start of an inspection that is to be moved, whose level and length then count.
    """
    roster = _Roster(scenario, plan, unit)
    old = None if moving is None else roster.take_out(moving)
    level, minutes = (old.level, old.end - old.start) if old else (level, roster.minutes_of(level))
    workshops, slots = roster.editor.bookings.workshops, list[Slot]()
    for _, depot, since, until in inspection_windows(scenario, roster.start, roster.activities):
        if may_inspect(scenario, roster.start.unit, depot, level):
            spells = workshops.free_starts(depot, roster.kind, level, since, until, minutes)
            slots += (Slot(depot, first, min(last, max(first, scenario.end)), minutes) for first, last in spells)
    last_move = max((act.start for act in roster.activities), default=0)
    return [slot for slot in slots if slot.first <= max(scenario.end, last_move)]


class _Roster:
    """What is not frozen of one unit's roster."""

    def __init__(self, scenario: Scenario, plan: Plan, unit: str) -> None:
        self.scenario, self.editor, self.unit = scenario, Editor(scenario, plan), find_unit(scenario, unit).name
        self.start, self.activities = self.editor.starts.by_unit[self.unit], list(self.editor.open[self.unit])
        self.kind = self.start.kind

    def minutes_of(self, level: int) -> int:
        if all(wear.level != level for wear in self.start.wear):
            name = self.kind.name
            raise refusal("level", f"a {name} has no inspection of level {level}", f"{name} 没有 {level} 级修")
        return inspection_minutes(self.scenario, self.kind, level)

    def take_out(self, start: int) -> Activity:
        unit, at = self.unit, clock_text(start)
        for act in self.activities:
            if act.is_inspection and act.start == start:
                self.activities.remove(act)
                self.editor.bookings.inspect(act, self.kind, -1)
                return act
        if any(act.is_inspection and act.start == start for act in self.start.done):
            raise refusal("start", f"the inspection of {unit} at {at} is frozen", f"{unit} 在 {at} 的检修已冻结")
        raise refusal("start", f"{unit} has no inspection at {at}", f"{unit} 在 {at} 没有检修")

    def plan_with(self, start: int, minutes: int, level: int, field: str) -> Plan:
        unit, at = self.unit, clock_text(start)
        if start < self.editor.starts.now:
            raise refusal(field, f"{at} has passed", f"{at} 已过")
        if start > max([self.scenario.end, *(act.start for act in self.activities)]):
            raise refusal(field, f"{at} is after the plan's end", f"{at} 已超出计划范围")
        for index, depot, since, until in depot_stays(self.scenario, self.start, self.activities):
            if since <= start < until:
                new = Activity("inspection", depot, depot, start, start + minutes, level=level, by_hand=True)
                return self.plan([*self.activities[:index], new, *self.activities[index:]])
        raise refusal(field, f"{unit} is not free in a depot at {at}", f"{unit} 在 {at} 不在动车所内，或另有任务")

    def plan(self, activities: Sequence[Activity]) -> Plan:
        return self.editor.finished(Draft({self.unit: tuple(activities)}))
