"""A draft that the clock has overtaken: meanwhile the trains ran by the plan in force, and not by the draft."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace

from scheduler.model import Activity, Plan, Scenario, TripKey
from scheduler.operations.disruptions.impact import after_fixed, carried_over, fixed_at
from scheduler.operations.editing.editor import Editor
from scheduler.yard.rostered import steps_by_the_clock, with_yard


def up_to_the_clock(scenario: Scenario, draft: Plan, in_force: Plan, now: int, ran: Collection[TripKey] | None) -> Plan:
    """What the plan in force has done by `now`, and then the rest of the draft. It may be invalid.

    A unit that is not where the draft expected it keeps its trains, and gets new empty runs to them.
    """
    plan = replace(after_fixed(fixed_at(scenario, in_force, now, ran), draft), uncovered=draft.uncovered)
    if draft.has_yard and draft.date == in_force.date == scenario.date:
        steps = steps_by_the_clock(scenario, in_force, draft, now)
        plan = replace(plan, shunting=tuple(steps), unplaced=draft.unplaced)
    elif draft.has_yard:
        plan = with_yard(scenario, plan, in_force, source=draft, retime=False)
    expected = carried_over(scenario, draft).activities
    astray = [
        unit for unit, acts in plan.activities.items() if _begun(acts, now) != _begun(expected.get(unit, ()), now)
    ]
    if not astray:
        return replace(plan, rosters=tuple(roster for roster in plan.rosters if roster.activities))
    editor = Editor(scenario, plan)
    return editor.finished(editor.draft({unit: editor.trains[unit] for unit in astray}))


def _begun(activities: Iterable[Activity], now: int) -> list[tuple[object, ...]]:
    return [(act.kind, act.key, act.destination, act.start) for act in activities if act.start < now]
