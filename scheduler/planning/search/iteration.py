"""The CP-SAT master and subproblem within the default search, over what an engine's prices have not ruled out.

OR-Tools takes half a second to load, so each step imports it only once it is sure to run.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.model import Roster
from scheduler.planning.deadline import Deadline, Halted
from scheduler.planning.native.engine import STEPS, Engine, Path, without_ties
from scheduler.planning.network.graph import Kind, Network, Row, Use
from scheduler.planning.options import Verdict
from scheduler.planning.search.retracing import arcs_like

if TYPE_CHECKING:
    from scheduler.planning.pool.flow_dive import FlowDive, State
    from scheduler.planning.pool.flow_lp import FlowLP
    from scheduler.planning.pool.master import Circulation
    from scheduler.planning.pool.subproblem import Subproblem

MASTER_ARCS = 12_000  # CP-SAT cannot finish a master with more open choices in the time that the search can spare
FLOW_LP_ARCS = 120_000
FORMATION_ARCS = 20_000  # or one with more, if each train's formation is given
ROUND_EFFORT = 2.0
STRETCH_ARCS, STRETCH_EFFORT = 1500, 0.2
FAR_OFF = 0.01
MOST_PATHS = 4000
OVERFLOW_ROUNDS = 25


class Result(NamedTuple):
    """Any plan that a step finds is in its engine."""

    bound: float = -math.inf
    work: float = 0
    verdict: Verdict | None = None  # set where the master has had a round


def fits_the_master(network: Network) -> bool:
    return bool(np.count_nonzero(network.arcs.use == Use.ALWAYS) <= FLOW_LP_ARCS)


class Iteration:
    def __init__(self, deadline: Deadline, seed: int) -> None:
        self.deadline, self.seed = deadline, seed
        self.prices: list[float] = []  # by row, of the master as a linear programme
        self.bound = -math.inf  # the best that a master has proved
        self.flow: Circulation | None = None  # the best that named units can run
        self.has_led = False  # whether the first round has come to an answer
        self._programme: FlowLP | None = None
        self._dive: FlowDive | None = None
        self._stretched: Circulation | None = None  # the last flow that was tried stretch by stretch
        self._masters = 0
        self._rejected: list[list[int]] = []

    def lead(self, engine: Engine, effort: float, patience: float, ceiling: float, deadline: Deadline) -> Result:
        """The first round. The linear programme gives prices and a bound, and the arcs for the master.

        If that is left unfinished, another call takes it up.
        """
        from scheduler.planning.pool.flow_dive import FlowDive
        from scheduler.planning.pool.flow_lp import FlowLP

        if not self._dive:
            self._programme, flows = self._programme or FlowLP(engine.network), None
            with suppress(Halted):
                flows = self._programme.optimise(deadline, effort)
            if not flows:
                return Result(verdict="unfinished")
            self.prices, self._dive = flows.prices, FlowDive(self._programme, self.seed)
            engine.restart(flows.prices)
            self.bound = without_ties(engine.network, engine.status.bound)
        dive = partial(self._dive.run, patience, math.inf, deadline)
        result = self._after_dive(dive, engine, ceiling, deadline)
        self.has_led = result.verdict != "unfinished"
        return result._replace(bound=self.bound)

    def _dive_again(self, effort: float, engine: Engine, ceiling: float) -> Result:
        """A dive that will close less than a tenth of the gap is given up."""
        assert self._dive
        dives = partial(self._dive.repeat, effort, ceiling - 0.1 * (ceiling - self.bound), self.deadline)
        return self._after_dive(dives, engine, ceiling, self.deadline)

    def _for_new_formations(self, effort: float, engine: Engine, ceiling: float) -> Result:
        """A dive settles only the formations. CP-SAT can go back on its other choices, where a dive cannot."""
        assert self._dive
        dive = partial(self._dive.run, effort, ceiling - 0.5, self.deadline, formations=True)
        return self._after_dive(dive, engine, ceiling, self.deadline, engine.network.arcs.kind != Kind.TRAIN)

    def _after_dive(
        self,
        dive: Callable[[], State | None],
        engine: Engine,
        ceiling: float,
        deadline: Deadline,
        also: NDArray[np.bool_] | bool = False,
    ) -> Result:
        """A round in which the master has the arcs that a dive in its linear programme ends on, and `also` these."""
        assert self._dive
        before, rounded, result = self._dive.programme.work, None, Result(verdict="unfinished")
        with suppress(Halted):
            rounded = dive()
        if rounded:
            result = self._round(engine, (rounded.flows > 1e-6) | also, ROUND_EFFORT, ceiling, deadline)
        return Result(work=result.work + self._dive.programme.work - before, verdict=result.verdict)

    def retrace(self, rosters: Sequence[Roster], effort: float, engine: Engine, ceiling: float) -> Result:
        """A round in which the master has only the moves of these rosters."""
        hopeful = arcs_like(engine.network, rosters)
        return self._round(engine, hopeful, effort, ceiling, self.deadline)._replace(bound=-math.inf)

    def refinements(self, network: Network, effort: float) -> Iterator[Callable[[Engine, float], Result]]:
        """Rounds that look for a better flow near the best, each to be called with an engine and a ceiling.

        A flow that is far from the bound has a unit or a train too many, which takes a fresh start. Else each round may
        change all within one stretch of time.
        """
        from scheduler.planning.pool.master import flow_arcs, stretches

        if self.is_far_off:
            yield partial(self._dive_again, effort)
        if self.is_far_off and len(flow_arcs(network)) <= FORMATION_ARCS:
            yield partial(self._for_new_formations, effort)
        if self.flow is not self._stretched:
            self._stretched = self.flow
            for arcs in stretches(network, STRETCH_ARCS):
                yield partial(self._refine, arcs, min(effort, STRETCH_EFFORT))

    @property
    def is_far_off(self) -> bool:
        return bool(self._dive and self.flow and self.flow.cost - self.bound > FAR_OFF * self.flow.cost)

    def _refine(self, arcs: NDArray[np.intp], effort: float, engine: Engine, ceiling: float) -> Result:
        assert self.flow
        hopeful = np.zeros(len(engine.network.costs), bool)
        hopeful[arcs] = hopeful[list(self.flow.on_lines)] = True
        return self._round(engine, hopeful, effort, ceiling, self.deadline, self.flow)._replace(bound=-math.inf)

    def master(self, engine: Engine, effort: float, ceiling: float) -> Result:
        """A later round. Only arcs that a plan below `ceiling` could use go in, and no flow that has failed."""
        network = engine.network
        if np.count_nonzero(network.arcs.use != Use.PATHS) > 4 * MASTER_ARCS:
            return Result()
        from scheduler.planning.pool.master import flow_arcs

        gap = ceiling - engine.status.bound + 0.5
        promising = engine.excesses() < gap if gap < math.inf else None
        if len(flow_arcs(network, promising)) > MASTER_ARCS:
            return Result()
        proves = not self._rejected  # a rejection is a guess
        result = self._round(engine, promising, effort, ceiling, self.deadline, rejects=True)
        bound = min(result.bound, ceiling) if proves else -math.inf
        self.bound = max(self.bound, bound)
        return result._replace(bound=bound)

    def subproblem(self, engine: Engine, effort: float, ceiling: float, *, break_ties: bool = False) -> Result:
        """Over the paths within the gap. It gives a bound too, if those are few enough to list."""
        status = engine.status
        ceiling = status.cost if status.cost < math.inf else ceiling
        whole = engine.shortlist(ceiling - status.bound, MOST_PATHS)
        if not whole and len(engine.listed()) > MOST_PATHS:
            return Result()
        bound, spent = self._assign(engine, effort, self.deadline, break_ties=break_ties)
        return Result(min(bound, ceiling) if whole else -math.inf, spent + 0.01)

    def _round(
        self,
        engine: Engine,
        hopeful: NDArray[np.bool_] | None,
        effort: float,
        ceiling: float,
        deadline: Deadline,
        near: Circulation | None = None,
        *,
        rejects: bool = False,
    ) -> Result:
        """The master, path generation along its flow, and the subproblem. The bound is on the `hopeful` arcs."""
        from scheduler.planning.pool.master import Master

        master = Master(engine.network, engine.pools, hopeful, engine.pool_rows())
        for options in self._rejected:
            master.reject(options)
        if near:
            master.suggest(near)
        circulation, bound = master.solve(deadline, effort, 2 * self.seed + rejects * self._masters)
        self._masters += rejects
        work, before = master.effort + len(master.flows) / 50_000, engine.status.cost
        if not circulation:
            return Result(bound, work, "no_better" if bound == math.inf else "unfinished")
        if circulation.cost >= before - 0.5:
            return Result(bound, work, "no_better")
        drafted = engine.list_along(circulation.flows, effort * STEPS)
        work += self._assign(engine, effort / 4, deadline, drafted)[1]
        if staffed := engine.status.cost <= circulation.cost + 0.5:
            self.flow = circulation
        elif rejects:
            self._rejected.append(circulation.options)
        better = engine.status.cost < min(ceiling, before) - 0.5
        return Result(bound, work, "better" if better else "no_better" if staffed else "infeasible")

    def _assign(
        self, engine: Engine, effort: float, deadline: Deadline, drafted: int = 0, *, break_ties: bool = False
    ) -> tuple[float, float]:
        """Gives listed paths to named units. Returns a bound on the plans of those paths, and the effort spent."""
        bound, spent = -math.inf, 0.0
        for _ in range(OVERFLOW_ROUNDS):
            paths = engine.listed()
            subproblem, ties = _subproblem(engine, paths), _ties(engine.network, paths) if break_ties else ()
            if drafted:
                subproblem.suggest(drafted)
            bound = max(bound, subproblem.solve(deadline, effort - spent, self.seed, engine.status.cost, ties))
            spent += subproblem.effort
            if not subproblem.chosen or engine.take(subproblem.chosen):
                break
        return bound, spent


def _subproblem(engine: Engine, paths: list[Path]) -> Subproblem:
    from scheduler.planning.pool.subproblem import Column, Subproblem

    network = engine.network
    options = np.column_stack([network.arcs.option, network.arcs.other_option])
    columns = [Column(own.block, own.cost, own.entries, options[own.arcs].ravel().tolist()) for own in paths]
    rows = [*network.rows, *(Row(-math.inf, row.room) for row in engine.pool_rows())]
    return Subproblem(network, columns, rows, {index: block.count for index, block in enumerate(network.blocks)})


def _ties(network: Network, paths: list[Path]) -> tuple[list[int], list[int]]:
    """By path, its inspections, and the km left to a unit that it brings into use."""
    inspections, km_left = [], []
    for path in paths:
        inspections.append(int(np.count_nonzero(network.arcs.kind[path.arcs] == Kind.INSPECTION)))
        starts = network.blocks[path.block].starts[:1] if network.moves[path.arcs].any() else []
        km_left.append(sum(start.km_left for start in starts if not start.used))
    return inspections, km_left
