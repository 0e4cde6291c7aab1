"""The linear programme over generated paths. Its prices say which paths to generate next."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp

from scheduler.planning.network.graph import NONE
from scheduler.planning.pool.matrix import SLACK, Floats, Mask, Path, flows_of
from scheduler.planning.pool.paths import better_paths
from scheduler.planning.pool.sweep import Graph, View

# A row's price leaves the centre by each of these many boxes only if the row would else be missed by so much.
BOXES = ((1, 0.1), (4, 0.3), (16, math.inf))
# The first settings keep the basis from one solve to the next. The second cope with prices of very unlike sizes.
SETTINGS = ("use_preprocessing: false use_scaling: false", "change_status_to_imprecise: false")


class Slack(NamedTuple):
    """By how much a row is missed."""

    amount: pywraplp.Variable
    row: int
    sign: int  # 1 for too little, -1 for too much
    width: int  # in boxes
    penalty: float  # what a plan would pay


class PathLP:
    """Plans the units that the `kept` paths leave free. Prices are held near a centre, or they would swing wildly."""

    def __init__(
        self, graph: Graph, kept: Sequence[Path], arcs: Mask, centre: Floats, box: float, *, exact: bool = False
    ) -> None:
        self.graph, self.matrix, self.kept = graph, graph.matrix, list(kept)
        self.free = Counter({index: block.count for index, block in enumerate(graph.network.blocks)})
        self.free -= Counter(path.block for path in kept)
        self.centre = self.prices = self.matrix.padded(centre)
        self.box, self.value = box, math.inf  # the value is that of a whole plan
        self._estimate = -math.inf  # the bound that the centre's prices seem to give
        self.worth: dict[int, float] = {}  # by block, what a path must cost less than to be of use
        self.columns: dict[Path, pywraplp.Variable] = {}
        self.solution: list[tuple[Path, float]] = []
        self.settled = False
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._objective = self._solver.Objective()
        self._units = {block: self._solver.Constraint(count, count) for block, count in self.free.items()}
        self._rows: dict[int, pywraplp.Constraint] = {}
        self._slacks: list[Slack] = []
        self._load = self.matrix.load(kept)
        for stronger, weaker in graph.stand_ins(self.free):
            lends = self._solver.NumVar(0, math.inf, "")
            self._units[stronger].SetCoefficient(lends, 1)
            self._units[weaker].SetCoefficient(lends, -1)
        self.view = View(graph, list(self.free), arcs if exact else arcs & graph.real, exact=exact)
        touched = self.matrix.entry_rows[np.isin(self.matrix.entry_arcs, self.view.arcs)].tolist()
        touched += [extra.row for block in self.free for extra in graph.network.blocks[block].extras]
        for row in sorted({*touched} - {NONE}):
            self._row(row)
        self._objective.SetOffset(self._fixed_cost())
        self.add(self.matrix.path(block, ()) for block in self.free)

    def _row(self, index: int) -> pywraplp.Constraint | None:
        row = self.matrix.rows[index]
        if index not in self._rows and (row.low > -math.inf or row.high < math.inf):
            total = self._solver.Constraint(row.low - self._load[index], row.high - self._load[index])
            self._rows[index] = total
            half_covered = row.whole and self._load[index] > SLACK
            for sign, penalty in ((1, math.inf if half_covered else row.under), (-1, row.over)):
                for width, most in BOXES:
                    total.SetCoefficient(amount := self._solver.NumVar(0, most, ""), sign)
                    self._slacks.append(Slack(amount, index, sign, width, min(penalty, self.matrix.hard_price)))
                    self._price_slack(self._slacks[-1])
        return self._rows.get(index)

    def _price_slack(self, slack: Slack) -> None:
        boxed = slack.width * self.box - slack.sign * self.centre[slack.row]
        self._objective.SetCoefficient(slack.amount, min(slack.penalty, boxed))

    def _leans_on_the_box(self) -> bool:
        """Whether the solution misses a row, and pays less for that than a plan would."""
        used = (slack for slack in self._slacks if slack.amount.solution_value() > SLACK)
        return any(self._objective.GetCoefficient(slack.amount) < slack.penalty for slack in used)

    def add(self, paths: Iterable[Path]) -> None:
        self._catch_up()
        for path in paths:
            if path not in self.columns:
                self.columns[path] = units = self._solver.NumVar(0, math.inf, "")
                self._objective.SetCoefficient(units, path.cost)
                self._units[path.block].SetCoefficient(units, 1)
                for row, share in self.matrix.entries(path).items():
                    if total := self._row(row):
                        total.SetCoefficient(units, share)

    def generate(self, rounds: int, tolerance: float = 0.4) -> None:
        """Until the programme is within `tolerance` of its optimum, or for so many rounds."""
        for _ in range(rounds):
            self._solve()
            self.matrix.add_overflow_rows(flows_of([*self.solution, *((path, 1) for path in self.kept)]))
            if self._catch_up():
                continue
            paths, saving = better_paths(self.view, self.prices, self.worth, self.free)
            self.settled = saving <= tolerance and not self._leans_on_the_box()
            self.add(paths)
            if self.settled:
                return
            hoped_for, gained = self.value - self._estimate, self.value - saving - self._estimate
            if saving <= tolerance or gained > 0.1 * saving:
                # The better the programme foresaw the gain, the further its prices may go next time.
                self.box *= 4 if saving <= tolerance else 1.5 if saving < hoped_for / 2 < math.inf else 1
                self.centre, self._estimate = self.prices, self.value - saving
                for slack in self._slacks:
                    self._price_slack(slack)
            else:
                self.box *= 0.9

    def _solve(self) -> None:
        deadline = self.graph.deadline
        for settings in SETTINGS:
            self._solver.SetSolverSpecificParametersAsString(settings)
            with deadline.interrupting(self._solver.InterruptSolve):
                status = self._solver.Solve()
            deadline.check()
            if status == self._solver.OPTIMAL:
                break
        else:
            raise ArithmeticError("GLOP could not solve the programme over the paths")
        self.graph.work += (20 + self._solver.iterations()) * (len(self.columns) + len(self._slacks)) // 200
        self.value = self._objective.Value()
        self.prices = self.centre.copy()
        self.prices[list(self._rows)] = [-total.dual_value() for total in self._rows.values()]
        self.worth = {block: total.dual_value() for block, total in self._units.items()}
        weights = ((path, units.solution_value()) for path, units in self.columns.items())
        self.solution = [(path, units) for path, units in weights if units > SLACK]

    def _catch_up(self) -> bool:
        """Takes in the rows that pools have gained."""
        new = range(len(self.centre), len(self.matrix.rows))
        if new:
            self.centre, self.prices = self.matrix.padded(self.centre), self.matrix.padded(self.prices)
            self._load = self.matrix.load(self.kept)
        for index in new:
            total = self._row(index)
            for path, units in self.columns.items():
                if total and (share := self.matrix.entries(path).get(index)):
                    total.SetCoefficient(units, share)
        return bool(new)

    def reduced_cost(self, path: Path) -> float:
        return self.matrix.priced(path, self.matrix.padded(self.prices)) - self.worth[path.block]

    def _fixed_cost(self) -> float:
        """Of the kept paths, and of the rows that no free unit can change."""
        rows = self.matrix.rows
        missed = (self.matrix.penalty(rows[at], load) for at, load in enumerate(self._load) if at not in self._rows)
        return self.graph.network.constant + sum(path.cost for path in self.kept) + sum(missed)
