"""The cells of a sheet that a plan may leave open, and what a dispatcher has typed into them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from scheduler.formats.plans.papers.paper import Blank, Paper, SheetCell

Typed = Mapping[SheetCell, str]


class Open(NamedTuple):
    """A cell that is the dispatcher's to fill."""

    text: str
    cell: SheetCell


Cells = tuple[str | Open, ...]


def with_rows(paper: Paper, rows: Iterable[Cells]) -> Paper:
    texts, blanks = [], list[Blank]()
    for number, row in enumerate(rows):
        texts.append(tuple(own.text if isinstance(own, Open) else own for own in row))
        blanks += (Blank(number, column, own.cell) for column, own in enumerate(row) if isinstance(own, Open))
    return paper._replace(rows=tuple(texts), blanks=tuple(blanks))
