"""The loop of Zhong et al., as a baseline.

The master's optimum is the lower bound, and it never moves. Each round fills a pool with master solutions that cost
less than the best plan, and tries some: paths are searched depth first and assigned to named units. A success
shrinks the gap for the next round. A failure teaches nothing, except not to try that solution again.
"""

from __future__ import annotations

import math
import random

from scheduler.planning.incumbent import Incumbent
from scheduler.planning.network.graph import Network
from scheduler.planning.network.occupancy import Pools
from scheduler.planning.options import Options
from scheduler.planning.pool.assignment import assign
from scheduler.planning.pool.master import Circulation
from scheduler.planning.pool.paths import depth_first_paths
from scheduler.planning.pool.solutions import Solutions

POOL = 50
TRIED = 10


def search_pool(network: Network, pools: Pools, incumbent: Incumbent, options: Options) -> None:
    _Loop(network, pools, incumbent, options).run()


class _Loop:
    def __init__(self, network: Network, pools: Pools, incumbent: Incumbent, options: Options) -> None:
        self.network, self.incumbent, self.options = network, incumbent, options
        self.rng = random.Random(options.seed)
        self.solutions = Solutions(network, pools, incumbent.deadline, self.rng)
        self.work = 0.0  # of the assignments
        self.kept: Circulation | None = None  # the solution behind the best plan

    def run(self) -> None:
        best, bound = self.solutions.best_below(math.inf)
        if self.network.complete and math.isfinite(bound):
            self.incumbent.prove(math.ceil(bound - 1e-6))
        while best and not self._over():
            self._try(best)
            # From the cheapest to the dearest: those nearest the optimum tend to fail as it did.
            pool = sorted(self._populate(best), key=lambda solution: solution.cost)
            for index in sorted({step * len(pool) // (TRIED - 1) for step in range(TRIED - 1)}) if pool else ():
                self._try(pool[index])
            best = None if self._over() else self.solutions.best_below(self._ceiling)[0]

    @property
    def _ceiling(self) -> float:
        return math.inf if self.incumbent.objective is None else self.incumbent.objective

    def _over(self) -> bool:
        limit = self.options.work_limit
        spent = limit is not None and self.solutions.work + self.work >= limit
        return spent or self.incumbent.deadline.halted or self.incumbent.within(self.options.gap)

    def _populate(self, best: Circulation) -> list[Circulation]:
        pool: list[Circulation] = []
        for number in range(POOL - 1):
            if self._over():
                break
            origin = self.kept if self.kept and number % 2 else self.rng.choice([best, *pool])
            if other := self.solutions.near(origin, self._ceiling, pool):
                pool.append(other)
        return pool

    def _try(self, solution: Circulation) -> None:
        if self._over() or solution.cost > self._ceiling - 0.5:
            return
        self.solutions.set_aside(solution)
        paths = depth_first_paths(self.network, solution.flows, self.rng)
        rosters, effort = assign(self.network, solution.flows, paths, self.incumbent.deadline)
        self.work += effort
        if rosters and self.incumbent.offer(rosters):
            self.kept = solution
