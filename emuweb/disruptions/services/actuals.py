"""When trains really left and arrived. Each time is a record like any other, and so feeds the next freeze."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from typing import Any, NamedTuple

from django.utils import timezone

from emuweb.days.services.freezing import clock_minute
from emuweb.days.services.requests import open_day
from emuweb.disruptions.services.reporting import store_records, withdraw_disruption
from emuweb.planning.models import Disruption
from emuweb.tables.services import writing
from scheduler import InputError, Problem, Text, dispatch

CLOCK_SKEW = dt.timedelta(minutes=5)


class Actual(NamedTuple):
    train: str
    departure: dt.datetime | None = None
    arrival: dt.datetime | None = None


def _rows(date: dt.date) -> dict[tuple[str, str], Disruption]:
    rows = Disruption.objects.filter(date=date, kind__in=Disruption.ACTUAL_TIMES, withdrawn=False)
    return {(row.record.train, row.kind): row for row in rows}


def actual_times(date: dt.date) -> dict[str, Actual]:
    """By train."""
    actuals: dict[str, Actual] = {}
    for (train, _kind), row in _rows(date).items():
        known = actuals.get(train, Actual(train))
        actuals[train] = Actual(train, row.record.start or known.departure, row.record.end or known.arrival)
    return actuals


def record_times(*, date: dt.date, actuals: Iterable[Actual], user: Any) -> list[Disruption]:
    """All of them, or none. A time that is known already is passed over, and another one corrects it."""
    with writing():
        scenario, known = open_day(date, 1).scenario, _rows(date)
        latest = None if clock_minute(scenario) is None else timezone.now() + CLOCK_SKEW
        news: dict[tuple[str, str], dispatch.Disruption] = {}
        for record in (record for actual in actuals for record in _records(actual, date)):
            if latest and (at := record.start or record.end) and at > latest:
                when = f"{record.train}: {at:%m-%d %H:%M}"
                raise InputError(Problem(Text(f"{when} is still to come", f"{when} 尚未到来")))
            record = dispatch.spelled_out(scenario, record)
            news[record.train, record.kind] = record
        for key in news.keys() & known.keys():
            if known[key].record == news[key]:
                del news[key]
            else:
                withdraw_disruption(disruption=known[key], user=user)
        for train, kind in list(news):  # a departure moves the arrival, so a known arrival is stated again after it
            if kind == "departed" and (arrival := known.get((train, "arrived"))) and not arrival.withdrawn:
                withdraw_disruption(disruption=arrival, user=user)
                news[train, "arrived"] = arrival.record
        departures_first = sorted(news.values(), key=lambda record: record.kind == "arrived")
        return store_records(date=date, records=departures_first, user=user)


def _records(actual: Actual, date: dt.date) -> list[dispatch.Disruption]:
    given: list[dict[str, Any]] = []
    if actual.departure:
        given.append({"kind": "departed", "start": actual.departure})
    if actual.arrival:
        given.append({"kind": "arrived", "end": actual.arrival})
    return [dispatch.Disruption.from_json({"train": actual.train, "date": date, **fields}) for fields in given]
