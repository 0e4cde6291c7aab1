"""Counts that are whole numbers in any plan. They bind nothing until the search branches on them."""

from __future__ import annotations

import math

import numpy as np

from scheduler.planning.network.graph import END, Network, Row

BRANCHING_TRIPS = 600  # in a larger plan a fraction is too small a share of the cost to be worth a branch


def add_branching_rows(network: Network) -> None:
    arcs, nodes, costs = network.arcs, network.nodes, network.scenario.costs
    called = np.flatnonzero(network.from_unused & (arcs.head != END)).tolist()
    network.fleet_row = _count_row(network, 4 * network.unit_cost)
    for arc in called:
        network.add_entry(arc, network.fleet_row)
    if len(network.trips) > BRANCHING_TRIPS:
        return
    # Totals come first: with one train too many for the fleet, it matters little which one is half covered.
    trains = _count_row(network, 4 * costs.uncovered)
    for arc, size in network.train_arcs.items():
        network.add_entry(arc, trains, 1 / size)
    by_type = [_count_row(network, 2 * network.unit_cost) for _ in network.type_index]
    for arc in called:
        network.add_entry(arc, by_type[nodes.type[arcs.tail[arc]]])
    working: dict[tuple[int, int | None], int] = {}  # by day, in all and for each type
    for arc, day in network.day_arcs:
        for unit_type, stake in ((None, 4), (int(nodes.type[arcs.tail[arc]]), 2)):
            if (day, unit_type) not in working:
                working[day, unit_type] = _count_row(network, stake * network.day_cost)
            network.add_entry(arc, working[day, unit_type])
    ending: dict[tuple[int, int], int] = {}
    for arc in np.flatnonzero(arcs.head == END).tolist():
        key = int(nodes.place[arcs.tail[arc]]), int(nodes.type[arcs.tail[arc]])
        if key not in ending:
            ending[key] = _count_row(network, costs.imbalance / 4)
        network.add_entry(arc, ending[key])


def _count_row(network: Network, stake: float) -> int:
    return network.add_row(Row(-math.inf, math.inf, stake=stake))
