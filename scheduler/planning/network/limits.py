"""The km and hours limits as the path search sees them.

A path is read backwards, asking how much of the clock it needs before its next inspection. Under the
elapsed clock that need is simply the time of its last move; under the away clock, minutes add up.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from scheduler.model import DAY, NEVER
from scheduler.planning.network.graph import END, Block, Ints, Kind, Network

NO_NEED = -(10**9)
LEVELS = 5


class Clocks(NamedTuple):
    """By arc."""

    ticks: Ints  # what it adds to the need of the path after it
    need: Ints  # what its own move needs
    grant: Ints  # for an inspection, the greatest need that may follow it


def arc_clocks(network: Network) -> Clocks:
    arcs, nodes = network.arcs, network.nodes
    checked = np.isin(arcs.kind, (Kind.TRAIN, Kind.EMPTY, Kind.WAY_HOME))
    longest = np.array([kind.max_minutes for kind in network.scenario.types], np.int32)[nodes.type[arcs.tail]]
    if network.scenario.rules.clock == "elapsed":
        grant = arcs.reach + longest
        inspections = np.isin(arcs.kind, (Kind.INSPECTION, Kind.IDEAL_INSPECTION))
        # Needs between two neighbouring deadlines are as good as equal, and rounding them saves labels.
        deadlines = np.unique([*(allowance(network, b)[LEVELS] for b in network.blocks), *grant[inspections], NEVER])
        need = deadlines[np.searchsorted(deadlines[:-1], arcs.reach)]
        return Clocks(np.zeros_like(grant), np.where(checked, need, NO_NEED), grant)
    tail_time, head_time = nodes.time[arcs.tail], nodes.time[arcs.head]
    from_depot, to_depot = network.is_depot(nodes.place[arcs.tail]), network.is_depot(nodes.place[arcs.head])
    need = arcs.reach - np.where(from_depot, arcs.leave, tail_time)
    after = np.where(to_depot, 0, head_time - arcs.reach)
    ticks = np.where(checked, need + after, np.where(from_depot, 0, head_time - tail_time))
    return Clocks(np.where(arcs.head == END, 0, ticks), np.where(checked, need, NO_NEED), longest)


def allowance(network: Network, block: Block) -> list[int]:
    """The km left at each level, then the clock left at each."""
    scenario = network.scenario
    km, clock = [NEVER] * LEVELS, [NEVER] * LEVELS
    elapsed = scenario.rules.clock == "elapsed"
    if not block.starts:
        kind = scenario.types[block.type]
        km[0], clock[0] = kind.max_km, kind.max_minutes + scenario.start * elapsed
    for start in block.starts[:1]:
        for wear in start.wear:
            km[wear.level - 1] = min(NEVER, wear.max_km - wear.km)
            since = start.since if elapsed or wear.level > 1 else 0
            clock[wear.level - 1] = min(NEVER, since + wear.max_minutes - wear.minutes)
    return km + clock


def type_limits(network: Network) -> list[list[int]]:
    """By type: the km allowed at each level, then the minutes."""
    limits = {
        kind.name: [kind.max_km, *[NEVER] * (LEVELS - 1), kind.max_minutes, *[NEVER] * (LEVELS - 1)]
        for kind in network.scenario.types
    }
    for level in network.scenario.levels:
        limits[level.type][level.level - 1] = level.max_km or NEVER
        limits[level.type][LEVELS + level.level - 1] = level.max_days * DAY if level.max_days else NEVER
    return list(limits.values())


def due_higher(network: Network, block: Block) -> bool:
    """Whether a limit above the routine one can be reached within the plan."""
    if not network.scenario.levels:
        return False
    left, (furthest, latest) = allowance(network, block), network.utmost
    return min(left[1:LEVELS]) < furthest or min(left[LEVELS + 1 :]) < latest
