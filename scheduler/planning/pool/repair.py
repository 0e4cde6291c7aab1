"""Which few units to plan anew: one whose roster is broken or dear, and those that it could trade trains with."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Sequence

from scheduler.planning.pool.matrix import Path
from scheduler.planning.pool.path_lp import PathLP

CHEAPEST = 4  # paths through a train that show who else might run it


class Neighbourhoods:
    def __init__(self, lp: PathLP, rng: random.Random) -> None:
        """`lp` is over all units. Its prices say what is dear, and its paths who could help."""
        self.lp, self.rng = lp, rng
        self.through: dict[int, list[Path]] = defaultdict(list)  # by cover row
        for path in dict.fromkeys([*(path for path, _ in lp.solution), *sorted(lp.columns, key=lp.reduced_cost)]):
            for trip in path.trips:
                if len(self.through[trip]) < CHEAPEST:
                    self.through[trip].append(path)

    def choose(self, plan: Sequence[Path], size: int) -> set[int]:
        """Positions in the plan."""
        rng, aboard = self.rng, defaultdict(list)
        for at, path in enumerate(plan):
            for trip in path.trips:
                aboard[trip].append(at)
        free: dict[int, None] = {}
        trips = [trip for trip in self.through if trip not in aboard]
        trips = rng.sample(trips, 1) if trips and rng.random() < 0.8 else []

        def set_free(at: int) -> None:
            if at not in free:
                free[at] = None
                trips.extend(plan[at].trips)
                for partner in (partner for trip in plan[at].trips for partner in aboard[trip]):
                    if len(free) < 2 * size:
                        set_free(partner)

        regrets = [max(self.lp.reduced_cost(path), 0) + 1 for path in plan]
        for attempt in range(10 * size):
            if len(free) >= min(size, len(plan)):
                break
            if not trips or attempt % size == size - 1:
                set_free(rng.choices(range(len(plan)), regrets)[0])
            elif others := self.through.get(rng.choice(trips)):
                other = rng.choice(others)
                for at in (at for trip in other.trips for at in aboard[trip]):
                    set_free(at)
                able = [at for at, path in enumerate(plan) if self._could_run(path.block, other)]
                if able and (free.keys().isdisjoint(able) or rng.random() < 0.3):
                    set_free(rng.choices(able, [1 if plan[at].trips else 5 for at in able])[0])
        return set(free)

    def _could_run(self, block: int, path: Path) -> bool:
        return block == path.block or self.lp.graph.can_stand_in(block, path.block)
