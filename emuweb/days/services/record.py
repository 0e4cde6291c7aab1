"""The record of a day: what has happened by its clock, and making and retiring entries. Call these while `writing`."""

from __future__ import annotations

import contextlib
import datetime as dt
from collections.abc import Iterable, Sequence
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_noop

from emuweb.accounts import audit
from emuweb.days.services.clock import day_clock
from emuweb.days.services.inputs import ONE_DAY, DayInput, day_input, governing, is_closed
from emuweb.fleet.services import fleet_date
from emuweb.planning.models import Disruption, Publication
from emuweb.tables.services import renew_revision
from scheduler import InputError, dispatch

ENTERED = {
    Disruption.Source.REPORT: gettext_noop("reported"),
    Disruption.Source.CORRECTION: gettext_noop("corrected"),
    Disruption.Source.DECISION: gettext_noop("decided"),
    Disruption.Source.PLAN: gettext_noop("kept"),
}
RETIRED = {
    Disruption.Ending.WITHDRAWN: gettext_noop("withdrawn"),
    Disruption.Ending.ENDED: gettext_noop("ended"),
    Disruption.Ending.REOPENED: gettext_noop("reopened"),
    Disruption.Ending.CORRECTED: gettext_noop("corrected"),
}


def clock_of(day: DayInput) -> int:
    return day_clock(day.scenario, governing(day.scenario.date), day.disruptions)


def past_of(day: DayInput, now: int | None = None) -> dispatch.Past | None:
    """By the clock, or at the time of a re-plan. None where no plan governs the day, so that nothing is on record."""
    plan = governing(day.scenario.date)
    if plan is None or not plan.scenario.unit_by_name.keys() & day.scenario.unit_by_name.keys():
        return None
    minute = now or day_clock(day.scenario, plan, day.disruptions)
    return dispatch.Past(plan.scenario, plan.plan, day.scenario, minute, [row.record for row in day.disruptions])


def governed_days() -> list[DayInput]:
    """The open days that have a plan of their own, or the eve's. One without a timetable has no input."""
    stored_for = fleet_date()
    published = Publication.objects.filter(date__gte=stored_for - ONE_DAY if stored_for else dt.date.min)
    spans = published.values_list("date", "plan__days")
    days = []
    for date in sorted({date + ONE_DAY * ahead for date, length in spans for ahead in range(min(length, 2))}):
        with contextlib.suppress(InputError):
            days += [] if is_closed(date) else [day_input(date)]
    return days


def entry(record: dispatch.Disruption, date: dt.date, **fields: Any) -> Disruption:
    """An unsaved row. Unless `last_date` says otherwise, it is about its own day alone."""
    date = record.date or date
    return Disruption(date=date, kind=record.kind, details=record.to_json(), **{"last_date": date, **fields})


def enter(rows: Sequence[Disruption], user: Any) -> Sequence[Disruption]:
    at = timezone.now()
    for row in rows:
        row.reported_by, row.reported_at = user, at
        row.save()
        after = row.details | {"note": row.note}
        audit.record(user=user, action=ENTERED[Disruption.Source(row.source)], subject=row, after=after)
    return rows


def retire(rows: Iterable[Disruption], ending: Disruption.Ending, user: Any) -> None:
    for row in rows:
        Disruption.objects.filter(pk=row.pk).update(withdrawn=True, ending=ending)
        audit.record(user=user, action=RETIRED[ending], subject=row, before=row.details)
    renew_revision()  # inputs that are kept hold these rows as they were


def keep_times(before: Iterable[DayInput], user: Any) -> None:
    """After a change to the line or the timetable, which holds from the clock onwards. Trains stay as they ran."""
    for day in before:
        if (past := past_of(day)) and past.left:
            with contextlib.suppress(InputError):
                records = past.times_to_keep(day_input(day.scenario.date).scenario)
                enter([entry(record, day.scenario.date, source=Disruption.Source.PLAN) for record in records], user)


def catch_up(past: dispatch.Past, user: Any) -> None:
    """Enters the delays that a plan made at that time has for the trains that it lets go."""
    date = past.reported.date
    enter([entry(record, date, source=Disruption.Source.DECISION) for record in past.catching_up], user)
