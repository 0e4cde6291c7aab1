"""The default method: the master leads, path generation bounds, and dives and rounds improve until the two meet."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Protocol

from scheduler.planning.deadline import Done
from scheduler.planning.incumbent import Incumbent
from scheduler.planning.native.engine import Engine
from scheduler.planning.network.graph import Network
from scheduler.planning.network.occupancy import Pools
from scheduler.planning.options import Options
from scheduler.planning.search.iteration import Result
from scheduler.planning.search.opening import Opening
from scheduler.planning.search.peaks import Peaks
from scheduler.planning.search.steps import EXCHANGE, MANY_UNCOVERED, Steps
from scheduler.planning.search.turns import Turn, take_turns

# The work of one cycle of the relaxation tells what a dive will take. Above these figures:
HURRIED_CYCLE = 0.03  # a plan with a previous one begins with a rough dive
SLOW_CYCLE = 0.065  # a fine dive takes seconds
HEAVY_CYCLE = 0.15  # the same work gains more by freeing a few rosters at a time
HUGE_CYCLE = 0.4  # going back undoes a thousand good choices for the sake of one
DIVE_CYCLES = 30  # a first dive that takes more is going badly
FINE_DIVE_CYCLES = 100  # at the least
ROUGH_GAP = 0.001  # a rough dive seldom comes nearer than this
MASTER_SHARE = 0.4  # of the time, after which the master leaves the first plans to the dives
RESCUE_SHARE = 0.25  # of the work so far, for the trains that a rough dive has lost
SECOND_DIVE_SHARE = 0.35  # of the time; if such a dive has taken more, a finer one would not end
NEAR = 0.02  # a gap
NEAR_ROUNDS, FAR_ROUNDS = 6, 60  # in which slices have stalled, before they hand over
UNSETTLED = 0.5  # with this much residual, branches would only repeat the work that the relaxation has yet to do
PATIENCE = 2  # the work that a dive may spend on steps that it takes back, as a multiple of the rest
IDLE_ITERATIONS = 2  # after so many that brought nothing, the other core dives instead


class Fallback(Protocol):
    """Another way to plans, which may step in at two points of the search."""

    @property
    def are_quicker(self) -> bool: ...
    @property
    def are_in_vain(self) -> bool: ...
    def before_diving(self) -> None: ...
    def after_diving(self) -> None: ...


def network_for(incumbent: Incumbent, check: Callable[[], None] | None = None) -> tuple[Network, Pools]:
    crowded_out, check = incumbent.crowded_out(incumbent.report), check or incumbent.deadline.check
    built = incumbent.scope.network(incumbent.starts, incumbent.previous, check, crowded_out, incumbent.objective)
    incumbent.deadline.check()
    return built


def search(incumbent: Incumbent, options: Options, *, led: bool = False) -> None:
    """Searches one network. Every part of a search comes here, so each keeps to the method that was asked for.

    A search that is `led` begins with a round of the CP-SAT master.
    """
    if options.method == "pool":
        from scheduler.planning.pool import search_pool  # OR-Tools takes a while to load

        search_pool(*network_for(incumbent), incumbent, options)
    else:
        engine = Engine(*network_for(incumbent), options.seed, incumbent.deadline.flag)
        Rounds(engine, incumbent, options, led=led).run()


class Rounds:
    def __init__(self, engine: Engine, incumbent: Incumbent, options: Options, *, led: bool) -> None:
        self.engine, self.incumbent, self.options, self.led = engine, incumbent, options, led
        self.steps = Steps(engine, incumbent, options)
        self.gap, self.iteration, self.trips = self.steps.gap, self.steps.iteration, self.steps.trips
        self.opening = Opening(self.steps, led=led)
        self.slicing, self.peaks = self.opening.slicing, Peaks(self.opening.slicing)
        self._idle_iterations = 0

    def run(self, windows: Fallback | None = None) -> None:
        gap, steps = self.gap, self.steps
        try:
            with suppress(Done):
                if self.led and steps.is_tiny:
                    with suppress(Done):
                        self._first_plans()  # they take a few milliseconds
                    steps.whole_master()
                else:
                    self.opening.run(lambda: bool(windows and windows.are_quicker))
                steps.count_uncovered()
                if self.opening.by_slices:
                    self._rounds_of_slices()
                else:
                    self._dive(None if windows and windows.are_in_vain else windows)
                self._rounds()
        finally:
            is_whole = not self.incumbent.scope.duties  # else it is one of many windows, and finishing settles ties
            ties = is_whole and self.steps.is_tiny and gap.cost < math.inf and not gap.deadline.halted
            if ties:
                gap.prove(self.iteration.subproblem(self.engine, 1, gap.ceiling, break_ties=True).bound, "subproblem")
            gap.offer(again=ties)
            self.steps.count_uncovered()
            gap.end_round()

    @property
    def is_huge(self) -> bool:
        return self.steps.cycle_work > HUGE_CYCLE and not self.opening.fits_the_master

    def _dive(self, windows: Fallback | None) -> None:
        """With windows to fall back on, a slow first dive is given up."""
        gap, steps = self.gap, self.steps
        while self._follows_the_master and gap.share_spent < MASTER_SHARE:
            steps.dive_again()
        if windows:
            windows.before_diving()
        if not (self.led and steps.is_tiny):
            self._first_plans(DIVE_CYCLES if windows and not steps.is_short else math.inf)
        gap.has_dived = not steps.is_tiny  # which goes on until it can settle the ties
        if windows:
            windows.after_diving()
        gap.check()
        # The search would else go on from nothing, or from less than another part has found.
        if self.led and gap.ceiling < gap.cost - 0.5 and not steps.is_tiny and self.opening.fits_the_master:
            steps.retrace()

    @property
    def _follows_the_master(self) -> bool:
        """While the best plan is a poor flow of the master, wear hardly matters, and the master is the better tool."""
        flow = self.iteration.flow
        return flow is not None and self.iteration.is_far_off and self.gap.cost > flow.cost - 0.5

    def _first_plans(self, most_cycles: float = math.inf) -> None:
        steps, trips = self.steps, self.trips
        steps.relax(1e-3, share=0.7 if self.incumbent.built_in_parts else 0.25)
        if steps.is_short:  # the prices seem at rest long before they know which trains must go
            steps.relax(1e-5, share=0.15, work=trips / 50)
        cycle = steps.cycle_work
        is_heavy, work = cycle > HEAVY_CYCLE, most_cycles * max(cycle, HURRIED_CYCLE)
        if rough := self._wants_rough_plan():
            steps.dive(0.15 if is_heavy else 0.1, 10, self._patience, work)
            if is_heavy and self._has_days:
                self.slicing.rescue(RESCUE_SHARE * self.gap.work)
            if steps.bound_lags:
                steps.relax(self.options.gap / 4, share=0.35, work=trips / 1000)
            steps.improve(min(trips / 1000, 1))
            if not is_heavy and self.engine.status.uncovered > MANY_UNCOVERED:
                self._repair()
                if self.gap.share_spent > SECOND_DIVE_SHARE:
                    return
        if not is_heavy:
            steps.relax(self.options.gap / 4, share=0.35, work=trips / 500)
            steps.dive(0.05, 30, self._patience, work)
            if cycle > SLOW_CYCLE and not rough:
                steps.improve(trips / 250)  # a few rosters at a time then gain more than another dive
        if steps.is_short:
            self._repair()

    @property
    def _has_days(self) -> bool:
        """Even on short rosters, slices then save a train far sooner than whole rosters do."""
        return self.engine.network.scenario.days > 1

    def _wants_rough_plan(self) -> bool:
        """Whether a first good plan matters more than the last digits of the prices. It may use a unit too many."""
        if self.incumbent.previous:
            return self.steps.cycle_work > HURRIED_CYCLE
        will_do = self.options.gap >= ROUGH_GAP or self.gap.share_spent > 0.25
        return self.steps.cycle_work > (SLOW_CYCLE if will_do else HEAVY_CYCLE)

    @property
    def _patience(self) -> float:
        return 0 if self.steps.cycle_work > HUGE_CYCLE or self.steps.is_short else PATIENCE

    def _repair(self) -> None:
        """A dive's plan that still breaks rules is worth as much work again, since the next may be no luckier."""
        until = 2 * self.gap.work
        while self.gap.cost == math.inf and (before := self.gap.work) < until:
            self.steps.improve(2 * EXCHANGE)
            if self.opening.has_slices:
                self.slicing.improve(2 * EXCHANGE)
            if self.gap.work == before:
                return

    def _rounds_of_slices(self) -> None:
        """Until they stall. Near the bound that is soon, for the last of the gap takes finer tools."""
        gap, steps, effort, idle = self.gap, self.steps, self.trips / 1000, 0

        def raise_bound(work: float) -> None:
            self.slicing.beside(partial(self._raise_bound, work), max(work, steps.cycle_work))

        # The relaxation seldom proves more than the master here, so it then waits for its first turn.
        bound = Turn(raise_bound, 0.15, least=0.05, credit=-1) if self.iteration.prices else Turn(raise_bound, 1, 0.5)
        turns = [Turn(self.slicing.improve, 2, least=1), bound]
        if self.opening.fits_the_master:
            turns += [Turn(self.peaks.take_turn, 8, least=8), Turn(self.peaks.advise, 2, least=2)]
        while idle < (FAR_ROUNDS if (1 + NEAR) * gap.bound < gap.cost < math.inf else NEAR_ROUNDS):
            gap.end_round()
            gap.check()
            steps.count_uncovered()
            cost = gap.cost
            take_turns(gap, turns, effort)
            idle = idle + 1 if self._has_stalled(cost) else 0

    def _has_stalled(self, before: float) -> bool:
        """Small gains do not count: they would go on while a train stays uncovered for want of tracks."""
        gap = self.gap
        return gap.cost == math.inf or before - gap.cost < max(0.5, 0.02 * (gap.cost - gap.bound))

    def _rounds(self) -> None:
        gap, steps = self.gap, self.steps
        effort, fruitless = max(self.trips, 20) / 1000, 0
        if steps.is_short:  # a new dive seldom beats a plan that neighbourhoods have worked on
            effort = max(effort, gap.work / 2)
        turns = self._turns()
        while True:
            gap.end_round()
            gap.check()
            steps.count_uncovered()
            cost, bound = gap.cost, gap.bound
            if self._follows_the_master:
                steps.dive_again()
            if steps.is_tiny:
                steps.take(self.iteration.subproblem(self.engine, 5 * effort, gap.ceiling))
            take_turns(gap, turns, effort)
            stalled = self._has_stalled(cost)
            fruitless = fruitless + 1 if stalled and gap.bound == bound else 0
            if steps.is_tiny and fruitless > 2:
                return  # what is left of the gap is the bound's weakness, and more time would not mend it
            if stalled and self._has_time_to_dive:
                self._start_afresh(effort)
                effort *= 2.5 if steps.cycle_work > SLOW_CYCLE and not steps.is_short else 1.5

    def _turns(self) -> list[Turn]:
        steps, opening = self.steps, self.opening
        turns = [Turn(steps.improve, 1, least=0.5 if opening.has_slices else 1)]
        if opening.has_slices and not self.is_huge:
            turns.append(Turn(self.slicing.improve, 1 if steps.is_short or opening.by_slices else 0.5))
        elif self._has_days and not steps.is_tiny:
            turns.append(Turn(self.slicing.rescue, 0.5))
        if steps.is_short and opening.fits_the_master and not self.engine.network.scenario.repeating:
            turns.append(Turn(self.peaks.take_turn, 0.5))
        return [*turns, Turn(self._raise_bound, 1, least=1)]

    @property
    def _has_time_to_dive(self) -> bool:
        """A dive that is cut off brings nothing. With a work limit the plan must repeat, so the clock has no say."""
        if not self.is_huge or self.options.work_limit:
            return True
        return FINE_DIVE_CYCLES * self.steps.cycle_work < self.gap.deadline.left

    def _start_afresh(self, effort: float) -> None:
        """One core dives anew. The other runs the CP-SAT iteration for as long as that pays, and then dives too."""
        gap, steps, ceiling = self.gap, self.steps, self.gap.ceiling
        iterates = self._idle_iterations < IDLE_ITERATIONS
        other, cost = steps.copy(), gap.cost
        dive = partial(Engine.dive, batch=0.03, noise=0.1, rounds=30, patience=self._patience)
        if steps.is_short:  # a fine dive would take a large part of the time
            dive = partial(Engine.dive, batch=0.1, noise=0.1, rounds=10)

        def second() -> list[Result]:
            if not iterates:
                dive(other)
                return []
            return [step(other, effort / 2, ceiling) for step in (self.iteration.master, self.iteration.subproblem)]

        results = steps.on_both_cores(lambda: dive(self.engine), second)
        gap.note("dive")
        self.engine.adopt(other)
        if not iterates:
            gap.check("dive")
            return
        paid = other.status.cost < cost - 0.5 or max(result.bound for result in results) > gap.bound + 0.5
        self._idle_iterations = 0 if paid or steps.is_tiny else self._idle_iterations + 1
        steps.take(*results)

    def _raise_bound(self, effort: float) -> None:
        steps = self.steps
        if self.engine.status.residual < UNSETTLED or steps.is_tiny:
            steps.branch(effort)
        elif steps.is_short:
            steps.relax(1e-7, work=effort)
        elif steps.bound_lags or steps.cycle_work <= SLOW_CYCLE:
            steps.relax(1e-7, work=effort / 2)
        steps.relax(1e-7, work=effort / 4)
