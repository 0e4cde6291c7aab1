"""The CP-SAT master leads each fresh plan, and windows take over where the whole goes badly."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.railways import railway, traits_of
from scheduler import Options, solve, validate
from scheduler.planning.deadline import Deadline
from scheduler.planning.incumbent import Incumbent
from scheduler.planning.native.engine import Engine
from scheduler.planning.network.build import build_network
from scheduler.planning.pool.flow_dive import FlowDive
from scheduler.planning.pool.flow_lp import FlowLP
from scheduler.planning.pool.master import Master
from scheduler.planning.search import horizon, opening, rounds
from scheduler.rules.starts import Starts
from tests.builders import at, scenario, train, unit
from tests.random_days import random_day

REPEATS = Options(time_limit=600, work_limit=1)


def shuttle(count=36, **fields):
    """A train every half hour from 05:00, each way in turn, which one unit can work."""
    times = [[f"{at // 60}:{at % 60:02}" for at in (start, start + 10)] for start in range(300, 300 + 30 * count, 30)]
    trains = [train(f"G{number}", *"AB"[:: (-1) ** number], *own, km=20) for number, own in enumerate(times)]
    return scenario(trains, **{"units": 3} | fields)


def watched(day, options=REPEATS, **given):
    seen = []
    return solve(day, options, on_progress=seen.append, **given), seen


def parts(seen):
    return [step.round.part for step in seen if step.round]


@pytest.fixture
def no_dives(monkeypatch):
    for name in ("dive", "improve", "relax", "roll", "slice"):
        monkeypatch.setattr(Engine, name, lambda *_, **__: math.inf)


@pytest.mark.usefixtures("no_dives")
def test_the_master_and_the_subproblem_alone_find_and_prove_a_plan():
    plan, seen = watched(shuttle())
    first = next(step.round for step in seen if step.round)
    assert (plan.cost, plan.status) == (10_000 + 36 * 20 + 2 * 10, "optimal")
    assert (first.part, first.master_bound) == ("master", plan.cost)
    assert [step.found_by for step in seen if step.plan][-1] == "subproblem"
    assert [step.proved_by for step in seen if step.proved_by] == ["plain", "master"]


def test_a_flow_that_no_unit_can_run_is_no_plan_and_its_bound_holds(proofs):
    """Each unit has 500 km left and no time for an inspection, so it takes two where the master sees one."""
    plan, seen = watched(shuttle(units=[unit(name, km=4500) for name in "UVW"], rules=slow_inspections()))
    first = next(step.round for step in seen if step.round)
    assert first.master_bound < plan.cost and first.verdict == "infeasible"
    assert (plan.kpis["units"], plan.uncovered) == (2, ())
    assert max(proofs) <= plan.cost


def slow_inspections():
    return replace(scenario().rules, inspection_min=1400)


def test_a_tiny_plan_has_a_round_of_the_master_and_a_re_plan_has_none(monkeypatch):
    day = shuttle(4)
    old, seen = watched(day)
    assert parts(seen)[0] == "master"
    monkeypatch.setattr(Master, "__init__", lambda *_: pytest.fail("the master ran"))
    day = shuttle()
    assert not solve(day, REPEATS, previous=old, now=at("05:05")).uncovered


def test_where_the_whole_is_too_large_the_master_leads_a_window_and_proves_nothing(monkeypatch):
    days = shuttle(days=3)
    monkeypatch.setattr(opening, "fits_the_master", lambda network: network.scenario.days < 3)
    monkeypatch.setattr(horizon, "WIDE_GAP", -1)
    monkeypatch.setattr(opening.Opening, "_first_cycles", lambda *_, **__: None)
    monkeypatch.setattr(opening, "SLICED_ROSTER", math.inf)
    plan, seen = watched(days)
    first = next(step.round for step in seen if step.round)
    assert (first.part, first.master_bound) == ("window", 0)
    assert "master" not in {step.proved_by for step in seen} and not plan.uncovered


def test_a_network_that_takes_too_long_to_build_leaves_the_time_to_windows(monkeypatch):
    monkeypatch.setattr(horizon, "BUILDING_SHARE", 0)
    plan, seen = watched(shuttle(days=3), Options(gap=0.01))
    assert parts(seen)[0] == "window" and plan.gap <= 0.01


def test_the_trains_that_must_go_are_counted():
    """Five trains leave at once and there are three units; no formation has the cars for a sixth."""
    trains = [train(f"G{number}", "A", "B", "08:00", "09:00") for number in range(5)]
    plan, seen = watched(scenario([*trains, train("Long", "A", "B", "15:00", "16:00", cars=24)], 3))
    assert len(plan.uncovered) == seen[-1].must_go == 3


def test_a_train_that_is_left_only_because_it_is_dear_is_not_one_that_must_go():
    day = scenario([train("G1", "A", "B", "08:00", "09:00")])
    plan, seen = watched(replace(day, costs=replace(day.costs, uncovered=500)))
    assert (len(plan.uncovered), seen[-1].must_go) == (1, 0)


@pytest.mark.parametrize("seed", range(8, 16))
def test_unlike_railways_get_valid_plans(seed):
    days = railway(seed, most_trains=90)
    plan = solve(days, Options(time_limit=600, gap=0.02, work_limit=0.2))
    assert validate(days, plan).valid, traits_of(seed)
    assert plan.lower_bound <= plan.cost <= solve(days, Options(method="greedy")).cost


def test_a_led_search_repeats_on_one_core_and_on_two():
    days = railway(4, most_trains=120)
    first, second = (solve(days, replace(REPEATS, work_limit=0.4, cores=cores)) for cores in (1, 2))
    assert (first.rosters, first.lower_bound) == (second.rosters, second.lower_bound)


def test_no_plan_leaves_fewer_trains_than_are_said_to_have_to_go(monkeypatch):
    """The second search cares for nothing but trains, so it covers the most."""
    claims = []
    monkeypatch.setattr(Incumbent, "prove_uncovered", lambda _, trains: claims.append(trains))
    met = 0
    for seed in range(15):
        day = random_day(seed, trains=7, units=2, days=1 + seed % 2)
        claims[:] = [0]
        watched(day, replace(REPEATS, work_limit=0.1))
        keen = replace(day.costs, imbalance=0, standby=day.costs.uncovered)
        least = len(solve(replace(day, costs=keen), replace(REPEATS, work_limit=0.1)).uncovered)
        assert max(claims) <= least, seed
        met += 0 < max(claims) == least
    assert met > 5


def coupled_days():
    days = railway(8, most_trains=150)
    assert days.types[0].max_coupled == 3 and days.days == 2
    return days


def test_a_dive_settles_every_option_of_the_masters_programme():
    network, _ = build_network(Starts(coupled_days()))
    programme, deadline = FlowLP(network), Deadline(600)
    programme.optimise(deadline)
    bound, flows = programme.solution()
    assert not np.allclose(flows, flows.round())
    dive = FlowDive(programme, 0)
    rounded = dive.run(5, math.inf, deadline)
    trains = {(rounded.flows[arc] / size).round(4) for arc, size in network.train_arcs.items()}
    assert trains == {0, 1} and bound - 1e-6 <= rounded.cost <= 1.2 * bound
    assert dive.run(5, bound - 1, deadline) is None


@pytest.mark.parametrize("huge", [False, True])
def test_two_huge_days_in_which_wear_matters_are_not_planned_one_by_one(monkeypatch, huge):
    monkeypatch.setattr(rounds, "HUGE_CYCLE", -1 if huge else math.inf)
    monkeypatch.setattr(opening, "fits_the_master", lambda network: network.scenario.days < 2)
    monkeypatch.setattr(horizon, "wear_matters", lambda _: True)
    monkeypatch.setattr(opening.Opening, "_first_cycles", lambda *_, **__: None)
    monkeypatch.setattr(opening, "SLICED_ROSTER", math.inf)
    plan, seen = watched(shuttle(days=2), replace(REPEATS, work_limit=0.3))
    assert ("window" in parts(seen)) != huge and not plan.uncovered
