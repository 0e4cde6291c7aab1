"""All that one unit counts since its inspections and packages, for whatever moves them together."""

from __future__ import annotations

from typing import Any, NamedTuple

from django.db.models import QuerySet

from emuweb.fleet.models import Unit, UnitLevel, UnitPackage


class Counter(NamedTuple):
    name: str  # it tells the unit's counters apart
    level: int
    row: Any  # with `km` and `minutes`; one that is not stored yet counts nothing

    def save(self) -> None:
        self.row.save(update_fields=("km", "minutes") if self.row.pk else None)


def with_counters() -> QuerySet[Unit]:
    """All units, ready for `counters_of`."""
    counted = "levels", "packages", "type__levels", "type__packages"
    return Unit.objects.select_related("type", "location").prefetch_related(*counted)


def counters_of(unit: Unit) -> list[Counter]:
    """Level 1 first. Its row is the unit itself. A package counts as level 2."""
    stored = {row.level: row for row in unit.levels.all()}
    levels = (row.level for row in unit.type.levels.all())
    higher = [Counter(f"level {n}", n, stored.get(n) or UnitLevel(unit=unit, level=n)) for n in levels]
    counted, names = (
        {row.package: row for row in unit.packages.all()},
        [row.package for row in unit.type.packages.all()],
    )
    packages = [
        Counter(f"package {name}", 2, counted.get(name) or UnitPackage(unit=unit, package=name)) for name in names
    ]
    return [Counter("level 1", 1, unit), *higher, *packages]
