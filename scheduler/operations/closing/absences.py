"""What a day away does to a unit's counters."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from scheduler.model import DAY, Absence, Scenario, Unit, UnitLevel, after_a_day_away


def still_to_come(absences: Sequence[Absence], date: dt.date) -> tuple[Absence, ...]:
    """From that day on. A loan that is over is kept, as it is what keeps the borrowed unit out of the fleet."""
    return tuple(row for row in absences if row.kind == "borrowed" or (row.last_date or date) >= date)


def with_days_away(
    scenario: Scenario, units: Sequence[Unit], counters: Sequence[UnitLevel]
) -> tuple[tuple[Unit, ...], tuple[UnitLevel, ...]]:
    """Tomorrow's units and counters. Those of a unit that is away today follow from its absence, not from the plan."""
    away = {name for name, presence in scenario.presence.items() if presence.before}
    began = {(row.unit, row.level): row for row in scenario.unit_levels}

    def after(unit: str, level: int, counter: Any) -> Any:
        own = [row for row in scenario.absences if row.unit == unit]
        km, minutes = after_a_day_away(own, scenario.date, level, counter.km, counter.minutes)
        return replace(counter, km=km, minutes=minutes)

    def unit_after(unit: Unit) -> Unit:
        ready = unit.ready - DAY if unit.ready and unit.ready - DAY > scenario.start else None
        return replace(after(unit.name, 1, unit), ready=ready, arrived=None, in_service=False)

    def counter_after(unit: str, level: int) -> Any:
        return after(unit, level, began.get((unit, level), UnitLevel(unit, level)))

    return (
        tuple(unit_after(scenario.unit_by_name[unit.name]) if unit.name in away else unit for unit in units),
        tuple(counter_after(row.unit, row.level) if row.unit in away else row for row in counters),
    )
