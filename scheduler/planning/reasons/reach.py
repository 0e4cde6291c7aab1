"""How soon a unit could be anywhere."""

from __future__ import annotations

import heapq
from collections.abc import Iterator

from scheduler.model import NEVER, Trip
from scheduler.rules.empty_runs import first_start
from scheduler.rules.starts import Starts
from scheduler.rules.turns import back_in_service, turn_minutes


class Reach:
    """The first time at which a unit could leave each place, if no other train needed it. Never too late."""

    def __init__(self, starts: Starts) -> None:
        self.starts, self.scenario = starts, starts.scenario
        self._found: dict[tuple[str, str], dict[str, int]] = {}

    def departures(self, kind: str, station: str, earliest: int) -> Iterator[Trip]:
        """Those that a formation of the type may run."""
        for trip in self.starts.departures(station, earliest):
            if kind in trip.types and any(own.name == kind for own, _ in self.scenario.formations(trip)):
                yield trip

    def of(self, kind: str, unit: str = "") -> dict[str, int]:
        if (kind, unit) not in self._found:
            self._found[kind, unit] = self._search(kind, self._sources(kind, unit))
        return self._found[kind, unit]

    def _sources(self, kind: str, unit: str) -> list[tuple[int, str]]:
        if self.scenario.repeating:
            return [(self.scenario.start, depot) for depot in self.scenario.depot_by_name]
        ours = (own for name, own in self.starts.by_unit.items() if own.unit.type == kind and unit in ("", name))
        return [(back_in_service(self.scenario, start.unit.name, start.free), start.place) for start in ours]

    def _search(self, kind: str, queue: list[tuple[int, str]]) -> dict[str, int]:
        scenario, first = self.scenario, {}
        heapq.heapify(queue)
        while queue and queue[0][0] < NEVER:
            free, place = heapq.heappop(queue)
            if place in first:
                continue
            first[place] = free
            anywhere = scenario.is_depot(place) or scenario.rules.empty_between_stations
            routes = scenario.routes.leaving(place).values() if anywhere else scenario.routes.to_depots(place)
            moves = [(trip.end, trip.destination) for trip in self.departures(kind, place, free)]
            moves += [(run.end, run.destination) for run in self.starts.paths_from.get(place, ()) if run.start >= free]
            for route in routes:
                if route.destination not in first and (at := first_start(scenario, route, free)) is not None:
                    moves.append((at + route.minutes, route.destination))
            for arrives, there in moves:
                heapq.heappush(queue, (arrives + turn_minutes(scenario, there, scenario.type_by_name[kind]), there))
        return first
