"""The changes that might cover an uncovered train, each with its words."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from itertools import combinations, islice
from typing import NamedTuple

from scheduler.model import AWAY_LABELS, Depot, Plan, Scenario, Text, Trip, to_datetime
from scheduler.operations.disruptions.record import Disruption
from scheduler.rules.availability import restricted_from_train
from scheduler.studies.changes import Change
from scheduler.studies.whatif import new_unit_names


class Step(NamedTuple):
    record: Disruption | Change
    text: Text  # it follows "If"


def ideas(scenario: Scenario, plan: Plan, trip: Trip) -> Iterator[list[tuple[Step, ...]]]:
    """From small to large: for each idea the ways to do it, of which one is enough."""
    now = to_datetime(scenario.date, max(plan.now or 0, scenario.start))
    formations = scenario.formations(trip)
    kinds = {kind.name for kind, _ in formations}
    if trip.key in scenario.pinned:
        yield [(Step(Disruption("unpin", *trip.key), Text("its pin is lifted", "取消指定担当")),)]
    for freed in (_bookings(scenario), _restrictions(scenario, trip)):
        yield _one_or_all(scenario, kinds, freed)
    yield [(step,) for step in _other_formations(scenario, trip)]
    if trip.kind != "standby":
        yield [(step,) for step in _releases(scenario, plan, kinds, now)]
    depots = [scenario.depot_by_name[route.destination] for route in scenario.routes.to_depots(trip.origin)[:3]]
    if station := scenario.station_by_name.get(trip.destination):
        sizes = sorted({size for _, size in formations})
        yield [(_overnight(station.name, station.overnight_units + size),) for size in sizes]
    else:
        depots = [scenario.depot_by_name[trip.origin]]
    yield [(step,) for depot in depots for step in _workshop_changes(scenario, depot)]
    yield [(step,) for step in _returns(scenario, kinds, now, to_datetime(scenario.date, trip.end))]
    yield _one_or_all(scenario, kinds, _absences(scenario))
    if not scenario.rules.unpathed_runs:
        text = Text("control gives its empty runs a path", "调度为其空驶另给运行线")
        yield [(Step(Change("rule", "unpathed_runs", True), text),)]
    counts = sorted({(units, kind.name) for kind, size in formations for units in (1, size)})
    yield [_reserves(scenario, now, kind, depot.name, units) for units, kind in counts for depot in depots]
    if station:
        yield [_reserves(scenario, now, kind, trip.origin, 1) for units, kind in counts if units == 1]
    if scenario.rules.night_window != "none":
        text = Text("its empty runs may be made in the night window", "允许其在天窗内空驶")
        yield [(Step(Change("rule", "night_window", "none"), text),)]


def delay(trip: Trip, minutes: int) -> Step:
    text = Text(f"it leaves {minutes} min late", f"晚点 {minutes} 分钟发车")
    return Step(Disruption("delay", *trip.key, minutes=minutes), text)


def _other_formations(scenario: Scenario, trip: Trip) -> Iterator[Step]:
    """Other lengths of its own types before other types, and then the nearest length."""
    others = {
        (size * kind.cars, () if kind.name in trip.types else (kind.name,))
        for kind in scenario.types
        for size in range(1, kind.max_coupled + 1)
        if (kind, size) not in scenario.formations(trip)
    }
    for cars, types in sorted(others, key=lambda other: (bool(other[1]), abs(other[0] - trip.cars), other)):
        if types:
            text = Text(f"it runs as {cars} cars of {types[0]}", f"改用 {cars} 辆 {types[0]}")
        else:
            text = Text(f"it runs with {cars} cars", f"改为 {cars} 辆编组")
        yield Step(Disruption("formation", *trip.key, cars=cars, types=types), text)


def _releases(scenario: Scenario, plan: Plan, kinds: set[str], now: dt.datetime) -> Iterator[Step]:
    """Each standby that is not over, and is manned by one of the types."""
    for key, units in plan.units_on.items():
        other = scenario.trips.get(key)
        is_held = other and other.kind == "standby" and now < to_datetime(scenario.date, other.end)
        if is_held and any(unit.type in kinds for unit in scenario.units if unit.name in units):
            text = Text(f"the standby {key[0]} is released", f"启用热备车 {key[0]}")
            yield Step(Disruption("release_standby", *key, start=now), text)


def _one_or_all(scenario: Scenario, kinds: set[str], steps: dict[str, Step]) -> list[tuple[Step, ...]]:
    """Each step for a unit of the types alone, and then those of each two units that could be coupled."""
    ours = {unit: step for unit, step in steps.items() if scenario.unit_by_name[unit].type in kinds}
    pairs = (pair for pair in combinations(ours, 2) if scenario.type_of(pair[0]) == scenario.type_of(pair[1]))
    coupled = (pair for pair in pairs if scenario.type_of(pair[0]).max_coupled > 1)
    return [*((step,) for step in ours.values()), *((ours[one], ours[other]) for one, other in islice(coupled, 3))]


def _bookings(scenario: Scenario) -> dict[str, Step]:
    steps = {}
    for row in scenario.bookings:
        if row.unit in scenario.unit_by_name and -1 <= (row.date - scenario.date).days < scenario.days:
            text = Text(f"{row.unit}'s booking of {row.package} is moved", f" {row.unit} 的{row.package}预约改期")
            steps[row.unit] = Step(Change("set_aside", row.unit, "bookings"), text)
    return steps


def _restrictions(scenario: Scenario, trip: Trip) -> dict[str, Step]:
    """Those that bar the train itself come first. Any other may bar the way to it."""
    units = scenario.restrictions_by_unit.keys() & scenario.unit_by_name.keys()
    steps = {}
    for unit in sorted(units, key=lambda unit: (not restricted_from_train(scenario, unit, trip), unit)):
        text = Text(f"{unit}'s restriction is lifted", f"解除 {unit} 的运用限制")
        steps[unit] = Step(Change("set_aside", unit, "restrictions"), text)
    return steps


def _absences(scenario: Scenario) -> dict[str, Step]:
    """A unit that is in the midst of its overhaul cannot be had."""
    steps = {}
    for unit, (joins, _, before, after) in scenario.presence.items():
        if before and before.kind == "works" and before.first_date < scenario.date and joins > scenario.end:
            continue
        if before and unit in scenario.unit_by_name:
            label = AWAY_LABELS[before.kind]
            text = Text(f"{unit} is on hand instead of {label}", f" {unit} 不再{label.zh}")
            steps[unit] = Step(Change("set_aside", unit, "absences"), text)
        elif after and unit in scenario.unit_by_name:
            text = Text(f"{unit} goes away later", f" {unit} 推迟离段")
            steps[unit] = Step(Change("set_aside", unit, "absences"), text)
    return steps


def _overnight(station: str, units: int) -> Step:
    text = Text(f"{station} takes {units} overnight", f"{station}可过夜 {units} 组")
    return Step(Change("overnight", station, units), text)


def _workshop_changes(scenario: Scenario, depot: Depot) -> Iterator[Step]:
    if depot.inspection_tracks is not None:
        tracks = depot.inspection_tracks + 1
        text = Text(f"{depot.name} has {tracks} inspection tracks", f"{depot.name}有 {tracks} 条检修线")
        yield Step(Change("depot_tracks", depot.name, tracks), text)
    if limits := [row.units for row in scenario.shifts if row.depot == depot.name and row.units is not None]:
        units = max(limits) + 1
        text = Text(f"each shift at {depot.name} may inspect {units}", f"{depot.name}每班可检修 {units} 组")
        yield Step(Change("depot_shift_units", depot.name, units), text)


def _returns(scenario: Scenario, kinds: set[str], now: dt.datetime, until: dt.datetime) -> Iterator[Step]:
    for row in scenario.outages:
        if scenario.unit_by_name[row.unit].type in kinds and row.start < until and (row.end is None or row.end > now):
            back = max(now, row.start)
            text = Text(f"{row.unit} is in service from {back:%H:%M}", f" {row.unit} 自 {back:%H:%M} 起恢复运用")
            yield Step(Disruption("unit_back", unit=row.unit, start=back), text)


def _reserves(scenario: Scenario, now: dt.datetime, kind: str, place: str, units: int) -> tuple[Step, ...]:
    text = Text(f"there is one more {kind} at {place}", f"{place}增加一组 {kind}")
    names = new_unit_names(scenario, kind, units)
    return tuple(Step(Disruption("reserve", unit=name, start=now, type=kind, location=place), text) for name in names)
