"""The master as a linear programme. It gives prices far sooner than generated paths do where rosters are long."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from ortools.linear_solver import linear_solver_pb2, pywraplp

from scheduler.planning.deadline import Deadline
from scheduler.planning.network.graph import END, Network, Use
from scheduler.planning.pool.master import flow_arcs, flow_rows

ROUNDS = 30  # of taking in remote arcs
ARCS_A_ROUND = 3000

Floats = NDArray[np.float64]


class FlowPrices(NamedTuple):
    prices: list[float]  # by row
    flows: Floats  # by arc
    work: float = 0


def solve_flow_lp(network: Network, deadline: Deadline) -> FlowPrices | None:
    return FlowLP(network).optimise(deadline)


class FlowLP:
    def __init__(self, network: Network) -> None:
        self.network = network
        self._effort = math.inf
        self.work = 0.0  # in about seconds, whatever the clock says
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
        self._first_flow = solver.NumVariables()
        self._least, self._most = np.zeros(len(self.costs)), np.full(len(self.costs), math.inf)
        self._waiting = np.zeros(len(self.costs), bool)
        self._waiting[flow_arcs(network, None)] = True
        self.add(np.flatnonzero(self._waiting & (network.arcs.use != Use.REMOTE)))

    def optimise(self, deadline: Deadline, effort: float = math.inf) -> FlowPrices | None:
        """Begins without the remote arcs, and takes in those that its prices call for.

        It gives up if one solve takes more than `effort`, in GLOP's deterministic seconds. A new call goes on.
        """
        self._effort, work = effort, 0.0
        for number in range(ROUNDS):
            if not self.solve(deadline, dual=not number):
                return None
            work += self.solver.iterations() / 2000
            reduced = np.where(self._waiting, self.reduced_costs(), 0)
            entering = np.argsort(reduced, kind="stable")[: min(ARCS_A_ROUND, np.count_nonzero(reduced < -1e-3))]
            if not len(entering) or number == ROUNDS - 1:
                break
            self.add(entering)
        return FlowPrices(self.prices().tolist(), self.solution()[1], work)

    def solve(self, deadline: Deadline, *, dual: bool) -> bool:
        """Without preprocessing the basis lasts. New arcs call for the primal simplex, and new limits for the dual."""
        solver = self.solver
        solver.SetSolverSpecificParametersAsString(
            f"use_preprocessing: false max_deterministic_time: {self._effort} use_dual_simplex: {str(dual).lower()}"
        )
        deadline.check()
        with deadline.interrupting(solver.InterruptSolve):
            status = solver.Solve()
        self.work += 0.002 + len(self.flows) * (1e-6 + 1e-8 * solver.iterations())
        return bool(status == solver.OPTIMAL)

    def solve_within(self, least: Floats, most: Floats, deadline: Deadline) -> tuple[float, Floats]:
        """The solution when the flow on each arc has these limits. If there is none, its cost is infinite."""
        for arc in np.flatnonzero((least != self._least) | (most != self._most)).tolist():
            if arc in self.flows:
                self.flows[arc].SetBounds(least[arc], most[arc])
        self._least, self._most = least, most
        return self.solution() if self.solve(deadline, dual=True) else (math.inf, least)

    def solution(self) -> tuple[float, Floats]:
        """Its cost, and the flow on each arc."""
        self.solver.FillSolutionResponseProto(response := linear_solver_pb2.MPSolutionResponse())
        flows = np.zeros(len(self.costs))
        flows[np.fromiter(self.flows, int)] = np.array(response.variable_value)[self._first_flow :]
        return response.objective_value + self.network.constant, flows

    def add(self, wanted: NDArray[np.intp]) -> None:
        arcs, objective = self.network.arcs, self.solver.Objective()
        self._waiting[wanted] = False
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

    def prices(self) -> Floats:
        prices = np.zeros(len(self.network.rows))
        prices[list(self.sums)] = [-total.dual_value() for total in self.sums.values()]
        return prices

    def reduced_costs(self) -> Floats:
        arcs, onward = self.network.arcs, np.array([node.dual_value() for node in self.nodes])
        onward[END] = 0
        charges = np.bincount(self.entry_arcs, self.entry_shares * self.prices()[self.entry_rows], len(self.costs))
        return np.asarray(self.costs + charges + onward[arcs.head] - onward[arcs.tail])
