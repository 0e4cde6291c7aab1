"""Where a train is when: from its stops where the timetable has them, and else from the shortest route."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from scheduler.model import Scenario, Stop, Trip, TripKey
from scheduler.operations.lookup import find_trip


class Passing(NamedTuple):
    station: str
    arrival: int
    departure: int
    km: int  # from the train's origin


def itinerary(scenario: Scenario, trip: Trip) -> list[Passing]:
    """The train's ends and the railway's stations between them. Stops that no section reaches are left out."""
    if trip.kind == "standby":
        return []
    calls = [Stop(trip.origin, 0, 0, 0)]
    for stop in trip.stops:
        if stop.station != trip.destination and scenario.routes.between(calls[-1].station, stop.station):
            calls.append(stop)
    minutes = trip.end - trip.start
    calls.append(Stop(trip.destination, minutes, minutes, trip.km))
    passings = [Passing(trip.origin, trip.start, trip.start, 0)]
    for call in calls[1:]:
        passings += _up_to(scenario, trip, passings[-1], call)
    return passings


def _up_to(scenario: Scenario, trip: Trip, last: Passing, call: Stop) -> Iterator[Passing]:
    """The stations that are passed at an even speed, and then the call itself."""
    route = scenario.routes.between(last.station, call.station)
    km = min(trip.km, last.km + (route.km if route else 0) if call.km is None else max(last.km, call.km))
    arrival, departure = (min(max(trip.start + at, last.departure), trip.end) for at in (call.arrival, call.departure))
    for station in route.places[1:-1] if route else ():
        share = scenario.routes.leaving(last.station)[station].km / max(route.km if route else 0, 1)
        at = last.departure + round(share * (arrival - last.departure))
        yield Passing(station, at, at, last.km + round(share * (km - last.km)))
    yield Passing(call.station, arrival, departure, km)


def passing_at(scenario: Scenario, trip: Trip, station: str) -> Passing | None:
    """When the train is at a station between its ends; None if that is not on its way."""
    return next((passing for passing in itinerary(scenario, trip)[1:-1] if passing.station == station), None)


def stations_ahead(scenario: Scenario, key: TripKey, now: int) -> list[tuple[str, int]]:
    """The stations that the train has not left by `now`, its destination too, each with its arrival."""
    passings = itinerary(scenario, find_trip(scenario, *key))
    ahead = [passing for passing in passings[1:-1] if passing.departure >= now]
    return [(passing.station, passing.arrival) for passing in (*ahead, *passings[-1:])]


def waiting(trip: Trip, place: Passing, minutes: int) -> Trip:
    """The train with a wait on its way. The wait becomes a stop, so that its later times stay known."""
    wait = Stop(place.station, place.arrival - trip.start, place.departure - trip.start + minutes, place.km)
    others = [stop for stop in trip.stops if stop.station != place.station]
    before = [stop for stop in others if stop.arrival < wait.arrival]
    after = [_later(stop, minutes) for stop in others if stop.arrival >= wait.arrival]
    return replace(trip, end=trip.end + minutes, stops=(*before, wait, *after))


def losing_time(trip: Trip, since: int, minutes: int) -> Trip:
    """The train with its arrival, and its stops after `since`, so much later."""
    stops = (_later(stop, minutes) if trip.start + stop.arrival > since else stop for stop in trip.stops)
    return replace(trip, end=trip.end + minutes, stops=tuple(stops))


def part_until(trip: Trip, place: Passing) -> Trip:
    stops = (stop for stop in trip.stops if stop.station != place.station and trip.start + stop.arrival < place.arrival)
    return replace(trip, destination=place.station, end=place.arrival, km=place.km, stops=tuple(stops))


def part_from(trip: Trip, place: Passing) -> Trip:
    gone = place.departure - trip.start
    stops = (
        replace(_later(stop, -gone), km=None if stop.km is None else max(0, stop.km - place.km))
        for stop in trip.stops
        if stop.arrival > gone
    )
    end = max(trip.end, place.departure + 1)
    return replace(trip, origin=place.station, start=place.departure, end=end, km=trip.km - place.km, stops=(*stops,))


def _later(stop: Stop, minutes: int) -> Stop:
    return replace(stop, arrival=stop.arrival + minutes, departure=stop.departure + minutes)
