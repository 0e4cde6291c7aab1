"""Trains hold names, not references. This keeps the timetables in force in step with what they name."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from typing import Any

from django.db.models import Max, Q
from django.dispatch import receiver
from django.utils.translation import gettext as _

from emuweb.fleet.models import UnitType
from emuweb.fleet.services import fleet_date
from emuweb.network.models import Depot, Place, Station
from emuweb.tables.names import columns_naming
from emuweb.tables.rows import Values
from emuweb.tables.services import some_of
from emuweb.tables.signals import row_deleting, row_saved
from emuweb.timetables.amendments import ENTRIES, rows_in
from emuweb.timetables.models import NewName, Timetable
from emuweb.timetables.saving import reapply, save_timetable
from emuweb.timetables.versions import amendments_of, content_of, rename_among


def current_timetables(since: dt.date | None) -> list[Timetable]:
    """Those in force for a day that can still be planned."""
    in_force = Timetable.objects.filter(in_force=True)
    if since is None:
        return list(in_force)
    running = in_force.filter(daily=True, date__lte=since).values("pk")[:1]
    return list(in_force.filter(Q(date__gte=since) | Q(pk__in=running)))


def names_in(
    timetables: Iterable[Timetable], kind: type[Place | UnitType], *, stops: bool = False
) -> dict[Timetable, set[str]]:
    """The places, or the types, that each one names."""
    by_id = {timetable.pk: timetable for timetable in timetables}
    names: dict[Timetable, set[str]] = {timetable: set() for timetable in by_id.values()}
    for model in ENTRIES:
        entries = model._default_manager.filter(Q(timetable__in=by_id)).order_by()
        for column in (column for column in columns_naming(kind, model) if column.editable or stops):
            for key, value in entries.values_list("timetable", column.name).distinct():
                names[by_id[key]].update(column.names(value))
    return names


@receiver(row_deleting, sender=Station)
@receiver(row_deleting, sender=Depot)
@receiver(row_deleting, sender=UnitType)
def timetables_using(row: Place | UnitType, **_signal: Any) -> list[str]:
    named = names_in(current_timetables(fleet_date()), type(row))
    found = [timetable for timetable, names in named.items() if row.name in names]
    return [_("timetables in force (%(names)s)") % {"names": some_of(map(str, found), len(found))}] if found else []


@receiver(row_saved, sender=Station)
@receiver(row_saved, sender=Depot)
@receiver(row_saved, sender=UnitType)
def rename_in_timetables(row: Place | UnitType, before: Values | None, user: Any, **_signal: Any) -> None:
    if before is None or (old := before["name"]) == row.name:
        return
    last = Timetable.objects.aggregate(last=Max("pk"))["last"] or 0
    name = NewName.objects.create(kind=row._meta.label_lower, old=old, new=row.name, last_version=last)
    for stored in Timetable.objects.filter(amendments__isnull=False):
        rename_among(rows_in(amendments := amendments_of(stored)), name)
        if amendments != stored.amendments:
            Timetable.objects.filter(pk=stored.pk).update(amendments=amendments)
    date = fleet_date()  # the day before it may still be running, if the fleet was imported ahead
    named = names_in(current_timetables(date and date - dt.timedelta(1)), type(row), stops=True)
    found = [timetable for timetable, names in named.items() if old in names]
    for timetable in (timetable for timetable in found if not timetable.ordered):
        about: dict[str, Any] = {"user": user, "note": f"{old} → {row.name}", "follows": True}
        save_timetable(date=timetable.date, daily=timetable.daily, content=content_of(timetable), **about)
    for order in (timetable.current() for timetable in found if timetable.ordered):
        if order:
            reapply(order=order, user=user)
