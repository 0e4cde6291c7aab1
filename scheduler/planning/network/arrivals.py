"""Where a formation goes once it has come to a station: to a depot, on to another station, or nowhere yet."""

from __future__ import annotations

from collections import defaultdict
from functools import partial
from typing import NamedTuple

from scheduler.model import NEVER, Route, TripKey
from scheduler.planning.network.depots import Depots, use_by_rank
from scheduler.planning.network.graph import END, NONE, Network, Use
from scheduler.planning.network.stations import Stations, Stay
from scheduler.rules.empty_runs import empty_run, first_start
from scheduler.rules.formations import may_recompose
from scheduler.rules.standing import Standing
from scheduler.rules.state import Start
from scheduler.rules.turns import recomposing_minutes, turn_minutes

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
    turned: int  # the end of its turnaround, from which coupling, uncoupling and the buffer count
    out_slot: int = NONE
    next_slot: int = NONE
    by_train: bool = False
    standing: Standing | None = None  # if it is there when planning takes over
    train: TripKey | None = None  # that brought it, if that is still to run


class PathHome(NamedTuple):
    """A timetabled path from a station to a depot, for a formation of one type and size."""

    node: int
    start: int
    depot: str
    slot: int  # where its units come from


class Arrivals:
    def __init__(self, network: Network, depots: Depots, stations: Stations) -> None:
        self.network, self.depots, self.stations = network, depots, stations
        self.scenario, self.starts = network.scenario, network.starts
        self.rules, self.costs = self.scenario.rules, self.scenario.costs
        # Both by station, type and size.
        self.sent_to_couple: dict[tuple[str, int, int], list[Arrival]] = defaultdict(list)
        self.paths_home: dict[tuple[str, int, int], list[PathHome]] = defaultdict(list)

    def add_standing(self, standing: Standing) -> list[tuple[Start, int]]:
        """The node of each unit of a formation or pool that stands at a station when planning takes over."""
        network = self.network
        parts = [self._add_part(part) for part in standing.parts]
        largest = min(len(parts), self.scenario.types[parts[0].type].max_coupled)
        for size in range(2, largest + 1):
            # Any units of a pool may leave together: the departure's own slot keeps them to one arc.
            port = network.add_node(parts[0].type, standing.station, parts[0].time)
            for part in parts:
                network.add_arc(part.node, port)
            together = parts[0]._replace(node=port, size=size, standing=None)
            self.add_unformed(together)
            self.offer_for_coupling(together, standing.came_empty_from)
            self._add_runs_to_stations(together)
        return [(start, own.node) for part, own in zip(standing.parts, parts, strict=True) for start in part.starts]

    def add_unformed(self, arrival: Arrival) -> None:
        """Units that came from a depot on no path, and are a formation only once a departure takes them."""
        stay = Stay(arrival.node, arrival.time, arrival.free, NEVER, NONE, in_line=arrival.size == 1)
        self.stations.stays[arrival.station, arrival.type, arrival.size].append(stay)

    def _add_part(self, standing: Standing) -> Arrival:
        network, station, size, first = self.network, standing.station, len(standing.starts), standing.starts[0]
        unit_type = network.type_index[first.unit.type]
        node = network.add_node(unit_type, station, first.since, arrival=first.arrived == first.since)
        turn = turn_minutes(self.scenario, station, self.scenario.types[unit_type])
        turned = -NEVER if standing.arrived is None else standing.arrived + turn
        times, slots = (first.since, standing.free, turned), network.add_slots(size)
        arrival = Arrival(node, station, unit_type, size, *times, *slots, standing.needs_buffer, standing)
        self.add_ways_on(arrival)
        self.offer_for_coupling(arrival, standing.came_empty_from)
        crowded_out = standing in network.crowded_out
        if crowded_out or self.starts.excuses.may_all_stay(standing):
            cost = standing.uncoupled * self.costs.uncouple / size + crowded_out * self.costs.uncovered
            stranded = network.add_arc(node, END, cost=cost, option=network.add_option(arrival.out_slot, size))
            self.depots.count_towards_target(stranded, station, unit_type)
            if crowded_out:
                network.crowded_stays[stranded] = size
        return arrival

    def offer_for_coupling(self, arrival: Arrival, came_from: str | None) -> None:
        if came_from and may_recompose(self.scenario, arrival.station, came_from):
            self.sent_to_couple[arrival.station, arrival.type, arrival.size].append(arrival)

    def add_ways_on(self, arrival: Arrival) -> None:
        network, standing, size = self.network, arrival.standing, arrival.size
        may_run_empty = not standing or self.starts.excuses.may_run_empty(standing)
        runs_home = self._runs_home(arrival) if may_run_empty else []
        for route, leave, use in runs_home:
            if standing and not self.starts.may_run(standing, empty_run(route, leave)):
                continue  # or the relaxation would send the fit units home without their partner
            option = network.add_option(arrival.out_slot, size)
            self.depots.run_home(arrival.node, arrival.type, route, leave, option, use)
        uncoupled = bool(standing and standing.uncoupled)
        port = arrival.node
        if size > 1 or uncoupled:
            port = network.add_node(arrival.type, arrival.station, arrival.time)
            option = network.add_option(arrival.out_slot, size)
            network.add_arc(arrival.node, port, cost=uncoupled * self.costs.uncouple / size, option=option)
        self._add_stay(arrival, port, size, uncoupled)
        if uncoupled:
            for path in self._paths_home(arrival, size) if may_run_empty else ():
                self._wait_for_path(arrival, size, path, network.add_option(arrival.out_slot, size))
            return
        self._add_runs_to_stations(arrival)
        if standing.may_uncouple if standing else arrival.by_train:
            for staying in range(1, size):
                self._add_uncouplings(arrival, staying, [run[:2] for run in runs_home])

    def _add_uncouplings(self, arrival: Arrival, staying: int, runs_home: list[tuple[Route, int]]) -> None:
        network, station, leaving = self.network, arrival.station, arrival.size - staying
        runs = [run for run in runs_home if may_recompose(self.scenario, station, run[0].destination)]
        paths = [p for p in self._paths_home(arrival, leaving) if may_recompose(self.scenario, station, p.depot)]
        if not runs and not paths:
            return
        port = network.add_node(arrival.type, station, arrival.time)
        self._add_stay(arrival, port, staying, uncoupled=True)
        if arrival.standing in self.starts.excuses.stranded:
            # A unit that cannot leave stays, whatever its limits, while its fit partner goes to the depot.
            option = network.add_option(arrival.next_slot if staying > 1 else NONE, staying)
            self.depots.count_towards_target(network.add_arc(port, END, option=option), station, arrival.type)
        ways: list[tuple[Route, int] | PathHome] = [*runs, *paths]
        for way in ways:
            option = network.add_option(arrival.out_slot, arrival.size)
            stays = network.add_arc(arrival.node, port, cost=self.costs.uncouple / staying, option=option)
            if isinstance(way, PathHome):
                leaves = self._wait_for_path(arrival, leaving, way, option)
            else:
                leaves = self.depots.run_home(arrival.node, arrival.type, *way, option)
            network.keep_ratio(stays, staying, [leaves], leaving)

    def _paths_home(self, arrival: Arrival, size: int) -> list[PathHome]:
        latest = arrival.time + self.scenario.types[arrival.type].max_minutes
        paths = self.paths_home.get((arrival.station, arrival.type, size), ())
        return [path for path in paths if arrival.free <= path.start <= latest]

    def _wait_for_path(self, arrival: Arrival, size: int, path: PathHome, option: int) -> int:
        source = self.network.add_option(path.slot, size)
        return self.network.add_arc(arrival.node, path.node, option=option, other_option=source)

    def _runs_home(self, arrival: Arrival) -> list[tuple[Route, int, Use]]:
        runs = []
        for rank, route in enumerate(self.scenario.routes.to_depots(arrival.station)):
            if (first := first_start(self.scenario, route, arrival.free)) is not None:
                runs.append((route, first, use_by_rank(rank)))
            if arrival.standing and (fit := self.starts.first_run(arrival.standing, route)) not in (None, first):
                runs.append((route, fit, use_by_rank(rank)))
        return runs

    def _add_stay(self, arrival: Arrival, port: int, size: int, uncoupled: bool) -> None:
        standing, change = arrival.standing, partial(recomposing_minutes, self.scenario, uncouple=uncoupled)
        turned, coupled = arrival.turned + change(couple=False), arrival.turned + change(couple=True)
        may_couple = standing.may_couple if standing else arrival.by_train
        stay = Stay(
            port,
            since=arrival.time,
            ready=max(arrival.free, turned) if uncoupled else arrival.free,
            ready_to_couple=max(arrival.free, coupled) if may_couple else NEVER,
            slot=arrival.next_slot if size > 1 else NONE,
            train=arrival.train,
            in_line=not standing,
            # Naming a unit's outage for its whole formation keeps the relaxation from sending half of it on.
            outages=self.starts.outages(standing) if standing and size == arrival.size else (),
            buffer_from=turned if arrival.by_train else None,
            may_run_empty=not uncoupled,
        )
        self._register(arrival.station, arrival.type, size, stay)

    def _register(self, station: str, unit_type: int, size: int, stay: Stay) -> None:
        self.stations.stays[station, unit_type, size].append(stay)
        if not self.scenario.repeating and self.stations.has_room(station, size, stay.since):
            option = self.network.add_option(stay.slot, size)
            self.depots.end_at_station(stay.node, station, unit_type, stay.since, option)

    def _add_runs_to_stations(self, arrival: Arrival) -> None:
        """Runs start at once, or so that they are under way at a day break and need no room for the night."""
        network, scenario = self.network, self.scenario
        if not self.rules.empty_between_stations:
            return
        routes = [r for r in scenario.routes.leaving(arrival.station).values() if not scenario.is_depot(r.destination)]
        if len(network.trips) * len(scenario.station_by_name) > STATION_PAIRS:
            routes, network.complete = sorted(routes, key=lambda route: route.km)[:NEAR_STATIONS], False
        kind = scenario.types[arrival.type]
        nights = [night for night in scenario.nights[:-1] if night < arrival.time + kind.max_minutes]
        in_line = arrival.size == 1 or arrival.next_slot != NONE
        for route in routes:
            wanted = {max(arrival.free, night - max(route.minutes, 1) + 1) for night in nights}
            leaves = {first_start(scenario, route, at) for at in (arrival.free, *wanted)}
            for leave in sorted(at for at in leaves if at is not None):
                reach = leave + route.minutes
                port = network.add_node(arrival.type, route.destination, reach, arrival=True)
                option = network.add_option(arrival.out_slot, arrival.size)
                self.depots.add_run(arrival.node, port, arrival.type, route, leave, option)
                ready = reach + turn_minutes(scenario, route.destination, kind)
                stay = Stay(port, reach, ready, NEVER, arrival.next_slot, in_line)
                self._register(route.destination, arrival.type, arrival.size, stay)
