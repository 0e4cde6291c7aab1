"""Restricts a network to fixed duties.

Trains connect only as the duties say. A train may still have a stand-in, or be handed over through a depot, at a price.
Every way to a train and from it is charged that price, but for the empty runs of its duty; a connection that keeps to
the duty earns the price back.
"""

from __future__ import annotations

import numpy as np

from scheduler.model import Activity
from scheduler.planning.network.foresight import add_foresight
from scheduler.planning.network.graph import NONE, Kind, Network
from scheduler.planning.network.stations import Key, Stations
from scheduler.rules.duties import FixedDuties

HIGHER_LEVEL_TIE = 10  # so that no higher inspection is made where the routine one would do

Charges = dict[int, tuple[str, float]]  # by node: the other end of the duty's empty run, and the price for one unit


class FixedStations(Stations):
    """They have no time lines, as any formation on a line could take any departure."""

    def __init__(self, network: Network, duties: FixedDuties) -> None:
        super().__init__(network)
        self.duties = duties

    def connect(self, key: Key) -> None:
        size = key[2]
        for dwell in self.dwells[key]:
            latest = self.deadline(key, dwell)
            for call in (call for call in self.calls[key] if dwell.ready <= call.time <= latest):
                if (earned := self._earned(dwell.came_by, call.move)) is not None:
                    arc = self.add_connection(dwell._replace(in_line=False), call, size)
                    if arc != NONE:
                        self.network.costs[arc] -= earned / size

    def _earned(self, before: Activity | None, move: Activity) -> int | None:
        """None for a turn from one train to another that the duties do not have."""
        duties, trips = self.duties, self.scenario.trips
        train = trips[before.key] if before and before.key else None
        if move.key and duties.keeps_way_in(before, trips[move.key]):
            return duties.break_price(trips[move.key])
        if move.key:
            return None if train else 0
        return duties.break_price(train) if train and duties.links[train.train].goes_to == move.destination else 0


def restrict(network: Network, duties: FixedDuties) -> None:
    """Call this once the last arc is there."""
    _price_lapses(network, duties)
    np.asarray(network.costs)[network.inspects & (network.arcs.detail > 1)] += HIGHER_LEVEL_TIE
    add_foresight(network, duties)


def _price_lapses(network: Network, duties: FixedDuties) -> None:
    arcs, nodes, scenario = network.arcs, network.nodes, network.scenario
    ways_in: Charges = {}
    ways_on: Charges = {}
    for arc, size in network.train_arcs.items():
        trip, tail = network.trips[arcs.detail[arc]], int(arcs.tail[arc])
        link, price = duties.links[trip.train], duties.break_price(trip) / size
        network.costs[arc] += duties.stand_in_price(trip, scenario.types[nodes.type[tail]], size) / size
        if not scenario.is_depot(trip.origin):
            ways_in[tail] = link.comes_from, price
        if link.goes_to:
            ways_on[int(arcs.head[arc])] = link.goes_to, price
    for block in network.blocks:
        last = block.starts[0].last_move
        if last and last.key and (goes_to := duties.links[last.train].goes_to):
            ways_on[block.node] = goes_to, duties.break_price(scenario.trips[last.key]) / network.starts.ran[last.key]
    for charges, near, far in ((ways_in, arcs.head, arcs.tail), (ways_on, arcs.tail, arcs.head)):
        for arc in np.flatnonzero(np.isin(near, list(charges))).tolist():
            place, price = charges[int(near[arc])]
            if arcs.kind[arc] != Kind.EMPTY or network.places[nodes.place[far[arc]]] != place:
                network.costs[arc] += price
