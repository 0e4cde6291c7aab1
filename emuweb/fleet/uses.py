"""What follows in the fleet's tables when one row is edited."""

from __future__ import annotations

from typing import Any

from django.dispatch import receiver

from emuweb.fleet import carried
from emuweb.fleet.models import Level, PastInspection, Unit, UnitEvent, UnitLevel
from emuweb.fleet.services import add_history, fleet_date
from emuweb.network.models import Settings
from emuweb.tables import rows
from emuweb.tables.rows import Values
from emuweb.tables.signals import row_saved
from scheduler import to_datetime


@receiver(row_saved, sender=Unit)
def keep_history(row: Unit, before: Values | None, user: Any, **_signal: Any) -> None:
    former = before["name"] if before and before["name"] != row.name else ""
    if former:
        UnitEvent.objects.filter(unit=former).update(unit=row.name)
    add_history(units=[row.values()], kind=UnitEvent.Kind.EDITED, user=user, former_name=former)


@receiver(row_saved, sender=Unit)
def drop_what_no_longer_holds(row: Unit, before: Values | None, **_signal: Any) -> None:
    if not before or not carried.is_moved(before, row.values()):
        return
    Unit.objects.filter(pk=row.pk).update(**carried.NO_LAST_MOVE)
    inspections = list(rows.read(PastInspection).values())
    if date := fleet_date():
        inspections = carried.cut_short(inspections, [row.values()], to_datetime(date, Settings.current().day_break))
    rows.write({Unit: carried.with_true_partners(list(rows.read(Unit).values())), PastInspection: inspections})
    row.refresh_from_db()


@receiver(row_saved, sender=Level)
def move_counters(row: Level, before: Values | None, **_signal: Any) -> None:
    """Counters follow a level that gets another number, and end with one that moves to another type."""
    if before and (before["type"], before["level"]) != (row.type.name, row.level):
        counters = UnitLevel.objects.filter(unit__type__name=before["type"], level=before["level"])
        if before["type"] == row.type.name:
            counters.update(level=row.level)
        else:
            counters.delete()
