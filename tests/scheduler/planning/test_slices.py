"""Slices of time: the plans that they make and mend, and the units that a cap on the fleet saves."""

import ctypes
import math
from dataclasses import replace

import pytest

from benchmarks.railways import railway
from scheduler import Options, Plan, freeze, solve, validate
from scheduler.planning.native.engine import Engine
from scheduler.planning.network.build import build_network
from scheduler.planning.network.paths import rosters
from scheduler.planning.search.opening import Opening
from scheduler.rules.starts import Starts
from tests.builders import at, scenario, train, unit
from tests.random_days import disrupted, random_day, restricted


def engine_for(starts, previous=None):
    return Engine(*build_network(starts, previous), 0, ctypes.c_int(0))


def judged(engine, previous=None, now=None):
    day = engine.network.scenario
    found = tuple(rosters(engine.network, ((path.block, path.arcs) for path in engine.plan())))
    return validate(day, Plan(day.date, found, now=now), previous=previous)


@pytest.mark.parametrize("first", range(0, 120, 20))
def test_a_plan_that_is_joined_from_slices_keeps_every_rule_and_costs_what_the_validator_says(first):
    """Units swap sequels, so their wear, homes, outages, pins and costs of change must all follow them."""
    compared = 0
    for seed in range(first, first + 20):
        day = random_day(seed, trains=24, units=6, days=2 + seed % 2, extras=seed % 4 == 1, depot_rules=seed % 2 == 0)
        day, previous, now = restricted(seed, day) if seed % 5 == 0 else day, None, None
        if seed % 3 == 0:
            previous = solve(day, Options(method="greedy"))
            day, now = disrupted(seed, day)
        engine = engine_for(Starts(day, previous and freeze(day, previous, now), now), previous)
        engine.roll(wear_matters=True)
        engine.slice(3e6, 0)
        long_formations = previous and any(len(units) > 2 for units in previous.units_on.values())
        if engine.status.cost < math.inf and not long_formations:
            report = judged(engine, previous, now)
            assert not report.faults, seed
            # A rough path may pay for a day on which its unit then stays at home.
            assert report.cost + report.change_cost <= round(engine.status.cost), seed
            compared += report.cost + report.change_cost == round(engine.status.cost)
    assert compared > 8


def test_slices_better_a_plan_that_they_did_not_make():
    engine = engine_for(Starts(railway(4, most_trains=200)))
    engine.dive(0.5, 0.5, 1)
    engine.improve(1, 0)
    before = engine.status.cost
    assert engine.slice(5e7, 0) == engine.status.cost < before
    assert not judged(engine).faults


def test_under_a_cap_the_slices_leave_trains_uncovered_and_call_out_no_more_units():
    trains = [train(f"G{number}", "A", "B", "08:00", "09:00") for number in range(3)]
    engine = engine_for(Starts(scenario(trains, 3)))
    engine.cap_fleet(2)
    engine.roll(wear_matters=False)
    engine.slice(1e6, 0)
    assert engine.status.uncovered == 1
    engine.cap_fleet(3)
    engine.slice(1e6, 0)
    assert engine.status.uncovered == 0


def test_a_first_plan_inspects_for_the_days_that_its_window_does_not_see():
    """The one unit has km for a day and a half, and time for an inspection only at night."""
    times = [[f"{at // 60}:{at % 60:02}" for at in (start, start + 5)] for start in range(300, 1380, 20)]
    trains = [train(f"G{number}", *"AB"[:: (-1) ** number], *own, km=60) for number, own in enumerate(times)]
    left = {}
    for wear_matters in (False, True):
        engine = engine_for(Starts(scenario(trains, [unit("U")], days=3)))
        engine.roll(wear_matters=wear_matters)
        left[wear_matters] = engine.status.uncovered
    assert left[True] == 0 < left[False]


def test_a_slice_keeps_off_the_options_that_it_is_told_to():
    """Either train may go; the advice decides which."""
    day = scenario([train(name, "A", "B", "08:00", "09:00") for name in ("G1", "G2")], 1)
    for barred in (0, 1):
        engine = engine_for(Starts(day))
        engine.roll(wear_matters=False)
        arcs = list(engine.network.train_arcs)
        engine.follow(at("06:00"), at("12:00"), [engine.network.arcs.option[arcs[barred]]])
        assert set(arcs) & set(engine.plan()[0].arcs) == {arcs[1 - barred]}


@pytest.mark.parametrize("seed", [1, 9, 105, 117])
def test_tight_limits_on_long_rosters_cost_no_unit_more_than_the_bound_allows(seed):
    days, seen = railway(seed), []
    plan = solve(days, Options(time_limit=600, gap=0.02, work_limit=30), on_progress=seen.append)
    assert plan.gap <= 0.02 and validate(days, plan).valid
    assert "slices" in {step.found_by for step in seen}


def test_slices_make_the_plan_where_the_network_is_too_large_for_the_master(monkeypatch):
    monkeypatch.setattr(Opening, "fits_the_master", False)
    days, seen = railway(5, most_trains=300), []
    plan = solve(days, Options(time_limit=600, work_limit=1), on_progress=seen.append)
    assert [step.found_by for step in seen if step.plan][-1] == "slices"
    assert plan.cost < solve(days, Options(method="greedy")).cost


def test_a_search_by_slices_repeats_on_one_core_and_on_two():
    days = railway(15, most_trains=200)
    options = Options(time_limit=600, work_limit=2)
    first, second = (solve(days, replace(options, cores=cores)) for cores in (1, 2))
    assert (first.rosters, first.lower_bound) == (second.rosters, second.lower_bound)
