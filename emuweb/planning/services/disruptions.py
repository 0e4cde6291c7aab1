"""Reporting what has gone wrong. A disruption changes the day's input; it never changes a plan."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emuweb.accounts import audit
from emuweb.fleet.models import Outage
from emuweb.fleet.services import reserve_units
from emuweb.planning.models import Disruption
from emuweb.planning.services.errors import Refused
from emuweb.planning.services.inputs import day_input, is_closed, service_date
from emuweb.planning.services.runs import DOUBLE_CLICK
from emuweb.tables.services import writing
from scheduler import DAY, InputError, Problem, Scenario, Text, dispatch, to_datetime

# A new timetable is a version of the stored one, and pins belong to a plan.
KINDS = {name: kind for name, kind in dispatch.DISRUPTION_KINDS.items() if name not in ("timetable", "pin", "unpin")}
KINDS["reserve"] = replace(KINDS["reserve"], optional=())  # the fleet knows the rest
ABOUT_UNITS = ("unit_failed", "unit_back", "reserve")
WITH_AN_END = ("unit_failed", "closure")


def report_disruption(
    *, date: dt.date, record: dispatch.Disruption, user: Any, note: str = "", last_date: dt.date | None = None
) -> Disruption:
    """Raises InputError unless it fits the day. `last_date` is for depot tracks: None means until further notice."""
    if record.kind not in KINDS:
        raise Refused(_("This cannot be reported as a disruption."))
    if "date" in KINDS[record.kind].optional:
        date = record.date or date
        record = replace(record, date=date)
    with writing():
        _require_open(date)
        scenario = day_input(date).scenario
        record = _completed(scenario, record)
        row = Disruption(date=date, kind=record.kind, details=record.to_json(), note=note, reported_by=user)
        if twin := _just_reported(row):
            return twin
        _check(scenario, record)
        row.last_date = _last_date(scenario, record, last_date)
        row.save()
        audit.record(user=user, action=gettext_noop("reported"), subject=row, after=row.details | {"note": note})
    return row


def _just_reported(row: Disruption) -> Disruption | None:
    """Delays add up, so a double click must not count twice."""
    recent = Disruption.objects.filter(date=row.date, withdrawn=False, reported_at__gte=timezone.now() - DOUBLE_CLICK)
    return next((other for other in recent if other.details == row.details), None)


def _completed(scenario: Scenario, record: dispatch.Disruption) -> dispatch.Disruption:
    """A unit in reserve is not in the scenario, so its record must bring it along. Closing the day releases it."""
    if record.kind != "reserve" or record.unit in scenario.unit_by_name:
        return record
    for unit in reserve_units(date=scenario.date):
        if unit.name == record.unit:
            return replace(record, type=unit.type, location=unit.location, km=unit.km, hours=unit.minutes / 60)
    cause = Text(f"there is no unit “{record.unit}” in reserve", f"没有名为“{record.unit}”的备用动车组")
    raise InputError(Problem(cause, column="unit"))


def _check(scenario: Scenario, record: dispatch.Disruption) -> None:
    dispatch.apply(scenario, [record])
    if record.kind in WITH_AN_END and record.end and service_date(scenario, record.end) < scenario.date:
        cause = Text(f"this is before the day of {scenario.date}", f"此时间早于 {scenario.date} 的运行日")
        raise InputError(Problem(cause, column="end"))


def _last_date(scenario: Scenario, record: dispatch.Disruption, stated: dt.date | None) -> dt.date | None:
    if record.kind == "depot_tracks":
        if stated and stated < scenario.date:
            cause = Text(f"this is before {scenario.date}", f"此日期早于 {scenario.date}")
            raise InputError(Problem(cause, column="last_date"))
        return stated
    if record.kind in (*ABOUT_UNITS, "closure"):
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
        raise Refused(_("Only a closure or a failure that is in force can be ended."))
    withdraw_disruption(disruption=disruption, user=user)
    ended = report_disruption(date=date, record=replace(disruption.record, end=at), user=user, note=disruption.note)
    ended.date = min(disruption.date, date)
    ended.save(update_fields=["date"])
    return ended


def retire_spent(closed: Scenario) -> None:
    """Once a unit runs again, the reports about it need no longer be applied to every new day."""
    day_break = to_datetime(closed.date, closed.start + DAY)
    still_out = {row.unit for row in closed.outages if row.end is None or row.end > day_break}
    booked = Outage.objects.filter(Q(end=None) | Q(end__gt=day_break), start__lt=day_break)
    still_out |= set(booked.values_list("unit__name", flat=True))  # these stay ended only while the report is applied
    for row in Disruption.objects.filter(kind__in=ABOUT_UNITS, last_date=None, date__lte=closed.date):
        if row.record.start and row.record.start < day_break and row.record.unit not in still_out:
            Disruption.objects.filter(pk=row.pk).update(last_date=closed.date)
