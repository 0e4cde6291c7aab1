"""Running trains that are so late that their units would pass a limit, or could neither stay nor get home."""

from __future__ import annotations

from collections.abc import Iterator

from scheduler.model import NEVER, Activity, Trip
from scheduler.operations.disruptions.itineraries import itinerary, part_until
from scheduler.operations.disruptions.record import Disruption
from scheduler.operations.recovery.forecast import Forecast
from scheduler.rules.wear import level_passed


def ended_in_time(forecast: Forecast) -> Iterator[Disruption]:
    """The records that end each such train at the last station ahead at which its units keep the rules, if any."""
    day, scenario = forecast.day, forecast.day.scenario
    for key, trip in scenario.trips.items():
        if key not in day.running or trip.end <= max(day.now, day.as_planned[key].end):
            continue
        units = [unit for unit, done in day.starts.frozen.items() if done[-1].key == key]
        if all(_may_end(forecast, unit, trip) or _works_on(forecast, unit) for unit in units):
            continue
        for place in reversed(itinerary(scenario, trip)[1:-1]):
            part = part_until(trip, place)
            if place.departure >= day.now and all(_may_end(forecast, unit, part) for unit in units):
                yield Disruption("cut_short", *key, destination=place.station)
                break


def _may_end(forecast: Forecast, unit: str, trip: Trip) -> bool:
    starts = forecast.day.starts
    state = starts.follow(starts.by_unit[unit].unit, [*starts.frozen[unit][:-1], Activity.of_trip(trip)])
    return not level_passed(state.wear) and forecast.ways.home(state) is not None


def _works_on(forecast: Forecast, unit: str) -> bool:
    """Whether later trains take it to where it can end its day."""
    has_trains = any(forecast.start[key] < NEVER for key in forecast.rosters[unit])
    return has_trains and forecast.ways.home(forecast.states[unit][-1]) is not None
