"""Excel workbooks as grids of text."""

from __future__ import annotations

import datetime as dt
import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

from scheduler.formats.cells.words import Exact
from scheduler.formats.files.grids import Grid, gather
from scheduler.formats.files.trimming import trimmed
from scheduler.formats.options import LIMITS, limit_count, refusal
from scheduler.model import InputError, Text

Range = tuple[int, int, int, int]  # first row, row after the last, first column, column after the last; from 0
_UNCOMPUTED = "#FORMULA!"


def read_workbook(content: bytes, file: str, stem: str) -> list[Grid]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            sheets = list((_xlsx if content.startswith(b"PK") else _xls)(content, file))
    except (InputError, ImportError):
        raise
    except Exception:  # the libraries raise all kinds on a damaged file
        raise refusal(
            file,
            "the workbook cannot be opened: it is damaged, or has a password. Save it again as .xlsx without one",
            "无法打开工作簿：文件已损坏或设有密码。请去掉密码后另存为 .xlsx",
        ) from None
    return [sheet._replace(titles=(*sheet.titles, stem)) for sheet in sheets] if len(sheets) == 1 else sheets


def _xlsx(content: bytes, file: str) -> Iterator[Grid]:
    import openpyxl
    from openpyxl.utils import range_boundaries

    book: Any = openpyxl.load_workbook(trimmed(content, file), read_only=True, data_only=True, keep_links=False)
    limit_count(file, "files", len(book.worksheets))
    for sheet in book.worksheets:
        name = f"{file} [{sheet.title}]"
        # The streaming reader tells nothing of merges, hidden rows or formulas, so they are found in its source.
        with sheet._get_source() as source:
            xml = source.read()
        limit_count(name, "rows", xml.count(b"</row>") if xml.count(b"</c>") > LIMITS.rows else 0)
        limit_count(name, "cells", xml.count(b"</c>"))
        sheet.reset_dimensions()  # some programs state a wrong size
        rows = gather(name, _xlsx_rows(sheet, name))
        formulas = re.findall(
            rb'<c r="([A-Z]+\d+)"(?![^<>]*t="str")[^<>]*><f[^<>]*>(?:[^<>]*</f>)?(?:<v ?/>|<v></v>)?</c>', xml
        )
        for column, row, _, _ in (range_boundaries(cell.decode()) for cell in formulas):
            if row and column and row <= len(rows) and column <= LIMITS.columns:
                rows[row - 1] += [""] * (column - len(rows[row - 1]))
                rows[row - 1][column - 1] = _UNCOMPUTED
        merges: list[Any] = [range_boundaries(m.decode()) for m in re.findall(rb'mergeCell ref="(\w+\d:\w+\d)"', xml)]
        fill_merged(rows, [(top - 1, bottom, left - 1, right) for left, top, right, bottom in merges])
        hidden_rows = bool(re.search(rb'<row [^<>]*hidden="(?:1|true)"', xml))
        yield Grid(name, (sheet.title,), rows, remarks=_remarks(hidden_rows), hidden=sheet.sheet_state != "visible")


def _xlsx_rows(sheet: Any, name: str) -> Iterator[list[str]]:
    for number, cells in enumerate(sheet.iter_rows()):
        row = [_text(cell.value, cell) for cell in cells[: 2 * LIMITS.columns]]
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

    for sheet in book.sheets():
        name = f"{file} [{sheet.name}]"
        filled = (sheet.row(at) if set(sheet.row_types(at)) - blank else () for at in range(sheet.nrows))
        rows = gather(name, ([_text(value(cell)) for cell in row] for row in filled))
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
