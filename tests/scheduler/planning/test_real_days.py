"""The real timetables, before the independent judge; and how a search reports, stops and repeats."""

import json
import os
import subprocess
import sys
from itertools import pairwise

import pytest

from scheduler import Options, demos, solve, validate
from scheduler.formats import plan_to_json, read_scenario
from tests.builders import DATE

pytestmark = pytest.mark.slow


@pytest.fixture
def judged(shared, judge, tmp_path):
    """Solves a real day to a gap, with time to spare on a slow machine; the judge must find no fault."""

    def run(name, **options):
        folder, path = shared / "scenarios" / name, tmp_path / "plan.json"
        plan = solve(read_scenario(folder), Options(time_limit=300, **options))
        path.write_text(json.dumps(plan_to_json(plan)), "utf-8")
        assert (judge(folder, path).faults, plan.uncovered) == ([], ())
        return plan

    return run


def test_schrijver_takes_the_published_22_units(judged):
    plan = judged("schrijver")
    assert (plan.kpis["units"], plan.status) == (22, "optimal")


@pytest.mark.parametrize(
    ("name", "known", "gap"),
    [("zhengzhou", 1_603_956, 0.0001), ("zhengzhou-worn", 1_616_321, 0.01), ("wuhan", 3_216_592, 0.01)],
)
def test_the_plan_is_proved_near_the_best_known(judged, name, known, gap):
    plan = judged(name, gap=gap)
    assert plan.gap <= gap
    assert plan.lower_bound <= known
    assert plan.cost <= known * (1 + gap)


@pytest.fixture(scope="module")
def bureau():
    return demos.bureau(DATE)


def test_each_plan_reported_is_valid_and_better_and_bounds_only_rise(bureau):
    seen = []
    plan = solve(bureau, Options(gap=0.01), on_progress=seen.append)
    plans = [progress.plan for progress in seen if progress.plan]
    assert len(plans) > 1
    assert all(validate(bureau, each).valid for each in plans)
    assert all(later.cost <= earlier.cost for earlier, later in pairwise([*plans, plan]))
    assert all(earlier.lower_bound <= later.lower_bound for earlier, later in pairwise([*seen, plan]))


@pytest.mark.parametrize("method", ["default", "pool"])
def test_a_search_stopped_at_once_still_gives_a_valid_plan(bureau, method):
    plan = solve(bureau, Options(gap=0, method=method), stop=lambda: True)
    assert validate(bureau, plan).valid
    assert plan.status == "feasible"
    assert plan.units_on


def test_the_same_seed_and_work_limit_give_the_same_plan_on_one_core_and_on_two(bureau):
    options = (Options(time_limit=600, gap=0, seed=3, work_limit=1.5, cores=cores) for cores in (1, 2))
    first, second = (solve(bureau, own) for own in options)
    assert (first.rosters, first.lower_bound) == (second.rosters, second.lower_bound)


def test_progress_numbers_the_rounds_and_names_who_found_each_plan(bureau):
    seen = []
    plan = solve(bureau, Options(gap=0.01), on_progress=seen.append)
    rounds = [progress.round for progress in seen if progress.round]
    assert [each.number for each in rounds] == list(range(1, len(rounds) + 1))
    assert rounds[0].part == "master" and rounds[-1].master_bound == plan.lower_bound
    finders = [progress.found_by for progress in seen if progress.plan]
    assert finders[0] == "greedy" and finders[-1] in ("dive", "neighbourhood", "slices", "branching", "subproblem")


def test_the_same_seed_and_work_limit_give_the_same_plan_in_every_process():
    """Python orders each process's sets of names differently."""
    script = """
from dataclasses import replace
from scheduler import Options, demos, solve
from tests.builders import DATE
from tests.random_days import random_day
days = replace(demos.bureau(DATE), days=2), random_day(215, trains=10, units=6, days=3, extras=True, depot_rules=True)
print([solve(day, Options(time_limit=600, gap=0.01, work_limit=0.2)).rosters for day in days])
"""
    environments = (os.environ | {"PYTHONHASHSEED": seed} for seed in "12")
    first, second = (subprocess.check_output([sys.executable, "-c", script], env=own) for own in environments)
    assert b"Roster" in first and first == second
