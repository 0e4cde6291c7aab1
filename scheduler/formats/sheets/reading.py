"""One sheet as one table: which table it is, and its rows as values."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from scheduler.formats.cells.times import Calendar
from scheduler.formats.cells.words import did_you_mean, fold, nearest, shown
from scheduler.formats.files.grids import Grid
from scheduler.formats.log import Log, Origin, Row
from scheduler.formats.options import ReadOptions
from scheduler.formats.sheets import guesses, remarks
from scheduler.formats.sheets.layout import Header, Line, data_lines, find_header
from scheduler.formats.sheets.struck import without_struck
from scheduler.formats.sheets.values import Cells, fill_rows
from scheduler.formats.tables import vocabulary
from scheduler.formats.tables.schema import TABLES, Table
from scheduler.formats.tables.updates import naming_columns

_FORMATION = r"(\d\d?(辆|节|编组|编|cars)?|重联|单组|[长短]编组?|是|否)?"
_DITTO = ("同上", "〃", "″", "ditto")


class Heading(NamedTuple):
    text: str
    column: str  # "" if it is not read
    ignored: bool  # not read, and rightly so: planning has no use for it, or the user said so
    samples: tuple[str, ...]


class Sheet(NamedTuple):
    name: str
    table: str  # "" if it is not read
    header_row: int = 0
    headings: tuple[Heading, ...] = ()
    rows: int = 0


def header_of(grid: Grid, table: str, options: ReadOptions) -> Header:
    names = {each.name for each in TABLES[table].columns + TABLES[table].extra} | {""}
    mapping = {text: column for text, column in options.mapping.get(table, {}).items() if column in names}
    header = find_header(grid, vocabulary.table_words(table), mapping)
    return guesses.improve(grid, TABLES[table], header, {fold(text) for text, column in mapping.items() if not column})


def by_stop(header: Header) -> bool:
    columns = header.columns
    return "station" in columns and (not {"from", "to"} & columns or "sequence" in columns)


def missing_columns(table: Table, header: Header, update: bool = False) -> list[str]:
    """For an `update`, it is enough to say which row is meant."""
    needed = (update and naming_columns(table)) or [each.name for each in table.columns if each.required]
    if table.name == "timetable":
        # Km can come from the sections, and cars from types such as 380B重联: the rows will tell.
        spared = {"km", *["cars"] * ("types" in header.columns), *["from", "to"] * by_stop(header)}
        needed = [name for name in needed if name not in spared]
    found = header.columns | ({"from", "to"} if "route" in header.columns else set())
    return [name for name in needed if name not in found]


def describe(grid: Grid, table: str, header: Header, lines: list[Line], mapping: Mapping[str, str]) -> Sheet:
    declined = {fold(text) for text, column in mapping.items() if not column}
    headings = []
    for at, text in enumerate(header.texts):
        column = header.matches.get(at, ("", 0))[0]
        samples = tuple(dict.fromkeys(str(row[at]) for _, row in lines[:50] if at < len(row) and row[at]))[:3]
        if text or samples:
            ignored = not column and (vocabulary.is_ignored(text) or fold(text) in declined)
            headings.append(Heading(str(text), column, ignored, samples))
    return Sheet(grid.name, table, header.row, tuple(headings), len(lines))


def describe_unread(grid: Grid) -> Sheet:
    header = find_header(grid, {}, {})
    return describe(grid, "", header, [line for line in enumerate(grid.rows, 1) if any(line[1])][1:], {})


def read_sheet(
    grid: Grid,
    table: Table,
    header: Header,
    calendar: Calendar,
    options: ReadOptions,
    log: Log,
    note_unknown: bool = True,
) -> tuple[Sheet, list[Row]]:
    header = _one_each(grid, header, log)
    columns = {each.name: each for each in table.columns + table.extra}
    position = {column: at for at, (column, _) in header.matches.items()}
    names = [
        at for name, at in position.items() if columns[name].required and columns[name].kind not in ("number", "cars")
    ]
    lines, units = data_lines(grid, header, names, log)
    lines = without_struck(grid, position, names, lines, log)
    sheet = describe(grid, table.name, header, lines, options.mapping.get(table.name, {}))
    missing = missing_columns(table, header, options.update)
    if note_unknown:
        noted = remarks.note_what_matters(grid, table.name, header, lines, log)
        _report_columns(sheet, table, missing, noted, log)
    for name, at in position.items():
        if header.matches[at][1] == guesses.GUESSED:
            log.note_file(
                grid.name, f"read as “{name}”", f"按“{columns[name].label.zh}”列读取", header.row, header.texts[at]
            )
    if any(guesses.is_clock(header.texts[at]) and header.texts[at][0].isdigit() for at in header.matches):
        log.fault_file(
            grid.name, "this row is data: put a row of headers above it", "此行是数据：请在上方加一行表头", header.row
        )
    contract = all(rank == 0 for _, rank in header.matches.values())
    origin = Origin(grid.name, {name: str(header.texts[at]) for name, at in position.items()}, contract)
    rows = [Row(origin, grid.number(number)) for number, _ in lines]
    if table.name in ("timetable", "paths"):
        lines = remarks.set_aside(grid, header, lines, rows, calendar)
    cells = [
        Cells(columns[name], _cells(lines, at), units.get(at) or _unit(header.texts[at]))
        for name, at in position.items()
    ]
    fill_rows(rows, cells, grid.separator, calendar, options, log)
    for row in rows:
        row.bad += tuple(missing)
        is_wanted = table.name != "restrictions" or "route" in row  # a restriction need name no line
        if "route" in position and is_wanted and not {"from", "to"} & position.keys():
            _split_route(row, table, log)
    return sheet, rows


def _cells(lines: list[Line], at: int) -> list[str]:
    cells = [row[at] for _, row in lines]
    for index in range(1, len(cells)) if not set(_DITTO).isdisjoint(cells) else ():
        cells[index] = cells[index - 1] if cells[index] in _DITTO else cells[index]
    return cells


def _split_route(row: Row, table: Table, log: Log) -> None:
    """郑州东—北京西 in one cell. A hyphen between letters is the last resort, since names have them too."""
    text = row.get("route", "")
    ends = re.split(r" ?(?:->|[—–－→~～至]+) ?| - | to |(?<=[^\x00-\x7f])-+(?=[^\x00-\x7f])", text)
    ends = text.split("-") if len(ends) == 1 and text.count("-") == 1 else ends
    if all(ends) and (len(ends) == 2 or (len(ends) > 2 and table.name == "timetable")):
        row["from"], row["to"] = ends[0].strip(), ends[-1].strip()
    else:
        log.fault(row, "route", f"{shown(text)} must name two stations, as A – B", f"{shown(text)}应写成“甲站—乙站”")
        row.bad += ("from", "to")


def _unit(text: str) -> str:
    words, unit = vocabulary.readings(text)
    return unit or ("miles" if words == ("miles",) else "")


def _one_each(grid: Grid, header: Header, log: Log) -> Header:
    """Where several headers name one column, the surest is read. Between equals, only the user can choose."""

    def cells(at: int) -> list[str]:
        return [row[at] if at < len(row) else "" for row in grid.rows[header.row :]]

    kept: dict[str, int] = {}
    for at, (column, rank) in sorted(header.matches.items(), key=lambda match: match[1][1]):
        if column == "formation" and rank == 2 and _gives_lengths(cells(at)):
            continue  # a fleet list's 编组 gives each unit's length, not who stands coupled to whom
        first = kept.setdefault(column, at)
        if first != at and header.matches[first][1] == rank and any(cells(at)) and cells(at) != cells(first):
            one, other = shown(header.texts[first]), shown(header.texts[at])
            log.fault_file(
                grid.name,
                f"both {one} and {other} could be “{column}”: rename or remove one, or map it",
                f"{one}和{other}都可能是“{column}”列：请改名、删除其一，或指定对应关系",
                header.row,
                header.texts[at],
            )
    return header._replace(matches={at: header.matches[at] for at in sorted(kept.values())})


def _gives_lengths(cells: list[str]) -> bool:
    words = set(map(fold, cells))
    return all(re.fullmatch(_FORMATION, word) for word in words) and words.isdisjoint(("1", "01"))


def _report_columns(sheet: Sheet, table: Table, missing: list[str], noted: set[str], log: Log) -> None:
    unknown = [heading for heading in sheet.headings if not heading.column and not heading.ignored]
    read = {heading.column for heading in sheet.headings}
    spare = [each for each in table.columns if each.name not in read]
    for each in spare:
        if each.name in missing:
            texts = [heading.text for heading in unknown]
            hint = did_you_mean(nearest(each.name, texts)[:1] or nearest(each.label.zh, texts)[:1])
            log.fault_file(
                sheet.name,
                f"the {table.name} table needs a column “{each.name}”, and the header has none{hint}",
                f"{table.label.zh}表缺少必需的“{each.label.zh}”（{each.name}）列{hint.zh}",
                sheet.header_row or None,
                each.name,
            )
    for heading in (heading for heading in unknown if heading.text not in noted):
        hint = did_you_mean(nearest(heading.text, [word for each in spare for word in (each.name, each.label.zh)])[:1])
        if heading.text:
            en, zh = f"this column was not read{hint}", f"此列未读取{hint.zh}"
        else:
            sample = shown(heading.samples[0])
            en, zh = f"a column without a header was not read: {sample}", f"没有表头的一列未读取：{sample}"
        log.note_unread(sheet.name, en, zh, sheet.header_row, heading.text)
