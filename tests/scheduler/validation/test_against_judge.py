"""The validator and the independent judge give the same verdict and the same cost."""

import random
import runpy
from dataclasses import replace

import pytest

from scheduler import Activity, Plan, Roster, validate
from scheduler.formats import plan_to_json, read_plan, read_scenario, write_scenario
from scheduler.planning.greedy import rosters
from scheduler.rules.starts import Starts
from tests.random_days import random_day


@pytest.fixture(scope="module")
def audit(shared):
    """The judge within this process: there are thousands of plans."""
    return runpy.run_path(str(shared / "tools" / "audit_plan.py"))["audit"]


def mutated(rng, day, plan):
    """The plan with one or two slips of the kinds that people and solvers make."""
    acts = {unit.name: list(plan.activities.get(unit.name, ())) for unit in day.units}
    for _ in range(rng.randint(1, 2)):
        one, other = acts[rng.choice(list(acts))], acts[rng.choice(list(acts))]
        slip = rng.choice(["swap", "swap tails", "copy", "drop", "cut", "shift", "shift", "shorten", "divert"])
        index = rng.randrange(len(one)) if one else None
        if slip == "swap":
            one[:], other[:] = other[:], one[:]
        elif slip == "copy":
            one[:] = other
        elif index is None:
            continue
        elif slip == "swap tails":
            cut = sum(act.start < one[index].start for act in other)
            one[index:], other[cut:] = other[cut:], one[index:]
        elif slip in ("drop", "cut"):
            del one[index : index + 1 if slip == "drop" else None]
        elif one[index].kind != "train":
            one[index] = _altered(rng, day, one[index], slip)
    return Plan(plan.date, tuple(Roster(name, tuple(steps)) for name, steps in acts.items()))


def _altered(rng, day, act, slip):
    minutes = rng.choice([-300, -20, -1, 1, 20, 300])
    route = day.routes.between(act.origin, rng.choice(day.depots).name)
    if slip == "divert" and route:
        return Activity("empty", act.origin, route.destination, act.start, act.start + route.minutes)
    return replace(act, start=act.start + minutes * (slip == "shift"), end=act.end + minutes)


def compare(audit, folder, day, plan):
    """Whether the plan is valid, once both are found to agree."""
    report = validate(day, plan)
    faults, figures = audit(folder, {**plan_to_json(plan), "cost": report.cost})
    # The judge knows no stranded units, and no depot that starts too full.
    ours = [fault.message for fault in report.faults + report.notices if fault.rule != "stranded"]
    faults = [
        fault for fault in faults if not any(n.rule == "stranded" and "no way home" in fault for n in report.notices)
    ]
    assert bool(ours) == bool(faults) or (report.faults and report.notices), (ours, faults)
    if report.valid:
        assert report.cost == figures["cost"]
        assert [report.kpis[name] for name in ("units", "empty_km", "uncovered", "inspections", "recompositions")] == [
            figures.get(name, 0) for name in ("units", "empty_km", "uncovered", "inspections", "recompositions")
        ]
    return report.valid


def test_on_random_days(audit, tmp_path):
    verdicts = []
    for seed in range(80):
        rng, day = random.Random(seed), random_day(seed, trains=8, units=6, days=1 + seed % 2)
        write_scenario(day, folder := tmp_path / str(seed))
        plan = Plan(day.date, rosters(Starts(day)))
        assert compare(audit, folder, day, plan)
        verdicts += [compare(audit, folder, day, mutated(rng, day, plan)) for _ in range(12)]
    assert 0.1 < sum(verdicts) / len(verdicts) < 0.9


def test_on_the_bureaus_own_plan(audit, shared):
    folder = shared / "scenarios" / "zhengzhou"
    day = read_scenario(folder)
    plan = read_plan(shared / "scenarios" / "zhengzhou-bureau-plan.json", day)
    report = validate(day, plan)
    assert (report.valid, report.cost, report.kpis["units"]) == (True, 1_688_208, 75)
    rng = random.Random(0)
    assert {compare(audit, folder, day, mutated(rng, day, plan)) for _ in range(40)} == {True, False}
