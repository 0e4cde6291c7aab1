"""The km and hours limits as the path search sees them.

A path is read backwards, asking how much of the clock it needs before its next inspection. Under the
elapsed clock that need is simply the time of its last move; under the away clock, minutes add up.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from scheduler.model import NEVER
from scheduler.planning.network.graph import END, Block, Ints, Kind, Network
from scheduler.rules.wear import Allowance, clock_stops, first_wear, fresh_wear, on_away_clock

NO_NEED = -(10**9)
LEVELS = 5


class Clocks(NamedTuple):
    """By arc."""

    ticks: Ints  # what it adds to the need of the path after it
    need: Ints  # what its own move needs
    grant: Ints  # for an inspection, the greatest need that may follow it


def arc_clocks(network: Network) -> Clocks:
    arcs, nodes = network.arcs, network.nodes
    checked = network.moves | (arcs.kind == Kind.WAY_HOME)
    longest = np.array([kind.max_minutes for kind in network.scenario.types], np.int32)[nodes.type[arcs.tail]]
    if not on_away_clock(network.scenario):
        grant = arcs.reach + longest
        firsts = (allowance(network, block)[LEVELS] for block in network.blocks)
        # Needs between two neighbouring deadlines are as good as equal, and rounding them saves labels.
        deadlines = np.unique([*firsts, *grant[network.inspects], NEVER])
        need = deadlines[np.searchsorted(deadlines[:-1], arcs.reach)]
        return Clocks(np.zeros_like(grant), np.where(checked, need, NO_NEED), grant)
    tail_time, head_time = nodes.time[arcs.tail], nodes.time[arcs.head]
    stops = [index for index, place in enumerate(network.places) if clock_stops(network.scenario, place)]
    stopped_before, stopped_after = np.isin(nodes.place[arcs.tail], stops), np.isin(nodes.place[arcs.head], stops)
    need = arcs.reach - np.where(stopped_before, arcs.leave, tail_time)
    after = np.where(stopped_after, 0, head_time - arcs.reach)
    ticks = np.where(checked, need + after, np.where(stopped_before, 0, head_time - tail_time))
    return Clocks(np.where(arcs.head == END, 0, ticks), np.where(checked, need, NO_NEED), longest)


def allowance(network: Network, block: Block) -> list[int]:
    """The km left at each level, then the clock left at each. A unit that the plan buys is new."""
    scenario, km, clock = network.scenario, [NEVER] * LEVELS, [NEVER] * LEVELS
    start = block.starts[0] if block.starts else None
    for wear in start.wear if start else fresh_wear(scenario.types[block.type]):
        left = Allowance.of(scenario, [wear], start.since if start else scenario.start)
        km[wear.level - 1] = left.km
        clock[wear.level - 1] = min(NEVER, left.minutes) if on_away_clock(scenario, wear.level) else left.until
    return km + clock


def type_limits(network: Network) -> list[list[int]]:
    """By type: the km allowed at each level, then the minutes."""
    limits = [[NEVER] * 2 * LEVELS for _ in network.homes]
    for own, units in zip(limits, network.homes, strict=True):
        for wear in first_wear(network.scenario, units[0]):
            own[wear.level - 1], own[LEVELS + wear.level - 1] = wear.max_km, wear.max_minutes
    return limits


def due_higher(network: Network, block: Block) -> bool:
    """Whether a limit above the routine one can be reached within the plan."""
    if not network.scenario.levels:
        return False
    left, (furthest, latest) = allowance(network, block), network.utmost
    return min(left[1:LEVELS]) < furthest or min(left[LEVELS + 1 :]) < latest
