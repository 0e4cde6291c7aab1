"""A failure on the way: the train ends there, a relief may take the rest, and the unit is brought home."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace

from scheduler.model import Scenario, Trip, TripKey, refusal, to_datetime, to_minute
from scheduler.operations.disruptions.itineraries import Passing, part_from, part_until
from scheduler.operations.disruptions.record import Disruption, given
from scheduler.operations.disruptions.train_effects import arrival_of, departure_of, leaving_at, on_the_way
from scheduler.operations.lookup import find_station, find_trip

RELIEF_MINUTES = 20  # for the passengers to change trains


def with_times(scenario: Scenario, report: Disruption) -> Disruption:
    """The report with when the train stops. When its unit leaves is for each plan to work out."""
    trip = find_trip(scenario, report.train, report.date)
    place = _stop(scenario, trip, report)
    stops = arrival_of(scenario, trip, report.start, "start") if report.start else place.arrival
    report = replace(report, start=to_datetime(scenario.date, stops))
    if report.rescue == "stays":
        return replace(report, rescue_at=None)
    if report.rescue == "towed" and not report.rescue_at:
        raise refusal("rescue_at", "say when the tow starts", "请填写救援回送的出发时间")
    return report


def _stop(scenario: Scenario, trip: Trip, report: Disruption) -> Passing:
    station = find_station(scenario, report.location, "location").name
    if station != trip.destination or trip.kind == "standby":
        return on_the_way(scenario, trip, station, "location")
    if report.relief or report.relief_at:
        en, zh = (
            f"{trip.train} ends at {station} anyway, so it needs no relief",
            f"{trip.train} 本就终到{station}，无需接运",
        )
        raise refusal("relief", en, zh)
    return Passing(station, trip.end, trip.end, trip.km)


def _relief_start(scenario: Scenario, report: Disruption) -> int:
    return to_minute(scenario.date, report.relief_at or given(report.start) + dt.timedelta(minutes=RELIEF_MINUTES))


def trips_after(scenario: Scenario, report: Disruption) -> list[Trip]:
    """The train as far as it gets, and its relief."""
    trip = find_trip(scenario, report.train, report.date)
    place = _stop(scenario, trip, report)
    first = replace(part_until(trip, place), end=to_minute(scenario.date, given(report.start)))
    if not (report.relief or report.relief_at):
        return [first]
    start = departure_of(scenario, trip, to_datetime(scenario.date, _relief_start(scenario, report)), "relief_at")
    if start < first.end:
        raise refusal(
            "relief_at", "the relief cannot leave before the train has stopped", "接运列车不能早于故障列车到站"
        )
    name = f"{trip.train}R"
    while (name, trip.date) in scenario.trips:
        name += "R"
    return [first, replace(leaving_at(part_from(trip, place), start), train=name)]


def relieved_by(scenario: Scenario, key: TripKey) -> str:
    """The train whose run this one finishes; blank if it is no relief."""
    train, date = key
    return train[:-1] if train.endswith("R") and (train[:-1], date) in scenario.trips else ""


def lasting_part(scenario: Scenario, record: Disruption) -> list[Disruption]:
    """A failure on the way as a plain failure of its unit, which can be applied on later days too."""
    start, rescue = record.start or to_datetime(scenario.date, scenario.start), record.rescue or "own_power"
    if record.end and record.end <= start:
        return []
    leaves = None if rescue == "stays" else record.rescue_at
    return [Disruption("unit_failed", unit=record.unit, start=start, end=record.end, rescue=rescue, rescue_at=leaves)]
