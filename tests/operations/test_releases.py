"""Each release leaves a small database here (scripts/store-release), and every later one must open it."""

import gzip
import tomllib
from pathlib import Path

import pytest

from tests.servers import ROOT, Installation, wait_for

RELEASES = sorted(Path(__file__).with_name("releases").glob("*.sqlite3.gz"))


def test_this_release_has_left_its_database():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert f"{version}.sqlite3.gz" in [path.name for path in RELEASES]


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_released_database_opens_and_the_work_goes_on(release, tmp_path):
    site = Installation(tmp_path)
    site.data.mkdir()
    (site.data / "emuplan.sqlite3").write_bytes(gzip.decompress(release.read_bytes()))
    with site:
        browser = site.session("王芳")
        judged = site.python(
            "from emuweb.planning.models import StoredPlan\n"
            "for stored in StoredPlan.objects.all():\n"
            "    print(stored.report.valid and stored.report.cost == stored.cost, stored.get_absolute_url())"
        )
        verdicts, pages = zip(*map(str.split, judged.splitlines()), strict=True)
        assert verdicts == ("True",) * 3
        for path in (*pages, "/", "/fleet/", "/network/", "/timetables/"):
            assert browser.get(site.url + path).status_code == 200, path

        assert browser.post(f"{site.url}/api/v1/runs/", json={"date": "2026-03-04", "days": 1}).ok
        planned = "SELECT valid FROM planning_storedplan WHERE date = '2026-03-04'"
        assert wait_for(lambda: site.sql(planned), "the next day's plan") == [(True,)]
