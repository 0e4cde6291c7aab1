"""Inspections that a window should make for the sake of the days after it, which it cannot see."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from scheduler.model import DAY, NEVER, Level
from scheduler.planning.network.graph import END, Block, Extra, Network, Row
from scheduler.planning.network.limits import LEVELS, allowance
from scheduler.rules.duties import BREAKS_A_TRAIN, FixedDuties
from scheduler.rules.workshops import may_inspect


def add_foresight(network: Network, duties: FixedDuties) -> None:
    if network.scenario.end < duties.scenario.end:
        for block in network.blocks:
            _keep_in_reach_of_a_workshop(network, duties, block)
        for level in network.scenario.levels:
            _take_turns(network, duties, level)


def _keep_in_reach_of_a_workshop(network: Network, duties: FixedDuties, block: Block) -> None:
    """A unit that passes a limit in a depot which may not inspect it can never leave, and is lost to all later days.

    So one that is near a limit should not end the window in such a depot, if it stands there or a duty ends there.
    """
    scenario, arcs, start = network.scenario, network.arcs, replace(block.starts[0], packages=())
    in_reach = {link.goes_to for link in duties.links.values() if link.kind.name == start.unit.type}
    # The km run out only on a duty, so they matter only where the unit stands.
    for km, places in ((0, {start.place, *in_reach}), (start.kind.max_km, {start.place})):
        level = start.due(scenario, km, start.since, scenario.end)
        if level < (1 if start.used else 2):
            continue
        unable = {depot for depot in scenario.depot_by_name if not may_inspect(scenario, start.unit, depot, level)}
        if unable & places and len(unable) < len(scenario.depots):
            lost = np.isin(network.nodes.place[arcs.tail], [network.place_index[depot] for depot in unable])
            _wish(network, block, block.count, (arcs.head == END) & ~lost, scenario.costs.imbalance)
            return


def _take_turns(network: Network, duties: FixedDuties, level: Level) -> None:
    """Where more units run out of days together than the spare ones could stand in for, the first go in today."""
    arcs, now = network.arcs, network.starts.now
    fleet = [block for block in network.blocks if block.starts[0].unit.type == level.type]
    at_work = sum(link.size for link in duties.links.values() if link.kind.name == level.type and not link.follows)
    spare = max(1, sum(block.count for block in fleet) - at_work)
    away = level.duration_min + DAY  # it also has to get there, and wait for its next duty
    deadlines = [allowance(network, block)[LEVELS + level.level - 1] for block in fleet]
    units = ((until, index) for index, until in enumerate(deadlines) for _ in range(fleet[index].count))
    due = sorted(unit for unit in units if unit[0] < duties.scenario.end)
    # Each turn takes `spare` units. A window sees for itself when the last turn must begin.
    if any(until < now + (turn + 1) * away + DAY for turn, (until, _) in enumerate(due[spare::spare], 1)):
        own = network.inspects & (arcs.detail == level.level) & (network.nodes.type[arcs.tail] == fleet[0].type)
        first = own & (arcs.leave < arcs.reach[own].min(initial=NEVER))
        for index, count in Counter(index for _, index in due[:spare]).items():
            _wish(network, fleet[index], count, first)


def _wish(network: Network, block: Block, units: int, arcs: NDArray[np.bool_], loss: int = 0) -> None:
    """That so many of the block's units take one of the arcs, even at that loss, but not by breaking a duty.

    No path may be able to take two of them, or the relaxation would have a part of a unit meet the wish.
    """
    price = loss + network.scenario.costs.uncovered / BREAKS_A_TRAIN / 2
    row = network.add_row(Row(units, math.inf, under=price))
    own = np.flatnonzero(arcs & (network.nodes.type[network.arcs.tail] == block.type))
    block.extras += [Extra(arc, 0, row, 1) for arc in own.tolist()]
