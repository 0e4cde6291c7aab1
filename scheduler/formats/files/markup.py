"""The HTML tables and Excel 2003 XML that reporting systems save under the name .xls."""

from __future__ import annotations

from html.parser import HTMLParser

from scheduler.formats.cells.words import Exact
from scheduler.formats.files.grids import Grid, gather
from scheduler.formats.files.workbooks import fill_merged
from scheduler.formats.options import LIMITS, limit_count


def read_markup(text: str, file: str, stem: str) -> list[Grid]:
    parser = _Tables(file)
    parser.feed(text.replace("<![", "<!"))  # Office's conditional sections, which the parser rejects
    grids = []
    for number, (title, rows, merges) in enumerate(parser.tables, 1):
        name = f"{file} [{title or number}]" if len(parser.tables) > 1 else file
        rows = gather(name, rows)
        fill_merged(rows, merges)
        grids.append(Grid(name, (title, stem) if len(parser.tables) == 1 else (title,), rows))
    return grids


class _Tables(HTMLParser):
    def __init__(self, file: str) -> None:
        super().__init__()
        self.file, self.title, self.count = file, "", 0
        self.tables: list[tuple[str, list[list[str]], list[tuple[int, int, int, int]]]] = []
        self.taken_until: dict[int, int] = {}  # by column, the row at which a cell from above ends
        self.open: int | None = None  # the column of the cell being read
        self.is_number = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name.removeprefix("ss:"): value or "" for name, value in attrs}
        if tag == "worksheet":
            self.title = given.get("name", "")
        elif tag == "table":
            self.tables.append((self.title, [], []))
            self.taken_until, self.open = {}, None
        elif tag in ("tr", "row") and self.tables:
            self.tables[-1][1].append([])
            self.open, self.count = None, self.count + 1
            limit_count(self.file, "rows", self.count)
        elif tag in ("td", "th", "cell") and self.tables and self.tables[-1][1]:
            self.start_cell({name: int(v) for name, v in given.items() if v.isdecimal() and len(v) < 7})
        elif tag == "data":
            self.is_number = given.get("type") == "Number"
        elif tag == "br":
            self.handle_data(" ")
        elif tag == "comment":
            self.open = None

    def start_cell(self, spans: dict[str, int]) -> None:
        _, rows, merges = self.tables[-1]
        row, top = rows[-1], len(rows) - 1
        while (self.taken_until.get(len(row), 0) > top or len(row) + 1 < spans.get("index", 0)) and len(row) < 999:
            row.append("")
        across = min(spans.get("colspan") or spans.get("mergeacross", 0) + 1, LIMITS.columns)
        bottom = top + (spans.get("rowspan") or spans.get("mergedown", 0) + 1)
        self.open, self.is_number = len(row), False
        if bottom > top + 1:
            merges.append((top, bottom, len(row), len(row) + across))
            self.taken_until |= dict.fromkeys(range(len(row), len(row) + across), bottom)
        row += [""] * across

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "cell", "table"):
            self.open = None

    def handle_data(self, data: str) -> None:
        if self.open is not None:
            row = self.tables[-1][1][-1]
            text = row[self.open] + data
            row[self.open] = Exact(text.strip()) if self.is_number else text
