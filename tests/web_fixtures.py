"""Fixtures for every test of the application. pyproject.toml loads this as a plugin."""

import contextlib
import os
import shutil

import pytest

pytest.register_assert_rewrite("tests.browser", "tests.servers", "tests.emuweb.faults.runs")

from tests.browser import TIMEOUT, sign_in, slow_down, watch  # noqa: E402
from tests.servers import CAST, PASSWORD, Installation, Postgres, Redis, missing  # noqa: E402

ON_POSTGRES = bool(os.environ.get("EMUPLAN_TEST_POSTGRES"))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """`web` marks the tests whose database and broker depend on the set-up, and `real_data` those that need it."""
    for item in items:
        fixtures = {"db", "transactional_db", "django_db_setup", "live_server", "serve", "server"}
        if fixtures & set(item.fixturenames) or item.get_closest_marker("django_db"):
            item.add_marker("web")
        if "shared" in item.fixturenames:
            item.add_marker("real_data")


def cast_member(name):
    from emuweb.accounts.models import User

    return User.objects.filter(username=name).first() or User.objects.create_user(name, PASSWORD, CAST[name])


def signed_in(user):
    from django.test import Client

    client = Client()
    client.force_login(user)
    return client


@pytest.fixture
def viewer(db):
    return cast_member("viewer")


@pytest.fixture
def dispatcher(db):
    return cast_member("dispatcher")


@pytest.fixture
def colleague(db):
    """A second dispatcher."""
    return cast_member("colleague")


@pytest.fixture
def administrator(db):
    return cast_member("administrator")


@pytest.fixture
def as_viewer(viewer):
    return signed_in(viewer)


@pytest.fixture
def as_dispatcher(dispatcher):
    return signed_in(dispatcher)


@pytest.fixture
def as_colleague(colleague):
    return signed_in(colleague)


@pytest.fixture
def as_administrator(administrator):
    return signed_in(administrator)


@pytest.fixture(autouse=True)
def default_language():
    """A request in Chinese leaves its thread in Chinese."""
    from django.utils import translation

    translation.deactivate()


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(scope="session", autouse=True)
def set_up(request, tmp_path_factory):
    """With EMUPLAN_TEST_POSTGRES, the tests' own servers, before pytest-django makes its database."""
    from django.conf import settings

    with contextlib.ExitStack() as servers:
        if ON_POSTGRES:
            settings.DATABASES["default"].update(HOST="127.0.0.1", PORT=request.getfixturevalue("postgres").port)
            from emuweb.celery import app

            redis = servers.enter_context(Redis(tmp_path_factory.mktemp("redis")))
            app.conf.update(CELERY_BROKER_URL=redis.url, CELERY_BROKER_TRANSPORT="redis")
        yield


@contextlib.contextmanager
def serving(request, folder, *arguments, env=None):
    with contextlib.ExitStack() as servers:
        if ON_POSTGRES:
            database = request.getfixturevalue("postgres").new_database()
            redis = servers.enter_context(Redis(folder / "redis"))
            env = {"DATABASE_URL": database, "REDIS_URL": redis.url} | (env or {})
        installation = servers.enter_context(Installation(folder, *arguments, env=env))
        servers.callback(lambda: print(installation.log[-6000:]))  # shown when the test has failed
        yield installation.add_cast()


@pytest.fixture
def serve(request, tmp_path_factory):
    """`serve("--demo")` starts a new `emuplan serve`, with real workers and the cast, for this test."""
    with contextlib.ExitStack() as servers:
        yield lambda *arguments, env=None: servers.enter_context(
            serving(request, tmp_path_factory.mktemp("serve"), *arguments, env=env)
        )


@pytest.fixture(scope="module")
def server(request, tmp_path_factory):
    """One `emuplan serve`, empty but for the cast, for all the tests of a module."""
    with serving(request, tmp_path_factory.mktemp("serve")) as installation:
        yield installation


@pytest.fixture(scope="session")
def browser():
    names = (os.environ.get("EMUPLAN_TEST_BROWSER", "chromium"), "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None) or missing("Chromium")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=TIMEOUT)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])
        yield chromium
        chromium.close()


@pytest.fixture
def open_page(browser):
    """`open_page(server, "dispatcher")` is a signed-in page on a `server`, `serve()` or `live_server`.

    The test fails on a console error or a request off the host. One that expects an error clears `page.problems`.
    """
    pages = []

    def open_one(site, user="dispatcher", *, language="en", size=(1366, 768), **options):
        context = browser.new_context(
            base_url=site.url,
            locale="zh-CN" if language.startswith("zh") else "en-GB",
            viewport={"width": size[0], "height": size[1]},
            **{"timezone_id": "America/Denver"} | options,  # far from the railway's, which pages must show
        )
        context.set_default_timeout(TIMEOUT)
        pages.append(page := context.new_page())
        watch(page, site.url)
        if latency := int(os.environ.get("EMUPLAN_TEST_LATENCY", 0)):
            slow_down(page, latency)
        if user and isinstance(site, Installation):
            sign_in(page, user)
        elif user:
            session = signed_in(cast_member(user)).cookies["sessionid"].value
            context.add_cookies([{"name": "sessionid", "value": session, "url": site.url}])
        return page

    yield open_one
    for page in pages:
        page.context.close()
    assert [problem for page in pages for problem in page.problems] == []
