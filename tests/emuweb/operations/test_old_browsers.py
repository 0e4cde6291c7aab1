"""The notice for browsers before Chromium 86, and style sheets that 86 can read. scripts/lint-js holds the scripts."""

import re

import pytest

from tests.servers import ROOT

TOO_NEW = re.compile(
    r":(is|where|has)\(|(?<![\w-])(inset(-\w+)*|aspect-ratio|translate|rotate|scale)\s*:|color-mix\(|oklch\("
    r"|\d[dsl]v[hw]\b|overflow(-[xy])?:\s*clip|@(container|layer)\b|\bsubgrid\b"
    r"|(margin|padding|border)-(inline|block)\s*:"
)


def test_no_style_sheet_needs_more_than_chromium_86():
    found = [
        f"{path.relative_to(ROOT)}:{number}: {line.strip()}"
        for path in sorted((ROOT / "static/css").rglob("*.css"))
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1)
        if TOO_NEW.search(line)
    ]
    assert not found, "\n".join(found)


@pytest.mark.browser
def test_only_an_older_browser_is_told_so(live_server, open_page):
    page = open_page(live_server, None)
    page.goto("/accounts/sign-in/")
    notice = page.get_by_text("This browser is too old")
    assert notice.count() == 1 and not notice.is_visible()
    page.add_init_script("delete Element.prototype.replaceChildren")
    page.reload()
    assert notice.is_visible()
