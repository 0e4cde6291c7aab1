"""The routes of empty runs, with the closures and night windows that lie on them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from heapq import heappop, heappush
from itertools import count, pairwise
from typing import NamedTuple

from scheduler.model.railway import Closure, Depot, Section

_KM = 10**7  # one weight orders routes by km and then by minutes


class Route(NamedTuple):
    origin: str
    destination: str
    km: int
    minutes: int
    places: tuple[str, ...]
    closed: tuple[tuple[int, int], ...]  # spans in which a section on the way is closed
    windows: frozenset[str]  # the `night_window` of each section on the way; empty if it has only link lines


class Routes:
    """Shortest routes by km, then minutes, over sections and link lines and never through a depot."""

    def __init__(
        self, sections: Sequence[Section], depots: Sequence[Depot], closures: Iterable[tuple[Closure, tuple[int, int]]]
    ) -> None:
        self._depots = {depot.name: depot for depot in depots}
        self._windows: dict[frozenset[str], set[str]] = defaultdict(set)
        for row in sections:
            self._windows[frozenset((row.origin, row.destination))].add(row.night_window)
        self._lines: dict[str, dict[str, int]] = defaultdict(dict)
        lines = [(row.origin, row.destination, row.km, row.minutes) for row in sections]
        lines += [(d.name, link.station, link.km, link.minutes) for d in depots for link in d.links]
        # Longest first, so that the shortest of parallel lines is the one kept.
        for one, other, km, minutes in sorted(lines, key=lambda line: line[2:], reverse=True):
            self._lines[one][other] = self._lines[other][one] = km * _KM + minutes
        self._closures = [({row.origin, row.destination}, span) for row, span in closures]
        self._from: dict[str, dict[str, Route]] = {}
        self._to_depots: dict[str, list[Route]] = {}

    def between(self, origin: str, destination: str) -> Route | None:
        if origin not in self._depots and destination in self._depots:
            # One search a depot serves every station, and both ways then share their sections.
            back = self.leaving(destination).get(origin)
            return back and back._replace(origin=origin, destination=destination, places=back.places[::-1])
        return self.leaving(origin).get(destination)

    def leaving(self, origin: str) -> dict[str, Route]:
        """The route to each other place that can be reached."""
        if origin not in self._from:
            self._from[origin] = self._search(origin)
        return self._from[origin]

    def to_depots(self, place: str) -> list[Route]:
        """The routes to the depots that can be reached, nearest first."""
        if place not in self._to_depots:
            routes = (self.between(place, depot) for depot in self._depots)
            self._to_depots[place] = sorted(filter(None, routes), key=lambda r: (r.km, r.minutes))
        return self._to_depots[place]

    def _search(self, origin: str) -> dict[str, Route]:
        """Dijkstra's method. Loading networkx for it would add a fifth to the time of a depot's plan."""
        routes: dict[str, Route] = {}
        order, reached = count(1), set[str]()
        queue = [(0, 0, [origin])]
        while queue:
            length, _, places = heappop(queue)
            if (place := places[-1]) in reached:
                continue
            reached.add(place)
            if place != origin:
                routes[place] = self._route(places, length)
            if place == origin or place not in self._depots:
                for other, weight in self._lines.get(place, {}).items():
                    if other not in reached:
                        heappush(queue, (length + weight, next(order), [*places, other]))
        return routes

    def _route(self, places: list[str], length: int) -> Route:
        steps = [frozenset(step) for step in pairwise(places)]
        closed = tuple(span for ends, span in self._closures if ends in steps)
        windows = frozenset(window for step in steps for window in self._windows.get(step, ()))
        return Route(places[0], places[-1], length // _KM, length % _KM, tuple(places), closed, windows)
