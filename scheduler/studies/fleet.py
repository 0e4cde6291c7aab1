"""From the repeating horizon's answer to a fleet that can start a dated plan."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from scheduler.model import Plan, Roster, Scenario, Unit, refusal
from scheduler.operations.closing.rollover import first_day, roll_over
from scheduler.validation import UnitTrace, validate


def fleet_of(scenario: Scenario, plan: Plan) -> Scenario:
    """The dated one-day scenario with the units that the repeating plan needs, in place of any that it had.

    Each roster gives a unit in its depot. One that is out overnight gives a second, which stands where the
    first will sleep, with that day's km and hours behind it.
    """
    if not scenario.repeating:
        raise refusal("", "only a plan of the repeating horizon sizes a fleet", "只有循环周期的计划才能确定动车组数量")
    traces = [trace for trace in validate(scenario, plan).units.values() if trace.counts]
    traces.sort(key=lambda trace: (trace.unit.type, trace.activities[0].start, trace.unit.name))
    fresh = tuple(Unit(trace.unit.name, trace.unit.type, trace.unit.location, home=trace.unit.home) for trace in traces)
    day = replace(scenario, horizon="dated", days=1, units=fresh, targets=(), outages=(), pins=())
    day = replace(day, unit_levels=(), past_inspections=(), rescues=(), restrictions=(), absences=(), waivers=())
    day = replace(day, unit_packages=(), bookings=(), past_work=())
    next_morning = roll_over(day, Plan(day.date, tuple(_first_roster(day, trace) for trace in traces))).units
    units: list[Unit] = []
    for trace, unit, sleeper in zip(traces, fresh, next_morning, strict=True):
        units += [unit, replace(sleeper, partners=(), in_service=False)][: trace.counts]
    return replace(day, units=_numbered(units))


def _first_roster(day: Scenario, trace: UnitTrace) -> Roster:
    """With no train left for the second day, the unit is only late on its way home, and that counts too."""
    acts, today = trace.activities, first_day(day, trace.activities)
    return Roster(trace.unit.name, today if any(act.key for act in acts[len(today) :]) else acts)


def _numbered(units: list[Unit]) -> tuple[Unit, ...]:
    """Named by type. A formation is labelled with the name of its first unit."""
    serials, labels, named = Counter[str](), {"": ""}, []
    for unit in units:
        serials[unit.type] += 1
        name = f"{unit.type}-{serials[unit.type]:02}"
        named.append(replace(unit, name=name, formation=labels.setdefault(unit.formation, name)))
    return tuple(named)
