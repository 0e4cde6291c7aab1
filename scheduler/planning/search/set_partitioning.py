"""The subproblem: gives each named unit one of the generated paths. A solution is a plan, and so an upper bound."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

from ortools.sat.python import cp_model

from scheduler.planning import cpsat
from scheduler.planning.deadline import Deadline
from scheduler.planning.native.engine import Engine, Path
from scheduler.planning.network.graph import Kind, Row

OVERFLOW_ROUNDS = 25


class Subproblem:
    """Chooses among the paths that the engine has listed, and hands it what it finds."""

    def __init__(self, engine: Engine, deadline: Deadline, effort: float, seed: int) -> None:
        self.engine, self.network, self.deadline, self.seed = engine, engine.network, deadline, seed
        self.allowed, self.effort = effort, 0.0

    def solve(self, *, break_ties: bool = False) -> float:
        """Returns a bound on all plans made of the listed paths."""
        bound = -math.inf
        for _ in range(OVERFLOW_ROUNDS):
            paths = self.engine.listed()
            programme, takers = self._programme(paths)
            rows = [*self.network.rows, *(Row(-math.inf, row.room) for row in self.engine.pool_rows())]
            cost = programme.close(rows)
            if (best := self.engine.status.cost) < math.inf:
                programme.model.add(cost <= programme.scaled(best))
            outcome = self._run(programme.model)
            bound = max(bound, programme.unscaled(outcome.bound))
            if not outcome.found:
                break
            if break_ties and outcome.finished:
                outcome = self._break_ties(programme.model, cost, outcome, paths, takers)
            if self.engine.take([at for at, units in enumerate(takers) for _ in range(outcome.solver.value(units))]):
                break
        return bound

    def _programme(self, paths: Sequence[Path]) -> tuple[cpsat.Programme, list[cpsat.Variable]]:
        network, programme = self.network, cpsat.Programme(self.network)
        first, second = network.arcs.option.tolist(), network.arcs.other_option.tolist()
        takers, by_block = [], defaultdict(list)
        for path in paths:
            options = [option for arc in path.arcs for option in (first[arc], second[arc])]
            takers.append(programme.add_units(network.blocks[path.block].count, path.cost, path.entries, options))
            by_block[path.block].append(takers[-1])
        for index, block in enumerate(network.blocks):
            programme.model.add(cp_model.LinearExpr.sum(by_block[index]) == block.count)
        return programme, takers

    def _break_ties(
        self,
        model: cp_model.CpModel,
        cost: cp_model.LinearExpr,
        outcome: cpsat.Outcome,
        paths: Sequence[Path],
        takers: Sequence[cpsat.Variable],
    ) -> cpsat.Outcome:
        """Of the plans at the least cost, the one with the fewest inspections and then the least km left unused."""
        kinds, blocks = self.network.arcs.kind, self.network.blocks
        inspections = [sum(int(kinds[arc] == Kind.INSPECTION) for arc in path.arcs) for path in paths]
        km_left = []
        for path in paths:
            moves = self.network.moves[path.arcs].any()
            km_left.append(sum(start.km_left for start in blocks[path.block].starts[:1] if moves and not start.used))
        for weights in (inspections, km_left):
            model.add(cost == outcome.solver.value(cost))
            cost = cp_model.LinearExpr.weighted_sum(takers, weights)
            model.minimize(cost)
            if not (better := self._run(model)).found:
                break
            outcome = better
        return outcome

    def _run(self, model: cp_model.CpModel) -> cpsat.Outcome:
        outcome = cpsat.run(model, self.deadline, max(self.allowed - self.effort, 0.01), self.seed)
        self.effort += outcome.solver.deterministic_time
        return outcome
