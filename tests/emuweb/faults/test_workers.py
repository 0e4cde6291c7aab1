"""Workers and solvers that die, and messages that come twice. In both set-ups."""

import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.emuweb.faults.runs import SOLVER, assert_one_result, column, long_run, post, quick_run, stop, tripwire
from tests.servers import is_running, wait_for
from tests.web_fixtures import serving

pytestmark = [pytest.mark.slow, pytest.mark.web]


@pytest.fixture(scope="module")
def installation(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("workers")
    with serving(request, folder, "--demo", "example", "--unplanned", env=tripwire(folder)) as site:
        yield site


@pytest.fixture
def site(installation):
    yield installation
    for (run,) in installation.sql("SELECT id FROM planning_run WHERE finished_at IS NULL"):
        stop(installation, run)


def test_a_killed_workers_run_is_taken_up_again_and_keeps_its_best_plan(site):
    run = long_run(site)
    best, (solver,), (worker,) = column(site, run, "objective"), site.members(SOLVER), site.members("worker", "plans")
    worker.kill()
    wait_for(lambda: not is_running(solver), "the solver to go with its worker")
    wait_for(lambda: column(site, run, "attempt") == 2, "a second attempt")
    stop(site, run)
    assert_one_result(site, run, "stopped", at_most=best)


@pytest.mark.parametrize(("how", "cause"), [(signal.SIGSEGV, "crashed"), (signal.SIGKILL, "out of memory")])
def test_a_solver_that_dies_leaves_its_best_plan_and_a_working_worker(site, how, cause):
    run = long_run(site)
    best, workers = column(site, run, "objective"), site.members("worker", "plans")
    site.members(SOLVER)[0].send_signal(how)  # SIGKILL is what the system sends when memory runs out
    assert_one_result(site, run, "stopped", at_most=best)
    assert cause in str(column(site, run, "remarks"))
    assert_one_result(site, quick_run(site), "done")
    assert site.members("worker", "plans") == workers


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_a_solver_without_memory_for_any_plan_fails_the_run_and_no_more(site):
    (site.folder / "little-memory").touch()
    try:
        run = post(site, "runs/", date=site.today, days=7)["id"]
        wait_for(lambda: column(site, run, "finished_at"), "the run to end")
    finally:
        (site.folder / "little-memory").unlink()
    assert column(site, run, "status") == "failed"
    assert "solver" in str(column(site, run, "remarks"))
    assert not site.sql(f"SELECT 1 FROM planning_storedplan WHERE run_id = {run}")
    assert_one_result(site, quick_run(site), "done")


def test_a_task_delivered_again_during_and_after_its_run_does_nothing(site):
    run = long_run(site)
    # The idle worker gets one copy at once, and the busy one gets the other when the run has ended.
    sent = site.python(
        "from emuweb.runs.tasks import execute_run\n"
        f"print(*(execute_run.apply_async([{run}], queue=queue).id for queue in ('urgent', 'plans')))"
    ).split()
    wait_for(lambda: f"[{sent[0]}] succeeded" in site.log, "the copy during the run")
    stop(site, run)
    wait_for(lambda: f"[{sent[1]}] succeeded" in site.log, "the copy after the run")
    assert_one_result(site, run, "stopped")
    assert column(site, run, "attempt") == 1


def test_clicks_at_the_same_moment_make_one_run(site):
    request = {"date": site.today, "days": 1, "time_limit": 600}
    with ThreadPoolExecutor(6) as desks:
        (run,) = set(desks.map(lambda _: post(site, "runs/", **request)["id"], range(6)))
    assert site.sql("SELECT id FROM planning_run WHERE finished_at IS NULL") == [(run,)]


def test_a_replan_does_not_wait_behind_a_weeks_plan(site):
    assert_one_result(site, first := quick_run(site), "done")
    ((plan,),) = site.sql(f"SELECT id FROM planning_storedplan WHERE run_id = {first}")
    post(site, f"plans/{plan}/publish/", replaces=0)
    week = long_run(site, days=7)
    waiting = quick_run(site)
    replan = post(site, f"days/{site.today}/replan/", now=f"{site.today}T12:00", method="greedy")["id"]
    assert_one_result(site, replan, "done")
    assert (column(site, week, "status"), column(site, waiting, "status")) == ("running", "queued")
