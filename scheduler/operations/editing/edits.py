"""Editing a plan by hand. The results carry no cost and may be invalid: the validator says."""

from __future__ import annotations

import time
from collections.abc import Iterable
from itertools import takewhile

from scheduler.model import Pin, Plan, Scenario, TripKey, activities_by_unit
from scheduler.operations.editing.delta_evaluation import DeltaEvaluator
from scheduler.operations.editing.editor import Editor, return_of
from scheduler.operations.lookup import find_trip, find_unit
from scheduler.planning.rosters import Work


def move_train(
    scenario: Scenario,
    plan: Plan,
    key: TripKey,
    from_unit: str | None,
    to_unit: str,
    *,
    rest: bool = False,
    with_return: bool = False,
) -> Plan:
    """Gives a train to another unit; without `from_unit`, adds a unit to it.

    With `rest`, the later trains go too. If they clash with the other unit's own, the two exchange what is left.
    With `with_return`, those that `return_trains` names go too.
    """
    editor = Editor(scenario, plan)
    return editor.finished(editor.draft(editor.moved(key, from_unit, to_unit, rest=rest, with_return=with_return)))


def return_trains(scenario: Scenario, plan: Plan, key: TripKey, unit: str) -> tuple[TripKey, ...]:
    """The trains that bring the unit back to where this one begins, with no depot between. There may be none."""
    trip, name = find_trip(scenario, *key), find_unit(scenario, unit).name
    roster = activities_by_unit(plan, scenario.date)[name] if name in plan.units_on.get(trip.key, ()) else []
    return tuple(act.key for act in return_of(scenario, roster, trip) if act.key)


def swap_units(scenario: Scenario, plan: Plan, one: str, other: str, *, since: int | None = None) -> Plan:
    """Two units exchange the trains that leave from `since` on; by default, all that are not frozen."""
    editor = Editor(scenario, plan)
    return editor.finished(editor.draft(editor.swapped(one, other, since or 0)))


def legal_units(
    scenario: Scenario,
    plan: Plan,
    key: TripKey,
    from_unit: str | None,
    *,
    rest: bool = False,
    with_return: bool = False,
    time_limit: float = 1.0,
) -> list[str]:
    """The units for which `move_train` breaks no rule that the plan keeps. On a huge plan, the nearest of them."""
    trip = find_trip(scenario, *key)
    if scenario.repeating or (editor := Editor(scenario, plan)).is_past(trip):
        return []
    units = editor.candidates(trip)
    edits = ((unit, editor.moved(key, from_unit, unit, rest=rest, with_return=with_return)) for unit in units)
    return _legal(editor, edits, time_limit)


def legal_swaps(
    scenario: Scenario, plan: Plan, unit: str, *, since: int | None = None, time_limit: float = 1.0
) -> list[str]:
    """The units for which `swap_units` changes something and breaks no rule that the plan keeps."""
    if scenario.repeating:
        return []
    editor, unit = Editor(scenario, plan), find_unit(scenario, unit).name
    kind, place = scenario.unit_by_name[unit].type, editor.starts.by_unit[unit].place
    starts = sorted(editor.starts.by_unit.values(), key=lambda start: (start.unit.type != kind, start.place != place))
    edits = ((s.unit.name, editor.swapped(unit, s.unit.name, since or 0)) for s in starts if s.unit.name != unit)
    return _legal(editor, ((other, work) for other, work in edits if work[unit] != editor.trains[unit]), time_limit)


def _legal(editor: Editor, edits: Iterable[tuple[str, Work]], time_limit: float) -> list[str]:
    evaluator, deadline = DeltaEvaluator(editor), time.monotonic() + time_limit
    in_time = takewhile(lambda _: time.monotonic() < deadline, edits)
    return sorted(unit for unit, work in in_time if not evaluator.verdict(editor.draft(work)).fault)


def repair_pins(base: Plan, edited: Plan) -> tuple[Pin, ...]:
    """The dispatcher's choices: each unit on a train that it did not have before."""
    return tuple(
        Pin(key[0], unit, key[1])
        for key, units in sorted(edited.units_on.items())
        for unit in sorted(units - base.units_on.get(key, frozenset()))
    )
