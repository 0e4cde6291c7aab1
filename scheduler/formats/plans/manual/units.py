"""Finding a manual plan's units. If their column were dropped, a plan with other units would be called valid."""

from __future__ import annotations

import re

from scheduler.formats.cells.words import fold, is_blank, listed, shown
from scheduler.formats.files.grids import Grid
from scheduler.formats.log import Log
from scheduler.formats.plans.manual.names import BETWEEN_UNITS, Fleet, split_list
from scheduler.formats.sheets.guesses import GUESSED
from scheduler.formats.sheets.layout import Header
from scheduler.formats.tables.names import Register, type_key
from scheduler.model import Problem, Scenario, Text

_OF_UNITS = r"alloc|assign|stock|unit|set|vehicle|emu|consist|车组|车底|车号|担当|[前后主辅]车"
_OF_OTHERS = r"type|class|count|km|driver|crew|[型数局段所]|里程|司机|乘务"
_COUPLED = r"\d$|front|rear|lead|trail|first|second|[前后主辅]车|重联|coupled"


def with_units(grid: Grid, header: Header, scenario: Scenario, declined: set[str], log: Log) -> tuple[Grid, Header]:
    """The sheet with a column that holds each row's units, whatever its header is and in however many they stand."""
    body = [row + [""] * (len(header.texts) - len(row)) for row in grid.rows[header.row :]]
    named = [at for at, (column, _) in header.matches.items() if column == "unit"]
    found = [
        at
        for at, text in enumerate(header.texts)
        if at not in header.matches
        and fold(text) not in declined
        and _holds_units(text, [row[at] for row in body], scenario)
    ]
    coupled = [at for at in found if re.search(_COUPLED, fold(header.texts[at]))]
    if named and "kind" in header.columns:
        return grid, header  # a roster has rows of their own for the units that are coupled
    chosen = named[:1] or _choose(grid, header, [at for at in found if at not in coupled], log)
    if not chosen + coupled:
        return grid, header
    first, *others = chosen + coupled
    for row in body if others else ():
        row[first] = "+".join(row[at] for at in (first, *others) if not is_blank(row[at]))
    matches = {first: ("unit", GUESSED)} | header.matches
    return grid._replace(rows=grid.rows[: header.row] + body), header._replace(matches=matches)


def _holds_units(text: str, cells: list[str], scenario: Scenario) -> bool:
    fleet, types = Fleet(scenario), Register(scenario.type_by_name, type_key)
    cells = [cell for cell in dict.fromkeys(cells[:500]) if not is_blank(cell)]
    known = [cell for cell in cells if any(name for _, name in split_list(cell, BETWEEN_UNITS, fleet.find))]
    word = fold(text)
    if re.search(_OF_UNITS, word) and not re.search(_OF_OTHERS, word):
        return bool(known) or any(re.search(r"\d", cell) and len(cell) > 2 and not types.find(cell) for cell in cells)
    if all(map(str.isdigit, known)):  # km or a serial number may happen to be some unit's
        named = sum(len(cell) > 2 for cell in known)
        return named > 0 and 2 * named >= len(cells) + bool(re.search(_OF_OTHERS, word))
    return True


def _choose(grid: Grid, header: Header, found: list[int], log: Log) -> list[int]:
    if len(found) < 2:
        return found
    columns = {header.texts[at] or str(at + 1): at for at in found}
    names = listed(map(shown, columns))
    doubt = Text(f"several columns name units: {names}", f"有多列填写了车组：{names.zh}")
    choices = {text: Text(f"read {shown(text)}", f"读取{shown(text)}") for text in columns}
    answer = log.ask("unit_column", Problem(doubt, grid.name, header.row), choices)
    return [columns.get(answer, found[0])]
