"""Getting back to the timetable by giving trains up in pairs, so that their units end where they should."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from scheduler.model import NEVER, Scenario, Trip, TripKey, activities_by_unit
from scheduler.operations.disruptions.itineraries import Passing, itinerary
from scheduler.operations.disruptions.record import Disruption
from scheduler.operations.disruptions.restrictions import crossings, still_ahead
from scheduler.operations.recovery.day import LONGEST_HOLD
from scheduler.operations.recovery.forecast import Forecast
from scheduler.rules.turns import turn_minutes

TOLERATED = 15  # minutes late for which no train is given up


def next_pairs(scenario: Scenario, forecast: Forecast, done: set[TripKey]) -> list[Disruption]:
    """For each formation, the records that turn short or cancel its first late pair of trains out and back.

    `scenario` is the forecast's, but without the waits that closures force on running trains.
    """
    records: list[Disruption] = []
    day, seen = forecast.day, set(done)
    planned = activities_by_unit(day.previous, scenario.date)
    for unit, keys in forecast.rosters.items():
        under_way = [act.key for act in day.starts.frozen.get(unit, ())[-1:] if act.key and act.end > day.now]
        old_starts = {act.key: act.start for act in planned.get(unit, ())}
        for out, back in pairwise(scenario.trips[key] for key in (*under_way, *keys)):
            if out.key in done or back.key in done or not _is_pair(forecast, out, back):
                continue
            late = max(forecast.start.get(trip.key, 0) - old_starts.get(trip.key, trip.start) for trip in (out, back))
            if late > TOLERATED and (found := list(_given_up(scenario, forecast, out, back))):
                if seen.isdisjoint((out.key, back.key)):
                    records += found
                seen |= {out.key, back.key}
                break
    return records


def _is_pair(forecast: Forecast, out: Trip, back: Trip) -> bool:
    units = forecast.units_on.get(out.key, forecast.day.previous.units_on.get(out.key))
    together = units == forecast.units_on[back.key] and out.date == back.date
    return together and out.destination == back.origin and "standby" not in (out.kind, back.kind)


def _given_up(scenario: Scenario, forecast: Forecast, out: Trip, back: Trip) -> Iterator[Disruption]:
    if station := _turning_point(scenario, forecast, out, back):
        yield Disruption("cut_short", *out.key, destination=station)
        yield Disruption("start_short", *back.key, origin=station)
    elif out.key in forecast.start and not _lacks_units(forecast, out) and back.destination == out.origin:
        yield from (Disruption("cancel", *trip.key) for trip in (out, back))


def _lacks_units(forecast: Forecast, trip: Trip) -> bool:
    """Such a train is for a swap to save, or else is cancelled anyway."""
    return forecast.start[trip.key] == NEVER and forecast.day.first_start(trip, 0) < NEVER


def _turning_point(scenario: Scenario, forecast: Forecast, out: Trip, back: Trip) -> str | None:
    """The farthest station from which the formation can take up the return on time, clear of all closures."""
    now, unit = forecast.day.now, min(forecast.units_on[back.key])
    kind = scenario.type_of(unit)
    late = max(0, forecast.ready(out.key) - out.start) if out.key in forecast.start else 0
    if late > LONGEST_HOLD or (out.key in forecast.start and _lacks_units(forecast, out)):
        return None
    last = min((entry.km for entry, _ in _blocked(scenario, out, now, late)), default=out.km)
    first = max((beyond.km for _, beyond in _blocked(scenario, back, now, 0)), default=0)
    returning = {passing.station: passing for passing in itinerary(scenario, back)[1:-1] if passing.km >= first}
    for passing in reversed(itinerary(scenario, out)[1:-1]):
        station, is_ahead = passing.station, passing.km <= last and passing.departure + late >= now
        turned = passing.arrival + late + turn_minutes(scenario, station, kind)
        if is_ahead and station in returning and turned <= returning[station].departure:
            return station
    return None


def _blocked(scenario: Scenario, trip: Trip, now: int, late: int) -> list[tuple[Passing, Passing]]:
    found = crossings(scenario, trip, scenario.closures)
    ahead = still_ahead(trip, found, now) if trip.start + late < now else found
    return [(crossing.entry, crossing.exit) for crossing in ahead if crossing.is_met(late)]
