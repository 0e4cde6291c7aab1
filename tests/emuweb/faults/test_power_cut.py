"""The whole server is killed at the worst moments: just before a change is committed, and just after.

If the first commit of a request holds none of the change before and all of it after, no moment leaves half of it.
"""

import datetime as dt
import io
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from scheduler import demos, formats
from tests.emuweb.faults.runs import assert_one_result, column, long_run, post, quick_run, stop, tripwire
from tests.servers import wait_for
from tests.web_fixtures import serving

pytestmark = [pytest.mark.slow, pytest.mark.web]

DAY = dt.date(2026, 3, 2)
WATCHED = ("accounts_auditentry", "fleet_unit", "fleet_unitevent", "network_place", "imports_upload")
WATCHED += ("timetables_timetable", "timetables_train", "planning_publication", "planning_dayclosing")


@pytest.fixture(scope="module")
def site(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("power-cut")
    with serving(request, folder, env=tripwire(folder)) as installation:
        yield installation


def rows(site):
    return {table: site.sql(f"SELECT * FROM {table} ORDER BY 1") for table in WATCHED}


def cut_power(site, moment, path, body):
    (site.folder / moment).touch()
    with ThreadPoolExecutor(1) as desk:
        request = desk.submit(post, site, path, **body)
        wait_for(lambda: (site.folder / "halted").exists() or request.done(), "the commit")
        site.kill()
        with pytest.raises(requests.ConnectionError):
            request.result()
    (site.folder / "halted").unlink()
    site.start()


def cut_twice(site, path, **body):
    """Returns the rows before, and those after the request has been committed but never answered."""
    before = rows(site)
    cut_power(site, "before", path, body)
    assert rows(site) == before
    cut_power(site, "after", path, body)
    after = rows(site)
    assert len(after["accounts_auditentry"]) > len(before["accounts_auditentry"])
    # Having had no answer, the dispatcher tries again. That must not do it twice.
    assert site.request("POST", f"/api/v1/{path}", "dispatcher", json=body).status_code in (200, 201, 409)
    assert rows(site) == after
    return before, after


def test_during_an_import_a_publish_and_the_closing_of_a_day(site):
    scenario = demos.bureau(DAY)
    files = {"files": ("bureau.zip", io.BytesIO(formats.scenario_zip(scenario)))}
    upload = site.request("POST", "/api/v1/imports/", "dispatcher", files=files).json()["id"]
    _, imported = cut_twice(site, f"imports/{upload}/confirm/")
    assert len(imported["timetables_train"]) == len(scenario.trains)
    assert len(imported["fleet_unit"]) == len(scenario.units)

    assert_one_result(site, run := quick_run(site), "done")
    ((plan,),) = site.sql(f"SELECT id FROM planning_storedplan WHERE run_id = {run}")
    cut_twice(site, f"plans/{plan}/publish/", replaces=0)
    assert site.sql("SELECT plan_id FROM planning_publication") == [(plan,)]

    open_day, closed = cut_twice(site, f"days/{DAY}/close/")
    assert len(closed["planning_dayclosing"]) == 1
    assert len(closed["fleet_unitevent"]) - len(open_day["fleet_unitevent"]) == len(scenario.units)
    assert closed["fleet_unit"] != open_day["fleet_unit"]


def test_during_a_run(serve, tmp_path):
    site = serve("--demo", "example", "--unplanned", env=tripwire(tmp_path))
    run = long_run(site)
    best, waiting = column(site, run, "objective"), quick_run(site)
    site.kill()
    site.start()
    stop(site, run)
    assert_one_result(site, run, "stopped", at_most=best)
    assert_one_result(site, waiting, "done")
