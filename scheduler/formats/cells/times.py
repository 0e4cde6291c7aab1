"""Clock times and dates as people and spreadsheets write them."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable
from typing import NamedTuple

from scheduler.formats.cells.words import Exact, means_none, plain, shown
from scheduler.formats.log import CellError
from scheduler.model import DAY, clock_text, to_datetime

YEARS = range(1900, 2200)
_SERIAL_ZERO = dt.date(1899, 12, 30)
_SERIALS = 20_000, 80_000  # 1954 to 2119
MONTHS = (
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
)
_WEEKDAY = r"\(?(?:星期|周)[一二三四五六日天]\)?|\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\b\.?,?"
_TRIPLE = r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)(?![\d:])"
_CLOCK = (
    r"(?P<next>次日|翌日|第二天|次|隔日|\+1 )?(?:当日|当天)? ?(?P<before>上午|下午|凌晨|早上|晚上|中午)? ?"
    r"(?P<hour>\d{1,5})(?: ?[:;h时点] ?(?P<minute>\d\d?)?(?::\d\d?(?:[.,]\d+)?|分(?:\d\d?秒)?)?)? ?"
    r"(?P<after>[ap])?(?:\.?m\.?)? ?"
    r"[(\[]?(?:\+ ?(?P<days>\d{1,3}) ?(?:d|days?|天|日)?|(?P<later>次日|翌日|next day))?[)\]]?"
)


class Calendar(NamedTuple):
    """What helps to read a date."""

    order: str = ""  # "dmy" or "mdy"
    near: dt.date | None = None  # the scenario's date
    day_break: int = 180


def date_order(cells: Iterable[str]) -> str:
    """The order that dates such as 21/07/2019 prove."""
    found = [each for cell in cells if (each := re.match(_TRIPLE, plain(cell))) and len(each[4]) == 4]
    orders = {"dmy" for each in found if int(each[1]) > 12} | {"mdy" for each in found if int(each[3]) > 12}
    return orders.pop() if len(orders) == 1 else ""


def is_dotted(cells: Iterable[str]) -> bool:
    """Whether a column writes 06:30 as 6.30, so that 0.25 in it is no quarter of a day."""
    return any("." in c and not isinstance(c, Exact) and re.fullmatch(r"(0?[2-9]|[012]\d)\.[0-5]\d", c) for c in cells)


def read_clock(cell: str, calendar: Calendar, dotted: bool = False) -> int | dt.datetime:
    """Minutes from midnight, without the seconds; or the moment, where the cell has a date too."""
    if len(cell) == 5 and cell[2] == ":" and cell.isascii() and (cell[:2] + cell[3:]).isdigit() and cell[3] < "6":
        return int(cell[:2]) * 60 + int(cell[3:])
    text = _plain(cell)
    minute = _clock(text, dotted, isinstance(cell, Exact))
    if minute is not None:
        return minute
    if moment := _moment(text, cell, calendar):
        return moment
    raise CellError(
        f"{shown(cell)} is not a time: write it as 08:05, or 00:30+1 for the next day",
        f"{shown(cell)}不是时刻：请写成 08:05，次日写成 00:30+1",
    )


def read_window(cell: str) -> str:
    """A daily span in its clean form, `00:30-04:00`, or `none`."""
    if means_none(cell):
        return "none"
    ends = [_clock(part.strip(), dotted=True) for part in re.split("[-–—~至到]+| to ", _plain(cell))]
    clocks = [clock_text(minute % DAY) for minute in ends if minute is not None]
    if len(ends) != 2 or len(set(clocks)) != 2:
        raise CellError(
            f"{shown(cell)} is not a span of the night: write it as 00:30-04:00, or none",
            f"{shown(cell)}不是天窗时段：请写成 00:30-04:00，或填“无”",
        )
    return "-".join(clocks)


def read_moment(cell: str, calendar: Calendar) -> dt.datetime:
    text = _plain(cell)
    if moment := _moment(text, cell, calendar):
        return moment
    minute = _clock(text) if ":" in text else None
    if minute is not None and calendar.near and calendar.near.year in YEARS:
        return to_datetime(calendar.near, minute + DAY * (minute < calendar.day_break))
    raise CellError(
        f"{shown(cell)} is not a date and time: write it as 2019-07-11T14:00",
        f"{shown(cell)}不是日期和时间：请写成 2019-07-11 14:00",
    )


def read_date(cell: str, calendar: Calendar) -> dt.date:
    if moment := _moment(_plain(cell), cell, calendar):
        return moment.date()
    raise CellError(f"{shown(cell)} is not a date: write it as 2019-07-11", f"{shown(cell)}不是日期：请写成 2019-07-11")


def date_in(title: str) -> dt.date | None:
    found = re.search(r"(?<!\d)(\d{4})(?:[-/.年](\d\d?)[-/.月](\d\d?)|(\d\d)(\d\d))(?!\d)", plain(title))
    return _date(int(found[1]), int(found[2] or found[4]), int(found[3] or found[5])) if found else None


def _plain(cell: str) -> str:
    return plain(cell[:80]).replace("∶", ":").removeprefix("'")


def _clock(text: str, dotted: bool = False, exact: bool = False) -> int | None:
    text = re.sub(r"^(?:1899[-/]12[-/]3[01]|1900[-/]0?1[-/]0?0)[t ]", "", text)  # day 0 of spreadsheets
    if dotted:
        text = re.sub(r"^(\d\d?)\.(\d\d)(?!\d)", r"\1:\2", text)
    if found := re.fullmatch(r"(\d\d?)([0-5]\d)(\+\d)?", text):
        text = f"{found[1]}:{found[2]}{found[3] or ''}" if int(found[1]) < 48 else ""
    elif re.fullmatch(r"\d+([.,]\d+)?(e[-+]?\d\d?)?", text):
        return _day_fraction(float(text.replace(",", ".")), len(text), exact)
    found = re.fullmatch(_CLOCK, text)
    if not found or (found["minute"] is None and not found["after"] and not text.endswith(("时", "点", "h"))):
        return None
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    half = found["after"] or found["before"]
    if minute > 59 or (found["after"] and hour > 12):
        return None
    if half in ("a", "上午", "凌晨") and hour == 12:
        hour = 0
    elif (half in ("p", "下午", "晚上") and hour < 12) or (half == "中午" and hour < 3) or (half, hour) == ("晚上", 12):
        hour += 12
    return hour * 60 + minute + DAY * int(found["days"] or bool(found["next"] or found["later"]))


def _day_fraction(days: float, digits: int, exact: bool) -> int | None:
    """Spreadsheets keep times as fractions of a day. 6.5 is more likely hours, and is not guessed at."""
    if days >= 5 or (days >= 2 and digits < 6) or (days == 1 and not exact):
        return None
    minutes = days * DAY
    return round(minutes) if abs(minutes - round(minutes)) < 0.1 else int(minutes)  # a cell may be cut to 4 decimals


def _moment(text: str, cell: str, calendar: Calendar) -> dt.datetime | None:
    if re.fullmatch(r"\d{5}([.,]\d+)?|\d\.\d+e\+?0?4", text):
        serial = float(text.replace(",", "."))
        minute = _day_fraction(serial % 1, 9, True) or 0
        return to_datetime(_SERIAL_ZERO, int(serial) * DAY + minute) if _SERIALS[0] < serial < _SERIALS[1] else None
    date, rest = _leading_date(re.sub(_WEEKDAY, "", text).strip(), cell, calendar)
    if not date:
        return None
    # Times are the railway's own, so a zone after one says nothing new.
    rest = re.sub(r"(?<=\d) ?(?:z|utc|[-+]\d\d:?\d\d)$", "", rest.lstrip("t ,"))
    clock = _clock(rest, dotted=True) if rest else 0
    return None if clock is None or clock > 2 * DAY else to_datetime(date, clock)


def _leading_date(text: str, cell: str, calendar: Calendar) -> tuple[dt.date | None, str]:
    year_first = r"(\d{4}) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?) ?[日号]?"
    if found := re.match(year_first, text) or re.match(r"(\d{4})(\d\d)(\d\d)", text):
        return _date(*map(int, found.groups())), text[found.end() :]
    if found := re.match(_TRIPLE, text):
        return _either_order(found, cell, calendar), text[found.end() :]
    if (found := re.match(r"(\d\d?)月(\d\d?)[日号]", text)) and (near := calendar.near):
        dates = filter(None, (_date(near.year + step, int(found[1]), int(found[2])) for step in (0, 1, -1)))
        return min(dates, key=lambda date: abs(date - near), default=None), text[found.end() :]
    day, month, year = r"(?P<d>\d\d?)(?:st|nd|rd|th)?", r"(?P<m>[a-z]{3,9})", r"[-., /]+(?P<y>\d{4}|\d\d)(?![\d:])"
    if found := re.match(f"{day}[-. /]*{month}{year}", text) or re.match(f"{month}[-. /]*{day}{year}", text):
        number = next((n for n, name in enumerate(MONTHS, 1) if name.startswith(found["m"])), 0)
        return _date(int(found["y"]) + 2000 * (len(found["y"]) == 2), number, int(found["d"])), text[found.end() :]
    return None, ""


def _either_order(found: re.Match[str], cell: str, calendar: Calendar) -> dt.date | None:
    first, second, last = int(found[1]), int(found[3]), int(found[4])
    short = len(found[4]) == 2
    year = last + 2000 * short
    readings = {"dmy": _date(year, second, first), "mdy": _date(year, first, second)}
    if calendar.order in readings or (found[2] == "." and not short):
        return readings[calendar.order if calendar.order in readings else "dmy"]
    dates = sorted(set(filter(None, [*readings.values(), _date(2000 + first, second, last) if short else None])))
    close = [date for date in dates if calendar.near and abs((date - calendar.near).days) <= 14]
    if len(dates) <= 1 or len(close) == 1:
        return next(iter(close or dates), None)
    raise CellError(
        f"{shown(cell)} may be {' or '.join(map(str, dates))}: write it year first, or say whether the day or the "
        "month comes first",
        f"{shown(cell)}可能是 {' 或 '.join(map(str, dates))}：请按“年-月-日”书写，或指明日、月的顺序",
    )


def _date(year: int, month: int, day: int) -> dt.date | None:
    try:
        return dt.date(year, month, day) if year in YEARS else None
    except ValueError:
        return None
