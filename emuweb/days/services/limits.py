"""The units that have used most of the km or hours that they may run between two inspections."""

from __future__ import annotations

from collections import defaultdict

from emuweb.fleet.limits import Usage, usages
from scheduler import Scenario, Unit, UnitLevel


def near_limits(scenario: Scenario, units: tuple[Unit, ...], counters: tuple[UnitLevel, ...]) -> list[Usage]:
    by_unit = defaultdict(list)
    for counter in counters:
        by_unit[counter.unit].append(counter)
    rows: list[Usage] = []
    away = {name for name, presence in scenario.presence.items() if presence.before}
    for unit in (unit for unit in units if unit.name not in away):
        levels = (level for level in scenario.levels if level.type == unit.type)
        rows += usages(unit, scenario.type_by_name[unit.type], levels, by_unit[unit.name])
    return sorted((row for row in rows if row.is_near), key=lambda row: (-row.share, row.unit.name))
