"""scripts/install chooses its Python, tried with stand-ins that only know their version."""

import shutil
import subprocess
import sys

import pytest

from tests.servers import ROOT

STAND_IN = """#!/bin/sh
[ "$1" = -c ] && exec {real} -c "import sys; sys.version_info = {version}; $2"
echo "chose {version}" >&2
exit 1
"""


@pytest.fixture
def install(tmp_path):
    (tmp_path / "scripts").mkdir()
    script = shutil.copy(ROOT / "scripts/install", tmp_path / "scripts")
    (tmp_path / "dirname").symlink_to(shutil.which("dirname"))

    def run(pythons, **variables):
        for name, version in pythons.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(STAND_IN.format(real=sys.executable, version=version))
            (tmp_path / name).chmod(0o755)
        env = {"PATH": str(tmp_path), **variables}
        return subprocess.run([shutil.which("bash"), script], env=env, capture_output=True, text=True).stderr

    return run


def test_a_python_without_or_tools_is_passed_over_and_its_environment_made_anew(install):
    too_new = dict.fromkeys(["python3", ".venv/bin/python", ".venv/bin/pip"], (3, 15, 0))
    assert "chose (3, 14, 2)" in install(too_new | {"python3.14": (3, 14, 2)})


@pytest.mark.parametrize("version", [(3, 10, 9), (3, 15, 0)])
def test_with_no_python_that_suits_it_stops_at_once(install, version):
    said = install({"python3": version})
    assert "3.11 to 3.14" in said and "chose" not in said


def test_a_named_python_that_does_not_suit_is_not_silently_replaced(install):
    said = install({"python3": (3, 12, 0), "newest": (3, 15, 0)}, PYTHON="newest")
    assert "PYTHON names newest" in said and "chose" not in said
