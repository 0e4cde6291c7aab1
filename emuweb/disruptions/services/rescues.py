"""Tows and waivers in the record of a day. Call these while `writing`."""

from __future__ import annotations

import contextlib
import datetime as dt
from dataclasses import replace
from typing import Any

from emuweb.days.services.inputs import ONE_DAY, DayInput, day_input, is_closed, reported_from
from emuweb.days.services.record import clock_of, past_of, retire
from emuweb.days.services.reported import RESCUING
from emuweb.planning.models import Disruption
from scheduler import Activity, InputError, dispatch, to_datetime


def timed(day: DayInput, record: dispatch.Disruption) -> dispatch.Disruption:
    """With a start no earlier than the clock. Raises InputError if the unit needs no rescue from where it is."""
    record = dispatch.spelled_out(day.scenario, record)
    return dispatch.rescue_from(day.scenario, record, _done(day, record.unit), clock_of(day))


def _done(day: DayInput, unit: str) -> tuple[Activity, ...]:
    past = past_of(day)
    return past.activities.get(unit, ()) if past else ()


def moves_since(day: DayInput, row: Disruption) -> list[Activity]:
    """Those that its unit has begun since the rescue could start."""
    since, moves = row.record.start or dt.datetime.min, (act for act in _done(day, row.record.unit) if act.is_move)
    return [act for act in moves if to_datetime(day.scenario.date, act.start) >= since]


def _standing(day: DayInput, unit: str) -> list[Disruption]:
    """Without those that were made on an earlier day."""
    rows = reported_from(day.scenario.date).filter(kind__in=RESCUING)
    is_due = unit in day.scenario.rescue_by_unit
    return [row for row in rows if row.record.unit == unit and (is_due or row.date > day.scenario.date)]


def given_already(day: DayInput, record: dispatch.Disruption) -> Disruption | None:
    """The entry that says the same by now, while its unit waits for it or has done nothing else since."""
    record, now = dispatch.spelled_out(day.scenario, record), to_datetime(day.scenario.date, clock_of(day))

    def from_now(report: dispatch.Disruption) -> dispatch.Disruption:
        return replace(report, start=max(report.start or now, now))

    same = (row for row in _standing(day, record.unit) if from_now(row.record) == from_now(record))
    return next((row for row in same if all(act.rescue for act in moves_since(day, row))), None)


def give_way(day: DayInput, unit: str, user: Any) -> None:
    """A unit waits for one rescue at a time, so the latest word ends the others."""
    waiting = [row for row in _standing(day, unit) if not moves_since(day, row)]
    if waiting:
        retire(waiting, Disruption.Ending.ENDED, user)


def running_day(row: Disruption) -> DayInput:
    """The first open day that the entry touches."""
    date = row.date
    while is_closed(date):
        date += ONE_DAY
    return day_input(date)


def call_off_tow(failure: Disruption, user: Any, repaired: dt.datetime | None = None) -> None:
    """When the failure that it followed is withdrawn, or is to end before the tow leaves."""
    tows = Disruption.objects.filter(kind="tow", pk__gt=failure.pk, withdrawn=False, last_date=None)
    for row in (row for row in tows if row.record.unit == failure.record.unit):
        with contextlib.suppress(InputError):  # a day without a timetable
            day = running_day(row)
            leaves = max(row.record.start or dt.datetime.min, to_datetime(day.scenario.date, clock_of(day)))
            if not moves_since(day, row) and (repaired is None or repaired <= leaves):
                retire([row], Disruption.Ending.REOPENED, user)
