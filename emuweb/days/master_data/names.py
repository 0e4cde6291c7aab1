"""The planner's records under a new name."""

from __future__ import annotations

import dataclasses
import datetime as dt
import operator
from dataclasses import replace
from typing import Any, TypeVar

import scheduler
from emuweb.tables.signals import Rename
from scheduler import DAY, Activity, Scenario, runs_on

T = TypeVar("T")

# By kind, the fields that hold such names, and the records whose own `name` is one.
FIELDS = {
    "place": {"origin", "destination", "location", "station", "depot", "depots", "home", "came_from"},
    "unit": {"unit", "units", "partners"},
    "type": {"type", "types", "booked", "inspects"},
    "train": {"train", "trains", "next_train"},
    "path": {"path"},
    "track": {"track", "tracks"},
    "line": {"line"},
    "package": {"package", "covers"},
}
RECORDS: dict[str, tuple[type, ...]] = {
    "place": (scheduler.Depot, scheduler.Station),
    "unit": (scheduler.Unit,),
    "type": (scheduler.UnitType,),
    "train": (scheduler.Train,),
    "path": (scheduler.EmptyPath,),
    "track": (scheduler.Track,),
    "line": (scheduler.LinkLine,),
    "package": (),
}


def renamed(record: T, rename: Rename, date: dt.date, day_break: int = 0) -> T:
    """Any record, with all that it holds. What has no date of its own is of `date`, from which its times count.

    The two names change places, so that an old draft which knew both still tells them apart.
    """
    names = {rename.old: rename.new, rename.new: rename.old}

    def walk(value: Any, is_name: bool = False) -> Any:
        if isinstance(value, tuple):
            items = tuple(walk(item, is_name) for item in value)
            return value if all(map(operator.is_, items, value)) else items
        if isinstance(value, str):
            return names.get(value, value) if is_name else value
        if not dataclasses.is_dataclass(value) or isinstance(value, type):
            return value
        if isinstance(value, scheduler.Stop) and value.station != rename.old:  # a stop may well have the new name
            return value
        if rename.type and _is_of_another_type(value, rename):
            return value
        holders = FIELDS[rename.kind] | ({"name"} if isinstance(value, RECORDS[rename.kind]) else set())
        holders = holders if rename.on(_date_of(value, date, day_break)) and _is_within(value, rename.depot) else set()
        old = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        new = {name: after for name, before in old.items() if (after := walk(before, name in holders)) is not before}
        return replace(value, **new) if new else value

    result: T = walk(_day_by_day(record, rename) if isinstance(record, Scenario) else record)
    return result


def _is_within(record: Any, depot: str) -> bool:
    return not depot or depot in (getattr(record, "depot", ""), getattr(record, "location", ""))


def _is_of_another_type(record: Any, rename: Rename) -> bool:
    if isinstance(record, scheduler.Package):
        return record.type != rename.type
    return hasattr(record, "unit") and record.unit not in rename.units


def _date_of(record: Any, date: dt.date, day_break: int) -> dt.date:
    if isinstance(record, Activity) and record.path:
        return date + dt.timedelta((record.start - day_break) // DAY)
    return getattr(record, "date", None) or date


def _day_by_day(scenario: Scenario, rename: Rename) -> Scenario:
    """A train or path that is renamed on only some of the scenario's days gets a row for each day."""
    dates = [scenario.date + dt.timedelta(day) for day in range(scenario.days)]
    if len({rename.on(date) for date in dates}) == 1:
        return scenario
    names = rename.old, rename.new

    def dated(rows: tuple[Any, ...]) -> tuple[Any, ...]:
        own = {(row.name, row.date) for row in rows}
        daily = [row for row in rows if row.name in names and row.date is None]
        each = [(row, date) for row in daily for date in dates if runs_on(row, date) and (row.name, date) not in own]
        days = [replace(row, date=date, days=(), first_date=None, last_date=None) for row, date in each]
        return (*(row for row in rows if row not in daily), *days)

    if rename.kind == "path":
        return replace(scenario, paths=dated(scenario.paths))
    pins = [pin for pin in scenario.pins if pin.train not in names]
    pins += [
        scheduler.Pin(key[0], unit, key[1])
        for key, units in scenario.pinned.items()
        if key[0] in names
        for unit in sorted(units)
    ]
    return replace(scenario, trains=dated(scenario.trains), pins=tuple(pins))


def knows_new_name(scenario: Scenario, rename: Rename) -> bool:
    names = {
        "place": {*scenario.station_by_name, *scenario.depot_by_name},
        "unit": set(scenario.unit_by_name),
        "type": set(scenario.type_by_name),
        "train": {train for train, date in scenario.trips if rename.on(date)},
        "path": {run.path for run in scenario.path_runs.values() if rename.on(run.date)},
        "track": {track.name for track in scenario.tracks if track.depot == rename.depot},
        "line": {line.name for line in scenario.link_lines if line.depot == rename.depot},
        "package": {row.package for row in scenario.packages if row.type == rename.type},
    }
    return rename.new in names[rename.kind]
