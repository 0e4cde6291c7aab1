"""The terms of a day that follows another: the same types, the same fleet, and the same places at night."""

from __future__ import annotations

import math

import numpy as np

from scheduler.planning.network.graph import END, NONE, Extra, Network, Row
from scheduler.rules.costs import first_night_cost, first_use_cost, spare_cost, usual_turns


def add_steadiness(network: Network) -> None:
    """Changes of partner are left out of the search, and so out of the bound."""
    if network.scenario.precedents and not network.scenario.repeating:
        _add_changes(network)
        _add_rests(network)
        _add_spares(network)
        if network.scenario.days > 1:
            _add_first_night(network)


def _add_changes(network: Network) -> None:
    """A booked type has a cost of its own. Every usual turn counts as changed, and its own arc earns that back."""
    scenario, arcs = network.scenario, network.arcs
    usual = {row.train: row.type for row in scenario.precedents}
    turns = usual_turns(scenario)
    for arc, size in network.train_arcs.items():
        trip, kind = network.trips[arcs.detail[arc]], scenario.types[network.nodes.type[arcs.tail[arc]]]
        other_type = not trip.booked and usual.get(trip.train, kind.name) != kind.name
        cost = scenario.costs.type_change * other_type + scenario.costs.turn_change * (trip.key in turns)
        network.costs[arc] += cost / size


def _add_rests(network: Network) -> None:
    """A unit that stays unused pays all of `unit` but what it would cost to bring it in."""
    scenario, arcs = network.scenario, network.arcs
    for arc in np.flatnonzero(network.from_unused & (arcs.head == END)).tolist():
        network.costs[arc] += scenario.costs.unit - first_use_cost(scenario)


def _add_spares(network: Network) -> None:
    scenario, arcs, starts = network.scenario, network.arcs, network.starts
    for index, kind in enumerate(scenario.types):
        row = network.add_row(Row(kind.spares, math.inf, under=spare_cost(scenario))) if kind.spares else NONE
        for block in (block for block in network.blocks if block.type == index and row != NONE):
            name = block.starts[0].unit.name
            moved = any(act.is_move for act in starts.frozen.get(name, ()))
            if scenario.is_depot(block.starts[0].place) and not moved and name not in scenario.outage_spans:
                stays = np.flatnonzero((arcs.tail == block.node) & (arcs.head == END)).tolist()
                block.extras += [Extra(arc, 0, row, 1) for arc in stays]


def _add_first_night(network: Network) -> None:
    """Each path has one arc that passes the day break. A unit under way then counts where its move ends."""
    scenario, arcs, nodes = network.scenario, network.arcs, network.nodes
    night, wanted = scenario.nights[0], scenario.target_units.copy()
    for block in network.blocks:
        for unit in (start.unit for start in block.starts if nodes.time[block.node] >= night):
            begun = [act for act in network.starts.frozen.get(unit.name, ()) if act.start < night]
            wanted[begun[-1].destination if begun else unit.location, unit.type] -= 1
    rows = {
        (network.place_index[place], network.type_index[kind]): network.add_row(
            Row(units, math.inf, under=first_night_cost(scenario))
        )
        for (place, kind), units in wanted.items()
        if units > 0
    }
    has_left = network.moves & (arcs.leave < night)
    places = nodes.place[np.where(has_left, arcs.head, arcs.tail)]
    for arc in np.flatnonzero((nodes.time[arcs.tail] < night) & (nodes.time[arcs.head] >= night)).tolist():
        if (row := rows.get((int(places[arc]), int(nodes.type[arcs.tail[arc]])))) is not None:
            network.add_entry(arc, row)
