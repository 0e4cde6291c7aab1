"""Papers as a Word document: A4, each on a page of its own, with its head repeated."""

from __future__ import annotations

import io
from collections.abc import Sequence
from typing import TYPE_CHECKING

from scheduler.formats.cells.words import screen_width, tidy
from scheduler.formats.plans.papers.paper import Paper

if TYPE_CHECKING:
    from docx.document import Document
    from docx.table import _Row

_SHORT_SIDE, _LONG_SIDE, _MARGIN = 210, 297, 15  # in mm
_WIDE = 3  # a paper with more columns lies on its side


def to_word(papers: Sequence[Paper]) -> bytes:
    import docx
    from docx.enum.section import WD_ORIENT
    from docx.oxml.ns import qn
    from docx.shared import Mm, Pt

    document, is_wide = docx.Document(), any(len(paper.headers) > _WIDE for paper in papers)
    page = document.sections[0]
    width, height = (_LONG_SIDE, _SHORT_SIDE) if is_wide else (_SHORT_SIDE, _LONG_SIDE)
    page.orientation = WD_ORIENT.LANDSCAPE if is_wide else WD_ORIENT.PORTRAIT
    page.page_width, page.page_height = Mm(width), Mm(height)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(_MARGIN)
    normal = document.styles["Normal"]
    normal.font.name, normal.font.size = "Calibri", Pt(8 if is_wide else 10.5)
    normal.element.rPr.rFonts.set(qn("w:eastAsia"), "宋体")
    document.core_properties.author = document.core_properties.comments = ""
    for number, paper in enumerate(papers):
        title = document.add_paragraph()
        title.paragraph_format.page_break_before = bool(number)
        words = title.add_run(tidy(paper.title))
        words.bold, words.font.size = True, Pt(14)
        for note in paper.notes:
            document.add_paragraph().add_run(tidy(note)).bold = True
        _add_table(document, paper, width - 2 * _MARGIN)
        document.add_paragraph((" " * 24).join(paper.footer)).paragraph_format.space_before = Pt(14)
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def _add_table(document: Document, paper: Paper, width: int) -> None:
    from docx.shared import Mm

    table = document.add_table(0, len(paper.headers), "Table Grid")
    table.autofit = False
    columns = zip(paper.headers, *paper.rows, strict=True)
    needs = [min(max(map(screen_width, own)), 90) + 3 for own in columns]  # a long text wraps
    for column, need in zip(table.columns, needs, strict=True):
        column.width = Mm(width * need / sum(needs))
    if paper.groups:
        row, first = table.add_row(), 0
        for label, span in paper.groups:
            row.cells[first].merge(row.cells[first + span - 1]).paragraphs[0].add_run(label).bold = True
            first += span
        _mark(row, "tblHeader")
    for texts in (paper.headers, *paper.rows):
        row = table.add_row()
        for cell, text in zip(row.cells, texts, strict=True):
            cell.paragraphs[0].add_run(tidy(text)).bold = texts is paper.headers or None
        _mark(row, "tblHeader" if texts is paper.headers else "cantSplit")


def _mark(row: _Row, name: str) -> None:
    """python-docx has no names for these properties of a row."""
    from docx.oxml import OxmlElement

    row._tr.get_or_add_trPr().append(OxmlElement(f"w:{name}"))
