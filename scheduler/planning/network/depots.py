"""The network in and between depots: empty runs out and home, transfers, inspections, and the last stay."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial

from scheduler.model import NEVER, Activity, Route
from scheduler.planning.network.graph import END, NONE, Kind, Network, Row, Use
from scheduler.planning.network.inspections import Inspections
from scheduler.planning.network.yards import Newcomer, Yard
from scheduler.rules.costs import day_of, route_cost
from scheduler.rules.empty_runs import first_start, last_start
from scheduler.rules.mornings import mornings
from scheduler.rules.state import Start
from scheduler.rules.wear import way_home
from scheduler.rules.workshops import inspection_minutes, move_after

NEAR_DEPOTS = 3


def use_by_rank(rank: int) -> Use:
    """For the run to a place's nearest depot, its second nearest, and so on."""
    return Use.ALWAYS if rank < NEAR_DEPOTS else Use.REMOTE


class Depots:
    def __init__(self, network: Network) -> None:
        self.network, self.scenario, self.now = network, network.scenario, network.starts.now
        scenario = self.scenario
        self.yards = {
            (depot, index): Yard(network, index, depot)
            for depot in scenario.depot_by_name
            for index in range(len(scenario.types))
        }
        # By depot and type, the standbys and paths that begin or end there. A frozen one may still be under way.
        self.outward: dict[tuple[str, int], dict[Activity, None]] = defaultdict(dict)
        self.inward: dict[tuple[str, int], dict[Activity, None]] = defaultdict(dict)
        self._mornings = mornings(scenario)
        self._balance_rows: dict[tuple[str, int], int] = {}
        self._start_nodes: dict[tuple[str, int, int, int, int, bool, int], int] = {}
        for (place, name), units in scenario.target_units.items():
            if units and not scenario.repeating:
                row = network.add_row(Row(units, float("inf"), under=scenario.costs.imbalance))
                self._balance_rows[place, network.type_index[name]] = row
        if scenario.repeating:
            for key in self.yards:
                self._balance_rows[key] = network.add_row(Row(0, float("inf"), under=scenario.costs.imbalance))

    def start_node(self, start: Start) -> int:
        """The node of a unit that is in a depot when planning takes over."""
        unit_type = self.network.type_index[start.unit.type]
        moves = [act for act in self.network.starts.frozen.get(start.unit.name, ()) if act.is_move]
        paid_day = day_of(self.scenario, moves[-1].start) if moves and self.network.day_cost else NONE
        for move in moves[-1:]:
            if (move.key or move.path) and move.end + self.yards[start.place, unit_type].turn >= self.now:
                self.inward[start.place, unit_type][move] = None
        key = start.place, unit_type, start.arrived, start.free, start.inspect_from, start.used, paid_day
        if key not in self._start_nodes:
            self._start_nodes[key] = self._add_start(start, unit_type, paid_day)
        return self._start_nodes[key]

    def _add_start(self, start: Start, unit_type: int, paid_day: int) -> int:
        network, scenario = self.network, self.scenario
        node = network.add_node(unit_type, start.place, start.arrived)
        stays = network.add_arc(node, END)
        if start.arrived == NEVER:  # it is away, and only keeps its place in the depot's target
            self.count_towards_target(stays, start.place, unit_type)
            return node
        first = network.add_node(unit_type, start.place, start.arrived)
        sets_out = network.add_arc(node, first, cost=0 if start.used else network.unit_cost)
        if scenario.repeating:
            network.add_entry(sets_out, self._balance_rows[start.place, unit_type], -1)
        else:
            self.count_towards_target(stays, start.place, unit_type)
        # The line counts a turn from each arrival. A unit that owes less gets early runs of its own.
        yard = self.yards[start.place, unit_type]
        joins = max(start.free, start.inspect_from + yard.lag)
        yard.enter(network.add_arc(first, NONE), joins, paid_day)
        first = self._after_brief_inspection(start, yard, first, joins)
        yard.newcomers.append(Newcomer(first, start.free, start.inspect_from, joins, paid_day))
        return node

    def _after_brief_inspection(self, start: Start, yard: Yard, node: int, joins: int) -> int:
        """One shorter than a turn can be over before the unit joins the line. Only the bound may count on it."""
        network, scenario = self.network, self.scenario
        lengths = {wear.level: inspection_minutes(scenario, start.kind, wear.level) for wear in start.wear}
        brief = [level for level, minutes in lengths.items() if move_after(scenario, minutes) < yard.lag]
        if not brief or self.scenario.repeating:
            return node
        after = network.add_node(yard.type, yard.depot, start.arrived)
        network.add_arc(node, after)
        for level in brief:
            cost = self.scenario.costs.inspection
            network.add_arc(node, after, Kind.IDEAL_INSPECTION, joins, joins, cost=cost, detail=level)
        return after

    def add_unlimited_fleet(self, unit_type: int) -> int:
        """A node from which a unit may be placed in any depot, or never be bought."""
        network, scenario = self.network, self.scenario
        source = network.add_node(unit_type, network.places[0], scenario.start)
        network.add_arc(source, END)
        for depot in scenario.depot_by_name:
            node = network.add_node(unit_type, depot, scenario.start)
            arc = network.add_arc(source, node, cost=network.unit_cost)
            network.add_entry(arc, self._balance_rows[depot, unit_type], -1)
            self.yards[depot, unit_type].enter(network.add_arc(node, NONE), scenario.start)
        return source

    def add_run(
        self, tail: int, head: int, unit_type: int, route: Route, leave: int, option: int, use: Use = Use.ALWAYS
    ) -> int:
        """An empty run on no path."""
        cost = route_cost(self.scenario, self.scenario.types[unit_type], route)
        reach = leave + route.minutes
        return self.network.add_arc(tail, head, Kind.EMPTY, leave, reach, route.km, cost, option, use=use)

    def run_home(self, node: int, unit_type: int, route: Route, leave: int, option: int, use: Use = Use.ALWAYS) -> int:
        arc = self.add_run(node, NONE, unit_type, route, leave, option, use)
        yard = self.yards[route.destination, unit_type]
        self._enter(arc, yard, leave, leave + route.minutes + yard.turn)
        return arc

    def run_out(
        self, depot: str, unit_type: int, route: Route, leave: int, node: int, option: int, use: Use = Use.ALWAYS
    ) -> list[int]:
        return self._leave(
            depot, unit_type, leave, lambda tail: self.add_run(tail, node, unit_type, route, leave, option, use)
        )

    def give(self, move: Activity, unit_type: int, node: int) -> None:
        """Units for a standby or a path that begins in a depot, which makes up any formation."""
        self.outward[move.origin, unit_type][move] = None
        self._leave(move.origin, unit_type, move.start, partial(self.network.add_arc, head=node))

    def take(self, move: Activity, unit_type: int, node: int) -> None:
        """The units of a standby or a path that ends in a depot."""
        self.inward[move.destination, unit_type][move] = None
        yard = self.yards[move.destination, unit_type]
        self._enter(self.network.add_arc(node, NONE), yard, move.start, max(move.end + yard.turn, move.start + 1))

    def _enter(self, arc: int, yard: Yard, left: int, ready: int) -> None:
        yard.enter(arc, ready, day_of(self.scenario, left) if self.network.day_cost else NONE)

    def _leave(self, depot: str, unit_type: int, time: int, add_arc: Callable[[int], int]) -> list[int]:
        """The arcs of one departure: from the depot's line, and from the units that have not joined it yet."""
        arcs = [add_arc(NONE)]
        self.yards[depot, unit_type].leave(arcs[0], time)
        for own in self.yards[depot, unit_type].newcomers:
            if own.free <= time < own.joins:
                arcs.append(add_arc(own.node))
                self.network.costs[arcs[-1]] += self.network.day_cost * (own.paid_day != day_of(self.scenario, time))
        return arcs

    def count_towards_target(self, arc: int, place: str, unit_type: int) -> None:
        if (place, unit_type) in self._balance_rows:
            self.network.add_entry(arc, self._balance_rows[place, unit_type])

    def end_at_station(self, node: int, station: str, unit_type: int, arrived: int, option: int = NONE) -> None:
        leave = max(self.scenario.end, arrived)
        morning = self._mornings.get((station, self.scenario.types[unit_type].name))
        for km, minutes in sorted({way_home(self.scenario, station, unit) for unit in self.network.homes[unit_type]}):
            ways = [(km, leave + minutes, morning.cost if morning else 0)]
            if morning:
                ways.append((max(km, morning.km), max(leave + minutes, self.scenario.end + morning.minutes), 0))
            for needed, until, cost in ways:
                arc = self.network.add_arc(node, END, Kind.WAY_HOME, leave, until, needed, cost, option)
                self.count_towards_target(arc, station, unit_type)

    def finish(self, checkpoint: Callable[[], None]) -> None:
        if not self.scenario.repeating:
            self._add_transfers()
            self._add_runs_to_targets()
            workshops = self.network.starts.workshops()
            for depot in self.scenario.depots:
                yards = [self.yards[depot.name, index] for index in range(len(self.scenario.types))]
                Inspections(self.network, workshops, depot, yards).add()
        for (place, unit_type), yard in self.yards.items():
            checkpoint()
            for last in yard.lay():
                self.count_towards_target(self.network.add_arc(last, END), place, unit_type)

    def _add_transfers(self) -> None:
        for depot, unit_type in self.yards:
            for rank, route in enumerate(self.scenario.routes.to_depots(depot)):
                starts = {at for at in self._transfer_times(route, unit_type) if at is not None and at >= self.now}
                there = self.yards[route.destination, unit_type]
                for leave in sorted(starts):
                    # A transfer takes a minute at least, or two depots could pass a unit back and forth for ever.
                    ready = leave + max(1, route.minutes + there.turn)
                    for arc in self.run_out(depot, unit_type, route, leave, NONE, NONE, use_by_rank(rank)):
                        self._enter(arc, there, leave, ready)

    def _transfer_times(self, route: Route, unit_type: int) -> Iterator[int | None]:
        """At the day breaks, just in time for a standby or a path, and straight after one."""
        scenario, here, there = self.scenario, (route.origin, unit_type), (route.destination, unit_type)
        for move in self.outward[there]:
            yield last_start(scenario, route, move.start - max(1, self.yards[there].turn + route.minutes))
        for move in self.inward[here]:
            yield first_start(scenario, route, move.end + self.yards[here].turn)
        for time in (self.now, *scenario.nights):
            yield first_start(scenario, route, max(time, self.now))

    def _add_runs_to_targets(self) -> None:
        """A station's target that no train brings a unit to can be met by an empty run in the last night."""
        scenario = self.scenario
        for station, unit_type in self._balance_rows:
            if scenario.is_depot(station) or not self.network.starts.excuses.night_room(station, scenario.end):
                continue
            node = self.network.add_node(unit_type, station, scenario.end)
            self.end_at_station(node, station, unit_type, scenario.end)
            for rank, route in enumerate(scenario.routes.to_depots(station)):
                leave = last_start(scenario, route, scenario.end - route.minutes)
                if leave is not None and leave >= self.now:
                    self.run_out(route.destination, unit_type, route, leave, node, NONE, use_by_rank(rank))
