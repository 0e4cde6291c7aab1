"""What a report about one train does to that train."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace

from scheduler.model import DAY, Scenario, Trip, TripKey, clock_text, refusal, to_datetime, to_minute
from scheduler.operations.disruptions.itineraries import Passing, part_from, part_until, passing_at, waiting
from scheduler.operations.disruptions.record import Disruption, given
from scheduler.operations.lookup import find_station, find_type, match_name, trips_on


def delayed(scenario: Scenario, trip: Trip, report: Disruption) -> Trip:
    late = report.minutes or 0
    if not report.location:
        return replace(trip, end=trip.end + late) if report.running else leaving_at(trip, trip.start + late)
    if place := passing_at(scenario, trip, report.location):
        return waiting(trip, place, late)
    en, zh = f"{trip.train} does not pass {report.location} on its way", f"{trip.train} 中途不经过{report.location}"
    raise refusal("location", en, zh)


def leaving_at(trip: Trip, start: int) -> Trip:
    return replace(trip, start=start, end=trip.end + start - trip.start)


def departed(scenario: Scenario, trip: Trip, report: Disruption) -> Trip:
    return leaving_at(trip, departure_of(scenario, trip, given(report.start)))


def arrived(scenario: Scenario, trip: Trip, report: Disruption) -> Trip:
    return replace(trip, end=arrival_of(scenario, trip, given(report.end)))


def reported_running(scenario: Scenario, records: Iterable[Disruption]) -> set[TripKey]:
    """The trains that the records show to have left. A re-plan should have them among those that `ran`."""
    left = set()
    for record in records:
        date = record.date or scenario.date
        if record.kind in ("departed", "arrived") and (train := match_name(record.train, trips_on(scenario, date))):
            left.add((train, date))
    return left


def departure_of(scenario: Scenario, trip: Trip, moment: dt.datetime, field: str = "start") -> int:
    """A new departure on the plan's clock. One before the train's service day would make it another day's train."""
    day_break, start = scenario.start + DAY * (trip.date - scenario.date).days, to_minute(scenario.date, moment)
    if not day_break <= start <= trip.start + 2 * DAY:
        first = f"{to_datetime(scenario.date, day_break):%Y-%m-%d %H:%M}"
        en = f"the departure must be from {first} on, and at most two days late"
        raise refusal(field, en, f"发车时间不能早于 {first}，且晚点不能超过两天")
    return start


def arrival_of(scenario: Scenario, trip: Trip, moment: dt.datetime, field: str = "end") -> int:
    end, leaves = to_minute(scenario.date, moment), clock_text(trip.start)
    if not trip.start < end <= trip.end + 2 * DAY:
        en = f"the arrival must follow the departure at {leaves}, within two days"
        raise refusal(field, en, f"到达时间须在发车时间 {leaves} 之后两天内")
    return end


def cut_short(scenario: Scenario, trip: Trip, report: Disruption) -> Trip:
    place = on_the_way(scenario, trip, report.destination, "destination", report.km)
    part = part_until(trip, place)
    return replace(part, end=arrival_of(scenario, trip, report.end)) if report.end else part


def started_short(scenario: Scenario, trip: Trip, report: Disruption) -> Trip:
    """`km` is what the train still runs."""
    place = on_the_way(scenario, trip, report.origin, "origin", None if report.km is None else trip.km - report.km)
    part = part_from(trip, place)
    return leaving_at(part, departure_of(scenario, trip, report.start)) if report.start else part


def on_the_way(scenario: Scenario, trip: Trip, name: str, field: str, km: int | None = None) -> Passing:
    """The train at a station between its ends. Off its known way, the time is in proportion to the km."""
    if trip.kind == "standby":
        raise refusal("train", f"{trip.train} is a standby, which does not move", f"{trip.train} 为热备，并不运行")
    station = find_station(scenario, name, field).name
    if station == trip.destination:
        raise refusal(field, f"{trip.train} already ends at {station}", f"{trip.train} 本就终到{station}")
    if station == trip.origin and (field != "destination" or km is None):
        raise refusal(field, f"{trip.train} starts at {station}", f"{trip.train} 由{station}始发")
    known = passing_at(scenario, trip, station)
    if known and (km is None or trip.stops):
        return known._replace(arrival=max(known.arrival, trip.start + 1), km=known.km if km is None else km)
    stated, km = km is not None, _km_between(scenario, trip.origin, station) if km is None else km
    if not stated and km >= trip.km:
        raise refusal(
            field,
            f"{station} is {km} km from {trip.origin}, and the whole run is {trip.km}; if it is right, give the km",
            f"{station}距{trip.origin} {km} 公里，而全程为 {trip.km} 公里；如确实如此，请填写里程",
        )
    share = min(max(km, 0), trip.km) / max(trip.km, 1)
    at = trip.start + max(1, round((trip.end - trip.start) * share))
    return Passing(station, at, at, km)


def added(scenario: Scenario, report: Disruption) -> Trip:
    origin = find_station(scenario, report.origin, "origin").name
    destination = find_station(scenario, report.destination, "destination").name
    start, end = (to_minute(scenario.date, given(moment)) for moment in (report.start, report.end))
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
    return formed(scenario, trip, report)


def formed(scenario: Scenario, trip: Trip, report: Disruption) -> Trip:
    """The booked type stays for as long as it can make up the train."""
    cars, types = report.cars or 0, tuple(find_type(scenario, name, "types").name for name in report.types)
    trip = replace(trip, cars=cars, max_cars=report.max_cars or cars, types=types or trip.types)
    if trip.max_cars < cars:
        raise refusal("max_cars", f"the most cars cannot be fewer than {cars}", f"最大辆数不能少于 {cars}")
    able = {kind.name for kind, _ in scenario.formations(trip)}
    if not able:
        kinds = ", ".join(trip.types)
        raise refusal("cars", f"no formation of {kinds} has {cars} cars", f"{kinds} 无法组成 {cars} 辆编组")
    booked = find_type(scenario, report.booked, "booked").name if report.booked else trip.booked
    if report.booked and booked not in able:
        raise refusal("booked", f"{booked} cannot make up {trip.train}", f"{booked} 不能担当 {trip.train}")
    return replace(trip, booked=booked if booked in able else "")


def _km_between(scenario: Scenario, origin: str, destination: str) -> int:
    if route := scenario.routes.between(origin, destination):
        return route.km
    raise refusal(
        "km",
        f"give the km: no sections lead from {origin} to {destination}",
        f"请填写里程：{origin}至{destination}没有区间数据",
    )
