"""What follows in the fleet's tables when one row is edited."""

from __future__ import annotations

from typing import Any

from django.dispatch import receiver

from emuweb.fleet.models import Level, Unit, UnitEvent, UnitLevel
from emuweb.fleet.services import add_history
from emuweb.network.models import Depot
from emuweb.tables.rows import Values
from emuweb.tables.services import some_of
from emuweb.tables.signals import row_deleting, row_saved


def _levels_at(depot: str) -> list[Level]:
    return [level for level in Level.objects.select_related("type") if depot in level.depots]


@receiver(row_saved, sender=Unit)
def keep_history(row: Unit, before: Values | None, user: Any, **_signal: Any) -> None:
    former = before["name"] if before and before["name"] != row.name else ""
    if former:
        UnitEvent.objects.filter(unit=former).update(unit=row.name)
    add_history(units=[row.values()], kind=UnitEvent.Kind.EDITED, user=user, former_name=former)


@receiver(row_saved, sender=Depot)
def rename_in_levels(row: Depot, before: Values | None, **_signal: Any) -> None:
    if before and before["name"] != row.name:
        for level in _levels_at(before["name"]):
            level.depots = [row.name if name == before["name"] else name for name in level.depots]
            level.save()


@receiver(row_deleting, sender=Depot)
def levels_using(row: Depot, **_signal: Any) -> list[str]:
    found = _levels_at(row.name)
    return [f"{Level._meta.verbose_name_plural} ({some_of(map(str, found), len(found))})"] if found else []


@receiver(row_saved, sender=Level)
def move_counters(row: Level, before: Values | None, **_signal: Any) -> None:
    """Counters follow a level that gets another number, and end with one that moves to another type."""
    if before and (before["type"], before["level"]) != (row.type.name, row.level):
        counters = UnitLevel.objects.filter(unit__type__name=before["type"], level=before["level"])
        if before["type"] == row.type.name:
            counters.update(level=row.level)
        else:
            counters.delete()
