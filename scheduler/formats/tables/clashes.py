"""Rows that claim the same time: two of one train on one day, and overlapping shifts."""

from __future__ import annotations

import datetime as dt
from itertools import combinations, islice

from scheduler.formats.cells.weekdays import ENGLISH, WEEK
from scheduler.formats.cells.words import shown
from scheduler.formats.log import Log, Row
from scheduler.model import DAY

_PAIRS = 100_000  # far more than a timetable has, and still quick


def check_calendars(rows: list[Row], name: str, log: Log) -> None:
    """A row with a date replaces one without. Any other two for one day leave the day in doubt."""
    for one, other in _pairs(rows, name, "date"):
        if not other.bad and (day := _shared_day(one, other)):
            what = shown(one[name])
            log.fault(
                other,
                name,
                f"{what} also runs on {day[0]} by row {one.number}: each day may have only one row",
                f"{what}在{day[1]}已有第 {one.number} 行：同一天只能有一行",
            )


def _shared_day(one: Row, other: Row) -> tuple[str, str] | None:
    """A day on which both rows run, in words."""
    firsts = [row[column] for row in (one, other) for column in ("date", "first_date") if column in row]
    lasts = [row[column] for row in (one, other) for column in ("date", "last_date") if column in row]
    weekdays = set(one.get("days", WEEK)) & set(other.get("days", WEEK))
    if not firsts:
        day = min(weekdays, default=0) - 1
        return (f"{ENGLISH[day].title()}s", f"周{'一二三四五六日'[day]}") if weekdays else None
    first, last = max(firsts), min(lasts, default=dt.date.max)
    week = (first + dt.timedelta(step) for step in range(7) if step <= (last - first).days)
    return next(((str(date), f" {date} ") for date in week if date.isoweekday() in weekdays), None)


def check_shifts(rows: list[Row], log: Log) -> None:
    def runs_into(one: Row, other: Row) -> bool:
        return bool((other["start"] - one["start"]) % DAY < ((one["end"] - one["start"]) % DAY or DAY))

    for one, other in _pairs(rows, "depot"):
        if not other.bad and (runs_into(one, other) or runs_into(other, one)):
            log.fault(
                other,
                "start",
                f"this shift overlaps the same depot's in row {one.number}",
                f"与第 {one.number} 行同一动车所的班次时间重叠",
            )


def _pairs(rows: list[Row], *columns: str) -> list[tuple[Row, Row]]:
    """Each two sound rows that agree in these columns."""
    groups: dict[tuple[object, ...], list[Row]] = {}
    for row in rows:
        if not row.bad:
            groups.setdefault(tuple(map(row.get, columns)), []).append(row)
    return list(islice((pair for group in groups.values() for pair in combinations(group, 2)), _PAIRS))
