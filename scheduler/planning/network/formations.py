"""The network around each train: its formations, where they come from and where they go."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from scheduler.model import NEVER, Route, Trip
from scheduler.planning.network.depots import Depots, use_by_rank
from scheduler.planning.network.graph import END, NONE, Kind, Network, Row, Use
from scheduler.planning.network.stations import Call, Stations, Stay
from scheduler.rules.starts import Standing

STATION_PAIRS = 150_000  # past this many runs between stations, only the nearest are kept
NEAR_STATIONS = 4


class Arrival(NamedTuple):
    """A formation that has come to a station."""

    node: int
    station: str
    type: int
    size: int
    time: int
    free: int  # for its next move
    turned: int  # the end of its turnaround, from which coupling and uncoupling count
    out_slot: int
    next_slot: int
    standing: Standing | None = None


class Formations:
    def __init__(self, network: Network, depots: Depots, stations: Stations) -> None:
        self.network, self.depots, self.stations = network, depots, stations
        self.scenario, self.starts = network.scenario, network.starts
        self.rules, self.costs = self.scenario.rules, self.scenario.costs
        self._linked: dict[str, set[str]] = defaultdict(set)
        for depot in self.scenario.depots if self.rules.recompose_at_stations else ():
            for link in depot.links:
                self._linked[link.station].add(depot.name)
        self._sent_to_couple: dict[tuple[str, int], list[Arrival]] = defaultdict(list)
        self._station_count = len(self.scenario.station_by_name)

    def add_standing(self, standing: Standing) -> int:
        """The node of a formation that stands at a station when planning takes over."""
        network, station, size = self.network, standing.station, len(standing.starts)
        unit_type, since = network.type_index[standing.starts[0].unit.type], standing.starts[0].since
        node = network.add_node(unit_type, station, since, arrival=True)
        turned = -NEVER if standing.arrived is None else standing.arrived + self.scenario.turn_minutes(station)
        out_slot, next_slot = self._slots(size)
        arrival = Arrival(node, station, unit_type, size, since, standing.free, turned, out_slot, next_slot, standing)
        self._add_ways_on(arrival)
        if standing.came_empty_from in self._linked[station]:
            self._sent_to_couple[station, unit_type].append(arrival)
        crowded_out = standing in network.crowded_out
        if crowded_out or not self.starts.ways_out(standing):
            cost = standing.uncoupled * self.costs.uncouple / size + crowded_out * self.costs.uncovered
            stranded = network.add_arc(node, END, cost=cost, option=network.add_option(out_slot, size))
            self.depots.count_towards_target(stranded, station, unit_type)
            if crowded_out:
                network.crowded_stays[stranded] = size
        return node

    def add_trip(self, trip: Trip, index: int, slot: int) -> None:
        network = self.network
        formations = self.scenario.formations(trip)
        largest = max((size for _, size in formations), default=1)
        (in_slot, from_slot), (out_slot, next_slot) = self._slots(largest), self._slots(largest)
        runs_out = list(self._runs_out(trip))
        # A trip that takes no time at all could otherwise be its own predecessor.
        free = max(trip.end + self.scenario.turn_minutes(trip.destination), trip.start + 1)
        for kind, size in formations:
            unit_type = network.type_index[kind.name]
            leaves = network.add_node(unit_type, trip.origin, trip.start)
            arrives = network.add_node(unit_type, trip.destination, trip.end, arrival=True)
            run = Kind.TRAIN, trip.start, trip.end, trip.km, trip.km * kind.cost_per_km
            arc = network.add_arc(leaves, arrives, *run, network.add_option(slot, size), detail=index)
            network.add_entry(arc, network.cover_rows[index], 1 / size)
            slots = (in_slot, from_slot, out_slot, next_slot) if size > 1 else (NONE,) * 4
            self._add_ways_in(trip, leaves, unit_type, size, runs_out, slots[0], slots[1])
            self._add_ways_on(Arrival(arrives, trip.destination, unit_type, size, trip.end, free, free, *slots[2:]))

    def _slots(self, size: int) -> tuple[int, int]:
        """A single unit cannot disagree with itself, and needs none."""
        return (self.network.add_slot(), self.network.add_slot()) if size > 1 else (NONE, NONE)

    def _runs_out(self, trip: Trip) -> Iterable[tuple[Route, int, Use]]:
        """Each depot's run to the trip, just in time."""
        if self.scenario.repeating and trip.date != self.scenario.date:
            return
        there = trip.start - self.scenario.turn_minutes(trip.origin)
        for rank, route in enumerate(self.scenario.routes.to_depots(trip.origin)):
            leave = route.last_start(there - route.minutes)
            if leave >= self.starts.now:
                yield route, leave, use_by_rank(rank)

    def _add_ways_in(
        self,
        trip: Trip,
        node: int,
        unit_type: int,
        size: int,
        runs_out: list[tuple[Route, int, Use]],
        slot: int,
        from_slot: int,
    ) -> None:
        network, depots = self.network, self.depots
        for route, leave, use in runs_out:
            depots.run_out(route.destination, unit_type, route, leave, node, network.add_option(slot, size), use)
        whole = node
        if size > 1:
            whole = network.add_node(unit_type, trip.origin, trip.start)
            network.add_arc(whole, node, option=network.add_option(slot, size))
        self.stations.calls[trip.origin, unit_type, size].append(Call(whole, trip.start, False, from_slot))
        for staying in range(1, size) if self._linked[trip.origin] else ():
            port = network.add_node(unit_type, trip.origin, trip.start)
            call = Call(port, trip.start, True, from_slot if staying > 1 else NONE)
            self.stations.calls[trip.origin, unit_type, staying].append(call)
            ways = []
            for route, leave, _ in runs_out:
                if route.destination in self._linked[trip.origin]:
                    option = network.add_option(slot, size)
                    ways.append((option, depots.run_out(route.destination, unit_type, route, leave, node, option)))
            for sent in self._sent_to_couple[trip.origin, unit_type]:
                if sent.size == size - staying and sent.free <= trip.start:
                    option, own = network.add_option(slot, size), network.add_option(sent.out_slot, sent.size)
                    ways.append((option, [network.add_arc(sent.node, node, option=option, other_option=own)]))
            for option, joining in ways:
                stays = network.add_arc(port, node, cost=self.costs.couple / staying, option=option)
                self._keep_ratio(stays, staying, joining, size - staying)

    def _add_ways_on(self, arrival: Arrival) -> None:
        network, standing, size = self.network, arrival.standing, arrival.size
        runs_home = self._runs_home(arrival)
        for route, leave, use in runs_home:
            if standing and not self.starts.can_run(standing, route, leave):
                continue  # or the relaxation would send the fit units home without their partner
            option = network.add_option(arrival.out_slot, size)
            self.depots.run_home(arrival.node, arrival.type, route, leave, option, use)
        uncoupled = bool(standing and standing.uncoupled)
        came_empty = bool(standing and standing.came_empty_from)
        port = arrival.node
        if size > 1 or uncoupled:
            port = network.add_node(arrival.type, arrival.station, arrival.time)
            option = network.add_option(arrival.out_slot, size)
            network.add_arc(arrival.node, port, cost=uncoupled * self.costs.uncouple / size, option=option)
        self._add_stay(arrival, port, size, uncoupled, may_couple=not came_empty)
        if uncoupled:
            return
        if self.rules.empty_between_stations:
            self._add_runs_to_stations(arrival)
        linked = [run for run in runs_home if run[0].destination in self._linked[arrival.station]]
        for staying in range(1, size) if linked and not came_empty else ():
            port = network.add_node(arrival.type, arrival.station, arrival.time)
            self._add_stay(arrival, port, staying, True, may_couple=True)
            for route, leave, _ in linked:
                option = network.add_option(arrival.out_slot, size)
                stays = network.add_arc(arrival.node, port, cost=self.costs.uncouple / staying, option=option)
                leaving = self.depots.run_home(arrival.node, arrival.type, route, leave, option)
                self._keep_ratio(stays, staying, [leaving], size - staying)

    def _runs_home(self, arrival: Arrival) -> list[tuple[Route, int, Use]]:
        runs = []
        for rank, route in enumerate(self.scenario.routes.to_depots(arrival.station)):
            leaves = {route.first_start(arrival.free)}
            if arrival.standing:
                leaves.add(self.starts.first_run(arrival.standing, route))
            use = use_by_rank(rank)
            runs += [(route, leave, use) for leave in sorted(at for at in leaves if at is not None)]
        return runs

    def _add_stay(self, arrival: Arrival, port: int, size: int, uncoupled: bool, may_couple: bool) -> None:
        turned = arrival.turned + uncoupled * self.rules.uncouple_min
        ready_to_couple = max(arrival.free, turned + self.rules.couple_min) if may_couple else NEVER
        slot = arrival.next_slot if size > 1 else NONE
        # Naming a unit's outage for its whole formation keeps the relaxation from sending half of it on.
        outages = self.starts.outages(arrival.standing) if arrival.standing and size == arrival.size else ()
        stay = Stay(port, arrival.time, max(arrival.free, turned), ready_to_couple, slot, not arrival.standing, outages)
        self._register(arrival.station, arrival.type, size, stay)

    def _register(self, station: str, unit_type: int, size: int, stay: Stay) -> None:
        self.stations.stays[station, unit_type, size].append(stay)
        if not self.scenario.repeating and self.stations.has_room(station, size, stay.since):
            option = self.network.add_option(stay.slot, size)
            self.depots.end_at_station(stay.node, station, unit_type, stay.since, option)

    def _add_runs_to_stations(self, arrival: Arrival) -> None:
        """Runs start at once, or so that they are under way at a day break and need no room for the night."""
        network, scenario = self.network, self.scenario
        routes = [r for r in scenario.routes.leaving(arrival.station).values() if not scenario.is_depot(r.destination)]
        if len(network.trips) * self._station_count > STATION_PAIRS:
            routes, network.complete = sorted(routes, key=lambda route: route.km)[:NEAR_STATIONS], False
        longest = arrival.time + scenario.types[arrival.type].max_minutes
        for route in routes:
            wishes = [night - max(route.minutes, 1) + 1 for night in scenario.nights[:-1] if night < longest]
            leaves = map(route.first_start, [arrival.free, *(at for at in wishes if at > arrival.free)])
            for leave in sorted({at for at in leaves if at is not None}):
                reach = leave + route.minutes
                port = network.add_node(arrival.type, route.destination, reach, arrival=True)
                run = Kind.EMPTY, leave, reach, route.km, route.km * self.depots.empty_rate[arrival.type]
                network.add_arc(arrival.node, port, *run, network.add_option(arrival.out_slot, arrival.size))
                ready = reach + scenario.turn_minutes(route.destination)
                stay = Stay(port, reach, ready, NEVER, arrival.next_slot, in_line=True)
                self._register(route.destination, arrival.type, arrival.size, stay)

    def _keep_ratio(self, stays: int, staying: int, moves: list[int], moving: int) -> None:
        """Both parts of a coupling or an uncoupling happen, or neither."""
        row = self.network.add_row(Row(0, 0))
        self.network.add_entry(stays, row, 1 / staying)
        for arc in moves:
            self.network.add_entry(arc, row, -1 / moving)
