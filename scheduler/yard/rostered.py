"""Plans the yards for a plan's rosters."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from scheduler.model import DAY, NEVER, Activity, Plan, Scenario, ShuntingStep, activities_by_unit
from scheduler.model.yard import steps_on, steps_that_hold
from scheduler.rules.shifts import issued_until
from scheduler.rules.shunting import Yard
from scheduler.validation import Report, validate
from scheduler.yard.calls import Calls
from scheduler.yard.chores import timed
from scheduler.yard.inheritance import inherit, when
from scheduler.yard.judging import passed, with_solutions
from scheduler.yard.planner import Solution, least_moves, solve_yard
from scheduler.yard.problem import Call, Problem
from scheduler.yard.shed import Shed

CHANGE = 4000  # for each group whose shunting changes: more than the moves that a change could save
LOOK_AHEAD_CHANGE = 700  # of what the day before had only looked ahead to; a move costs 1000
Search = Callable[..., Solution]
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
    unless there is a reason, and first of all those of a shift that the day before has issued.
    With `retime`, link runs and inspections may get other times, at no cost.
    """
    if not scenario.yards:
        return plan
    until, stage = time.monotonic() + time_limit, _Stage(scenario, without_yard(plan), previous, source or previous)
    search = partial(solve_yard, seed=seed, stop=stop)
    made = None
    if stage.issued_until > stage.now:
        made = stage.plan(stage.issued_until, retime, search, until)
        yard = _judged(scenario, made, previous).yard
        made = made if yard and yard.valid else None
    if made is None or made.unplaced:
        free = stage.plan(stage.now, retime, search, max(until, time.monotonic() + time_limit / 2))
        free, _ = passed(free, lambda plan: _judged(scenario, plan, previous).yard)
        made = free if made is None or len(free.unplaced) < len(made.unplaced) else made
    return made if plan.cost is None else _restated(made, _judged(scenario, made, previous), stage.report)


def _restated(plan: Plan, report: Report, before: Report) -> Plan:
    """An inspection at another time may leave a unit fit for the next morning, or not, which is a change cost."""
    notices = (*plan.notices, *(notice.message for notice in (report.yard.notices if report.yard else ())))
    change_cost = plan.change_cost + report.change_cost - before.change_cost
    bound = plan.lower_bound and min(plan.lower_bound, report.cost + change_cost)
    kpis = {**plan.kpis, **report.kpis}
    return replace(plan, notices=tuple(dict.fromkeys(notices)), kpis=kpis, change_cost=change_cost, lower_bound=bound)


def _judged(scenario: Scenario, plan: Plan, previous: Plan | None) -> Report:
    return validate(scenario, replace(plan, cost=None, lower_bound=None), previous=previous)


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
    def __init__(self, scenario: Scenario, plan: Plan, previous: Plan | None, source: Plan | None) -> None:
        self.scenario, self.bare, self.previous = scenario, plan, previous
        self.report = _judged(scenario, plan, previous)
        self.clock = None if plan.now is None else plan.now + (plan.date - scenario.date).days * DAY
        known = [each for each in (previous, source) if each and each.has_yard]
        self.now = self.clock if known and self.clock is not None else -NEVER
        self.follows = any(each.date < scenario.date for each in known)
        self.issued_until = issued_until(scenario, scenario.start) if self.follows else -NEVER
        self.former = steps_by_the_clock(scenario, previous, source, self.now)
        self.earlier = steps_that_hold(scenario.past_shunting, scenario.unit_by_name, scenario.date)

    def plan(self, now: int, retime: bool, search: Search, until: float) -> Plan:
        """The former steps before `now` stay. Units that break a rule once retimed are planned again without that."""
        scenario, before, everyone = self.scenario, self.report, frozenset(self.report.units)
        fixed = frozenset(fault.unit for fault in before.faults if fault.unit) if retime else everyone
        for is_last in (False, False, True):
            made = self._plan(now, everyone if is_last else fixed, search, until)
            is_retimed = made.rosters != self.bare.rosters
            after = _judged(scenario, without_yard(made), self.previous) if is_retimed else before
            harmed = _harmed(before, after)
            if not harmed and after.cost == before.cost:
                break
            fixed = everyone if harmed <= fixed else fixed | harmed
        return made

    def _plan(self, now: int, fixed: frozenset[str], search: Search, until: float) -> Plan:
        scenario, solutions, retimed = self.scenario, [], Retimed()
        for left, depot in zip(range(len(scenario.yards), 0, -1), scenario.yards, strict=True):
            calls = self._calls(depot, now, fixed)
            share = time.monotonic() + (until - time.monotonic()) / left
            solution = search(self._problem(calls, now), until=share)
            if now > self.now:  # what is issued is no fact, so the bound must speak for plans without it
                solution.moves_bound = least_moves(
                    self._problem(self._calls(depot, self.now, fixed), self.now), solution
                )
            solutions.append(solution)
            retimed |= _retimed(calls, solution)
        own = activities_by_unit(self.bare, scenario.date)
        rosters = tuple(
            replace(each, activities=_with_times(each.unit, own[each.unit], retimed)) for each in self.bare.rosters
        )
        return with_solutions(replace(self.bare, date=scenario.date, rosters=rosters, now=self.clock), solutions)

    def _calls(self, depot: str, now: int, fixed: frozenset[str]) -> Calls:
        calls = Calls(self.scenario, depot, max(now, self.clock or 0), fixed, self.former)
        for trace in self.report.units.values():
            calls.add(trace)
        return calls

    def _problem(self, calls: Calls, now: int) -> Problem:
        scenario = self.scenario
        yard = Yard(scenario, calls.depot, {name: scenario.type_of(name).cars for name in scenario.unit_by_name})
        rosters = {name: trace.activities for name, trace in self.report.units.items()}
        shed = Shed(scenario, rosters, (chore for call in calls.calls for chore in call.chores))
        change = LOOK_AHEAD_CHANGE if self.follows and self.clock is None else CHANGE
        problem = Problem(yard, list(calls.calls), scenario.start, now, shed=shed, change_cost=change)
        _mark_who_clears_the_shed(calls.calls)
        own = [[step for step in steps if step.depot == calls.depot] for steps in (self.former, self.earlier)]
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
