"""The default method: rounds of path generation, master and subproblem, until the bounds meet."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import count

import numpy as np

from scheduler.planning.incumbent import Incumbent
from scheduler.planning.native.engine import Engine
from scheduler.planning.network.branching_rows import BRANCHING_TRIPS
from scheduler.planning.network.build import build_network
from scheduler.planning.network.graph import Network, Use
from scheduler.planning.network.occupancy import Pools
from scheduler.planning.network.paths import rosters
from scheduler.planning.options import Finder, Options, Verdict

STEPS = 1e8  # of the compiled core in one unit of work, which is about a second
MASTER_ARCS = 12_000  # CP-SAT cannot finish a larger master in the time that the search can spare
FLOW_LP_ARCS = 120_000
FINE_DIVE_TRIPS = 1000  # in a larger plan, the same work gains more by freeing a few rosters at a time
UNSETTLED = 0.5  # with this much residual, branches would only repeat the work that the relaxation has yet to do
LONG_ROSTER = 8  # trains a unit and day
PATIENCE = 2  # the work that a dive may spend on steps that it takes back, as a multiple of the rest
MOST_PATHS = 4000
TIE_ALLOWANCE = 5e-5  # by train: takes the core's tie-breaking charge on inspections out of the bound
TINY_TRIPS = 30  # up to this size the subproblem also settles ties, over every path there is


class _Done(Exception):
    pass


def network_for(incumbent: Incumbent, *, changes_cost: bool = True) -> tuple[Network, Pools]:
    crowded_out, previous = incumbent.crowded_out(incumbent.report), incumbent.previous if changes_cost else None
    built = build_network(incumbent.starts, previous, incumbent.deadline.check, crowded_out, incumbent.objective)
    incumbent.deadline.check()
    return built


def engine_for(incumbent: Incumbent, options: Options, *, changes_cost: bool = True) -> Engine:
    network, pools = network_for(incumbent, changes_cost=changes_cost)
    return Engine(network, pools, options.seed, incumbent.deadline.flag, options.cores)


def search(incumbent: Incumbent, options: Options) -> None:
    Rounds(engine_for(incumbent, options), incumbent, options).run()


class Rounds:
    def __init__(self, engine: Engine, incumbent: Incumbent, options: Options) -> None:
        self.engine, self.network, self.incumbent, self.deadline = engine, engine.network, incumbent, incumbent.deadline
        self.options, self._began = options, self.deadline.seconds
        self._tie_charges = TIE_ALLOWANCE * (len(self.network.trips) + len(self.network.blocks))
        self._other_work = 0.0  # CP-SAT's
        self._known = math.inf if incumbent.objective is None else incumbent.objective + self.network.surcharge
        self._bound = 0  # on the network's plans
        self._offered, self._next_offer = math.inf, 0.0
        self._rejected: list[list[int]] = []
        self._finder: Finder = "dive"
        self._credited = self._last_round = math.inf  # the cost when credit was last given, and when a round ended

    def run(self) -> None:
        try:
            self._search()
        except _Done:
            pass
        finally:
            if len(self.network.trips) <= TINY_TRIPS and self._cost < math.inf and not self.deadline.halted:
                self._subproblem(1, break_ties=True)
                self._offered = math.inf
            self._report(at_once=True)
            self._end_round()

    def _search(self) -> None:
        trips = len(self.network.trips)
        self._prove(self.engine.status.bound - self._tie_charges)
        self._first_plans(trips)
        effort = max(trips, 20) / 1000
        fruitless = 0
        for number in count(1):
            self._end_round()
            before = self._cost, self._bound
            if trips <= TINY_TRIPS:
                self._subproblem(5 * effort)
            self._improve(effort)
            self._raise_bound(effort)
            fruitless = fruitless + 1 if self._cost > before[0] - 0.5 and self._bound == before[1] else 0
            if trips <= TINY_TRIPS and fruitless > 2:
                return  # what is left of the gap is the bound's weakness, and more time would not mend it
            if self._cost > before[0] - 0.5 or self._cost == math.inf:
                self._master(effort / 2, number)
                self._subproblem(effort / 2)
                if trips <= FINE_DIVE_TRIPS or effort > trips / 100:
                    self._dive(batch=0.03, noise=0.1)
                effort *= 1.5

    def _first_plans(self, trips: int) -> None:
        if max((option.units for option in self.network.options), default=1) > 2:
            self._master(3, 0)  # long formations split in too many ways for rounding to settle them
        scenario = self.network.scenario
        long_rosters = trips > LONG_ROSTER * len(self.incumbent.rosters or scenario.units) * scenario.days
        all_alike = len(self.network.blocks) == 1  # such units rush for the same paths, and the prices swing
        if trips > 300 and (long_rosters or all_alike):
            self._start_from_flows()
        self._relax(1e-3, share=0.7 if self.incumbent.built_in_parts else 0.25)
        if trips > 500:  # a first good plan matters more than the last digits of the prices
            self._dive(batch=0.1 if trips <= FINE_DIVE_TRIPS else 0.15, noise=0.02, rounds=10)
            self._improve(min(trips, FINE_DIVE_TRIPS) / 500)
        if trips <= FINE_DIVE_TRIPS:
            self._relax(self.options.gap / 4, share=0.35, work=self._work + trips / 500)
            self._dive(batch=0.05, noise=0.02)

    def _raise_bound(self, effort: float) -> None:
        status = self.engine.status
        lagging = status.estimate - status.bound > 0.5 * (self._ceiling - status.bound)
        if status.residual < UNSETTLED or len(self.network.trips) <= TINY_TRIPS:
            self._branch(effort)
        elif lagging or len(self.network.trips) <= BRANCHING_TRIPS:
            self._relax(1e-7, work=effort / 2)
        self._relax(1e-7, work=effort / 4)

    def _start_from_flows(self) -> None:
        from scheduler.planning.pool.flow_lp import solve_flow_lp
        from scheduler.planning.pool.master import Master

        if np.count_nonzero(self.network.arcs.use == Use.ALWAYS) > FLOW_LP_ARCS:
            return
        if flows := solve_flow_lp(self.network, self.deadline):
            master = Master(self.network, self.engine.pools, flows.used)
            if circulation := master.solve(self.deadline, 3, 2 * self.options.seed)[0]:
                self.engine.follow(circulation.flows)
            self._other_work += flows.work + master.effort
            self.engine.restart(flows.prices)
            self._prove(self.engine.status.bound - self._tie_charges)
        self._check()

    def _branch(self, work: float) -> None:
        until = self._work + work
        while len(self.network.trips) <= BRANCHING_TRIPS and self._work < until:
            ceiling = min(self._ceiling, 1e15)
            split, bound = self.engine.branch(ceiling - self._leeway(ceiling) - 0.4)
            self._prove(bound - self._tie_charges)
            self._check("branching")
            if not split:
                return

    def _relax(self, tolerance: float, share: float = 1, work: float = math.inf) -> None:
        """Generates paths until the bound is within `tolerance` of where it is heading."""
        until = self._work + work
        for cycles in count():
            status = self.engine.status
            near = abs(status.estimate - status.bound) <= max(tolerance * abs(status.estimate), 0.1)
            settled = near and status.residual <= max(0.05, 10 * tolerance * len(self.network.trips))
            rough = status.residual > 0.02 * len(self.network.trips)  # a dive from here would be wasted
            late = self._share_spent > share * (2 if rough else 1)
            if settled or (cycles and late) or self._work >= until or cycles >= 300:
                return
            self.engine.relax()
            self._prove(self.engine.status.bound - self._tie_charges)
            self._check()

    def _dive(self, batch: float, noise: float, rounds: int = 30, options: Sequence[int] = ()) -> None:
        self.engine.dive(batch, noise, rounds, PATIENCE, options)
        self._check()

    def _improve(self, work: float) -> None:
        until = self._work + work
        while self._work < until:
            before = self._work
            self.engine.improve(0.1 * STEPS, self._bound + self._leeway(self._bound) + 0.4)
            self._check("neighbourhood")
            if self._work == before:
                return

    def _master(self, effort: float, number: int) -> None:
        """Only arcs that the limits leave a chance go in, and no circulation that has been tried."""
        if np.count_nonzero(self.network.arcs.use != Use.PATHS) > 4 * MASTER_ARCS:
            return
        from scheduler.planning.pool.master import Master, flow_arcs  # OR-Tools takes half a second to load

        status = self.engine.status
        ceiling = self._ceiling
        gap = ceiling - status.bound + 0.5
        promising = self.engine.excesses() < gap if gap < math.inf else None
        if len(arcs := flow_arcs(self.network, promising)) > MASTER_ARCS:
            return
        master = Master(self.network, self.engine.pools, promising, self.engine.pool_rows())
        for options in self._rejected:
            if all(option in master.programme.chosen for option in options):
                master.reject(options)
        circulation, bound = master.solve(self.deadline, effort, 2 * self.options.seed + number)
        self._other_work += master.effort + len(arcs) / 50_000
        if not self._rejected:  # a rejection is a guess, so only a master without any gives a bound
            self._prove(min(bound, ceiling))
        self._check()
        if circulation and circulation.cost < self._cost - 0.5:
            self.engine.follow(circulation.flows)
            self._check()
            if self._cost > circulation.cost + 0.5:
                self._dive(0.05, 0.02, options=circulation.options)
            if self._cost > circulation.cost + 0.5:
                self._rejected.append(circulation.options)

    def _subproblem(self, effort: float, *, break_ties: bool = False) -> None:
        from scheduler.planning.search.set_partitioning import Subproblem

        status = self.engine.status
        ceiling = status.cost if status.cost < math.inf else self._ceiling
        whole = self.engine.shortlist(ceiling - status.bound, MOST_PATHS)
        if not whole and len(self.engine.listed()) > MOST_PATHS:
            return
        subproblem = Subproblem(self.engine, self.deadline, effort, self.options.seed)
        bound = subproblem.solve(break_ties=break_ties)
        self._other_work += subproblem.effort + 0.01
        if whole:
            self._prove(min(bound, ceiling))
        if not break_ties:
            self._check("subproblem")

    @property
    def _cost(self) -> float:
        return self.engine.status.cost

    @property
    def _ceiling(self) -> float:
        """A cost that need not be beaten."""
        return min(self._cost, self._known)

    @property
    def _work(self) -> float:
        return self.engine.status.work / STEPS + self._other_work

    @property
    def _share_spent(self) -> float:
        """Only a run without a work limit looks at the clock; one with a limit must repeat."""
        if self.options.work_limit:
            return self._work / self.options.work_limit
        return (self.deadline.seconds - self._began) / max(self.deadline.limit - self._began, 1e-9)

    def _leeway(self, cost: float) -> float:
        """The gap allowed. In a large plan it could hide a train that need not be uncovered, and must not."""
        leeway = self.options.gap * cost
        return min(leeway, self.network.scenario.costs.uncovered / 2) if self.engine.status.uncovered else leeway

    def _prove(self, bound: float) -> None:
        if math.isfinite(bound):
            self._bound = max(self._bound, math.ceil(bound - 1e-3 - 1e-8 * abs(bound)))
            if self.network.complete:
                self.incumbent.prove(self._bound - self.network.surcharge)

    def _end_round(self) -> None:
        cost = self._cost
        better = cost < min(self._last_round, self._known) - 0.5
        verdict: Verdict = "better" if better else "no_better" if cost < math.inf else "infeasible"
        self._last_round = cost
        self.incumbent.end_round(self.incumbent.lower_bound, verdict)

    def _check(self, finder: Finder = "dive") -> None:
        if self._cost < self._credited - 0.5:
            self._credited, self._finder = self._cost, finder
        self._report()
        cost = self._cost
        closed = cost < math.inf and round(cost) - self._bound <= self._leeway(cost)
        if closed or self.deadline.halted or self._work >= (self.options.work_limit or math.inf):
            raise _Done
        if self.incumbent.within(self.options.gap) and (self.incumbent.undisturbed or self.incumbent.built_in_parts):
            raise _Done

    def _report(self, *, at_once: bool = False) -> None:
        """Validating a large plan takes a while, so it may have only a fifth of the time."""
        began = self.deadline.seconds
        if self._cost < self._offered - 0.5 and (at_once or began >= self._next_offer):
            self._offered = self._cost
            self._offer()
            self._next_offer = self.deadline.seconds + 4 * (self.deadline.seconds - began)

    def _offer(self) -> None:
        paths = ((path.block, path.arcs) for path in self.engine.plan())
        self.incumbent.offer(rosters(self.network, paths), on_a_tie=self.incumbent.previous is None, by=self._finder)
