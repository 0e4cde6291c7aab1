"""A train's whole way, as feeds and train diagrams give it, and the trains and sections that follow from it."""

from __future__ import annotations

from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

from scheduler.model import Section, Stop, Train

SECONDS_A_DAY = 86_400


class Call(NamedTuple):
    station: str
    km: float  # from the origin
    arrival: int | None  # seconds after the journey's start; None where no time is given
    departure: int | None


class Journey(NamedTuple):
    start: int  # seconds from midnight
    calls: tuple[Call, ...]

    @property
    def end(self) -> int:
        return self.start + (self.calls[-1].arrival or 0)

    @property
    def stations(self) -> list[str]:
        return [call.station for call in self.calls]

    def then(self, other: Journey) -> Journey:
        """This journey and one that goes on from its last station."""
        last, later = self.calls[-1], other.start - self.start
        onward = (
            Call(station, last.km + km, *(None if time is None else time + later for time in times))
            for station, km, *times in other.calls[1:]
        )
        return Journey(self.start, (*self.calls[:-1], last._replace(departure=later), *onward))

    def as_train(self, name: str, cars: int) -> Train:
        first, *between, last = self.calls
        departure = self.start // 60
        stops = tuple(
            Stop(station, (self.start + arrives) // 60 - departure, (self.start + leaves) // 60 - departure, round(km))
            for station, km, arrives, leaves in between
            if arrives is not None and leaves is not None
        )
        return Train(name, first.station, last.station, departure, self.end // 60, round(last.km), cars, stops=stops)


def timed_calls(stations: list[str], km: list[float], times: list[tuple[int | None, int | None]]) -> Journey:
    """From each call's arrival and departure in seconds from midnight. The clock may start again at midnight."""
    start = latest = times[0][1] or 0

    def since_start(time: int | None) -> int | None:
        nonlocal latest
        if time is None:
            return None
        while time < latest - 7200:  # a smaller step back is a slip, not a new day
            time += SECONDS_A_DAY
        latest = max(time, latest)
        return latest - start

    calls = [
        Call(station, distance, since_start(arrival), since_start(departure))
        for station, distance, (arrival, departure) in zip(stations[1:], km[1:], times[1:], strict=True)
    ]
    return Journey(start, (Call(stations[0], 0, 0, 0), *calls))


def sections_of(journeys: Collection[Journey]) -> tuple[Section, ...]:
    """From each terminal to the next on a train's way, with the least km and minutes of any train.

    Sections between all stops would lose too much to the rounding to whole km.
    """
    terminals = {journey.calls[end].station for journey in journeys for end in (0, -1)}
    best: dict[tuple[str, str], tuple[int, int]] = {}
    for journey in journeys:
        timed = [call for call in journey.calls if call.station in terminals and call.arrival is not None]
        for one, other in pairwise(timed):
            origin, destination = sorted((one.station, other.station))
            running = (other.arrival or 0) - (one.departure or 0)
            km, minutes = max(1, round(other.km - one.km)), max(1, -(-running // 60))
            if origin != destination:
                known = best.get((origin, destination), (km, minutes))
                best[origin, destination] = min(km, known[0]), min(minutes, known[1])
    return tuple(Section(*ends, *size) for ends, size in sorted(best.items()))
