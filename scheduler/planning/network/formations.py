"""The network around each train and each timetabled path: its formations, and where they come from."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from scheduler.model import Activity, Route, Trip
from scheduler.planning.network.arrivals import Arrival, Arrivals, PathHome
from scheduler.planning.network.depots import use_by_rank
from scheduler.planning.network.far_runs import End
from scheduler.planning.network.graph import NONE, Kind, Row, Use
from scheduler.planning.network.stations import Call
from scheduler.rules.costs import empty_cost, train_cost
from scheduler.rules.empty_runs import last_start
from scheduler.rules.recomposition import Change, Turnaround
from scheduler.rules.turns import turn_minutes
from scheduler.rules.wear import km_in_hand


class Formation(NamedTuple):
    """One way to work a train or a path, with the nodes at its two ends."""

    move: Activity
    type: int
    size: int
    leaves: int
    arrives: int
    in_slot: int = NONE
    from_slot: int = NONE
    out_slot: int = NONE
    next_slot: int = NONE


class Formations:
    def __init__(self, arrivals: Arrivals) -> None:
        self.arrivals, self.depots, self.stations = arrivals, arrivals.depots, arrivals.stations
        self.network, self.scenario = arrivals.network, arrivals.scenario
        self._runs_out_at: dict[tuple[str, int], list[tuple[Route, int, Use]]] = {}

    def add_trip(self, trip: Trip, index: int, slot: int) -> None:
        network, move = self.network, Activity.of_trip(trip)
        shapes = [(network.type_index[kind.name], size) for kind, size in self.scenario.formations(trip)]
        for own in self._formations(move, shapes, stays_put=trip.kind == "standby"):
            cost = train_cost(self.scenario, trip, self.scenario.types[own.type], own.size) / own.size
            run = Kind.TRAIN, trip.start, trip.end, trip.km, cost, network.add_option(slot, own.size)
            arc = network.add_arc(own.leaves, own.arrives, *run, detail=index, in_hand=km_in_hand(self.scenario, move))
            network.add_entry(arc, network.cover_rows[index], 1 / own.size)
            self._add_ways_in(own)
            self._add_ways_on(own)

    def add_paths(self) -> None:
        """A path is like a train that any formation may work, and that costs nothing if none does."""
        network, scenario = self.network, self.scenario
        shapes = [(index, size + 1) for index, kind in enumerate(scenario.types) for size in range(kind.max_coupled)]
        shared: dict[tuple[str, int], tuple[int, int]] = {}
        for index, path in enumerate(network.paths):
            key = path.path, 0 if scenario.repeating else path.start  # a repeating day has each path once
            if key not in shared:
                shared[key] = network.add_row(Row(-math.inf, 1)), network.add_slot()
            row, slot = shared[key]
            for own in self._formations(path, shapes):
                cost = empty_cost(scenario, scenario.types[own.type], path.km)
                run = Kind.EMPTY, path.start, path.end, path.km, cost, network.add_option(slot, own.size)
                network.add_entry(network.add_arc(own.leaves, own.arrives, *run, detail=index), row, 1 / own.size)
                self._add_ways_in(own)
                self._add_ways_on(own)

    def _formations(
        self, move: Activity, shapes: list[tuple[int, int]], *, stays_put: bool = False
    ) -> Iterator[Formation]:
        network, largest = self.network, max((size for _, size in shapes), default=1)
        slots = *network.add_slots(largest), *network.add_slots(largest)
        begins_stay = not stays_put and not self.scenario.is_depot(move.destination)
        for unit_type, size in shapes:
            leaves = network.add_node(unit_type, move.origin, move.start)
            arrives = network.add_node(unit_type, move.destination, move.end, arrival=begins_stay)
            yield Formation(move, unit_type, size, leaves, arrives, *(slots if size > 1 else ()))

    def _add_ways_on(self, own: Formation) -> None:
        move = own.move
        if self.scenario.is_depot(move.destination):
            self.depots.take(move, own.type, own.arrives)
            return
        turn = Turnaround.after(self.scenario, self.scenario.types[own.type], move)
        if turn.free <= move.start:  # a move that takes no time at all could otherwise be its own predecessor
            turn = turn._replace(free=move.start + 1)
        slots = own.out_slot, own.next_slot
        self.arrivals.add_ways_on(Arrival(own.arrives, own.type, own.size, move.end, turn, *slots, train=move.key))

    def _add_ways_in(self, own: Formation) -> None:
        network, move, size = self.network, own.move, own.size
        if self.scenario.is_depot(move.origin):
            if self._may_leave_depot(move):
                self.depots.give(move, own.type, own.leaves)
            return
        for route, leave, use in self._runs_out(own):
            option = network.add_option(own.in_slot, size)
            self.depots.run_out(route.destination, own.type, route, leave, own.leaves, option, use)
        if self._may_leave_depot(move):
            self.arrivals.far_runs.outward[move.origin].append(
                End(own.leaves, own.type, size, own.in_slot, self._due(own))
            )
        whole = own.leaves
        if size > 1:
            whole = network.add_node(own.type, move.origin, move.start)
            network.add_arc(whole, own.leaves, option=network.add_option(own.in_slot, size))
        key = move.origin, own.type, size
        self.stations.calls[key].append(Call(whole, move.start, own.from_slot, move, empty=bool(move.path)))
        if move.path and self.scenario.is_depot(move.destination):
            self.arrivals.paths_home[key].append(PathHome(own.leaves, move.start, move.destination, own.in_slot))
        if size > 1 and not move.path and Change.COUPLE.depots(self.scenario, move.origin):
            for staying in range(1, size):
                self._add_couplings(own, staying)

    def _add_couplings(self, own: Formation, staying: int) -> None:
        network, station, start, joining = self.network, own.move.origin, own.move.start, own.size - staying
        port = network.add_node(own.type, station, start)
        call = Call(port, start, own.from_slot if staying > 1 else NONE, own.move, coupling=True)
        self.stations.calls[station, own.type, staying].append(call)
        ways = []
        for route, leave, _ in self._runs_out(own):
            if Change.COUPLE.is_allowed(self.scenario, station, route.destination):
                option = network.add_option(own.in_slot, own.size)
                joins = self.depots.run_out(route.destination, own.type, route, leave, own.leaves, option)
                ways.append((option, joins))
        for sent in self.arrivals.sent_to_couple[station, own.type, joining]:
            if sent.turn.free <= start <= sent.time + self.scenario.types[own.type].max_minutes:
                option, other = network.add_option(own.in_slot, own.size), network.add_option(sent.out_slot, joining)
                ways.append((option, [network.add_arc(sent.node, own.leaves, option=option, other_option=other)]))
        for option, joins in ways:
            stays = network.add_arc(port, own.leaves, cost=Change.COUPLE.cost(self.scenario) / staying, option=option)
            network.keep_ratio(stays, staying, joins, joining)

    def _may_leave_depot(self, move: Activity) -> bool:
        """On the repeating horizon, the second day is only for units that stayed out."""
        return not self.scenario.repeating or move.start < self.scenario.nights[0]

    def _due(self, own: Formation) -> int:
        return own.move.start - turn_minutes(self.scenario, own.move.origin, self.scenario.types[own.type])

    def _runs_out(self, own: Formation) -> list[tuple[Route, int, Use]]:
        """Each near depot's run to the departure, just in time."""
        scenario, station = self.scenario, own.move.origin
        if not self._may_leave_depot(own.move):
            return []
        there = self._due(own)
        if (station, there) not in self._runs_out_at:
            self._runs_out_at[station, there] = [
                (route, leave, use_by_rank(rank))
                for rank, route in enumerate(self.arrivals.far_runs.near_routes(station))
                if (leave := last_start(scenario, route, there - route.minutes)) is not None
                if leave >= self.network.starts.now
            ]
        return self._runs_out_at[station, there]
