"""docker-compose.yml without a Docker engine: the file itself, and its commands against local servers."""

import contextlib
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

import pytest
import yaml

from tests.servers import ROOT, Installation, Redis, Service, missing, run, wait_for

pytestmark = pytest.mark.slow

SECRETS = {"EMUPLAN_SECRET_KEY": secrets.token_urlsafe(50), "POSTGRES_PASSWORD": secrets.token_hex(16)}


def compose_config(variables):
    program = shutil.which("docker-compose") or missing("docker-compose")
    with tempfile.NamedTemporaryFile() as empty:  # in place of a developer's own .env
        command = [program, "--env-file", empty.name, "--file", ROOT / "docker-compose.yml", "config"]
        return subprocess.run(command, env={"PATH": os.environ["PATH"], **variables}, capture_output=True, text=True)


@pytest.fixture(scope="module")
def services():
    done = compose_config(SECRETS | {"EMUPLAN_HOSTS": "emuplan.depot.test"})
    assert done.returncode == 0, done.stderr
    return yaml.safe_load(done.stdout)["services"]


@pytest.mark.parametrize("name", SECRETS)
def test_no_secret_has_a_default(name):
    done = compose_config({key: value for key, value in SECRETS.items() if key != name})
    assert done.returncode != 0 and name in done.stderr


def test_only_the_web_port_is_published_and_all_data_is_on_volumes(services):
    assert [name for name, service in services.items() if service.get("ports")] == ["web"]
    assert {name for name, service in services.items() if service.get("volumes")} == {"web", "postgres", "redis"}
    assert all(service.get("healthcheck") for service in services.values())


def test_the_image_does_not_run_as_root():
    last_stage = (ROOT / "Dockerfile").read_text().rsplit("FROM ", 1)[1]
    assert [line for line in last_stage.splitlines() if line.startswith("USER")] == ["USER emuplan"]


IMPORT_ALL = """
import django, emuweb, importlib.util, os, pkgutil, scheduler, sys
os.environ["DJANGO_SETTINGS_MODULE"] = "emuweb.settings"
assert emuweb.__file__.startswith(sys.prefix) and not importlib.util.find_spec("pytest")
django.setup()
for package in (emuweb, scheduler):
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        if "-" not in module.name and not module.name.endswith("__main__"):  # the compiled core is no module
            importlib.import_module(module.name)
"""


@pytest.fixture
def image(tmp_path):
    """The variables that select the code. In CI it is what the image holds: the wheel alone, freshly installed."""
    if os.environ.get("CI") != "true":  # a developer's run downloads nothing
        return {"PATH": str(Path(sys.executable).parent)}
    folder = tmp_path / "image"
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    venv.create(folder, symlinks=True)
    pip = [sys.executable, "-m", "pip", "--python", folder / "bin/python"]
    run(*pip, "install", "--no-compile", "--constraint", ROOT / "constraints.txt", wheel, cwd=folder)
    run(folder / "bin/python", "-c", IMPORT_ALL, cwd=folder)
    return {"PATH": str(folder / "bin"), "PYTHONPATH": ""}


def test_its_commands_make_a_working_installation(services, image, postgres, tmp_path):
    redis = Redis(tmp_path / "redis", *services["redis"]["command"][1:])
    site = Installation(tmp_path)
    # Only names and ports differ from the containers'.
    here = {
        "postgres://emuplan@postgres:5432/emuplan": postgres.new_database(),
        "redis://redis:6379/0": redis.url,
        "5432": str(postgres.port),
        "6379": str(redis.port),
        "8000": str(site.port),
        "0.0.0.0": "127.0.0.1",
    }

    def local(words):
        return [here.get(word, word).replace(":8000'", f":{site.port}'") for word in words]

    def healthy(name):
        command = local(services[name]["healthcheck"]["test"][1:])
        return subprocess.run(command, env=site.env, capture_output=True).returncode == 0

    assert services["web"]["environment"] == services["worker"]["environment"]
    site.env |= {name: here.get(value, value) for name, value in services["web"]["environment"].items()}
    site.env |= image | {"PATH": os.pathsep.join([image["PATH"], str(postgres.programs), os.environ["PATH"]])}
    site.command = local(services["web"]["command"])
    assert not healthy("redis") and not healthy("web")

    with contextlib.ExitStack() as running:
        running.enter_context(redis)
        assert healthy("postgres") and healthy("redis")
        running.enter_context(site)
        assert healthy("web") and not healthy("worker")
        for replica in "12":
            env = site.env | {"EMUPLAN_DATA": str(tmp_path / replica)}  # as on another host: no shared folder
            log = tmp_path / f"{replica}.log"
            running.enter_context(Service(services["worker"]["command"], log, env=env, cwd=tmp_path))
        wait_for(lambda: len(site.sql("SELECT name FROM operations_worker")) == 4, "two workers on each queue")
        assert healthy("worker")
        check_deployment(site)
        plan_through_the_proxy(site)


def check_deployment(site):
    command = [sys.executable, ROOT / "manage.py", "check", "--deploy", "--fail-level", "WARNING"]
    done = subprocess.run(command, env=site.env, capture_output=True, text=True)
    assert "no issues (0 silenced)" in done.stdout, done.stderr


def plan_through_the_proxy(site):
    site.add_cast().python(
        "import datetime; from emuweb.imports.services import load_scenario; from scheduler import demos\n"
        "load_scenario(scenario=demos.example(datetime.date(2026, 3, 2)), user=None)"
    )
    proxied = {"Host": "emuplan.depot.test", "X-Forwarded-Proto": "https"}
    assert site.request("GET", "/", headers={"Host": "emuplan.depot.test"}).headers["Location"].startswith("https://")
    assert site.request("GET", "/", headers=proxied | {"Host": "other.test"}).status_code == 400
    assert "Secure" in site.request("GET", "/accounts/sign-in/", headers=proxied).headers["Set-Cookie"]
    assert site.request("POST", "/api/v1/runs/", "dispatcher", json={"date": site.today}, headers=proxied).ok
    wait_for(lambda: site.sql("SELECT 1 FROM planning_run WHERE finished_at IS NOT NULL"), "the run")
    assert site.sql("SELECT valid, uncovered_count FROM planning_storedplan") == [(True, 0)]
