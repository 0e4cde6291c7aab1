"""What must hold between the tables of packages: their names, their crews, and the units that count them."""

from __future__ import annotations

import re

from scheduler.formats.cells.words import fold, shown
from scheduler.formats.log import Log, Row
from scheduler.formats.tables.names import Register
from scheduler.formats.tables.references import Rows, cells
from scheduler.model import DAY

_OF_UNITS = (("unit_packages", "package"), ("bookings", "package"))
_SHED = ("inspection", "检修", "检修线", "检修股道", "检查库", "检修库")


def _rows(table: str, tables: Rows, stored: Rows) -> list[Row]:
    return [row for source in (tables, stored) for row in source.get(table, ()) if not row.bad]


def _register(table: str, column: str, tables: Rows, stored: Rows) -> Register:
    return Register((row[column] for row in _rows(table, tables, stored) if column in row), fold)


def limited_by(tables: Rows, stored: Rows) -> list[str]:
    """The counters, of `km` and `days`, that every package limits, so that no row should leave them out."""
    rows = _rows("packages", tables, stored)
    return [each for each in ("km", "days") if rows and all(f"max_{each}" in row for row in rows)]


def respell(tables: Rows, stored: Rows) -> None:
    """Gives each package and each crew one spelling."""
    packages, crews = _register("packages", "package", tables, stored), _register("crews", "crew", tables, stored)
    for row, column in cells(tables, _OF_UNITS):
        row[column] = packages.find(row[column]) or row[column]
    for row in tables.get("packages", ()):
        if "crew" in row:
            row["crew"] = crews.find(row["crew"]) or row["crew"]
        if fold(row.get("needs", "")) in _SHED:
            row["needs"] = "inspection"
        if "covers" in row:
            lists = ([name] if packages.find(name) else re.split(r"[、,，;；+＋]", name) for name in row["covers"])
            parts = (part.strip() for parts in lists for part in parts)
            row["covers"] = tuple(packages.find(part) or part for part in parts if part)


def check_packages(tables: Rows, stored: Rows, log: Log) -> None:
    if any(row.bad for table in ("packages", "crews") for row in tables.get(table, ())):
        return  # the name may be in the row that could not be read
    packages = _rows("packages", tables, stored)
    by_type = {
        kind: Register((row.get("package", "") for row in packages if row.get("type") == kind), fold)
        for kind in {row.get("type") for row in packages}
    }
    for row in tables.get("packages", ()):
        for name in (name for name in row.get("covers", ()) if name not in by_type[row["type"]].names):
            cause = by_type[row["type"]].unknown("package", name)
            log.fault(row, "covers", cause, cause.zh)
        _check_crew(row, tables, stored, log)
    types = {row.get("unit"): row.get("type") for row in reversed(_rows("units", tables, stored))}
    for row, column in cells(tables, _OF_UNITS) if packages or "packages" in tables else ():
        known = by_type.get(kind := types.get(row.get("unit")), Register((), fold))
        if kind and row[column] not in known.names:
            cause = known.unknown("package", row[column])
            log.fault(row, column, f"for the type {kind}, {cause}", f"车型 {kind}：{cause.zh}")


def _check_crew(package: Row, tables: Rows, stored: Rows, log: Log) -> None:
    """A package that no shift can hold would keep each unit off the line for good."""
    crews = _rows("crews", tables, stored)
    if "crew" not in package or not crews:  # the crews may come in a later file
        return
    own = [row for row in crews if row["crew"] == package["crew"]]
    longest = max(((row["end"] - row["start"]) % DAY or DAY for row in own), default=0)
    if not own:
        cause = _register("crews", "crew", tables, stored).unknown("crew", package["crew"])
        log.fault(package, "crew", cause, cause.zh)
    elif package["minutes"] > longest:
        crew = shown(package["crew"])
        log.fault(
            package,
            "minutes",
            f"a package lies within one shift, and the longest of {crew} has {longest} min",
            f"作业包须在一个班次内完成，而{crew}最长的班次为 {longest} 分钟",
        )
