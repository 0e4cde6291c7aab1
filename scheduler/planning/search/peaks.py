"""Has the CP-SAT master take one peak at a time. It proves how many trains must go, and shows the slices which."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import pairwise, product
from statistics import median

from scheduler.planning.deadline import Deadline
from scheduler.planning.native.engine import Engine
from scheduler.planning.search.iteration import Result
from scheduler.planning.search.slicer import Slicer, called_out
from scheduler.planning.search.slicing import Slicing

MOST_ARCS = 9000  # of a peak
LULL = 150  # minutes without an uncovered train, or twice as long as most trains take
FIRST_EFFORT = 1.0  # doubles with each try that settles nothing
MARGINS = 90, 240, 240, 720  # minutes round a peak, in which a slice may bring the units into place


@dataclass
class Span:
    since: int
    until: int
    rows: frozenset[int]  # of the trains that leave within it
    least: int = 0  # of them, that no plan can run
    options: set[int] = field(default_factory=set)  # of the master's latest solution
    effort: float = FIRST_EFFORT


class Peaks:
    def __init__(self, slicing: Slicing) -> None:
        self.slicing, self.steps, self.gap, self.network = slicing, slicing.steps, slicing.gap, slicing.network
        self.spans: list[Span] = []  # no two share a train
        self._solved = 0

    def take_turn(self, _work: float) -> None:
        """One try at each peak where the best plan leaves more trains than must go. Slices go on meanwhile."""
        gap, steps, engine = self.gap, self.steps, self.steps.engine
        if gap.cost == math.inf or self.slicing.first.cap is not None:
            return
        engine.slice(0, 0)  # so that the slices have the best plan
        self.spans = self.spans or self._spans_of(engine)
        must_go, solved, has_helped = self._must_go, self._solved, False
        for span in (span for span in self.spans if self._has_excess(span, engine)):
            self.slicing.meanwhile(partial(self._solve, span))
            before = gap.cost
            self._follow(span, engine)
            has_helped |= gap.cost < before - 0.5
            gap.check("slices")
        if self._must_go > must_go:
            if self.network.complete and steps.incumbent.now is None:
                steps.incumbent.prove_uncovered(self._must_go)
            cuts = [(span.rows, span.least) for span in self.spans if span.least]
            self.slicing.meanwhile(partial(steps.iteration.price_with_cuts, engine.copy(0), cuts))
        if self._solved > solved:
            gap.end_master_round(steps.iteration.bound, "better" if has_helped else "no_better")

    def advise(self, _work: float) -> None:
        """Helps the second core's attempt at a smaller fleet, once that has slowed."""
        if (slicer := self.slicing.second) and slicer.wants_advice:
            slicer.advised += 1
            self.slicing.meanwhile(partial(self._advise, slicer), slicer.engine)

    def _advise(self, slicer: Slicer, deadline: Deadline) -> Result:
        """The peaks get the units of the attempt, so what they prove holds for no other plan."""
        engine, network, paths = slicer.engine, self.network, slicer.engine.plan(of_slices=True)
        spares = [path.block for path in paths if len(path.arcs) == 1 and network.from_unused[path.arcs[0]]]
        idle = [network.blocks[block].type for block in spares[(slicer.cap or 0) - called_out(network, paths) :]]
        for span in self._spans_of(engine):
            self._solve(span, deadline, idle)
            if span.least > self.gap.bound / network.scenario.costs.uncovered:
                slicer.give_up()
                break
            self._follow(span, engine)
        return Result()

    @property
    def _must_go(self) -> int:
        return sum(span.least for span in self.spans)

    @cached_property
    def _departures(self) -> dict[int, int]:
        """By the row of each train."""
        return {row: trip.start for trip, row in zip(self.network.trips, self.network.cover_rows, strict=True)}

    def _uncovered(self, engine: Engine) -> set[int]:
        return self._departures.keys() - {row for path in engine.plan(of_slices=True) for row, _ in path.entries}

    def _has_excess(self, span: Span, engine: Engine) -> bool:
        return len(span.rows & self._uncovered(engine)) > span.least

    def _spans_of(self, engine: Engine) -> list[Span]:
        """Round the departures of the trains that its slices leave uncovered."""
        times = sorted(self._departures[row] for row in self._uncovered(engine))
        return list(self._around(times, self.network.starts.now + 1, math.inf)) if times else []

    def _around(self, times: list[int], since: int, until: float) -> Iterator[Span]:
        """Spans part at each lull, and where they would be too large for CP-SAT."""
        from scheduler.planning.pool.peak import arcs_between

        lull = max(LULL, 2 * round(median(trip.end - trip.start for trip in self.network.trips)))
        first, last = max(since, times[0] - lull), int(min(until, times[-1] + lull))
        gap, at = max(((after - before, at) for at, (before, after) in enumerate(pairwise(times))), default=(0, 0))
        is_large = len(arcs_between(self.network, first, last)) > MOST_ARCS
        if gap > lull or (gap and is_large):
            middle = times[at] + gap // 2
            yield from self._around(times[: at + 1], since, middle)
            yield from self._around(times[at + 1 :], middle + 1, until)
        elif first <= last:
            yield Span(first, last, frozenset(row for row, time in self._departures.items() if first <= time <= last))

    def _solve(self, span: Span, deadline: Deadline, idle: Iterable[int] = ()) -> Result:
        from scheduler.planning.pool.peak import Peak

        self._solved += 1
        peak = Peak(self.network, span.since, span.until, span.rows, idle)
        found = peak.solve(deadline, span.effort, self._solved)
        span.least, span.options = max(span.least, found.least), found.options
        span.effort *= 1 if found.is_settled else 2
        return Result()

    def _follow(self, span: Span, engine: Engine) -> None:
        """A peak's own units come from nowhere and know no wear, so a slice plans it again with the real ones."""
        for margin, barred in product(MARGINS, self._advice(span)):
            if not self._has_excess(span, engine):
                return
            engine.follow(span.since - margin, span.until + margin, barred)

    def _advice(self, span: Span) -> Iterator[list[int]]:
        """Options to bar: those of the trains that the master gave up, and then also the other ways to couple."""
        network, arcs = self.network, self.network.arcs
        rows = {int(arcs.option[arc]): network.cover_rows[arcs.detail[arc]] for arc in network.train_arcs}
        run = {row for option, row in rows.items() if option in span.options}
        single = {row for option, row in rows.items() if network.options[option].units == 1}
        for bound in (span.rows - run, span.rows - (run & single)) if span.options else ():
            yield [option for option, row in rows.items() if row in bound and option not in span.options]
