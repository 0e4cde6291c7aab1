"""The CP-SAT master and subproblem within the default search, over what an engine's prices have not ruled out.

OR-Tools takes half a second to load, so each step imports it only once it is sure to run.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from scheduler.planning.deadline import Deadline
from scheduler.planning.native.engine import Engine, Path
from scheduler.planning.network.graph import Kind, Network, Row, Use

MASTER_ARCS = 12_000  # CP-SAT cannot finish a larger master in the time that the search can spare
FLOW_LP_ARCS = 120_000
MOST_PATHS = 4000
OVERFLOW_ROUNDS = 25


class Result(NamedTuple):
    """Any plan that a step finds is in its engine."""

    bound: float = -math.inf
    work: float = 0


class Iteration:
    def __init__(self, deadline: Deadline, seed: int) -> None:
        self.deadline, self.seed = deadline, seed
        self._masters = 0
        self._rejected: list[list[int]] = []

    def start_from_flows(self, engine: Engine) -> Result:
        """Gives the engine the prices of the master as a linear programme, and a plan on the arcs that it uses."""
        if np.count_nonzero(engine.network.arcs.use == Use.ALWAYS) > FLOW_LP_ARCS:
            return Result()
        from scheduler.planning.pool.flow_lp import solve_flow_lp
        from scheduler.planning.pool.master import Master

        if not (flows := solve_flow_lp(engine.network, self.deadline)):
            return Result()
        master = Master(engine.network, engine.pools, flows.used)
        if circulation := master.solve(self.deadline, 3, 2 * self.seed)[0]:
            engine.follow(circulation.flows)
        engine.restart(flows.prices)
        return Result(work=flows.work + master.effort)

    def master(self, engine: Engine, effort: float, ceiling: float) -> Result:
        """Only arcs that a plan below `ceiling` could use go in, and no circulation that has been tried."""
        network = engine.network
        if np.count_nonzero(network.arcs.use != Use.PATHS) > 4 * MASTER_ARCS:
            return Result()
        from scheduler.planning.pool.master import Master, flow_arcs

        gap = ceiling - engine.status.bound + 0.5
        promising = engine.excesses() < gap if gap < math.inf else None
        if len(arcs := flow_arcs(network, promising)) > MASTER_ARCS:
            return Result()
        master = Master(network, engine.pools, promising, engine.pool_rows())
        for options in self._rejected:
            master.reject(options)
        circulation, bound = master.solve(self.deadline, effort, 2 * self.seed + self._masters)
        self._masters += 1
        # A rejection is a guess, so only a master without any gives a bound.
        bound = -math.inf if self._rejected else min(bound, ceiling)
        if circulation and circulation.cost < engine.status.cost - 0.5:
            engine.follow(circulation.flows)
            if engine.status.cost > circulation.cost + 0.5:
                engine.dive(batch=0.05, noise=0.02, rounds=30, options=circulation.options)
            if engine.status.cost > circulation.cost + 0.5:
                self._rejected.append(circulation.options)
        return Result(bound, master.effort + len(arcs) / 50_000)

    def subproblem(self, engine: Engine, effort: float, ceiling: float, *, break_ties: bool = False) -> Result:
        """It gives a bound too, if the paths within the gap are few enough to list."""
        status = engine.status
        ceiling = status.cost if status.cost < math.inf else ceiling
        whole = engine.shortlist(ceiling - status.bound, MOST_PATHS)
        if not whole and len(engine.listed()) > MOST_PATHS:
            return Result()
        from scheduler.planning.pool.subproblem import Column, Subproblem

        network, bound, spent = engine.network, -math.inf, 0.0
        free = {index: block.count for index, block in enumerate(network.blocks)}
        options = np.column_stack([network.arcs.option, network.arcs.other_option])
        for _ in range(OVERFLOW_ROUNDS):
            paths = engine.listed()
            columns = [Column(own.block, own.cost, own.entries, options[own.arcs].ravel().tolist()) for own in paths]
            rows = [*network.rows, *(Row(-math.inf, row.room) for row in engine.pool_rows())]
            subproblem, ties = Subproblem(network, columns, rows, free), _ties(network, paths) if break_ties else ()
            bound = max(bound, subproblem.solve(self.deadline, effort - spent, self.seed, engine.status.cost, ties))
            spent += subproblem.effort
            if not subproblem.chosen or engine.take(subproblem.chosen):
                break
        return Result(min(bound, ceiling) if whole else -math.inf, spent + 0.01)


def _ties(network: Network, paths: list[Path]) -> tuple[list[int], list[int]]:
    """By path, its inspections, and the km left to a unit that it brings into use."""
    inspections, km_left = [], []
    for path in paths:
        inspections.append(int(np.count_nonzero(network.arcs.kind[path.arcs] == Kind.INSPECTION)))
        starts = network.blocks[path.block].starts[:1] if network.moves[path.arcs].any() else []
        km_left.append(sum(start.km_left for start in starts if not start.used))
    return inspections, km_left
