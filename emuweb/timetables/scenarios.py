"""Stored rows to a `Scenario`, and back."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from dataclasses import replace
from typing import Any

import scheduler
from emuweb.fleet.models import DepotLimit, Level, Outage, Target, Unit, UnitLevel, UnitType
from emuweb.fleet.records import unit_records, unit_row
from emuweb.network.models import Closure, Depot, Link, Section, Settings, Station
from emuweb.tables import rows
from emuweb.tables.models import Row
from emuweb.tables.rows import Values
from emuweb.tables.services import consistently
from emuweb.timetables.models import Pin
from emuweb.timetables.versions import timetables_in_force, trains_of
from scheduler import DAY, InputError, Problem, Scenario, Text

Tables = dict[type[Row], list[Values]]

# Each model's table in a scenario. A model comes after those that it refers to.
TABLE_NAMES: dict[type[Row], str] = {
    Settings: "settings",
    Station: "stations",
    Depot: "depots",
    Link: "depots",
    Section: "sections",
    Closure: "closures",
    UnitType: "types",
    Level: "levels",
    DepotLimit: "depot_limits",
    Target: "targets",
    Unit: "units",
    UnitLevel: "unit_levels",
    Outage: "outages",
    Pin: "pins",
}
_PLAIN = [model for model in TABLE_NAMES if model not in (Settings, Depot, Link, Unit)]


def stored_tables() -> Tables:
    tables = {model: list(rows.read(model).values()) for model in TABLE_NAMES}
    return tables | {Settings: tables[Settings] or [Settings().values()]}


def tables_of(scenario: Scenario) -> Tables:
    tables = {model: list(map(rows.values_of, getattr(scenario, TABLE_NAMES[model]))) for model in _PLAIN}
    settings = vars(scenario.rules) | vars(scenario.costs)
    tables[Settings] = [{name: settings[name] for name in Settings.COLUMNS}]
    tables[Depot] = [{name: getattr(depot, name) for name in Depot.COLUMNS} for depot in scenario.depots]
    tables[Link] = [vars(link) | {"depot": depot.name} for depot in scenario.depots for link in depot.links]
    tables[Unit] = [unit_row(unit, scenario.date) for unit in scenario.units]
    return tables


def scenario_of(tables: Tables, date: dt.date, trains: tuple[scheduler.Train, ...] = (), days: int = 1) -> Scenario:
    """Everything in the tables, reserve units included."""
    links = defaultdict(list)
    for link in tables[Link]:
        links[link["depot"]].append(link)
    depots = [depot | {"links": rows.records(scheduler.Link, links[depot["name"]])} for depot in tables[Depot]]
    plain: dict[str, Any] = {
        TABLE_NAMES[model]: rows.records(getattr(scheduler, model.__name__), tables[model]) for model in _PLAIN
    }
    return Scenario(
        date=date,
        days=days,
        trains=trains,
        depots=rows.records(scheduler.Depot, depots),
        units=unit_records(tables[Unit], date),
        rules=rows.records(scheduler.Rules, tables[Settings])[0],
        costs=rows.records(scheduler.Costs, tables[Settings])[0],
        **plain,
    )


def train_records(trains: list[Values], date: dt.date | None = None) -> tuple[scheduler.Train, ...]:
    return rows.records(scheduler.Train, (train | {"date": date} for train in trains))


def stored_scenario(*, date: dt.date) -> Scenario:
    """All that is stored, with whatever timetable holds on the date. It may be too little to plan."""
    return consistently(lambda: scenario_of(stored_tables(), date, trains_for(date, 1)))


def live_scenario(*, date: dt.date, days: int = 1) -> Scenario:
    """What a plan for these days is made from. The fleet is as stored: see `fleet_date`."""
    tables, trains = consistently(lambda: (stored_tables(), trains_for(date, days)))
    if problems := _lacking(tables, trains, date):
        raise InputError(problems)
    return plannable(tables, date, trains, days)


def plannable(tables: Tables, date: dt.date, trains: tuple[scheduler.Train, ...], days: int) -> Scenario:
    """Without the reserve, and without outages, closures and pins that cannot touch these days."""
    units = {unit["name"]: unit for unit in tables[Unit] if not unit["reserve"]}
    active: Tables = {m: [row for row in tables[m] if row["unit"] in units] for m in (UnitLevel, Outage, Pin)}
    scenario = scenario_of(tables | active | {Unit: list(units.values())}, date, trains, days)
    # A unit may still be on its way home a day after the last train.
    until = scenario.end + max((train.arrival for train in trains), default=0) + 2 * DAY

    def matters(row: scheduler.Outage | scheduler.Closure) -> bool:
        start, end = scenario.span(row)
        return start < until and end > scenario.start

    running = {(train.name, day) for train in trains for day in (None, train.date)}
    dates = {date + dt.timedelta(day) for day in range(days)}
    daily = {train.name for train in trains if train.date is None}
    return replace(
        scenario,
        outages=tuple(filter(matters, scenario.outages)),
        closures=tuple(filter(matters, scenario.closures)),
        pins=tuple(p for p in scenario.pins if (p.train, p.date) in running or (p.train in daily and p.date in dates)),
    )


def trains_for(date: dt.date, days: int) -> tuple[scheduler.Train, ...]:
    by_day = timetables_in_force(date=date, days=days)
    trains = {timetable: trains_of(timetable) for timetable in set(by_day.values())}
    if len(by_day) == days and len(trains) == 1 and by_day[date].daily:
        return train_records(trains[by_day[date]])
    return tuple(train for day, timetable in by_day.items() for train in train_records(trains[timetable], day))


def _lacking(tables: Tables, trains: tuple[scheduler.Train, ...], date: dt.date) -> list[Problem]:
    needs = [
        (trains, Text(f"No timetable has trains on {date}.", f"{date} 没有时刻表，或时刻表中没有车次。")),
        (tables[UnitType], Text("No type of unit is stored yet.", "尚未录入车型。")),
        (tables[Depot], Text("No depot is stored yet.", "尚未录入动车所。")),
    ]
    causes = [cause for found, cause in needs if not found]
    linked = {link["depot"] for link in tables[Link]}
    for name in (depot["name"] for depot in tables[Depot] if depot["name"] not in linked):
        causes.append(Text(f"The depot {name} has no link line to a station.", f"动车所 {name} 没有通往车站的走行线。"))
    types = {kind["name"] for kind in tables[UnitType]}
    for name in sorted({name for train in trains for name in train.types} - types):
        causes.append(Text(f"The timetable's type {name} is not stored.", f"时刻表中的车型 {name} 不存在。"))
    return [Problem(cause) for cause in causes]
