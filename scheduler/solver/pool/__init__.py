"""The loop of Zhong et al., as a baseline.

The master's optimum is the lower bound, and it never moves. Each round fills a pool with master solutions that cost
less than the best plan, and tries some: paths are searched depth first and assigned to named units. A success
shrinks the gap for the next round. A failure teaches nothing, except not to try that solution again.
"""

from __future__ import annotations

import math
import random

from scheduler.solver.master import Circulation
from scheduler.solver.network import Network
from scheduler.solver.occupancy import Pools
from scheduler.solver.options import Options
from scheduler.solver.pool.assignment import assign
from scheduler.solver.pool.paths import depth_first_paths
from scheduler.solver.pool.solutions import Solutions
from scheduler.solver.record import Record

POOL = 50
TRIED = 10


def search_pool(network: Network, pools: Pools, record: Record, options: Options) -> None:
    rng = random.Random(options.seed)
    solutions = Solutions(network, pools, record.watch, rng)
    work = 0.0  # of the assignments

    def over() -> bool:
        spent = solutions.work + work >= (math.inf if options.work_limit is None else options.work_limit)
        return spent or record.watch.halted or record.within(options.gap)

    def attempt(solution: Circulation) -> None:
        nonlocal work
        solutions.set_aside(solution)
        if solution.cost < (record.objective or math.inf) - 0.5:
            rosters, effort = assign(
                network, solution.flows, depth_first_paths(network, solution.flows, rng), record.watch
            )
            work += effort
            if rosters:
                record.offer(rosters)

    best, bound = solutions.best_below(math.inf)
    if network.complete and math.isfinite(bound):
        record.prove(math.ceil(bound - 1e-6))
    while best and not over():
        attempt(best)
        pool: list[Circulation] = []
        for _ in range(POOL - 1):
            if not over() and (other := solutions.near(rng.choice([best, *pool]), record.objective or math.inf, pool)):
                pool.append(other)
        # From the cheapest to the dearest: those nearest the optimum tend to fail as it did.
        pool.sort(key=lambda solution: solution.cost)
        for index in sorted({step * len(pool) // (TRIED - 1) for step in range(TRIED - 1)}) if pool else ():
            if not over():
                attempt(pool[index])
        best = None if over() else solutions.best_below(record.objective or math.inf)[0]
