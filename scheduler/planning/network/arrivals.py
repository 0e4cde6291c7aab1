"""Where a formation goes once it has come to a station: to a depot, on to another station, or nowhere yet."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from scheduler.model import Route, TripKey
from scheduler.planning.network.depots import Depots, use_by_rank
from scheduler.planning.network.far_runs import End, FarRuns
from scheduler.planning.network.graph import END, NONE, Network, Use
from scheduler.planning.network.stations import Dwell, Stations
from scheduler.rules.empty_runs import empty_run, first_start
from scheduler.rules.recomposition import Change, Turnaround
from scheduler.rules.standing import Standing
from scheduler.rules.state import Start

STATION_PAIRS = 150_000  # past this many runs between stations, only the nearest are kept
NEAR_STATIONS = 4


class Arrival(NamedTuple):
    """A formation that has come to a station."""

    node: int
    type: int
    size: int
    time: int
    turn: Turnaround
    out_slot: int = NONE
    next_slot: int = NONE
    standing: Standing | None = None  # if it is there when planning takes over
    train: TripKey | None = None  # that brought it, if that is still to run

    @property
    def station(self) -> str:
        return self.turn.station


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
        self.far_runs = FarRuns(depots)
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
            self._offer_for_coupling(together)
            self._add_runs_to_stations(together)
        return [(start, own.node) for part, own in zip(standing.parts, parts, strict=True) for start in part.starts]

    def add_unformed(self, arrival: Arrival) -> None:
        """Units that came from a depot on no path, and are a formation only once a departure takes them."""
        dwell = Dwell.of(arrival.node, arrival.time, arrival.turn, NONE, in_line=arrival.size == 1)
        self.stations.dwells[arrival.station, arrival.type, arrival.size].append(dwell)

    def _add_part(self, standing: Standing) -> Arrival:
        network, station, size, first = self.network, standing.station, len(standing.starts), standing.starts[0]
        unit_type = network.type_index[first.unit.type]
        node = network.add_node(unit_type, station, first.since, arrival=first.arrived == first.since)
        turn = Turnaround.of(self.scenario, standing)
        arrival = Arrival(node, unit_type, size, first.since, turn, *network.add_slots(size), standing)
        self.add_ways_on(arrival)
        crowded_out = standing in network.crowded_out
        if crowded_out or self.starts.excuses.may_all_stay(standing):
            cost = turn.made.cost(self.scenario) / size + crowded_out * self.scenario.costs.uncovered
            stranded = network.add_arc(node, END, cost=cost, option=network.add_option(arrival.out_slot, size))
            self.depots.count_towards_target(stranded, station, unit_type)
            if crowded_out:
                network.crowded_stays[stranded] = size
        return arrival

    def _offer_for_coupling(self, arrival: Arrival) -> None:
        if arrival.turn.may_join:
            self.sent_to_couple[arrival.station, arrival.type, arrival.size].append(arrival)

    def add_ways_on(self, arrival: Arrival) -> None:
        network, standing, size, turn = self.network, arrival.standing, arrival.size, arrival.turn
        self._offer_for_coupling(arrival)
        may_run_empty = not standing or self.starts.excuses.may_run_empty(standing)
        runs_home = self._runs_home(arrival) if may_run_empty else []
        for route, leave, use in runs_home:
            if standing and not self.starts.may_run(standing, empty_run(route, leave)):
                continue  # or the relaxation would send the fit units home without their partner
            option = network.add_option(arrival.out_slot, size)
            self.depots.run_home(arrival.node, arrival.type, route, leave, option, use)
        if not standing:
            end = End(arrival.node, arrival.type, size, arrival.out_slot, turn.free)
            self.far_runs.homeward[arrival.station].append(end)
        port = arrival.node
        if size > 1 or turn.made:
            port = network.add_node(arrival.type, arrival.station, arrival.time)
            option = network.add_option(arrival.out_slot, size)
            network.add_arc(arrival.node, port, cost=turn.made.cost(self.scenario) / size, option=option)
        self._add_dwell(arrival, port, size, turn)
        if not turn.may_run_empty:
            for path in self._paths_home(arrival, size) if may_run_empty else ():
                self._wait_for_path(arrival, size, path, network.add_option(arrival.out_slot, size))
            return
        self._add_runs_to_stations(arrival)
        for staying in range(1, size):
            self._add_uncouplings(arrival, staying, [run[:2] for run in runs_home])

    def _add_uncouplings(self, arrival: Arrival, staying: int, runs_home: list[tuple[Route, int]]) -> None:
        network, station, leaving = self.network, arrival.station, arrival.size - staying
        turn, cost = arrival.turn, Change.UNCOUPLE.cost(self.scenario)
        runs = [run for run in runs_home if turn.allows(Change.UNCOUPLE, run[0].destination)]
        paths = [path for path in self._paths_home(arrival, leaving) if turn.allows(Change.UNCOUPLE, path.depot)]
        if not runs and not paths:
            return
        port = network.add_node(arrival.type, station, arrival.time)
        self._add_dwell(arrival, port, staying, turn.uncoupled())
        if arrival.standing in self.starts.excuses.stranded:
            # A unit that cannot leave stays, whatever its limits, while its fit partner goes to the depot.
            option = network.add_option(arrival.next_slot if staying > 1 else NONE, staying)
            self.depots.count_towards_target(network.add_arc(port, END, option=option), station, arrival.type)
        ways: list[tuple[Route, int] | PathHome] = [*runs, *paths]
        for way in ways:
            option = network.add_option(arrival.out_slot, arrival.size)
            stays = network.add_arc(arrival.node, port, cost=cost / staying, option=option)
            if isinstance(way, PathHome):
                leaves = self._wait_for_path(arrival, leaving, way, option)
            else:
                leaves = self.depots.run_home(arrival.node, arrival.type, *way, option)
            network.keep_ratio(stays, staying, [leaves], leaving)

    def _paths_home(self, arrival: Arrival, size: int) -> list[PathHome]:
        latest = arrival.time + self.scenario.types[arrival.type].max_minutes
        paths = self.paths_home.get((arrival.station, arrival.type, size), ())
        return [path for path in paths if arrival.turn.free <= path.start <= latest]

    def _wait_for_path(self, arrival: Arrival, size: int, path: PathHome, option: int) -> int:
        source = self.network.add_option(path.slot, size)
        return self.network.add_arc(arrival.node, path.node, option=option, other_option=source)

    def _runs_home(self, arrival: Arrival) -> list[tuple[Route, int, Use]]:
        """Standing units have outages and limits to mind, so each of their runs is made here, even a far one."""
        runs, routes_from = [], self.scenario.routes.to_depots if arrival.standing else self.far_runs.near_routes
        for rank, route in enumerate(routes_from(arrival.station)):
            if (first := first_start(self.scenario, route, arrival.turn.free)) is not None:
                runs.append((route, first, use_by_rank(rank)))
            if arrival.standing and (fit := self.starts.first_run(arrival.standing, route)) not in (None, first):
                runs.append((route, fit, use_by_rank(rank)))
        return [run for run in runs if not self.starts.is_too_late(run[1])]

    def _add_dwell(self, arrival: Arrival, port: int, size: int, turn: Turnaround) -> None:
        standing, slot = arrival.standing, arrival.next_slot if size > 1 else NONE
        # Naming a unit's outage for its whole formation keeps the relaxation from sending half of it on.
        outages = self.starts.outages(standing.starts) if standing and size == arrival.size else ()
        dwell = Dwell.of(port, arrival.time, turn, slot, in_line=not standing)
        self._register(turn.station, arrival.type, size, dwell._replace(outages=outages, train=arrival.train))

    def _register(self, station: str, unit_type: int, size: int, dwell: Dwell) -> None:
        self.stations.dwells[station, unit_type, size].append(dwell)
        if not self.scenario.repeating and self.stations.has_room(station, size, dwell.since):
            option = self.network.add_option(dwell.slot, size)
            self.depots.end_at_station(dwell.node, station, unit_type, dwell.since, option)

    def _add_runs_to_stations(self, arrival: Arrival) -> None:
        """Runs start at once, or so that they are under way at a day break and need no room for the night."""
        network, scenario, free = self.network, self.scenario, arrival.turn.free
        if not scenario.rules.empty_between_stations:
            return
        routes = [r for r in scenario.routes.leaving(arrival.station).values() if not scenario.is_depot(r.destination)]
        if len(network.trips) * len(scenario.station_by_name) > STATION_PAIRS:
            routes, network.complete = sorted(routes, key=lambda route: route.km)[:NEAR_STATIONS], False
        kind = scenario.types[arrival.type]
        nights = [night for night in scenario.nights[:-1] if night < arrival.time + kind.max_minutes]
        in_line = arrival.size == 1 or arrival.next_slot != NONE
        for route in routes:
            wanted = {max(free, night - max(route.minutes, 1) + 1) for night in nights}
            leaves = {first_start(scenario, route, at) for at in (free, *wanted)}
            for leave in sorted(at for at in leaves if at is not None):
                reach = leave + route.minutes
                port = network.add_node(arrival.type, route.destination, reach, arrival=True)
                option = network.add_option(arrival.out_slot, arrival.size)
                self.depots.add_run(arrival.node, port, arrival.type, route, leave, option)
                turn = Turnaround.after(scenario, kind, empty_run(route, leave))
                dwell = Dwell.of(port, reach, turn, arrival.next_slot, in_line=in_line)
                self._register(route.destination, arrival.type, arrival.size, dwell)
