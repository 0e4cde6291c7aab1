"""Reporting what has gone wrong. A disruption changes the day's input; it never changes a plan."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emuweb.accounts import audit
from emuweb.days.services.inputs import day_input, in_force, is_closed
from emuweb.days.services.reported import ABOUT_THE_LINE, ABOUT_UNITS, service_date
from emuweb.fleet.services import reserve_units
from emuweb.planning.errors import Refused
from emuweb.planning.models import Disruption
from emuweb.runs.services.starting import DOUBLE_CLICK
from emuweb.tables.services import writing
from scheduler import InputError, Problem, Scenario, Text, dispatch

# A new timetable is a version of the stored one, and pins belong to a plan.
KINDS = {name: kind for name, kind in dispatch.DISRUPTION_KINDS.items() if name not in ("timetable", "pin", "unpin")}
KINDS["reserve"] = replace(KINDS["reserve"], optional=())  # the fleet knows the rest
NAMED = ("train", "unit", "origin", "destination", "location", "depot")
WITH_AN_END = ("unit_failed", *ABOUT_THE_LINE)


def record_from(fields: Mapping[str, Any], date: dt.date) -> dispatch.Disruption:
    """From a form or a request. A failure on the way that names no unit is one of the train's only unit."""
    if fields.get("kind") == "train_failed" and not fields.get("unit"):
        units = units_on(str(fields.get("train", "")), date)
        if len(units) > 1:
            names = " + ".join(units)
            cause = Text(f"say which of {names} has failed", f"请注明 {names} 中哪一组故障")
            raise InputError(Problem(cause, column="unit"))
        fields = {**fields, "unit": min(units, default="")}
    return dispatch.Disruption.from_json(fields)


def units_on(train: str, date: dt.date) -> list[str]:
    """By the plan in force. The train's name may be as a dispatcher types it."""
    held = in_force(date)
    crews = {key[0]: units for key, units in held.plan.plan.units_on.items() if key[1] == date} if held else {}
    return sorted(crews.get(dispatch.match_name(train, crews) or "", ()))


def report_disruption(
    *, date: dt.date, record: dispatch.Disruption, user: Any, note: str = "", last_date: dt.date | None = None
) -> Disruption:
    """Raises InputError unless it fits the day. `last_date` is for depot tracks: None means until further notice."""
    return report_disruptions(date=date, records=[record], user=user, note=note, last_date=last_date)[0]


def report_disruptions(
    *, date: dt.date, records: Sequence[dispatch.Disruption], user: Any, **about: Any
) -> list[Disruption]:
    """All of them, in their order, or none."""
    with writing():
        return _just_reported(date, records) or store_records(date=date, records=records, user=user, **about)


def store_records(
    *,
    date: dt.date,
    records: Sequence[dispatch.Disruption],
    user: Any,
    note: str = "",
    last_date: dt.date | None = None,
) -> list[Disruption]:
    """Call it while `writing`. A record with a date of its own belongs to that day."""
    about = {"note": note, "reported_by": user, "reported_at": timezone.now()}
    days: dict[dt.date, Scenario] = {}
    rows = []
    for record in (_dated(record, date) for record in records):
        day = record.date or date
        if day not in days:
            _require_open(day)
            days[day] = day_input(day).scenario
        before = days[day]
        record = _completed(before, record)
        days[day] = _checked(before, record)
        record = dispatch.spelled_out(before, record)
        until = _last_date(before, record, last_date)
        rows.append(Disruption(date=day, last_date=until, kind=record.kind, details=record.to_json(), **about))
    for row in rows:
        row.save()
        audit.record(user=user, action=gettext_noop("reported"), subject=row, after=row.details | {"note": note})
    return rows


def _dated(record: dispatch.Disruption, date: dt.date) -> dispatch.Disruption:
    if record.kind not in KINDS:
        raise Refused(_("This cannot be reported as a disruption."))
    return replace(record, date=record.date or date) if "date" in KINDS[record.kind].optional else record


def _just_reported(date: dt.date, records: Sequence[dispatch.Disruption]) -> list[Disruption]:
    """Delays add up, so a double click must not count twice."""
    since = timezone.now() - DOUBLE_CLICK
    recent = list(Disruption.objects.filter(date__gte=date, withdrawn=False, reported_at__gte=since))
    twins = []
    for record in (_dated(record, date) for record in records):
        that_day = (row for row in recent if row.date == (record.date or date))
        if not (twin := next((row for row in that_day if _says_the_same(row.record, record)), None)):
            return []
        twins.append(twin)
    return twins


def _says_the_same(stored: dispatch.Disruption, typed: dispatch.Disruption) -> bool:
    """The stored one has its names spelled out, and two kinds have had their blanks filled in."""
    known, given = stored.to_json(), typed.to_json()
    if typed.kind not in ("reserve", "train_failed") and known.keys() != given.keys():
        return False
    return all(
        known.get(field) == value or (field in NAMED and dispatch.match_name(value, [known.get(field, "")]))
        for field, value in given.items()
    )


def _completed(scenario: Scenario, record: dispatch.Disruption) -> dispatch.Disruption:
    """A unit in reserve is not in the scenario, so its record must bring it along. Closing the day releases it."""
    if record.kind != "reserve" or record.unit in scenario.unit_by_name:
        return record
    reserve = {unit.name: unit for unit in reserve_units(date=scenario.date)}
    name = dispatch.match_name(record.unit, {**scenario.unit_by_name, **reserve})
    if name in scenario.unit_by_name:
        return record
    if unit := reserve.get(name or ""):
        state: dict[str, Any] = {
            "type": unit.type,
            "location": unit.location,
            "km": unit.km,
            "hours": unit.minutes / 60,
        }
        return replace(record, unit=unit.name, **state)
    cause = Text(f"there is no unit “{record.unit}” in reserve", f"没有名为“{record.unit}”的备用动车组")
    raise InputError(Problem(cause, column="unit"))


def _checked(scenario: Scenario, record: dispatch.Disruption) -> Scenario:
    after = dispatch.apply(scenario, [record])
    if record.kind in WITH_AN_END and record.end and service_date(scenario, record.end) < scenario.date:
        cause = Text(f"this is before the day of {scenario.date}", f"此时间早于 {scenario.date} 的运行日")
        raise InputError(Problem(cause, column="end"))
    return after


def _last_date(scenario: Scenario, record: dispatch.Disruption, stated: dt.date | None) -> dt.date | None:
    if record.kind == "depot_tracks":
        if stated and stated < scenario.date:
            cause = Text(f"this is before {scenario.date}", f"此日期早于 {scenario.date}")
            raise InputError(Problem(cause, column="last_date"))
        return stated
    if record.kind in (*ABOUT_UNITS, *ABOUT_THE_LINE):
        return service_date(scenario, record.end) if record.end else None
    return scenario.date


def _require_open(date: dt.date) -> None:
    if is_closed(date):
        raise Refused(_("This day has been closed."))


def withdraw_disruption(*, disruption: Disruption, user: Any) -> None:
    """For one reported by mistake, or a depot that has its tracks again."""
    with writing():
        if disruption.last_date:
            _require_open(disruption.last_date)
        if not Disruption.objects.filter(pk=disruption.pk, withdrawn=False).update(withdrawn=True):
            return
        disruption.withdrawn = True
        audit.record(user=user, action=gettext_noop("withdrawn"), subject=disruption, before=disruption.details)


@transaction.atomic
def end_disruption(*, disruption: Disruption, date: dt.date, at: dt.datetime, user: Any) -> Disruption:
    """Gives a closure or a failure its end. The row is replaced, so that plans made with the old one show as behind."""
    if disruption.kind not in WITH_AN_END or disruption.withdrawn:
        raise Refused(_("Only a closure, a speed limit or a failure that is in force can be ended."))
    withdraw_disruption(disruption=disruption, user=user)
    ended = report_disruption(date=date, record=replace(disruption.record, end=at), user=user, note=disruption.note)
    ended.date = min(disruption.date, date)
    ended.save(update_fields=["date"])
    return ended
