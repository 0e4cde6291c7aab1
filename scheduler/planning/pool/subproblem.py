"""The subproblem: CP-SAT gives each free unit one of the generated paths. A solution is a plan, or part of one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ortools.sat.python import cp_model

from scheduler.planning import cpsat
from scheduler.planning.network.graph import Row
from scheduler.planning.pool.matrix import Path, flows_of
from scheduler.planning.pool.path_lp import PathLP

MOST_PATHS = 1500
WORK = 400_000  # steps of a sweep that take as long as one of CP-SAT's deterministic seconds


def assign(lp: PathLP, ceiling: float, effort: float, seed: int, known: Sequence[Path] = ()) -> list[Path] | None:
    """The kept paths and the best found for the other units. No path is tried that cannot beat `ceiling`.

    A unit that no path suits gets the empty one, and a train that no unit can run is left uncovered.
    """
    matrix = lp.matrix
    excess = {path: lp.reduced_cost(path) for path in lp.columns}
    hopeful = sorted((path for path in excess if excess[path] < ceiling - lp.value), key=excess.__getitem__)
    in_use, idle = [path for path, _ in lp.solution], [path for path in excess if not path.trips]
    paths = list(dict.fromkeys([*hopeful[:MOST_PATHS], *known, *in_use, *idle]))
    while chosen := _solve(lp, paths, effort, seed):
        if not matrix.add_overflow_rows(flows_of((path, 1) for path in chosen)):
            return chosen
    return None


def _solve(lp: PathLP, paths: list[Path], effort: float, seed: int) -> list[Path] | None:
    matrix, programme = lp.matrix, cpsat.Programme(lp.graph.network)
    model, fleet = programme.model, lp.free.total()
    takers = [programme.add_units(fleet, p.cost, matrix.entries(p).items(), p.options) for p in paths]
    for option in (option for path in lp.kept for option in path.options if option in programme.options):
        model.add(programme.add_units(1, 0, (), [option]) == 1)
    lent = {pair: model.new_int_var(0, fleet, "") for pair in lp.graph.stand_ins(lp.free)}
    busy: dict[int, list[cp_model.LinearExpr]] = defaultdict(list)
    for path, units in zip(paths, takers, strict=True):
        busy[path.block].append(units)
    for (stronger, weaker), units in lent.items():
        busy[stronger].append(units)
        busy[weaker].append(-units)
    for block, count in lp.free.items():
        model.add(cp_model.LinearExpr.sum(busy[block]) == count)
    rows: list[Row | None] = [None] * len(matrix.rows)
    load = matrix.load(lp.kept).tolist()
    for index in {index for path in paths for index in matrix.entries(path)}:
        row = matrix.rows[index]
        rows[index] = row._replace(low=row.low - load[index], high=row.high - load[index])
    programme.close(rows)
    outcome = cpsat.run(model, lp.graph.deadline, effort, seed)
    lp.graph.work += round(WORK * outcome.solver.deterministic_time) + 20 * len(paths)
    if not outcome.found:
        return None
    taken: dict[int, list[Path]] = defaultdict(list)
    for path, units in zip(paths, takers, strict=True):
        taken[path.block] += [path] * outcome.solver.value(units)
    for (stronger, weaker), units in lent.items():  # the most worn first, so that each has the paths that it passes on
        taken[stronger] += [replace(taken[weaker].pop(), block=stronger) for _ in range(outcome.solver.value(units))]
    return [*lp.kept, *(path for own in taken.values() for path in own)]
