"""Trains hold names, not references. This keeps the timetables in force in step with what they name."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from typing import Any

from django.db.models import Q
from django.dispatch import receiver
from django.utils.translation import gettext as _

from emuweb.fleet.models import UnitType
from emuweb.fleet.services import fleet_date
from emuweb.network.models import Station
from emuweb.tables.rows import Values
from emuweb.tables.services import some_of
from emuweb.tables.signals import row_deleting, row_saved
from emuweb.timetables.models import Timetable, Train
from emuweb.timetables.versions import save_timetable, trains_of


def current_timetables(since: dt.date | None) -> list[Timetable]:
    """Those in force for a day that can still be planned."""
    in_force = Timetable.objects.filter(in_force=True)
    if since is None:
        return list(in_force)
    running = in_force.filter(daily=True, date__lte=since).values("pk")[:1]
    return list(in_force.filter(Q(date__gte=since) | Q(pk__in=running)))


def names_in(timetables: Iterable[Timetable]) -> dict[Timetable, tuple[set[str], set[str]]]:
    """The stations and the types that each one names."""
    by_id = {timetable.pk: timetable for timetable in timetables}
    names: dict[Timetable, tuple[set[str], set[str]]] = {timetable: (set(), set()) for timetable in by_id.values()}
    trains = Train.objects.filter(timetable__in=by_id).order_by()
    for key, origin, destination, types in trains.values_list("timetable", "origin", "destination", "types"):
        names[by_id[key]][0].update((origin, destination))
        names[by_id[key]][1].update(types)
    return names


def _naming(row: Station | UnitType, name: str) -> list[Timetable]:
    found = names_in(current_timetables(fleet_date()))
    return [timetable for timetable, names in found.items() if name in names[isinstance(row, UnitType)]]


@receiver(row_deleting, sender=Station)
@receiver(row_deleting, sender=UnitType)
def timetables_using(row: Station | UnitType, **_signal: Any) -> list[str]:
    found = _naming(row, row.name)
    return [_("timetables in force (%(names)s)") % {"names": some_of(map(str, found), len(found))}] if found else []


@receiver(row_saved, sender=Station)
@receiver(row_saved, sender=UnitType)
def rename_in_timetables(row: Station | UnitType, before: Values | None, user: Any, **_signal: Any) -> None:
    if before is None or (old := before["name"]) == row.name:
        return

    def renamed(train: Values) -> Values:
        if isinstance(row, UnitType):
            return train | {"types": [row.name if name == old else name for name in train["types"]]}
        return train | {end: row.name for end in ("origin", "destination") if train[end] == old}

    for timetable in _naming(row, old):
        trains, note = map(renamed, trains_of(timetable)), f"{old} → {row.name}"
        save_timetable(date=timetable.date, daily=timetable.daily, trains=trains, user=user, note=note)
