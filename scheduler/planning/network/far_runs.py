"""Empty runs between stations and their far depots.

Few plans use one, but the bound must allow for all. On a large railway they are most of the arcs, so they are gathered
and then made as arrays.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from scheduler.model import NEVER, Route
from scheduler.planning.network.depots import NEAR_DEPOTS, Depots
from scheduler.planning.network.graph import Ints, Kind, Use
from scheduler.planning.network.yards import Yard
from scheduler.rules.costs import route_cost
from scheduler.rules.empty_runs import first_start, is_always_open, last_start
from scheduler.rules.recomposition import Change


class End(NamedTuple):
    """A formation at a station, with the time from which it is free or by which it must be there."""

    node: int
    type: int
    size: int
    slot: int
    time: int


class Runs(NamedTuple):
    """By run. The first five are those of its `End`."""

    node: Ints
    type: Ints
    size: Ints
    slot: Ints
    time: Ints
    depot: Ints
    leave: Ints
    reach: Ints
    km: Ints
    cost: Ints

    def only(self, wanted: np.ndarray) -> Runs:
        return Runs(*(column[wanted] for column in self))


class FarRuns:
    def __init__(self, depots: Depots) -> None:
        self.depots, self.network, self.scenario = depots, depots.network, depots.scenario
        self.homeward: dict[str, list[End]] = defaultdict(list)  # by station
        self.outward: dict[str, list[End]] = defaultdict(list)
        self._near: dict[str, list[Route]] = {}

    def near_routes(self, station: str) -> list[Route]:
        """The routes that are left to the caller: to the nearest depots, and up to the last where units may couple."""
        if station not in self._near:
            routes, linked = self.scenario.routes.to_depots(station), Change.COUPLE.depots(self.scenario, station)
            ranks = (rank + 1 for rank, route in enumerate(routes) if route.destination in linked)
            self._near[station] = routes[: max([NEAR_DEPOTS, *ranks])]
        return self._near[station]

    def add(self, checkpoint: Callable[[], None]) -> None:
        now = self.network.starts.now
        if runs := self._runs(self.homeward, checkpoint, outward=False):
            self._add_homeward(runs.only((runs.leave != now) | (not self.network.starts.is_too_late(now))))
        if runs := self._runs(self.outward, checkpoint, outward=True):
            self._add_outward(runs.only(runs.leave >= now))

    def _add_homeward(self, runs: Runs) -> None:
        arcs = self._add_arcs(runs, tail=runs.node)
        for yard, own in self._by_yard(runs):
            yard.enter_all(arcs[own], runs.reach[own] + yard.turn, runs.leave[own])

    def _add_outward(self, runs: Runs) -> None:
        network, early = self.network, np.zeros(len(runs.node), bool)
        for yard, own in self._by_yard(runs):
            for free, joins in {(newcomer.free, newcomer.joins) for newcomer in yard.newcomers}:
                early[own] |= (free <= runs.leave[own]) & (runs.leave[own] < joins)
        # Units that have not joined their depot's line yet need arcs of their own.
        stations = {end.node: station for station, ends in self.outward.items() for end in ends}
        for node, unit_type, size, slot, _, place, leave, *_ in np.column_stack(runs.only(early)).tolist():
            depot, option = network.places[place], network.add_option(slot, size)
            route = self.scenario.routes.between(stations[node], depot)
            assert route
            self.depots.run_out(depot, unit_type, route, leave, node, option, Use.REMOTE)
        runs = runs.only(~early)
        arcs = self._add_arcs(runs, head=runs.node)
        for yard, own in self._by_yard(runs):
            yard.leave_all(arcs[own], runs.leave[own])

    def _add_arcs(self, runs: Runs, **end: Ints) -> Ints:
        option = self.network.add_options(runs.slot, runs.size)
        move = {"leave": runs.leave, "reach": runs.reach, "km": runs.km, "option": option}
        return self.network.add_arcs(runs.cost.astype(np.float64), **end, **move, kind=Kind.EMPTY, use=Use.REMOTE)

    def _by_yard(self, runs: Runs) -> Iterator[tuple[Yard, np.ndarray]]:
        keys = runs.depot * len(self.scenario.types) + runs.type
        order = np.argsort(keys, kind="stable")
        for own in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(order) else ():
            yield self.depots.yards[self.network.places[runs.depot[own[0]]], int(runs.type[own[0]])], own

    def _runs(self, ends: dict[str, list[End]], checkpoint: Callable[[], None], *, outward: bool) -> Runs | None:
        """One for each end and each far depot, where the line is ever open for it."""
        scenario, parts = self.scenario, []
        for station, own in ends.items():
            checkpoint()
            if not (routes := scenario.routes.to_depots(station)[len(self.near_routes(station)) :]):
                continue
            table = np.array(own)
            depots, minutes, km = np.array(
                [(self.network.place_index[r.destination], r.minutes, r.km) for r in routes]
            ).T
            costs = np.array([[route_cost(scenario, kind, route) for route in routes] for kind in scenario.types])
            leave = table[:, -1:] - minutes * outward
            for index, route in enumerate(routes):
                if not is_always_open(scenario, route):
                    leave[:, index] = self._open_times(route, leave[:, index], last_start if outward else first_start)
            columns = *table.T[:, :, None], depots, leave, leave + minutes, km, costs[table[:, 1]]
            parts.append(np.stack(np.broadcast_arrays(*columns))[:, leave != NEVER])
        return Runs(*np.hstack(parts)) if parts else None

    def _open_times(self, route: Route, wanted: Ints, rule: Callable[..., int | None]) -> Ints:
        times, places = np.unique(wanted, return_inverse=True)
        starts = (rule(self.scenario, route, time) for time in times.tolist())
        return np.array([NEVER if start is None else start for start in starts], np.int32)[places]
