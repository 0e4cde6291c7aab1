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
from scheduler.planning.network.limits import due_higher
from scheduler.planning.network.occupancy import Pools
from scheduler.planning.options import Options
from scheduler.planning.search.iteration import Result, fits_the_master
from scheduler.planning.search.peaks import Peaks
from scheduler.planning.search.slicing import Slicing
from scheduler.planning.search.steps import EXCHANGE, LEAD_SHARE, MANY_UNCOVERED, Steps
from scheduler.planning.search.turns import Turn, take_turns

# The work of one cycle of the relaxation tells what a dive will take. Above these figures:
HURRIED_CYCLE = 0.03  # a plan with a previous one begins with a rough dive
SLOW_CYCLE = 0.065  # a fine dive takes seconds
HEAVY_CYCLE = 0.15  # the same work gains more by freeing a few rosters at a time
HUGE_CYCLE = 0.4  # going back undoes a thousand good choices for the sake of one
DIVE_CYCLES = 30  # a first dive that takes more is going badly
FINE_DIVE_CYCLES = 100  # at the least
ROUGH_GAP = 0.001  # a rough dive seldom comes nearer than this
FEW_INSPECTIONS = 0.25  # for each unit
SECOND_DIVE_SHARE = 0.35  # of the time; if such a dive has taken more, a finer one would not end
LONG_ROSTER = 8  # trains a unit and day
SLICED_ROSTER = 4  # trains a unit
BOUND_DELAY = 1.0  # after slices, the relaxation seldom proves more than the master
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


def wear_matters(incumbent: Incumbent) -> bool:
    """Whether the best plan so far needs more than a few inspections."""
    inspections = sum(act.is_inspection for roster in incumbent.rosters for act in roster.activities)
    return inspections >= FEW_INSPECTIONS * len(incumbent.rosters)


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
        # They split in too many ways for rounding to settle them well.
        self.has_long_formations = any(option.units > 2 for option in engine.network.options)
        self.steps = Steps(engine, incumbent, options)
        self.gap, self.iteration, self.trips = self.steps.gap, self.steps.iteration, self.steps.trips
        self.settled = False  # whether the relaxation came to rest in its first cycles
        self._idle_iterations = 0
        self.wear_matters = wear_matters(incumbent)
        self.slicing = Slicing(self.steps, wear_matters=self.wear_matters)
        self.has_rolled = False  # whether slices have made the first plan

    def run(self, windows: Fallback | None = None) -> None:
        """With windows to fall back on, a slow first dive is given up."""
        gap, steps = self.gap, self.steps
        try:
            with suppress(Done):
                self._open(windows)
                windows = None if self.has_rolled or (windows and windows.are_in_vain) else windows
                steps.count_uncovered()
                if windows:
                    windows.before_diving()
                if self._dives_pay and not (self.led and steps.is_tiny):
                    self._first_plans(DIVE_CYCLES if windows and not steps.is_short else math.inf)
                gap.has_dived = not steps.is_tiny  # which goes on until it can settle the ties
                if windows:
                    windows.after_diving()
                gap.check()
                self._retrace()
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
        return self.steps.cycle_work > HUGE_CYCLE and not fits_the_master(self.engine.network)

    def _open(self, windows: Fallback | None) -> None:
        """The relaxation's first cycles, beside the master's first round."""
        steps, network = self.steps, self.engine.network
        if self.led and steps.is_tiny:
            with suppress(Done):
                self._first_plans()  # they take a few milliseconds
            steps.whole_master()
        elif fits_the_master(network) and (self.led or self.has_long_formations):
            self._lead(windows, is_hard=self.has_long_formations or self._prices_swing())
        elif self._may_roll and self._prices_swing():
            self._roll()
        else:
            self._first_cycles()
            if not self.settled and not steps.is_tiny and self._prices_swing() and fits_the_master(network):
                steps.lead(self._first_cycles, hopeful=False, long=True)

    def _lead(self, windows: Fallback | None, *, is_hard: bool) -> None:
        """The master gets long only where the relaxation does not settle, or is known to do so slowly."""
        steps, hopeful = self.steps, not self.wear_matters
        if not (is_hard and (hopeful or self._may_roll)):
            steps.lead(partial(self._first_cycles, finer=True), hopeful=hopeful)
            is_hard = is_hard or (hopeful and self._may_roll and self._has_slices and not self.settled)
            has_led = self.iteration.has_led and not (is_hard and self._may_roll)
            if has_led or (self.settled and not is_hard) or (windows and windows.are_quicker):
                return
        if self._may_roll and is_hard:
            self._roll()
        else:
            steps.lead(self._first_cycles, hopeful=hopeful or steps.is_short, long=True)

    @property
    def _may_roll(self) -> bool:
        network = self.engine.network
        is_routine = not any(due_higher(network, block) for block in network.blocks)
        return self.led and not network.scenario.repeating and is_routine

    def _roll(self) -> None:
        self.has_rolled = self.gap.has_dived = True
        self.slicing.open()

    @property
    def _dives_pay(self) -> bool:
        """Only the prices of the whole can tell which trains a fleet that is too small had best give up."""
        return not self.has_rolled

    def _first_cycles(self, *, finer: bool = False) -> None:
        until = self.gap.work + self.steps.opening_work
        self.settled = self.steps.relax(1e-3, LEAD_SHARE, until - self.gap.work)
        if finer and self.settled:
            self.steps.relax(self.options.gap / 4, LEAD_SHARE, until - self.gap.work)

    def _retrace(self) -> None:
        """The search would else start from nothing, or from less than another part has found."""
        is_behind = self.gap.ceiling < self.gap.cost - 0.5 and not self.steps.is_tiny
        if self.led and is_behind and not self.has_rolled and fits_the_master(self.engine.network):
            self.steps.retrace()

    def _prices_swing(self) -> bool:
        """They do where rosters are long, or where all units are alike and rush for the same paths."""
        network = self.engine.network
        fleet = len(self.incumbent.rosters or network.scenario.units)
        return self.trips > LONG_ROSTER * fleet * network.scenario.days or len(network.blocks) == 1

    def _first_plans(self, most_cycles: float = math.inf) -> None:
        steps, trips = self.steps, self.trips
        steps.relax(1e-3, share=0.7 if self.incumbent.built_in_parts else 0.25)
        if steps.is_short:  # the prices seem at rest long before they know which trains must go
            steps.relax(1e-5, share=0.15, work=trips / 50)
        cycle = steps.cycle_work
        is_heavy, work = cycle > HEAVY_CYCLE, most_cycles * max(cycle, HURRIED_CYCLE)
        if rough := self._wants_rough_plan():
            steps.dive(0.15 if is_heavy else 0.1, 10, self._patience, work)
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
            if self._has_slices:
                self.slicing.improve(2 * EXCHANGE)
            if self.gap.work == before:
                return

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
            if steps.is_tiny:
                steps.take(self.iteration.subproblem(self.engine, 5 * effort, gap.ceiling))
            take_turns(gap, turns, effort)
            # Small gains do not count: they would go on while a train stays uncovered for want of tracks.
            stalled = gap.cost == math.inf or cost - gap.cost < max(0.5, 0.02 * (gap.cost - gap.bound))
            fruitless = fruitless + 1 if stalled and gap.bound == bound else 0
            if steps.is_tiny and fruitless > 2:
                return  # what is left of the gap is the bound's weakness, and more time would not mend it
            if stalled and self._dives_pay and self._has_time_to_dive:
                self._start_afresh(effort)
                effort *= 2.5 if steps.cycle_work > SLOW_CYCLE and not steps.is_short else 1.5

    @property
    def _has_slices(self) -> bool:
        """They are of use only where they are much shorter than the rosters."""
        fleet = sum(block.count for block in self.engine.network.blocks)
        return self.trips > SLICED_ROSTER * fleet and not self.steps.is_tiny

    def _turns(self) -> list[Turn]:
        steps, slicing = self.steps, self.slicing
        if self.has_rolled:
            bound = Turn(self._raise_bound_beside_slices, 0.15, least=0.05, credit=-BOUND_DELAY)
            return [Turn(Peaks(slicing).take_turn, 8, least=8), Turn(slicing.improve, 2, least=1), bound]
        slices = [Turn(slicing.improve, 1 if steps.is_short else 0.5)] if self._has_slices else []
        return [Turn(steps.improve, 1, least=0.5 if slices else 1), *slices, Turn(self._raise_bound, 1, least=1)]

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

    def _raise_bound_beside_slices(self, effort: float) -> None:
        self.slicing.beside(partial(self._raise_bound, effort), max(effort, self.steps.cycle_work))

    def _raise_bound(self, effort: float) -> None:
        steps = self.steps
        if self.engine.status.residual < UNSETTLED or steps.is_tiny:
            steps.branch(effort)
        elif steps.is_short:
            steps.relax(1e-7, work=effort)
        elif steps.bound_lags or steps.cycle_work <= SLOW_CYCLE:
            steps.relax(1e-7, work=effort / 2)
        steps.relax(1e-7, work=effort / 4)
