"""The CP-SAT master and subproblem within the default search, over what an engine's prices have not ruled out.

OR-Tools takes half a second to load, so each step imports it only once it is sure to run.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.model import Roster
from scheduler.planning.deadline import Deadline, Halted
from scheduler.planning.native.engine import STEPS, Engine, Path
from scheduler.planning.network.graph import Kind, Network, Row, Use
from scheduler.planning.options import Verdict
from scheduler.planning.search.retracing import arcs_like

if TYPE_CHECKING:
    from scheduler.planning.pool.barrier import Cut
    from scheduler.planning.pool.flow_dive import FlowDive
    from scheduler.planning.pool.flow_lp import FlowLP, FlowPrices
    from scheduler.planning.pool.master import Circulation
    from scheduler.planning.pool.subproblem import Subproblem

MASTER_ARCS = 12_000  # CP-SAT cannot finish a master with more open choices in the time that the search can spare
FORMATION_ARCS = 20_000  # or one with more, if each train's formation is given
FLOW_LP_ARCS = 120_000
ROUND_EFFORT = 2.0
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
        self.fleet = 0.0  # the units that it calls out
        self.bound = -math.inf  # the best that a master has proved
        self.flow: Circulation | None = None  # the best that named units can run
        self.has_led = False  # whether the first round has come to an answer
        self._programme: FlowLP | None = None
        self._dive: FlowDive | None = None
        self._masters = self._dives = 0
        self._rejected: list[list[int]] = []

    def price(self, engine: Engine, effort: float, deadline: Deadline) -> Result:
        """The master as a linear programme, which gives prices and a bound. Another call takes up what is left."""
        from scheduler.planning.pool.flow_dive import FlowDive
        from scheduler.planning.pool.flow_lp import FlowLP

        if not self._dive:
            self._programme, flows = self._programme or FlowLP(engine.network), None
            with suppress(Halted):
                flows = self._programme.optimise(deadline, effort)
            if flows:
                self._dive = FlowDive(self._programme, self.seed)
                self._take(engine, flows)
        return Result(self.bound)

    def price_anyhow(self, engine: Engine, effort: float, deadline: Deadline) -> Result:
        """The barrier method takes over from a simplex method that is slow. It leaves nothing to dive from."""
        from scheduler.planning.pool.barrier import solve_by_barrier

        self.price(engine, effort, deadline)
        if not self.prices and not deadline.halted:
            self._programme = None
            if flows := solve_by_barrier(engine.network, deadline):
                self._take(engine, flows)
        return Result(self.bound)

    def _take(self, engine: Engine, flows: FlowPrices) -> None:
        self.prices, self.fleet = flows.prices, engine.network.loads(flows.flows)[engine.network.fleet_row]
        self.bound = engine.bound_at(flows.prices)

    def whole_fleet(self, engine: Engine, deadline: Deadline) -> Result:
        """A plan calls out no part of a unit. So it has more units than the programme, or fewer."""
        from scheduler.planning.pool.barrier import solve_by_barrier

        bounds, fewer = [], math.floor(self.fleet)
        for limits in (Row(-math.inf, fewer), Row(fewer + 1, math.inf)):
            instead = {engine.network.fleet_row: limits}
            if not (flows := solve_by_barrier(engine.network, deadline, instead)):
                return Result(self.bound)
            bounds.append(engine.bound_at(flows.prices, instead))
        self.bound = max(self.bound, min(bounds))
        return Result(self.bound)

    def price_with_cuts(self, engine: Engine, cuts: Sequence[Cut], deadline: Deadline) -> Result:
        """Each cut's price is paid for the trains that must go, and comes off the penalty of its trains."""
        from scheduler.planning.pool.barrier import solve_by_barrier

        rows = engine.network.rows
        if flows := solve_by_barrier(engine.network, deadline, cuts=cuts):
            paid, instead = 0.0, dict[int, Row]()
            for (own, least), price in zip(cuts, flows.prices[len(rows) :], strict=True):
                off = min(max(-price, 0), *(rows[row].under for row in own))
                paid += off * least
                instead |= {row: rows[row]._replace(under=rows[row].under - off) for row in own}
            self.bound = max(self.bound, paid + engine.bound_at(flows.prices[: len(rows)], instead))
        return Result(self.bound)

    @property
    def can_lead(self) -> bool:
        return self._dive is not None

    def lead(self, engine: Engine, effort: float, patience: float, ceiling: float, deadline: Deadline) -> Result:
        """The first round. The master has the arcs that a dive in its linear programme ends on."""
        result = self.price(engine, effort, deadline)._replace(verdict="unfinished")
        if self._dive:
            engine.restart(self.prices)
            with suppress(Halted):
                if rounded := self._dive.run(patience, math.inf, deadline):
                    result = self._round(engine, rounded.flows > 1e-6, ROUND_EFFORT, ceiling, deadline)
        self.has_led = result.verdict != "unfinished"
        return result._replace(bound=self.bound)

    @property
    def is_far_off(self) -> bool:
        """Whether the master's best flow has a unit or a train too many."""
        return bool(self._dive and self.flow and self.flow.cost - self.bound > FAR_OFF * self.flow.cost)

    def dive_again(self, engine: Engine, effort: float, ceiling: float) -> Result:
        """Every other dive settles only the formations, for CP-SAT can go back on its choices and a dive cannot."""
        from scheduler.planning.pool.master import flow_arcs

        assert self._dive
        network, before, result = engine.network, self._dive.programme.work, Result(verdict="unfinished")
        self._dives += 1
        formations = self._dives % 2 == 1 and len(flow_arcs(network)) <= FORMATION_ARCS
        with suppress(Halted):
            if rounded := self._dive.run(effort, ceiling - 0.5, self.deadline, formations=formations):
                hopeful = (rounded.flows > 1e-6) | (formations & (network.arcs.kind != Kind.TRAIN))
                result = self._round(engine, hopeful, ROUND_EFFORT, ceiling, self.deadline)
        return Result(work=result.work + self._dive.programme.work - before, verdict=result.verdict)

    def retrace(self, rosters: Sequence[Roster], effort: float, engine: Engine, ceiling: float) -> Result:
        """A round in which the master has only the moves of these rosters."""
        hopeful = arcs_like(engine.network, rosters)
        return self._round(engine, hopeful, effort, ceiling, self.deadline)._replace(bound=-math.inf)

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
        *,
        rejects: bool = False,
    ) -> Result:
        """The master, path generation along its flow, and the subproblem. The bound is on the `hopeful` arcs."""
        from scheduler.planning.pool.master import Master

        master = Master(engine.network, engine.pools, hopeful, engine.pool_rows())
        for options in self._rejected:
            master.reject(options)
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
