"""The HTML tables and Excel 2003 XML that reporting systems save under the name .xls."""

from __future__ import annotations

import re
from html.parser import HTMLParser

from scheduler.formats.cells.words import Exact, standing
from scheduler.formats.files.grids import Grid, gather
from scheduler.formats.files.workbooks import fill_merged
from scheduler.formats.options import LIMITS, limit_count

# A style that strikes through, as a class of CSS and as Excel 2003 names it.
_STRUCK_STYLE = r'\.([\w-]{1,40})\s*\{[^{}]*line-through|ID="([^"]{1,40})"(?:(?!<Style|ID=).){0,2000}?StrikeThrough="1"'


def read_markup(text: str, file: str, stem: str) -> list[Grid]:
    parser = _Tables(file, {css or excel for css, excel in re.findall(_STRUCK_STYLE, text[:500_000], re.DOTALL)})
    parser.feed(text.replace("<![", "<!"))  # Office's conditional sections, which the parser rejects
    parser.end_cell()
    grids = []
    for number, (title, rows, merges) in enumerate(parser.tables, 1):
        name = f"{file} [{title or number}]" if len(parser.tables) > 1 else file
        rows = gather(name, rows)
        fill_merged(rows, merges)
        grids.append(Grid(name, (title, stem) if len(parser.tables) == 1 else (title,), rows))
    return grids


class _Tables(HTMLParser):
    def __init__(self, file: str, struck_styles: set[str]) -> None:
        super().__init__()
        self.file, self.title, self.count = file, "", 0
        self.tables: list[tuple[str, list[list[str]], list[tuple[int, int, int, int]]]] = []
        self.taken_until: dict[int, int] = {}  # by column, the row at which a cell from above ends
        self.open: int | None = None  # the column of the cell being read
        self.is_number = False
        self.parts: list[tuple[str, bool]] = []  # of that cell
        self.struck_styles, self.tags = struck_styles, list[tuple[str, bool]]()  # open in the row, and if they strike

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name.removeprefix("ss:"): value or "" for name, value in attrs}
        styles = f"{given.get('class', '')} {given.get('styleid', '')}".split()
        strikes = tag in ("s", "del", "strike") or "line-through" in given.get("style", "")
        del self.tags[0 if tag in ("tr", "row") else 1 if tag in ("td", "th", "cell") else 20 :]  # end tags may lack
        self.tags.append((tag, strikes or not self.struck_styles.isdisjoint(styles)))
        if tag in ("table", "tr", "row", "td", "th", "cell", "comment"):
            self.end_cell()
        if tag == "worksheet":
            self.title = given.get("name", "")
        elif tag == "table":
            self.tables.append((self.title, [], []))
            self.taken_until = {}
        elif tag in ("tr", "row") and self.tables:
            self.tables[-1][1].append([])
            self.count += 1
            limit_count(self.file, "rows", self.count)
        elif tag in ("td", "th", "cell") and self.tables and self.tables[-1][1]:
            self.start_cell({name: int(v) for name, v in given.items() if v.isdecimal() and len(v) < 7})
        elif tag == "data":
            self.is_number = given.get("type") == "Number"
        elif tag == "br":
            self.handle_data(" ")

    def start_cell(self, spans: dict[str, int]) -> None:
        _, rows, merges = self.tables[-1]
        row, top = rows[-1], len(rows) - 1
        while (self.taken_until.get(len(row), 0) > top or len(row) + 1 < spans.get("index", 0)) and len(row) < 999:
            row.append("")
        across = min(spans.get("colspan") or spans.get("mergeacross", 0) + 1, LIMITS.columns)
        bottom = top + (spans.get("rowspan") or spans.get("mergedown", 0) + 1)
        self.open, self.is_number, self.parts = len(row), False, []
        if bottom > top + 1:
            merges.append((top, bottom, len(row), len(row) + across))
            self.taken_until |= dict.fromkeys(range(len(row), len(row) + across), bottom)
        row += [""] * across

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "cell", "table"):
            self.end_cell()
        del self.tags[max((at for at, (name, _) in enumerate(self.tags) if name == tag), default=len(self.tags)) :]

    def handle_data(self, data: str) -> None:
        if self.open is not None:
            self.parts.append((data, any(strikes for _, strikes in self.tags)))

    def end_cell(self) -> None:
        if self.open is not None:
            text = standing(self.parts)
            self.tables[-1][1][-1][self.open] = Exact(text.strip()) if self.is_number and type(text) is str else text
        self.open = None
