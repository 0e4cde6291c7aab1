"""Fleet lists count in several ways: what is used, what is left, or the lifetime km. All become what is used."""

from __future__ import annotations

import re
from typing import Any

from scheduler.formats.cells.words import fold
from scheduler.formats.log import Log, Row
from scheduler.formats.tables.references import Rows
from scheduler.model import DAY, UnitType, most_believable_km

_SCALES = {"km": 1, "hours": 60, "days": DAY}
_DEFAULTS = {"max_km": UnitType.max_km, "max_hours": UnitType.max_hours}
_LIFETIME = "累计|总|total|odomet|life"


def settle_counters(tables: Rows, stored: Rows, log: Log) -> None:
    def by(table: str, *key: str) -> dict[Any, Row]:
        rows = (*stored.get(table, ()), *tables.get(table, ()))
        return {tuple(map(row.get, key)): row for row in rows}

    types, units = by("types", "type"), by("units", "unit")
    for row in tables.get("units", ()):
        kind = types.get((row.get("type"),))
        _from_what_is_left(row, None if kind is None else _DEFAULTS | kind, log)
    for table, limits, key in (("unit_levels", "levels", "level"), ("unit_packages", "packages", "package")):
        known = by(limits, "type", key)
        for row in tables.get(table, ()):
            unit_type = units[row["unit"],].get("type") if (row.get("unit"),) in units else None
            _from_what_is_left(row, known.get((unit_type, row.get(key))), log)
            _refuse_a_lifetime(row, known.get((unit_type, row.get(key))), log)
    limits_km = {name: row.get("max_km", UnitType.max_km) for (name,), row in types.items()}
    _tell_lifetime_from_wear(tables.get("units", []), limits_km, log)


def _refuse_a_lifetime(row: Row, limits: dict[str, Any] | None, log: Log) -> None:
    km, limit = row.get("km", 0), (limits or {}).get("max_km")
    if limit and km > most_believable_km(limit):
        log.fault(
            row,
            "km",
            f"{km:,} km since it was last done cannot be, with a limit of {limit:,}: is this the lifetime total?",
            f"上次完成后不可能已走行 {km:,} 公里（上限 {limit:,}）：这是否为累计走行公里？",
        )


def _from_what_is_left(row: Row, limits: dict[str, Any] | None, log: Log) -> None:
    """A unit that is overdue has less than nothing left."""
    for used, scale in _SCALES.items():
        column = f"{used}_left"
        if column not in row:
            continue
        limit, left = (limits or {}).get(f"max_{used}"), row[column] / scale
        if limit is None:
            if used not in row and not row.bad:
                en = f"what is left means nothing without the limit: give max_{used} for it"
                log.fault(row, column, en, f"没有上限就无法按剩余量读取：请给出相应的 max_{used}")
        elif left > limit:
            log.fault(
                row,
                column,
                f"{left:,.12g} left is more than the limit of {limit:,}",
                f"剩余 {left:,.12g}，超过了上限 {limit:,}",
            )
        elif abs(row.setdefault(used, limit * scale - row[column]) / scale + left - limit) > 1:
            spent = row[used] / scale
            row[used] = max(row[used], limit * scale - row[column])
            log.note(
                row,
                column,
                f"{spent:,.12g} used and {left:,.12g} left do not add up to the limit of {limit:,}: the worse was read",
                f"已用 {spent:,.12g} 与剩余 {left:,.12g} 之和不等于上限 {limit:,}：已按较严者读取",
            )


def _tell_lifetime_from_wear(rows: list[Row], limits: dict[str, int], log: Log) -> None:
    """累计走行公里 may count from the last inspection or from new. The figures tell which."""

    def is_believable(row: Row, column: str) -> bool:
        return bool(row[column] <= most_believable_km(limits.get(row.get("type", ""), UnitType.max_km)))

    totals = [
        row
        for row in rows
        if "lifetime_km" in row and "life" not in fold(row.origin.headers.get("lifetime_km", "life"))
    ]
    alone = not any({"km", "km_left"} & row.origin.headers.keys() for row in totals)
    if totals and alone and all(is_believable(row, "lifetime_km") for row in totals):
        log.note_all(totals, "lifetime_km", "read as the km since inspection", "按一级修后已走行公里读取")
        for row in totals:
            row["km"] = row.pop("lifetime_km")
    unlikely = [row for row in rows if "km" in row and row.get("type") in limits and not is_believable(row, "km")]
    if unlikely and re.search(_LIFETIME, fold(unlikely[0].origin.headers.get("km", ""))):
        totals = [row for row in rows if "km" in row and row.origin == unlikely[0].origin]
        log.note_all(totals, "km", "read as the lifetime km", "按累计走行公里读取")
        for row in totals:
            row["lifetime_km"] = row.pop("km")
    for row in (row for row in unlikely if "km" in row):
        km, limit = row["km"], limits[row["type"]]
        log.fault(
            row,
            "km",
            f"{km:,} km since inspection cannot be, with a limit of {limit:,}: a lifetime total goes under lifetime_km",
            f"一级修后不可能已走行 {km:,} 公里（上限 {limit:,}）：累计数请填入“累计走行公里”列",
        )
    for row in [row for row in rows if "lifetime_km" in row and "location" not in row.origin.headers and row.bad][:1]:
        log.fault_file(
            row.origin.file,
            "this looks like a list of odometer readings: enter it under Fleet, Readings",
            "这像是走行公里读数：请在“动车组 → 公里读数”中录入",
        )
