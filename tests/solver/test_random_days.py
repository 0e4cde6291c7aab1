"""Seeded random scenarios: tiny ones against an exhaustive search, wider ones against the validator."""

from dataclasses import replace

import pytest

from scheduler import Options, solve, validate
from tests.random_days import disrupted, random_day
from tests.solver.exhaustive import cheapest

EXACT = Options(gap=0, work_limit=2)
TOO_LONG = {47, 54, 73, 92, 95}  # for the exhaustive search


def agrees_with_the_search(day, previous=None, now=None):
    cost, best = cheapest(day, previous, now)
    plan = solve(day, EXACT, previous=previous, now=now)
    assert validate(day, plan, previous=previous).faults == ()
    assert plan.lower_bound <= plan.objective
    # A plan that gains by leaving a unit stranded breaks a rule, if excusably, so no bound speaks for it.
    if not any(notice.rule == "stranded" for notice in validate(day, best).notices):
        assert plan.objective == cost


@pytest.mark.parametrize("seed", [seed for seed in range(100) if seed not in TOO_LONG])
def test_the_cost_is_the_least_there_is_and_the_bound_no_more(seed):
    agrees_with_the_search(random_day(seed))


@pytest.mark.parametrize("seed", range(100, 130))
def test_so_too_for_a_replan(seed):
    day = random_day(seed)
    after, now = disrupted(seed, day)
    old = solve(day, Options(method="greedy"))
    # An old plan that still holds at its stated cost would be kept, however dear.
    agrees_with_the_search(after, replace(old, cost=old.cost + 1), now)


@pytest.mark.parametrize(("seed", "method"), [(seed, "default" if seed < 18 else "pool") for seed in range(24)])
def test_wider_days_give_valid_plans_no_worse_than_the_rule_of_thumb(seed, method):
    day = random_day(seed, trains=10, units=6, days=1 + seed % 3, extras=True, repeating=seed % 5 == 0)
    plan, rule = solve(day, Options(work_limit=0.2, method=method)), solve(day, Options(method="greedy"))
    report = validate(day, plan)
    assert report.faults == ()
    assert plan.lower_bound <= plan.cost <= rule.cost
    assert {(row.train, row.date) for row in plan.uncovered if row.reason} == set(report.uncovered)
