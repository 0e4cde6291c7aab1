"""The master as a linear programme. Where rosters are long, generated paths alone find its prices too slowly."""

from __future__ import annotations

import math
from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from ortools.linear_solver import pywraplp

from scheduler.solver.master import flow_arcs, flow_rows
from scheduler.solver.network import END, Network, Use
from scheduler.solver.watch import Watch


class FlowPrices(NamedTuple):
    prices: list[float]  # by row
    used: NDArray[np.bool_]  # by arc
    work: float


def solve_flow_lp(network: Network, watch: Watch, *, remote: bool) -> FlowPrices | None:
    """Without the `remote` arcs it is quicker, and its prices may be wrong for them."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    solver.SetSolverSpecificParametersAsString("use_dual_simplex: true")
    objective, arcs = solver.Objective(), network.arcs
    costs, rows = flow_rows(network)
    wanted = flow_arcs(network, remote | (arcs.use != Use.REMOTE)).tolist()
    supply: Counter[int] = Counter()
    for block in network.blocks:
        supply[block.node] += block.count
    nodes = [solver.Constraint(supply[node], supply[node]) for node in range(len(network.nodes.time))]
    flows = {}
    for arc, tail, head in zip(wanted, arcs.tail[wanted].tolist(), arcs.head[wanted].tolist(), strict=True):
        flows[arc] = solver.NumVar(0, math.inf, "")
        objective.SetCoefficient(flows[arc], costs[arc])
        nodes[tail].SetCoefficient(flows[arc], 1)
        if head != END:
            nodes[head].SetCoefficient(flows[arc], -1)
    watch.check()
    sums = {}
    for index, row in enumerate(rows):
        if row is None:
            continue
        sums[index] = solver.Constraint(row.low, row.high)
        for price, sign in ((row.under, 1), (row.over, -1)):
            if price < math.inf:
                sums[index].SetCoefficient(slack := solver.NumVar(0, math.inf, ""), sign)
                objective.SetCoefficient(slack, price)
    places = network.entry_places
    for arc, index, share in zip(places[::2], places[1::2], network.entry_shares, strict=True):
        if arc in flows and index in sums:
            sums[index].SetCoefficient(flows[arc], sums[index].GetCoefficient(flows[arc]) + share)
    with watch.interrupting(solver.InterruptSolve):
        if solver.Solve() != solver.OPTIMAL:
            return None
    used = np.zeros(len(costs), bool)
    used[[arc for arc, flow in flows.items() if flow.solution_value() > 1e-6]] = True
    prices = [-sums[index].dual_value() if index in sums else 0.0 for index in range(len(rows))]
    return FlowPrices(prices, used, solver.iterations() / 2000)
