"""What sets one unit apart from the rest: its outages, its pins, and its trains in the previous plan."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from scheduler.model import Plan
from scheduler.planning.network.graph import Block, Extra, Network, Row
from scheduler.rules.formations import tied_units


def named_units(network: Network, previous: Plan | None) -> set[str]:
    """The units that need a block of their own."""
    scenario = network.scenario
    units = tied_units(scenario)
    if previous and scenario.costs.change:
        units.update(*(previous.units_on.get(trip.key, ()) for trip in network.trips))
    return units


class NamedUnits:
    def __init__(self, network: Network) -> None:
        self.network, self.scenario = network, network.scenario
        self.blocks: dict[str, Block] = {start.unit.name: b for b in network.blocks for start in b.starts}
        arcs = network.arcs
        self.train_arcs: dict[int, dict[tuple[int, int], int]] = defaultdict(dict)  # by trip, then type and size
        for arc, size in network.train_arcs.items():
            self.train_arcs[int(arcs.detail[arc])][int(network.nodes.type[arcs.tail[arc]]), size] = arc

    def add_outages(self) -> None:
        arcs, nodes = self.network.arcs, self.network.nodes
        for unit, spans in self.scenario.outage_spans.items():
            if block := self.blocks.get(unit):
                barred = np.logical_or.reduce([(since <= arcs.leave) & (arcs.leave < until) for since, until in spans])
                barred &= self.network.moves & (nodes.type[arcs.tail] == block.type)
                block.extras += [Extra(arc, math.inf) for arc in np.flatnonzero(barred).tolist()]

    def add_pins(self) -> None:
        """A pinned train is covered no more than its pinned unit is on it."""
        network = self.network
        for index, trip in enumerate(network.trips):
            for unit in sorted(self.scenario.pinned.get(trip.key, ())):
                row, block = network.add_row(Row(-math.inf, 0)), self.blocks.get(unit)
                for (unit_type, size), arc in self.train_arcs[index].items():
                    network.add_entry(arc, row, 1 / size)
                    if block and block.type == unit_type:
                        block.extras.append(Extra(arc, 0, row, -1))

    def add_changes(self, previous: Plan) -> None:
        """Every train that had units counts as changed, and the first of them earns that back by keeping it."""
        network, change = self.network, self.scenario.costs.change
        for index, trip in enumerate(network.trips):
            if not previous.speaks_of(trip.date, self.scenario.date):
                continue
            units = sorted(previous.units_on.get(trip.key, ()))
            if not units:
                for (_, size), arc in self.train_arcs[index].items():
                    network.costs[arc] += change / size
                continue
            network.constant += change
            blocks = [self.blocks[unit] for unit in units if unit in self.blocks]
            if len(blocks) < len(units) or len({block.type for block in blocks}) > 1:
                continue
            if (arc := self.train_arcs[index].get((blocks[0].type, len(units)), -1)) < 0:
                continue
            blocks[0].extras.append(Extra(arc, -change))
            for partner in blocks[1:]:
                # Exact for pairs. In longer formations it undercharges, which keeps the bound true.
                row = network.add_row(Row(-math.inf, 0, over=change / (len(units) - 1)))
                blocks[0].extras.append(Extra(arc, 0, row, 1))
                partner.extras.append(Extra(arc, 0, row, -1))
