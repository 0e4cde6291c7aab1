"""Plans the yards for a plan's rosters."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from scheduler.model import DAY, NEVER, Activity, Plan, Scenario, ShuntingStep
from scheduler.model.yard import steps_on, steps_that_hold
from scheduler.rules.shifts import issued_until
from scheduler.rules.shunting import Yard
from scheduler.validation import Report, YardReport, validate
from scheduler.yard.calls import Calls
from scheduler.yard.inheritance import inherit, when
from scheduler.yard.judging import passed, with_solutions
from scheduler.yard.planner import Solution, solve_yard
from scheduler.yard.problem import Call, Problem
from scheduler.yard.shed import Shed, timed

CHANGE = 4000  # for each group whose shunting changes: more than the moves that a change could save
Retimed = dict[tuple[str, Activity], Activity]  # by unit and activity


def without_yard(plan: Plan) -> Plan:
    return replace(plan, shunting=(), unplaced=(), moves_bound=None)


def with_yard(
    scenario: Scenario,
    plan: Plan,
    previous: Plan | None = None,
    *,
    source: Plan | None = None,
    retime: bool = True,
    time_limit: float = 2.0,
    seed: int = 0,
    stop: Callable[[], bool] | None = None,
) -> Plan:
    """The plan with shunting for its rosters, which the validator has passed. `unplaced` has what it leaves out.

    What `previous` did before the plan's `now` stays. The later steps of `source`, or else of `previous`, are kept
    unless there is a reason. With `retime`, link runs and inspections may get other times, at no cost.
    """
    if not scenario.yards:
        return plan
    until, bare = time.monotonic() + time_limit, without_yard(plan)
    before = _judged(scenario, bare, previous)
    stage = _Stage(scenario, bare, before, previous, source or previous)
    everyone = frozenset(before.units)
    fixed = frozenset(fault.unit for fault in before.faults if fault.unit) if retime else everyone
    for is_last in (False, False, True):
        made = stage.plan(everyone if is_last else fixed, seed, until, stop)
        after = before if made.rosters == bare.rosters else _judged(scenario, without_yard(made), previous)
        harmed = _harmed(before, after)
        if not harmed and after.cost == before.cost:
            break
        fixed = everyone if harmed <= fixed else fixed | harmed
    made, yard = passed(made, lambda plan: _yard_report(scenario, plan, previous))
    if yard is None:
        return made
    notices = tuple(dict.fromkeys((*made.notices, *(notice.message for notice in yard.notices))))
    return replace(made, notices=notices, kpis={**made.kpis, **yard.kpis}) if plan.cost is not None else made


def _judged(scenario: Scenario, plan: Plan, previous: Plan | None) -> Report:
    return validate(scenario, replace(plan, cost=None, lower_bound=None), previous=previous)


def _yard_report(scenario: Scenario, plan: Plan, previous: Plan | None) -> YardReport | None:
    return _judged(scenario, plan, previous).yard


def _harmed(before: Report, after: Report) -> frozenset[str]:
    """The units that break a rule only because they were retimed."""
    known = {(fault.rule, fault.unit) for fault in (*before.faults, *before.notices)}
    new = (fault for fault in (*after.faults, *after.notices) if (fault.rule, fault.unit) not in known)
    return frozenset(fault.unit or "" for fault in new)


def steps_by_the_clock(scenario: Scenario, previous: Plan | None, source: Plan | None, now: int) -> list[ShuntingStep]:
    """On the scenario's clock: those of `previous` before `now`, and those of `source` from then on."""
    made, to_come = (steps_on(each.shunting, each.date, scenario.date) if each else () for each in (previous, source))
    if not made or not to_come or now == -NEVER:
        return list(to_come or made)
    return [step for step in made if when(step) < now] + [step for step in to_come if when(step) >= now]


class _Stage:
    def __init__(
        self, scenario: Scenario, plan: Plan, report: Report, previous: Plan | None, source: Plan | None
    ) -> None:
        self.scenario, self.bare, self.report = scenario, plan, report
        self.shift = (plan.date - scenario.date).days * DAY
        has_past = plan.now is not None and any(each and each.has_yard for each in (previous, source))
        self.now = plan.now + self.shift if has_past and plan.now is not None else -NEVER
        self.follows = any(each and each.has_yard and each.date < scenario.date for each in (previous, source))
        self.former = steps_by_the_clock(scenario, previous, source, self.now)
        self.earlier = steps_that_hold(scenario.past_shunting, scenario.unit_by_name, scenario.date)

    def plan(self, fixed: frozenset[str], seed: int, until: float, stop: Callable[[], bool] | None) -> Plan:
        scenario, solutions, retimed = self.scenario, [], Retimed()
        for left, depot in zip(range(len(scenario.yards), 0, -1), scenario.yards, strict=True):
            calls = Calls(scenario, depot, (self.bare.now or 0) + self.shift, fixed)
            for trace in self.report.units.values():
                calls.add(trace)
            share = time.monotonic() + (until - time.monotonic()) / left
            solutions.append(solve_yard(self._problem(depot, calls.calls), seed, share, stop))
            retimed |= _retimed(calls, solutions[-1])
        rosters = tuple(
            replace(roster, activities=_with_times(roster.unit, self.report.units[roster.unit].activities, retimed))
            if roster.unit in self.report.units and (self.shift or any(unit == roster.unit for unit, _ in retimed))
            else roster
            for roster in self.bare.rosters
        )
        now = None if self.bare.now is None else self.bare.now + self.shift
        return with_solutions(replace(self.bare, date=scenario.date, rosters=rosters, now=now), solutions)

    def _problem(self, depot: str, calls: list[Call]) -> Problem:
        scenario = self.scenario
        yard = Yard(scenario, depot, {name: scenario.type_of(name).cars for name in scenario.unit_by_name})
        rosters = {name: trace.activities for name, trace in self.report.units.items()}
        shed = Shed(scenario, rosters, (chore for call in calls for chore in call.chores))
        problem = Problem(yard, list(calls), scenario.start, self.now, shed=shed, change_cost=CHANGE)
        if self.follows:
            problem.quiet_until = issued_until(scenario, scenario.start)
        _mark_who_clears_the_shed(calls)
        own = [[step for step in steps if step.depot == depot] for steps in (self.former, self.earlier)]
        has_history = bool(scenario.past_shunting or scenario.precedents)
        inherit(problem, *own, since=scenario.start if self.follows else -NEVER, has_history=has_history)
        return problem


def _mark_who_clears_the_shed(calls: Sequence[Call]) -> None:
    """The plan's end is not the depot's: only the last to be worked on may stay there."""

    def last_end(own: Iterable[Call]) -> int:
        return max((chore.activity.end for call in own for chore in call.chores if chore.activity), default=-NEVER)

    last = last_end(calls)
    for call in calls:
        call.clears_the_shed = call.departure is None and last_end([call]) < last


def _retimed(calls: Calls, solution: Solution) -> Retimed:
    changed = Retimed()
    for run, minute in solution.times.items():
        for unit in run.units if minute != run.time else ():
            act, by = calls.activities[run, unit], minute - run.time
            changed[unit, act] = replace(act, start=act.start + by, end=act.end + by)
    for chore, start in solution.starts.items():
        if chore.activity and start != chore.activity.start:
            changed[chore.unit, chore.activity] = timed(chore, start)
    return changed


def _with_times(
    unit: str, roster: Sequence[Activity], retimed: Mapping[tuple[str, Activity], Activity]
) -> tuple[Activity, ...]:
    """A package stands in a roster by its start, and the rest keeps its order."""
    activities = [retimed.get((unit, act), act) for act in roster]
    has_work = any(act.is_work for act in activities)
    return tuple(sorted(activities, key=lambda act: act.start) if has_work else activities)
