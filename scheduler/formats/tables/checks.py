"""What must hold of a scenario's tables, each alone and against the others."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Callable
from typing import Any

from scheduler.formats.cells.choices import ABSENCE_KINDS, POSITIONS, TRAIN_KINDS
from scheduler.formats.cells.weekdays import WEEK
from scheduler.formats.cells.words import shown
from scheduler.formats.log import Log, Origin, Row, in_order
from scheduler.formats.options import LIMITS
from scheduler.formats.tables import clashes, packages, references, yards
from scheduler.formats.tables.availability import check_availability
from scheduler.formats.tables.names import Register, station_key
from scheduler.formats.tables.references import Rows
from scheduler.formats.tables.schema import DEPOT_FIGURES, TABLES, Column, Table, to_rows
from scheduler.formats.tables.settings import check_settings
from scheduler.model import DAY, Problem, Scenario, Text, clock_text

# What a reader would have refused, for a scenario that came from none.
_CLEAN: dict[str, Callable[[Any], object]] = {
    "weekdays": lambda days: set(days) <= set(WEEK),
    "train_kind": TRAIN_KINDS.__contains__,
    "absence_kind": ABSENCE_KINDS.__contains__,
    "position": POSITIONS.__contains__,
    "window": re.compile(r"none|\d\d:[0-5]\d-\d\d:[0-5]\d").fullmatch,
}


def check_scenario(scenario: Scenario) -> tuple[Problem, ...]:
    """Why the scenario cannot be planned. Rows are numbered as `write_scenario` writes them."""
    log = Log()
    check_settings(scenario, log)
    tables = rows_of(scenario)
    for name, rows in tables.items():
        check_rows(TABLES[name], rows, log)
    check_across(tables, {}, log)
    return in_order(log.problems)


def rows_of(scenario: Scenario) -> dict[str, list[Row]]:
    tables = {}
    for name, table in TABLES.items():
        origin = Origin(f"{name}.csv", {})
        rows = to_rows(table, getattr(scenario, table.attribute))
        tables[name] = [Row(origin, number, row) for number, row in enumerate(rows, 2)]
    return tables


def check_rows(table: Table, rows: list[Row], log: Log) -> None:
    given = set().union(*rows)
    for column in table.columns:
        if column.required or column.name in given:
            _check_column(column, rows, log)
    first: dict[tuple[object, ...], Row] = {}
    for row in rows if table.key else ():
        if table.key[0] in row and not (row.bad and set(row.bad) & set(table.key)):
            key = tuple(map(row.get, table.key))
            if (other := first.setdefault(key, row)) is not row:
                what = shown(" ".join(str(part) for part in key if part and not isinstance(part, tuple)))
                file = "" if other.origin.file == row.origin.file else f"{other.origin.file} "
                log.fault(
                    row,
                    table.key[0],
                    f"duplicate: {what} is already in {file}row {other.number}",
                    f"{what}与{file}第 {other.number} 行重复",
                )
    for row in rows:
        _check_row(row, log)
    if "first_date" in table.key and not given.isdisjoint(table.key[2:]):
        clashes.check_calendars(rows, table.key[0], log)
    for row in rows if table.name == "path_answers" else ():
        if not row.bad and bool(row.get("from")) != bool(row.get("to")):
            blank = "to" if row.get("from") else "from"
            log.fault(row, blank, "give both ends of the run, or neither", "起点和终点须同时填写，或同时留空")
    if table.name == "shifts":
        clashes.check_shifts(rows, log)


def _check_column(column: Column, rows: list[Row], log: Log) -> None:
    name, least, most = column.name, column.least * column.scale, column.most * column.scale
    for row in rows:
        value = row.get(name)
        if value is None:
            if column.required and name not in row.bad:
                if name in row.origin.headers or not row.origin.headers:
                    log.fault(row, name, "must not be empty", "不能为空")
                else:
                    row.bad += (name,)
                    log.fault_file(row.origin.file, "this required column is missing", "缺少这一必需的列", column=name)
        elif isinstance(value, int) and column.kind != "flag":
            if not least <= value <= most:
                show = clock_text if column.kind == "clock" else lambda number: f"{number / column.scale:.12g}"
                cause = f"{show(value)} is {'negative' if value < 0 else 'out of range'}"
                span = show(least), show(most)
                log.fault(
                    row,
                    name,
                    f"{cause}: it must be from {span[0]} to {span[1]}",
                    f"{show(value)} 超出范围：应在 {span[0]} 至 {span[1]} 之间",
                )
        elif column.kind in _CLEAN and not _CLEAN[column.kind](value):
            log.fault(row, name, f"{shown(str(value))} is not allowed here", f"此处不能填{shown(str(value))}")
        elif column.kind.startswith("name"):
            longest = len(value) if isinstance(value, str) else max(map(len, value), default=0)
            if longest > LIMITS.name_length:
                log.fault(
                    row,
                    name,
                    f"a name may have at most {LIMITS.name_length} characters",
                    f"名称不能超过 {LIMITS.name_length} 个字符",
                )


def _check_row(row: Row, log: Log) -> None:
    if row.bad:
        return
    if "max_cars" in row and row["max_cars"] < row["cars"]:
        log.fault(
            row, "max_cars", f"less than the {row['cars']} cars that the train needs", f"小于所需的 {row['cars']} 辆"
        )
    if isinstance(row.get("arrival"), int) and row["arrival"] + DAY < row["departure"]:
        log.fault(row, "arrival", "the arrival is before the departure", "到点早于开点")
    if isinstance(row.get("end"), dt.datetime) and row["end"] < row.get("start", row["end"]):
        log.fault(row, "end", "the end is before the start", "结束时间早于开始时间")
    if row.get("last_date", dt.date.max) < row.get("first_date", dt.date.min):
        log.fault(row, "last_date", "the last date is before the first", "截止日期早于起始日期")
    if "booked" in row and row.get("types") and row["booked"] not in row["types"]:
        booked = shown(row["booked"])
        log.fault(row, "booked", f"{booked} is not one of the train's types", f"{booked}不在该车次的可用车型之中")
    if "path" in row and row["from"] == row["to"]:
        log.fault(row, "to", "a path must end at another place than it starts", "空送的起点和终点不能相同")
    if row.get("kind") == "standby" and row["from"] != row["to"]:
        log.fault(row, "to", "a standby stays in one place: give the same at both ends", "热备的始发和终到地点须相同")
    if row.get("kind") == "standby" and row["km"]:
        log.fault(
            row,
            "km",
            "a standby runs 0 km: the km that it must have left go under km_in_hand",
            "热备的里程应为 0：须预留的里程请填入“热备预留里程”列",
        )


def check_across(tables: Rows, stored: Rows, log: Log) -> None:
    """Faults of `tables`. A name is not faulted where the table that would hold it is not there at all."""
    for kind, uses in references.REFERENCES.items():
        known = references.register(kind, tables, stored)
        if not known.names and references.DEFINED_IN[kind] not in tables:
            continue
        if any(kind in row.bad and kind not in row for row in tables.get(references.DEFINED_IN[kind], ())):
            continue  # the name may be in the cell that could not be read
        for row, column in references.cells(tables, uses):
            given = (row[column],) if isinstance(row[column], str) else row[column]
            unknown = [name for name in given if name not in known.names]
            for name in unknown if column != "types" or len(unknown) == len(given) else ():
                cause = known.unknown(kind, name)
                log.fault(row, column, cause, cause.zh)
    depots = set(references.register("depot", tables, stored).names)
    _check_stations(tables, depots, log)
    _check_depots(tables.get("depots", []), log)
    _check_formations(tables, stored, depots, log)
    _check_closures(tables, stored, log)
    check_availability(tables, stored, log)
    packages.check_packages(tables, stored, log)
    yards.check_yards(tables, stored, log)


def _check_stations(tables: Rows, depots: set[str], log: Log) -> None:
    for row, column in references.cells(tables, references.ENDS + references.NETWORK[1:2]):
        if row[column] in depots and row.get("kind") != "standby" and "kind" not in row.bad:
            name = shown(row[column])
            log.fault(
                row,
                column,
                f"{name} is a depot; a station is needed here, with a name of its own",
                f"{name}是动车所；此处应为车站，且车站不能与动车所同名",
            )


def _check_depots(rows: list[Row], log: Log) -> None:
    for column in DEPOT_FIGURES:
        first: dict[str | None, Row] = {}
        for row in rows:
            if column in row and (other := first.setdefault(row.get("depot"), row))[column] != row[column]:
                given = "|".join(other[column]) or "none" if column == "inspects" else other[column]
                log.fault(
                    row,
                    column,
                    f"row {other.number} gives {given} for the same depot: give the whole depot's",
                    f"第 {other.number} 行同一动车所的此项为 {given}：请填写全所的数值，各行须一致",
                )


def _check_formations(tables: Rows, stored: Rows, depots: set[str], log: Log) -> None:
    types = [row for source in (stored, tables) for row in source.get("types", ()) if not row.bad]
    most = {row["type"]: row.get("max_coupled", 1) for row in types}
    standing: dict[str, list[Row]] = {}
    for row in tables.get("units", ()):
        if depots and not row.bad and row["location"] not in depots:
            standing.setdefault(row.get("formation", row["unit"]), []).append(row)
    for label, (first, *others) in standing.items():
        for size, row in enumerate(others, 2):
            if why := _why_not_coupled(first, row, size, most.get(row["type"], size)):
                log.fault(row, "formation", f"formation {shown(label)} {why}", f"重联组{shown(label)}{why.zh}")


def _why_not_coupled(first: Row, row: Row, size: int, limit: int) -> Text | None:
    place, kind = first["location"], first["type"]
    if row["location"] != place:
        return Text(f"stands at {place} in row {first.number}", f"在第 {first.number} 行位于{place}")
    if row["type"] != kind:
        return Text(f"mixes the types {kind} and {row['type']}", f"混有 {kind} 和 {row['type']} 两种车型")
    if size > limit:
        return Text(f"has more units than the {limit} that {kind} can couple", f"超过了 {kind} 的最大重联数 {limit}")
    return None


def _check_closures(tables: Rows, stored: Rows, log: Log) -> None:
    if not tables.get("closures"):
        return
    neighbours: dict[str, list[str]] = {}
    for source in (tables, stored):
        for table, one, other in (("sections", "from", "to"), ("depots", "depot", "station")):
            for row in source.get(table, ()):
                if one in row and other in row:
                    neighbours.setdefault(row[one], []).append(row[other])
                    neighbours.setdefault(row[other], []).append(row[one])
    places = Register(
        [*neighbours, *references.values(references.NETWORK + references.ENDS, tables, stored)], station_key
    )
    for row in tables["closures"] if neighbours else ():
        unknown = [column for column in ("from", "to") if column in row and row[column] not in places.names]
        for column in unknown:
            cause = places.unknown("place", row[column])
            log.fault(row, column, cause, cause.zh)
        if not row.bad and row["to"] not in neighbours.get(row["from"], ()):
            one, other = shown(row["from"]), shown(row["to"])
            log.fault(
                row,
                "to",
                f"no section or link line joins {one} and {other}: close each section between them in a row of its own",
                f"{one}与{other}之间没有直接相连的区间或走行线：请逐个区间填写",
            )
