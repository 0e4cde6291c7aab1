"""Many solutions of the master. CP-SAT has no solution pool, so each comes from re-solving a part of another."""

from __future__ import annotations

import math
import random
from collections.abc import Collection, Iterator

import numpy as np

from scheduler.planning.deadline import Deadline
from scheduler.planning.native.engine import PoolRow
from scheduler.planning.network.graph import NONE, Kind, Network, Use
from scheduler.planning.network.occupancy import Pools
from scheduler.planning.pool.master import Circulation, Master
from scheduler.validation.report import steps

BEST_EFFORT = 20.0  # in CP-SAT's deterministic seconds
NEAR_EFFORT = 0.5
MOST_BARRED = 0.1  # of the choices of one type


class Solutions:
    def __init__(self, network: Network, pools: Pools, deadline: Deadline, rng: random.Random) -> None:
        self.network, self.pools, self.deadline, self.rng = network, pools, deadline, rng
        self.work = 0.0
        self._tried: list[list[int]] = []
        self._rows: list[PoolRow] = []

    def set_aside(self, solution: Circulation) -> None:
        self._tried.append(solution.options)

    def best_below(self, ceiling: float) -> tuple[Circulation | None, float]:
        """The best solution not yet tried, and a bound on all such. Depot room gets a row where it overflows."""
        while True:
            master = Master(self.network, self.pools, pool_rows=self._rows)
            solution, bound = self._solve(master, ceiling, self._tried, BEST_EFFORT)
            overflows = list(self._overflows(solution)) if solution else []
            if not overflows or self.deadline.halted:
                return solution, bound
            self._rows += overflows

    def near(self, solution: Circulation, ceiling: float, pool: Collection[Circulation]) -> Circulation | None:
        """A new solution, in which the units of one type are planned afresh with some of their choices barred."""
        arcs, nodes, rng = self.network.arcs, self.network.nodes, self.rng
        choices = [arc for arc in solution.flows if arcs.option[arc] != NONE and arcs.use[arc] != Use.PATHS]
        choices = [arc for arc in choices if arcs.kind[arc] != Kind.TRAIN]
        if not choices:
            return None
        types = nodes.type[arcs.tail]
        unit_type = types[rng.choice(choices)]
        choices = [arc for arc in choices if types[arc] == unit_type]
        barred = rng.sample(choices, rng.randint(1, math.ceil(MOST_BARRED * len(choices))))
        kept = types == unit_type
        kept[list(solution.flows)] = True
        kept[barred] = False
        master = Master(self.network, self.pools, kept, self._rows)
        return self._solve(master, ceiling, [*self._tried, *(other.options for other in pool)], NEAR_EFFORT)[0]

    def _solve(
        self, master: Master, ceiling: float, known: list[list[int]], effort: float
    ) -> tuple[Circulation | None, float]:
        if ceiling < math.inf:
            master.keep_below(ceiling - 1)
        for options in known:
            if all(option in master.programme.chosen for option in options):
                master.reject(options)
        found = master.solve(self.deadline, effort, self.rng.randrange(2**31))
        self.work += master.effort + len(master.flows) / 50_000
        return found

    def _overflows(self, solution: Circulation) -> Iterator[PoolRow]:
        holds = self.pools.holds[np.isin(self.pools.holds[:, 0], [NONE, *solution.flows])].tolist()
        known = {(row.pool, row.minute) for row in self._rows}
        for index, room in enumerate(self.pools.capacity.tolist()):
            here = [(arc, since, until) for arc, pool, since, until, _ in holds if pool == index]
            spans = [(since, until) for arc, since, until in here for _ in range(solution.flows.get(arc, 1))]
            for minute, units in steps(spans):
                if units > room and (index, minute) not in known:
                    facts = sum(arc == NONE and since <= minute < until for arc, since, until in here)
                    yield PoolRow(NONE, index, minute, max(0, room - facts))
