"""What each disruption does to a scenario."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import pairwise

from scheduler.model import (
    DAY,
    Closure,
    Outage,
    Pin,
    Scenario,
    Target,
    Trip,
    Unit,
    clock_text,
    refusal,
    to_datetime,
    to_minute,
)
from scheduler.operations.disruptions import Disruption
from scheduler.operations.names import find_depot, find_place, find_station, find_trip, find_type, find_unit
from scheduler.operations.timetables import with_trips, without_trip


def apply(scenario: Scenario, disruptions: Iterable[Disruption]) -> Scenario:
    """The scenario after the disruptions, in their order. Raises InputError for one that does not fit it."""
    for disruption in disruptions:
        checked = Disruption.from_json(disruption.to_json())  # one built in code gets the same checks
        if checked.start and checked.end and checked.end <= checked.start:
            raise refusal("end", "the end must be after the start", "结束时间必须晚于开始时间")
        scenario = _EFFECTS[checked.kind](scenario, checked)
    return scenario


def _cancel(scenario: Scenario, report: Disruption) -> Scenario:
    return _without_idle_pins(without_trip(scenario, find_trip(scenario, report.train, report.date)))


def _delay(scenario: Scenario, report: Disruption) -> Scenario:
    trip, late = find_trip(scenario, report.train, report.date), report.minutes or 0
    return with_trips(scenario, [replace(trip, start=trip.start + late * (not report.running), end=trip.end + late)])


def _cut_short(scenario: Scenario, report: Disruption) -> Scenario:
    trip = find_trip(scenario, report.train, report.date)
    station = find_station(scenario, report.destination, "destination").name
    if station == trip.destination:
        raise refusal("destination", f"{trip.train} already ends at {station}", f"{trip.train} 本就终到{station}")
    km = _km_between(scenario, trip.origin, station) if report.km is None else report.km
    if report.km is None and km >= trip.km:
        raise refusal(
            "destination",
            f"{station} is {km} km from {trip.origin}, and the whole run is {trip.km}; if it is right, give the km",
            f"{station}距{trip.origin} {km} 公里，而全程为 {trip.km} 公里；如确实如此，请填写里程",
        )
    share = min(km, trip.km) / max(trip.km, 1)
    end = (
        to_minute(scenario.date, report.end)
        if report.end
        else trip.start + max(1, round((trip.end - trip.start) * share))
    )
    if not trip.start < end <= trip.end + 2 * DAY:
        leaves = clock_text(trip.start)
        raise refusal(
            "end",
            f"the arrival must follow the departure at {leaves}, within two days",
            f"到达时间须在发车时间 {leaves} 之后两天内",
        )
    return with_trips(scenario, [replace(trip, destination=station, end=end, km=km)])


def _add_train(scenario: Scenario, report: Disruption) -> Scenario:
    origin = find_station(scenario, report.origin, "origin").name
    destination = find_station(scenario, report.destination, "destination").name
    start, end = (to_minute(scenario.date, _given(moment)) for moment in (report.start, report.end))
    if not scenario.start <= start < scenario.end:
        first, last = (f"{to_datetime(scenario.date, at):%Y-%m-%d %H:%M}" for at in (scenario.start, scenario.end))
        raise refusal("start", f"the plan runs from {first} to {last}", f"计划的范围是 {first} 至 {last}")
    if end - start > 3 * DAY:
        raise refusal("end", "a train cannot run for more than three days", "列车运行时间不能超过三天")
    date = scenario.date + dt.timedelta((start - scenario.start) // DAY)
    if (report.train, date) in scenario.trips:
        raise refusal("train", f"{report.train} already runs on {date}", f"{date} 已有车次 {report.train}")
    km = _km_between(scenario, origin, destination) if report.km is None else report.km
    trip = Trip(report.train, date, origin, destination, start, end, km, 0, 0, tuple(scenario.type_by_name))
    return with_trips(scenario, [_formed(scenario, trip, report)])


def _formation(scenario: Scenario, report: Disruption) -> Scenario:
    return with_trips(scenario, [_formed(scenario, find_trip(scenario, report.train, report.date), report)])


def _formed(scenario: Scenario, trip: Trip, report: Disruption) -> Trip:
    cars, types = report.cars or 0, tuple(find_type(scenario, name, "types").name for name in report.types)
    trip = replace(trip, cars=cars, max_cars=report.max_cars or cars, types=types or trip.types)
    if trip.max_cars < cars:
        raise refusal("max_cars", f"the most cars cannot be fewer than {cars}", f"最大辆数不能少于 {cars}")
    if not scenario.formations(trip):
        kinds = ", ".join(trip.types)
        raise refusal("cars", f"no formation of {kinds} has {cars} cars", f"{kinds} 无法组成 {cars} 辆编组")
    return trip


def _km_between(scenario: Scenario, origin: str, destination: str) -> int:
    if route := scenario.routes.between(origin, destination):
        return route.km
    raise refusal(
        "km",
        f"give the km: no sections lead from {origin} to {destination}",
        f"请填写里程：{origin}至{destination}没有区间数据",
    )


def _unit_failed(scenario: Scenario, report: Disruption) -> Scenario:
    outage = Outage(find_unit(scenario, report.unit).name, _given(report.start), report.end)
    return replace(scenario, outages=(*scenario.outages, outage))


def _unit_back(scenario: Scenario, report: Disruption) -> Scenario:
    """Ends what keeps the unit out at that time. A later outage, such as booked maintenance, stays."""
    unit, back = find_unit(scenario, report.unit), _given(report.start)
    minute = to_minute(scenario.date, back)
    mine = [row for row in scenario.outages if row.unit == unit.name and row.start <= back]
    ended = [row for row in mine if row.end is None or back < row.end]
    if not ended and (unit.ready or 0) <= minute:
        when = f"{back:%m-%d %H:%M}"
        raise refusal(
            "unit",
            f"{unit.name} is not out of service at {when}, so a re-plan may use it already",
            f"{unit.name} 在 {when} 并未停用，调整时已可使用",
        )
    kept = [row for row in scenario.outages if row not in ended]
    kept += [replace(row, end=back) for row in ended if row.start < back]
    sooner = replace(unit, ready=max(minute, scenario.start)) if (unit.ready or 0) > minute else unit
    return replace(scenario, outages=tuple(kept), units=tuple(sooner if row is unit else row for row in scenario.units))


def _reserve(scenario: Scenario, report: Disruption) -> Scenario:
    """A unit of the fleet that was held back, or one that is new to it."""
    if report.unit in scenario.unit_by_name:
        return _unit_back(scenario, report)
    for field in ("type", "location"):
        if not getattr(report, field):
            raise refusal(
                field,
                f"this is required, as {report.unit} is not in the fleet",
                f"{report.unit} 不在现有动车组中，此项必填",
            )
    ready = max(to_minute(scenario.date, _given(report.start)), scenario.start)
    kind, place = find_type(scenario, report.type).name, find_place(scenario, report.location, "location")
    return with_units(
        scenario, [Unit(report.unit, kind, place, report.km or 0, round(60 * (report.hours or 0)), ready)]
    )


def with_units(scenario: Scenario, units: list[Unit]) -> Scenario:
    """More units. One added at a station is a guest there, and does not raise that station's target."""
    targets = scenario.targets
    if not targets and not all(scenario.is_depot(unit.location) for unit in units):
        targets = tuple(Target(*where, count) for where, count in scenario.target_units.items())
    return replace(scenario, units=(*scenario.units, *units), targets=targets)


def _closure(scenario: Scenario, report: Disruption) -> Scenario:
    """Between places that are not neighbours, every section on the way is closed."""
    one, other = find_place(scenario, report.origin, "origin"), find_place(scenario, report.destination, "destination")
    lines = [{row.origin, row.destination} for row in scenario.sections]
    lines += [{depot.name, link.station} for depot in scenario.depots for link in depot.links]
    route = scenario.routes.between(one, other)
    if route is None:
        raise refusal("destination", f"no section leads from {one} to {other}", f"{one}至{other}之间没有区间")
    places = (one, other) if {one, other} in lines else route.places
    closures = (Closure(*ends, _given(report.start), report.end) for ends in pairwise(places))
    return replace(scenario, closures=(*scenario.closures, *closures))


def _depot_tracks(scenario: Scenario, report: Disruption) -> Scenario:
    old = find_depot(scenario, report.depot)
    tracks, room = report.inspection_tracks, report.capacity_units
    if tracks is None and room is None:
        raise refusal("inspection_tracks", "give the inspection tracks, the room or both", "请填写检修线数或存车能力")
    new = replace(
        old,
        inspection_tracks=old.inspection_tracks if tracks is None else tracks,
        capacity_units=old.capacity_units if room is None else room,
    )
    return replace(scenario, depots=tuple(new if depot is old else depot for depot in scenario.depots))


def _timetable(scenario: Scenario, report: Disruption) -> Scenario:
    for train in report.trains:
        for name in train.types:
            find_type(scenario, name, "trains")
        for depot in filter(scenario.is_depot, (train.origin, train.destination)):
            raise refusal(
                "trains", f"{train.name}: {depot} is a depot, not a station", f"{train.name}：{depot}是动车所，不是车站"
            )
    new = replace(scenario, trains=report.trains)
    # A timetable issued at midday often lists only what is still to come.
    since = to_minute(scenario.date, report.start) if report.start else scenario.start
    gone = [trip for key, trip in scenario.trips.items() if trip.start < since and key not in new.trips]
    return _without_idle_pins(with_trips(new, gone))


def _pin(scenario: Scenario, report: Disruption) -> Scenario:
    trip, unit = find_trip(scenario, report.train, report.date), find_unit(scenario, report.unit)
    most = max((size for kind, size in scenario.formations(trip) if kind.name == unit.type), default=0)
    if not most:
        raise refusal(
            "unit",
            f"{unit.name} is a {unit.type}, which cannot run {trip.train}",
            f"{unit.name} 为 {unit.type}，不能担当 {trip.train}",
        )
    others = scenario.pinned.get(trip.key, set()) - {unit.name}
    # The latest word counts: earlier pins give way if they cannot ride with this one.
    if len(others) >= most or any(scenario.unit_by_name[name].type != unit.type for name in others):
        scenario = _lift(scenario, trip, "")
    return replace(scenario, pins=tuple(dict.fromkeys((*scenario.pins, Pin(trip.train, unit.name, trip.date)))))


def _unpin(scenario: Scenario, report: Disruption) -> Scenario:
    trip = find_trip(scenario, report.train, report.date)
    pinned = scenario.pinned.get(trip.key, set())
    if not pinned or (report.unit and report.unit not in pinned):
        raise refusal("train", f"{trip.train} has no such pin", f"{trip.train} 没有这项指定")
    return _lift(scenario, trip, report.unit)


def _lift(scenario: Scenario, trip: Trip, unit: str) -> Scenario:
    """A pin for every day stays on the other days."""
    pins = [pin for pin in scenario.pins if pin.train != trip.train]
    for (train, date), units in scenario.pinned.items():
        if train == trip.train:
            pins += [Pin(train, name, date) for name in sorted(units) if date != trip.date or unit not in ("", name)]
    return replace(scenario, pins=tuple(pins))


def _without_idle_pins(scenario: Scenario) -> Scenario:
    running = {train for train, _ in scenario.trips}
    pins = [
        pin for pin in scenario.pins if ((pin.train, pin.date) in scenario.trips if pin.date else pin.train in running)
    ]
    return replace(scenario, pins=tuple(pins))


def _given(moment: dt.datetime | None) -> dt.datetime:
    assert moment is not None, "from_json has checked the required fields"
    return moment


_EFFECTS: dict[str, Callable[[Scenario, Disruption], Scenario]] = {
    "cancel": _cancel,
    "delay": _delay,
    "cut_short": _cut_short,
    "add_train": _add_train,
    "formation": _formation,
    "unit_failed": _unit_failed,
    "unit_back": _unit_back,
    "reserve": _reserve,
    "closure": _closure,
    "depot_tracks": _depot_tracks,
    "timetable": _timetable,
    "pin": _pin,
    "unpin": _unpin,
}
