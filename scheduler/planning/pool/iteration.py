"""Rounds of master, path generation and subproblem, in which each failure teaches the next round.

The master knows no unit's wear, so the subproblem often cannot run what it chose. Three things come of that. The
generated paths get prices, which raise the bound and steer the next master towards what units can run. The choices
that failed cost that master more. And the few broken rosters are planned anew with their neighbours.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterable
from itertools import count

import numpy as np

from scheduler.planning.deadline import Done
from scheduler.planning.incumbent import Incumbent, whole_bound
from scheduler.planning.network.graph import END, NONE, Kind, Network, Use
from scheduler.planning.network.occupancy import Pools
from scheduler.planning.network.paths import rosters
from scheduler.planning.options import Options, Prover, Verdict
from scheduler.planning.pool.flow_lp import solve_flow_lp
from scheduler.planning.pool.master import Circulation, Master, flow_arcs
from scheduler.planning.pool.matrix import Floats, Matrix, Path, flows_of
from scheduler.planning.pool.path_lp import PathLP
from scheduler.planning.pool.paths import lagrangian_bound
from scheduler.planning.pool.repair import Neighbourhoods
from scheduler.planning.pool.subproblem import WORK, assign
from scheduler.planning.pool.sweep import Graph, View

MASTER_ARCS = 12_000  # a larger first master sees only the arcs that its linear programme uses
MASTER_EFFORT, ASSIGN_EFFORT, REPAIR_EFFORT = 3.0, 2.0, 0.3  # in CP-SAT's deterministic seconds
PRICING_ROUNDS, PART_ROUNDS = 60, 25  # of path generation, for the whole plan and for a part of it
BOUND_ROUNDS = 10
HOPEFUL_PATHS = 3  # for each train; a later master sees the arcs of these
REPAIRED_UNITS = 12
TINY_TRIPS, TINY_ROUNDS = 30, 3  # so small a search ends after so many rounds that bring nothing


def search_pool(network: Network, pools: Pools, incumbent: Incumbent, options: Options) -> None:
    _Iteration(network, pools, incumbent, options).run()


class _Iteration:
    def __init__(self, network: Network, pools: Pools, incumbent: Incumbent, options: Options) -> None:
        self.network, self.incumbent, self.options = network, incumbent, options
        self.matrix, self.rng = Matrix(network, pools), random.Random(options.seed)
        self.graph = Graph(self.matrix, incumbent.deadline)
        arcs = network.arcs
        train_costs = self.matrix.costs[arcs.kind == Kind.TRAIN]
        self.scale = max(network.unit_cost + network.day_cost, train_costs.sum() / max(len(train_costs), 1), 1)
        flow = solve_flow_lp(network, incumbent.deadline)
        self.graph.work += round(WORK * flow.work) if flow else 0
        self.flowing = flow.flows > 1e-6 if flow else arcs.use != Use.REMOTE  # arcs that make some circulation
        self.near = self.flowing | (arcs.use != Use.REMOTE) | (len(network.trips) <= TINY_TRIPS)
        prices = np.array(flow.prices if flow else [0.0] * len(network.rows))
        self.whole = PathLP(self.graph, [], self.near, prices, self.scale / 200)
        self.every_arc = arcs.use != Use.FLOWS
        self.exact = View(self.graph, range(len(network.blocks)), self.every_arc, exact=True)
        self.relaxation: PathLP | None = None
        self.failures = np.zeros(len(self.near))  # by arc, how often the units could not run what the master chose
        self.tried: list[list[int]] = []
        self.best: list[Path] = []
        self.cost, self.bound = math.inf, 0
        self.ran = True  # whether the units could run the trains that this round's master chose

    def run(self) -> None:
        fruitless = 0
        for number in count():
            before, self.ran = (self.cost, self.bound), True
            objective = self.incumbent.objective
            try:
                self._round(number)
            except Done:
                return
            finally:
                better = self.incumbent.objective != objective and self.cost < before[0]
                verdict: Verdict = "better" if better else "no_better" if self.ran else "infeasible"
                self.incumbent.end_round(min(self.bound, self.incumbent.lower_bound), verdict)
            fruitless = fruitless + 1 if (self.cost, self.bound) == before else 0
            if fruitless >= TINY_ROUNDS and len(self.network.trips) <= TINY_TRIPS:
                return

    def _round(self, number: int) -> None:
        circulation = self._guided_master(number) if number else self._first_master()
        self._check()
        plan = self._subproblem(circulation, number)
        if not self.whole.settled:
            self._price(self.whole, PRICING_ROUNDS)
        neighbourhoods = Neighbourhoods(self.whole, self.rng)
        if plan:
            self._repair(plan, neighbourhoods, REPAIRED_UNITS, tries=12 if number else 4)
        if number and self.best:
            self._repair(self.best, neighbourhoods, REPAIRED_UNITS + 2 * min(number, 6), tries=8)
        if number and self.whole.settled:
            self._raise_bound()

    def _first_master(self) -> Circulation | None:
        """Where it may choose among all arcs, its optimum is a bound."""
        small = len(flow_arcs(self.network)) <= MASTER_ARCS
        if not small:
            self._prove(lagrangian_bound(self.exact, self.whole.centre), "master")
        circulation, bound = self._solve(Master(self.network, self.matrix.pools, None if small else self.flowing), 0)
        if small:
            self._prove(bound, "master")
        if circulation:
            self.flowing[list(circulation.flows)] = True
        return circulation

    def _guided_master(self, number: int) -> Circulation | None:
        """It pays for each move that the priced paths do not make, and for each choice that has failed before."""
        network, whole = self.network, self.whole
        cheapest = sorted(whole.columns, key=whole.reduced_cost)[: HOPEFUL_PATHS * len(network.trips)]
        wanted = self._units_by_arc(whole.solution)
        hopeful = self.flowing | (wanted + self._units_by_arc((path, 1) for path in (*cheapest, *self.best)) > 0)
        sizes = np.array([*(option.units for option in network.options), 1])[network.arcs.option]
        doubt = network.moves * np.maximum(0, 1 - wanted / sizes)
        noise = np.random.default_rng(self.rng.randrange(2**32)).uniform(0.5, 1.5, len(doubt))
        surcharges = np.round(2 * self.scale * (doubt * noise + self.failures))
        return self._solve(Master(network, self.matrix.pools, hopeful, self.matrix.pool_rows, surcharges), number)[0]

    def _solve(self, master: Master, number: int) -> tuple[Circulation | None, float]:
        for options in self.tried:
            master.reject(options)
        circulation, bound = master.solve(self.incumbent.deadline, MASTER_EFFORT, 2 * (self.options.seed + number))
        self.graph.work += round(WORK * master.effort) + 20 * len(master.flows)
        if circulation:
            self.tried.append(circulation.options)
        return circulation, bound

    def _subproblem(self, circulation: Circulation | None, number: int) -> list[Path] | None:
        """Names the units for the master's formations. In the first round they keep to all of its moves too."""
        arcs, whole, open_arcs = self.network.arcs, self.whole, self.near
        if circulation and number:
            open_arcs = self.near & self.matrix.arcs_that_fit([], circulation.options)
        elif circulation:
            waits = (arcs.kind == Kind.STAND) & (arcs.option == NONE) & (arcs.other_option == NONE)
            open_arcs = waits | self.network.inspects | (arcs.head == END)
            open_arcs[list(circulation.flows)] = True
        part = PathLP(self.graph, [], open_arcs, whole.centre, self.scale / 50)
        if number:
            part.add(path for path in self._cheap_paths() if open_arcs[list(path.arcs)].all())
        part.generate(PART_ROUNDS, self._tolerance)
        whole.add(part.columns)
        plan = assign(part, math.inf, ASSIGN_EFFORT, 2 * self.options.seed)
        if circulation:
            self._note_failures(circulation, plan or [], lasting=number > 0)
        if plan:
            self._offer(plan)
        self._check()
        return plan

    def _note_failures(self, circulation: Circulation, plan: list[Path], *, lasting: bool) -> None:
        arcs, run = self.network.arcs, self._units_by_arc((path, 1) for path in plan)
        failed = [arc for arc, units in circulation.flows.items() if run[arc] < units and arcs.option[arc] != NONE]
        self.ran = not any(arcs.kind[arc] == Kind.TRAIN for arc in failed) and all(path.arcs for path in plan)
        if lasting and not self.ran:
            self.failures[[arc for arc in failed if arcs.kind[arc] != Kind.TRAIN]] += 0.5

    def _price(self, lp: PathLP, rounds: int) -> None:
        """Generates paths for all units, and proves what the prices then prove."""
        for _ in range(rounds):
            lp.generate(1, self._tolerance)
            self._check()
            if lp.settled:
                break
        self._prove(lagrangian_bound(self.exact, lp.prices if lp.settled else lp.centre), "relaxation")
        self._check()

    def _raise_bound(self) -> None:
        """The prices so far know neither the remote arcs nor the ideal inspections, which the bound must allow for."""
        if self.relaxation is None:
            self.relaxation = PathLP(self.graph, [], self.every_arc, self.whole.prices, self.scale / 200, exact=True)
            self.relaxation.add(self._cheap_paths())
        if not self.relaxation.settled:
            self._price(self.relaxation, BOUND_ROUNDS)

    def _cheap_paths(self) -> list[Path]:
        return [path for path in self.whole.columns if self.whole.reduced_cost(path) < self.scale / 30]

    def _repair(self, plan: list[Path], neighbourhoods: Neighbourhoods, size: int, tries: int) -> None:
        """Only a try that mends nothing much counts against `tries`."""
        cost = self.matrix.total(plan)
        while tries:
            free = neighbourhoods.choose(plan, size)
            kept, old = [path for at, path in enumerate(plan) if at not in free], [plan[at] for at in sorted(free)]
            open_arcs = self.near & self.matrix.arcs_that_fit(kept)
            part = PathLP(self.graph, kept, open_arcs, self.whole.centre, self.scale / 30)
            part.add(old)
            part.generate(PART_ROUNDS)
            hopeless = part.settled and part.value > cost - 0.5
            new = None if hopeless else assign(part, cost, REPAIR_EFFORT, 2 * self.options.seed, old)
            saving = cost - self.matrix.total(new) if new else 0
            tries -= saving < (cost - self.bound) / 4 or saving < 0.5
            if new and saving > -0.5:
                plan, cost = new, cost - saving
                self._offer(plan)
            self._check()

    def _units_by_arc(self, weighted: Iterable[tuple[Path, float]]) -> Floats:
        units, flows = np.zeros(len(self.near)), flows_of(weighted)
        units[list(flows)] = list(flows.values())
        return units

    @property
    def _tolerance(self) -> float:
        """How near its optimum the programme over all units must come."""
        return max(0.1, self.options.gap * self.incumbent.lower_bound / 5)

    def _offer(self, plan: list[Path]) -> None:
        if all(path.arcs for path in plan) and (cost := self.matrix.total(plan)) < self.cost - 0.5:
            self.best, self.cost = plan, cost
            self.incumbent.offer(rosters(self.network, ((path.block, path.arcs) for path in plan)), by="subproblem")

    def _prove(self, bound: float, prover: Prover) -> None:
        if math.isfinite(bound):
            self.bound = max(self.bound, whole_bound(bound) - self.network.surcharge)
            if self.network.complete:
                self.incumbent.prove_by(prover, self.bound)

    def _check(self) -> None:
        self.incumbent.deadline.check()
        spent = self.graph.work / WORK >= (self.options.work_limit or math.inf)
        closed = (self.cost - self.network.surcharge) * (1 - self.options.gap) <= self.bound
        if spent or closed or self.incumbent.within(self.options.gap):
            raise Done
