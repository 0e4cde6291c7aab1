"""Builds the network of a scenario from the fleet's state."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence

import numpy as np

from scheduler.model import NEVER, Plan
from scheduler.planning.network.arrivals import Arrivals
from scheduler.planning.network.availability import add_availability
from scheduler.planning.network.branching_rows import add_branching_rows
from scheduler.planning.network.depots import Depots
from scheduler.planning.network.formations import Formations
from scheduler.planning.network.frozen_part import frozen_cost
from scheduler.planning.network.graph import END, Block, Network, Row
from scheduler.planning.network.homes import add_homes
from scheduler.planning.network.named_units import NamedUnits, named_units
from scheduler.planning.network.occupancy import Pools, add_days_at_stations, add_nights, depot_pools, stands
from scheduler.planning.network.packages import Packages, free_but_for_work
from scheduler.planning.network.restriction import FixedStations, restrict
from scheduler.planning.network.stations import Stations
from scheduler.planning.network.steadiness import add_steadiness
from scheduler.planning.network.waiting_outside import add_waits_outside
from scheduler.rules.costs import uncovered_cost
from scheduler.rules.duties import FixedDuties
from scheduler.rules.standing import Standing
from scheduler.rules.starts import Starts
from scheduler.rules.state import Start


def build_network(
    starts: Starts,
    previous: Plan | None = None,
    checkpoint: Callable[[], None] = lambda: None,
    crowded_out: Sequence[Standing] = (),
    known_cost: int | None = None,
    duties: FixedDuties | None = None,
) -> tuple[Network, Pools]:
    """`checkpoint` is called often, and may raise to give up. Plans dearer than `known_cost` may be left out.

    With `duties` it holds only plans that keep to them, at prices of their own, and so proves no bound.
    """
    starts = starts.in_depots() if starts.scenario.repeating else starts
    network = Network(starts, crowded_out)
    network.complete = duties is None
    slots = _add_trips(network)
    depots = Depots(network)
    stations = FixedStations(network, duties) if duties else Stations(network)
    arrivals = Arrivals(network, depots, stations)
    formations = Formations(arrivals)
    if network.scenario.repeating and not network.scenario.units:
        _add_unlimited_fleets(network, depots, known_cost)
    # The order matters. A path draws on the units in depots, and units at stations may uncouple to take a path.
    stabled = (own for own in starts.by_unit.values() if starts.scenario.is_depot(own.place))
    nodes = [(own, depots.start_node(free_but_for_work(own))) for own in stabled]
    formations.add_paths()
    for standing in starts.standing:
        checkpoint()
        nodes += arrivals.add_standing(standing)
    packages = Packages(network)
    _add_blocks(network, nodes, named_units(network, previous) | packages.units)
    for index, trip in enumerate(network.trips):
        checkpoint()
        if not duties or trip.train in duties.links:
            formations.add_trip(trip, index, slots[index])
    arrivals.far_runs.add(checkpoint)
    if not duties:  # they seldom help a plan, but a bound must allow for them
        add_waits_outside(arrivals)
    for key in list(stations.dwells):
        checkpoint()
        stations.connect(key)
    depots.finish(checkpoint)
    spans = stands(network)
    add_nights(network, spans)
    add_days_at_stations(network)
    checkpoint()
    own_terms = NamedUnits(network)
    own_terms.add_pins()
    if network.scenario.repeating:
        _count_second_days(network)
    else:
        own_terms.add_outages()
        add_availability(network)
        add_homes(network)
        packages.add()
    if previous and network.scenario.costs.change:
        own_terms.add_changes(previous)
    add_steadiness(network)
    add_branching_rows(network)
    if duties:
        restrict(network, duties)
        network.constant = 0  # with no bound to prove, the cost of the days before is not worth adding up
    else:
        network.constant += frozen_cost(starts)
    return network, depot_pools(network, spans)


def _add_trips(network: Network) -> list[int]:
    """Gives each trip that can still run its cover row, and returns the slots of their formations."""
    scenario, starts = network.scenario, network.starts
    needs: dict[Hashable, tuple[int, int]] = {}
    slots = []
    for trip in scenario.trips.values():
        if trip.key in starts.ran:
            continue
        uncovered = uncovered_cost(scenario, trip)
        if trip.start < starts.now:
            network.constant += uncovered
            continue
        key = trip.train if scenario.repeating else trip.key
        if key not in needs:
            needs[key] = network.add_row(Row(1, 1, under=uncovered, whole=True, stake=uncovered)), network.add_slot()
        network.trips.append(trip)
        network.cover_rows.append(needs[key][0])
        slots.append(needs[key][1])
    return slots


def _add_unlimited_fleets(network: Network, depots: Depots, known_cost: int | None) -> None:
    scenario, sizes = network.scenario, Counter[str]()
    for trip in network.trips:
        if trip.date == scenario.date:
            sizes.update({kind.name: size for kind, size in scenario.formations(trip)})
    affordable = max(known_cost // network.unit_cost, 1) if known_cost is not None and network.unit_cost else NEVER
    for index, kind in enumerate(scenario.types):
        if sizes[kind.name] and scenario.depots:
            network.blocks.append(
                Block(depots.add_unlimited_fleet(index), index, [], min(sizes[kind.name], affordable))
            )


def _add_blocks(network: Network, nodes: Iterable[tuple[Start, int]], named: set[str]) -> None:
    blocks: dict[Hashable, Block] = {}
    for start, node in nodes:
        key = node, start.since, start.wear, frozenset(start.unit.home), start.unit.name in named and start.unit.name
        block = blocks.setdefault(key, Block(node, network.type_index[start.unit.type], [], 0))
        block.starts.append(start)
        block.count += 1
    network.blocks += blocks.values()


def _count_second_days(network: Network) -> None:
    """On the repeating horizon a unit that is out at the day break needs a twin for the next morning."""
    scenario, arcs, nodes = network.scenario, network.arcs, network.nodes
    night = scenario.nights[0]
    from_depot, to_depot = network.is_depot(nodes.place[arcs.tail]), network.is_depot(nodes.place[arcs.head])
    since = np.where(from_depot, arcs.leave, nodes.time[arcs.tail])
    until = np.where(to_depot, arcs.reach, nodes.time[arcs.head])
    out = (network.moves | ~from_depot) & (since <= night) & (night < until)
    for arc in np.flatnonzero(out).tolist():
        network.costs[arc] += network.unit_cost
    fleet = Counter(unit.type for unit in scenario.units)
    rows = {network.type_index[name]: network.add_row(Row(-math.inf, units)) for name, units in fleet.items()}
    sets_out = np.isin(arcs.tail, [block.node for block in network.blocks]) & (arcs.head != END)
    for arc in np.flatnonzero(out | sets_out).tolist():
        if (unit_type := int(nodes.type[arcs.tail[arc]])) in rows:
            network.add_entry(arc, rows[unit_type])
