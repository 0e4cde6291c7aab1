import re

import pytest
from playwright.sync_api import expect

from emuweb.planning.models import Run, StoredPlan
from emuweb.runs.tasks import execute_run
from tests.browser import assert_accessible
from tests.builders import key
from tests.emuweb.workbench.day import bar, drawn, url

pytestmark = pytest.mark.browser
BOTH = pytest.mark.parametrize("language", ["en", "zh-hans"])


def drag(page, train, unit):
    """Leaves the button down over the unit's row."""
    bar(page, train).hover()
    page.mouse.down()
    row = page.locator(f"[data-unit={unit}]").first.bounding_box()
    page.mouse.move(700, row["y"] + row["height"] / 2, steps=4)


def edited(page, action):
    """Does what sends an edit, and returns the draft that the page then shows."""
    before = page.url.partition("?")[0]
    action()
    page.wait_for_url(lambda address: address.partition("?")[0] != before)
    return StoredPlan.objects.get(pk=re.search(r"/(\d+)/edit/", drawn(page).url)[1])


def choose(page, shortcut, unit):
    page.keyboard.press(shortcut)
    expect(page.locator("[data-unit-dialog] input")).to_be_focused()
    page.keyboard.type(unit)
    return edited(page, lambda: page.keyboard.press("Enter"))


@BOTH
def test_dragging_lights_legal_units_and_marks_a_broken_rule(stored, visit, language):
    page = visit(url("edit", stored), language=language)
    drag(page, "G3", "V1")
    expect(page.locator("[data-unit=U5]")).to_have_class(re.compile("legal"))
    expect(page.locator("[data-unit=V1]")).not_to_have_class(re.compile("legal"))
    assert not edited(page, page.mouse.up).valid
    expect(bar(page, "G3", "V1")).to_have_class(re.compile("faulty"))
    expect(page.locator("[data-unit=V1] .fault-mark")).to_be_visible()

    assert edited(page, lambda: page.click("[data-undo]")) == stored
    page.keyboard.press("Escape")
    page.keyboard.down("Shift")
    drag(page, "G4", "U5")
    on = edited(page, page.mouse.up).plan.units_on
    assert on[key("G4")] == on[key("G5")] == {"U5"}


def test_escape_gives_up_a_drag(stored, visit):
    page = visit(url("edit", stored))
    drag(page, "G3", "U5")
    expect(page.locator(".ghost")).to_be_visible()
    page.keyboard.press("Escape")
    page.mouse.up()
    expect(page.locator(".ghost, .legal, [aria-busy]")).to_have_count(0)


@BOTH
def test_every_edit_from_the_keyboard(stored, visit, language):
    page = visit(url("edit", stored), language=language)
    page.focus("[name=q]")
    page.keyboard.type("G3\n")
    assert choose(page, "m", "U5").plan.units_on[key("G3")] == {"U5"}
    assert edited(page, lambda: page.keyboard.press("p")).scenario.pinned == {key("G3"): {"U5"}}
    expect(bar(page, "G3")).to_have_class(re.compile("pinned"))
    assert edited(page, lambda: page.keyboard.press("Control+z")).scenario.pinned == {}

    page.keyboard.press("Home")
    assert choose(page, "s", "U3").plan.units_on[key("G3")] == {"U3"}
    page.keyboard.press("/")
    page.keyboard.press("Control+a")
    page.keyboard.type("G4\n")
    assert choose(page, "r", "U5").plan.units_on[key("G5")] == {"U5"}
    page.keyboard.press("m")
    expect(page.locator("[data-unit-dialog]")).to_be_visible()
    assert_accessible(page)


@pytest.mark.slow
def test_repair_keeps_the_choice_and_mends_the_rest(stored, visit):
    page = visit(url("edit", stored, "?train=G4"))
    page.keyboard.press("m")
    page.get_by_role("option", name="U3").dblclick()
    assert not edited(page, page.get_by_role("button", name="Only G4").click).valid  # it cannot be back for G3
    page.get_by_role("button", name="Repair").click()
    page.wait_for_url(re.compile("/runs/"))
    run = Run.objects.get()
    execute_run(run.pk)
    repaired = run.plans.get()
    assert (repaired.valid, repaired.plan.units_on[key("G4")], repaired.uncovered_count) == (True, {"U3"}, 1)
