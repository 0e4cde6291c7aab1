"""From the notice of a stranded unit to the published orders, in Chromium with a real worker."""

import pytest
from playwright.sync_api import expect

from tests.browser import assert_accessible, follow
from tests.emuweb.disruptions.bad_days import Desk

pytestmark = [pytest.mark.browser, pytest.mark.slow]

# A pair stands at South. U1 is over its hours, and U2 is fit.
PUBLISH = """
from dataclasses import replace
from emuweb.days.demo import publish_demo_day
from emuweb.imports.services import load_scenario
from scheduler import UnitType
from tests.builders import DATE, unit
from tests.emuweb.small import SMALL
units = unit("U1", "South", hours=60, formation="P"), unit("U2", "South", formation="P"), unit("U3")
load_scenario(scenario=replace(SMALL, units=units, types=(UnitType("E", cars=8, max_coupled=2),)), user=None)
publish_demo_day(DATE)
"""


@pytest.mark.parametrize(
    ("language", "button", "fields", "label"),
    [
        ("en", "Tow it to a depot", {"start": "09:00"}, "Tow"),
        ("zh-hans", "Send it home under a waiver", {"waived_by": "李主任"}, "特许回送"),
    ],
)
def test_three_clicks_bring_a_stranded_unit_home(serve, open_page, language, button, fields, label):
    site = serve()
    site.python(PUBLISH)
    page = open_page(site, language=language)

    def look(name):
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), name
        assert_accessible(page)

    desk = Desk(page, language, look)
    page.goto("/days/2019-07-11/")
    look("day")
    desk.click(page.locator("[data-stranded=U1]").get_by_role("link", name=desk.say(button)))
    for name, value in fields.items():
        page.fill(f"[name={name}]", value)
    look("report")
    desk.press("Report, and find ways out")
    desk.apply()
    assert desk.clicks == 3
    expect(page.locator("main")).to_contain_text(f"{label} South → Depot")

    page.goto("/days/2019-07-11/")
    expect(page.locator("[data-stranded]")).to_have_count(0)
    follow(page.get_by_role("link", name=desk.say("Open the chart")))
    expect(page.locator(".bar.rescue", has_text=label)).to_be_visible()
    look("chart")
