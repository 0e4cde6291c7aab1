"""Bounds that the linear programme misses, because no plan calls out half a unit or runs half a train."""

import ctypes
import math
from dataclasses import replace

import pytest

from benchmarks.railways import railway
from scheduler import Options, solve
from scheduler.planning.deadline import Deadline
from scheduler.planning.native.engine import Engine
from scheduler.planning.network.build import build_network
from scheduler.planning.pool.barrier import solve_by_barrier
from scheduler.planning.pool.flow_lp import solve_flow_lp
from scheduler.planning.pool.peak import Peak
from scheduler.planning.search.iteration import Iteration
from scheduler.rules.starts import Starts
from tests.builders import at, scenario, train
from tests.random_days import random_day

EXACT = Options(gap=0, work_limit=0.3)


def engine_for(day):
    return Engine(*build_network(Starts(day)), 0, ctypes.c_int(0))


def priced(day):
    engine, iteration = engine_for(day), Iteration(Deadline(600), 0)
    iteration.price(engine, 100, iteration.deadline)
    return engine, iteration


@pytest.mark.parametrize("seed", [4, 8, 15])
def test_the_barrier_method_proves_what_the_simplex_method_does(seed):
    engine = engine_for(railway(seed, most_trains=120))
    simplex, barrier = (method(engine.network, Deadline(600)) for method in (solve_flow_lp, solve_by_barrier))
    assert engine.bound_at(barrier.prices) == pytest.approx(engine.bound_at(simplex.prices), rel=1e-4)
    engine.restart(simplex.prices)
    assert engine.bound_at(simplex.prices) == pytest.approx(engine.status.bound, abs=0.1)


def test_a_stop_ends_the_barrier_method():
    with Deadline(600, stop=lambda: True) as deadline:
        assert solve_by_barrier(engine_for(railway(8)).network, deadline) is None


def test_the_barrier_method_takes_over_from_a_simplex_method_that_runs_out_of_effort():
    engine, iteration = engine_for(railway(8, most_trains=150)), Iteration(Deadline(600), 0)
    assert iteration.price(engine, 1e-6, iteration.deadline).bound == -math.inf
    assert iteration.price_anyhow(engine, 1e-6, iteration.deadline).bound > 0 and not iteration.can_lead


def test_a_part_of_a_unit_is_rounded_up(proofs):
    days = railway(16)
    engine, iteration = priced(days)
    assert 11 < iteration.fleet < 11.9 and iteration.bound < 120_000
    plan = solve(days, Options(time_limit=600, gap=0.02, work_limit=10))
    assert 120_000 < iteration.whole_fleet(engine, iteration.deadline).bound <= plan.cost
    assert 120_000 < max(proofs) <= plan.cost


def test_a_peak_proves_that_half_a_train_cannot_be_covered():
    """Three units for two 16-car trains at once, on each of two days."""
    days = scenario([train(name, "A", "B", "08:00", "09:00", cars=16) for name in ("G1", "G2")], 3, days=2)
    engine, iteration = priced(days)
    rows, best = engine.network.cover_rows, solve(days, EXACT).cost
    assert iteration.bound < best - 900_000
    found = Peak(engine.network, at("06:00"), at("10:00"), rows[:2]).solve(iteration.deadline, 5, 0)
    assert (found.least, found.is_settled) == (1, True)
    bound = iteration.price_with_cuts(engine, [(rows[:2], 1), (rows[2:], 1)], iteration.deadline).bound
    assert bound == pytest.approx(best, abs=5)


def test_no_plan_leaves_fewer_trains_in_a_peak_than_is_proved_nor_costs_less():
    """The plans care for nothing but trains, so they cover the most."""
    met = 0
    for seed in range(40):
        day = random_day(seed, trains=9, units=3, days=1 + seed % 2, depot_rules=seed % 3 == 0)
        day = replace(day, costs=replace(day.costs, imbalance=0, standby=day.costs.uncovered))
        plan, (engine, iteration) = solve(day, EXACT), priced(day)
        network, cuts = engine.network, []
        for since in range(0, day.end, 600):
            trips = {row: trip for trip, row in zip(network.trips, network.cover_rows, strict=True)}
            trips = {row: trip for row, trip in trips.items() if since <= trip.start < since + 600}
            least = Peak(network, since, since + 599, trips).solve(iteration.deadline, 5, 0).least
            left = sum(not plan.units_on.get(trip.key) for trip in trips.values())
            assert least <= left, seed
            met += 0 < least == left
            cuts += [(trips, least)] * bool(least)
        if seed % 4 == 0 and not plan.notices:
            assert iteration.price_with_cuts(engine, cuts, iteration.deadline).bound <= plan.cost, seed
            assert iteration.whole_fleet(engine, iteration.deadline).bound <= plan.cost, seed
    assert met > 20


def test_a_fleet_that_is_too_small_for_its_pairs_gets_a_proof_and_a_count(proofs):
    days, seen = railway(15), []
    plan = solve(days, Options(time_limit=600, gap=0.02, work_limit=40), on_progress=seen.append)
    assert priced(days)[1].bound < 0.9 * plan.cost
    assert plan.gap <= 0.02 and max(proofs) <= plan.cost
    assert seen[-1].must_go == len(plan.uncovered)
