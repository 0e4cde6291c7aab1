"""Odometer readings, as the maintenance system lists them: a unit, its lifetime km, and perhaps a time."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable
from typing import NamedTuple

from scheduler.formats.cells.times import Calendar, date_in
from scheduler.formats.cells.words import fold, listed
from scheduler.formats.files.grids import Grid
from scheduler.formats.files.opening import Opened
from scheduler.formats.log import Log, Row, in_order
from scheduler.formats.options import DEFAULTS
from scheduler.formats.sheets.layout import Header, find_header
from scheduler.formats.sheets.reading import read_sheet
from scheduler.formats.tables.names import Register
from scheduler.formats.tables.schema import Table, column
from scheduler.formats.tables.vocabulary import index_words, words_for
from scheduler.model import InputError, Problem, Text, to_datetime

_MOST_KM = 10**9
_COLUMNS = (
    column("unit*", "车组号"),
    column("lifetime_km*", "累计走行公里", "number", unit="km"),
    column("time", "读数时间", "clock"),
    column("date", "日期", "clock"),  # it may hold the time too
)
_TABLE = Table("readings", Text("Readings", "公里读数"), "", None, (), _COLUMNS)
_WORDS = index_words({each.name: words_for(each.name, each.label.zh, table="readings") for each in _COLUMNS})
# For headers that the vocabulary lacks. The km of one day, and those since an inspection, are no lifetime total.
_PATTERNS = {
    "lifetime_km": "^(?!.*(修|[日月年]累计|[当本昨][日月年]|inspect))"
    ".*(累计|总|total|life|odomet).*(公里|里程|走行|km|mile)",
    "time": "^(?!.*(修|运行|累计|出厂)).*(时间|时刻|time)$",
    "date": "^(?!.*(修|出厂|配属)).*(日期|date)$",
}


class Odometer(NamedTuple):
    unit: str
    km: int
    at: dt.datetime


class Odometers(NamedTuple):
    """The latest reading of each known unit. A row with a problem is left out, and the others stand."""

    readings: tuple[Odometer, ...]
    problems: tuple[Problem, ...]
    notices: tuple[Problem, ...]


def read_odometers(
    files: Iterable[tuple[str, bytes | str]], units: Iterable[str], taken_at: dt.datetime, day_break: int = 180
) -> Odometers:
    """Named files or pasted text. `taken_at` stands in for a time or date that a row lacks. Nothing is raised."""
    log, known, latest = Log(), Register(units, fold), dict[str, Odometer]()
    calendar, strangers = Calendar(near=taken_at.date(), day_break=day_break), list[Row]()
    for grid, header in _sheets(files, log):
        titles = (cell for row in grid.rows[: header.row - 1] for cell in row if cell)
        dated = next(filter(None, map(date_in, titles)), taken_at.date())
        default = taken_at if dated == taken_at.date() else to_datetime(dated, day_break)
        for row in read_sheet(grid, _TABLE, header, calendar, DEFAULTS, log, note_unknown=False)[1]:
            if not _is_whole(row, log):
                continue
            if not (unit := _unit(row["unit"], known)):
                strangers.append(row)
                continue
            new = Odometer(unit, row["lifetime_km"], _moment(row, default, day_break))
            if (old := latest.setdefault(unit, new)).at == new.at and old != new:
                en = f"{unit} has {old.km:,} km for the same time in an earlier row, which was read"
                log.fault(row, "lifetime_km", en, f"{unit} 同一时间在前面的行中为 {old.km:,} 公里，已按前者读取")
            latest[unit] = max(old, new, key=lambda reading: reading.at)
    names = listed(dict.fromkeys(row["unit"] for row in strangers))
    log.note_all(strangers, "unit", f"left out, as not in the fleet: {names}", f"不在动车组清单中，已略过：{names.zh}")
    if not latest and not log.problems:
        log.fault_file("", "there is no reading of any unit of the fleet", "其中没有任何现有动车组的读数")
    return Odometers(tuple(latest.values()), in_order(log.problems), in_order(log.notices))


def _sheets(files: Iterable[tuple[str, bytes | str]], log: Log) -> list[tuple[Grid, Header]]:
    opened = Opened(DEFAULTS, log)
    for name, content in files:
        try:
            opened.add(name, content)
        except InputError as error:
            log.problems += error.problems
    grids = (_with_header(grid) for grid in opened.grids if not grid.hidden)
    found = [(grid, header) for grid in grids if {"unit", "lifetime_km"} <= (header := _header(grid)).columns]
    if not found and not log.problems:
        log.fault_file(
            opened.grids[0].name if opened.grids else "",
            "the columns “unit” and “lifetime_km” (车组号 and 累计走行公里) were not both found",
            "未能同时找到“车组号”和“累计走行公里”两列",
        )
    return found


def _header(grid: Grid) -> Header:
    header = find_header(grid, _WORDS, {})
    matches = dict(header.matches)
    for name, pattern in _PATTERNS.items():
        if not any(taken == name and rank < 2 for taken, rank in matches.values()):
            free = (at for at in range(len(header.texts)) if at not in header.matches)
            matches |= {at: (name, 1) for at in free if re.search(pattern, fold(header.texts[at]))}
    return header._replace(matches=matches)


def _with_header(grid: Grid) -> Grid:
    """Cells that were copied without their header are the unit, the km, and then the date or time or both."""
    rows = [re.split(r"\s+", row[0], maxsplit=2) if len(row) == 1 else row for row in grid.rows]
    first = next((row for row in rows if any(row)), [])
    if not 2 <= len(first) <= 4 or not re.fullmatch(r"[\d,. ]+(km|公里)?", first[1]) or _header(grid).columns:
        return grid
    names = ["unit", "lifetime_km", "date", "time"][: len(first)]
    return grid._replace(rows=[names, *rows], numbers=tuple(range(len(rows) + 1)))


def _unit(written: str, known: Register) -> str | None:
    """2641 and 380A-2641 are CRH380A-2641. A list may hold other depots' units, so nothing looser will do."""
    ends = [name for name in known.names if re.search(rf"(?<!\d){re.escape(written.casefold())}$", name.casefold())]
    return known.find(written) or (ends[0] if len(ends) == 1 else None)


def _is_whole(row: Row, log: Log) -> bool:
    for name in ("unit", "lifetime_km"):
        if name not in row and not row.bad:
            log.fault(row, name, "must not be empty", "不能为空")
    if not row.bad and not 0 <= (km := row["lifetime_km"]) <= _MOST_KM:
        log.fault(row, "lifetime_km", f"no odometer shows {km:,}", f"累计走行公里不可能是 {km:,}")
    return not row.bad


def _moment(row: Row, default: dt.datetime, day_break: int) -> dt.datetime:
    """A date alone means its day break, and a time alone the default's date."""
    given = [row[name] for name in ("time", "date") if name in row]
    dated = next((value for value in given if isinstance(value, dt.datetime)), None)
    clock = next((value for value in given if isinstance(value, int)), None)
    if clock is not None:
        return to_datetime((dated or default).date(), clock)
    if dated is None:
        return default
    return dated if dated.time() != dt.time() else to_datetime(dated.date(), day_break)
