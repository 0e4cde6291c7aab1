"""`emuplan serve`, as real processes on the embedded set-up."""

import json
import signal
import socket
import stat

import pytest

from emuweb import cli
from emuweb.network.models import Station
from emuweb.operations.startup import load_demo
from tests.servers import Installation, Service, is_running, wait_for

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("数据 folder"), "--demo", "example", "--processes", 2) as installation:
        yield installation


def refusal(done):
    assert done.returncode == 1 and "Traceback" not in done.stderr, done.stderr
    return done.stderr


def test_the_first_start_gives_an_administrator_a_demo_and_living_workers(site):
    page = site.session("admin", site.first_password).get(f"{site.url}/status/")
    assert "Re-plans and repairs" in page.text and "data-no-worker" not in page.text
    assert site.sql("SELECT count(*) FROM timetables_train") == [(14,)]
    assert site.request("GET", "/readyz").json() == {"status": "ok", "database": True, "broker": True, "workers": True}


def test_the_demo_opens_on_a_plan_in_force(site):
    day = site.session("admin", site.first_password).get(f"{site.url}/api/v1/today/").json()
    assert site.sql("SELECT id, uncovered_count FROM planning_storedplan") == [(day["in_force"]["plan"], 0)]


@pytest.mark.parametrize(("locale", "in_english"), [("zh_CN.UTF-8", False), ("C.UTF-8", True)])
def test_the_demo_is_named_in_the_systems_language(locale, in_english, db, monkeypatch):
    monkeypatch.setenv("LANGUAGE", locale)
    load_demo("example", cli._system_language())
    assert {station.name.isascii() for station in Station.objects.all()} == {in_english}


def test_it_listens_on_loopback_only(site):
    sockets = [found for member in site.family() for found in member.net_connections() if found.status == "LISTEN"]
    assert {found.laddr for found in sockets} == {("127.0.0.1", site.port)}


def test_the_data_is_its_owners_alone(site):
    assert stat.S_IMODE(site.data.stat().st_mode) == 0o700
    assert stat.S_IMODE((site.data / "secret-key").stat().st_mode) == 0o600


def test_each_request_is_a_line_of_json_without_its_query(site):
    response = site.session("admin", site.first_password).get(f"{site.url}/accounts/audit/?q=private")
    (line,) = [json.loads(line) for line in site.log.splitlines() if response.headers["X-Request-ID"] in line]
    assert (line["path"], line["status"], line["user"]) == ("/accounts/audit/", 200, "admin")
    assert "private" not in site.log


def test_a_taken_port_is_named_before_anything_is_made(tmp_path):
    other = Installation(tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is taken" in refusal(other.emuplan("serve", "--port", port))
    assert not (other.data / "emuplan.sqlite3").exists()


def test_a_second_server_on_the_same_folder_is_refused(site):
    assert "Another emuplan is serving" in refusal(site.emuplan("serve", "--port", 0))


@pytest.mark.parametrize(
    ("name", "value"),
    [("EMUPLAN_TIME_ZONE", "Peking"), ("EMUPLAN_HTTPS", "perhaps"), ("DATABASE_URL", "db"), ("REDIS_URL", "redis")],
)
def test_a_bad_setting_is_named(tmp_path, name, value):
    assert name in refusal(Installation(tmp_path, env={name: value}).emuplan("serve", "--port", 0))


def test_children_that_die_are_started_again(site):
    children = site.family()[1:]
    assert len(children) == 4
    for child in children:
        child.kill()
    assert site.request("GET", "/healthz").ok  # the port stays open meanwhile
    old = {child.pid for child in children}
    workers = lambda: {int(name.split("@")[0]) for (name,) in site.sql("SELECT name FROM operations_worker")}  # noqa: E731
    wait_for(lambda: len(workers() - old) == 2, "two new workers")


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_children_go_with_the_server_and_a_restart_changes_nothing(site, how):
    family, key = site.family(), (site.data / "secret-key").read_text()
    browser = site.session("admin", site.first_password)
    site.process.send_signal(how)
    wait_for(lambda: not any(map(is_running, family)), "the children to end")
    assert site.process.wait() == (0 if how == signal.SIGINT else -how)

    site.start()
    assert site.log.count("Password:") == 1
    assert (site.data / "secret-key").read_text() == key
    assert browser.get(f"{site.url}/status/", allow_redirects=False).status_code == 200
    assert site.sql("SELECT count(*) FROM timetables_timetable") == [(1,)]


def test_a_lost_password_is_replaced(site):
    site.sql("UPDATE accounts_user SET is_active = false")
    password = site.emuplan("password").stdout.split("Password:")[1].split()[0]
    assert site.session("admin", password).get(f"{site.url}/status/").ok
    assert "The administrators are: admin" in refusal(site.emuplan("password", "root"))


def test_pages_say_so_while_no_worker_is_alive(serve):
    site = serve("--no-workers")
    browser = site.session("viewer")
    assert "No worker is running" in browser.get(site.url).text
    assert "No worker on this host" in refusal(site.emuplan("worker", "--check"))
    with Service([*site.program, "worker"], site.folder / "worker.log", env=site.env):
        wait_for(lambda: site.request("GET", "/readyz").json()["workers"], "the workers")
        assert "No worker is running" not in browser.get(site.url).text
    assert "No worker is running" in browser.get(site.url).text
