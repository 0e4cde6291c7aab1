"""The subproblem of both methods: CP-SAT gives each free unit one of the generated paths. A solution is a plan."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ortools.sat.python import cp_model

from scheduler.planning import cpsat
from scheduler.planning.deadline import Deadline
from scheduler.planning.network.graph import Network, Row
from scheduler.planning.pool.matrix import Path, flows_of
from scheduler.planning.pool.path_lp import PathLP

MOST_PATHS = 1500
WORK = 400_000  # steps of a sweep that take as long as one of CP-SAT's deterministic seconds


class Column(NamedTuple):
    """A path, as the subproblem sees it."""

    block: int
    cost: float
    entries: Iterable[tuple[int, float]]  # row and share
    options: Iterable[int]


class Subproblem:
    def __init__(
        self,
        network: Network,
        columns: Sequence[Column],
        rows: Sequence[Row | None],
        free: Mapping[int, int],
        stand_ins: Iterable[tuple[int, int]] = (),
        taken: Iterable[int] = (),
    ) -> None:
        """`free` counts the units by block. The others have `taken` these options, and have left these `rows`."""
        self.programme = programme = cpsat.Programme(network)
        self.model, fleet = programme.model, sum(free.values())
        self.effort = 0.0  # spent so far, in deterministic seconds
        self.chosen: list[int] = []  # a column for each free unit
        self.lent: list[tuple[int, int]] = []  # a unit of the first block takes a path of the second
        self._takers = [programme.add_units(fleet, own.cost, own.entries, own.options) for own in columns]
        self._lenders = {pair: self.model.new_int_var(0, fleet, "") for pair in stand_ins}
        for option in (option for option in taken if option in programme.options):
            self.model.add(programme.add_units(1, 0, (), [option]) == 1)
        busy: dict[int, list[cp_model.LinearExpr]] = defaultdict(list)
        for column, units in zip(columns, self._takers, strict=True):
            busy[column.block].append(units)
        for (stronger, weaker), units in self._lenders.items():
            busy[stronger].append(units)
            busy[weaker].append(-units)
        for block, count in free.items():
            self.model.add(cp_model.LinearExpr.sum(busy[block]) == count)
        self._cost = programme.close(rows)

    def suggest(self, count: int) -> None:
        """That one unit takes each of the first so many columns, and none takes another."""
        for at, units in enumerate(self._takers):
            self.model.add_hint(units, at < count)

    def solve(
        self, deadline: Deadline, effort: float, seed: int, most: float = math.inf, ties: Iterable[Sequence[int]] = ()
    ) -> float:
        """Returns a bound on the plans of these columns that cost at `most` so much.

        Each of `ties` gives a weight to each column. Of the cheapest plans, the lightest by each in turn is chosen.
        """

        def run() -> cpsat.Outcome:
            outcome = cpsat.run(self.model, deadline, max(effort - self.effort, 0.01), seed)
            self.effort += outcome.solver.deterministic_time
            if outcome.found:
                value = outcome.solver.value
                self.chosen = [at for at, units in enumerate(self._takers) for _ in range(value(units))]
                self.lent = [pair for pair, units in self._lenders.items() for _ in range(value(units))]
            return outcome

        if most < math.inf:
            self.model.add(self._cost <= self.programme.scaled(most))
        cheapest = last = run()
        objective = self._cost
        for weights in ties if cheapest.finished else ():
            if last.found:
                self.model.add(objective == last.solver.value(objective))
                objective = cp_model.LinearExpr.weighted_sum(self._takers, weights)
                self.model.minimize(objective)
                last = run()
        return self.programme.unscaled(cheapest.bound)


def assign(lp: PathLP, ceiling: float, effort: float, seed: int, known: Sequence[Path] = ()) -> list[Path] | None:
    """The kept paths and the best found for the other units. No path is tried that cannot beat `ceiling`.

    A unit that no path suits gets the empty one, and a train that no unit can run is left uncovered.
    """
    graph, matrix = lp.graph, lp.matrix
    excess = {path: lp.reduced_cost(path) for path in lp.columns}
    hopeful = sorted((path for path in excess if excess[path] < ceiling - lp.value), key=excess.__getitem__)
    in_use, idle = [path for path, _ in lp.solution], [path for path in excess if not path.trips]
    paths = list(dict.fromkeys([*hopeful[:MOST_PATHS], *known, *in_use, *idle]))
    taken = [option for path in lp.kept for option in path.options]
    while True:
        columns = [Column(path.block, path.cost, matrix.entries(path).items(), path.options) for path in paths]
        rows = matrix.rows_left(lp.kept, paths)
        subproblem = Subproblem(graph.network, columns, rows, lp.free, graph.stand_ins(lp.free), taken)
        subproblem.solve(graph.deadline, effort, seed)
        graph.work += round(WORK * subproblem.effort) + 20 * len(paths)
        if not subproblem.chosen:
            return None
        by_block: dict[int, list[Path]] = defaultdict(list)
        for path in (paths[at] for at in subproblem.chosen):
            by_block[path.block].append(path)
        for stronger, weaker in subproblem.lent:  # the most worn first, so that each has the paths that it passes on
            by_block[stronger].append(replace(by_block[weaker].pop(), block=stronger))
        plan = [*lp.kept, *(path for own in by_block.values() for path in own)]
        if not matrix.add_overflow_rows(flows_of((path, 1) for path in plan)):
            return plan
