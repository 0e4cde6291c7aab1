"""A real disk that fills up: a small tmpfs, in a mount namespace that only the test's own processes see."""

import gzip
import os
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from tests.servers import EMUPLAN, ROOT, Installation, Service, missing

pytestmark = pytest.mark.slow

RELEASE = ROOT / "tests/emuweb/operations/releases/0.1.0.sqlite3.gz"


class SmallDisk(Service):
    """Mounted on `folder` for commands that begin with `enter`. The test sees it as `view`."""

    def __init__(self, folder):
        folder.mkdir()
        mount = ["unshare", "--map-root-user", "--mount", "sh", "-c", 'mount -t tmpfs -o size=24m none "$0" && $1']
        with suppress(FileNotFoundError):
            if subprocess.run([*mount, folder, "true"], capture_output=True).returncode == 0:
                self.folder = folder
                super().__init__([*mount, folder, "sleep 3600"], folder.with_suffix(".log"))
                return
        missing("unshare, with the right to mount a tmpfs,")

    def ready(self):
        return bool(self.members("sleep", "3600"))

    def stop(self):
        self.kill()

    @property
    def enter(self):
        return ("nsenter", "--target", str(self.process.pid), "--user", "--mount", "--preserve-credentials")

    @property
    def view(self):
        return Path(f"/proc/{self.process.pid}/root{self.folder}")

    def files(self):
        return {path.name for path in self.view.rglob("*") if path.is_file() and not path.name.endswith("lock")}

    @contextmanager
    def full(self, but_for=0):
        room = os.statvfs(self.view)
        (self.view / "ballast").write_bytes(bytes(room.f_bavail * room.f_frsize - but_for))
        try:
            yield
        finally:
            (self.view / "ballast").unlink()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("full")
    with SmallDisk(folder / "data") as disk:
        site = Installation(folder, "--no-workers", program=(*disk.enter, *EMUPLAN), env={"PYTHONPATH": str(ROOT)})
        site.disk, site.backup = disk, folder / "backup.sqlite3"
        site.backup.write_bytes(gzip.decompress(RELEASE.read_bytes()))
        assert site.emuplan("restore", site.backup).returncode == 0
        yield site


def assert_says_full(done):
    assert done.returncode == 1 and "disk is full" in done.stderr and "Traceback" not in done.stderr, done.stderr


def content(site):
    """The database's bytes, but for the header, in which SQLite notes its journal mode."""
    return (site.disk.view / "emuplan.sqlite3").read_bytes()[100:]


@pytest.mark.parametrize("room", [0, 1.6], ids=["no room at all", "room for the new database but not for the old"])
def test_a_restore_leaves_the_healthy_database_where_it_is(site, room):
    before = content(site)
    with site.disk.full(but_for=int(room * len(before))):
        assert_says_full(site.emuplan("restore", "--replace", site.backup))
    assert content(site) == before
    assert {name for name in site.disk.files() if not name.startswith("emuplan.sqlite3")} == {"secret-key"}


@pytest.mark.parametrize("room", [0, 0.5])
def test_a_backup_leaves_no_half_file(site, room):
    with site.disk.full(but_for=int(room * len(content(site)))):
        assert_says_full(site.emuplan("backup"))
    assert {name for name in site.disk.files() if not name.startswith("emuplan.sqlite3")} == {"secret-key"}


def test_a_save_names_the_cause_and_works_once_there_is_room(site):
    with site:
        browser, stations = site.session("王芳"), f"{site.url}/api/v1/stations/"
        with site.disk.full():
            page = browser.post(f"{site.url}/accounts/tokens/", {"name": "night"})
            assert page.status_code == 503 and "disk is full" in page.text
            refused = browser.post(stations, json={"name": "Upland"}, headers={"Accept-Language": "zh-CN"})
            assert refused.status_code == 503 and "磁盘已满" in refused.json()["message"]
            assert "Upland" not in browser.get(stations).text
        assert browser.post(stations, json={"name": "Upland"}).status_code == 201
