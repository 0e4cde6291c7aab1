"""The data pages in Chromium, in both languages."""

import re

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from emuweb.fleet.models import Unit
from emuweb.timetables.services import live_scenario, timetable_in_force
from tests.browser import assert_accessible
from tests.builders import DATE
from tests.emuweb.tables.railway import store

pytestmark = [pytest.mark.browser, pytest.mark.parametrize("language", ["en", "zh"])]


def check(page, language):
    assert_accessible(page)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url
    labels = page.locator("main :is(h2, thead th, label, button, .tabs a)").evaluate_all(
        "found => found.map(each => each.firstChild?.textContent.trim() ?? '')"
    )
    english = [label for label in labels if re.fullmatch(r"[A-Za-z ,.]{4,}", label) and label != "Depot"]
    assert bool(english) == (language == "en"), (page.url, english)


def press(page, selector):
    with page.expect_navigation():
        page.locator(selector).first.click()


def test_a_unit_is_found_edited_corrected_and_deleted(live_server, open_page, language):
    store()
    page = open_page(live_server, language=language)
    page.goto("/fleet/")
    check(page, language)
    page.fill("[name=q]", "U1")
    press(page, "form[role=search] button")
    press(page, "tbody a[href*=edit]")
    page.fill("[name=formation]", "F")
    page.select_option("[name=location]", label="B")
    press(page, "main button.primary")
    expect(page.locator(".errorlist")).to_contain_text("couple more units" if language == "en" else "重联组数")
    check(page, language)
    page.fill("[name=formation]", "")
    press(page, "main button.primary")
    expect(page.locator("tbody tr")).to_have_count(1)  # back in the same search
    press(page, "tbody th a")
    page.fill("[name=km]", "1042")
    page.fill("[name=reason]", "cab")
    press(page, "form.card button")
    expect(page.locator("main")).to_contain_text("+42")
    check(page, language)
    assert Unit.objects.values_list("location__name", "km").get(name="U1") == ("B", 1042)
    press(page, ".page-header a.primary")
    press(page, "a.danger")
    check(page, language)
    press(page, "main button.danger")
    expect(page.locator("tbody tr")).to_have_count(4)


def test_a_train_and_the_rules_are_changed(live_server, open_page, language):
    store()
    page = open_page(live_server, language=language)
    page.goto("/timetables/")
    check(page, language)
    press(page, "tbody th a")
    check(page, language)
    press(page, "tbody a[href*=edit]")
    check(page, language)
    page.fill("[name=arrival]", "9:05")
    press(page, "main button.primary")
    press(page, ".tabs a[href*=difference]")
    expect(page.locator("ins")).to_have_text("09:05")
    check(page, language)
    page.goto(reverse("network:settings"))
    page.uncheck("[name=recompose_at_stations]")
    press(page, "main button.primary")
    check(page, language)
    assert (timetable_in_force(DATE).number, live_scenario(date=DATE).rules.recompose_at_stations) == (2, False)


def test_a_dropped_file_is_mapped_mended_by_a_paste_and_loaded(live_server, open_page, language):
    store()
    page = open_page(live_server, language=language)
    page.goto("/imports/")
    check(page, language)
    drop = """text => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], "今日.csv"));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""
    with page.expect_navigation():
        page.evaluate(drop, "train,from,to,Off at,arrival,km,cars,types\nG1,A,B,08:10,09:10,100,8,New\n")
    check(page, language)
    page.select_option("select[aria-label='Off at']", "departure")
    press(page, "#sheets button")
    expect(page.locator("#problems tbody tr")).to_have_count(1)
    page.fill("[name=paste]", "type\tcars\tmax_coupled\nE\t8\t2\n长\t16\t1\nNew\t8\t1\n")
    press(page, "[data-send]")
    expect(page.locator("#outcome li")).to_have_count(2)
    check(page, language)
    with page.expect_navigation():
        page.dblclick("[name=load]")
    page.wait_for_url(f"**/days/{DATE}/")
    assert [(row.departure, row.types) for row in live_scenario(date=DATE).trains] == [(490, ("New",))]
    assert timetable_in_force(DATE).number == 2


def test_the_api_reference_works_under_the_strict_policy(live_server, open_page, language):
    page = open_page(live_server, "viewer", language=language)
    page.goto(reverse("api:docs"))
    page.locator("#group-units summary").nth(1).click()
    page.locator("#group-units details[open] a", has_text="UnitRequest").click()
    expect(page.locator("#shape-UnitRequest")).to_be_in_viewport()
    expect(page.locator("#shape-UnitRequest")).to_contain_text("routine inspection" if language == "en" else "一级修")
    page.evaluate("[...document.querySelectorAll('section')].slice(2, -2).forEach(each => each.remove())")  # all alike
    assert_accessible(page)
