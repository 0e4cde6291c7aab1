import pytest
from playwright.sync_api import expect

from emuweb.planning.storing import store_plan
from scheduler import Options, Restriction, solve
from tests.emuweb.workbench.day import url
from tests.scheduler.maintenance.depot import depot_day

pytestmark = pytest.mark.browser


def test_a_stay_for_packages_is_drawn_and_each_unit_says_what_holds_it(db, visit):
    day = depot_day(axles=[2200], restrictions=[Restriction("U2", no_coupling=True, reason="coupler")])
    page = visit(url("chart", store_plan(scenario=day, plan=solve(day, Options(method="greedy")))))
    stay = page.locator(".lane .package-stay")
    stay.hover()
    expect(page.locator(".tooltip")).to_contain_text("08:00 – 13:00")
    stay.click()
    page.locator(".chart-panel").get_by_role("button", name="Why?").click()
    expect(page.locator(".chart-panel")).to_contain_text("its axles is overdue")
    page.locator(".name", has_text="U2").click()
    page.locator(".chart-panel").get_by_role("button", name="Why?").click()
    expect(page.locator(".chart-panel")).to_contain_text("It may not be coupled until further notice (coupler).")
