"""The units that have used most of the km or hours that they may run between two inspections."""

from __future__ import annotations

from typing import NamedTuple

from scheduler import Scenario, Unit, UnitLevel

NEAR = 0.9  # of a limit


class NearLimit(NamedTuple):
    unit: Unit
    level: int
    km: int
    max_km: int | None
    hours: float
    max_hours: int | None

    @property
    def km_share(self) -> float:
        return self.km / self.max_km if self.max_km else 0

    @property
    def share(self) -> float:
        return max(self.km_share, self.hours / self.max_hours if self.max_hours else 0)


def near_limits(scenario: Scenario, units: tuple[Unit, ...], counters: tuple[UnitLevel, ...]) -> list[NearLimit]:
    by_name, types = {unit.name: unit for unit in units}, scenario.type_by_name
    rows = [NearLimit(u, 1, u.km, types[u.type].max_km, u.minutes / 60, types[u.type].max_hours) for u in units]
    levels = {(level.type, level.level): level for level in scenario.levels}
    for run in counters:
        if (unit := by_name.get(run.unit)) and (level := levels.get((unit.type, run.level))):
            hours = level.max_days and level.max_days * 24
            rows.append(NearLimit(unit, run.level, run.km, level.max_km, run.minutes / 60, hours))
    return sorted((row for row in rows if row.share >= NEAR), key=lambda row: (-row.share, row.unit.name))
