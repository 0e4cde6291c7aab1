"""Fixtures for every test: the bounds that a search claims, the shared real data, and the judge that comes with it."""

import json
import logging
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from scheduler.planning.incumbent import Incumbent

ROOT = Path(__file__).resolve().parent.parent


class Verdict(NamedTuple):
    faults: list[str]
    figures: dict  # cost, parts, units, empty_km, uncovered, ...; a figure that is nought may be absent


class _Raise(logging.Handler):
    def emit(self, record):
        pytest.fail(self.format(record))


@pytest.fixture(scope="session", autouse=True)
def _solver_errors_fail_tests():
    """The planner logs an exception in its search and hands back the best plan so far, which would hide it here."""
    log, handler = logging.getLogger("scheduler.planning.planner"), _Raise(logging.ERROR)
    log.addHandler(handler)
    yield
    log.removeHandler(handler)


@pytest.fixture
def proofs(monkeypatch):
    """Every bound that the search claims. A plan shows only the lesser of that and its cost, which would hide a lie."""
    claimed, prove = [], Incumbent.prove
    monkeypatch.setattr(Incumbent, "prove", lambda self, bound: (claimed.append(bound), prove(self, bound))[1])
    return claimed


@pytest.fixture(scope="session")
def shared():
    """The folder of real data beside the checkout. Its sources state no licence, so it is never committed."""
    folder = ROOT.parent / "shared"
    if not (folder / "scenarios").is_dir():
        pytest.skip("the real data is not at ../shared")
    return folder


@pytest.fixture(scope="session")
def judge(shared):
    """judge(scenario_folder, plan_json_path) -> Verdict"""

    def run(folder, plan_path):
        command = [sys.executable, "-X", "utf8", shared / "tools" / "audit_plan.py", folder, plan_path]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
        assert not done.stderr, done.stderr
        *faults, summary = done.stdout.splitlines()
        return Verdict(faults, json.loads(summary))

    return run
