"""The steps of the default method. Each passes on what it finds, and raises Done once the search is over."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count
from threading import Event

from scheduler.planning.deadline import Deadline, Done
from scheduler.planning.incumbent import Incumbent, shortfall
from scheduler.planning.native.engine import STEPS, Engine
from scheduler.planning.network.branching_rows import BRANCHING_TRIPS
from scheduler.planning.options import Options
from scheduler.planning.search.cores import T, side_by_side
from scheduler.planning.search.gap import Gap
from scheduler.planning.search.iteration import Iteration, Result

TINY_TRIPS = 30  # up to this size the subproblem also settles ties, over every path there is
EXCHANGE = 0.1  # the work after which two neighbourhood searches share what they have found
OPENING = 3e-5  # the work by arc in which an easy relaxation settles, and about what the master's first round takes
COUNTING_CYCLES, COUNTING_SHARE = 4, 0.05  # of the time limit
MANY_UNCOVERED = 5
BRANCHING_GAP = 2  # uncovered trains
LEAD_EFFORT = 3.0  # the measure of a round of the master
LEAD_SHARE = 0.3  # of the time or the work
HOPEFUL_SHARE = 0.85


class Steps:
    def __init__(self, engine: Engine, incumbent: Incumbent, options: Options) -> None:
        self.engine, self.incumbent, self.options = engine, incumbent, options
        self.trips = len(engine.network.trips)
        self.is_tiny = self.trips <= TINY_TRIPS
        self.gap = Gap(engine, incumbent, options)
        self.iteration = Iteration(incumbent.deadline, options.seed)
        self.cycle_work = 0.0  # what the relaxation's last cycle took
        self.effort = min(LEAD_EFFORT, max(0.1, LEAD_SHARE * (options.work_limit or math.inf)))
        self._seeds = count(1_000 * options.seed + 1)
        engine.use_cores(options.cores)

    @property
    def opening_work(self) -> float:
        return OPENING * len(self.engine.network.costs)

    @property
    def is_rough(self) -> bool:
        """Whether the relaxation still misses so many rows that a dive from it would be wasted."""
        return self.engine.status.residual > 0.02 * self.trips

    @property
    def is_short(self) -> bool:
        """Whether the bound shows that many of the trains that are still to run must go."""
        report, penalty = self.incumbent.report, self.engine.network.scenario.costs.uncovered
        if not report or self.is_tiny or not penalty:
            return False
        # The network's constant has what is lost already.
        others = max(report.cost - shortfall(report), self.engine.network.constant)
        return self.engine.status.bound - others > MANY_UNCOVERED * penalty

    @property
    def bound_lags(self) -> bool:
        """Whether what the relaxation has yet to prove is most of the gap, or enough to end the search."""
        status, ceiling = self.engine.status, self.gap.ceiling
        would_do = ceiling - status.estimate < self.gap.allowed(ceiling) < math.inf
        return would_do or status.estimate - status.bound > 0.4 * (ceiling - status.bound)

    def copy(self) -> Engine:
        return self.engine.copy(next(self._seeds))

    def lead(self, meanwhile: Callable[[], object], *, hopeful: bool, long: bool = False) -> None:
        """The other core has the master's first round. Its prices replace the relaxation's if they prove more.

        It gets longer if there is hope that the units can run its flow, and if it is asked to be `long`.
        """
        other, ceiling, whole = self.engine.copy(self.options.seed), self.gap.ceiling, self.incumbent.deadline
        # With a work limit the plan must repeat, so the clock has no say.
        seconds = whole.left * (1 if self.options.work_limit else HOPEFUL_SHARE if hopeful else LEAD_SHARE)
        patience = self.effort * (2 if hopeful or long else 0.2)
        effort = self.effort * (20 if hopeful else 2) if long else max(self.effort, self.opening_work) / 2
        with Deadline(seconds, lambda: whole.halted) as deadline:
            first_round = partial(self.iteration.lead, other, effort, patience, ceiling, deadline)
            result = self.on_both_cores(meanwhile, first_round)
        self.gap.note("dive")
        self.engine.adopt(other)
        if result.bound > self.engine.status.bound:
            self.engine.restart(self.iteration.prices)
        self.take(result._replace(work=0))

    def beside(
        self, step: Callable[[], None], part: Callable[[Deadline], Result], work: float, *, to_its_end: bool
    ) -> Result:
        """Steps go on until the other core has done its part. Where the plan must repeat, they do so much work.

        If they close the gap, the part is broken off, unless it is to run `to_its_end`.
        """
        gap, options, whole = self.gap, self.options, self.incumbent.deadline
        repeats, until, ended = options.work_limit or options.cores < 2, gap.work + work, Event()

        def steps() -> None:
            try:
                before = -1.0
                while before < (before := gap.work) and (before < until if repeats else not ended.is_set()):
                    step()
            except Done:
                if not repeats and not to_its_end:
                    ended.set()

        def run() -> Result:
            try:
                return part(deadline)
            finally:
                ended.set()

        seconds = (whole.left - whole.reserve) * (1 if options.work_limit else HOPEFUL_SHARE)
        with Deadline(seconds, lambda: whole.halted or ended.is_set()) as deadline:
            return self.on_both_cores(steps, run)

    def whole_master(self) -> None:
        """A first round for a network so small that the master needs no linear programme to choose its arcs."""
        if self.gap.deadline.halted:
            raise Done
        other = self.engine.copy(self.options.seed)
        result = self.iteration.master(other, self.effort, self.gap.ceiling)
        self.gap.note("dive")
        self.engine.adopt(other)
        self.take(result._replace(work=0))

    def dive_again(self) -> None:
        self._master_round(lambda other, ceiling: self.iteration.dive_again(other, self.effort, ceiling))

    def retrace(self) -> None:
        """Has the master find the best plan in the network, so that the search can go on from there."""
        self._master_round(partial(self.iteration.retrace, self.incumbent.rosters, self.effort / 2))

    def _master_round(self, run: Callable[[Engine, float], Result]) -> None:
        """This core works on the bound meanwhile."""
        other, meanwhile = self.copy(), partial(self.relax, self.options.gap / 4, work=self.opening_work / 8)
        result = self.on_both_cores(meanwhile, partial(run, other, self.gap.ceiling))
        self.engine.adopt(other)
        self.take(result)

    def count_uncovered(self) -> None:
        """Proves how many trains must go. The plan does not depend on this, so it counts as no work."""
        network, incumbent = self.engine.network, self.incumbent
        is_whole = network.complete and incumbent.now is None and not network.scenario.repeating
        if not is_whole or not incumbent.wants_a_count or self.engine.status.bound == -math.inf:
            return
        if incumbent.deadline.halted or COUNTING_CYCLES * self.cycle_work > COUNTING_SHARE * self.options.time_limit:
            return
        penalty = max([1, *(row.under for row in network.rows if row.whole)])
        if self.gap.bound < penalty / 2:
            return
        counting = self.engine.counting_uncovered()
        for _ in range(COUNTING_CYCLES):
            if math.isfinite(bound := counting.status.bound):
                incumbent.prove_uncovered(math.ceil(bound / penalty - 1e-3))
            if not incumbent.wants_a_count or incumbent.deadline.halted:
                return
            counting.relax()

    def take(self, *results: Result) -> None:
        """What the master or the subproblem has proved. Their plan is in the engine."""
        gap = self.gap
        gap.note("subproblem")
        for result in results:
            gap.other_work += result.work
            gap.prove(result.bound, "master" if result.verdict else "subproblem")
            if result.verdict:
                gap.offer()
                gap.end_master_round(self.iteration.bound, result.verdict)
        gap.check("subproblem")

    def relax(self, tolerance: float, share: float = 1, work: float = math.inf) -> bool:
        """Generates paths until the bound is within `tolerance` of where it is heading. Returns whether it is."""
        gap, until, cycles = self.gap, self.gap.work + work, 0
        while True:
            status = self.engine.status
            gap.prove_by_core(status.bound)
            gap.check()
            near = abs(status.estimate - status.bound) <= max(tolerance * abs(status.estimate), 0.1)
            settled = near and status.residual <= max(0.05, 10 * tolerance * self.trips)
            late = gap.share_spent > share * (2 if self.is_rough else 1)
            if settled or (cycles and late) or gap.work >= until or cycles >= 300:
                return settled
            self.engine.relax()
            self.cycle_work, cycles = (self.engine.status.work - status.work) / STEPS, cycles + 1

    def dive(self, batch: float, rounds: int, patience: float, work: float = math.inf) -> None:
        self.engine.dive(batch, 0.02, rounds, patience, work * STEPS)
        self.gap.check("dive")

    def improve(self, work: float) -> None:
        """Two searches free a few rosters at a time, each in its own copy of the plan."""
        gap, until = self.gap, self.gap.work + work
        other = None if self.is_tiny else self.copy()
        while gap.work < until:
            before = gap.work
            improve = partial(Engine.improve, work=EXCHANGE * STEPS, good_enough=gap.good_enough)
            if other is None:
                improve(self.engine)
            else:
                self.on_both_cores(partial(improve, self.engine), partial(improve, other))
                self.engine.adopt(other)
                other.adopt(self.engine)
            gap.check("neighbourhood")
            if gap.work == before:
                return

    def branch(self, work: float) -> None:
        gap, until = self.gap, self.gap.work + work
        # Each train that is in doubt multiplies the branches.
        is_near = self.is_tiny or gap.ceiling - gap.bound < BRANCHING_GAP * gap.network.scenario.costs.uncovered
        while self.trips <= BRANCHING_TRIPS and (is_near or not self.is_short) and gap.work < until:
            ceiling = min(gap.ceiling, 1e15)
            split, bound = self.engine.branch(ceiling - gap.allowed(ceiling) - 0.4)
            gap.prove_by_core(bound, "branching")
            gap.check("branching")
            if not split:
                return

    def on_both_cores(self, first: Callable[[], object], second: Callable[[], T]) -> T:
        """What `second` finds must not be lost, so the caller checks for the end of the search afterwards."""

        def until_done() -> None:
            with suppress(Done):
                first()

        self.engine.use_cores(1)
        result = side_by_side(until_done, second, self.options.cores)
        self.engine.use_cores(self.options.cores)
        return result
