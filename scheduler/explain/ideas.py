"""The changes that might cover an uncovered train, and how each is put in words."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice

from scheduler.model import Depot, Plan, Scenario, Text, Trip, to_datetime
from scheduler.operations.disruptions import Disruption
from scheduler.studies.whatif import Change

Step = Disruption | Change


def ideas(scenario: Scenario, plan: Plan, trip: Trip) -> Iterator[list[tuple[Step, ...]]]:
    """From small to large: for each idea the ways to do it, of which one is enough."""
    now = to_datetime(scenario.date, max(plan.now or 0, scenario.start))
    formations, about = scenario.formations(trip), Disruption("", trip.train, trip.date)
    if trip.key in scenario.pinned:
        yield [(replace(about, kind="unpin"),)]
    yield [
        (replace(about, kind="formation", cars=cars, types=types),) for cars, types in _other_formations(scenario, trip)
    ]
    if trip.kind != "standby":
        yield [(release,) for release in _releases(scenario, plan, trip, now)]
    depots = [scenario.depot_by_name[route.destination] for route in scenario.routes.to_depots(trip.origin)[:3]]
    if station := scenario.station_by_name.get(trip.destination):
        sizes = sorted({size for _, size in formations})
        yield [(Change("overnight", station.name, station.overnight_units + size),) for size in sizes]
    else:
        depots = [scenario.depot_by_name[trip.origin]]
    yield [(change,) for depot in depots for change in _workshop_changes(scenario, depot)]
    yield [(back,) for back in _returns(scenario, trip, now)]
    if not scenario.rules.unpathed_runs:
        yield [(Change("rule", "unpathed_runs", True),)]
    counts = sorted({(units, kind.name) for kind, size in formations for units in (1, size)})
    yield [_reserves(scenario, now, kind, depot.name, units) for units, kind in counts for depot in depots]
    if station:
        yield [_reserves(scenario, now, kind, trip.origin, 1) for units, kind in counts if units == 1]
    if scenario.rules.night_window != "none":
        yield [(Change("rule", "night_window", "none"),)]


def _releases(scenario: Scenario, plan: Plan, trip: Trip, now: dt.datetime) -> Iterator[Disruption]:
    """Each standby that is not over, and is manned by a type that suits the train."""
    kinds = {kind.name for kind, _ in scenario.formations(trip)}
    for key, units in plan.units_on.items():
        other = scenario.trips.get(key)
        is_held = other and other.kind == "standby" and now < to_datetime(scenario.date, other.end)
        if is_held and any(unit.type in kinds for unit in scenario.units if unit.name in units):
            yield Disruption("release_standby", *key, start=now)


def _workshop_changes(scenario: Scenario, depot: Depot) -> Iterator[Change]:
    if depot.inspection_tracks is not None:
        yield Change("depot_tracks", depot.name, depot.inspection_tracks + 1)
    if limits := [row.units for row in scenario.shifts if row.depot == depot.name and row.units is not None]:
        yield Change("depot_shift_units", depot.name, max(limits) + 1)


def _returns(scenario: Scenario, trip: Trip, now: dt.datetime) -> Iterator[Disruption]:
    kinds, due = {kind.name for kind, _ in scenario.formations(trip)}, to_datetime(scenario.date, trip.end)
    for row in scenario.outages:
        if scenario.unit_by_name[row.unit].type in kinds and row.start < due and (row.end is None or row.end > now):
            yield Disruption("unit_back", unit=row.unit, start=max(now, row.start))


def _other_formations(scenario: Scenario, trip: Trip) -> list[tuple[int, tuple[str, ...]]]:
    """Cars and types: other lengths of its own types before other types, and then the nearest length."""
    others = {
        (size * kind.cars, () if kind.name in trip.types else (kind.name,))
        for kind in scenario.types
        for size in range(1, kind.max_coupled + 1)
        if (kind, size) not in scenario.formations(trip)
    }
    return sorted(others, key=lambda other: (bool(other[1]), abs(other[0] - trip.cars), other))


def _reserves(scenario: Scenario, now: dt.datetime, kind: str, place: str, units: int) -> tuple[Step, ...]:
    names = (name for number in count(1) if (name := f"{kind}+{number}") not in scenario.unit_by_name)
    return tuple(
        Disruption("reserve", unit=name, start=now, type=kind, location=place) for name in islice(names, units)
    )


def said(step: Step) -> Text:
    if isinstance(step, Change):
        return _change_said(step)
    match step.kind:
        case "release_standby":
            return Text(f"the standby {step.train} is released", f"启用热备车 {step.train}")
        case "delay":
            return Text(f"it leaves {step.minutes} min late", f"晚点 {step.minutes} 分钟发车")
        case "formation" if not step.types:
            return Text(f"it runs with {step.cars} cars", f"改为 {step.cars} 辆编组")
        case "formation":
            return Text(f"it runs as {step.cars} cars of {step.types[0]}", f"改用 {step.cars} 辆 {step.types[0]}")
        case "unit_back":
            return Text(
                f"{step.unit} is in service from {step.start:%H:%M}", f" {step.unit} 自 {step.start:%H:%M} 起恢复运用"
            )
        case "reserve":
            return Text(f"there is one more {step.type} at {step.location}", f"{step.location}增加一组 {step.type}")
    return Text("its pin is lifted", "取消指定担当")


def _change_said(change: Change) -> Text:
    name, value = change.name, change.value
    match change.kind:
        case "overnight":
            return Text(f"{name} takes {value} overnight", f"{name}可过夜 {value} 组")
        case "depot_tracks":
            return Text(f"{name} has {value} inspection tracks", f"{name}有 {value} 条检修线")
        case "depot_shift_units":
            return Text(f"each shift at {name} may inspect {value}", f"{name}每班可检修 {value} 组")
        case _ if name == "unpathed_runs":
            return Text("control gives its empty runs a path", "调度为其空驶另给运行线")
    return Text("its empty runs may be made in the night window", "允许其在天窗内空驶")
