"""What the CP-SAT master and subproblem share: the network's rows and options over whole numbers."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ortools.sat.python import cp_model

from scheduler.planning.deadline import Deadline
from scheduler.planning.network.graph import NONE, Network, Row

Variable = cp_model.IntVar


class Outcome(NamedTuple):
    solver: cp_model.CpSolver
    found: bool
    finished: bool  # the best solution is found, or there is none
    bound: float  # on the objective; infinite if there is no solution


def run(
    model: cp_model.CpModel,
    deadline: Deadline | None,
    effort: float,
    seed: int = 0,
    *,
    cuts: bool = False,
    gap: int = 0,
) -> Outcome:
    """`effort` is in CP-SAT's deterministic seconds. These settings suit flows, whose LP is nearly whole."""
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers, settings.linearization_level = 1, 2
    settings.add_lp_constraints_lazily, settings.root_lp_iterations = False, 100_000
    settings.cp_model_probing_level = settings.symmetry_level = 0
    settings.max_deterministic_time, settings.random_seed = effort, seed % 2**31
    settings.cut_level = 1 if cuts else seed % 2  # cuts close some gaps and stall on others, so attempts take turns
    settings.catch_sigint_signal, settings.absolute_gap_limit = False, gap or settings.absolute_gap_limit
    if deadline is None:
        status = solver.solve(model)
    else:
        settings.max_time_in_seconds = max(deadline.left, 0.01)
        with deadline.interrupting(solver.stop_search):
            status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    if deadline and deadline.halted:  # after a stop, CP-SAT's status and bound cannot be trusted
        return Outcome(solver, found, False, -math.inf)
    if status == cp_model.INFEASIBLE:
        return Outcome(solver, False, True, math.inf)
    return Outcome(solver, found, status == cp_model.OPTIMAL, solver.best_objective_bound if found else -math.inf)


class Programme:
    """Units in whole numbers. Costs and shares are multiplied by `scale`, which clears their fractions."""

    def __init__(self, network: Network) -> None:
        self.network, self.model = network, cp_model.CpModel()
        self.scale = math.lcm(*range(1, max((option.units for option in network.options), default=1) + 1))
        self.chosen: dict[int, Variable] = {}  # by option
        self._costs: list[tuple[Variable, int]] = []
        self._rows: dict[int, list[tuple[Variable, int]]] = defaultdict(list)
        self.options: dict[int, list[Variable]] = defaultdict(list)

    def add_units(
        self, most: int, cost: float, entries: Iterable[tuple[int, float]], options: Iterable[int]
    ) -> Variable:
        units = self.model.new_int_var(0, most, "")
        self._costs.append((units, round(cost * self.scale)))
        for row, share in entries:
            self._rows[row].append((units, round(share * self.scale)))
        for option in options:
            if option != NONE:
                self.options[option].append(units)
        return units

    def close(self, rows: Sequence[Row | None]) -> cp_model.LinearExpr:
        """Adds the rows and the options, and minimises the cost, which it returns."""
        self._agree_on_options()
        for index, row in enumerate(rows):
            if row and (row.low > -math.inf or row.high < math.inf):
                self._keep(row, self._rows[index])
        cost = _sum(self._costs)
        self.model.minimize(cost)
        return cost

    def unscaled(self, objective: float) -> float:
        return objective / self.scale + self.network.constant

    def scaled(self, cost: float) -> int:
        return round((cost - self.network.constant) * self.scale)

    def _agree_on_options(self) -> None:
        by_slot = defaultdict(list)
        for option, takers in self.options.items():
            slot, units = self.network.options[option]
            self.chosen[option] = self.model.new_bool_var("")
            self.model.add(cp_model.LinearExpr.sum(takers) == units * self.chosen[option])
            by_slot[slot].append(self.chosen[option])
        for options in by_slot.values():
            self.model.add_at_most_one(options)

    def _keep(self, row: Row, terms: list[tuple[Variable, int]]) -> None:
        most = self.scale * (sum(block.count for block in self.network.blocks) * 2 + abs(round(max(row.low, 0))))
        for price, sign in ((row.under, 1), (row.over, -1)):
            if price < math.inf:
                slack = self.model.new_int_var(0, 1 if row.whole else most, "")
                step = self.scale if row.whole else 1
                terms.append((slack, sign * step))
                self._costs.append((slack, math.floor(price * step)))
        low = round(row.low * self.scale) if row.low > -math.inf else cp_model.INT_MIN
        high = round(row.high * self.scale) if row.high < math.inf else cp_model.INT_MAX
        self.model.add_linear_constraint(_sum(terms), low, high)


def _sum(terms: list[tuple[Variable, int]]) -> cp_model.LinearExpr:
    return cp_model.LinearExpr.weighted_sum([term[0] for term in terms], [term[1] for term in terms])
