"""The two ways to install, each used from outside the checkout."""

import re
import shutil
import site as site_module
import sys
import venv

import pytest

from tests.servers import ROOT, Installation, missing, run, wait_for

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as it would be committed."""
    if not shutil.which("git"):
        missing("git")
    if not (ROOT / ".git").exists():
        pytest.skip("this copy is not a git checkout")
    copy = tmp_path_factory.mktemp("repository")
    for name in run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    run("git", "init", cwd=copy)
    run("git", "add", ".", cwd=copy)
    identity = ["-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"]
    run("git", *identity, "commit", "--no-verify", "-m", "test", cwd=copy)
    for core in ROOT.glob("scheduler/planning/native/search-*"):  # spares the wheel its compiling; the clone does it
        shutil.copy(core, copy / core.relative_to(ROOT))
    return copy


def install(source, folder):
    """Into a new environment that borrows this one's libraries, so that nothing is downloaded."""
    venv.create(folder, symlinks=True)
    python = folder / "bin/python"
    (packages,) = folder.glob("lib/*/site-packages")
    # A folder that a .pth file names has its own .pth files ignored, so the checkout stays out of reach.
    (packages / "libraries.pth").write_text("\n".join(site_module.getsitepackages()))
    run(python, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--no-index", "--ignore-installed", source)
    assert run(python, "-c", "import emuweb; print(emuweb.__file__)", cwd=folder).startswith(str(packages))
    return folder / "bin/emuplan"


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_an_installed_copy_serves_pages_and_plans(way, repository, tmp_path):
    source = f"git+file://{repository}"
    if way == "wheel":
        run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=repository)
        (source,) = tmp_path.glob("*.whl")
    program = install(source, tmp_path / "environment")

    with Installation(
        tmp_path / "site", "--demo", "example", "--unplanned", program=[program], env={"PYTHONPATH": ""}
    ) as site:
        browser = site.session("admin", site.first_password)
        page = browser.get(f"{site.url}/accounts/users/", headers={"Accept-Language": "zh-CN"}).text
        assert "操作记录" in page
        files = re.findall(r'"(/static/[^"]+)"', page)
        assert files and all(browser.get(site.url + file).ok for file in files)
        for name in (
            *(path.name for path in ROOT.glob("README*.md")),
            "docs/dispatcher/guide.md",
            "docs/images/workbench.png",
        ):
            assert browser.get(f"{site.url}/manual/{name}").ok, name
        assert browser.post(f"{site.url}/api/v1/runs/", json={"date": site.today}).ok
        wait_for(lambda: site.sql("SELECT 1 FROM planning_run WHERE finished_at IS NOT NULL"), "the run")
        assert site.sql("SELECT valid, uncovered_count FROM planning_storedplan") == [(True, 0)]
