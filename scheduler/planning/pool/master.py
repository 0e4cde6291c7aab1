"""The master: formations and connections as an integer flow. It knows no unit's wear, so its optimum is a bound."""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python import cp_model

from scheduler.planning import cpsat
from scheduler.planning.deadline import Deadline
from scheduler.planning.network.graph import END, NONE, Kind, Network, Row, Use
from scheduler.planning.network.occupancy import PoolRow, Pools


class Circulation(NamedTuple):
    """A solution of the master."""

    cost: float
    flows: dict[int, int]  # units by arc
    options: list[int]  # each train's formation, where it comes from and where it goes


def flow_arcs(network: Network, hopeful: NDArray[np.bool_] | None = None) -> NDArray[np.intp]:
    """A flow has no limits, so it waits in the depot where a path would be inspected."""
    arcs = network.arcs
    wanted = ~network.inspects & (arcs.use != Use.PATHS)
    if hopeful is not None:
        wanted &= hopeful | _waits(network)
    return np.flatnonzero(wanted)


def _waits(network: Network) -> NDArray[np.bool_]:
    arcs = network.arcs
    in_depot = (arcs.kind == Kind.STAND) & network.is_depot(network.nodes.place[arcs.tail])
    return np.asarray(in_depot | (arcs.use == Use.FLOWS))


def flow_rows(network: Network) -> tuple[list[float], list[Row | None]]:
    """The costs by arc, and the rows that say something without naming a unit."""
    costs = network.costs.tolist()
    rows = [row if row.low > -math.inf or row.high < math.inf else None for row in network.rows]
    for extra in (extra for block in network.blocks for extra in block.extras):
        # What one named unit would earn on a train, any formation of its type and size earns here.
        if extra.cost < 0:
            costs[extra.arc] += extra.cost / network.train_arcs[extra.arc]
        if extra.row != NONE:
            rows[extra.row] = None
    return costs, rows


class Master:
    def __init__(
        self,
        network: Network,
        pools: Pools,
        hopeful: NDArray[np.bool_] | None = None,
        pool_rows: Sequence[PoolRow] = (),
        surcharges: NDArray[np.float64] | None = None,
    ) -> None:
        """`hopeful` marks the arcs that a better plan may use, if that is known. `surcharges` are by arc."""
        self.network, self.programme = network, cpsat.Programme(network)
        self.model = self.programme.model
        self.effort = 0.0  # spent so far, in deterministic seconds
        costs, rows = flow_rows(network)
        if surcharges is not None:
            costs = (costs + surcharges).tolist()
        rows += [Row(-math.inf, row.room) for row in pool_rows]
        entries = self._entries(pools, pool_rows)
        fleet = sum(block.count for block in network.blocks)
        self.flows: dict[int, cpsat.Variable] = {}
        for arc in flow_arcs(network, hopeful).tolist():
            options = int(network.arcs.option[arc]), int(network.arcs.other_option[arc])
            most = min((network.options[option].units for option in options if option != NONE), default=fleet)
            self.flows[arc] = self.programme.add_units(most, costs[arc], entries[arc], options)
        self._conserve_units()
        self.programme.close(rows)

    def solve(self, deadline: Deadline, effort: float, seed: int = 0) -> tuple[Circulation | None, float]:
        """The best circulation found, and a bound on all that are still allowed."""
        outcome = cpsat.run(self.model, deadline, effort, seed)
        self.effort += outcome.solver.deterministic_time
        bound = self.programme.unscaled(outcome.bound)
        if not outcome.found:
            return None, bound
        value = outcome.solver.value
        flows = {arc: units for arc, flow in self.flows.items() if (units := value(flow))}
        arcs = self.network.arcs
        taken = {
            int(slot[arc]) for arc in flows if arcs.use[arc] != Use.FLOWS for slot in (arcs.option, arcs.other_option)
        }
        options = sorted(taken - {NONE})
        cost = self.programme.unscaled(outcome.solver.objective_value)
        return Circulation(cost, self._connect(flows), options), bound

    def reject(self, options: Sequence[int]) -> None:
        """Later circulations differ in at least one of these options."""
        chosen = self.programme.chosen
        if all(option in chosen for option in options):
            self.model.add_bool_or([~chosen[option] for option in options])

    def _connect(self, flows: dict[int, int]) -> dict[int, int]:
        """Pairs the coupled formations on each line first in, first out, and moves them to those connections."""
        arcs = self.network.arcs
        connected = {arc: units for arc, units in flows.items() if arcs.use[arc] != Use.FLOWS}
        for line in self.network.flow_lines:
            waiting: deque[int] = deque()
            for arc, leaves in (event for event in line if event[0] in flows):
                if not leaves:
                    waiting.append(int(arcs.tail[arc]))
                elif connection := self._connections.get((waiting.popleft(), int(arcs.head[arc]))):
                    connected[connection] = flows[arc]
        return connected

    @cached_property
    def _connections(self) -> dict[tuple[int, int], int]:
        arcs = self.network.arcs
        found = np.flatnonzero(arcs.use == Use.PATHS)
        return dict(
            zip(zip(arcs.tail[found].tolist(), arcs.head[found].tolist(), strict=True), found.tolist(), strict=True)
        )

    def _entries(self, pools: Pools, pool_rows: Sequence[PoolRow]) -> dict[int, list[tuple[int, float]]]:
        entries: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for arc, row, share in zip(*(column.tolist() for column in self.network.entries), strict=True):
            entries[arc].append((row, share))
        for index, limit in enumerate(pool_rows, len(self.network.rows)):
            holders, sizes = pools.held_at(limit.pool, limit.minute)
            for arc, share in zip(holders.tolist(), sizes.tolist(), strict=True):
                entries[arc].append((index, share))
        return entries

    def _conserve_units(self) -> None:
        supply, leaving, coming = self.network.supply, defaultdict(list), defaultdict(list)
        tails, heads = self.network.arcs.tail.tolist(), self.network.arcs.head.tolist()
        for arc, flow in self.flows.items():
            leaving[tails[arc]].append(flow)
            coming[heads[arc]].append(flow)
        total = cp_model.LinearExpr.sum
        for node in sorted({*leaving, *coming, *supply} - {END}):
            self.model.add(total(leaving[node]) - total(coming[node]) == supply[node])
