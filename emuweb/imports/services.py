from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_noop

from emuweb.fleet.models import Unit, UnitEvent
from emuweb.fleet.services import add_history, set_fleet_date
from emuweb.imports.loading import EVERYTHING, Loading
from emuweb.imports.models import Guess
from emuweb.imports.signals import edits_guarded
from emuweb.network.models import Depot, Place, Settings, Station
from emuweb.tables import rows
from emuweb.tables.errors import Conflict
from emuweb.tables.services import editing, record_differences, writing
from emuweb.timetables.saving import save_order, save_timetable, withdraw_timetable
from scheduler import InputError, Scenario


def load_scenario(*, scenario: Scenario, user: Any, tables: Collection[str] = EVERYTHING, note: str = "") -> None:
    """Store this scenario, or just the named tables of it. After an InputError, nothing has changed."""
    with writing():
        store(loading=Loading(scenario, tables), user=user, note=note)


def refusal_of(loading: Loading) -> str:
    """Why the plans in force would refuse this load. It is made and taken back, so that Load's own rules judge it."""
    if not any(answer for _receiver, answer in edits_guarded.send(None)):
        return ""
    try:
        with transaction.atomic():
            store(loading=loading, user=None, note="")
            transaction.set_rollback(True)
    except Conflict as conflict:
        return str(conflict)
    return ""


@editing()
def store(*, loading: Loading, user: Any, note: str, sources: Mapping[str, str] | None = None) -> None:
    """The loading must have been worked out in this same `writing` block. `sources` name each table's file."""
    units_note, trains_note = ((sources or {}).get(table, note) for table in ("units", "timetable"))
    if loading.problems:
        raise InputError(loading.problems)
    changed = {difference.model: difference for difference in loading.differences}
    Settings.objects.update_or_create(pk=1, defaults=loading.wanted[Settings][0])
    # Stations and depots go as one table, since a name may change from one kind to the other.
    blank = Place().values()
    places = [blank | row | {"is_depot": kind is Depot} for kind in (Station, Depot) for row in loading.wanted[kind]]
    others = {model: loading.wanted[model] for model in changed if model not in (Station, Depot, Settings)}
    rows.write({Place: places} | others)
    if loading.fleet_date:
        set_fleet_date(date=loading.fleet_date, user=user)
    if Unit in changed:
        add_history(units=changed[Unit].after, kind=UnitEvent.Kind.IMPORTED, user=user, note=units_note)
    _store_versions(loading, user, trains_note)
    if loading.whole:
        Guess.objects.all().delete()
    subject = note or str(loading.scenario.date)
    record_differences(user=user, action=gettext_noop("imported"), subject=subject, differences=loading.differences)


def _store_versions(loading: Loading, user: Any, note: str) -> None:
    for order in (timetable for timetable in loading.withdrawn if timetable.ordered):
        withdraw_timetable(timetable=order, user=user)
    standing = None
    for version in (version for version in loading.versions if version.amendments is None):
        made = save_timetable(date=version.date, daily=version.daily, content=version.content, user=user, note=note)
        standing = made if made.daily else standing
    for timetable in (timetable for timetable in loading.withdrawn if not timetable.ordered):
        withdraw_timetable(timetable=timetable, user=user, making_way_for=standing)
    for version in loading.versions:
        if version.amendments is not None:
            save_order(date=version.date, amendments=version.amendments, user=user, note=version.note)
