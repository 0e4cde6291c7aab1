"""What each change does to a copy of a scenario."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import count, islice
from statistics import mode
from typing import Any

from scheduler.model import Scenario, Target, Unit, refusal
from scheduler.operations.applying import with_depot, with_units
from scheduler.operations.names import find_depot, find_place, find_station, find_type
from scheduler.rules.workshops import may_inspect
from scheduler.studies.changes import Change


def what_if(scenario: Scenario, changes: Iterable[Change]) -> Scenario:
    """The scenario after the changes, in their order. Raises InputError for one that does not fit it."""
    for change in changes:
        checked = Change.from_json(change.to_json())
        scenario = _EFFECTS[checked.kind](scenario, checked.name, checked.value, checked.place)
    return scenario


def _station(scenario: Scenario, name: str, **fields: Any) -> Scenario:
    station = replace(find_station(scenario, name, "name"), **fields)
    return replace(scenario, stations=(*(row for row in scenario.stations if row.name != station.name), station))


def _depot(scenario: Scenario, name: str, **fields: Any) -> Scenario:
    return with_depot(scenario, find_depot(scenario, name, "name"), **fields)


def _shift_units(scenario: Scenario, name: str, units: int, _: str) -> Scenario:
    depot = find_depot(scenario, name, "name").name
    if all(shift.depot != depot for shift in scenario.shifts):
        raise refusal("name", f"{depot} has no shifts", f"{depot}没有班次")
    shifts = (replace(shift, units=units) if shift.depot == depot else shift for shift in scenario.shifts)
    return replace(scenario, shifts=tuple(shifts))


def _type(scenario: Scenario, name: str, **fields: Any) -> Scenario:
    kind = replace(find_type(scenario, name, "name"), **fields)
    return replace(scenario, types=tuple(kind if row.name == kind.name else row for row in scenario.types))


def _units(scenario: Scenario, kind: str, more: int, place: str) -> Scenario:
    kind = find_type(scenario, kind, "name").name
    place = place and find_place(scenario, place, "place")
    there = [unit for unit in scenario.units if unit.type == kind and place in ("", unit.location)]
    if more >= 0:
        like = _new_unit(scenario, kind, place)
        names = (name for number in count(1) if (name := f"{kind}+{number}") not in scenario.unit_by_name)
        return with_units(scenario, [replace(like, name=name) for name in islice(names, more)])
    if -more > len(there):
        raise refusal("value", f"there are only {len(there)} such units", f"这样的动车组只有 {len(there)} 组")
    # Those in depots go first, and of them the most worn: the fleet that is left is the best of its size.
    there.sort(key=lambda unit: (not scenario.is_depot(unit.location), -unit.km, -unit.minutes, unit.name))
    return _without(scenario, there[:-more])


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
        outages=tuple(row for row in scenario.outages if row.unit not in names),
        pins=tuple(row for row in scenario.pins if row.unit not in names),
        targets=tuple(targets),
    )


_EFFECTS: dict[str, Callable[[Scenario, str, Any, str], Scenario]] = {
    "rule": lambda s, name, value, _: replace(s, rules=replace(s.rules, **{name: value})),
    "cost": lambda s, name, value, _: replace(s, costs=replace(s.costs, **{name: value})),
    "units": _units,
    "turnaround": lambda s, name, value, _: _station(s, name, turnaround_min=value),
    "overnight": lambda s, name, value, _: _station(s, name, overnight_units=value),
    "depot_room": lambda s, name, value, _: _depot(s, name, capacity_units=value),
    "depot_tracks": lambda s, name, value, _: _depot(s, name, inspection_tracks=value),
    "depot_track_cars": lambda s, name, value, _: _depot(s, name, track_cars=value),
    "depot_shift_units": _shift_units,
    "max_km": lambda s, name, value, _: _type(s, name, max_km=value),
    "max_hours": lambda s, name, value, _: _type(s, name, max_hours=value),
    "type_turnaround": lambda s, name, value, _: _type(s, name, turnaround_min=value),
    "type_inspection": lambda s, name, value, _: _type(s, name, inspection_min=value),
    "type_spares": lambda s, name, value, _: _type(s, name, spares=value),
}
