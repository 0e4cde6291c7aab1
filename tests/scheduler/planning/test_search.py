"""The parts of the default method that the public tests cannot tell apart."""

import ctypes
from dataclasses import replace
from itertools import count

import pytest

from scheduler import Options, Plan, alternatives, freeze, solve, validate
from scheduler.demos import bureau
from scheduler.dispatch import roll_over
from scheduler.formats import read_scenario
from scheduler.planning import greedy, planner
from scheduler.planning.alternatives import APART, NEAR, difference
from scheduler.planning.deadline import Deadline
from scheduler.planning.incumbent import Incumbent
from scheduler.planning.native.engine import Engine
from scheduler.planning.network.build import build_network
from scheduler.planning.network.paths import rosters
from scheduler.planning.pool.flow_lp import solve_flow_lp
from scheduler.planning.pool.master import Master
from scheduler.planning.search import gap, rounds, steps
from scheduler.rules.starts import Starts
from tests.builders import DATE, at, depot, scenario, train, unit
from tests.random_days import disrupted, random_day


def rounded(starts, previous=None):
    network, pools = build_network(starts, previous)
    engine = Engine(network, pools, 0, ctypes.c_int(0))
    for _ in range(10):
        engine.relax()
    engine.dive(0.05, 0, 30)
    engine.improve(1e6, 0)
    return engine, tuple(rosters(network, ((path.block, path.arcs) for path in engine.plan())))


def test_the_network_costs_a_plan_as_the_validator_does():
    """The bound is in the network's costs, so any difference would make it false."""
    compared = 0
    for seed in range(60):
        day, previous, now = random_day(seed, trains=8, units=5, days=1 + seed % 2), None, None
        if seed % 3 == 0:
            previous = solve(day, Options(method="greedy"))
            day, now = disrupted(seed, day)
        engine, found = rounded(Starts(day, previous and freeze(day, previous, now), now), previous)
        long_formations = previous and any(len(units) > 2 for units in previous.units_on.values())
        if engine.status.cost < float("inf") and not long_formations:
            report = validate(day, Plan(day.date, found, now=now), previous=previous)
            assert not report.faults, seed
            assert report.cost + report.change_cost == round(engine.status.cost), seed
            compared += 1
    assert compared > 40


def test_the_master_ignores_limits_and_the_path_bound_does_not():
    """Only the worn unit is there, and 60 km left do not take it 100 km: the master still covers the train."""
    day = scenario([train("G1", "A", "B", "05:00", "06:00")], [unit("Worn", km=4940)])
    network, pools = build_network(Starts(day))
    with Deadline(60) as deadline:
        circulation, bound = Master(network, pools).solve(deadline, effort=5)
    assert circulation.cost == bound == 10_000 + 100 + 2 * (5 + 105)
    assert solve(day).lower_bound == 1_000_000


def test_a_rejected_circulation_does_not_come_back():
    day = scenario([train("G1", "A", "B", "08:00", "09:00")])
    master = Master(*build_network(Starts(day)))
    with Deadline(60) as deadline:
        first, _ = master.solve(deadline, effort=5)
        master.reject(first.options)
        second, _ = master.solve(deadline, effort=5)
    assert (first.cost, second.cost) == (10_320, 1_000_000)


def test_the_masters_optimum_for_zhengzhou(shared):
    master = Master(*build_network(Starts(read_scenario(shared / "scenarios" / "zhengzhou"))))
    with Deadline(300) as deadline:
        circulation, bound = master.solve(deadline, effort=10)
    assert circulation.cost == bound == 1_603_886


def test_the_flow_lp_takes_in_a_remote_depot():
    """Three empty depots are nearer than the one with the unit, which cannot reach them in time."""
    depots = [depot(f"Near {km}", km=km) for km in (1, 2, 3)] + [depot(km=50)]
    day = scenario([train("G1", "A", "B", "03:30", "04:30")], depots=depots)
    network, pools = build_network(Starts(day))
    with Deadline(60) as deadline:
        flows = solve_flow_lp(network, deadline)
    engine = Engine(network, pools, 0, ctypes.c_int(0))
    engine.restart(flows.prices)
    assert engine.status.bound == pytest.approx(10_000 + 100 + 2 * (50 + 150))
    assert sorted(filter(None, network.arcs.km[flows.flows > 1e-6])) == [50, 100, 150]


def test_branching_proves_that_half_a_train_cannot_be_covered():
    """Three units for two 16-car trains at once: the relaxation covers one and a half."""
    day = scenario([train(name, "A", "B", "08:00", "09:00", cars=16) for name in ("G1", "G2")], 3)
    engine, _ = rounded(Starts(day))
    best = 1_000_000 + 2 * 10_320
    assert engine.status.bound < best - 400_000
    while (branched := engine.branch(best - 0.5))[0]:
        pass
    assert branched[1] == pytest.approx(best, abs=1)


def test_a_failing_search_still_hands_back_its_best_plan(monkeypatch, caplog):
    def out_of_memory(*_):
        raise MemoryError

    monkeypatch.setattr(rounds, "Engine", out_of_memory)
    monkeypatch.setattr(planner.log, "handlers", [])  # elsewhere such an error fails the test
    day = scenario([train("G1", "A", "B", "08:00", "09:00")])
    plan = solve(day)
    assert validate(day, plan).valid and not plan.uncovered
    assert plan.status == "feasible"
    assert "The search failed" in caplog.text


def test_alternatives_are_valid_near_the_best_and_clearly_different():
    day = bureau(DATE)
    options = Options(time_limit=600, gap=0.005, work_limit=2)
    best = solve(day, options)
    others = alternatives(day, best, 3, options)
    assert len(others) == 3
    for index, other in enumerate(others):
        assert validate(day, other).valid
        assert other.lower_bound <= other.cost <= best.cost * (1 + NEAR)
        assert all(difference(day, other, earlier) >= APART for earlier in (best, *others[:index]))


def test_alternatives_keep_what_is_frozen():
    day = bureau(DATE)
    day = replace(day, costs=replace(day.costs, change=0))
    options = Options(time_limit=600, gap=0.005, work_limit=1)
    first = solve(day, options)
    second = solve(day, options, previous=first, now=at("09:00"))
    (other,) = alternatives(day, second, 1, options, previous=first)
    for name, facts in freeze(day, first, at("09:00")).items():
        assert other.activities[name][: len(facts)] == facts


def test_an_overdue_first_plan_leaves_trains_uncovered_and_is_valid():
    day, asked = bureau(DATE), count()
    report = validate(day, Plan(DATE, greedy.rosters(Starts(day), lambda: next(asked) >= 20)))
    assert report.valid and len(day.trips) - 40 < len(report.uncovered) < len(day.trips)


def test_a_day_that_follows_another_ends_once_its_search_has_stalled(monkeypatch):
    day = scenario([train(f"G{hour}", *"AB"[:: (-1) ** hour], f"{hour}:00", f"{hour}:30") for hour in range(10, 14)])
    eve = solve(day)
    monkeypatch.setattr(steps, "TINY_TRIPS", 0)  # so small a search would end anyway
    monkeypatch.setattr(gap, "STALL", 0.01)
    monkeypatch.setattr(gap.Gap, "allowed", lambda *_: -2)  # a gap that never closes
    seen = []
    stop_unstalled = lambda: sum(bool(step.round) for step in seen) > 10  # noqa: E731
    plan = solve(roll_over(day, eve).into(day), previous=eve, on_progress=seen.append, stop=stop_unstalled)
    assert not plan.uncovered and not stop_unstalled()


def test_with_a_work_limit_a_slow_machine_offers_its_plans_at_the_same_points(monkeypatch):
    offer, judge = gap.Gap.offer, Incumbent.judge

    def points(seconds_to_validate):
        def slowly(incumbent, plan):
            incumbent.deadline._began -= seconds_to_validate
            return judge(incumbent, plan)

        work = []
        monkeypatch.setattr(Incumbent, "judge", slowly)
        monkeypatch.setattr(gap.Gap, "offer", lambda self, **how: (work.append(self.work), offer(self, **how)))
        solve(replace(bureau(DATE), days=2), Options(gap=0, work_limit=1.5, time_limit=1e9))
        return work

    assert points(0) == points(60)
