"""The time-distance diagram: which stations lie along a line, and the trains and connections on it."""

from __future__ import annotations

from collections import Counter
from itertools import pairwise
from typing import Any

import networkx as nx

from scheduler import Activity, Report, Scenario

DETOUR = 1.04  # timetables give slightly different km between the same two stations
CANDIDATES = 25
Line = dict[str, int]  # km from the first station, in order


class Network:
    """Sections, and each train as a section of its own: a timetable names only the two ends of a run."""

    def __init__(self, scenario: Scenario) -> None:
        self._graph: nx.Graph[str] = nx.Graph()
        runs = [(row.origin, row.destination, row.km) for row in scenario.trains]
        sections = [(row.origin, row.destination, row.km) for row in scenario.sections]
        for one, other, km in sorted(runs + sections, key=lambda edge: -edge[2]):
            self._graph.add_edge(one, other, weight=max(km, 1))
        self._trains = Counter((min(one, other), max(one, other)) for one, other, _ in runs if one != other)
        self._km: dict[str, dict[str, float]] = {}
        self.stations = sorted(self._graph)

    def _km_from(self, station: str) -> dict[str, float]:
        if station not in self._km:
            self._km[station] = nx.single_source_dijkstra_path_length(self._graph, station)
        return self._km[station]

    def line(self, stops: list[str]) -> Line:
        """The stations on or close to the shortest way through `stops`; none if there is no such way."""
        line: Line = {}
        for one, other in pairwise(stops):
            if one not in self._graph or other not in self._km_from(one) or one == other:
                return {}
            out, back, passed = self._km_from(one), self._km_from(other), line.get(one, 0)
            whole = out[other]
            along = [name for name in out if max(out[name], back[name]) <= whole]
            for name in sorted(along, key=lambda name: (out[name] - back[name], name)):
                if out[name] + back[name] <= whole * DETOUR:
                    line.setdefault(name, round(passed + whole * out[name] / (out[name] + back[name])))
        return line

    def busiest(self, count: int = 6) -> list[tuple[str, str]]:
        """The ends of the lines that carry most trains, leaving out any that is mostly part of a busier one."""
        by_km = sorted(self._trains, key=lambda ends: -self._trains[ends] * self._graph.edges[ends]["weight"])
        candidates = dict.fromkeys([*by_km[:CANDIDATES], *(ends for ends, _ in self._trains.most_common(5))])
        on = {ends: self._pairs_on(self.line(list(ends))) for ends in candidates}
        chosen: list[tuple[str, str]] = []
        while len(chosen) < count and any(on.values()):
            best = max(on, key=lambda ends: sum(self._trains[pair] for pair in on[ends]))
            chosen.append(best)
            on = {ends: pairs - on[best] for ends, pairs in on.items()}
        return chosen

    def _pairs_on(self, line: Line) -> set[tuple[str, str]]:
        return {pair for pair in self._trains if pair[0] in line and pair[1] in line}


def runs_on(scenario: Scenario, report: Report, line: Line) -> list[dict[str, Any]]:
    """Each move with an end on the line, once for its whole formation, with the indexes of the moves that follow it."""
    runs: dict[object, dict[str, Any]] = {}

    def run_of(act: Activity, unit_type: str) -> dict[str, Any] | None:
        if act.origin not in line and act.destination not in line:
            return None
        new = {"index": len(runs), "kind": act.kind, "train": act.train or None, "date": act.date, "km": act.km}
        new |= {"from": act.origin, "to": act.destination, "start": act.start, "end": act.end, "units": [], "next": []}
        return runs.setdefault(act.key or (act.origin, act.destination, act.start, unit_type), new)

    for name, trace in report.units.items():
        moves = [run_of(act, trace.unit.type) for act in trace.activities if act.is_move]
        for run in filter(None, moves):
            run["units"].append(name)
        for run, after in pairwise(moves):
            if run and after and run["to"] == after["from"] in line and after["index"] not in run["next"]:
                run["next"].append(after["index"])
    for key in report.uncovered:
        if run := run_of(Activity.of_trip(scenario.trips[key]), ""):
            run["kind"] = "uncovered"
    return list(runs.values())
