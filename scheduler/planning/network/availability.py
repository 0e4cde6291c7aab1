"""Bars each restricted unit, and each that is to go away, from the arcs that it may not take."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from scheduler.model import NEVER, Activity
from scheduler.planning.network.graph import NONE, Block, Extra, Kind, Network
from scheduler.rules.availability import leaves_fleet, off_the_line, restricted_from


def add_availability(network: Network) -> None:
    """Each such unit has a block of its own. Outages already keep a unit from starting a move while it is away."""
    scenario = network.scenario
    for block in (block for block in network.blocks if block.starts):
        unit, barred = block.starts[0].unit.name, set[int]()
        if unit in scenario.restrictions_by_unit:
            barred.update(_timetabled(network, block, unit), _unpathed(network, block, unit))
        if (leaves := leaves_fleet(scenario, unit)) < NEVER:
            barred.update(_too_late(network, block, leaves))
        barred.difference_update(extra.arc for extra in block.extras if extra.cost == math.inf)
        block.extras += [Extra(arc, math.inf) for arc in sorted(barred)]


def _of_type(network: Network, block: Block, wanted: np.ndarray) -> np.ndarray:
    return np.flatnonzero(wanted & (network.nodes.type[network.arcs.tail] == block.type))


def _timetabled(network: Network, block: Block, unit: str) -> Iterator[int]:
    """Trains and paths have an arc for each size of formation."""
    arcs = network.arcs
    for arc in _of_type(network, block, network.moves & (arcs.detail != NONE)).tolist():
        index, size = arcs.detail[arc], network.options[arcs.option[arc]].units
        move = Activity.of_trip(network.trips[index]) if arcs.kind[arc] == Kind.TRAIN else network.paths[index]
        if restricted_from(network.scenario, unit, move, coupled=size > 1):
            yield arc


def _unpathed(network: Network, block: Block, unit: str) -> Iterator[int]:
    arcs, places = network.arcs, network.places
    runs = _of_type(network, block, (arcs.kind == Kind.EMPTY) & (arcs.detail == NONE))
    ways = network.nodes.place[arcs.tail[runs]] * len(places) + network.nodes.place[arcs.head[runs]]
    for way in np.unique(ways).tolist():
        origin, destination = divmod(way, len(places))
        for since, until in off_the_line(network.scenario, unit, places[origin], places[destination]):
            own = runs[ways == way]
            yield from own[(since <= arcs.leave[own]) & (arcs.leave[own] < until)].tolist()


def _too_late(network: Network, block: Block, leaves: int) -> list[int]:
    """It may neither be busy when it leaves, nor end at a station. A stranded unit has an arc of another kind."""
    arcs = network.arcs
    busy = (network.moves | (arcs.kind == Kind.INSPECTION)) & (arcs.reach > leaves)
    return list(_of_type(network, block, busy | (arcs.kind == Kind.WAY_HOME)).tolist())
