"""Plans one window of time after another on both cores, and tries to do with fewer units."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import accumulate

from scheduler.planning.deadline import Deadline, Done
from scheduler.planning.native.engine import Engine
from scheduler.planning.network.graph import Network
from scheduler.planning.search.iteration import Result
from scheduler.planning.search.slicer import ADVICE, Slicer, called_out
from scheduler.planning.search.steps import EXCHANGE, Steps

FIRST_SHARE = 0.4  # of the time, after which a first plan may call out any unit to cover its trains
WHOLE = 0.01  # of a unit


class Slicing:
    def __init__(self, steps: Steps, *, wear_matters: bool) -> None:
        self.steps, self.gap, self.network = steps, steps.gap, steps.engine.network
        self.first = Slicer(steps.engine, wear_matters=wear_matters)
        self.second: Slicer | None = None
        self.wear_matters = wear_matters
        self._fewest: int | None = None  # units for an attempt; there is none before the master has had its say
        self._counted = math.inf, 0  # the best plan's cost, and the units that it calls out

    def open(self, *, led: bool) -> None:
        """Slices make a plan on this core, while the master leads on the other if the search is `led`."""
        if self.gap.cost == math.inf:
            self.first.begin(_called_at_the_peak(self.network) if led else None)
        if led:
            self._lead()
        else:
            self._fewest = 0
            self._alone()

    def _lead(self) -> None:
        """The master's first round comes in parts, so that the slices have its bound as soon as may be."""
        steps, gap, iteration = self.steps, self.gap, self.steps.iteration
        other, effort = steps.engine.copy(steps.options.seed), steps.effort / 2
        with suppress(Done):
            self.meanwhile(partial(iteration.price_anyhow, other, effort), long=True)
            self._fewest = math.ceil(iteration.fleet - WHOLE)
            if iteration.bound > steps.engine.status.bound:
                steps.engine.restart(iteration.prices)
            if self.first.cap is not None:
                self.first.hold(max(self.first.cap, self._fewest) if iteration.prices and not steps.is_short else None)
            if (self._fewest - iteration.fleet) * self.network.unit_cost > max(gap.allowed(gap.bound) / 4, 1):
                self.meanwhile(partial(iteration.whole_fleet, other), long=True)
        if iteration.can_lead and not iteration.has_led:
            first_round = partial(iteration.lead, other, effort, effort, gap.ceiling)
            self.meanwhile(first_round, other, long=True, to_its_end=True)
        elif not iteration.has_led:
            steps.take(Result(verdict="unfinished"))

    def meanwhile(
        self,
        part: Callable[[Deadline], Result],
        other: Engine | None = None,
        *,
        long: bool = False,
        to_its_end: bool = False,
    ) -> None:
        """Slices go on while the master does a part of its work. Any plan of that is in the `other` engine."""
        steps = self.steps
        result = steps.beside(self._alone, part, steps.opening_work / (2 if long else 8), to_its_end=to_its_end)
        if other:
            steps.engine.adopt(other)
        if not result.verdict:  # else the subproblem has the credit
            self.gap.note("slices")
        self.gap.prove(result.bound, "master")
        steps.take(result._replace(work=0))

    def rescue(self, work: float) -> None:
        """On this core alone, for a copy of a huge network takes much memory. It ends once all trains are run."""
        gap, until, before = self.gap, self.gap.work + work, -1.0
        while before < (before := gap.work) < until and self._trains_are_at_stake:
            if gap.cost < math.inf and not self.steps.engine.status.uncovered:
                return
            self._alone()

    def _alone(self) -> None:
        self._aim(self.first)
        self.first.run(EXCHANGE, self.gap.good_enough)
        self.gap.check("slices")

    def improve(self, work: float) -> None:
        gap, until = self.gap, self.gap.work + work
        while (before := gap.work) < until:
            self._aim(self.first)
            self.beside(partial(self.first.run, EXCHANGE, gap.good_enough), EXCHANGE)
            if gap.work == before:
                return

    def beside(self, step: Callable[[], object], work: float) -> None:
        """The other core slices while this one takes a step."""
        steps, engine = self.steps, self.steps.engine
        second = self.second = self.second or Slicer(steps.copy(), wear_matters=self.wear_matters)
        second.engine.adopt(engine)
        self._aim(second)
        steps.on_both_cores(step, partial(second.run, work, self.gap.good_enough))
        engine.adopt(second.engine)
        self.gap.check("slices")

    def _aim(self, slicer: Slicer) -> None:
        """An attempt that stalls gets a unit more. The first core makes one only once the best plan has stalled."""
        caps, is_first = self._caps(), slicer is self.first
        if slicer.cap is not None and slicer.cap not in caps:
            is_hopeful = self.gap.share_spent < FIRST_SHARE and (self._fewest is None or not slicer.has_stalled)
            if is_hopeful and self._trains_are_at_stake:
                return  # its plan is the first, and has no better one to give way to
            slicer.hold(None)
        awaits_advice = not is_first and self._fewest and slicer.advised < ADVICE
        is_free = (slicer.cap is None and not is_first) or (slicer.has_stalled and not awaits_advice)
        if not caps or not is_free:
            return
        if slicer.cap is not None and slicer.cap + 1 in caps:
            slicer.hold(slicer.cap + 1)
        elif self._fewest and not slicer.attempts:
            slicer.begin(caps[0])
        else:
            slicer.begin(caps[-1] if is_first else caps[-2:][0])

    @property
    def _trains_are_at_stake(self) -> bool:
        return self.gap.cost - self.gap.bound >= self.network.scenario.costs.uncovered / 2

    def _caps(self) -> range:
        """The fleets that are smaller than the best plan's, and that the bound leaves room for."""
        gap, unit = self.gap, self.network.unit_cost
        room = gap.cost - gap.bound
        if self._fewest is None or not 0 < 0.8 * unit < room or self._trains_are_at_stake:
            return range(0)
        if gap.cost != self._counted[0]:
            self._counted = gap.cost, called_out(self.network, self.steps.engine.plan())
        units = self._counted[1]
        return range(max(self._fewest, units - math.ceil(room / unit), 1), units)


def _called_at_the_peak(network: Network) -> int:
    """No plan that covers all trains calls out fewer units. Slices without a cap would call out far too many."""
    sizes: dict[int, int] = {}
    for arc, size in network.train_arcs.items():
        trip = int(network.arcs.detail[arc])
        sizes[trip] = min(size, sizes.get(trip, size))
    trips = network.trips
    changes = sorted(step for at, size in sizes.items() for step in ((trips[at].start, size), (trips[at].end, -size)))
    at_work = sum(start.used for block in network.blocks for start in block.starts)
    return max(0, max(accumulate(size for _, size in changes), default=0) - at_work)
