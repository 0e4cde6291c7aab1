"""The routes of empty runs, with the closures and night windows that lie on them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, cast

import networkx as nx

from scheduler.model.permissions import PathAnswer
from scheduler.model.railway import Closure, Depot, Section

_KM = 10**7  # one weight orders routes by km and then by minutes

Span = tuple[int, int]


class Route(NamedTuple):
    origin: str
    destination: str
    km: int
    minutes: int
    places: tuple[str, ...]
    closed: tuple[Span, ...]  # spans in which a section on the way is closed
    windows: frozenset[str]  # the `night_window` of each section on the way; empty if it has only link lines
    refused: tuple[Span, ...] = ()  # spans in which control lets no run start along it, but on a timetabled path


class Routes:
    """Shortest routes by km, then minutes, over sections and link lines and never through a depot."""

    def __init__(
        self,
        sections: Sequence[Section],
        depots: Sequence[Depot],
        closures: Iterable[tuple[Closure, Span]],
        answers: Iterable[tuple[PathAnswer, Span]] = (),
    ) -> None:
        self._depots = {depot.name: depot for depot in depots}
        self.linked = {link.station for depot in depots for link in depot.links}  # stations with a link line
        self._windows: dict[frozenset[str], set[str]] = defaultdict(set)
        for row in sections:
            self._windows[frozenset((row.origin, row.destination))].add(row.night_window)
        self._lines: nx.Graph[str] = nx.Graph()
        lines = [(row.origin, row.destination, row.km, row.minutes) for row in sections]
        lines += [(d.name, link.station, link.km, link.minutes) for d in depots for link in d.links]
        # Longest first, so that the shortest of parallel lines is the one kept.
        for one, other, km, minutes in sorted(lines, key=lambda line: line[2:], reverse=True):
            self._lines.add_edge(one, other, length=km * _KM + minutes)
        self._closures = [({row.origin, row.destination}, span) for row, span in closures]
        self._answers: dict[tuple[str, str, bool], list[Span]] = defaultdict(list)
        for answer, span in answers:
            self._answers[answer.origin, answer.destination, answer.granted].append(span)
        self._from: dict[str, dict[str, Route]] = {}
        self._to_depots: dict[str, list[Route]] = {}
        self._steps: dict[tuple[str, ...], frozenset[frozenset[str]]] = {}

    def between(self, origin: str, destination: str) -> Route | None:
        if origin not in self._depots and destination in self._depots:
            # One search a depot serves every station, and both ways then share their sections.
            back = self.leaving(destination).get(origin)
            return back and self._answered(
                back._replace(origin=origin, destination=destination, places=back.places[::-1])
            )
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

    def steps(self, *places: str) -> frozenset[frozenset[str]]:
        """The ends of each section on the way through these places. Where no line joins two, they stand for one."""
        if places not in self._steps:
            steps = [step for step in pairwise(places) if not self.between(*step)]
            for ends in pairwise(place for place in places if place in self._lines):
                steps += pairwise(route.places) if (route := self.between(*ends)) else ()
            self._steps[places] = frozenset(map(frozenset, steps))
        return self._steps[places]

    def _search(self, origin: str) -> dict[str, Route]:
        def length(place: str, _: str, line: dict[str, int]) -> int | None:
            return None if place in self._depots and place != origin else line["length"]  # none leads on from a depot

        if origin not in self._lines:
            return {}
        found = nx.single_source_dijkstra(self._lines, origin, weight=length)
        lengths, places = cast(tuple[dict[str, int], dict[str, list[str]]], found)
        return {place: self._route(places[place], lengths[place]) for place in lengths if place != origin}

    def _route(self, places: list[str], length: int) -> Route:
        steps = [frozenset(step) for step in pairwise(places)]
        closed = tuple(span for ends, span in self._closures if ends in steps)
        windows = frozenset(window for step in steps for window in self._windows.get(step, ()))
        route = Route(places[0], places[-1], length // _KM, length % _KM, tuple(places), closed, windows)
        return self._answered(route)

    def _answered(self, route: Route) -> Route:
        """With the refusals for its own direction. Link lines need no path."""
        if not (self._answers and route.windows):
            return route
        answers, ends = self._answers, (route.origin, route.destination)
        general = answers.get(("", "", False), [])
        for since, until in (*answers.get((*ends, True), ()), *answers.get(("", "", True), ())):
            parts = (part for start, end in general for part in ((start, min(end, since)), (max(start, until), end)))
            general = [(start, end) for start, end in parts if start < end]
        return route._replace(refused=(*general, *answers.get((*ends, False), ())))
