"""Rows that amend known ones. What a sheet does not say stays as it is."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from scheduler.formats.cells.words import did_you_mean, fold, listed, shown
from scheduler.formats.log import Log, Row
from scheduler.formats.tables.names import KEYS, Register, station_key, track_key
from scheduler.formats.tables.schema import Table
from scheduler.operations.lookup import match_name

# For the tables in which two rows may agree in everything.
_OWN_KEYS = {
    "depots": ("depot", "station"),
    "sections": ("from", "to"),
    "shifts": ("depot", "start"),
    "outages": ("unit", "start"),
    "absences": ("unit", "kind", "first_date"),
}
_SPELLINGS: Mapping[str, Callable[[str], str]] = {
    **KEYS,
    **dict.fromkeys(("station", "from", "to"), station_key),
    "location": lambda name: KEYS["depot"](station_key(name)),
    "track": track_key,
}
# By table, the columns that hold only while these others stay the same.
_RESTS_ON: Mapping[str, Mapping[str, Sequence[str]]] = {
    "timetable": {
        "km": ("from", "to"),
        "max_cars": ("cars",),
        "booked": ("types",),
        "stop_minutes": ("from", "to", "departure", "arrival", "km"),
    },
    "paths": {"km": ("from", "to")},
    "units": dict.fromkeys(("track", "position"), ("location",))
    | dict.fromkeys(("arrived", "came_from", "uncoupled"), ("location", "formation", "ready", "type")),
    "depots": dict.fromkeys(("link_km", "link_min"), ("station",)),
}
_COUNTERS = ("km", "hours", "days")


def naming_columns(table: Table) -> list[str]:
    """Those that say which row is meant. Empty for a table whose rows can only be added."""
    key = ("depot",) if table.name == "depots" else _OWN_KEYS.get(table.name, table.key)
    return [each.name for each in table.columns if each.required and each.name in key]


def completed(table: Table, rows: list[Row], known: Sequence[Row], lacking: Sequence[str], log: Log) -> list[Row]:
    """Each row once for every known row that it means. `lacking` are the columns without which none can be new."""
    if not (naming := naming_columns(table)):
        return rows
    index: dict[tuple[Any, ...], list[Row]] = {}
    for old in known:
        index.setdefault(_key(old, naming), []).append(old)
        if table.name == "sections":
            index.setdefault(_key(old, naming[::-1]), []).append(old)
    names, kind = Register((old[naming[0]] for old in known), fold), naming[0]
    result = []
    for row in rows:
        if lacking and kind == "unit" and row.get(kind):  # no row can be new, so 2641 is CRH380A-2641
            row[kind] = names.find(row[kind]) or match_name(row[kind], names.names) or row[kind]
        if olds := _meant(table, row, index.get(_key(row, naming), [])):
            result += [_amended(table, row, old) for old in olds]
            continue
        if lacking and not row.bad:
            columns = listed(lacking, 10)
            name = " ".join(str(row.get(column, "")) for column in naming)
            hint = did_you_mean(names.near(name)[:1] if len(naming) == 1 else [])
            en = f"{shown(name)} is not stored, and a new row also needs {columns}{hint}"
            log.fault(row, kind, en, f"已有数据中没有{shown(name)}，新增的行还须填写 {columns.zh}{hint.zh}")
        row.bad += tuple(lacking)
        result.append(row)
    return result


def _key(row: Row, columns: Sequence[str]) -> tuple[Any, ...]:
    values = ((column, row.get(column)) for column in columns)
    return tuple(_SPELLINGS.get(column, fold)(v) or v if isinstance(v, str) else v for column, v in values)


def _meant(table: Table, row: Row, olds: list[Row]) -> list[Row]:
    """Of several rows with its name, as a train has for several calendars, those that it does not rule out."""
    naming = naming_columns(table)
    olds = [old for old in olds if all(old[column] == row[column] for column in naming)] or olds
    stated = [column for column in _OWN_KEYS.get(table.name, table.key) if column not in naming and _says(row, column)]
    return [old for old in olds if _key(old, stated) == _key(row, stated)] or olds[:1]


def _says(row: Row, column: str) -> bool:
    return column in row or column in row.origin.headers or column in row.bad


def _amended(table: Table, row: Row, old: Row) -> Row:
    new = Row(row.origin, row.number, row)
    new.bad = row.bad
    for column in table.columns:
        name = column.name
        bases = [base for base in _RESTS_ON.get(table.name, {}).get(name, ()) if _says(row, base)]
        # A blank cell clears a column, but never makes a unit as good as just inspected.
        is_kept = not _says(row, name) or column.required or (name in _COUNTERS and column.kind == "number")
        is_dated = "date" in row and name in ("days", "first_date", "last_date")
        is_given = name in row or name in row.bad or f"{name}_left" in row
        if name in old and is_kept and not (is_given or is_dated) and _key(old, bases) == _key(row, bases):
            new[name] = old[name]
    new.update({column: old[column] for column in naming_columns(table)})
    return new
