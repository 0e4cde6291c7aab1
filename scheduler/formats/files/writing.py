"""Rows as CSV and as workbooks. Text stays text: a spreadsheet never runs a name as a formula."""

from __future__ import annotations

import csv
import datetime as dt
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from scheduler.formats.cells.words import tidy

_FORMULA_STARTS = ("=", "+", "-", "@")
_SHAPES = {dt.datetime: "yyyy-mm-dd hh:mm", dt.date: "yyyy-mm-dd"}


class Page(NamedTuple):
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Any]]  # None is a blank cell
    optional: Sequence[bool] = ()  # by column: its header is drawn lighter


class SheetCell(NamedTuple):
    """What a cell is about. It is the same on every sheet that has the cell, and in every version of the plan."""

    depot: str
    date: dt.date
    subject: str  # such as "in G805", or a unit and its task
    column: str  # "track", "line", "station_track" or "team"


class Blank(NamedTuple):
    """A cell of a paper that the plan leaves to the dispatcher."""

    row: int
    column: int
    cell: SheetCell


class Paper(NamedTuple):
    """One sheet of paper, with every cell as it is printed."""

    title: str
    depot: str
    date: dt.date
    groups: tuple[tuple[str, int], ...]  # headers over the headers, each with the columns that it spans
    headers: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    footer: tuple[str, ...] = ()  # blanks to sign
    blanks: tuple[Blank, ...] = ()  # what has been typed into them is in `rows`
    notes: tuple[str, ...] = ()  # what its reader must know, under the title


class Papers(NamedTuple):
    """Papers of one layout, one under the other."""

    title: str
    papers: Sequence[Paper]

    def lines(self) -> Iterator[tuple[str, Sequence[str]]]:
        """Each row, after the part of its paper that it is."""
        for paper in self.papers:
            yield "title", [paper.title]
            yield from (("title", [note]) for note in paper.notes)
            if paper.groups:
                yield "groups", [cell for label, span in paper.groups for cell in [label, *[""] * (span - 1)]]
            yield "headers", paper.headers
            yield from (("row", row) for row in paper.rows)
            yield "footer", [cell for label in paper.footer for cell in (label, "", "")]


def to_csv(page: Page | Papers, *, guard: bool = True, mark: bool = True) -> bytes:
    """`mark` lets Excel see that it is UTF-8. Without `guard` names are left as they are, for programs to read."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    rows = [page.headers, *page.rows] if isinstance(page, Page) else [row for _, row in page.lines()]
    writer.writerows([_csv_cell(value, guard) for value in row] for row in rows)
    return text.getvalue().encode("utf-8-sig" if mark else "utf-8", "replace")


def _csv_cell(value: Any, guard: bool) -> Any:
    if isinstance(value, dt.datetime):
        return value.isoformat(timespec="seconds" if value.second else "minutes")
    if isinstance(value, str):
        value = tidy(value)
        if value.lstrip("'").startswith(_FORMULA_STARTS) and (guard or value[0] == "'"):
            return f"'{value}"
    return value


def to_workbook(pages: Iterable[Page | Papers]) -> bytes:
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    for page in pages:
        sheet = book.create_sheet(page.title)
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        if isinstance(page, Papers):
            _write_papers(sheet, page)
        else:
            _write_table(sheet, page)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _set_widths(sheet: Any, rows: Sequence[Sequence[Any]], most: int) -> None:
    from openpyxl.utils import get_column_letter

    for at, cells in enumerate(zip(*rows, strict=True), 1):
        # A Chinese character is two wide.
        width = max(len(str(cell or "").encode("gb18030", "replace")) for cell in cells)
        sheet.column_dimensions[get_column_letter(at)].width = min(width + 4, most)


def _write_table(sheet: Any, page: Page) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    _set_widths(sheet, [page.headers, *page.rows[:500]], 70)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(page.headers))}{len(page.rows) + 1}"
    sheet.print_title_rows = "1:1"
    headers = [WriteOnlyCell(sheet, str(header)) for header in page.headers]
    for cell, optional in zip(headers, page.optional or [False] * len(headers), strict=True):
        cell.font = Font(name="Calibri", size=11, bold=not optional)
        cell.fill = PatternFill("solid", fgColor="F1F4F8" if optional else "D5DFEC")
    sheet.append(headers)
    for row in page.rows:
        sheet.append([_cell(sheet, value) for value in row])


def _write_papers(sheet: Any, page: Papers) -> None:
    """Ruled for the pen, and each on a page of its own."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Border, Font, Side
    from openpyxl.worksheet.cell_range import CellRange
    from openpyxl.worksheet.pagebreak import Break

    lines = list(page.lines())
    _set_widths(sheet, [row for part, row in lines if part in ("headers", "row")], 140)
    thin = Side("thin")
    ruled, bold = Border(thin, thin, thin, thin), Font(name="Calibri", size=11, bold=True)
    wrapped, centred = Alignment(wrap_text=True, vertical="center"), Alignment(horizontal="center")
    for number, (part, row) in enumerate(lines, 1):
        cells = [_cell(sheet, text) for text in row]
        cells = [cell if hasattr(cell, "border") else WriteOnlyCell(sheet, cell) for cell in cells]
        for cell in cells:
            if part not in ("title", "footer"):
                cell.border, cell.alignment = ruled, centred if part == "groups" else wrapped
            if part not in ("row", "footer"):
                cell.font = bold
        if part == "groups":
            for first, following in pairwise([*(at for at, text in enumerate(row) if text), len(row)]):
                sheet.merged_cells.add(CellRange(None, first + 1, number, following, number))
        elif part == "footer" and number < len(lines):
            sheet.row_breaks.append(Break(number))
        sheet.append(cells)


def _cell(sheet: Any, value: Any) -> Any:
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
