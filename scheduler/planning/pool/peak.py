"""The master of one peak on its own, which proves how many of its trains no plan can run.

The linear programme lets half a pair cover half a train, and no search closes that gap over many peaks at once. One
peak is small enough for CP-SAT. Its units may begin and end anywhere, so every plan is among its solutions.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python import cp_model

from scheduler.model import NEVER
from scheduler.planning import cpsat
from scheduler.planning.deadline import Deadline
from scheduler.planning.network.graph import END, NONE, Network, Row
from scheduler.planning.pool.master import flow_arcs


def arcs_between(network: Network, since: int, until: int) -> NDArray[np.intp]:
    """The master's arcs that begin or end within the span."""
    arcs = flow_arcs(network)
    begins, ends = _times(network)
    return arcs[((since <= begins) & (begins <= until) | (since <= ends) & (ends <= until))[arcs]]


class Finding(NamedTuple):
    least: int  # of the counted trains, that stay uncovered
    is_settled: bool  # more effort would prove no more
    options: set[int]  # of the best solution found, if any


class Peak:
    def __init__(
        self, network: Network, since: int, until: int, counted: Collection[int], idle: Iterable[int] = ()
    ) -> None:
        """`counted` are the rows of trains that leave within the span. `idle` has the type of each unit held back."""
        self.network, self.since, self.until = network, since, until
        self.programme = programme = cpsat.Programme(network)
        arcs, inside = network.arcs, arcs_between(network, since, until)
        outside = np.setdiff1d(flow_arcs(network), inside)
        entry_arcs, entry_rows, shares = network.entries
        # What is done partly outside the span is left free.
        free_rows = set(entry_rows[np.isin(entry_arcs, outside)].tolist())
        free_options = {NONE, *arcs.option[outside].tolist(), *arcs.other_option[outside].tolist()}
        entries, own = defaultdict(list), np.isin(entry_arcs, inside)
        for arc, row, share in zip(*(column[own].tolist() for column in (entry_arcs, entry_rows, shares)), strict=True):
            entries[arc].append((row, share))
        fleet, flows = sum(block.count for block in network.blocks), {}
        for arc in inside.tolist():
            options = [int(arcs.option[arc]), int(arcs.other_option[arc])]
            most = min((network.options[option].units for option in options if option != NONE), default=fleet)
            flows[arc] = programme.add_units(most, 0, entries[arc], (own for own in options if own not in free_options))
        self._conserve_units(flows, idle)
        rows: list[Row | None] = [
            row._replace(under=index in counted) if row.whole else row if row.low == row.high == 0 else None
            for index, row in enumerate(network.rows)
        ]
        programme.close([None if index in free_rows else row for index, row in enumerate(rows)])

    def solve(self, deadline: Deadline, effort: float, seed: int) -> Finding:
        outcome = cpsat.run(self.programme.model, deadline, effort, seed, cuts=True)
        # Its bound holds even where it has found no solution.
        least = 0 if deadline.halted or outcome.bound == math.inf else outcome.solver.best_objective_bound
        chosen = self.programme.chosen.items() if outcome.found else ()
        taken = {option for option, choice in chosen if outcome.solver.value(choice)}
        return Finding(math.ceil(max(least, 0) / self.programme.scale - 1e-6), outcome.finished, taken)

    def _conserve_units(self, flows: dict[int, cpsat.Variable], idle: Iterable[int]) -> None:
        network, (begins, ends) = self.network, _times(self.network)
        arcs, nodes, total = network.arcs, network.nodes, cp_model.LinearExpr.sum
        leaving, coming, under_way = (defaultdict[int, list[cpsat.Variable]](list) for _ in range(3))
        for arc, flow in flows.items():
            tail = int(arcs.tail[arc])
            (under_way[nodes.type[tail]] if begins[arc] < self.since else leaving[tail]).append(flow)
            if ends[arc] <= self.until:
                coming[int(arcs.head[arc])].append(flow)
        for node in sorted({*leaving, *coming}):
            self.programme.model.add(total(leaving[node]) - total(coming[node]) == network.supply[node])
        begun = Counter(nodes.type[node] for node in network.supply.elements() if nodes.time[node] < self.since)
        begun -= Counter(idle)
        for unit_type, own in under_way.items():
            self.programme.model.add(total(own) <= begun[unit_type])  # the others stay on one arc


def _times(network: Network) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """By arc, when a unit comes to it and when it comes to the next."""
    arcs, times = network.arcs, network.nodes.time
    return times[arcs.tail], np.where(arcs.head == END, NEVER, times[arcs.head])
