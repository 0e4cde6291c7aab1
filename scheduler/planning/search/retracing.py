"""Finds a plan's moves in a network, so that the master can take over a plan that was made elsewhere."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from scheduler.model import Roster, units_by_trip
from scheduler.planning.network.graph import Kind, Network


def arcs_like(network: Network, rosters: Sequence[Roster]) -> NDArray[np.bool_]:
    """By arc: the rosters' trains in their formations, their empty runs, and all ways of standing between."""
    arcs, nodes, scenario = network.arcs, network.nodes, network.scenario
    types = {own.unit: network.type_index[own.type or scenario.type_of(own.unit).name] for own in rosters}
    aboard = units_by_trip({own.unit: own.activities for own in rosters})
    formations = {key: (types[min(units)], len(units)) for key, units in aboard.items()}
    like = ~network.moves
    for arc, size in network.train_arcs.items():
        like[arc] = formations.get(network.trips[arcs.detail[arc]].key) == (nodes.type[arcs.tail[arc]], size)
    runs = [(types[own.unit], act) for own in rosters for act in own.activities if act.kind == "empty"]
    places = network.place_index
    made = {(kind, places[act.origin], places[act.destination], act.start) for kind, act in runs}
    empty = np.flatnonzero(arcs.kind == Kind.EMPTY)
    tails, heads = arcs.tail[empty], arcs.head[empty]
    offered = np.column_stack([nodes.type[tails], nodes.place[tails], nodes.place[heads], arcs.leave[empty]])
    like[empty] = [tuple(run) in made for run in offered.tolist()]
    return like
