"""The gap between an engine's best plan and its bound. It passes both on, and says when the search is over."""

from __future__ import annotations

import math

from scheduler.planning.deadline import Done
from scheduler.planning.incumbent import Incumbent, whole_bound
from scheduler.planning.native.engine import STEPS, Engine, without_ties
from scheduler.planning.network.paths import rosters
from scheduler.planning.options import Finder, Options, Prover, Verdict

OFFER_WORK = 0.0005  # by train: about four times what it takes to validate a plan
STALL = 3  # the least work without a better plan that counts as a stall


class Gap:
    def __init__(self, engine: Engine, incumbent: Incumbent, options: Options) -> None:
        self.engine, self.network, self.incumbent, self.options = engine, engine.network, incumbent, options
        self.deadline, self._began = incumbent.deadline, incumbent.deadline.seconds
        self.bound = 0  # on the network's plans
        self.other_work = 0.0  # CP-SAT's
        self.has_dived = False
        self._known = self._best_known()
        self._finder: Finder = "dive"
        # The engine's cost when its finder was last noted, when it was last offered, and when a round last ended.
        self._noted = self._offered = self._last_round = math.inf
        self._noted_at = self._next_offer = 0.0

    def _best_known(self) -> float:
        objective = self.incumbent.objective
        return math.inf if objective is None else objective + self.network.surcharge

    @property
    def cost(self) -> float:
        return self.engine.status.cost

    @property
    def ceiling(self) -> float:
        """A cost that need not be beaten."""
        return min(self.cost, self._known)

    @property
    def work(self) -> float:
        return self.engine.status.work / STEPS + self.other_work

    @property
    def share_spent(self) -> float:
        """Only a run without a work limit looks at the clock; one with a limit must repeat."""
        if self.options.work_limit:
            return self.work / self.options.work_limit
        return (self.deadline.seconds - self._began) / max(self.deadline.limit - self._began, 1e-9)

    def allowed(self, cost: float) -> float:
        """The gap allowed. In a large plan it could hide a train that need not be uncovered, and must not."""
        allowed = self.options.gap * cost
        return min(allowed, self.network.scenario.costs.uncovered / 2) if self.engine.status.uncovered else allowed

    @property
    def good_enough(self) -> float:
        """A cost that would end the search."""
        return self.bound + self.allowed(self.bound) + 0.4

    def prove(self, bound: float, prover: Prover) -> None:
        if math.isfinite(bound):
            self.bound = max(self.bound, whole_bound(bound))
            if self.network.complete:
                self.incumbent.prove_by(prover, self.bound - self.network.surcharge)

    def prove_by_core(self, bound: float, prover: Prover = "relaxation") -> None:
        self.prove(without_ties(self.network, bound), prover)

    def note(self, finder: Finder) -> None:
        if self.cost < self._noted - 0.5:
            self._noted, self._finder, self._noted_at = self.cost, finder, self.work

    @property
    def has_stalled(self) -> bool:
        """Whether it has found nothing for as long as it took to find its plan, and no train is left to save."""
        idle = self.work - self._noted_at > max(self._noted_at, STALL)
        return idle and self.cost - self.bound < min(0.01 * self.bound, self.network.scenario.costs.uncovered / 2)

    def check(self, finder: Finder = "dive") -> None:
        """Raises Done if the search is over. `finder` has the credit for any plan since the last check."""
        self.note(finder)
        cost = self.cost
        closed = cost < math.inf and round(cost) - self.bound <= self.allowed(cost)
        if closed or self.deadline.halted or self.work >= (self.options.work_limit or math.inf):
            raise Done
        # The bound of a day that follows another stays tenths of a percent low, so the gap is seldom what ends it.
        if self.incumbent.previous and self.incumbent.now is None and self.has_stalled:
            raise Done
        if (self.work if self.options.work_limit else self.deadline.seconds) >= self._next_offer:
            self.offer()
        if self._will_do():
            raise Done

    def _will_do(self) -> bool:
        """Whether a plan from elsewhere ends the search. The rule of thumb's must first have met a dive."""
        incumbent = self.incumbent
        if not incumbent.within(self.options.gap):
            return False
        covers_all = bool(incumbent.report and not incumbent.report.uncovered)
        return incumbent.undisturbed or incumbent.built_in_parts or (self.has_dived and covers_all)

    def note_incumbent(self) -> None:
        """Another part has offered it a plan."""
        self._known = self._best_known()

    def offer(self, *, again: bool = False) -> None:
        """Validating a large plan takes a while, so it may have only a fifth of the time."""
        if self.cost < self._offered - 0.5 or again:
            began, self._offered = self.deadline.seconds, self.cost
            found = rosters(self.network, ((path.block, path.arcs) for path in self.engine.plan()))
            self.incumbent.offer(found, on_a_tie=self.incumbent.previous is None, by=self._finder)
            if self.options.work_limit:  # a plan on the way may turn out the best, so the clock must not choose them
                self._next_offer = self.work + OFFER_WORK * len(self.network.trips)
            else:
                self._next_offer = self.deadline.seconds + 4 * (self.deadline.seconds - began)

    def end_round(self) -> None:
        cost = self.cost
        better = cost < min(self._last_round, self._known) - 0.5
        verdict: Verdict = "better" if better else "no_better" if cost < math.inf else "infeasible"
        self._last_round = cost
        self.incumbent.end_round(self.incumbent.lower_bound, verdict, "search")

    def end_master_round(self, bound: float, verdict: Verdict) -> None:
        """`bound` is what the master has proved of the network, whatever the other parts have."""
        proved = whole_bound(bound) - self.network.surcharge if self.network.complete and math.isfinite(bound) else 0
        if verdict == "better":  # the search's next round must not claim the same plan
            self._last_round = self.cost
        self.incumbent.end_round(max(0, min(proved, self.incumbent.lower_bound)), verdict)
