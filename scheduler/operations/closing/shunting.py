"""What closing a day takes as done in the yards, and where that leaves each unit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from scheduler.model import DAY, NEVER, Activity, PastStep, Plan, Scenario, ShuntingStep, Unit, to_datetime
from scheduler.model.yard import steps_on, steps_that_hold
from scheduler.rules.shunting import opposing_gap
from scheduler.yard.inheritance import when

Done = Mapping[str, Sequence[Activity]]


def closed_steps(scenario: Scenario, plan: Plan, done: Done) -> list[ShuntingStep]:
    """The runs of what is `done`, and the moves up to the day break or to the last that something done needs."""
    steps = steps_on(plan.shunting, plan.date, scenario.date)
    runs = {(unit, "arrive", act.end) for unit, acts in done.items() for act in acts if act.is_move}
    runs |= {(unit, "depart", act.start) for unit, acts in done.items() for act in acts if act.is_move}
    last = {unit: max(act.start for act in acts) for unit, acts in done.items() if acts}
    shunts = (step for step in steps if step.kind == "shunt")
    needed = (when(step) + 1 for step in shunts if any(when(step) < last.get(unit, -NEVER) for unit in step.units))
    until = max([scenario.start + DAY, *needed])
    return [
        step for step in steps if ((step.units[0], step.kind, step.time) in runs if step.line else when(step) < until)
    ]


def on_their_tracks(
    scenario: Scenario, plan: Plan, done: Done, units: Sequence[Unit]
) -> tuple[tuple[Unit, ...], tuple[PastStep, ...]]:
    """Tomorrow's units with their places, and the steps that tomorrow's plan must know of."""
    if not scenario.yards and not any(unit.track for unit in units):
        return tuple(units), ()
    if not plan.has_yard:
        return tuple(replace(unit, track="", position="") if done.get(unit.name) else unit for unit in units), ()
    earlier = steps_that_hold(scenario.past_shunting, scenario.unit_by_name, scenario.date)
    known = {unit for step in earlier for unit in step.units}
    own = (step for step in closed_steps(scenario, plan, done) if step.kind != "stand" or known.isdisjoint(step.units))
    steps = sorted((*earlier, *own), key=when)
    last = {unit: step for step in steps for unit in step.units}
    placed = tuple(_placed(unit, last.get(unit.name)) for unit in units)
    return placed, tuple(_past(scenario, step) for step in _still_telling(scenario, steps))


def _placed(unit: Unit, last: ShuntingStep | None) -> Unit:
    if last is None or last.kind == "depart" or last.depot != unit.location:
        return replace(unit, track="", position="")
    return replace(unit, track=last.track, position=last.position_of(unit.name))


def _still_telling(scenario: Scenario, steps: Sequence[ShuntingStep]) -> list[ShuntingStep]:
    """The recent steps, after stands for their units and for the pairs that are coupled."""
    yard, rules = scenario.yard, scenario.rules
    waits = [yard.arrival_min, yard.departure_min, rules.couple_min, rules.uncouple_min]
    waits += [max(opposing_gap(line), line.headway_min) for line in scenario.link_lines]
    since = scenario.start + DAY - max(waits) - 2 * yard.move_min
    recent = [step for step in steps if when(step) >= since]
    busy = {unit for step in recent for unit in step.units}
    came = {unit: step for step in steps if when(step) < since for unit in step.units}
    stands = []
    for step in dict.fromkeys(step for step in came.values() if step.kind != "depart"):
        units = tuple(unit for unit in step.units if came[unit] == step)
        if len(units) > 1 or busy.intersection(units):
            position = step.position_of(units[0]) if len(units) == 1 else ""
            stands.append(ShuntingStep("stand", step.depot, units, step.track, position=position))
    return stands + recent


def _past(scenario: Scenario, step: ShuntingStep) -> PastStep:
    time = None if step.time is None else to_datetime(scenario.date, step.time)
    return PastStep(step.kind, step.depot, step.units, step.track, time, step.position, step.throat, step.line)
