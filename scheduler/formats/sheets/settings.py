"""Settings kept as a sheet of names and values."""

from __future__ import annotations

import re
from typing import Any

from scheduler.formats.cells import times
from scheduler.formats.cells.words import Struck, fold
from scheduler.formats.files.grids import Grid
from scheduler.formats.log import Log
from scheduler.formats.tables.settings import SETTINGS, Entry, read_entries
from scheduler.model import Scenario


def _key(cell: str) -> str:
    """The setting that a sheet's cell names, in either language."""
    words = {fold(cell), fold(cell.rpartition(".")[2]), *map(fold, re.split("[(（]", cell))}
    return next((key for key, setting in SETTINGS.items() if words & {fold(key), setting.heading}), "")


def is_settings(grid: Grid) -> bool:
    filled = [cells for row in grid.rows[:60] if (cells := list(filter(None, row)))]
    keys = {_key(cells[0]) for cells in filled if len(cells) > 1} - {""}
    return len(keys) > 1 and 2 * len(keys) >= len(filled)


def read_settings_sheet(grid: Grid, calendar: times.Calendar, log: Log, kept: Scenario | None = None) -> dict[str, Any]:
    standing = ([cell for cell in row if cell and not isinstance(cell, Struck)] for row in grid.rows)
    rows = [(number, cells) for number, cells in enumerate(standing, 1) if cells]
    if len(rows) == 2 and len(rows[0][1]) == len(rows[1][1]) > 1 and all(map(_key, rows[0][1])):  # names across
        rows = [(rows[1][0], list(pair)) for pair in zip(rows[0][1], rows[1][1], strict=True)]
    entries: list[Entry] = []
    begun = False
    for number, cells in rows:
        key, *rest = cells[1:] if fold(cells[0]) in ("rules", "costs", "yard") and len(cells) > 2 else cells
        begun = begun or bool(_key(key))
        if begun and rest:
            entries.append((None, _key(key) or key, rest[0], number))
    return read_entries(entries, grid.name, calendar, log, kept)
