"""What each change does to a copy of a scenario."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import astuple, replace
from itertools import count, islice
from statistics import mode
from typing import Any

from scheduler.model import Scenario, Target, Unit, refusal
from scheduler.operations.disruptions.effects import with_depot, with_units
from scheduler.operations.lookup import find_depot, find_place, find_station, find_type, find_unit
from scheduler.rules.workshops import may_inspect
from scheduler.studies.changes import FIGURES, Change


def what_if(scenario: Scenario, changes: Iterable[Change]) -> Scenario:
    """The scenario after the changes, in their order. Raises InputError for one that does not fit it."""
    for change in changes:
        scenario = _changed(scenario, *astuple(Change.from_json(change.to_json())))
    return scenario


def _changed(scenario: Scenario, kind: str, name: str, value: Any, place: str) -> Scenario:
    if kind == "rule":
        return replace(scenario, rules=replace(scenario.rules, **{name: value}))
    if kind == "cost":
        return replace(scenario, costs=replace(scenario.costs, **{name: value}))
    if kind == "units":
        return _units(scenario, name, value, place)
    if kind == "set_aside":
        unit = find_unit(scenario, name, "name").name
        kept: dict[str, Any] = {value: tuple(row for row in getattr(scenario, value) if row.unit != unit)}
        return replace(scenario, **kept)
    return _with_figure(scenario, FIGURES[kind].table, name, {FIGURES[kind].column: value})


def _with_figure(scenario: Scenario, table: str, name: str, figure: dict[str, Any]) -> Scenario:
    if table == "stations":
        station = replace(find_station(scenario, name, "name"), **figure)
        return replace(scenario, stations=(*(row for row in scenario.stations if row.name != station.name), station))
    if table == "types":
        kind = replace(find_type(scenario, name, "name"), **figure)
        return replace(scenario, types=tuple(kind if row.name == kind.name else row for row in scenario.types))
    depot = find_depot(scenario, name, "name")
    if table == "depots":
        return with_depot(scenario, depot, **figure)
    if all(shift.depot != depot.name for shift in scenario.shifts):
        raise refusal("name", f"{depot.name} has no shifts", f"{depot.name}没有班次")
    shifts = (replace(shift, **figure) if shift.depot == depot.name else shift for shift in scenario.shifts)
    return replace(scenario, shifts=tuple(shifts))


def _units(scenario: Scenario, kind: str, more: int, place: str) -> Scenario:
    kind = find_type(scenario, kind, "name").name
    place = place and find_place(scenario, place, "place")
    there = [unit for unit in scenario.units if unit.type == kind and place in ("", unit.location)]
    if more >= 0:
        like = _new_unit(scenario, kind, place)
        return with_units(scenario, [replace(like, name=name) for name in new_unit_names(scenario, kind, more)])
    if -more > len(there):
        raise refusal("value", f"there are only {len(there)} such units", f"这样的动车组只有 {len(there)} 组")
    # Those in depots go first, and of them the most worn: the fleet that is left is the best of its size.
    there.sort(key=lambda unit: (not scenario.is_depot(unit.location), -unit.km, -unit.minutes, unit.name))
    return _without(scenario, there[:-more])


def new_unit_names(scenario: Scenario, kind: str, units: int) -> list[str]:
    names = (f"{kind}+{number}" for number in count(1))
    return list(islice((name for name in names if name not in scenario.unit_by_name), units))


def _new_unit(scenario: Scenario, kind: str, place: str) -> Unit:
    """It stands where most of its type do, or else in a depot that inspects it, and has the home of its like."""
    own = [unit for unit in scenario.units if unit.type == kind]
    depots = [unit.location for unit in own if scenario.is_depot(unit.location)]
    depots += sorted(scenario.depot_by_name, key=lambda depot: not may_inspect(scenario, Unit("", kind, depot), depot))
    if not (place or depots):
        raise refusal("place", "there is no depot to put them in", "没有可存放的动车所")
    place = place or mode(depots)
    homes = [unit.home for unit in own if unit.location == place] or [unit.home for unit in own]
    return Unit("", kind, place, home=mode(homes) if homes else ())


def _without(scenario: Scenario, gone: list[Unit]) -> Scenario:
    names = {unit.name for unit in gone}
    lost = [(unit.location, unit.type) for unit in gone]
    targets = (
        Target(row.location, row.type, max(0, row.units - lost.count((row.location, row.type))))
        for row in scenario.targets
    )
    kept = (unit for unit in scenario.units if unit.name not in names)
    return replace(
        scenario,
        units=tuple(
            replace(unit, partners=tuple(name for name in unit.partners if name not in names)) for unit in kept
        ),
        past_inspections=tuple(row for row in scenario.past_inspections if row.unit not in names),
        unit_levels=tuple(row for row in scenario.unit_levels if row.unit not in names),
        unit_packages=tuple(row for row in scenario.unit_packages if row.unit not in names),
        bookings=tuple(row for row in scenario.bookings if row.unit not in names),
        past_work=tuple(row for row in scenario.past_work if row.unit not in names),
        outages=tuple(row for row in scenario.outages if row.unit not in names),
        restrictions=tuple(row for row in scenario.restrictions if row.unit not in names),
        absences=tuple(row for row in scenario.absences if row.unit not in names),
        pins=tuple(row for row in scenario.pins if row.unit not in names),
        rescues=tuple(row for row in scenario.rescues if row.unit not in names),
        waivers=tuple(row for row in scenario.waivers if row.unit not in names),
        targets=tuple(targets),
    )
