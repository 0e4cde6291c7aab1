"""A paper as text, before it is printed or written to a file."""

from __future__ import annotations

import datetime as dt
from typing import NamedTuple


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
