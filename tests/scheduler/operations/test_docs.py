import re

import pytest

from scheduler.dispatch import CHANGE_KINDS, DISRUPTION_KINDS
from tests.conftest import ROOT

REPLANNING, COMMANDS = (
    (ROOT / "docs" / name).read_text(encoding="utf-8")
    for name in ("developer/disruptions.md", "administrator/commands.md")
)


def test_the_example_runs(capsys):
    (code,) = re.findall(r"```python\n(.*?)```", REPLANNING, re.DOTALL)
    exec(code, {})
    assert "G6" in capsys.readouterr().out


def test_every_kind_is_documented_with_its_fields():
    for name, kind in DISRUPTION_KINDS.items():
        optional = f" ({', '.join(kind.optional)})" if kind.optional else ""
        assert f"| `{name}` | {', '.join(kind.required)}{optional} |" in REPLANNING
    assert all(f"`{name}`" in COMMANDS for name in CHANGE_KINDS)


@pytest.mark.parametrize("page", ["developer/library.md", "developer/days.md"])
def test_the_pages_first_example_runs(page, capsys):
    exec(re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)[0], {})
    assert capsys.readouterr().out
