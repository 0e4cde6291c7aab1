"""What the fault tests do to a real installation, and what they expect of it afterwards."""

import itertools
from pathlib import Path

from tests.servers import ROOT, wait_for

SOLVER = "emuweb.runs.worker.solver_process"
SEEDS = itertools.count(1)  # or a second run would be taken for a double click


def tripwire(folder):
    return {"PYTHONPATH": f"{Path(__file__).with_name('tripwire')}:{ROOT}", "TRIPWIRE": str(folder)}


def post(site, path, **body):
    response = site.request("POST", f"/api/v1/{path}", "dispatcher", json=body)
    assert response.ok, response.text
    return response.json()


def column(site, run, name):
    return site.sql(f"SELECT {name} FROM planning_run WHERE id = {run}")[0][0]


def quick_run(site):
    return post(site, "runs/", date=site.today, days=1, method="greedy", seed=next(SEEDS))["id"]


def long_run(site, days=1):
    """A run that has found a plan and is still searching. The site needs the tripwire, which holds it there."""
    run = post(site, "runs/", date=site.today, days=days, gap=0, time_limit=600, seed=next(SEEDS))["id"]
    wait_for(lambda: column(site, run, "objective"), "a first plan")
    assert column(site, run, "status") == "running"
    return run


def stop(site, run):
    post(site, f"runs/{run}/stop/")


def assert_one_result(site, run, status, at_most=None):
    """The run ends so, with one valid plan that is no worse than `at_most`, and leaves nothing behind."""
    wait_for(lambda: column(site, run, "finished_at"), f"run {run} to end")
    assert column(site, run, "status") == status
    ((valid, cost),) = site.sql(f"SELECT valid, cost + change_cost FROM planning_storedplan WHERE run_id = {run}")
    assert valid and cost == column(site, run, "objective")
    assert at_most is None or cost <= at_most
    assert not site.sql(f"SELECT 1 FROM planning_bestsofar WHERE run_id = {run}")
