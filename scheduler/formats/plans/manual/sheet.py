"""Finding the duties or rosters in a file, and reading their rows."""

from __future__ import annotations

import re

from scheduler.formats.cells.times import Calendar
from scheduler.formats.cells.words import Struck, fold, is_blank
from scheduler.formats.files.grids import Grid
from scheduler.formats.files.opening import Opened
from scheduler.formats.log import Log, Row
from scheduler.formats.options import refusal
from scheduler.formats.plans.export import UNCOVERED
from scheduler.formats.plans.manual.units import with_units
from scheduler.formats.sheets.layout import Header, find_header
from scheduler.formats.sheets.reading import read_sheet
from scheduler.formats.tables.schema import Table, column
from scheduler.formats.tables.vocabulary import index_words, words_for
from scheduler.model import Scenario, Text

_COLUMNS = (
    column("duty", "交路号"),
    column("unit", "车组号"),
    column("type", "车型"),
    column("kind", "作业"),
    column("train", "车次"),
    column("path", "空送车次"),
    column("date", "日期", "date"),
    column("from", "起点"),
    column("to", "终点"),
    column("departure", "开始时间", "clock"),
    column("arrival", "结束时间", "clock"),
    column("level", "修程", "number"),
)
_PLAN = Table("plan", Text("Plan", "交路"), "", None, (), _COLUMNS)
_MORE_WORDS = {
    "duty": "dutyno dutyid diagram block blockid rotation roster circulation 交路 交路编号 交路名称 交路序号",
    "unit": "units trainsets allocation",
    "kind": "activity 作业类型 作业内容 性质",
    "train": "trains trainsequence trainnumbers 交路内容 交路车次 车次链 套跑车次 担当车次 车次序列",
}
_WORDS = index_words(
    {each.name: words_for(each.name, each.label.zh, *_MORE_WORDS.get(each.name, "").split()) for each in _COLUMNS}
) | {"担当": ("unit", 2)}
_NUMBERED_TRAIN = r"(?:train|trip|leg|车次)\d{1,2}|第\d{1,2}(?:趟|车次|列)"
_UNCOVERED = re.compile(f"({UNCOVERED}|{UNCOVERED.zh})($|[:：])")


def read_rows(opened: Opened, name: str, scenario: Scenario) -> list[Row]:
    """The rows of the sheet that says most; sheets with the very same headers continue it."""
    options, log = opened.options, opened.log
    mapping = {text: to for text, to in options.mapping.get("plan", {}).items() if to in _WORDS or not to}
    grids = [_with_one_train_column(grid) for grid in opened.grids if options.sheets.get(grid.name, not grid.hidden)]
    headed = [(grid, find_header(grid, _WORDS, mapping)) for grid in grids]
    declined = {fold(text) for text, to in mapping.items() if not to}
    found = [(grid, header) for grid, header in headed if _is_plan(header)] or [
        (grid, header) for grid, header in headed if _is_plan(with_units(grid, header, scenario, declined, Log())[1])
    ]
    if not found:
        raise refusal(
            name,
            "no plan was found: it must be JSON, or a sheet with a column of trains and one of units or duties",
            "未找到计划：应为 JSON，或含“车次”列以及“车组号”或“交路号”列的表格",
        )
    best = max((header for _, header in found), key=lambda header: ("duty" in header.columns, len(header.columns)))
    calendar = Calendar(options.date_order, scenario.date, scenario.start)
    rows = []
    for grid, header in found:
        if header.texts != best.texts:
            log.note_file(
                grid.name, "not read: another sheet gives the plan more fully", "未读取：另一工作表的计划更完整"
            )
            continue
        if "train" not in header.columns:  # 交路 is then the chain of trains itself
            matches = {at: ("train" if to == "duty" else to, rank) for at, (to, rank) in header.matches.items()}
            header = header._replace(matches=matches)
        grid, header = with_units(_without_uncovered(grid, header), header, scenario, declined, log)
        rows += read_sheet(grid, _PLAN, header, calendar, options, log, note_unknown="unit" not in header.columns)[1]
    return rows


def _is_plan(header: Header) -> bool:
    columns = header.columns
    chained = any(fold(header.texts[at]) in ("trains", "交路内容", "车次链", "套跑车次") for at in header.matches)
    return "duty" in columns or ("train" in columns and ("unit" in columns or chained))


def _without_uncovered(grid: Grid, header: Header) -> Grid:
    """Such a train has no units, and must not take those of the row above."""
    body = [[""] * len(row) if any(map(_UNCOVERED.match, row)) else row for row in grid.rows[header.row :]]
    return grid._replace(rows=grid.rows[: header.row] + body)


def _with_one_train_column(grid: Grid) -> Grid:
    """Trains written across, under 车次1, 车次2… or under one merged header, joined into the first of their cells."""
    for top, texts in enumerate(grid.rows[:40]):
        across = [at for at, text in enumerate(texts) if re.fullmatch(_NUMBERED_TRAIN, fold(text))]
        first = next((at for at, text in enumerate(texts) if _WORDS.get(fold(text), ("",))[0] == "train"), None)
        if not across and first is not None:
            width = max(map(len, grid.rows))
            last = next((at for at in range(first + 1, len(texts)) if texts[at] not in ("", texts[first])), width)
            across = list(range(first, last))
        if len(across) > 1 or (across and first is None):
            rows = [_joined(row, across) for row in grid.rows[top:]]
            rows[0][across[0]] = "trains" if first is None else texts[first]
            return grid._replace(rows=grid.rows[:top] + rows)
        if across:
            break
    return grid


def _joined(row: list[str], across: list[int]) -> list[str]:
    row = row + [""] * (across[-1] + 1 - len(row))
    chain = " → ".join(row[at] for at in across if not is_blank(row[at]) and not isinstance(row[at], Struck))
    return [chain if at == across[0] else cell for at, cell in enumerate(row) if at not in across[1:]]
