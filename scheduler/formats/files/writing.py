"""Rows as CSV and as workbooks. Text stays text: a spreadsheet never runs a name as a formula."""

from __future__ import annotations

import csv
import datetime as dt
import io
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Protocol

from scheduler.formats.cells.words import screen_width, tidy

_FORMULA_STARTS = ("=", "+", "-", "@")
_SHAPES = {dt.datetime: "yyyy-mm-dd hh:mm", dt.date: "yyyy-mm-dd"}


class Writable(Protocol):
    """What goes into one CSV file, or one sheet of a workbook."""

    @property
    def title(self) -> str: ...

    def all_rows(self) -> list[Sequence[Any]]: ...

    def write(self, sheet: Any) -> None: ...


class Page(NamedTuple):
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Any]]  # None is a blank cell
    optional: Sequence[bool] = ()  # by column: its header is drawn lighter

    def all_rows(self) -> list[Sequence[Any]]:
        return [self.headers, *self.rows]

    def write(self, sheet: Any) -> None:
        from openpyxl.cell import WriteOnlyCell
        from openpyxl.styles import Font, PatternFill
        from openpyxl.utils import get_column_letter

        set_widths(sheet, [self.headers, *self.rows[:500]], 70)
        sheet.freeze_panes = "A2"
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(self.headers))}{len(self.rows) + 1}"
        sheet.print_title_rows = "1:1"
        headers = [WriteOnlyCell(sheet, str(header)) for header in self.headers]
        for cell, optional in zip(headers, self.optional or [False] * len(headers), strict=True):
            cell.font = Font(name="Calibri", size=11, bold=not optional)
            cell.fill = PatternFill("solid", fgColor="F1F4F8" if optional else "D5DFEC")
        sheet.append(headers)
        for row in self.rows:
            sheet.append([sheet_cell(sheet, value) for value in row])


def to_csv(page: Writable, *, guard: bool = True, mark: bool = True) -> bytes:
    """`mark` lets Excel see that it is UTF-8. Without `guard` names are left as they are, for programs to read."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([_csv_cell(value, guard) for value in row] for row in page.all_rows())
    return text.getvalue().encode("utf-8-sig" if mark else "utf-8", "replace")


def _csv_cell(value: Any, guard: bool) -> Any:
    if isinstance(value, dt.datetime):
        return value.isoformat(timespec="seconds" if value.second else "minutes")
    if isinstance(value, str):
        value = tidy(value)
        if value.lstrip("'").startswith(_FORMULA_STARTS) and (guard or value[0] == "'"):
            return f"'{value}"
    return value


def to_workbook(pages: Iterable[Writable]) -> bytes:
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    for page in pages:
        sheet = book.create_sheet(page.title)
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        page.write(sheet)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def set_widths(sheet: Any, rows: Sequence[Sequence[Any]], most: int) -> None:
    from openpyxl.utils import get_column_letter

    for at, cells in enumerate(zip(*rows, strict=True), 1):
        width = max(screen_width(str(cell or "")) for cell in cells)
        sheet.column_dimensions[get_column_letter(at)].width = min(width + 4, most)


def sheet_cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, str):
        value = tidy(str(value))
        if not value.startswith((*_FORMULA_STARTS, "#", "'")):
            return value or None
    elif not isinstance(value, dt.date):
        return value
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, _csv_cell(value, guard=False) if isinstance(value, str) else value)
    if isinstance(value, str):
        cell.data_type, cell.quotePrefix = "s", True  # the prefix keeps it text when it is edited, too
    else:
        cell.number_format = _SHAPES[type(value)]
    return cell
