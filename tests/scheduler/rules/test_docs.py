import re
from dataclasses import asdict
from pathlib import Path

from scheduler import Costs, Package, Rules, clock_text

ROOT = Path(__file__).resolve().parents[3]
PAGE = (ROOT / "docs/developer/adding-a-rule.md").read_text(encoding="utf-8")


def test_the_builder_prints_what_the_page_says(capsys):
    (code,) = re.findall(r"^```python\n(.*?)^```", PAGE, re.S | re.M)
    exec(code, {})
    assert f"# {capsys.readouterr().out}" in code


def test_every_file_that_the_page_names_is_there():
    folders = ROOT, ROOT / "scheduler", ROOT / "scheduler" / "rules"
    named = re.findall(r"`([\w/]+(?:\.py|/))`", PAGE)
    assert len(named) > 30
    assert [name for name in named if not any((folder / name).exists() for folder in folders)] == []


def test_the_page_of_rules_gives_every_setting_once_with_its_default():
    page = (ROOT / "docs/dispatcher/rules.md").read_text(encoding="utf-8")
    stated = [(name, value.replace(",", "")) for value, name in re.findall(r"\| (\S+) \| `(\w+)` \|$", page, re.M)]
    defaults = asdict(Rules()) | asdict(Costs()) | {"day_break": clock_text(Rules.day_break), "cost_per_km": 1}
    defaults["cost"] = Package.cost
    words = {"True": "yes", "False": "no"}
    assert sorted(stated) == sorted((name, words.get(str(value), str(value))) for name, value in defaults.items())
