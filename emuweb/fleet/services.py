"""The fleet's state from day to day."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

import scheduler
from emuweb.accounts.audit import record
from emuweb.fleet.models import FleetDate, Target, Unit, UnitEvent, UnitLevel, UnitType
from emuweb.network.models import Place
from emuweb.tables import bulk, rows
from emuweb.tables.errors import Conflict
from emuweb.tables.rows import Values
from emuweb.tables.services import record_differences, writing
from scheduler import DAY, Scenario, to_datetime, to_minute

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


def unit_row(unit: scheduler.Unit, date: dt.date, *, reserve: bool = False) -> Values:
    ready = None if unit.ready is None else to_datetime(date, unit.ready)
    return rows.values_of(unit) | {"ready": ready, "reserve": reserve}


def unit_records(units: Iterable[Values], date: dt.date) -> tuple[scheduler.Unit, ...]:
    """A `ready` time of an earlier day has passed, and is left out."""
    ready = ((unit, unit["ready"] and to_minute(date, unit["ready"])) for unit in units)
    return rows.records(scheduler.Unit, (u | {"ready": at if at is None or at >= 0 else None} for u, at in ready))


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


def correct_odometer(*, unit: Unit, km: int, user: Any, minutes: int | None = None, reason: str = "") -> Unit:
    """Set the km since the routine inspection. The higher levels' counters move by the same amount."""
    with writing():
        if not (stored := Unit.objects.filter(pk=unit.pk).first()):
            raise Conflict(_("Someone has deleted %(row)s meanwhile.") % {"row": unit})
        before = stored.values()
        stored.km, stored.minutes = km, stored.minutes if minutes is None else minutes
        if stored.values() == before:
            raise ValidationError({"km": _("These are the km and hours already stored.")})
        stored.clean_fields()
        stored.save()
        added = km - before["km"]
        for counter in stored.levels.all():
            counter.km = max(0, counter.km + added)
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
        closing = _Closing(scenario, rolled, same_day=stored_for == scenario.date)
        units = [closing.unit(unit) for unit in closing.units.values()]
        _add_stations({unit["location"] for unit in units})
        differences = rows.write({Unit: units})
        differences += rows.write({UnitLevel: closing.counters()})
        if rolled.targets and not Target.objects.exists():
            differences += rows.write({Target: closing.targets()})
        FleetDate.objects.update_or_create(pk=1, defaults={"date": rolled.date})
        bulk.insert([closing.event(unit, user) for unit in units])
        action = gettext_noop("wrote the fleet forward")
        record_differences(user=user, action=action, subject=str(scenario.date), differences=differences)


class _Closing:
    """The stored fleet moved on by one day. Corrections made since the plan was solved are carried along."""

    def __init__(self, scenario: Scenario, rolled: RollOver, *, same_day: bool) -> None:
        self.scenario, self.rolled, self.same_day = scenario, rolled, same_day
        self.units = {unit["name"]: unit for unit in rows.read(Unit).values()}
        self.ended = {unit.name: unit for unit in rolled.units}
        self.types = set(UnitType.objects.values_list("name", flat=True))
        known = set(UnitEvent.objects.filter(unit__in=self.ended.keys() - self.units).values_list("unit", flat=True))
        for unit in scenario.units:  # one that a disruption brought in joins; one deleted since does not come back
            if unit.name not in self.units and unit.name not in known and unit.type in self.types:
                self.units[unit.name] = unit_row(unit, scenario.date)

    def unit(self, stored: Values) -> Values:
        name = stored["name"]
        if name not in self.ended:  # in reserve, or added since: it stood still, but the clock did not
            ages = self.scenario.rules.clock == "elapsed" or not self.scenario.is_depot(stored["location"])
            return stored | {"minutes": stored["minutes"] + DAY * ages}
        ended = unit_row(self.ended[name], self.rolled.date) | {"type": stored["type"]}
        return self._corrected(ended, stored, self.scenario.unit_by_name[name], name, level=1)

    def counters(self) -> list[Values]:
        stored = {(row["unit"], row["level"]): row for row in rows.read(UnitLevel).values()}
        planned = {(row.unit, row.level): row for row in self.scenario.unit_levels}
        counters = {key: row | {"minutes": row["minutes"] + DAY} for key, row in stored.items()}
        levels = set(Unit.objects.values_list("name", "type__levels__level"))
        for row in self.rolled.unit_levels:
            if (key := (row.unit, row.level)) in levels:
                fresh = scheduler.UnitLevel(*key)
                began = planned.get(key, fresh)
                counters[key] = self._corrected(rows.values_of(row), stored.get(key, vars(began)), began, *key)
        return list(counters.values())

    def targets(self) -> list[Values]:
        places = set(Place.objects.values_list("name", flat=True))
        return [vars(row) for row in self.rolled.targets if row.location in places and row.type in self.types]

    def event(self, unit: Values, user: Any) -> UnitEvent:
        run = self.rolled.runs.get(unit["name"])
        done = {"km_added": run.km, "trains": run.trains, "inspections": run.inspections} if run else {"km_added": 0}
        return _event(unit, UnitEvent.Kind.CLOSED, user, date=self.scenario.date, **done)

    def _corrected(self, ended: Values, stored: Mapping[str, Any], began: Any, unit: str, level: int) -> Values:
        run = self.rolled.runs.get(unit)
        if not self.same_day or (run and max(run.inspections, default=0) >= level):
            return ended
        return ended | {name: max(0, ended[name] + stored[name] - getattr(began, name)) for name in ("km", "minutes")}


def _add_stations(names: set[str]) -> None:
    """A train added on the day may have left a unit at a station that no table names."""
    bulk.insert([Place(name=name) for name in sorted(names - set(Place.objects.values_list("name", flat=True)))])


def _event(unit: Values, kind: str, user: Any, **details: Any) -> UnitEvent:
    state = {name: unit[name] for name in ("location", "formation", "km", "minutes")}
    by = user.get_username() if user else ""
    return UnitEvent(unit=unit["name"], kind=kind, at=timezone.now(), by=by, **state, **details)
