"""Papers as a sheet of a workbook, or as CSV."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from scheduler.formats.files.writing import set_widths, sheet_cell
from scheduler.formats.plans.papers.paper import Paper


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

    def all_rows(self) -> list[Sequence[Any]]:
        return [row for _, row in self.lines()]

    def write(self, sheet: Any) -> None:
        """Ruled for the pen, and each on a page of its own."""
        from openpyxl.cell import WriteOnlyCell
        from openpyxl.styles import Alignment, Border, Font, Side
        from openpyxl.worksheet.cell_range import CellRange
        from openpyxl.worksheet.pagebreak import Break

        lines = list(self.lines())
        set_widths(sheet, [row for part, row in lines if part in ("headers", "row")], 140)
        thin = Side("thin")
        ruled, bold = Border(thin, thin, thin, thin), Font(name="Calibri", size=11, bold=True)
        wrapped, centred = Alignment(wrap_text=True, vertical="center"), Alignment(horizontal="center")
        for number, (part, row) in enumerate(lines, 1):
            cells = [sheet_cell(sheet, text) for text in row]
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
