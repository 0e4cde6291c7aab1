"""The dispatcher's way in Chromium, through a real server and worker."""

import csv
import re

import pytest
from django.utils import translation
from playwright.sync_api import expect

from tests.browser import assert_accessible, control, follow

pytestmark = [pytest.mark.browser, pytest.mark.slow]


def press(page, language, label, context=None):
    with translation.override(language):
        name = translation.pgettext(context, label) if context else translation.gettext(label)
    follow(control(page, name))


def load(server, demo, date):
    server.python(
        "import datetime, scheduler.demos as demos, emuweb.imports.services as imports\n"
        f"imports.load_scenario(scenario=demos.{demo}(datetime.date.fromisoformat('{date}')), user=None)"
    )


def planned_alone(page, language):
    page.select_option("#next-step [name=days]", "1")
    press(page, language, "Plan", "verb")
    page.wait_for_url(re.compile(r"/plans/\d+/"))


def test_from_the_zhengzhou_files_to_the_chart(serve, open_page, shared):
    page = open_page(serve())
    assert_accessible(page)
    press(page, "en", "Upload files")
    page.set_input_files("[name=files]", sorted((shared / "scenarios/zhengzhou").iterdir()))
    follow(page.locator("button[name=load]"))
    planned_alone(page, "en")
    page.wait_for_selector(".gantt[data-ready]")
    drawn = page.eval_on_selector_all(".bar[data-train]", "bars => bars.map(bar => bar.dataset.train)")
    with (shared / "scenarios/zhengzhou/timetable.csv").open(encoding="utf-8-sig") as timetable:
        assert set(drawn) == {row["train"] for row in csv.DictReader(timetable)}
    assert len(set(drawn)) == 204


@pytest.mark.parametrize(("language", "date"), [("en", "2019-07-11"), ("zh-hans", "2019-08-01")])
def test_from_a_units_failure_to_the_published_replan(server, open_page, language, date):
    load(server, "example", date)
    page = open_page(server, language=language)
    expect(page.locator("h1")).to_contain_text(date)
    planned_alone(page, language)
    press(page, language, "Publish")

    page.click('.chart-row[data-unit="Local-1"] .name')
    follow(page.locator(".chart-panel a[href*=disruptions]"))
    expect(page.locator("[name=unit]")).to_have_value("Local-1")
    assert_accessible(page)
    page.fill("[name=start]", "11:00")
    press(page, language, "Report, and see what breaks")

    expect(page.locator('.bar.faulty[data-train="C3"]')).to_be_visible()
    expect(page.locator("[name=ran]:checked")).to_have_count(5)
    page.fill("[name=now]", "12:20")
    expect(page.locator("[name=ran]:checked")).to_have_count(7)
    page.fill("[name=now]", "11:00")
    expect(page.locator("[name=ran]:checked")).to_have_count(5)
    page.click("[data-trains] summary")
    assert_accessible(page)
    press(page, language, "Re-plan", "verb")

    expect(page.locator("#orders")).to_contain_text(re.compile("C3 12:00.*Swift-.*Local-1"))
    expect(page.locator('[data-unit="Local-1"] .bar[data-train]')).to_have_count(2)
    expect(page.locator('.bar[data-old-train="C3"]')).to_be_visible()
    assert_accessible(page)
    press(page, language, "Publish")
    expect(page.locator(".subtitle .badge.good")).to_be_visible()

    press(page, language, "Orders")
    assert_accessible(page)
    for address in ("/runs/", "/runs/1/", "/plans/", "/studies/", "/"):
        page.goto(address)
        assert_accessible(page)
    expect(page.locator("#disruptions")).to_contain_text("Local-1")
    press(page, language, "Close the day")
    assert_accessible(page)
    page.goto("/")
    press(page, language, "Withdraw")  # the dialog is dismissed, so nothing happens
    expect(page.locator("#disruptions")).to_contain_text("Local-1")
    page.once("dialog", lambda dialog: dialog.accept())
    press(page, language, "Withdraw")
    expect(page.locator("#disruptions")).not_to_contain_text("Local-1")


def test_a_run_is_watched_and_stopped(server, open_page):
    load(server, "bureau", "2020-01-01")
    page = open_page(server)
    page.goto("/days/2020-01-01/plan/")
    for name, value in (("days", "7"), ("time_limit", "600"), ("gap", "0")):
        page.fill(f"[name={name}]", value)
    press(page, "en", "Plan", "verb")
    expect(page.locator("[data-active] .plot .dot").first).to_be_visible()
    assert_accessible(page)
    press(page, "en", "Stop and keep the best")
    page.wait_for_url(re.compile(r"/plans/\d+/"))
    expect(page.locator(".bar[data-train]").first).to_be_visible()


def test_a_what_if_is_planned_and_compared(server, open_page):
    load(server, "example", "2021-01-01")
    page = open_page(server, color_scheme="dark")
    page.goto("/studies/")
    page.fill("[name=name]", "No coupling")
    press(page, "en", "Make the copy")
    with page.expect_navigation(url=re.compile("topic=")):
        page.select_option("[name=topic]", "rule.recompose_at_stations")
    press(page, "en", "Add the change")
    press(page, "en", "Plan and compare")
    expect(page.locator("#comparison tr", has_text="Couplings and uncouplings")).to_have_text(re.compile(r"2\s*0\s*−2"))
    assert_accessible(page)
