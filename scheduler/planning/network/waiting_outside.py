"""Runs by which units wait at a station before or after a standby or a path in a depot.

Waiting in the depot is never worse, unless it may be full, or an outage or a restriction falls on the usual time of a
run. A unit may also come free after the last run to a station's target has gone.
"""

from __future__ import annotations

from scheduler.model import Route, Scenario
from scheduler.planning.network.arrivals import Arrival, Arrivals
from scheduler.planning.network.graph import NONE, Network, Use
from scheduler.planning.network.stations import Call
from scheduler.rules.empty_runs import empty_run, first_start, last_start
from scheduler.rules.recomposition import Turnaround


def add_waits_outside(arrivals: Arrivals) -> None:
    """Call this once all trains and paths are in the network, and before its stations are connected."""
    network, depots = arrivals.network, arrivals.depots
    for (depot, unit_type), moves in list(depots.inward.items()):
        anywhere = _may_be_needed(network, depot, unit_type)
        for move in () if network.scenario.repeating else moves:
            _leave_straight_after(arrivals, depot, unit_type, move.end, anywhere)
    for (depot, unit_type), moves in list(depots.outward.items()):
        if _may_be_needed(network, depot, unit_type):
            for move in moves:
                _come_just_in_time(arrivals, depot, unit_type, move.start)


def _may_be_needed(network: Network, depot: str, unit_type: int) -> bool:
    scenario, name = network.scenario, network.scenario.types[unit_type].name
    held_up = {*scenario.outage_spans, *scenario.restrictions_by_unit}
    return any(
        unit.type == name and unit.name in held_up for unit in scenario.units
    ) or network.starts.excuses.may_fill(depot, name)


def _misses_last_run(scenario: Scenario, route: Route, free: int) -> bool:
    last = last_start(scenario, route, scenario.end - route.minutes)
    return last is None or last < free


def _leave_straight_after(arrivals: Arrivals, depot: str, unit_type: int, end: int, anywhere: bool) -> None:
    """To any station, or else only to those whose target the last run could not meet."""
    network, scenario, stations = arrivals.network, arrivals.scenario, arrivals.stations
    kind, turned = scenario.types[unit_type], end + arrivals.depots.yards[depot, unit_type].turn
    for station, route in scenario.routes.leaving(depot).items():
        wanted = anywhere or (scenario.target_units[station, kind.name] and _misses_last_run(scenario, route, turned))
        if not wanted or scenario.is_depot(station) or (leave := first_start(scenario, route, turned)) is None:
            continue
        reach = leave + route.minutes
        node = network.add_node(unit_type, station, reach, arrival=True)
        arrivals.depots.run_out(depot, unit_type, route, leave, node, NONE, Use.REMOTE)
        if stations.has_room(station, 1, reach):
            arrivals.depots.end_at_station(node, station, unit_type, reach)
        turn = Turnaround.after(scenario, kind, empty_run(route, leave))
        for size in range(1, kind.max_coupled + 1):
            arrivals.add_unformed(Arrival(node, unit_type, size, reach, turn))


def _come_just_in_time(arrivals: Arrivals, depot: str, unit_type: int, start: int) -> None:
    network, scenario, stations = arrivals.network, arrivals.scenario, arrivals.stations
    due = start - arrivals.depots.yards[depot, unit_type].turn
    for (station, own_type, size), dwells in stations.dwells.items():
        route = scenario.routes.between(station, depot) if own_type == unit_type else None
        leave = route and last_start(scenario, route, due - route.minutes)
        if route and leave is not None and any(dwell.ready < leave for dwell in dwells):
            node, slot = network.add_node(unit_type, station, leave), network.add_slot() if size > 1 else NONE
            stations.calls[station, unit_type, size].append(
                Call(node, leave, slot, empty_run(route, leave), empty=True)
            )
            arrivals.depots.run_home(node, unit_type, route, leave, NONE, Use.REMOTE)
