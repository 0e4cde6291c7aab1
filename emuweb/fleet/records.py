"""Units as rows and as the planner's records. A row's times have a date; a record's count from a date."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable

import scheduler
from emuweb.tables import rows
from emuweb.tables.rows import Values
from scheduler import DAY, to_datetime, to_minute

LATEST_READY = 1000 * DAY  # the most that a file can say, and later than any plan


def unit_row(unit: scheduler.Unit, date: dt.date) -> Values:
    return rows.values_of(unit) | {
        "ready": None if unit.ready is None else to_datetime(date, unit.ready),
        "arrived": None if unit.arrived is None else to_datetime(date, unit.arrived),
        "reserve": False,
    }


def unit_records(units: Iterable[Values], date: dt.date) -> tuple[scheduler.Unit, ...]:
    """A time of an earlier day has passed, and is left out."""

    def minute(moment: dt.datetime | None) -> int | None:
        return min(to_minute(date, moment), LATEST_READY) if moment and moment.date() >= date else None

    timed = (unit | {name: minute(unit[name]) for name in ("ready", "arrived")} for unit in units)
    return rows.records(scheduler.Unit, timed)
