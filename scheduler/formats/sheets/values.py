"""From cells to values, a column at a time: what one cell leaves in doubt, the others may settle."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from scheduler.formats.cells import numbers, times
from scheduler.formats.cells.calls import read_stops
from scheduler.formats.cells.choices import ABSENCE_KINDS, FLAGS, POSITIONS, STEP_KINDS, TRAIN_KINDS, read_choice
from scheduler.formats.cells.weekdays import read_weekdays
from scheduler.formats.cells.words import Exact, as_name, fold, is_blank, means_any, means_none, shown, tidy
from scheduler.formats.log import CellError, Log, Row
from scheduler.formats.options import ReadOptions
from scheduler.formats.tables.schema import Column
from scheduler.model import InputError, Problem

_NO_LIMIT = ("unlimited", "nolimit", "none", "不限", "无限", "无限制", "不限制")
_EVERY_DAY = ("daily", "everyday", "all", "每日", "每天", "每日开行")
_OPEN_END = ("untilfurthernotice", "open", "tbd", "另行通知", "待定", "未定")
_NO_TIME = ("始发站", "终到站", "终点站", "起点站", "始发", "终到", "终点", "起点")
_BLANKS = {"date": _EVERY_DAY, "moment": _OPEN_END, "clock": _NO_TIME, "weekdays": _EVERY_DAY}
_SPREADSHEET_ERROR = r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|FORMULA!|#+)"


class Cells(NamedTuple):
    column: Column
    texts: list[str]  # one a row
    unit: str = ""  # as the header states it


def fill_rows(
    rows: list[Row], columns: list[Cells], separator: str, calendar: times.Calendar, options: ReadOptions, log: Log
) -> None:
    dated = {text for each in columns if each.column.kind in ("date", "moment", "clock") for text in each.texts}
    calendar = calendar._replace(order=options.date_order or times.date_order(t for t in dated if len(t) > 7))
    marks = numbers.decimal_marks({text for each in columns if each.column.kind == "number" for text in each.texts})
    for cells in columns:
        if cells.column.kind == "number":
            decimal = options.decimal or _decimal(rows, cells, marks, separator, log)
            _fill_numbers(rows, cells, decimal, log)
        else:
            _fill(rows, cells, _reader(cells.column.kind, cells.texts, calendar), log)
        if cells.column.kind in ("date", "moment"):
            _note_dates(rows, cells, calendar, log)


def _reader(kind: str, texts: list[str], calendar: times.Calendar) -> Callable[[str], Any]:
    dotted = kind == "clock" and times.is_dotted(set(texts))
    readers: Mapping[str, Callable[[str], Any]] = {
        "name": as_name,
        "text": str,
        "names": _names,
        "names_or_none": lambda cell: () if means_none(cell) else None if means_any(cell) else _names(cell),
        "flag": lambda cell: read_choice(cell, FLAGS),
        "train_kind": lambda cell: read_choice(cell, TRAIN_KINDS),
        "position": lambda cell: read_choice(cell, POSITIONS),
        "step_kind": lambda cell: read_choice(cell, STEP_KINDS),
        "absence_kind": lambda cell: read_choice(cell, ABSENCE_KINDS),
        "weekdays": read_weekdays,
        "stops": read_stops,
        "window": times.read_window,
        "cars": numbers.read_cars,
        "clock": lambda cell: times.read_clock(cell, calendar, dotted),
        "date": lambda cell: times.read_date(cell, calendar),
        "moment": lambda cell: times.read_moment(cell, calendar),
    }
    return readers[kind]


def _names(cell: str) -> tuple[str, ...] | None:
    return tuple(filter(None, (as_name(part.strip()) for part in re.split("[|｜]", cell)))) or None


def _fill(rows: list[Row], cells: Cells, read: Callable[[str], Any], log: Log) -> None:
    name = cells.column.name
    blanks = _NO_LIMIT if cells.column.unlimited else _BLANKS.get(cells.column.kind, ())
    value_of = lru_cache(maxsize=None, typed=True)(_value)  # typed, as an `Exact` may read otherwise than its text
    for row, text in zip(rows, cells.texts, strict=True):
        value = value_of(text, read, blanks)
        if isinstance(value, CellError):
            log.fault(row, name, value.cause, value.cause.zh)
        elif value is not None:
            row[name] = value


def _value(text: str, read: Callable[[str], Any], blanks: tuple[str, ...]) -> Any:
    if is_blank(text) or (blanks and not text[0].isdigit() and fold(text) in blanks):
        return None
    if text[0] == "#" and re.fullmatch(_SPREADSHEET_ERROR, text):
        return CellError(
            f"the cell holds the spreadsheet error {text}, not a value: mend or recalculate it and save again",
            f"单元格是表格错误 {text} 而不是数值：请更正或重新计算后保存",
        )
    try:
        return read(text)
    except CellError as error:
        return error


def _decimal(rows: list[Row], cells: Cells, sheet_marks: set[str], separator: str, log: Log) -> str:
    texts = set(cells.texts)
    doubtful = next((text for text in cells.texts if numbers.is_doubtful(text)), None)
    marks = numbers.decimal_marks(texts) or sheet_marks
    if doubtful is None or marks:
        return next(iter(marks)) if len(marks) == 1 else ""
    decimal = numbers.likely_decimal(texts, separator, whole=cells.column.scale == 1)
    if decimal and (separator != "," or decimal in doubtful) and not isinstance(_number(doubtful, decimal), CellError):
        value = f"{_number(doubtful, decimal):g}"
        row = rows[cells.texts.index(doubtful)]
        log.note(row, cells.column.name, f"{shown(doubtful)} was read as {value}", f"{shown(doubtful)}按 {value} 读取")
    return decimal


def _number(text: str, decimal: str) -> Any:
    return _value(re.sub(r"[^\d.,]", "", text), lambda figure: numbers.read_number(figure, decimal), ())


def _fill_numbers(rows: list[Row], cells: Cells, decimal: str, log: Log) -> None:
    column = cells.column
    rounded = set()

    def read(text: str) -> int:
        value = numbers.read_number(text, decimal, column.unit, cells.unit) * column.scale
        if column.scale == 1 and abs(value - round(value)) > 1e-6:
            if not column.unit and column.name != "cost_per_km":
                raise CellError(f"{shown(text)} is not a whole number", f"{shown(text)}不是整数")
            if column.unit == "min" and isinstance(text, Exact) and 0 < value < 0.1:
                raise CellError(
                    f"{shown(text)} looks like part of a day: give minutes", f"{shown(text)}像是天数：请填分钟数"
                )
            rounded.add(text)
        return min(round(value), -1) if value < 0 else round(value)

    _fill(rows, cells, read, log)
    if rounded:
        changed = [row for row, text in zip(rows, cells.texts, strict=True) if text in rounded]
        log.note_all(changed, column.name, "rounded to a whole number", "已取整")


def _note_dates(rows: list[Row], cells: Cells, calendar: times.Calendar, log: Log) -> None:
    """Say how a cell was read where it leaves out the year, the date or the time, or names a zone."""
    name = cells.column.name
    for row, text in zip(rows, cells.texts, strict=True):
        if name in row:
            alone = _value(text, lambda cell: times.read_date(cell, calendar._replace(near=None)), ())
            zoned = re.search(r":\d\d ?(Z|UTC|[-+]\d\d:?\d\d)$", text)
            if isinstance(alone, CellError) or zoned or (name == "end" and len(text) <= 10 and "." not in text):
                value = str(row[name]).removesuffix(":00")
                log.note(row, name, f"{shown(text)} was read as {value}", f"{shown(text)}按 {value} 读取")
                return


def read_value(kind: str, text: str) -> Any:
    """One value typed into a form: a `clock` in minutes, a `date`, a `moment`, `cars`, `weekdays` or a `window`."""
    text = tidy(text)
    try:
        value = _reader(kind, [text], times.Calendar())(text)
    except CellError as error:
        raise InputError(Problem(error.cause)) from None
    if kind == "clock" and not isinstance(value, int):
        return value.hour * 60 + value.minute
    if kind == "cars":
        return 8 * value if isinstance(value, numbers.UnitCount) else value[0] if isinstance(value, tuple) else value
    return value
