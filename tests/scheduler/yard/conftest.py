import runpy

import pytest


@pytest.fixture
def audit_yard(shared, monkeypatch):
    """The independent judge: audit_yard(folder, plan_json) -> faults, figures"""
    monkeypatch.syspath_prepend(shared / "tools")
    return runpy.run_path(str(shared / "tools" / "audit_yard.py"))["audit"]
