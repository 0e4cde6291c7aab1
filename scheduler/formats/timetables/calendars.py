"""Running days, spans of dates and cancellations, wherever a sheet writes them."""

from __future__ import annotations

import datetime as dt
import re
from functools import cache, partial

from scheduler.formats.cells.choices import FLAGS
from scheduler.formats.cells.running import (
    CANCELLED,
    CROSSES,
    DENIALS,
    FOOTNOTES,
    TICKS,
    Running,
    is_explicit,
    read_among_remarks,
    read_running,
    speaks_of_running,
)
from scheduler.formats.cells.times import Calendar
from scheduler.formats.cells.weekdays import WEEK, weekdays_in
from scheduler.formats.cells.words import fold, is_blank, listed, plain, shown
from scheduler.formats.log import Log, Row
from scheduler.model import Text

_REMARKS = r"|.*(remark|note|comment|status|valid|period|frequency|calendar|备注|说明|附注|状态|情况|有效|期间|规律).*"
_YES = (*FLAGS[True].split(), "x", *TICKS, "●", "○")
_NO = (*FLAGS[False].split(), *CROSSES, "停")
_WHETHER = ("是否开行", "开行", "running", "runs", "active")
_MARKED = r"|status|remarks?|notes?|(运行|开行)?(状态|情况|标记)|开停|备注"  # where a tick or cross is of the train
_DAYS_OFF = rf"(?!.*(原因|reason)).*({DENIALS}|除外|exclu)"
_WEEKENDS = {
    "567": Text("run them from Friday to Sunday", "按周五至周日开行"),
    "67": Text("run them on Saturday and Sunday", "按周六、周日开行"),
    "1567": Text("run them from Friday to Monday", "按周五至周一开行"),
    "1234567": Text("run them every day", "按每日开行"),
}
_UNCLEAR = {"daily": Text("run those trains every day", "按每日开行"), "drop": Text("leave them out", "不予读取")}
_CANCELLED = {"drop": Text("leave them out", "不予读取"), "keep": Text("plan them all the same", "照常编排")}


def with_calendars(rows: list[Row], calendar: Calendar, log: Log) -> list[Row]:
    """Each row with the calendar that its words give: none if it is cancelled, several if one cannot say it."""
    reader = _Reader(rows, calendar, log)
    stated = [(row, reader.running(row)) for row in rows if row.words]
    reader.report(rows)
    never = [row for row, running in stated if not running and id(row) not in reader.dropped]
    names = listed(dict.fromkeys(row.get("train") or row.get("path", "?") for row in never))
    doubt = Text(f"some trains are marked as cancelled: {names}", f"部分车次标有停运：{names.zh}")
    if never and log.ask("cancelled", never[0].problem("", doubt), _CANCELLED, "drop") == "keep":
        stated = [(row, running) for row, running in stated if running or id(row) in reader.dropped]
    parts = {id(row): [_on(row, each) for each in running] for row, running in stated}
    return [part for row in rows for part in parts.get(id(row), [row])]


def _on(row: Row, running: Running) -> Row:
    part = Row(row.origin, row.number, row)
    part.bad = row.bad
    values = {"days": running.days, "first_date": running.first, "last_date": running.last}
    part.update({column: value for column, value in values.items() if value not in Running()})
    return part


class _Reader:
    def __init__(self, rows: list[Row], calendar: Calendar, log: Log) -> None:
        self.log = log
        self.phrase = cache(partial(read_running, calendar=calendar))
        self.among_remarks = cache(partial(read_among_remarks, calendar=calendar))
        self.marks: dict[int, str] = {}  # by row, its tick or cross
        self.dropped: set[int] = set()
        self.applied: dict[str, list[Row]] = {}  # by header
        self.passed_over: dict[str, list[Row]] = {}
        self.asked: dict[str, str] = {}
        headers = {header for row in rows[:1] for header in row.words}
        days = {header: weekdays_in(header) for header in headers if not header[:1].isdigit()}
        self.weekdays = {header: own[0] for header, own in days.items() if len(own) == 1}
        if len(self.weekdays) < 5:
            self.weekdays = {}

    def running(self, row: Row) -> list[Running]:
        left = [Running(row.get("days", WEEK), row.get("first_date", dt.date.min), row.get("last_date", dt.date.max))]
        if left[0].first > left[0].last:
            return left  # the checks will say so
        if self.weekdays:  # a column for each day of the week
            ticked = {day for header, day in self.weekdays.items() if _is_ticked(row.words.get(header, ""), day)}
            left = left[0].within(Running(tuple(sorted(ticked))))
        for header, text in row.words.items():
            stated = None if header in self.weekdays or is_blank(text) else self.stated(row, header, text)
            if stated is not None or header in self.weekdays:
                self.log.was_read(row.origin.file, header)
            if stated is not None:
                left = [part for one in left for other in stated for part in one.within(other)]
        return left

    def stated(self, row: Row, header: str, text: str) -> list[Running] | None:
        if re.fullmatch(f"(是否|is)?({CANCELLED})", plain(header)) and plain(text) in _YES:
            return []
        if fold(header) in _WHETHER and plain(text) in _NO:
            return []
        of_number = header in (row.origin.headers.get("train"), row.origin.headers.get("path"))
        if text in (*TICKS, *CROSSES) and (of_number or re.fullmatch(_MARKED, fold(header))):
            self.marks[id(row)] = text
            return [Running()] * (text in TICKS)
        days_off = re.match(_DAYS_OFF, plain(header))
        if days_off and not re.search(DENIALS, plain(text)) and self.phrase(text):
            text = f"except {text}"  # 周三 under 停运日 is the day on which the train does not run
        of_calendar = header in (row.origin.headers.get("days"), row.origin.headers.get("date"))
        # Beside the contract's own headers, a further column is the user's own unless it is one of remarks.
        remark = re.fullmatch(_REMARKS, fold(header)) or header in row.origin.headers.values()
        if not of_calendar and row.origin.contract and not remark and not days_off:
            return None
        stated = self.phrase(text)
        if stated is None and not of_calendar and not days_off:
            stated = self.among_remarks(text)
        if stated is None and fold(text) == "周末线":
            doubt = Text("“周末线” does not say on which days the trains run", "“周末线”未写明具体开行日")
            return [Running(weekdays_in(self.ask("weekend_days", row, header, doubt, _WEEKENDS, "567")) or WEEK)]
        if stated is None and of_calendar:
            doubt = Text(
                f"{shown(text)} does not say when the train runs: write weekdays such as 567, a date or a span",
                f"无法从{shown(text)}得知开行日期：请填写日期、星期（如 567）或起止日期",
            )
            if self.ask("unclear_days", row, header, doubt, _UNCLEAR) != "daily":
                self.dropped.add(id(row))
                return []
        elif stated is None and (speaks_of_running(text) or (of_number and text in FOOTNOTES)):
            self.passed_over.setdefault(header, []).append(row)
        elif stated is not None and not of_calendar:
            if not is_explicit(text):
                return None
            if stated and stated != [Running()]:
                self.applied.setdefault(header, []).append(row)
        return stated

    def ask(self, key: str, row: Row, header: str, doubt: Text, choices: dict[str, Text], assumed: str = "") -> str:
        if doubt not in self.asked:
            self.asked[doubt] = self.log.ask(key, row.problem(header, doubt), choices, assumed)
        return self.asked[doubt]

    def report(self, trains: list[Row]) -> None:
        if self.marks and set(self.marks.values()) <= set(TICKS):
            unticked = [row for row in trains if id(row) not in self.marks]
            en = "others are ticked and this train is not, but it was read as running: mark it × if it is cancelled"
            self.log.note_all(unticked, "train", en, "其他车次标有 √ 而该车次没有，仍按开行读取：如停运请标 ×")
        for header, rows in self.applied.items():
            text = shown(rows[0].words[header])
            self.log.note_all(rows, header, f"{text} was read as the days of running", f"{text}已按开行日期读取")
        for header, rows in self.passed_over.items():
            text = shown(rows[0].words[header])
            self.log.note_all(
                rows,
                header,
                f"{text} was not understood, and looks as if it matters: the train was read as running",
                f"无法理解{text}，但它可能影响开行：该车次仍按开行读取",
            )


def _is_ticked(text: str, day: int) -> bool:
    return plain(text) in _YES or weekdays_in(text) == (day,)
