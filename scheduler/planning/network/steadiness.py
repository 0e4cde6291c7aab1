"""What it costs to run a train with another type than its precedent has."""

from __future__ import annotations

import numpy as np

from scheduler.planning.network.graph import Kind, Network


def add_type_changes(network: Network) -> None:
    """A booked type has a cost of its own. Changes of partner are left out of the search and the bound."""
    scenario, arcs = network.scenario, network.arcs
    usual = {row.train: row.type for row in scenario.precedents if not scenario.repeating}
    for arc in np.flatnonzero(arcs.kind == Kind.TRAIN).tolist() if usual else ():
        trip, kind = network.trips[arcs.detail[arc]], scenario.types[network.nodes.type[arcs.tail[arc]]]
        if not trip.booked and usual.get(trip.train, kind.name) != kind.name:
            network.costs[arc] += scenario.costs.type_change / network.options[arcs.option[arc]].units
