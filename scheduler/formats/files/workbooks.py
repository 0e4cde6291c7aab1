"""Excel workbooks as grids of text."""

from __future__ import annotations

import datetime as dt
import io
import re
import warnings
from collections.abc import Iterator
from itertools import pairwise
from typing import IO, Any

from scheduler.formats.cells.words import Exact, standing
from scheduler.formats.files.folders import unpacking
from scheduler.formats.files.grids import Grid, gather
from scheduler.formats.files.trimming import trimmed
from scheduler.formats.options import LIMITS, limit_count
from scheduler.model import Text

Range = tuple[int, int, int, int]  # first row, row after the last, first column, column after the last; from 0
_UNCOMPUTED = "#FORMULA!"
_TEXTS = ("str", "inlineStr")  # a formula of these types may well have come to nothing
_XML = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"


def read_workbook(content: bytes, file: str, stem: str) -> list[Grid]:
    with unpacking(file), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
        sheets = list(_xlsx(content, file) if content.startswith(b"PK") else _xls(content, file))
    return [sheet._replace(titles=(*sheet.titles, stem)) for sheet in sheets] if len(sheets) == 1 else sheets


def _xlsx(content: bytes, file: str) -> Iterator[Grid]:
    from openpyxl.reader.excel import ExcelReader

    reader: Any = ExcelReader(trimmed(content, file), True, data_only=True, keep_links=False, rich_text=True)
    reader.read()
    limit_count(file, "files", len(reader.wb.worksheets))
    parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
    for sheet in reader.wb.worksheets:
        name = f"{file} [{sheet.title}]"
        merges, uncomputed, hidden_rows = _layout(reader.archive.open(parts[sheet.title]), name)
        sheet.reset_dimensions()  # some programs state a wrong size
        rows = gather(name, _xlsx_rows(sheet, name))
        for row, column in uncomputed:
            if row <= len(rows) and column <= LIMITS.columns:
                rows[row - 1] += [""] * (column - len(rows[row - 1]))
                rows[row - 1][column - 1] = _UNCOMPUTED
        fill_merged(rows, merges)
        yield Grid(name, (sheet.title,), rows, remarks=_remarks(hidden_rows), hidden=sheet.sheet_state != "visible")


def _layout(xml: IO[bytes], name: str) -> tuple[list[Range], list[tuple[int, int]], bool]:
    """What openpyxl does not tell while it streams: merges, formulas without a value, and whether rows are hidden."""
    from openpyxl.utils import coordinate_to_tuple, range_boundaries
    from openpyxl.xml.functions import iterparse  # type: ignore[attr-defined]

    merges, uncomputed, hidden_rows, row, rows, cells = [], [], False, 0, 0, 0
    for _, element in iterparse(xml):
        if element.tag == f"{_XML}mergeCell":
            left, top, right, bottom = (each or 1 for each in range_boundaries(element.get("ref")))
            merges.append((top - 1, bottom, left - 1, right))
        elif element.tag == f"{_XML}row":
            row, filled = int(float(element.get("r", row + 1))), sum(map(bool, map(len, element)))
            limit_count(name, "rows", rows := rows + bool(filled))
            limit_count(name, "cells", cells := cells + filled)
            hidden_rows |= element.get("hidden") in ("1", "true")
            for column, cell in enumerate(element, 1):
                if cell.find(f"{_XML}f") is not None and not cell.findtext(f"{_XML}v") and cell.get("t") not in _TEXTS:
                    uncomputed.append(coordinate_to_tuple(cell.get("r")) if cell.get("r") else (row, column))
            element.clear()
    return merges, uncomputed, hidden_rows


def _xlsx_text(cell: Any) -> str:
    if isinstance(cell.value, list):  # its parts have formats of their own
        return standing((_text(str(part)), getattr(part, "font", cell.font).strike) for part in cell.value)
    text = _text(cell.value, cell)
    return standing([(text, True)]) if text and cell.font.strike else text


def _xlsx_rows(sheet: Any, name: str) -> Iterator[list[str]]:
    for number, cells in enumerate(sheet.iter_rows()):
        row = list(map(_xlsx_text, cells[: 2 * LIMITS.columns]))
        if number <= LIMITS.rows:
            yield row
        elif any(row) or number > 2**20:
            limit_count(name, "rows", number)


def _xls(content: bytes, file: str) -> Iterator[Grid]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO(), ragged_rows=True)

    blank = {xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK}

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE and cell.value >= 0:
            is_time = cell.value < 60
            return dt.timedelta(cell.value) if is_time else xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def text(cell: Any, runs: list[tuple[int, int]]) -> str:
        """`runs` say from which character on each font holds."""
        whole, runs = _text(value(cell)), [(0, book.xf_list[cell.xf_index].font_index), *runs]
        struck = [font < len(book.font_list) and book.font_list[font].struck_out for _, font in runs]
        parts = (whole[start:end] for start, end in pairwise([*(at for at, _ in runs), None]))
        return standing(zip(parts, struck, strict=True)) if any(struck) else whole

    for sheet in book.sheets():
        name = f"{file} [{sheet.name}]"
        filled = (sheet.row(at) if set(sheet.row_types(at)) - blank else () for at in range(sheet.nrows))
        runs = sheet.rich_text_runlist_map
        rows = gather(
            name, ([text(c, runs.get((y, x), [])) for x, c in enumerate(row)] for y, row in enumerate(filled))
        )
        fill_merged(rows, sheet.merged_cells)
        hidden_rows = any(row.hidden for row in sheet.rowinfo_map.values())
        yield Grid(name, (sheet.name,), rows, remarks=_remarks(hidden_rows), hidden=bool(sheet.visibility))


def _remarks(hidden_rows: bool) -> tuple[Text, ...]:
    return (Text("hidden rows were read like the others", "隐藏的行也已一并读取"),) * hidden_rows


def fill_merged(rows: list[list[str]], merges: list[Range]) -> None:
    """A cell merged downwards holds for each of its rows. One merged across is a title, and stays one cell."""
    for top, bottom, left, _ in merges:
        if top < len(rows) and left < len(rows[top]):
            for row in filter(any, rows[top + 1 : bottom]):
                row += [""] * (left + 1 - len(row))
                row[left] = rows[top][left]


def _text(value: object, cell: Any = None) -> str:
    if value is None or isinstance(value, str):
        return re.sub(r"_x00[01][0-9A-F]_", " ", value) if value and "_x00" in value else value or ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        if isinstance(value, float) and not value.is_integer():
            return Exact(value)
        shape = (cell and cell.number_format) or ""
        return Exact(f"{int(value):0{len(shape) if not shape.strip('0') else 1}}")  # 0012 is shown, and meant
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    if isinstance(value, dt.datetime):
        return (value + dt.timedelta(seconds=0.5)).isoformat(timespec="seconds").removesuffix("T00:00:00")
    return str(value)
