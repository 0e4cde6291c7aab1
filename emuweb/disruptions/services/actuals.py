"""When trains really left and arrived. These are facts, which only a correction changes."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from typing import Any, NamedTuple

from emuweb.days.services.requests import open_day
from emuweb.disruptions.services.reporting import store_records
from emuweb.planning.models import Disruption
from emuweb.tables.services import writing
from scheduler import dispatch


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
        if row.source == Disruption.Source.PLAN:
            continue
        known = actuals.get(train, Actual(train))
        actuals[train] = Actual(train, row.record.start or known.departure, row.record.end or known.arrival)
    return actuals


def record_times(*, date: dt.date, actuals: Iterable[Actual], user: Any, correction: bool = False) -> list[Disruption]:
    """All of them, or none. A time that is known already is passed over, and another one corrects it."""
    with writing():
        scenario = open_day(date, 1).scenario
        records = (dispatch.spelled_out(scenario, record) for actual in actuals for record in _records(actual, date))
        news = {(record.train, record.kind): record for record in records}
        for key, row in _rows(date).items():
            if row.record == news.get(key) and row.source != Disruption.Source.PLAN:
                del news[key]
        departures_first = sorted(news.values(), key=lambda record: record.kind == "arrived")
        return store_records(date=date, records=departures_first, user=user, correction=correction)


def _records(actual: Actual, date: dt.date) -> list[dispatch.Disruption]:
    given: list[dict[str, Any]] = []
    if actual.departure:
        given.append({"kind": "departed", "start": actual.departure})
    if actual.arrival:
        given.append({"kind": "arrived", "end": actual.arrival})
    return [dispatch.Disruption.from_json({"train": actual.train, "date": date, **fields}) for fields in given]
