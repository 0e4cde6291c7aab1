"""The best plan and bound so far. No plan gets in without the validator's word."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from scheduler.maintenance.stays import Stays, missed_price
from scheduler.model import Activity, Plan, Roster, Text, activities_by_unit
from scheduler.planning.breaches import Breaches
from scheduler.planning.deadline import Deadline
from scheduler.planning.options import Finder, Part, Progress, Prover, Round, Verdict
from scheduler.planning.reasons import explain_uncovered
from scheduler.planning.scope import ALL_PLANS, Scope
from scheduler.rules.packages import without_work
from scheduler.rules.standing import Standing
from scheduler.rules.starts import Starts
from scheduler.validation import Report, validate
from scheduler.validation.report import as_judged

log = logging.getLogger(__name__)

BOUND_LEAVES_OUT = Text("The lower bound leaves out the packages and their cost.", "下界未计入作业包及其成本。")

Rosters = dict[str, tuple[Activity, ...]]
"""By unit, what follows the facts, without the packages: each offer gets those anew."""


class Incumbent:
    def __init__(
        self,
        starts: Starts,
        deadline: Deadline,
        previous: Plan | None = None,
        now: int | None = None,
        on_progress: Callable[[Progress], None] | None = None,
        breaches: Breaches | None = None,
        scope: Scope = ALL_PLANS,
    ) -> None:
        """With `breaches`, a plan that makes fewer of them is the better one whatever it costs."""
        self.starts, self.scenario, self.deadline, self.previous = starts, starts.scenario, deadline, previous
        self.now, self._on_progress, self.breaches, self.scope = now, on_progress, breaches, scope
        self._clock = deadline  # a part of the search may put in a shorter deadline, which counts from its own start
        self.has_packages = any(start.packages for start in starts.by_unit.values())
        self._held = starts  # its work is what a plan should have, whatever a search is held to
        self.rosters: tuple[Roster, ...] = ()
        self.report: Report | None = None  # of the best plan
        self.refused: Report | None = None  # of the last plan that the validator turned down
        self.undisturbed = False  # the previous plan still holds, and only gives way to one that serves more
        self.built_in_parts = False  # windows or patches have given a good plan, so the bound is what is wanting
        self.found_by: Finder | None = None
        self._prover: Prover = "plain"
        self._must_go = self._proved = self._rounds = self._avoidable = self._surcharge = 0

    @property
    def objective(self) -> int | None:
        return None if self.report is None else _objective(self.report)

    @property
    def lower_bound(self) -> int:
        """A plan with moves that the bound does not speak for may undercut it; the lesser figure is true too."""
        return self._proved if self.objective is None else min(self._proved, self.objective)

    @property
    def wants_a_count(self) -> bool:
        """Whether someone follows the search, and has yet to learn that all the uncovered trains must be so."""
        return bool(self._on_progress and self.report and len(self.report.uncovered) > self._must_go)

    @property
    def to_run(self) -> int:
        return sum(trip.start >= self.starts.now for trip in self.scenario.trips.values())

    @cached_property
    def to_come(self) -> Rosters:
        """The rest of the previous plan, less any trains that no longer run."""
        planned = activities_by_unit(self.previous, self.scenario.date) if self.previous else {}
        return {
            unit: tuple(
                replace(act, frozen=False)
                for act in without_work(activities)
                if act.start >= max(self.starts.now, start.since)
                and (act.key in self.scenario.trips if act.key else not act.rescue)
            )
            for unit, activities in planned.items()
            if (start := self.starts.by_unit.get(unit))
        }

    def open_part(self, rosters: Iterable[Roster] | None = None) -> Rosters:
        """What follows the facts in these whole rosters, or else in the best plan."""
        facts, whole = self.starts.frozen, self.rosters if rosters is None else rosters
        return {roster.unit: without_work(roster.activities[len(facts.get(roster.unit, ())) :]) for roster in whole}

    def with_packages(self, rosters: Iterable[Roster]) -> tuple[Roster, ...]:
        """The whole rosters with the work that is reserved, and any more that they need."""
        if self.has_packages:
            stays = Stays(self._held, self.open_part(rosters))
            rosters = self.after_facts({unit: stays.roster(unit) for unit in stays.bare})
        return tuple(roster for roster in rosters if roster.activities)

    def reserve_work_of(self, rosters: Iterable[Roster]) -> None:
        """From now on each offer gets the packages that these whole rosters have."""
        if self.has_packages:
            facts = self.starts.frozen
            new = ((roster.unit, roster.activities[len(facts.get(roster.unit, ())) :]) for roster in rosters)
            work = {unit: [replace(act, frozen=False) for act in acts if act.is_work] for unit, acts in new}
            self._held = self.starts = self.starts.reserving(work)
            self._surcharge = self.surcharge(self.rosters)

    def surcharge(self, rosters: Sequence[Roster]) -> int:
        """What ranks a plan lower, and is no part of its cost."""
        missed = missed_price(self._held, {roster.unit: roster.activities for roster in rosters})
        return self.scope.surcharge(rosters) + missed

    def after_facts(self, new: Mapping[str, Sequence[Activity]]) -> list[Roster]:
        """Whole rosters, from the activities that follow what is frozen."""
        facts = self.starts.frozen
        return [Roster(u.name, (*facts.get(u.name, ()), *new.get(u.name, ())), u.type) for u in self.scenario.units]

    def thawed(self, rosters: Iterable[Roster]) -> list[Roster]:
        """For rosters of which a part of the search held more fixed than the facts."""
        new = self.open_part(rosters)
        return self.after_facts({unit: [replace(act, frozen=False) for act in acts] for unit, acts in new.items()})

    def within(self, gap: float) -> bool:
        return self.objective is not None and self.objective - self.lower_bound <= gap * self.objective

    def judge(self, rosters: Iterable[Roster]) -> Report:
        plan = Plan(self.scenario.date, tuple(rosters), now=self.now)
        return validate(self.scenario, plan, previous=self.previous)

    def offer(
        self,
        rosters: Iterable[Roster],
        *,
        on_a_tie: bool = False,
        at_any_cost: bool = False,
        by: Finder | None = None,
        own_work: bool = False,
    ) -> bool:
        """Keeps the rosters if they are valid and cost less than the best. `by` names who found them.

        They get the packages that are reserved, unless they come from another incumbent with their `own_work`.
        """
        rosters = tuple(rosters) if own_work else self.with_packages(rosters)
        report = self.judge(rosters)
        if not report.valid:
            log.debug("A plan was refused: %s", report.faults[0].message)
            self.refused = report
            return False
        avoidable = self.breaches.avoidable(rosters) if self.breaches else 0
        surcharge = self.surcharge(rosters)
        if self.report is not None and not at_any_cost:
            to_beat = self._rank(self.report, self._avoidable, self._surcharge + on_a_tie)
            if self._rank(report, avoidable, surcharge) >= to_beat:
                return False
            if self.undisturbed and shortfall(report) >= shortfall(self.report):
                return False
        self.rosters, self.report, self._avoidable, self.undisturbed = rosters, report, avoidable, False
        self.found_by, self._surcharge = by or self.found_by, surcharge
        self._tell(with_plan=True)
        return True

    def refine(self, new: Rosters) -> bool:
        """Keeps these in place of the best plan's open part, if they differ, are valid and cost no more."""
        return new != self.open_part() and self.offer(self.after_facts(new), on_a_tie=True)

    def prove(self, bound: int) -> None:
        before = self.lower_bound
        self._proved = max(self._proved, bound)
        if self.lower_bound > before:
            self._tell(proved_by=self._prover)

    def prove_by(self, prover: Prover, bound: int) -> None:
        self._prover = prover
        self.prove(bound)

    def prove_uncovered(self, trains: int) -> None:
        """That no plan leaves fewer trains uncovered."""
        if trains > self._must_go:
            self._must_go = trains
            self._tell()

    def end_round(self, master_bound: int, verdict: Verdict, part: Part = "master") -> None:
        self._rounds += 1
        self._tell(ended=Round(self._rounds, master_bound, verdict, part=part))

    def plan(self) -> Plan:
        assert self.report is not None
        plan = as_judged(
            Plan(self.scenario.date, self.rosters, lower_bound=self.lower_bound, now=self.now), self.report
        )
        uncovered = explain_uncovered(self.starts.reserving({}), plan, self.report.uncovered, self.scope.duties)
        if self.has_packages and not self.scope.duties and plan.status != "optimal":
            plan = replace(plan, notices=(*plan.notices, BOUND_LEAVES_OUT))
        return replace(plan, uncovered=uncovered, seconds=self._seconds)

    def _rank(self, report: Report, avoidable: int, extra: int) -> tuple[int, int, int]:
        """Leaving a unit out for want of depot room is a last resort, even where it is cheaper."""
        crowded_out = sum(len(standing.starts) for standing in self.crowded_out(report))
        return crowded_out, avoidable, _objective(report) + extra

    def crowded_out(self, report: Report | None) -> list[Standing]:
        """The formations that a plan leaves at a station because no depot in reach has room."""
        stuck = {notice.unit for notice in report.notices if notice.rule == "stranded"} if report else set()
        stuck -= {start.unit.name for standing in self.starts.excuses.stranded for start in standing.starts}
        return [own for own in self.starts.standing if any(start.unit.name in stuck for start in own.starts)]

    @property
    def _seconds(self) -> float:
        return round(self._clock.seconds, 3)

    def _tell(self, *, with_plan: bool = False, ended: Round | None = None, proved_by: Prover | None = None) -> None:
        if self._on_progress:
            plan, finder = (self.plan(), self.found_by) if with_plan else (None, None)
            must_go = min(self._must_go, len(self.report.uncovered)) if self.report else 0
            progress = Progress(self._seconds, self.objective, self.lower_bound, plan, found_by=finder, round=ended)
            self._on_progress(replace(progress, proved_by=proved_by, must_go=must_go))


def whole_bound(bound: float) -> int:
    """Costs are whole numbers, so a bound rounds up, once it has given way for errors of rounding."""
    return math.ceil(bound - 1e-3 - 1e-8 * abs(bound))


def shortfall(report: Report) -> int:
    """What a plan pays for trains not run and targets not met."""
    return report.cost_parts.get("uncovered", 0) + report.cost_parts.get("imbalance", 0)


def _objective(report: Report) -> int:
    return report.cost + report.change_cost
