"""What a closed day hands on stops being true when a person says that a unit is somewhere or something else."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable

from emuweb.tables.rows import Values

NO_LAST_MOVE = {"arrived": None, "came_from": "", "uncoupled": False}


def is_moved(before: Values, after: Values) -> bool:
    return any(before[name] != after[name] for name in ("location", "formation", "ready", "type"))


def with_true_partners(units: list[Values]) -> list[Values]:
    """Only units of one type, all of them still in the fleet, can run coupled again."""
    types = {unit["name"]: unit["type"] for unit in units}
    return [unit | {"partners": [n for n in unit["partners"] if types.get(n) == unit["type"]]} for unit in units]


def cut_short(inspections: Iterable[Values], moved: Iterable[Values], day_break: dt.datetime) -> list[Values]:
    """A unit that is now elsewhere, or ready sooner, gives up its track. Its inspection still counts in the shift."""
    units, kept = {unit["name"]: unit for unit in moved}, []
    for row in inspections:
        if not (unit := units.get(row["unit"])):
            kept.append(row)
            continue
        free = max(unit["ready"] or day_break, day_break) if unit["location"] == row["depot"] else day_break
        if row["start"] < free:
            kept.append(row | {"end": min(row["end"], free)})
    return kept
