"""The network in and between depots: empty runs out and home, transfers, inspections, and the last stay."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable

from scheduler.model import Route
from scheduler.planning.network.graph import END, NONE, Kind, Network, Row, Use
from scheduler.planning.network.inspections import add_inspections
from scheduler.planning.network.lines import Event, Line
from scheduler.rules.starts import Start

NEAR_DEPOTS = 3


def use_by_rank(rank: int) -> Use:
    """For the run to a place's nearest depot, its second nearest, and so on."""
    return Use.ALWAYS if rank < NEAR_DEPOTS else Use.REMOTE


class Depots:
    def __init__(self, network: Network) -> None:
        self.network, self.scenario, self.now = network, network.scenario, network.starts.now
        scenario = self.scenario
        self.lines = {
            (depot, index): Line(network, index, depot)
            for depot in scenario.depot_by_name
            for index in range(len(scenario.types))
        }
        self.empty_rate = [kind.cost_per_km + scenario.costs.empty_km for kind in scenario.types]
        self._balance_rows: dict[tuple[str, int], int] = {}
        self._start_nodes: dict[tuple[str, int], dict[tuple[int, int, int, bool], int]] = defaultdict(dict)
        self._first_runs: dict[tuple[str, int], list[tuple[int, int, int]]] = defaultdict(list)
        for (place, name), units in scenario.target_units.items():
            if units and not scenario.repeating:
                row = network.add_row(Row(units, float("inf"), under=scenario.costs.imbalance))
                self._balance_rows[place, network.type_index[name]] = row
        if scenario.repeating:
            for key in self.lines:
                self._balance_rows[key] = network.add_row(Row(0, float("inf"), under=scenario.costs.imbalance))

    def start_node(self, start: Start, unit_type: int) -> int:
        """The node of a unit that is in a depot when planning takes over."""
        nodes = self._start_nodes[start.place, unit_type]
        key = start.arrived, start.free, start.inspect_from, start.used
        if key not in nodes:
            nodes[key] = self._add_start(start, unit_type)
        return nodes[key]

    def _add_start(self, start: Start, unit_type: int) -> int:
        network, scenario = self.network, self.scenario
        node = network.add_node(unit_type, start.place, start.arrived)
        stays = network.add_arc(node, END)
        first = network.add_node(unit_type, start.place, start.arrived)
        sets_out = network.add_arc(node, first, cost=0 if start.used else scenario.costs.unit)
        if scenario.repeating:
            network.add_entry(sets_out, self._balance_rows[start.place, unit_type], -1)
        else:
            self.count_towards_target(stays, start.place, unit_type)
        # The line counts `depot_min` from each arrival. A unit that owes less gets early runs of its own.
        joins = max(start.free, start.inspect_from + scenario.rules.depot_min)
        self.lines[start.place, unit_type].enter(network.add_arc(first, NONE), joins)
        self._first_runs[start.place, unit_type].append((first, start.free, joins))
        return node

    def add_unlimited_fleet(self, unit_type: int) -> int:
        """A node from which a unit may be placed in any depot, or never be bought."""
        network, scenario = self.network, self.scenario
        source = network.add_node(unit_type, network.places[0], scenario.start)
        network.add_arc(source, END)
        for depot in scenario.depot_by_name:
            node = network.add_node(unit_type, depot, scenario.start)
            arc = network.add_arc(source, node, cost=scenario.costs.unit)
            network.add_entry(arc, self._balance_rows[depot, unit_type], -1)
            self.lines[depot, unit_type].enter(network.add_arc(node, NONE), scenario.start)
        return source

    def run_home(self, node: int, unit_type: int, route: Route, leave: int, option: int, use: Use = Use.ALWAYS) -> int:
        reach = leave + route.minutes
        cost = route.km * self.empty_rate[unit_type]
        arc = self.network.add_arc(node, NONE, Kind.EMPTY, leave, reach, route.km, cost, option, use=use)
        self.lines[route.destination, unit_type].enter(arc, reach + self.scenario.rules.depot_min)
        return arc

    def run_out(
        self, depot: str, unit_type: int, route: Route, leave: int, node: int, option: int, use: Use = Use.ALWAYS
    ) -> list[int]:
        """The arcs of one run: from the depot's line, and from the units that have not joined it yet."""
        network = self.network
        run = Kind.EMPTY, leave, leave + route.minutes, route.km, route.km * self.empty_rate[unit_type], option
        arcs = [network.add_arc(NONE, node, *run, use=use)]
        self.lines[depot, unit_type].leave(arcs[0], leave)
        for first, free, joins in self._first_runs[depot, unit_type]:
            if free <= leave < joins:
                arcs.append(network.add_arc(first, node, *run, use=use))
        return arcs

    def count_towards_target(self, arc: int, place: str, unit_type: int) -> None:
        if (place, unit_type) in self._balance_rows:
            self.network.add_entry(arc, self._balance_rows[place, unit_type])

    def end_at_station(self, node: int, station: str, unit_type: int, arrived: int, option: int = NONE) -> None:
        km, minutes = self.scenario.routes.way_home(station)
        leave = max(self.scenario.end, arrived)
        arc = self.network.add_arc(node, END, Kind.WAY_HOME, leave, leave + minutes, km, option=option)
        self.count_towards_target(arc, station, unit_type)

    def finish(self, checkpoint: Callable[[], None]) -> None:
        if not self.scenario.repeating:
            self._add_transfers()
            self._add_runs_to_targets()
            departures: dict[str, set[int]] = defaultdict(set)
            for line in self.lines.values():
                departures[line.place].update(line.times(Event.LEAVE))
            for line in self.lines.values():
                add_inspections(line, departures[line.place])
        for (depot, unit_type), line in self.lines.items():
            checkpoint()
            if (last := line.lay()) is not None:
                self.count_towards_target(self.network.add_arc(last, END), depot, unit_type)

    def _add_transfers(self) -> None:
        scenario = self.scenario
        breaks = [self.now, *(night for night in scenario.nights if night > self.now)]
        for depot, unit_type in self.lines:
            for rank, route in enumerate(scenario.routes.to_depots(depot)):
                for leave in sorted({at for at in map(route.first_start, breaks) if at is not None}):
                    # A transfer takes a minute at least, or two depots could pass a unit back and forth for ever.
                    ready = leave + max(1, route.minutes + scenario.rules.depot_min)
                    for arc in self.run_out(depot, unit_type, route, leave, NONE, NONE, use_by_rank(rank)):
                        self.lines[route.destination, unit_type].enter(arc, ready)

    def _add_runs_to_targets(self) -> None:
        """A station's target that no train brings a unit to can be met by an empty run in the last night."""
        scenario = self.scenario
        for station, unit_type in self._balance_rows:
            if scenario.is_depot(station) or not self.network.starts.night_room(station, scenario.end):
                continue
            node = self.network.add_node(unit_type, station, scenario.end)
            self.end_at_station(node, station, unit_type, scenario.end)
            for rank, route in enumerate(scenario.routes.to_depots(station)):
                leave = route.last_start(scenario.end - route.minutes)
                if leave >= self.now:
                    self.run_out(route.destination, unit_type, route, leave, node, NONE, use_by_rank(rank))
