"""Rows and cells that are struck through, which is how a sheet takes something back and keeps it in sight."""

from __future__ import annotations

from collections.abc import Mapping

from scheduler.formats.cells.words import Struck, listed
from scheduler.formats.files.grids import Grid
from scheduler.formats.log import Log
from scheduler.formats.sheets.layout import Line
from scheduler.model import Problem, Text

_LEADS = ("duty", "unit", "train", "path", "package")
_CHOICES = {"drop": Text("leave that out", "不予读取"), "keep": Text("read it all the same", "照常读取")}


def without_struck(
    grid: Grid, position: Mapping[str, int], names: list[int], lines: list[Line], log: Log
) -> list[Line]:
    """A row goes with its name, and with it the rows below that give none. Any other such cell is blank."""
    struck = [(number, row) for number, row in lines if Struck in map(type, row)]
    if not struck:
        return lines
    leads = [position[column] for column in _LEADS if column in position]
    leads = leads or ([position["track"]] if "track" in position else sorted(names)[:1])
    texts = listed(
        dict.fromkeys(next(c for c in (*(row[at] for at in leads), *row) if isinstance(c, Struck)) for _, row in struck)
    )
    doubt = Text(f"some rows or cells are struck through: {texts}", f"部分行或单元格带有删除线：{texts.zh}")
    if log.ask("struck", Problem(doubt, grid.name, grid.number(struck[0][0])), _CHOICES, "drop") != "drop":
        return lines
    stop = position.get("station") if "train" in position else None
    kept, is_void = [], False
    for number, row in lines:
        if any(row[at] for at in leads):
            is_void = any(isinstance(row[at], Struck) for at in leads)
        if not is_void and not (stop is not None and isinstance(row[stop], Struck)):
            kept.append((number, ["" if isinstance(cell, Struck) else cell for cell in row]))
    return kept
