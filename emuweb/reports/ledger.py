"""Keeps the tallies in step with the closed days and with the fleet's names."""

from __future__ import annotations

import contextlib
import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

from django.db.models import QuerySet
from django.dispatch import receiver

from emuweb.days.services.inputs import input_of
from emuweb.days.signals import day_closed
from emuweb.fleet.models import Unit, UnitEvent, UnitType
from emuweb.planning.models import DayClosing, StoredPlan
from emuweb.reports.models import IrregularTrain, TypeDay, UnitDay
from emuweb.reports.tally import Tally
from emuweb.tables import bulk
from emuweb.tables.rows import Values
from emuweb.tables.services import writing
from emuweb.tables.signals import row_saved
from scheduler import InputError, Scenario

TABLES: tuple[type[UnitDay | TypeDay | IrregularTrain], ...] = UnitDay, TypeDay, IrregularTrain


@receiver(day_closed)
def tally_closed_day(closing: DayClosing, **_signal: Any) -> None:
    """A day that is closed again replaces its rows."""
    _store(closing.date, Tally(closing, _timetable_now(closing.plan)), {}, {})


def tally_earlier_days(first: dt.date = dt.date.min, last: dt.date = dt.date.max) -> None:
    """Those that a release without reports closed."""
    for date in _untallied().filter(date__range=(first, last)).values_list("date", flat=True):
        with writing():
            if closing := _untallied().filter(date=date).select_related("plan").first():
                units = _units_since_renamed(closing)
                tally = Tally(closing, _timetable_then(closing.plan))
                _store(date, tally, units, _types_since_renamed(closing.plan.scenario, units))


def _untallied() -> QuerySet[DayClosing]:
    return DayClosing.objects.exclude(date__in=TypeDay.objects.values("date"))


def _store(date: dt.date, tally: Tally, units: Mapping[str, str], types: Mapping[str, str]) -> None:
    tables: Sequence[Sequence[UnitDay | TypeDay | IrregularTrain]] = tally.rows()
    for model, rows in zip(TABLES, tables, strict=True):
        model.objects.filter(date=date).delete()
        for row in rows:
            row.type = types.get(row.type, row.type)
            if isinstance(row, UnitDay):
                row.unit = units.get(row.unit, row.unit)
        bulk.insert(rows)


def _timetable_now(stored: StoredPlan) -> Scenario:
    if stored.disruption_ids:
        with contextlib.suppress(InputError):  # such as a timetable withdrawn since
            return input_of(stored.date, 1, ()).timetabled
    return stored.scenario


def _timetable_then(stored: StoredPlan) -> Scenario:
    """The stored timetable may have other names by now. A plan of that day that knew no report has the old ones."""
    plans = StoredPlan.objects.filter(date=stored.date, pk__lte=stored.pk, whatif=None, repeating=False)
    calm = next((row for row in plans.exclude(live_digest="") if not row.disruption_ids and not row.is_option), None)
    return calm.scenario if calm else _timetable_now(stored)


def _units_since_renamed(closing: DayClosing) -> dict[str, str]:
    """The name that each has now. The first release did not carry a new name into the open day's plan."""
    known = closing.plan.scenario.unit_by_name
    events = UnitEvent.objects.filter(kind=UnitEvent.Kind.EDITED, at__gte=closing.plan.created_at)
    renames = events.exclude(former_name="").order_by("-pk").values_list("former_name", "unit", "at")
    return {old: new for old, new, at in renames if at >= closing.closed_at or new not in known}


def _types_since_renamed(scenario: Scenario, units: Mapping[str, str]) -> dict[str, str]:
    """A type that is gone has the name of the type that its units have now."""
    now, kept = (
        dict(Unit.objects.values_list("name", "type__name")),
        set(UnitType.objects.values_list("name", flat=True)),
    )
    own = ((unit.type, now.get(units.get(unit.name, unit.name))) for unit in scenario.units if unit.type not in kept)
    return {old: new for old, new in own if new and new not in scenario.type_by_name}


@receiver(row_saved, sender=Unit)
def follow_unit(row: Unit, before: Values | None, **_signal: Any) -> None:
    if before and before["name"] != row.name:
        UnitDay.objects.filter(unit=before["name"]).update(unit=row.name)


@receiver(row_saved, sender=UnitType)
def follow_type(row: UnitType, before: Values | None, **_signal: Any) -> None:
    if before and before["name"] != row.name:
        for model in TABLES:
            model.objects.filter(type=before["name"]).update(type=row.name)
