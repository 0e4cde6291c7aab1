"""Prices of the master's linear programme by the barrier method, where the simplex method would take too long.

Frequent trains and like types give the programme many equal optima, which slow the simplex method and not this one.
"""

from __future__ import annotations

import logging
import math
import subprocess
import sys
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from ortools.math_opt import model_pb2, result_pb2

from scheduler.planning.deadline import Deadline
from scheduler.planning.network.graph import END, Network, Row
from scheduler.planning.pool.flow_lp import Floats, FlowPrices
from scheduler.planning.pool.master import flow_arcs, flow_rows

log = logging.getLogger(__name__)

SOLVER = Path(__file__).with_name("highs_process.py")

Cut = tuple[Collection[int], int]  # the rows of some trains, and how many of those stay uncovered in any plan


def solve_by_barrier(
    network: Network, deadline: Deadline, instead: Mapping[int, Row] = {}, cuts: Sequence[Cut] = ()
) -> FlowPrices | None:
    """`instead` replaces some rows. The prices of the cuts follow those of the rows.

    HiGHS cannot be interrupted, so it runs as a process that can be killed.
    """
    costs, given = flow_rows(network)
    rows = [instead.get(index) or row or Row(-math.inf, math.inf) for index, row in enumerate(given)]
    rows += [Row(least, math.inf) for _, least in cuts]
    arcs = flow_arcs(network)
    model = _model(network, arcs, np.array(costs), rows, cuts).SerializeToString()
    command = [sys.executable, "-P", str(SOLVER), str(max(deadline.left, 0.01))]
    with (
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process,
        deadline.interrupting(process.kill),
    ):
        answer, complaint = process.communicate(model)
    if process.returncode > 0 and not deadline.halted:
        log.warning("The barrier method failed: %s", complaint.decode(errors="replace"))
    solutions = () if process.returncode else result_pb2.SolveResultProto.FromString(answer).solutions
    if not solutions or not solutions[0].dual_solution.dual_values.values:
        return None
    flows = np.zeros(len(costs))
    flows[arcs] = np.array(solutions[0].primal_solution.variable_values.values)[: len(arcs)]
    prices = -np.array(solutions[0].dual_solution.dual_values.values)[: len(rows)]
    return FlowPrices(prices.tolist(), flows)


def _model(
    network: Network, arcs: NDArray[np.intp], costs: Floats, rows: list[Row], cuts: Sequence[Cut]
) -> model_pb2.ModelProto:
    """Its variables are the arcs and then the rows' slacks. Its constraints are the rows and then the nodes."""
    low, high, under, over = np.array([row[:4] for row in rows]).reshape(-1, 4).T
    supply = np.bincount(list(network.supply.elements()), minlength=len(network.nodes.time))
    column = np.full(len(costs), -1)
    column[arcs] = np.arange(len(arcs))
    short, past = np.flatnonzero(under < math.inf), np.flatnonzero(over < math.inf)
    slacks = len(arcs) + np.arange(len(short) + len(past))
    entry_arcs, entry_rows, shares = network.entries
    ends, kept = network.arcs.head[arcs] == END, column[entry_arcs] >= 0
    parts = [
        (entry_rows[kept], column[entry_arcs[kept]], shares[kept]),
        (np.append(short, past), slacks, np.repeat([1.0, -1.0], [len(short), len(past)])),
        (len(rows) + network.arcs.tail[arcs], column[arcs], np.ones(len(arcs))),
        (len(rows) + network.arcs.head[arcs][~ends], column[arcs][~ends], -np.ones(np.count_nonzero(~ends))),
    ]
    for row, (trains, _) in enumerate(cuts, len(network.rows)):
        own = slacks[: len(short)][np.isin(short, list(trains))]
        parts.append((np.full(len(own), row), own, np.ones(len(own))))
    at, of, values = map(np.concatenate, zip(*parts, strict=True))
    count = len(arcs) + len(slacks)
    cells, cell = np.unique(at.astype(np.int64) * count + of, return_inverse=True)
    variables = {"ids": range(count), "lower_bounds": [0] * count, "upper_bounds": [math.inf] * count}
    objective = np.concatenate([costs[arcs], under[short], over[past]])
    return model_pb2.ModelProto(
        variables=variables | {"integers": [False] * count},
        objective={"linear_coefficients": {"ids": range(count), "values": objective.tolist()}},
        linear_constraints={
            "ids": range(len(rows) + len(supply)),
            "lower_bounds": np.append(low, supply).tolist(),
            "upper_bounds": np.append(high, supply).tolist(),
        },
        linear_constraint_matrix={
            "row_ids": (cells // count).tolist(),
            "column_ids": (cells % count).tolist(),
            "coefficients": np.bincount(cell, values).tolist(),
        },
    )
