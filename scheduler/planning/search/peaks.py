"""Has the CP-SAT master take one peak at a time: to prove how many trains must go, and to save the others."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from statistics import median

from scheduler.planning.deadline import Deadline
from scheduler.planning.search.iteration import Result
from scheduler.planning.search.slicing import Slicing

MOST_ARCS = 9000  # of a peak
LULL = 150  # minutes, or twice as long as most trains take
FIRST_EFFORT = 1.0  # doubles with each try


@dataclass
class Span:
    since: int
    until: int
    rows: frozenset[int]  # of the trains that leave within it
    least: int = 0  # of them, that no plan can run
    is_settled: bool = False
    proofs: int = 0  # tries so far, as are the rounds
    rounds: int = 0


class Peaks:
    def __init__(self, slicing: Slicing) -> None:
        self.slicing, self.steps, self.network = slicing, slicing.steps, slicing.network
        self.spans: list[Span] = []

    def take_turn(self, _work: float) -> None:
        """One try at each peak where the plan leaves more trains than must go. Slices go on meanwhile."""
        if not self.spans and self.steps.gap.cost < math.inf and (uncovered := self._uncovered()):
            self.spans = self._around(sorted(self._departures[row] for row in uncovered))
        before = self._must_go
        for span in self.spans:
            if not span.is_settled and self._excess(span):
                self.slicing.meanwhile(partial(self._prove, span))
        if self._must_go > before:
            if self.network.complete and self.steps.incumbent.now is None:
                self.steps.incumbent.prove_uncovered(self._must_go)
            cuts = [(span.rows, span.least) for span in self.spans if span.least]
            self.slicing.meanwhile(partial(self.steps.iteration.price_with_cuts, self.steps.engine.copy(0), cuts))
        for span in self.spans if not self.slicing.wear_matters else ():
            if self._excess(span) and self.steps.gap.cost < math.inf:
                other, effort = self.steps.copy(), FIRST_EFFORT * 2**span.rounds
                span.rounds += 1
                replan = partial(self.steps.iteration.within, other, span.since, span.until, effort)
                self.slicing.meanwhile(replan, other)

    @property
    def _must_go(self) -> int:
        return sum(span.least for span in self.spans)

    @cached_property
    def _departures(self) -> dict[int, int]:
        """By the row of each train."""
        return {row: trip.start for trip, row in zip(self.network.trips, self.network.cover_rows, strict=True)}

    def _uncovered(self) -> set[int]:
        return set(self.network.cover_rows) - {row for path in self.steps.engine.plan() for row, _ in path.entries}

    def _excess(self, span: Span) -> bool:
        return len(span.rows & self._uncovered()) > span.least

    def _prove(self, span: Span, deadline: Deadline) -> Result:
        from scheduler.planning.pool.peak import Peak

        peak = Peak(self.network, span.since, span.until, span.rows)
        least, span.is_settled = peak.solve(deadline, FIRST_EFFORT * 2**span.proofs)
        span.least, span.proofs = max(span.least, least), span.proofs + 1
        return Result()

    def _around(self, times: list[int], since: float = -math.inf, until: float = math.inf) -> list[Span]:
        """Spans round the departures of uncovered trains. They part at each lull, and wherever CP-SAT needs them to."""
        from scheduler.planning.pool.peak import arcs_between

        lull = max(LULL, 2 * median(trip.end - trip.start for trip in self.network.trips))
        first, last = math.ceil(max(since, times[0] - lull)), math.floor(min(until, times[-1] + lull))
        gap, at = max(((after - before, at) for at, (before, after) in enumerate(pairwise(times))), default=(0, 0))
        if gap > lull or (gap and len(arcs_between(self.network, first, last)) > MOST_ARCS):
            middle = times[at] + gap // 2
            return self._around(times[: at + 1], since, middle) + self._around(times[at + 1 :], middle + 1, until)
        return [Span(first, last, frozenset(row for row, time in self._departures.items() if first <= time <= last))]
