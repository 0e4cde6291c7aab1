"""Stored rows to a `Scenario`, and back."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

import scheduler
from emuweb.fleet.carried import with_true_partners
from emuweb.fleet.models import (
    Absence,
    Crew,
    DepotLimit,
    Level,
    Outage,
    Package,
    PackageBooking,
    PastInspection,
    PastStep,
    PastWork,
    Precedent,
    Restriction,
    Target,
    Unit,
    UnitLevel,
    UnitPackage,
    UnitType,
)
from emuweb.fleet.records import unit_records, unit_row
from emuweb.fleet.tracks import still_telling
from emuweb.network.models import Closure, Depot, Link, LinkLine, Section, Settings, Shift, Station, Track, TrackClosure
from emuweb.tables import rows
from emuweb.tables.models import Row
from emuweb.tables.rows import Values
from emuweb.tables.services import consistently
from emuweb.timetables.amendments import Content
from emuweb.timetables.models import EmptyPath, Pin, RunNumber, Train
from emuweb.timetables.versions import content_of, timetables_in_force
from scheduler import DAY, InputError, Problem, Scenario, Text, runs_on

Tables = dict[type[Row], list[Values]]


class Traffic(NamedTuple):
    """What the timetables hold for some days."""

    trains: tuple[scheduler.Train, ...] = ()
    paths: tuple[scheduler.EmptyPath, ...] = ()


NO_TRAFFIC = Traffic()


# Each model's table in a scenario. A model comes after those that it refers to.
TABLE_NAMES: dict[type[Row], str] = {
    Settings: "settings",
    Station: "stations",
    Depot: "depots",
    Link: "depots",
    Shift: "shifts",
    Track: "tracks",
    LinkLine: "link_lines",
    TrackClosure: "track_closures",
    Section: "sections",
    Closure: "closures",
    UnitType: "types",
    Level: "levels",
    DepotLimit: "depot_limits",
    Target: "targets",
    Unit: "units",
    UnitLevel: "unit_levels",
    Outage: "outages",
    Restriction: "restrictions",
    Absence: "absences",
    Pin: "pins",
    RunNumber: "run_numbers",
    PastInspection: "past_inspections",
    PastStep: "past_shunting",
    Precedent: "precedents",
    Crew: "crews",
    Package: "packages",
    UnitPackage: "unit_packages",
    PackageBooking: "bookings",
    PastWork: "past_work",
}
_PLAIN = [model for model in TABLE_NAMES if model not in (Settings, Depot, Link, Unit)]


def stored_tables() -> Tables:
    tables = {model: list(rows.read(model).values()) for model in TABLE_NAMES}
    return tables | {Settings: tables[Settings] or [Settings().values()]}


def tables_of(scenario: Scenario) -> Tables:
    tables = {model: list(map(rows.values_of, getattr(scenario, TABLE_NAMES[model]))) for model in _PLAIN}
    tables[Settings] = [vars(scenario.rules) | vars(scenario.costs) | vars(scenario.yard)]
    tables[Depot] = [{name: row[name] for name in Depot.COLUMNS} for row in map(rows.values_of, scenario.depots)]
    tables[Link] = [vars(link) | {"depot": depot.name} for depot in scenario.depots for link in depot.links]
    tables[Unit] = [unit_row(unit, scenario.date) for unit in scenario.units]
    return tables


def scenario_of(tables: Tables, date: dt.date, traffic: Traffic = NO_TRAFFIC, days: int = 1) -> Scenario:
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
        trains=traffic.trains,
        paths=traffic.paths,
        depots=rows.records(scheduler.Depot, depots),
        units=unit_records(tables[Unit], date),
        rules=rows.records(scheduler.Rules, tables[Settings])[0],
        costs=rows.records(scheduler.Costs, tables[Settings])[0],
        yard=rows.records(scheduler.YardRules, tables[Settings])[0],
        **plain,
    )


def traffic_of(content: Content, date: dt.date | None = None) -> Traffic:
    """Given a date, just the rows that run on it, with that date in the place of their calendars."""

    def records(kind: type[Any], entries: list[Values]) -> tuple[Any, ...]:
        found = rows.records(kind, (entry | {"date": None} for entry in entries))
        if date is None:
            return found
        return tuple(
            replace(row, date=date, days=(), first_date=None, last_date=None) for row in found if runs_on(row, date)
        )

    trains = [train | {"stops": rows.records(scheduler.Stop, train["stops"])} for train in content[Train]]
    return Traffic(records(scheduler.Train, trains), records(scheduler.EmptyPath, content[EmptyPath]))


def stored_scenario(*, date: dt.date) -> Scenario:
    """All that is stored, with whatever timetable holds on the date. It may be too little to plan."""
    return consistently(lambda: scenario_of(stored_tables(), date, traffic_for(date, 1)))


def live_scenario(*, date: dt.date, days: int = 1, orders: bool = True) -> Scenario:
    """What a plan for these days is made from. The fleet is as stored: see `fleet_date`."""
    tables, traffic = consistently(lambda: (stored_tables(), traffic_for(date, days, orders=orders)))
    if problems := _lacking(tables, traffic.trains, date):
        raise InputError(problems)
    return plannable(tables, date, traffic, days)


def plannable(tables: Tables, date: dt.date, traffic: Traffic, days: int) -> Scenario:
    """Without the reserve, and without outages, closures and pins that cannot touch these days."""
    loans = [row for row in tables[Absence] if row["kind"] == "borrowed"]
    returned = {row["unit"] for row in loans} - {row["unit"] for row in loans if _touches(row, date, dt.date.max)}
    fleet = (unit for unit in tables[Unit] if not unit["reserve"] and unit["name"] not in returned)
    units = {unit["name"]: unit | {"lifetime_km": None} for unit in fleet}  # no rule reads it, so it outdates no plan
    last = date + dt.timedelta(days)
    tables = tables | {
        PackageBooking: [row for row in tables[PackageBooking] if (date - row["date"]).days <= 1],  # a night goes on
        Restriction: [row for row in tables[Restriction] if _touches(row, date, last)],
        Absence: [row for row in tables[Absence] if row in loans or _touches(row, date, last)],
    }
    of_units = UnitLevel, Outage, Restriction, Absence, Pin, PastInspection, UnitPackage, PackageBooking, PastWork
    active: Tables = {model: [row for row in tables[model] if row["unit"] in units] for model in of_units}
    active[PastStep] = still_telling(tables[PastStep], units.values(), tables[Track])
    scenario = scenario_of(tables | active | {Unit: with_true_partners(list(units.values()))}, date, traffic, days)
    # A unit may still be on its way home a day after the last train.
    until = scenario.end + max((train.arrival for train in traffic.trains), default=0) + 2 * DAY

    def matters(row: scheduler.Outage | scheduler.Closure | scheduler.TrackClosure) -> bool:
        start, end = scenario.span(row)
        return start < until and end > scenario.start

    running = {(train, day) for train, date in scenario.trips for day in (None, date)}
    return replace(
        scenario,
        outages=tuple(filter(matters, scenario.outages)),
        closures=tuple(filter(matters, scenario.closures)),
        track_closures=tuple(filter(matters, scenario.track_closures)),
        pins=tuple(pin for pin in scenario.pins if (pin.train, pin.date) in running),
    )


def _touches(row: Values, first: dt.date, last: dt.date) -> bool:
    return bool((row["first_date"] or first) <= last and first <= (row["last_date"] or first))


def traffic_for(date: dt.date, days: int, *, orders: bool = True) -> Traffic:
    by_day = timetables_in_force(date=date, days=days, orders=orders)
    contents = {timetable: content_of(timetable) for timetable in set(by_day.values())}
    if len(by_day) == days and len(contents) == 1 and by_day[date].daily:
        return traffic_of(contents[by_day[date]])
    daily = [traffic_of(contents[timetable], day) for day, timetable in by_day.items()]
    return Traffic(sum((day.trains for day in daily), ()), sum((day.paths for day in daily), ()))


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
