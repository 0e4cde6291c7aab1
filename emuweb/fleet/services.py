"""The fleet's state from day to day."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

import scheduler
from emuweb.accounts.audit import record
from emuweb.fleet.carried import NO_LAST_MOVE
from emuweb.fleet.closing import Closing
from emuweb.fleet.counters import counters_of
from emuweb.fleet.models import (
    FleetDate,
    PastInspection,
    PastStep,
    PastWork,
    Precedent,
    Target,
    Unit,
    UnitEvent,
    UnitLevel,
    UnitPackage,
)
from emuweb.fleet.models.units import require_believable
from emuweb.fleet.package_closing import package_counters, past_work
from emuweb.fleet.records import unit_records
from emuweb.network.models import Place
from emuweb.tables import bulk, rows
from emuweb.tables.errors import Conflict
from emuweb.tables.models import Row
from emuweb.tables.rows import Values
from emuweb.tables.services import editing, record_differences, stored_values, writing
from scheduler import Scenario

if TYPE_CHECKING:
    from scheduler.dispatch import RollOver


def fleet_date() -> dt.date | None:
    """The day at whose start the units' places, km and hours hold."""
    return FleetDate.objects.values_list("date", flat=True).first()


def set_fleet_date(*, date: dt.date, user: Any) -> None:
    with writing():
        if date != (before := fleet_date()):
            FleetDate.objects.update_or_create(pk=1, defaults={"date": date})
            action = gettext_noop("dated the fleet's state")
            record(user=user, action=action, subject=date, before={"date": before}, after={"date": date})


def redate_fleet(*, date: dt.date, user: Any, seen: str = "") -> None:
    """Say that the stored places, km and hours hold for another day. What one day break handed on is dropped."""
    with editing():
        if date != (stored := fleet_date()):
            if seen and seen != str(stored):
                message = _("The fleet's state is meanwhile that of %(date)s. Save again to overwrite the date.")
                raise Conflict(message % {"date": stored})
            Unit.objects.update(**NO_LAST_MOVE, in_service=False)
            PastInspection.objects.all().delete()
            PastStep.objects.all().delete()
            PastWork.objects.all().delete()
        set_fleet_date(date=date, user=user)


def reserve_units(*, date: dt.date) -> tuple[scheduler.Unit, ...]:
    return unit_records(rows.read(Unit, reserve=True).values(), date)


def add_history(*, units: Iterable[Values], kind: str, user: Any, **details: Any) -> None:
    date = fleet_date()
    bulk.insert([_event(unit, kind, user, date=date, **details) for unit in units])


def release_reserve(*, unit: str, user: Any, ready: dt.datetime | None = None) -> None:
    """Let plans use a reserve unit. A unit that is not in reserve stays as it is."""
    with writing():
        for key, before in rows.read(Unit, name=unit, reserve=True).items():
            after = {"reserve": False, "ready": ready or before["ready"]}
            Unit.objects.filter(pk=key).update(**after)
            record(user=user, action=gettext_noop("released"), subject=unit, before=before, after=before | after)
            add_history(units=[before], kind=UnitEvent.Kind.RELEASED, user=user)


def correct_odometer(
    *, unit: Unit, km: int, user: Any, minutes: int | None = None, reason: str = "", seen: str = ""
) -> Unit:
    """Set the km since the routine inspection. The other counters and the lifetime km move by the same amount."""
    with writing():
        before = stored_values(unit, seen)
        stored = Unit.objects.get(pk=unit.pk)
        stored.km, stored.minutes = km, stored.minutes if minutes is None else minutes
        if stored.values() == before:
            raise ValidationError({"km": _("These are the km and hours already stored.")})
        stored.clean_fields()
        require_believable(stored, stored.type.max_km)
        added = km - before["km"]
        if stored.lifetime_km is not None:
            stored.lifetime_km = max(0, stored.lifetime_km + added)
        stored.save()
        for counter in counters_of(stored)[1:]:
            counter.row.km = max(0, counter.row.km + added)
            counter.save()
        after = stored.values()
        action = gettext_noop("corrected the odometer")
        record(user=user, action=action, subject=stored, before=before, after=after | {"reason": reason})
        add_history(units=[after], kind=UnitEvent.Kind.CORRECTED, user=user, km_added=added, note=reason)
    return stored


def write_forward(*, scenario: Scenario, rolled: RollOver, user: Any) -> None:
    """Close `scenario.date`: store the state that `roll_over` found. Raises Conflict if the fleet is past that day."""
    with writing():
        stored_for = fleet_date()
        if stored_for and stored_for > scenario.date:
            message = _("%(day)s cannot be closed: the fleet's state is already that of %(date)s.")
            raise Conflict(message % {"day": scenario.date, "date": stored_for})
        closing = Closing(scenario, rolled, same_day=stored_for == scenario.date)
        units = closing.units()
        _add_stations({unit["location"] for unit in units})
        targets = rows.read(Target).values() or closing.targets()
        carried: dict[type[Row], list[Values]] = {
            PastInspection: closing.past_inspections(),
            PastStep: closing.past_shunting(),
            Precedent: closing.precedents(),
            UnitPackage: package_counters(closing),
            PastWork: past_work(closing),
        }
        differences = rows.write({Unit: units, UnitLevel: closing.counters(), Target: targets, **carried})
        FleetDate.objects.update_or_create(pk=1, defaults={"date": rolled.date})
        day, kinds = scenario.date, {True: UnitEvent.Kind.AWAY, False: UnitEvent.Kind.CLOSED}
        days = ((unit, kinds[unit["name"] in closing.away], closing.day_of(unit["name"])) for unit in units)
        bulk.insert([_event(unit, kind, user, date=day, **done) for unit, kind, done in days])
        action = gettext_noop("wrote the fleet forward")
        record_differences(user=user, action=action, subject=str(day), differences=differences)


def as_it_will_be_closed(*, scenario: Scenario, rolled: RollOver) -> RollOver:
    """For the fleet's own day: the counters with the readings, corrections and absences that its plan did not know."""
    closing = Closing(scenario, rolled, same_day=True)
    units = {row["name"]: row for row in closing.units()}
    levels = {(row["unit"], row["level"]): row for row in closing.counters()}
    packages = {(row["unit"], row["package"]): row for row in package_counters(closing)}

    def worn(record: Any, row: Values | None) -> Any:
        return replace(record, km=row["km"], minutes=row["minutes"]) if row else record

    return replace(
        rolled,
        units=tuple(worn(unit, units.get(unit.name)) for unit in rolled.units),
        unit_levels=tuple(worn(row, levels.get((row.unit, row.level))) for row in rolled.unit_levels),
        unit_packages=tuple(worn(row, packages.get((row.unit, row.package))) for row in rolled.unit_packages),
    )


def _add_stations(names: set[str]) -> None:
    """A train added on the day may have left a unit at a station that no table names."""
    bulk.insert([Place(name=name) for name in sorted(names - set(Place.objects.values_list("name", flat=True)))])


def _event(unit: Values, kind: str, user: Any, **details: Any) -> UnitEvent:
    state = {name: unit[name] for name in ("location", "formation", "km", "minutes")}
    by = user.get_username() if user else ""
    return UnitEvent(unit=unit["name"], kind=kind, at=timezone.now(), by=by, **state, **details)
