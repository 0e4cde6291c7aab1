import re
from pathlib import Path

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
