"""The default method: path generation for the bound, dives for plans, and rounds that improve both until they meet."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count

from scheduler.planning.deadline import Done
from scheduler.planning.incumbent import Incumbent
from scheduler.planning.native.engine import Engine
from scheduler.planning.network.branching_rows import BRANCHING_TRIPS
from scheduler.planning.network.graph import Network
from scheduler.planning.network.occupancy import Pools
from scheduler.planning.options import Options
from scheduler.planning.search.cores import T, side_by_side
from scheduler.planning.search.gap import STEPS, Gap
from scheduler.planning.search.iteration import Iteration, Result

TINY_TRIPS = 30  # up to this size the subproblem also settles ties, over every path there is
SLOW_DIVE_TRIPS = 500  # in a larger plan, a fine dive takes seconds
ROUGH_GAP = 0.001  # a rough dive seldom comes nearer than this
FINE_DIVE_TRIPS = 1000  # in a larger plan, the same work gains more by freeing a few rosters at a time
MANY_UNCOVERED = 5  # a dive that gives up more trains has been slow, and often leaves rules broken
SECOND_DIVE_SHARE = 0.35  # of the time; if such a dive has taken more, a finer one would not end
LONG_ROSTER = 8  # trains a unit and day
UNSETTLED = 0.5  # with this much residual, branches would only repeat the work that the relaxation has yet to do
PATIENCE = 2  # the work that a dive may spend on steps that it takes back, as a multiple of the rest
PATIENT_TRIPS = 4000  # in a larger plan, going back undoes a thousand good choices for the sake of one
EXCHANGE = 0.1  # the work after which two neighbourhood searches share what they have found
IDLE_ITERATIONS = 2  # after so many that brought nothing, the other core dives instead


def network_for(incumbent: Incumbent) -> tuple[Network, Pools]:
    crowded_out, check = incumbent.crowded_out(incumbent.report), incumbent.deadline.check
    built = incumbent.scope.network(incumbent.starts, incumbent.previous, check, crowded_out, incumbent.objective)
    check()
    return built


def engine_for(incumbent: Incumbent, options: Options) -> Engine:
    return Engine(*network_for(incumbent), options.seed, incumbent.deadline.flag)


def search(incumbent: Incumbent, options: Options) -> None:
    """Searches one network. Every part of a search comes here, so each keeps to the method that was asked for."""
    if options.method == "pool":
        from scheduler.planning.pool import search_pool  # OR-Tools takes a while to load

        search_pool(*network_for(incumbent), incumbent, options)
    else:
        Rounds(engine_for(incumbent, options), incumbent, options).run()


class Rounds:
    def __init__(self, engine: Engine, incumbent: Incumbent, options: Options) -> None:
        self.engine, self.incumbent, self.options = engine, incumbent, options
        self.trips = len(engine.network.trips)
        self.gap = Gap(engine, incumbent, options)
        self.iteration = Iteration(incumbent.deadline, options.seed)
        self._seeds = count(1_000 * options.seed + 1)
        self._idle_iterations = 0
        self._patience = PATIENCE if self.trips <= PATIENT_TRIPS else 0
        engine.use_cores(options.cores)

    def run(self) -> None:
        gap = self.gap
        try:
            with suppress(Done):
                self._first_plans()
                self._rounds()
        finally:
            is_whole = not self.incumbent.scope.duties  # else it is one of many windows, and finishing settles ties
            ties = is_whole and self.trips <= TINY_TRIPS and gap.cost < math.inf and not gap.deadline.halted
            if ties:
                gap.prove(self.iteration.subproblem(self.engine, 1, gap.ceiling, break_ties=True).bound)
            gap.offer(again=ties)
            gap.end_round()

    def _first_plans(self) -> None:
        network, trips = self.engine.network, self.trips
        if max((option.units for option in network.options), default=1) > 2:
            # Long formations split in too many ways for rounding to settle them.
            self._take(self.iteration.master(self.engine, 3, self.gap.ceiling))
        fleet = len(self.incumbent.rosters or network.scenario.units)
        long_rosters = trips > LONG_ROSTER * fleet * network.scenario.days
        all_alike = len(network.blocks) == 1  # such units rush for the same paths, and the prices swing
        if trips > 300 and (long_rosters or all_alike):
            self._take(self.iteration.start_from_flows(self.engine))
        self._relax(1e-3, share=0.7 if self.incumbent.built_in_parts else 0.25)
        if rough := self._wants_rough_plan():
            self._dive(batch=0.1 if trips <= FINE_DIVE_TRIPS else 0.15, rounds=10)
            if self._bound_lags():
                self._relax(self.options.gap / 4, share=0.35, work=trips / 1000)
            self._improve(min(trips, FINE_DIVE_TRIPS) / 1000)
            if trips <= FINE_DIVE_TRIPS and self.engine.status.uncovered > MANY_UNCOVERED:
                self._repair()
                if self.gap.share_spent > SECOND_DIVE_SHARE:
                    return
        if trips <= FINE_DIVE_TRIPS:
            self._relax(self.options.gap / 4, share=0.35, work=trips / 500)
            self._dive(batch=0.05, rounds=30)
            if trips > SLOW_DIVE_TRIPS and not rough:
                self._improve(trips / 250)  # at this size a few rosters at a time gain more than another dive

    def _wants_rough_plan(self) -> bool:
        """Whether a first good plan matters more than the last digits of the prices. It may use a unit too many."""
        if self.incumbent.previous:
            return self.trips > 300
        will_do = self.options.gap >= ROUGH_GAP or self.gap.share_spent > 0.25
        return self.trips > (SLOW_DIVE_TRIPS if will_do else FINE_DIVE_TRIPS)

    def _repair(self) -> None:
        """A dive's plan that still breaks rules is worth as much work again, since the next may be no luckier."""
        until = 2 * self.gap.work
        while self.gap.cost == math.inf and (before := self.gap.work) < until:
            self._improve(EXCHANGE)
            if self.gap.work == before:
                return

    def _rounds(self) -> None:
        gap, tiny = self.gap, self.trips <= TINY_TRIPS
        effort, fruitless = max(self.trips, 20) / 1000, 0
        while True:
            gap.end_round()
            cost, bound = gap.cost, gap.bound
            if tiny:
                self._take(self.iteration.subproblem(self.engine, 5 * effort, gap.ceiling))
            self._improve(effort)
            self._raise_bound(effort)
            # Small gains do not count: they would go on while a train stays uncovered for want of tracks.
            stalled = gap.cost == math.inf or cost - gap.cost < max(0.5, 0.02 * (gap.cost - gap.bound))
            fruitless = fruitless + 1 if stalled and gap.bound == bound else 0
            if tiny and fruitless > 2:
                return  # what is left of the gap is the bound's weakness, and more time would not mend it
            if stalled:
                self._start_afresh(effort)
                effort *= 1.5

    def _start_afresh(self, effort: float) -> None:
        """One core dives anew. The other runs the CP-SAT iteration for as long as that pays, and then dives too."""
        gap, ceiling = self.gap, self.gap.ceiling
        iterates = self.trips <= BRANCHING_TRIPS and self._idle_iterations < IDLE_ITERATIONS
        other, cost = self.engine.copy(next(self._seeds)), gap.cost
        dive = partial(Engine.dive, batch=0.03, noise=0.1, rounds=30, patience=self._patience)

        def second() -> Result:
            if not iterates:
                dive(other)
                return Result()
            results = (
                self.iteration.master(other, effort / 2, ceiling),
                self.iteration.subproblem(other, effort / 2, ceiling),
            )
            return Result(max(result.bound for result in results), sum(result.work for result in results))

        result = self._on_both_cores(lambda: dive(self.engine), second)
        gap.note("dive")
        self.engine.adopt(other)
        if not iterates:
            gap.check("dive")
            return
        paid = other.status.cost < cost - 0.5 or result.bound > gap.bound + 0.5
        self._idle_iterations = 0 if paid or self.trips <= TINY_TRIPS else self._idle_iterations + 1
        self._take(result)

    def _bound_lags(self) -> bool:
        """Whether most of the gap is what the relaxation has yet to prove."""
        status = self.engine.status
        return status.estimate - status.bound > 0.4 * (self.gap.ceiling - status.bound)

    def _raise_bound(self, effort: float) -> None:
        if self.engine.status.residual < UNSETTLED or self.trips <= TINY_TRIPS:
            self._branch(effort)
        elif self._bound_lags() or self.trips <= BRANCHING_TRIPS:
            self._relax(1e-7, work=effort / 2)
        self._relax(1e-7, work=effort / 4)

    def _relax(self, tolerance: float, share: float = 1, work: float = math.inf) -> None:
        """Generates paths until the bound is within `tolerance` of where it is heading."""
        gap, until = self.gap, self.gap.work + work
        for cycles in count():
            status = self.engine.status
            gap.prove_by_core(status.bound)
            gap.check()
            near = abs(status.estimate - status.bound) <= max(tolerance * abs(status.estimate), 0.1)
            settled = near and status.residual <= max(0.05, 10 * tolerance * self.trips)
            rough = status.residual > 0.02 * self.trips  # a dive from here would be wasted
            late = gap.share_spent > share * (2 if rough else 1)
            if settled or (cycles and late) or gap.work >= until or cycles >= 300:
                return
            self.engine.relax()

    def _dive(self, batch: float, rounds: int) -> None:
        self.engine.dive(batch, 0.02, rounds, self._patience)
        self.gap.check("dive")

    def _improve(self, work: float) -> None:
        """Two searches free a few rosters at a time, each in its own copy of the plan."""
        gap, until = self.gap, self.gap.work + work
        other = self.engine.copy(next(self._seeds)) if self.trips > TINY_TRIPS else None
        while gap.work < until:
            before = gap.work
            good_enough = gap.bound + gap.allowed(gap.bound) + 0.4
            improve = partial(Engine.improve, work=EXCHANGE * STEPS, good_enough=good_enough)
            if other is None:
                improve(self.engine)
            else:
                self._on_both_cores(partial(improve, self.engine), partial(improve, other))
                self.engine.adopt(other)
                other.adopt(self.engine)
            gap.check("neighbourhood")
            if gap.work == before:
                return

    def _branch(self, work: float) -> None:
        gap, until = self.gap, self.gap.work + work
        while self.trips <= BRANCHING_TRIPS and gap.work < until:
            ceiling = min(gap.ceiling, 1e15)
            split, bound = self.engine.branch(ceiling - gap.allowed(ceiling) - 0.4)
            gap.prove_by_core(bound)
            gap.check("branching")
            if not split:
                return

    def _on_both_cores(self, first: Callable[[], object], second: Callable[[], T]) -> T:
        self.engine.use_cores(1)
        result = side_by_side(first, second, self.options.cores)
        self.engine.use_cores(self.options.cores)
        return result

    def _take(self, result: Result) -> None:
        self.gap.other_work += result.work
        self.gap.prove(result.bound)
        self.gap.check("subproblem")
