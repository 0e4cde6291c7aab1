"""The master as a linear programme, for days on which generated paths alone find its prices too slowly."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from ortools.linear_solver import pywraplp

from scheduler.planning.deadline import Deadline
from scheduler.planning.network.graph import END, Network, Use
from scheduler.planning.pool.master import flow_arcs, flow_rows

ROUNDS = 30  # of taking in remote arcs
ARCS_A_ROUND = 3000


class FlowPrices(NamedTuple):
    prices: list[float]  # by row
    used: NDArray[np.bool_]  # by arc
    work: float
    tight: NDArray[np.bool_]  # by arc: it costs nothing more at these prices


def solve_flow_lp(network: Network, deadline: Deadline, effort: float = math.inf) -> FlowPrices | None:
    """Begins without the remote arcs, and takes in those that its prices call for.

    It gives up if one solve takes more than `effort`, in GLOP's deterministic seconds.
    """
    programme = _Programme(network)
    settings = f"use_preprocessing: false max_deterministic_time: {effort}"
    # Without preprocessing the basis lasts from one round to the next, where the primal simplex takes over.
    programme.solver.SetSolverSpecificParametersAsString(f"{settings} use_dual_simplex: true")
    waiting = np.zeros(len(programme.costs), bool)
    waiting[flow_arcs(network, None)] = True
    entering = np.flatnonzero(waiting & (network.arcs.use != Use.REMOTE))
    work = 0.0
    for _ in range(ROUNDS):
        programme.add(entering)
        waiting[entering] = False
        deadline.check()
        with deadline.interrupting(programme.solver.InterruptSolve):
            if programme.solver.Solve() != programme.solver.OPTIMAL:
                return None
        work += programme.solver.iterations() / 2000
        reduced = np.where(waiting, programme.reduced_costs(), 0)
        entering = np.argsort(reduced, kind="stable")[: min(ARCS_A_ROUND, np.count_nonzero(reduced < -1e-3))]
        if not len(entering):
            break
        programme.solver.SetSolverSpecificParametersAsString(settings)
    return FlowPrices(programme.prices().tolist(), programme.used(), work, programme.reduced_costs() < 1e-3)


class _Programme:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.solver = solver = pywraplp.Solver.CreateSolver("GLOP")
        self.costs, rows = flow_rows(network)
        supply = network.supply
        self.nodes = [solver.Constraint(supply[node], supply[node]) for node in range(len(network.nodes.time))]
        self.flows: dict[int, pywraplp.Variable] = {}
        self.sums: dict[int, pywraplp.Constraint] = {}
        for index, row in enumerate(rows):
            if row is None:
                continue
            self.sums[index] = solver.Constraint(row.low, row.high)
            for price, sign in ((row.under, 1), (row.over, -1)):
                if price < math.inf:
                    self.sums[index].SetCoefficient(slack := solver.NumVar(0, math.inf, ""), sign)
                    solver.Objective().SetCoefficient(slack, price)
        self.entry_arcs, self.entry_rows, self.entry_shares = network.entries

    def add(self, wanted: NDArray[np.intp]) -> None:
        arcs, objective = self.network.arcs, self.solver.Objective()
        for arc, tail, head in zip(
            wanted.tolist(), arcs.tail[wanted].tolist(), arcs.head[wanted].tolist(), strict=True
        ):
            self.flows[arc] = flow = self.solver.NumVar(0, math.inf, "")
            objective.SetCoefficient(flow, self.costs[arc])
            self.nodes[tail].SetCoefficient(flow, 1)
            if head != END:
                self.nodes[head].SetCoefficient(flow, -1)
        own = np.isin(self.entry_arcs, wanted)
        entries = (column[own].tolist() for column in (self.entry_arcs, self.entry_rows, self.entry_shares))
        for arc, row, share in zip(*entries, strict=True):
            if row in self.sums:
                self.sums[row].SetCoefficient(self.flows[arc], self.sums[row].GetCoefficient(self.flows[arc]) + share)

    def prices(self) -> NDArray[np.float64]:
        prices = np.zeros(len(self.network.rows))
        prices[list(self.sums)] = [-total.dual_value() for total in self.sums.values()]
        return prices

    def reduced_costs(self) -> NDArray[np.float64]:
        arcs, onward = self.network.arcs, np.array([node.dual_value() for node in self.nodes])
        onward[END] = 0
        charges = np.bincount(self.entry_arcs, self.entry_shares * self.prices()[self.entry_rows], len(self.costs))
        return np.asarray(self.costs + charges + onward[arcs.head] - onward[arcs.tail])

    def used(self) -> NDArray[np.bool_]:
        used = np.zeros(len(self.costs), bool)
        used[[arc for arc, flow in self.flows.items() if flow.solution_value() > 1e-6]] = True
        return used
