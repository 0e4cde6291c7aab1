"""Seeded random scenarios: tiny ones against an exhaustive search, wider ones against the validator."""

from dataclasses import replace

import pytest

from scheduler import Options, Plan, Roster, freeze, solve, validate
from tests.random_days import disrupted, moments, random_day, restricted, tied_day
from tests.scheduler.planning.exhaustive import cheapest

EXACT, QUICK = Options(gap=0, work_limit=2), Options(gap=0, work_limit=0.1)
# For the exhaustive search.
TOO_LONG = {47, 54, 73, 92, 95}
TOO_LONG_WITH_DEPOT_RULES = {9, 16, 31, 35, 54, 61, 63, 64}
TOO_LONG_WITH_RESTRICTIONS = {1, 11}
TOO_LONG_FOR_TWO_DAYS = {3, 24, 25}


def agrees_with_the_search(day, proofs, previous=None, now=None, method="default"):
    cost, best = cheapest(day, previous, now)
    proofs.clear()
    plan = solve(day, replace(EXACT, method=method), previous=previous, now=now)
    assert validate(day, plan, previous=previous).faults == ()
    # A plan that gains by leaving a unit stranded breaks a rule, if excusably, so no bound speaks for it.
    if not any(notice.rule == "stranded" for notice in validate(day, best).notices):
        assert max(proofs) <= plan.objective <= cost


def outdated(plan):
    """An old plan that still holds at its stated cost would be kept, however dear."""
    return replace(plan, cost=plan.cost + 1)


@pytest.mark.parametrize("seed", [seed for seed in range(80) if seed not in TOO_LONG])
def test_the_cost_is_the_least_there_is_and_the_bound_no_more(seed, proofs):
    agrees_with_the_search(random_day(seed), proofs)


@pytest.mark.parametrize("seed", [seed for seed in range(70) if seed not in TOO_LONG_WITH_DEPOT_RULES])
def test_so_too_under_the_rules_of_a_working_depot(seed, proofs):
    agrees_with_the_search(random_day(seed, depot_rules=True), proofs, method="pool" if seed % 3 == 0 else "default")


@pytest.mark.parametrize("seed", [seed for seed in range(30) if seed not in TOO_LONG_FOR_TWO_DAYS])
def test_so_too_over_two_days(seed, proofs):
    agrees_with_the_search(random_day(seed, trains=2, units=2, days=2, depot_rules=True), proofs)


@pytest.mark.parametrize("seed", [seed for seed in range(24) if seed not in TOO_LONG_WITH_RESTRICTIONS])
def test_so_too_with_units_that_are_restricted_or_away(seed, proofs):
    days = 1 + seed % 2
    day = restricted(
        seed, random_day(200 + seed, trains=5 - 3 * days // 2, units=2, days=days, depot_rules=seed % 3 == 0)
    )
    agrees_with_the_search(day, proofs, method="pool" if seed % 5 == 0 else "default")


@pytest.mark.parametrize("seed", range(100, 140))
def test_so_too_for_a_replan(seed, proofs):
    day = random_day(seed, depot_rules=seed >= 120)
    after, now = disrupted(seed, day)
    agrees_with_the_search(after, proofs, outdated(solve(day, Options(method="greedy"))), now)


@pytest.mark.parametrize("seed", range(20))
def test_so_too_where_formations_share_their_minutes(seed, proofs):
    day = tied_day(seed)
    old = solve(day, EXACT)
    for now in moments(old)[seed % 5 :: 5]:
        agrees_with_the_search(disrupted(seed + now, day, now)[0], proofs, outdated(old), now)


@pytest.mark.parametrize("seed", range(16))
def test_frozen_at_any_moment_a_replan_is_no_worse_than_the_old_plan(seed, proofs):
    day = tied_day(seed) if seed % 2 else random_day(seed, trains=6, units=4, days=1 + seed % 3, depot_rules=True)
    # A depot that is too full from the start is allowed less and less as its units leave.
    day = replace(day, depots=tuple(replace(depot, capacity_units=4) for depot in day.depots), depot_limits=())
    old = solve(day, QUICK)
    times = [at for at in moments(old) if at < day.end]
    for now in times[:: 1 + len(times) // (16 if seed % 2 else 6)]:
        facts = freeze(day, old, now)
        rosters = [
            Roster(unit, (*facts.get(unit, ()), *acts[len(facts.get(unit, ())) :]))
            for unit, acts in old.activities.items()
        ]
        carried = validate(day, Plan(day.date, tuple(rosters), now=now), previous=old)
        assert (carried.faults, carried.cost) == ((), old.cost)
        proofs.clear()
        # With no change cost the search cannot lean on the old plan's trains.
        free = replace(day, costs=replace(day.costs, change=0))
        new = solve(free, QUICK, previous=outdated(old), now=now)
        assert max(proofs) <= new.objective <= old.cost


@pytest.mark.parametrize("seed", range(32))
def test_wider_days_give_valid_plans_no_worse_than_the_rule_of_thumb(seed):
    day = random_day(
        seed, trains=10, units=6, days=1 + seed % 3, extras=True, repeating=seed % 5 == 0, depot_rules=seed % 2
    )
    plan = solve(day, Options(work_limit=0.2, method="default" if seed < 22 else "pool"))
    report = validate(day, plan)
    assert report.faults == ()
    assert plan.lower_bound <= plan.cost <= solve(day, Options(method="greedy")).cost
    assert {(row.train, row.date) for row in plan.uncovered if row.reason} == set(report.uncovered)


@pytest.mark.parametrize("seed", range(40, 52))
def test_neither_method_proves_a_bound_above_the_others_plan(seed):
    day = random_day(seed, trains=8, units=5, days=1 + seed % 2, extras=True, depot_rules=True)
    plans = [solve(day, Options(gap=0, work_limit=0.3, method=method)) for method in ("default", "pool")]
    assert max(plan.lower_bound for plan in plans) <= min(plan.cost for plan in plans)
