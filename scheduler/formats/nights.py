"""A depot's night on its own: the yard's tables, with a list of visits and one of tasks."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from scheduler import model
from scheduler.formats.cells.times import Calendar, date_in
from scheduler.formats.cells.words import fold, shown
from scheduler.formats.files.grids import Grid
from scheduler.formats.files.opening import Opened
from scheduler.formats.log import Log, Row, in_order
from scheduler.formats.options import DEFAULTS, ReadOptions
from scheduler.formats.scenarios.reading import Reader
from scheduler.formats.sheets.layout import Header, find_header
from scheduler.formats.sheets.reading import read_sheet
from scheduler.formats.tables import checks, vocabulary, yards
from scheduler.formats.tables.names import Register, depot_key
from scheduler.formats.tables.schema import TABLES, Table, column, to_records
from scheduler.formats.timetables.trains import settle_cars
from scheduler.model import DAY, DepotNight, InputError, Problem, Scenario, Text
from scheduler.model.yard import work_text

NOON = 12 * 60  # a night's clock times before it are on the next day

_YARD = ("tracks", "link_lines", "track_closures")
_FORMATION = column("formation*", "车组号")
_VISITS = (
    column("depot", "动车所"),
    _FORMATION,
    column("cars*", "辆数", "cars", least=1, most=100),
    column("train_in", "入所车次"),
    column("arrival", "入所时间", "moment"),
    column("train_out", "出所车次"),
    column("departure", "出所时间", "moment"),
    column("track", "股道"),
    column("position", "列位", "position"),
    column("ready", "可用时刻", "moment"),
)
_TASKS = (
    _FORMATION,
    column("work*", "作业"),
    column("minutes*", "作业时长", "number", unit="min", least=1, most=7 * DAY),
    column("earliest", "最早开始", "moment"),
    column("latest", "最晚结束", "moment"),
)
NIGHT_TABLES: Mapping[str, Table] = {
    "visits": Table("visits", Text("Visits", "出入所"), "visits", model.Visit, ("formation",), _VISITS),
    "tasks": Table("tasks", Text("Tasks", "作业任务"), "tasks", model.Task, (), _TASKS),
}
_TITLES = {"visits": "visits visit inout 出入所 出入库", "tasks": "tasks task 作业任务 检修任务"}
_WORDS = {
    "formation": "unit units trainset 车组 车型车号 车号 车底 动车组",
    "train_in": "入库车次 到达车次",
    "arrival": "入库时间 入所时刻",
    "train_out": "出库车次 出发车次",
    "departure": "出库时间 出所时刻",
    "work": "task 任务 检修任务 作业项目 作业内容",
    "minutes": "时长 作业时间",
    "earliest": "最早开始时间 最早",
    "latest": "最晚结束时间 最晚",
}


def read_night(
    path: str | Path, options: ReadOptions = DEFAULTS, *, notify: Callable[[Problem], None] | None = None
) -> DepotNight:
    """A folder, workbook or zip with the tracks, link lines, visits and tasks. `notify` is told what was assumed."""
    reader = Reader(None, options)
    reader.opened.add_path(Path(path))
    return _night(reader, Path(path).name, notify)


def is_night(path: str | Path) -> bool:
    """Whether it has a list of visits, and so is no scenario. What cannot be opened is none."""
    opened = Opened(DEFAULTS, Log())
    with suppress(InputError):
        opened.add_path(Path(path))
    has_timetable = any(grid.named_table == "timetable" for grid in opened.grids)
    return (
        not has_timetable
        and "visits" in map(_table_of, opened.grids)
        and any(g.named_table == "tracks" for g in opened.grids)
    )


def night_from_files(
    files: Iterable[tuple[str, bytes | str]],
    known: Scenario | None = None,
    options: ReadOptions = DEFAULTS,
    *,
    notify: Callable[[Problem], None] | None = None,
) -> DepotNight:
    """As `read_night`, for uploads or pasted text. What the files do not give of the yard is taken from `known`."""
    reader = Reader(known, options)
    for name, content in files:
        reader.attempt(reader.opened.add, name, content)
    return _night(reader, "", notify)


def _night(reader: Reader, source: str, notify: Callable[[Problem], None] | None) -> DepotNight:
    log, known = reader.log, reader.known or Scenario(dt.date.min, (), (), ())
    sheets = [(grid, _table_of(grid)) for grid in reader.opened.grids]
    reader.opened.grids = [grid for grid, table in sheets if not table]
    # A night needs no table of depots, so the tracks that come with it may be those of any depot.
    reader.stored = {name: rows for name, rows in reader.stored.items() if name in _YARD}
    reading = reader.read()
    titled = (date_in(title) for grid, table in sheets if table for title in grid.titles)
    date = reading.settings.get("date") or next(filter(None, titled), None)
    calendar = Calendar(reader.options.date_order, date or (known.date if reader.known else None), NOON)
    rows: dict[str, list[Row]] = {name: [] for name in NIGHT_TABLES}
    for grid, name in (sheet for sheet in sheets if sheet[1]):
        rows[name] += read_sheet(grid, NIGHT_TABLES[name], _header(grid, name), calendar, reader.options, log)[1]
    yard = {name: reading.tables.get(name, getattr(known, name)) for name in _YARD}
    for name, found in (*list(yard.items())[:2], ("visits", any(table == "visits" for _, table in sheets))):
        if not found and not log.problems:
            label = {**TABLES, **NIGHT_TABLES}[name].label.zh
            en = f"the {name} table is missing: add {name}.csv or a sheet of that name"
            log.fault_file(source, en, f"缺少{label}表：请添加 {name}.csv 或同名工作表")
    if not log.problems:
        _settle(rows, reader)
    if notify:
        for notice in in_order(log.notices):
            notify(notice)
    if log.problems:
        raise InputError(in_order(log.problems))
    times = [row[key].date() for row in rows["visits"] for key in ("arrival", "departure") if key in row]
    return DepotNight(
        date=date or min(times, default=dt.date.today()),
        visits=to_records(NIGHT_TABLES["visits"], rows["visits"]),
        tasks=to_records(NIGHT_TABLES["tasks"], rows["tasks"]),
        yard=reading.settings.get("yard", known.yard),
        rules=reading.settings.get("rules", known.rules),
        **yard,
    )


def _header(grid: Grid, table: str) -> Header:
    columns = {
        each.name: vocabulary.words_for(each.name, each.label.zh, *_WORDS.get(each.name, "").split())
        for each in NIGHT_TABLES[table].columns
    }
    return find_header(grid, vocabulary.index_words(columns), {})


def _table_of(grid: Grid) -> str:
    """By its name, or else by its headers. A scenario's table is none of them."""
    if grid.named_table:
        return ""
    visits, tasks = (_header(grid, table).columns for table in NIGHT_TABLES)
    if {"formation", "work"} <= tasks and "arrival" not in visits:
        return "tasks"
    if "formation" in visits and visits & {"arrival", "departure"}:
        return "visits"
    titles = [fold(title) for title in grid.titles]
    named = (name for name, words in _TITLES.items() if any(word in titles for word in words.split()))
    return next(named, "") if any(map(any, grid.rows)) else ""


def _settle(rows: dict[str, list[Row]], reader: Reader) -> None:
    log, stored = reader.log, reader.stored | reader.tables
    settle_cars(rows["visits"], {}, log)
    for name, table in NIGHT_TABLES.items():
        checks.check_rows(table, rows[name], log)
    depots = Register(yards.tracks_of({}, stored), depot_key)
    for row in rows["visits"]:
        if "depot" not in row and len(depots.names) > 1:
            log.fault(row, "depot", "must be given, since several depots have tracks", "多个动车所有股道，须填写")
        elif depot := depots.find(row.get("depot") or next(iter(depots.names))):
            row["depot"] = depot
        else:
            name = shown(row["depot"])
            log.fault(row, "depot", f"depot {name} has no tracks", f"动车所{name}没有股道")
        if row.get("departure", dt.datetime.max) <= row.get("arrival", dt.datetime.min):
            log.fault(row, "departure", "the departure must be after the arrival", "出所时间须晚于入所时间")
    visits = {"visits": rows["visits"]}
    yards.settle_yards(visits, stored, log)
    yards.check_yards(visits, stored, log)
    formations = Register((row["formation"] for row in rows["visits"] if "formation" in row), fold)
    works = Register((work for row in stored.get("tracks", ()) for work in row.get("works", ())), fold)
    shown_as = {work_text(work).zh: work for work in works.names}
    for row in (row for row in rows["tasks"] if not row.bad):
        row["work"] = works.find(yards.work_named(row["work"])) or shown_as.get(row["work"], row["work"])
        if formation := formations.find(row["formation"]):
            row["formation"] = formation
        else:
            cause = formations.unknown("formation", row["formation"])
            log.fault(row, "formation", cause, cause.zh)
