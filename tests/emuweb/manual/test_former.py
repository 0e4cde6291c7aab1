"""Links into the manual that people kept from earlier releases."""

import re

import pytest

from emuweb.manual import former, pages

RELEASED_PAGES = {
    "guide": "dispatcher/guide",
    "zh/guide": "zh/dispatcher/guide",
    "replanning": "dispatcher/disruptions",
    **{name: f"dispatcher/{name}" for name in ("workbench", "data", "papers", "days", "horizons", "rules")},
    **{name: f"dispatcher/{name}" for name in ("sheets", "plan-files", "glossary")},
    **{name: f"administrator/{name}" for name in ("operations", "files", "feeds", "commands")},
    **{name: f"developer/{name}" for name in ("api", "library", "development", "adding-a-rule")},
    **{name: f"developer/{name}" for name in ("solver", "search", "benchmarks")},
}
GUIDE_PICTURES = [f"guide-{step}" for step in ("today", "run", "report", "options", "orders", "freeze")]
CHART_PICTURES = ["workbench", "workbench-edit", "workbench-print"]
RELEASED_PICTURES = [
    "images/convergence",
    "images/guide-review",
    *(f"{folder}/{name}" for folder in ("images", "images/zh", "zh/images") for name in GUIDE_PICTURES),
    *(f"{folder}/{name}" for folder in ("images", "images/zh") for name in CHART_PICTURES),
]


def leads_to(response):
    """The addresses that an old one offers, the main one first."""
    return [response.url] if response.status_code == 302 else re.findall(r'href="([^"]+)" data-anchors', response.text)


def test_every_page_that_a_release_served_leads_to_its_successor(as_viewer):
    for old, new in RELEASED_PAGES.items():
        addresses = leads_to(as_viewer.get(f"/manual/docs/{old}.md"))
        assert addresses[0] == f"/manual/docs/{new}.md"
        assert {address.removeprefix("/manual/") for address in addresses} <= set(pages.files())


def test_every_picture_that_a_release_served_still_loads(as_viewer):
    for name in RELEASED_PICTURES:
        assert as_viewer.get(f"/manual/docs/{name}.png", follow=True).getvalue().startswith(b"\x89PNG"), name


def test_an_old_link_to_the_english_page_stays_one(as_viewer):
    for old in ("guide", "workbench"):
        response = as_viewer.get(f"/manual/docs/{old}.md?as-written", headers={"Accept-Language": "zh-CN"})
        assert leads_to(response)[0] == f"/manual/docs/dispatcher/{old}.md?as-written"


@pytest.mark.browser
def test_an_old_link_to_a_heading_leads_to_the_page_that_has_it_now(live_server, open_page):
    page = open_page(live_server, "viewer")
    for old, new, anchor in [
        ("replanning", "dispatcher/disruptions", "what-is-frozen"),
        ("replanning", "developer/disruptions", "edit-a-plan-by-hand"),
        ("operations", "administrator/operations", "upgrade"),
        ("zh/guide", "zh/dispatcher/disruptions", "自行决定冻结范围"),
    ]:
        page.goto(f"/manual/docs/{old}.md#{anchor}", wait_until="commit")
        page.wait_for_url(f"**/manual/docs/{new}.md#*")
        assert page.locator(":target").get_attribute("id") == anchor
    page.goto("/manual/docs/rules.md#no-such-heading", wait_until="commit")
    page.wait_for_url("**/manual/docs/dispatcher/rules.md#*")


def test_no_page_hides_an_old_address():
    assert not set(former.PAGES) & set(pages.files())
