import pytest
from django.urls import reverse
from playwright.sync_api import expect

from emuweb.days.services import in_force, replan
from emuweb.planning.models import Disruption, Run
from tests import builders
from tests.browser import assert_accessible
from tests.emuweb.small import SMALL, Desk
from tests.emuweb.steps import DATE, at, published, solved
from tests.emuweb.workbench.day import bar, go, url
from tests.emuweb.workbench.test_decisions import crew, edited, inspect
from tests.emuweb.workbench.test_editing_in_browser import choose

pytestmark = pytest.mark.browser


def test_the_editor_marks_a_placed_inspection_and_says_when_it_is_lost(desk, clock, dispatcher, visit):
    plan = in_force(DATE).plan
    busy, idle = crew(plan)
    draft = edited(plan, dispatcher, inspect(idle, "16:00"))
    clock("11:00")
    page = visit(url("edit", draft))
    expect(page.locator(".axis-now").first).to_contain_text("11:00")
    page.locator(f"[data-unit={idle}] .inspection-bar.pinned").click()
    expect(page.locator(".chart-panel")).to_contain_text("Placed by hand")
    bar(page, "G3", busy).click()
    later = choose(page, "r", idle)
    expect(page.locator("[data-dropped]")).to_contain_text("16:00 could not be kept")
    assert_accessible(page)
    expect(go(page, url("chart", later)).locator("[data-dropped]")).to_be_visible()
    published(draft, dispatcher)
    desk.report("unit_failed", unit=busy, start=at("12:40"))
    page = visit(reverse("disruptions:options", args=[desk.ways_out()[0].plan.run_id]), language="zh-hans")
    expect(page.locator("[data-dropped]").first).to_contain_text("安排在 16:00 的检修")


def test_a_late_remedy_leads_to_a_fresh_list_and_back_doubles_nothing(db, clock, dispatcher, visit):
    desk = Desk(dispatcher, trains=SMALL.trains[:3], units=(builders.unit("U1"),))
    clock("13:00")
    desk.report("unit_failed", unit="U1", start=at("13:00"), end=at("15:05"))
    plan = published(solved(replan(date=DATE, user=dispatcher)), dispatcher)
    page = visit(reverse("disruptions:remedies", args=[plan.pk]) + "?train=G3")
    late = page.locator("#remedies li", has_text="min late").first.get_by_role("button")
    clock("15:30")
    late.click()
    expect(page.locator("body")).to_contain_text("no longer helps")
    late.click()
    page.wait_for_url("**/runs/**")
    solved(Run.objects.first())
    page.go_back()
    page.locator("#remedies button").first.click()
    page.wait_for_url(lambda address: "remedies" not in address)
    assert Disruption.objects.filter(source="decision").count() == 1
