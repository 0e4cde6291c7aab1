"""Each release leaves small databases and files here (scripts/store-release), and every later one must open them."""

import gzip
import sqlite3
import tomllib
from contextlib import closing
from pathlib import Path

import pytest

from scheduler import formats
from tests.emuweb.faults.runs import assert_one_result, post
from tests.emuweb.operations.mid_shift import SECOND_DAY, THIRD_DAY, at
from tests.servers import ROOT, Installation

FOLDER = Path(__file__).with_name("releases")
RELEASES = sorted(FOLDER.glob("*.sqlite3.gz"))
JUDGE = """
from emuweb.planning.models import Publication
from emuweb.planning.models import StoredPlan
from emuweb.days.services import in_force
from emuweb.days.services import is_stale
for stored in StoredPlan.objects.all():
    assert stored.report.valid and stored.report.cost == stored.cost, stored.pk
    print(stored.get_absolute_url())
for date in Publication.objects.values_list("date", flat=True):
    assert not is_stale(in_force(date).plan), f"the plan in force on {date} has become stale"
"""


def test_this_release_has_left_its_database_and_its_surface():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert (FOLDER / f"{version}-mid-shift.sqlite3.gz").exists() and (FOLDER / f"{version}.surface.json").exists()


@pytest.mark.parametrize("workbook", sorted(FOLDER.glob("*.xlsx")), ids=lambda path: path.name)
def test_every_heading_that_a_release_wrote_is_still_read(workbook):
    sheets = formats.read_tables([(workbook.name, workbook.read_bytes())]).sheets
    assert len(sheets) > 12 and all(sheet.table for sheet in sheets)
    assert [heading.text for sheet in sheets for heading in sheet.headings if not heading.column] == []


def row_counts(database):
    with closing(sqlite3.connect(database)) as opened:
        tables = opened.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        return {name: opened.execute(f"SELECT count(*) FROM {name}").fetchone()[0] for (name,) in tables}


@pytest.mark.slow
def test_the_backup_of_the_last_format_restores_whole(tmp_path):
    """A restore migrates a second database, where a migration that reads the default one goes wrong."""
    site, backup = Installation(tmp_path), tmp_path / "backup.sqlite3"
    backup.write_bytes(gzip.decompress((FOLDER / "0.2.1-mid-shift.sqlite3.gz").read_bytes()))
    stored, done = row_counts(backup), site.emuplan("restore", backup)
    assert done.returncode == 0, done.stderr
    restored = row_counts(site.data / "emuplan.sqlite3")
    kept = ("timetables_timetable", "planning_disruption", "planning_issuedorder", "planning_storedplan")
    assert [restored[table] for table in kept] == [stored[table] for table in kept]


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_released_database_opens_whole_and_the_work_goes_on(release, tmp_path):
    site = Installation(tmp_path)
    site.data.mkdir()
    database = site.data / "emuplan.sqlite3"
    database.write_bytes(gzip.decompress(release.read_bytes()))
    stored = row_counts(database)
    with site:
        migrated = row_counts(database)
        assert [table for table, count in stored.items() if migrated.get(table, 0) < count] == []
        browser = site.session("王芳")
        plans = site.python(JUDGE).split()
        for path in (*plans, "/", "/days/2026-03-02/", f"/days/{SECOND_DAY}/", "/fleet/", "/network/", "/timetables/"):
            assert browser.get(site.url + path).status_code == 200, path
        assert browser.get(f"{site.url}/api/v1/days/2026-03-02/").json()["closed"]

        site.add_cast()
        version = browser.get(f"{site.url}/api/v1/days/{SECOND_DAY}/").json()["in_force"]["version"]
        post(site, "disruptions/", date=str(SECOND_DAY), kind="delay", train="G7", minutes=20)
        replan = post(site, f"days/{SECOND_DAY}/replan/", now=at(16).isoformat())["id"]
        assert_one_result(site, replan, "done")
        ((plan,),) = site.sql(f"SELECT id FROM planning_storedplan WHERE run_id = {replan}")
        post(site, f"plans/{plan}/publish/", replaces=version, reason="G7 is late")
        post(site, f"days/{SECOND_DAY}/close/")
        assert_one_result(site, post(site, "runs/", date=str(THIRD_DAY), days=1)["id"], "done")
