"""Redis and PostgreSQL going away under a running installation."""

import signal

import pytest

from tests.emuweb.faults.runs import assert_one_result, column, long_run, quick_run, stop, tripwire
from tests.servers import Installation, Postgres, Redis, wait_for

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("servers")
    with Postgres() as database, Redis(folder / "redis", "--save", "3600", "1") as redis:
        env = {"DATABASE_URL": database.new_database(), "REDIS_URL": redis.url} | tripwire(folder)
        with Installation(folder, "--demo", "example", "--unplanned", env=env) as site:
            site.database, site.redis = database, redis
            yield site.add_cast()
            print(site.log[-6000:])


def readiness(site):
    response = site.request("GET", "/readyz")
    return response.status_code, response.json()["database"], response.json()["broker"]


@pytest.mark.parametrize("keeps_its_data", [True, False])
def test_redis_restarts_with_runs_under_way_waiting_and_new(site, keeps_its_data):
    under_way = long_run(site)
    best, waiting = column(site, under_way, "objective"), quick_run(site)
    site.redis.stop()
    if not keeps_its_data:
        (site.redis.folder / "dump.rdb").unlink()
    assert readiness(site) == (503, True, False)
    asked_meanwhile = quick_run(site)

    site.redis.start()
    stop(site, under_way)
    assert_one_result(site, under_way, "stopped", at_most=best)
    for run in (waiting, asked_meanwhile):
        assert_one_result(site, run, "done")
    assert readiness(site) == (200, True, True)


def test_a_redis_that_hangs_holds_up_no_request_and_loses_no_run(site):
    browser = site.session("dispatcher")
    assert_one_result(site, quick_run(site), "done")  # so that the web server has a connection open
    site.redis.process.send_signal(signal.SIGSTOP)
    try:
        asked_meanwhile = [quick_run(site), quick_run(site)]  # on that connection, and on a new one
        assert readiness(site) == (503, True, False)
        assert browser.get(f"{site.url}/runs/{asked_meanwhile[0]}/").ok
    finally:
        site.redis.process.send_signal(signal.SIGCONT)
    for run in asked_meanwhile:
        assert_one_result(site, run, "done")


def test_the_database_goes_away_in_the_middle_of_a_run(site):
    browser = site.session("dispatcher")
    run = long_run(site)
    best, processes = column(site, run, "objective"), site.members("worker", "plans")
    site.database.stop(signal.SIGQUIT)  # as in a crash: it has to recover when it starts
    try:
        wait_for(lambda: "The database is away" in site.log, "the worker to notice")
        page = browser.get(site.url)
        assert page.status_code == 503 and "The database is not answering" in page.text
        assert site.request("GET", "/api/v1/runs/", "viewer").json()["code"] == "unavailable"
        assert readiness(site) == (503, False, True)
        assert site.request("GET", "/healthz").ok
    finally:
        site.database.start()

    assert {browser.get(site.url, allow_redirects=False).status_code for _ in range(10)} == {200}
    stop(site, run)
    assert_one_result(site, run, "stopped", at_most=best)
    assert_one_result(site, quick_run(site), "done")
    assert site.members("worker", "plans") == processes
