"""Time is whole minutes of railway local time, counted from midnight of the scenario's date."""

from __future__ import annotations

import datetime as dt

DAY = 1440
NEVER = 10**8  # later than any plan; stands for "until further notice"


def to_datetime(date: dt.date, minute: int) -> dt.datetime:
    return dt.datetime.combine(date, dt.time()) + dt.timedelta(minutes=minute)


def to_minute(date: dt.date, moment: dt.datetime) -> int:
    since_midnight = moment.replace(tzinfo=None) - dt.datetime.combine(date, dt.time())
    return round(since_midnight.total_seconds() / 60)


def clock_text(minute: int) -> str:
    """`08:02`, or `00:30+1` on the next day."""
    days, rest = divmod(minute, DAY)
    return f"{rest // 60:02}:{rest % 60:02}" + (f"{days:+}" if days else "")


def daily_span(window: str) -> tuple[int, int] | None:
    """The start and end of a clean `00:30-04:00` in minutes from midnight, or None for `none`."""
    if window == "none":
        return None
    start, end = (int(hours) * 60 + int(minutes) for hours, minutes in (at.split(":") for at in window.split("-")))
    return start, end
