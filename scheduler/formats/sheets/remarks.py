"""The text of a sheet that is no column's value: what of it says when trains run, and what else may matter."""

from __future__ import annotations

import re

from scheduler.formats.cells.running import (
    CANCELLED,
    CROSSES,
    FOOTNOTES,
    REPLACEMENT_BUS,
    TICKS,
    is_explicit,
    read_running,
    speaks_of_running,
)
from scheduler.formats.cells.times import Calendar, read_date
from scheduler.formats.cells.weekdays import read_weekdays
from scheduler.formats.cells.words import fold, is_blank, plain, shown
from scheduler.formats.files.grids import Grid
from scheduler.formats.log import CellError, Log, Row
from scheduler.formats.sheets.layout import Header, Line
from scheduler.model import Text

_LATER_DAYS = {"当日": 0, "当天": 0, "sameday": 0, "次日": 1, "翌日": 1, "隔天": 1, "nextday": 1, "后天": 2}
_DAY_HEADERS = ("天数", "运行天数", "第几天", "到达日", "到站日", "日序", "day", "days", "dayoffset", "arrivalday")
_MARK = rf"[(（\[【]?([{TICKS}{CROSSES}{FOOTNOTES}]|停[运开]?)\ufe0f?[)）\]】]?"
_NUMBER = r"([A-Za-z]{0,3}\d[A-Za-z\d/]*)"
_FORMATIONS = Text("formations", "编组"), r"重联|[长短]编|8 ?\+ ?8|\d ?(辆|cars)|\b(coupled|double)"
_MATTERS = {
    "timetable": (
        _FORMATIONS,
        (Text("types or units", "车型或车组"), r"\bcrh?\d{1,3}[a-z]"),
        (Text("a bus in place of the train", "汽车代替列车"), REPLACEMENT_BUS),
    ),
    "units": (
        (
            Text("units that cannot run, which belong in the outages table", "不能上线的车组（应填入车组停用表）"),
            r"故障|[扣临]修|[二三四五高]级修|封存|停用|报废|检修中"
            r"|out of service|fail|defect|stopped|overhaul|withdrawn",
        ),
    ),
}


def set_aside(grid: Grid, header: Header, lines: list[Line], rows: list[Row], calendar: Calendar) -> list[Line]:
    """Move a timetable's remarks, and what its cells say beside their values, to the rows' `words`.

    The lines that are returned have only the values.
    """
    columns = {at: column for at, (column, _) in header.matches.items()}
    headings = _headings(grid, header, lines, calendar)
    later = _day_column(header, lines)
    # Most cells say nothing beside their value, and many are alike, so each text is looked at once.
    asides = {
        at: {
            text: aside
            for text in {cells[at] for _, cells in lines}
            if text and (aside := _aside(column, text, calendar))
        }
        for at, column in columns.items()
    }
    telling = [(at, name) for at, name in enumerate(header.texts) if at == later or asides.get(at, True)]
    if not telling and not headings:
        return lines
    kept = []
    for row, (number, cells) in zip(rows, lines, strict=True):
        words = {"": headings[number]} if number in headings else {}
        cells = list(cells)
        for at, name in telling:
            text = cells[at]
            if at == later:
                row["day"], cells[at] = _later_day(text), ""
            elif at not in columns:
                words[name] = "; ".join(filter(None, (words.get(name), text)))
            elif text in asides[at]:
                cells[at], words[name] = asides[at][text]
        row.words = words
        kept.append((number, cells))
    return kept


def _aside(column: str, text: str, calendar: Calendar) -> tuple[str, str] | None:
    """A cell's value and its words, if it has any words."""
    if column in ("days", "date"):
        try:
            read_weekdays(text) if column == "days" else read_date(text, calendar)
        except CellError:
            # A slip in a date is the cell's own fault, and is told as such.
            return None if is_blank(text) or re.fullmatch(r"[\d/.-]{1,10}", text) else ("", text)
    elif column in ("train", "path"):
        text = re.sub(r"^[xX] (?=[A-Za-z])", "×", text)
        if found := re.fullmatch(f"{_MARK} ?{_NUMBER}", text):
            return found[2], found[1]
        if found := re.fullmatch(f"{_NUMBER} ?{_MARK}", text):
            return found[1], found[2]
        found = re.fullmatch(r"(.+?) ?[(（](.+)[)）]|([\w/]+?) ?(停运|停开)", text)
        if found and speaks_of_running(found[2] or found[4]):
            return found[1] or found[3], found[2] or found[4]
    elif not text[0].isdigit() and re.fullmatch(CANCELLED, plain(text)):
        return "", text
    return None


def _headings(grid: Grid, header: Header, lines: list[Line], calendar: Calendar) -> dict[int, str]:
    """By row, the subheading above it or else the sheet's name, where that says when its trains run."""

    def of_running(text: str) -> str:
        text = re.sub(r"^以下(车次|列车)?|(的?列车|车次|时刻表| trains| services| timetable)?[:：]?$", "", text)
        return text if is_explicit(text) and (text == "周末线" or read_running(text, calendar) is not None) else ""

    numbers = {number for number, _ in lines}
    heading = own = of_running(grid.titles[0]) if grid.titles and not grid.separator else ""
    found: dict[int, str] = {}
    for number, cells in enumerate(grid.rows[: max(numbers, default=0)], 1):
        if number in numbers:
            found |= {number: heading} if heading else {}
        elif number >= header.row - 1 and len(filled := set(filter(None, cells))) == 1:
            heading = of_running(filled.pop()) or own
    return found


def _day_column(header: Header, lines: list[Line]) -> int | None:
    """The column that counts a train's days on its way: 当日 and 次日, or 1 and 2 in a list of stops."""
    for at, name in enumerate(header.texts):
        if header.matches.get(at, ("",))[0] == "date" or fold(name) in _DAY_HEADERS:
            texts = {cells[at] for _, cells in lines if not is_blank(cells[at])}
            counted = "station" in header.columns and not texts.isdisjoint("01")  # or else they are weekdays
            if (
                texts
                and (counted or not any(map(str.isdigit, texts)))
                and all(_later_day(text) is not None for text in texts)
            ):
                return at
    return None


def _later_day(text: str) -> int | None:
    """Figures may count from 0 or from 1, so only their differences mean anything."""
    word = fold(text).translate(str.maketrans("一二三四五", "12345"))
    if counted := re.fullmatch(r"(?:day|d|第)(\d)[天日]?", word):
        return int(counted[1]) - 1
    return int(word) if re.fullmatch("[0-9]", word) else _LATER_DAYS.get(word)


def note_what_matters(grid: Grid, table: str, header: Header, lines: list[Line], log: Log) -> set[str]:
    """Say which unread columns look as if they bear on the plan, and return their headers."""
    noted = set()
    for at, name in enumerate(header.texts):
        texts = {cells[at]: number for number, cells in reversed(lines[:2000])} if at not in header.matches else {}
        for what, pattern in _MATTERS.get(table, ()):
            if text := min(
                (text for text in texts if re.search(pattern, plain(text))), key=texts.__getitem__, default=""
            ):
                noted.add(name)
                log.note_file(
                    grid.name,
                    f"this column was not read, but looks as if it matters: {shown(text)} speaks of {what}",
                    f"此列未读取，但可能影响计划：{shown(text)}涉及{what.zh}",
                    grid.number(texts[text]),
                    name,
                )
                break
    return noted
