"""The search for the cheapest ways through the network that keep to the km and hours limits.

A sweep goes backwards through the network. At each node it keeps labels: the ways on that are cheapest for some need
of km and hours before the next inspection. All units of a type read their paths from one sweep.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from graphlib import TopologicalSorter
from itertools import islice
from operator import itemgetter, le
from typing import Any, NamedTuple

import numpy as np

from scheduler.planning.deadline import Deadline
from scheduler.planning.network.graph import END, NONE, Kind, Use
from scheduler.planning.network.limits import LEVELS, NO_NEED, allowance, arc_clocks, due_higher, type_limits
from scheduler.planning.pool.matrix import Floats, Mask, Matrix

FEW = 5  # labels a node, where a good path will do
INSPECTION_TIE = 1e-3  # of two equal paths, the one with fewer inspections wins

# The cost, the km and the clock needed, the first arc, the label after it, and the km and clock that each higher
# level needs. A plain tuple, as a sweep makes many thousands.
Label = tuple[float, int, int, int, Any, tuple[int, ...]]
Labels = dict[int, list[Label]]


class Step(NamedTuple):
    arc: int
    head: int
    km: int
    ticks: int
    need: int
    level: int  # 0: no inspection
    grant: int
    in_hand: int


class Sweep(NamedTuple):
    blocks: list[int]
    labels: Labels
    costs: list[float]  # by arc, at the prices


class BlockClass(NamedTuple):
    """Blocks of one class differ only in where they start and in their wear."""

    type: int
    barred: int
    named: int  # the block itself, if it has costs of its own
    due_higher: bool


class Graph:
    """The network as sweeps read it."""

    def __init__(self, matrix: Matrix, deadline: Deadline) -> None:
        self.matrix, self.network, self.deadline = matrix, matrix.network, deadline
        network, arcs, clocks = self.network, self.network.arcs, arc_clocks(self.network)
        self.real = (arcs.kind != Kind.IDEAL_INSPECTION) & (arcs.use != Use.FLOWS)
        level = np.where(network.inspects, arcs.detail, 0)
        columns = (
            np.arange(len(level)),
            arcs.head,
            arcs.km,
            clocks.ticks,
            clocks.need,
            level,
            clocks.grant,
            arcs.in_hand,
        )
        self.steps = [Step(*row) for row in np.column_stack(columns).tolist()]
        self.tails, self.reach = arcs.tail.tolist(), arcs.reach.tolist()
        self.limits, self.left = type_limits(network), [allowance(network, block) for block in network.blocks]
        deadline.check()
        sorter = TopologicalSorter[int]()
        for tail, step in zip(self.tails, self.steps, strict=True):
            sorter.add(step.head, tail)
        rank = np.zeros(len(network.nodes.time), int)
        nodes = list(sorter.static_order())
        rank[nodes] = np.arange(len(nodes))
        self.order = np.argsort(rank[arcs.tail], kind="stable")
        self.classes = [
            BlockClass(block.type, block.barred, index if block.extras else NONE, due_higher(network, block))
            for index, block in enumerate(network.blocks)
        ]
        self.work = 0  # in steps of a sweep

    def stand_ins(self, blocks: Iterable[int]) -> Iterator[tuple[int, int]]:
        """Pairs in which the first block can stand in for the second, the most worn first. Chains give the rest."""
        together: dict[int, list[int]] = defaultdict(list)
        for block in sorted(blocks, key=self.left.__getitem__):
            weaker = together[self.network.blocks[block].node]
            direct: list[int] = []
            for other in reversed(weaker):
                if self.can_stand_in(block, other) and not any(self.can_stand_in(near, other) for near in direct):
                    direct.append(other)
            yield from ((block, other) for other in direct)
            weaker.append(block)

    def can_stand_in(self, one: int, other: int) -> bool:
        """Whether a unit of one block can run every path of the other, at the same cost."""
        blocks = self.network.blocks
        alike = blocks[one].node == blocks[other].node and self.classes[one] == self.classes[other]
        return alike and all(map(le, self.left[other], self.left[one]))


class View:
    """What some blocks can reach over the open arcs.

    An exact view is for the bound. Its sweeps miss no path, but leave out the limits of higher levels.
    """

    def __init__(self, graph: Graph, blocks: Sequence[int], open_arcs: Mask, *, exact: bool = False) -> None:
        self.graph, self.network, self.exact = graph, graph.network, exact
        self.by_class: dict[BlockClass, list[int]] = defaultdict(list)
        for block in blocks:
            self.by_class[graph.classes[block]].append(block)
        self.ranges: dict[int, list[int]] = {}  # by node: the least and most km left, and the same of the clock
        self.steps: dict[int, dict[int, list[Step]]] = {}  # by type and node, latest first
        types = self.network.nodes.type[self.network.arcs.tail[graph.order]]
        for unit_type in sorted({own.type for own in self.by_class}):
            graph.deadline.check()
            for block in (block for block in blocks if self.network.blocks[block].type == unit_type):
                km, clock = graph.left[block][0], graph.left[block][LEVELS]
                self._widen(self.network.blocks[block].node, km, km, clock, clock)
            self._spread(unit_type, graph.order[open_arcs[graph.order] & (types == unit_type)].tolist())

    def _widen(self, node: int, least_km: int, most_km: int, least_clock: int, most_clock: int) -> None:
        if old := self.ranges.get(node):
            old[:] = min(old[0], least_km), max(old[1], most_km), min(old[2], least_clock), max(old[3], most_clock)
        else:
            self.ranges[node] = [least_km, most_km, least_clock, most_clock]

    def _spread(self, unit_type: int, arcs: list[int]) -> None:
        graph, fresh, reached = self.graph, self.graph.limits[unit_type][0], []
        for arc in arcs:
            if own := self.ranges.get(graph.tails[arc]):
                _, head, km, ticks, need, level, grant, in_hand = graph.steps[arc]
                if level:
                    self._widen(head, fresh, fresh, grant, grant)
                elif need == NO_NEED or (km + in_hand <= own[1] and need <= own[3]):
                    self._widen(head, own[0] - km, own[1] - km, own[2] - ticks, own[3] - ticks)
                else:
                    continue
                reached.append(arc)
        steps = self.steps[unit_type] = {END: []}
        for arc in reversed(reached):
            if graph.steps[arc].head in steps:
                steps.setdefault(graph.tails[arc], []).append(graph.steps[arc])
        graph.work += len(arcs) + 2 * len(reached)

    @property
    def arcs(self) -> list[int]:
        return [step.arc for by_node in self.steps.values() for steps in by_node.values() for step in steps]

    def sweeps(self, prices: Floats) -> Iterator[Sweep]:
        """One for each class of blocks."""
        graph, exact = self.graph, self.exact
        plain = (graph.matrix.reduced_costs(prices) + INSPECTION_TIE * self.network.inspects * (not exact)).tolist()
        for (unit_type, barred, named, due), blocks in self.by_class.items():
            graph.deadline.check()
            costs = plain if barred == named == NONE else plain.copy()
            for arc in self.network.barred[barred] if barred != NONE else ():
                costs[arc] = math.inf
            for extra in self.network.blocks[named].extras if named != NONE else ():
                costs[extra.arc] += extra.cost + (extra.share * prices[extra.row] if extra.row != NONE else 0)
            higher = due and not exact
            most = math.inf if exact else 3 * FEW if higher else FEW
            yield Sweep(blocks, self._sweep(unit_type, costs, higher, most), costs)

    def _sweep(self, unit_type: int, costs: list[float], higher: bool, most: float) -> Labels:
        limits = self.graph.limits[unit_type]
        labels: Labels = {END: [(0.0, 0, NO_NEED, NONE, None, (0, NO_NEED) * (LEVELS - 1) if higher else ())]}
        for node, steps in islice(self.steps[unit_type].items(), 1, None):
            offered: list[Label] = []
            for step in steps:
                cost, onward = costs[step.arc], labels[step.head]
                if cost == math.inf:
                    continue
                if step.level:
                    offered += self._inspect(step, cost, onward, limits)
                elif step.need == NO_NEED and not step.ticks:
                    offered += [(own[0] + cost, own[1], own[2], step.arc, own, own[5]) for own in onward]
                else:
                    offered += self._wear(step, cost, onward, self.ranges[node])
            self.graph.work += len(offered) + len(steps)
            labels[node] = _best(offered, most) if len(steps) > 1 else offered
        return labels

    def _wear(self, step: Step, cost: float, onward: list[Label], left: list[int]) -> Iterator[Label]:
        """Over a move, or a wait during which the clock runs."""
        least_km, most_km, least_clock, most_clock = left
        arc, _, step_km, ticks, need, _, _, in_hand = step
        for label in onward:
            rest, km, clock, _, _, higher = label
            if need != NO_NEED or clock != NO_NEED:
                # What even the most worn unit has left here is no need at all.
                km, clock = max(km + step_km, in_hand + step_km, least_km), max(clock + ticks, need, least_clock)
                if km > most_km or clock > most_clock:
                    continue
            if higher and need != NO_NEED:
                reach = self.graph.reach[arc]
                higher = tuple(max(own, reach) if at % 2 else own + step_km for at, own in enumerate(higher))
            yield cost + rest, km, clock, arc, label, higher

    def _inspect(self, step: Step, cost: float, onward: list[Label], limits: list[int]) -> Iterator[Label]:
        for label in onward:
            if label[1] > limits[0] or label[2] > step.grant:
                continue
            if not (higher := label[5]):
                yield cost + label[0], 0, NO_NEED, step.arc, label, ()
                return  # the labels after it cost more, and would need just as little
            reach = self.graph.reach[step.arc]
            granted = [own for level in range(1, step.level) for own in (limits[level], reach + limits[LEVELS + level])]
            if all(map(le, higher, granted)):
                higher = (0, NO_NEED) * (step.level - 1) + higher[len(granted) :]
                yield cost + label[0], 0, NO_NEED, step.arc, label, higher


def _best(offered: list[Label], most: float) -> list[Label]:
    """Those that no cheaper label covers; of too many, an even spread from the cheapest to the most frugal."""
    offered.sort(key=itemgetter(0, 1, 2))
    kept: list[Label] = []
    for label in offered:
        for other in reversed(kept):
            if other[1] <= label[1] and other[2] <= label[2] and (not label[5] or all(map(le, other[5], label[5]))):
                break
        else:
            kept.append(label)
    if len(kept) <= most:
        return kept
    return [kept[at * (len(kept) - 1) // (int(most) - 1)] for at in range(int(most))]
