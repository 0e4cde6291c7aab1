"""Trains that the timetable splits or joins at a station without a depot."""

from __future__ import annotations

from collections import defaultdict

from scheduler.model import Text, Trip
from scheduler.rules.starts import Starts

_WITHIN = 90  # minutes between a whole train and its portions


class Portions:
    def __init__(self, starts: Starts) -> None:
        self.starts = starts
        self.arrivals: dict[str, list[Trip]] = defaultdict(list)
        for trip in starts.scenario.trips.values():
            self.arrivals[trip.destination].append(trip)

    def of(self, trip: Trip) -> Text | None:
        """Says so if the trip is the whole or a portion of such a train."""
        for station, at in ((trip.origin, trip.start), (trip.destination, trip.end)):
            if station in self.starts.scenario.routes.linked or trip.kind == "standby":
                continue
            arrivals = [other for other in self.arrivals[station] if abs(other.end - at) <= _WITHIN]
            departures = [own for own in self.starts.departures(station, at - _WITHIN) if own.start <= at + _WITHIN]
            for whole in arrivals:
                if portions := _portions(trip, whole, [other for other in departures if other.start >= whole.end]):
                    return Text(
                        f"{whole.train} splits into {' and '.join(portions)} at {station}, "
                        "but a formation may be split only where part of it leaves for a linked depot",
                        f"{whole.train} 在{station}解编为 {'、'.join(portions)}，"
                        "但只有部分动车组返回相连的动车所时才能解编",
                    )
            for whole in departures:
                if portions := _portions(trip, whole, [other for other in arrivals if other.end <= whole.start]):
                    return Text(
                        f"{' and '.join(portions)} join into {whole.train} at {station}, "
                        "but the portions of a split train may be coupled only where one comes from a linked depot",
                        f"{'、'.join(portions)} 在{station}重联为 {whole.train}，但只有从相连的动车所来车时才能重联",
                    )
        return None


def _portions(trip: Trip, whole: Trip, others: list[Trip]) -> list[str]:
    """The trains that make up the whole one, if all that could connect with it are shorter and add up to it."""
    others = [other for other in others if set(other.types) & set(whole.types)]
    fits = sum(other.cars for other in others) <= whole.max_cars and whole.cars <= sum(o.max_cars for o in others)
    is_split = len(others) > 1 and fits and all(other.max_cars < whole.cars for other in others)
    return [other.train for other in others] if is_split and trip in (whole, *others) else []
