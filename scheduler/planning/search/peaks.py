"""Has the CP-SAT master take one peak at a time. It proves how many trains must go, and shows the slices which."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import pairwise
from statistics import median

from scheduler.planning.deadline import Deadline
from scheduler.planning.search.iteration import Result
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
    tries: int = 0


class Peaks:
    def __init__(self, slicing: Slicing) -> None:
        self.slicing, self.steps, self.gap, self.network = slicing, slicing.steps, slicing.gap, slicing.network
        self.spans: list[Span] = []

    def take_turn(self, _work: float) -> None:
        """One try at each peak where the plan leaves more trains than must go. Slices go on meanwhile."""
        gap, steps, iteration = self.gap, self.steps, self.steps.iteration
        if gap.cost == math.inf or self.slicing.first.cap is not None or not (uncovered := self._uncovered()):
            return
        self.spans = self.spans or self._around(sorted(self._departures[row] for row in uncovered))
        must_go, cost, tries = self._must_go, gap.cost, sum(span.tries for span in self.spans)
        for span in filter(self._has_excess, self.spans):
            self.slicing.meanwhile(partial(self._solve, span))
            self._follow(span)
        if self._must_go > must_go:
            if self.network.complete and steps.incumbent.now is None:
                steps.incumbent.prove_uncovered(self._must_go)
            cuts = [(span.rows, span.least) for span in self.spans if span.least]
            self.slicing.meanwhile(partial(iteration.price_with_cuts, steps.engine.copy(0), cuts))
        if tries < sum(span.tries for span in self.spans):
            gap.end_master_round(iteration.bound, "better" if gap.cost < cost - 0.5 else "no_better")

    @property
    def _must_go(self) -> int:
        return sum(span.least for span in self.spans)

    @cached_property
    def _departures(self) -> dict[int, int]:
        """By the row of each train."""
        return {row: trip.start for trip, row in zip(self.network.trips, self.network.cover_rows, strict=True)}

    def _uncovered(self) -> set[int]:
        return self._departures.keys() - {row for path in self.steps.engine.plan() for row, _ in path.entries}

    def _has_excess(self, span: Span) -> bool:
        return len(span.rows & self._uncovered()) > span.least

    def _around(self, times: list[int], since: float = -math.inf, until: float = math.inf) -> list[Span]:
        """Spans round the departures of uncovered trains. They part at each lull, and where CP-SAT needs them to."""
        from scheduler.planning.pool.peak import arcs_between

        lull = max(LULL, 2 * median(trip.end - trip.start for trip in self.network.trips))
        first, last = math.ceil(max(since, times[0] - lull)), math.floor(min(until, times[-1] + lull))
        gap, at = max(((after - before, at) for at, (before, after) in enumerate(pairwise(times))), default=(0, 0))
        if gap > lull or (gap and len(arcs_between(self.network, first, last)) > MOST_ARCS):
            middle = times[at] + gap // 2
            return self._around(times[: at + 1], since, middle) + self._around(times[at + 1 :], middle + 1, until)
        return [Span(first, last, frozenset(row for row, time in self._departures.items() if first <= time <= last))]

    def _solve(self, span: Span, deadline: Deadline) -> Result:
        from scheduler.planning.pool.peak import Peak

        found = Peak(self.network, span.since, span.until, span.rows).solve(deadline, span.effort, span.tries)
        span.least, span.options, span.tries = max(span.least, found.least), found.options, span.tries + 1
        span.effort *= 1 if found.is_settled else 2
        return Result()

    def _follow(self, span: Span) -> None:
        """The peak's own units come from nowhere and know no wear, so a slice plans it again with the real ones."""
        advice = list(self._advice(span))
        for margin, barred in ((margin, barred) for margin in MARGINS for barred in advice):
            if not self._has_excess(span):
                return
            self.steps.engine.follow(span.since - margin, span.until + margin, barred)
            self.gap.check("slices")

    def _advice(self, span: Span) -> Iterator[list[int]]:
        """Options to bar: all of the trains that the master gave up, and then its unchosen formations of several units."""
        network, arcs = self.network, self.network.arcs
        sizes = [(network.cover_rows[arcs.detail[arc]], int(arcs.option[arc]), size) for arc, size in network.train_arcs.items()]
        run = {row for row, option, _ in sizes if option in span.options}
        for bound in (span.rows - run, span.rows - (run & {row for row, _, size in sizes if size == 1})) if span.options else ():
            yield [option for row, option, _ in sizes if row in bound and option not in span.options]
