"""`emuplan backup` and `restore`, there and back."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest

from tests.servers import Installation

pytestmark = pytest.mark.slow

# Every value of every row as Python sees it, so that the two kinds of database can be compared.
DUMP = """
import json
from django.apps import apps
plain = lambda value: bytes(value).hex() if isinstance(value, bytes | memoryview) else repr(value)
rows = {model._meta.label: list(model._base_manager.order_by("pk").values()) for model in apps.get_models()}
rows["accounts.AuditEntry"] = [row for row in rows["accounts.AuditEntry"] if row["action"] != "restored"]
del rows["sessions.Session"], rows["operations.Worker"]
lines = {label: sorted(json.dumps(row, sort_keys=True, default=plain) for row in rows[label]) for label in rows}
print(json.dumps(lines))
"""


def content(site):
    return json.loads(site.python(DUMP))


def succeed(site, *arguments):
    done = site.emuplan(*arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout


def refuse(site, *arguments):
    done = site.emuplan(*arguments)
    assert done.returncode == 1 and "Traceback" not in done.stderr, done.stderr
    return done.stderr


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """The sample, backed up while its server runs."""
    with Installation(tmp_path_factory.mktemp("original"), "--no-workers") as site:
        site.key = site.python("from tests.emuweb.operations.sample import fill; print(fill())")
        site.session("王芳")
        site.backup = site.folder / "备份.sqlite3"
        succeed(site, "backup", site.backup)
        site.refusal_while_running = refuse(site, "restore", "--replace", site.backup)
    site.content = content(site)
    assert len(site.content["planning.StoredPlan"]) == 3
    return site


@pytest.fixture
def copy(original, tmp_path):
    site = Installation(tmp_path, "--no-workers")
    shutil.copytree(original.data, site.data)
    return site


def test_from_sqlite_to_postgresql_and_back(original, postgres, tmp_path):
    bureau = Installation(tmp_path / "bureau", "--no-workers", env={"DATABASE_URL": postgres.new_database()})
    succeed(bureau, "restore", original.backup)
    assert content(bureau) == original.content

    with bureau:  # passwords and tokens hold, and new rows get new numbers
        assert bureau.request("GET", "/api/v1/", headers={"Authorization": f"Token {original.key}"}).ok
        assert bureau.session("王芳").post(f"{bureau.url}/accounts/tokens/", {"name": "second"}).ok
        succeed(bureau, "backup", tmp_path / "back.sqlite3")
    depot = Installation(tmp_path / "depot")
    succeed(depot, "restore", tmp_path / "back.sqlite3")
    assert content(depot) == content(bureau) != original.content

    succeed(bureau, "restore", "--replace", original.backup)
    assert content(bureau) == original.content


def test_data_is_replaced_only_on_request_and_after_a_backup(original, copy):
    copy.sql("UPDATE fleet_unit SET km = 77")
    assert "--replace" in refuse(copy, "restore", original.backup)
    kept = succeed(copy, "restore", "--replace", original.backup).splitlines()[0].split("kept in ")[1]
    assert content(copy) == original.content
    assert copy.sql("SELECT count(*) FROM django_session") == [(0,)]
    with closing(sqlite3.connect(kept)) as replaced:
        assert replaced.execute("SELECT DISTINCT km FROM fleet_unit").fetchall() == [(77,)]


def test_a_run_that_was_under_way_is_taken_up_at_once_after_a_restore(original, copy):
    """PostgreSQL notes a heartbeat in local time and SQLite in UTC, so in China a restored one lies 8 hours ahead."""
    backup = shutil.copy(original.backup, copy.folder)
    with closing(sqlite3.connect(backup, isolation_level=None)) as edited:
        edited.execute(
            "UPDATE planning_run SET status = 'running', heartbeat_at = datetime('now', '+8 hours') WHERE id = 1"
        )
    succeed(copy, "restore", "--replace", backup)
    copy.python("from emuweb.runs.services import recover_runs; recover_runs()")
    assert copy.sql("SELECT status FROM planning_run WHERE id = 1") == [("queued",)]


def test_a_running_server_is_not_restored_over(original):
    assert "Stop it first" in original.refusal_while_running


def test_a_damaged_database_can_be_restored_over_from_standard_input(original, copy):
    (copy.data / "emuplan.sqlite3").write_bytes(b"noise" * 1000)
    assert "the database cannot be used" in refuse(copy, "serve", "--port", 0)
    with original.backup.open("rb") as piped:  # as into a container, whose user may not open the file
        said = copy.emuplan("restore", "--replace", "-", stdin=piped).stdout
    assert "damaged" in said and "Restored from standard input" in said
    assert content(copy) == original.content


def test_a_file_that_is_no_whole_backup_changes_nothing(original, copy):
    whole = original.backup.read_bytes()
    for bad in (b"", b"train,origin\n" * 99, whole[: len(whole) // 2]):
        (copy.folder / "bad").write_bytes(bad)
        assert "not a whole backup" in refuse(copy, "restore", "--replace", "bad")
    assert content(copy) == original.content


def test_a_backup_overwrites_nothing_and_needs_an_installation(original, tmp_path):
    assert "exists already" in refuse(original, "backup", original.backup)
    assert "no installation here" in refuse(Installation(tmp_path), "backup")


def test_data_from_a_later_release_is_left_alone(copy):
    copy.sql("INSERT INTO django_migrations (app, name, applied) VALUES ('fleet', '9999_later', '2040-01-01')")
    assert "later release" in refuse(copy, "serve", "--port", 0)


def test_a_start_that_has_to_migrate_backs_up_first(original, copy):
    copy.python("from django.core.management import call_command; call_command('migrate', 'operations', 'zero')")
    with copy:
        assert copy.request("GET", "/readyz").ok
    (saved,) = (copy.data / "backups").glob("before-upgrade-*")
    with closing(sqlite3.connect(saved)) as before:
        assert not before.execute("SELECT 1 FROM django_migrations WHERE app = 'operations'").fetchall()
    succeed(copy, "restore", "--replace", saved)  # which migrates it too
    assert content(copy) == original.content
