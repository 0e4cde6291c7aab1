"""What must hold of restrictions and absences."""

from __future__ import annotations

import datetime as dt
from itertools import combinations

from scheduler.formats.cells.words import shown
from scheduler.formats.log import Log, Row
from scheduler.formats.tables import references
from scheduler.formats.tables.names import Register, TrainNumbers, station_key
from scheduler.formats.tables.references import Rows


def check_availability(tables: Rows, stored: Rows, log: Log) -> None:
    if restrictions := [row for row in tables.get("restrictions", ()) if not row.bad]:
        places = Register(references.values(references.NETWORK + references.ENDS, tables, stored), station_key)
        for row in restrictions:
            _check_restriction(row, places, log)
    by_unit: dict[str, list[Row]] = {}
    for row in (row for row in tables.get("absences", ()) if not row.bad):
        by_unit.setdefault(row["unit"], []).append(row)
        if "level" in row and row["kind"] != "works":
            log.fault(row, "level", "only a stay at the works has a level", "只有送厂检修才填修程")
    for one, other in (pair for rows in by_unit.values() for pair in combinations(rows, 2)):
        last = min(row.get("last_date", dt.date.max) for row in (one, other))
        alike = (one["kind"] == "borrowed") == (other["kind"] == "borrowed")  # a borrowed unit may go to the works
        if alike and max(one["first_date"], other["first_date"]) <= last:
            log.fault(
                other, "first_date", f"these days overlap those of row {one.number}", f"与第 {one.number} 行的日期重叠"
            )


def _check_restriction(row: Row, places: Register, log: Log) -> None:
    ends = [column for column in ("from", "to") if column in row]
    if not (ends or row.get("trains") or row.get("no_coupling")):
        en = "the row restricts nothing: give a line (from and to), trains, or no_coupling"
        log.fault(row, "unit", en, "此行没有任何限制：请填写禁行区段（起点站和终点站）、禁止担当车次或禁止重联")
    elif len(ends) == 1 or (ends and row["from"] == row["to"]):
        log.fault(row, ends[0], "a line needs two different stations as its ends", "禁行区段须填写两个不同的车站")
    for column in ends if places.names else ():
        if row[column] not in places.names:
            cause = places.unknown("station", row[column])
            log.fault(row, column, cause, cause.zh)


def respell_trains(tables: Rows, stored: Rows, log: Log) -> None:
    """A barred train may be one of another day's timetable, so an unknown number is no fault."""
    rows = [row for row in tables.get("restrictions", ()) if "trains" in row]
    known = TrainNumbers(references.values((("timetable", "train"),), tables, stored) if rows else ())
    for row in rows:
        row["trains"] = known.among(row["trains"])
        for name in (name for name in row["trains"] if known.names and name not in known.names):
            en = f"{shown(name)} is not in the timetable, so it restricts nothing yet"
            log.note(row, "trains", en, f"时刻表中没有{shown(name)}，该项限制暂不起作用")
