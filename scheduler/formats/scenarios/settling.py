"""What can be settled and checked only when every table has been read."""

from __future__ import annotations

import datetime as dt
from typing import Any

from scheduler.formats.cells.words import listed
from scheduler.formats.log import Log, Row
from scheduler.formats.tables import checks, packages, references, yards
from scheduler.formats.tables.availability import respell_trains
from scheduler.formats.tables.counters import settle_counters
from scheduler.formats.tables.references import Rows
from scheduler.formats.tables.schema import TABLES, to_records
from scheduler.formats.timetables import trains as timetables
from scheduler.model import DAY, Scenario, Text, to_minute

_DAILY_CLOCKS = (("shifts", "start"), ("shifts", "end"), ("crews", "start"), ("crews", "end"), ("bookings", "start"))


def settle(tables: dict[str, list[Row]], stored: Rows, date: dt.date | None, log: Log) -> None:
    """`stored` are the tables that are already known, and `date` is the plan's."""
    references.respell(tables, stored, log)
    packages.respell(tables, stored)
    references.drop_spare_types(tables, stored, log)
    references.drop_foreign_homes(tables, stored, log)
    timetables.settle_cars(tables.get("types", []) + tables.get("depots", []) + tables.get("tracks", []), {}, log)
    yards.settle_yards(tables, stored, log)
    _settle_unit_clock(tables, "ready", date, log)
    _settle_unit_clock(tables, "arrived", date, log)
    for row, column in references.cells(tables, _DAILY_CLOCKS):
        clock = row[column]
        row[column] = (to_minute(clock.date(), clock) if isinstance(clock, dt.datetime) else clock) % DAY
    respell_trains(tables, stored, log)
    settle_counters(tables, stored, log)
    _note_missing_wear(tables, stored, log)
    for name, rows in tables.items():
        if name != "timetable":
            checks.check_rows(TABLES[name], rows, log)
    if "timetable" in tables:
        _settle_timetable(tables, stored, log)
    checks.check_across(tables, stored, log)
    references.check_places(tables, stored, log)
    references.note_twins(tables, stored, log)
    timetables.note_odd_times(tables.get("paths", []), log)
    _note_more_than_the_depot_has(tables, stored, log)
    trains = references.register("train", tables, stored)
    for row, column in references.cells(tables, (("pins", "train"),)):
        if trains.names and row[column] not in trains.names:
            cause = trains.unknown("train", row[column])
            (log.fault if "timetable" in tables else log.note)(row, column, cause, cause.zh)


def _settle_unit_clock(tables: Rows, column: str, date: dt.date | None, log: Log) -> None:
    for row in tables.get("units", ()):
        if isinstance(row.get(column), dt.datetime):
            moment = row.pop(column)
            if moment.year == 1900:
                row[column] = to_minute(timetables.CLOCK_ZERO, moment)
            elif not date:
                log.fault(row, column, "without the plan's date, give only the time", "未给出计划日期时，请只填时刻")
            elif moment.date() >= date:
                row[column] = to_minute(date, moment)


def _note_missing_wear(tables: Rows, stored: Rows, log: Log) -> None:
    """A counter that is left out starts at 0, which could let a worn unit run past its limit."""
    levels = tables.get("levels", stored.get("levels", []))
    counters = [("units", "km"), ("units", "hours")]
    counters += [("unit_levels", each) for each in ("km", "days") if any(f"max_{each}" in row for row in levels)]
    counters += [("unit_packages", each) for each in packages.limited_by(tables, stored)]
    for table, column in counters:
        rows = [row for row in tables.get(table, ()) if column not in row and not row.bad]
        units = listed(dict.fromkeys(row["unit"] for row in rows if "unit" in row))
        log.note_all(
            rows,
            column,
            f"not given, so read as 0, as if just inspected: {units}",
            f"未填写，按 0（刚检修完）读取：{units.zh}",
        )


def _note_more_than_the_depot_has(tables: Rows, stored: Rows, log: Log) -> None:
    depots = [row for source in (stored, tables) for row in source.get("depots", ()) if not row.bad]
    for table, column, figure, what in (
        ("shifts", "tracks", "inspection_tracks", Text("inspection tracks", "条检修线")),
        ("depot_limits", "capacity_units", "capacity_units", Text("places for units", "组存车能力")),
    ):
        most = {row["depot"]: row.get(figure) for row in depots}
        for row in (row for row in tables.get(table, ()) if not row.bad and column in row):
            if (limit := most.get(row["depot"])) is not None and row[column] > limit:
                en = f"{row[column]} is more than the {limit} {what} that {row['depot']} has"
                log.note(row, column, en, f"{row[column]} 超过了{row['depot']}的 {limit} {what.zh}")


def _settle_timetable(tables: dict[str, list[Row]], stored: Rows, log: Log) -> None:
    def sound(name: str) -> tuple[Any, ...]:
        rows = [*stored.get(name, ()), *tables.get(name, ())]
        return to_records(TABLES[name], (row for row in rows if not row.bad))

    network = Scenario(dt.date.min, (), sound("types"), sound("depots"), sections=sound("sections"))
    rows = timetables.without_empty_runs(tables["timetable"], set(network.depot_by_name), log)
    tables["timetable"] = rows
    timetables.settle_cars(rows, {kind.name: kind.cars for kind in network.types}, log)
    timetables.km_from_sections(rows, network, log)
    checks.check_rows(TABLES["timetable"], rows, log)
    timetables.note_odd_times(rows, log)
    timetables.note_odd_formations(rows, network.type_by_name, log)
