"""The time-distance diagram: which stations lie along a line, and the trains and connections on it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from itertools import pairwise
from typing import Any

import networkx as nx

from emuweb.workbench.formations import shared_moves
from scheduler import Activity, Report, Scenario

DETOUR = 1.04  # timetables give slightly different km between the same two stations
CANDIDATES = 25
Line = dict[str, int]  # km from the first station, in order


class LineMap:
    """Sections, and each train as a section of its own: a timetable names only the two ends of a run."""

    def __init__(self, scenario: Scenario) -> None:
        self._graph: nx.Graph[str] = nx.Graph()
        runs = [(row.origin, row.destination, row.km) for row in scenario.trains]
        sections = [(row.origin, row.destination, row.km) for row in scenario.sections]
        for one, other, km in sorted(runs + sections, key=lambda edge: -edge[2]):
            self._graph.add_edge(one, other, weight=max(km, 1))
        self._trains = Counter((min(one, other), max(one, other)) for one, other, _ in runs if one != other)
        self._calls = Counter(station for run in runs for station in run[:2])
        self._km: dict[str, dict[str, float]] = {}
        self.stations = sorted(self._graph)

    def _km_from(self, station: str) -> dict[str, float]:
        if station not in self._km:
            self._km[station] = nx.single_source_dijkstra_path_length(self._graph, station)
        return self._km[station]

    def _near(self, one: str, other: str) -> Line:
        """The stations that lengthen the way by little. Where two lines run side by side, those of both."""
        out, back = self._km_from(one), self._km_from(other)
        whole = out[other]
        near = [
            name for name in out if max(out[name], back[name]) <= whole and out[name] + back[name] <= whole * DETOUR
        ]
        km = {name: whole * out[name] / (out[name] + back[name]) for name in near}
        return {name: round(km[name]) for name in sorted(km, key=km.__getitem__)}

    def _leg(self, one: str, other: str) -> Line:
        """Of the stations near the way, the chain with most trains in which each leads straight to the next."""
        near = self._near(one, other)
        slack = near[other] * (DETOUR - 1)
        chains = {one: (0, [one])}
        for name in list(near)[1:]:
            before = [last for last in chains if self._km_from(last)[name] <= near[name] - near[last] + slack + 1]
            weight, chain = max(chains[last] for last in before or [one])
            chains[name] = weight + self._calls[name] + 1, [*chain, name]
        return {name: near[name] for name in chains[other][1]}

    def line(self, stops: list[str]) -> Line:
        """The stations along the shortest way through `stops`; none if there is no such way."""
        line: Line = {}
        for one, other in pairwise(stops):
            if one not in self._graph or other not in self._km_from(one) or one == other:
                return {}
            passed = line.get(one, 0)
            line |= {name: passed + km for name, km in self._leg(one, other).items() if name not in line}
        return dict(sorted(line.items(), key=lambda station: station[1]))

    def busiest(self, count: int = 6) -> list[tuple[str, str]]:
        """The ends of the lines that carry most trains, leaving out any that is mostly part of a busier one."""
        by_km = sorted(self._trains, key=lambda ends: -self._trains[ends] * self._graph.edges[ends]["weight"])
        candidates = dict.fromkeys([*by_km[:CANDIDATES], *(ends for ends, _ in self._trains.most_common(5))])
        on = {ends: self._pairs_on(self._near(*ends)) for ends in candidates}
        chosen: list[tuple[str, str]] = []
        while len(chosen) < count and any(on.values()):
            best = max(on, key=lambda ends: sum(self._trains[pair] for pair in on[ends]))
            chosen.append(best)
            on = {ends: pairs - on[best] for ends, pairs in on.items()}
        return chosen

    def _pairs_on(self, line: Line) -> set[tuple[str, str]]:
        return {pair for pair in self._trains if pair[0] in line and pair[1] in line}


def _stands_by(scenario: Scenario, act: Activity) -> bool:
    return act.key in scenario.trips and scenario.trips[act.key].kind == "standby"


def runs_on(scenario: Scenario, report: Report, line: Line) -> list[dict[str, Any]]:
    """Each move with an end on the line, once for its whole formation, with the indexes of the moves that follow it."""
    runs: dict[object, dict[str, Any]] = {}

    def run_of(act: Activity, identity: Hashable) -> dict[str, Any] | None:
        if (act.origin not in line and act.destination not in line) or _stands_by(scenario, act):
            return None
        new: dict[str, Any] = {
            "index": len(runs),
            "kind": act.kind,
            "train": act.train or None,
            "date": act.date,
            "km": act.km,
        }
        new |= {"from": act.origin, "to": act.destination, "start": act.start, "end": act.end, "units": [], "next": []}
        return runs.setdefault(identity, new)

    for name, trace in report.units.items():
        acts = zip(trace.activities, shared_moves(scenario, trace), strict=True)
        moves = [run_of(act, identity) for act, identity in acts if act.is_move]
        for move in filter(None, moves):
            move["units"].append(name)
        for run, after in pairwise(moves):
            if run and after and run["to"] == after["from"] in line and after["index"] not in run["next"]:
                run["next"].append(after["index"])
    for key in report.uncovered:
        if run := run_of(Activity.of_trip(scenario.trips[key]), key):
            run["kind"] = "uncovered"
    return list(runs.values())
