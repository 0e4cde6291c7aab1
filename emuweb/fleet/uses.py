"""What follows in the fleet's tables when one row is edited."""

from __future__ import annotations

from typing import Any

from django.core.exceptions import ValidationError
from django.dispatch import receiver
from django.utils.translation import gettext as _

from emuweb.fleet import carried
from emuweb.fleet.models import Level, PastInspection, PastStep, Unit, UnitEvent, UnitLevel
from emuweb.fleet.services import add_history, fleet_date
from emuweb.network.models import LinkLine, Settings, Track, TrackClosure
from emuweb.tables import rows
from emuweb.tables.rows import Values
from emuweb.tables.services import some_of
from emuweb.tables.signals import row_deleting, row_saved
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


@receiver(row_saved, sender=Track)
def follow_track(row: Track, before: Values | None, **_signal: Any) -> None:
    if not before:
        return
    standing = Unit.objects.filter(location=row.depot_id, track=before["name"])
    room = row.cars if row.positions > 1 or len(standing) < 2 else 0
    if sum(unit.type.cars for unit in standing) > room and (row.cars, row.positions) != (
        before["cars"],
        before["positions"],
    ):
        message = _("The track would then have no room for %(units)s.")
        raise ValidationError(message % {"units": ", ".join(map(str, standing))})
    standing.update(track=row.name, **{"position": ""} if row.positions == 1 else {})
    for model in (TrackClosure, PastStep):
        model.objects.filter(depot=row.depot_id, track=before["name"]).update(track=row.name)


@receiver(row_saved, sender=LinkLine)
def follow_link_line(row: LinkLine, before: Values | None, **_signal: Any) -> None:
    if before:
        PastStep.objects.filter(depot=row.depot_id, line=before["name"]).update(line=row.name)


@receiver(row_deleting, sender=Track)
def units_on_track(row: Track, **_signal: Any) -> list[str]:
    names = list(Unit.objects.filter(location=row.depot_id, track=row.name).values_list("name", flat=True))
    return [f"{Unit._meta.verbose_name_plural} ({some_of(names, len(names))})"] if names else []
