"""Path generation: the rosters that named units can run, and that are cheapest at given prices."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from scheduler.planning.network.graph import NONE
from scheduler.planning.network.limits import LEVELS, NO_NEED
from scheduler.planning.pool.matrix import Floats, Path
from scheduler.planning.pool.sweep import Graph, Label, Step, Sweep, View

WORTHWHILE = 0.01  # the least that a new path must save
WAYS_OUT = 2  # further paths for each unit that starts beside others


class Wait(NamedTuple):
    """A way from a block's start on which it has not moved yet."""

    cost: float
    ticks: int
    grant: int | None  # of its inspection, if it has had one
    arcs: Any  # the last arc and those before it, as nested pairs


def better_paths(
    view: View, prices: Floats, worth: Mapping[int, float], units: Mapping[int, int]
) -> tuple[list[Path], float]:
    """Paths that cost less at the prices than their blocks are worth, and the most that all could save."""
    graph, paths, saving = view.graph, [], 0.0
    for sweep in view.sweeps(prices):
        together = defaultdict(list)
        offered: set[int] = set()
        for block in sorted(sweep.blocks, key=lambda block: -worth[block]):
            label = _cheapest(graph, block, sweep)
            if label and label[0] < worth[block] - WORTHWHILE:
                saving += (worth[block] - label[0]) * units[block]
                together[graph.network.blocks[block].node].append(block)
                if id(label) not in offered:
                    offered.add(id(label))
                    paths.append(graph.matrix.path(block, _trace(label)))
        for blocks in together.values():
            if (count := sum(units[block] for block in blocks)) > 1 and not graph.classes[blocks[0]].due_higher:
                paths += _other_ways_out(view, sweep, blocks, worth, WAYS_OUT * count)
    return paths, saving


def lagrangian_bound(view: View, prices: Floats) -> float:
    """What any plan costs at least: each unit's cheapest path at the prices, less what the rows are paid."""
    graph, network = view.graph, view.network
    assert view.exact
    low, high, under, over = np.array([row[:4] for row in graph.matrix.rows]).reshape(-1, 4).T
    prices = np.clip(
        graph.matrix.padded(prices), np.where(low > -math.inf, -under, 0), np.where(high < math.inf, over, 0)
    )
    bound = network.constant - float(prices @ np.where(prices > 0, high, np.where(prices < 0, low, 0)))
    for sweep in view.sweeps(prices):
        for block in sweep.blocks:
            label = _cheapest(graph, block, sweep)
            bound += network.blocks[block].count * label[0] if label else math.inf
    return bound


def _cheapest(graph: Graph, block: int, sweep: Sweep) -> Label | None:
    left = graph.left[block]
    for label in sweep.labels.get(graph.network.blocks[block].node, ()):
        needs = (*label[1:3], *label[5])  # the km and the clock of each level
        levels = (level for level in range(len(needs) // 2) if needs[2 * level + 1] != NO_NEED)
        if all(needs[2 * level] <= left[level] and needs[2 * level + 1] <= left[LEVELS + level] for level in levels):
            return label
    return None


def _trace(label: Label) -> list[int]:
    arcs = []
    while label[4]:
        arcs.append(label[3])
        label = label[4]
    return arcs


def _other_ways_out(
    view: View, sweep: Sweep, blocks: list[int], worth: Mapping[int, float], most: int
) -> Iterator[Path]:
    """Units that start together would all take one best path. This gives the best for each first move instead.

    The blocks that are worth the most come first.
    """
    graph, found = view.graph, []
    worn = [(worth[block], graph.left[block][0], graph.left[block][LEVELS], block) for block in blocks]
    fresh_km = graph.limits[graph.network.blocks[blocks[0]].type][0]
    for wait, step in _first_moves(view, sweep, blocks[0]):
        units = worn if wait.grant is None else [(worth[blocks[0]], fresh_km, wait.grant, blocks[0])]
        best: tuple[float, int, Label | None] = -WORTHWHILE, NONE, None
        for label in sweep.labels[step.head]:
            cost = wait.cost + sweep.costs[step.arc] + label[0]
            if cost - units[0][0] >= best[0]:
                break
            km, clock = step.km + max(label[1], step.in_hand), wait.ticks + max(step.need, label[2] + step.ticks)
            unit = next((unit for unit in units if km <= unit[1] and clock <= unit[2]), None)
            if unit and cost - unit[0] < best[0]:
                best = cost - unit[0], unit[3], label
        if best[2]:
            found.append((best[0], best[1], best[2], (step.arc, wait.arcs)))
    for _, block, label, way in sorted(found, key=itemgetter(0))[:most]:
        before = []
        while way:
            arc, way = way
            before.append(arc)
        yield graph.matrix.path(block, before[::-1] + _trace(label))


def _first_moves(view: View, sweep: Sweep, block: int) -> Iterator[tuple[Wait, Step]]:
    """Each with the cheapest wait for it without an inspection, and the cheapest with one."""
    own = view.graph.network.blocks[block]
    steps, waits = view.steps[own.type], {own.node: {False: Wait(0, 0, None, None)}}
    view.graph.work += 2 * len(steps)
    for node in reversed(steps):
        for inspected, wait in waits.pop(node, {}).items():
            for step in steps[node]:
                if step.need != NO_NEED:
                    yield wait, step
                    continue
                onward, cost = waits.setdefault(step.head, {}), wait.cost + sweep.costs[step.arc]
                state = inspected or step.level > 0
                if state not in onward or cost < onward[state].cost:
                    clock = (0, step.grant) if step.level else (wait.ticks + step.ticks, wait.grant)
                    onward[state] = Wait(cost, *clock, (step.arc, wait.arcs))
