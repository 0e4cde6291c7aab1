import re

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from scheduler import dispatch
from tests.browser import assert_accessible
from tests.builders import at, key, moment
from tests.emuweb.workbench.day import bar, go, overlapping_labels, units_shown, url
from tests.emuweb.workbench.test_depot_rules import inspections_of
from tests.emuweb.workbench.test_editing_in_browser import drag, edited

pytestmark = pytest.mark.browser
MARKS = [".proving", ".standby", ".stand-in", ".tight-turn", ".on-path", ".unpathed"]


def test_each_mark_is_drawn_once_and_explained_in_chinese(at_depot, visit):
    page = visit(url("chart", at_depot), language="zh-hans")
    for mark in MARKS:
        assert (page.locator(f".lane {mark}").count(), page.locator(f".legend {mark}").count()) == (1, 1), mark
    expect(page.locator(".legend")).to_contain_text("天窗 00:30–04:00")
    expect(page.locator(".workshop-row")).to_contain_text("24 / 32 辆")
    expect(page.locator("[data-unit=CRH380B-17] .duty-tag")).to_have_text("07")
    assert overlapping_labels(page) == []
    bar(page, "G2").click()
    assert not re.findall("[a-z]{3,}", page.inner_text(".gantt").replace("Depot", "").replace("Long", ""))
    assert_accessible(page)
    report = page.get_by_role("link", name="途中故障").get_attribute("href")
    assert report.endswith("?train=G2&date=2019-07-11&unit=CRH380B-17&kind=train_failed")


def test_the_line_for_now_follows_the_servers_clock(at_depot, visit, monkeypatch):
    page = visit(url("chart", at_depot))
    expect(page.locator(".now-line")).to_have_count(0)
    monkeypatch.setattr(timezone, "now", lambda: moment("12:00"))
    page.clock.install()
    go(page, url("chart", at_depot))
    line = page.locator(".now-line").bounding_box()
    assert line["x"] + line["width"] == pytest.approx(bar(page, "G3").bounding_box()["x"], abs=2)
    page.clock.fast_forward("30:00")
    expect(page.locator(".axis-now")).to_have_text("Now 12:30")


def test_the_chart_reads_typed_names_as_the_server_does(at_depot, visit):
    page = visit(url("chart", at_depot, "?train=g1559"))
    expect(page.locator(".chart-panel strong")).to_have_text("G1559/8")
    page.fill("[name=q]", "G1558次, 380b019")
    assert units_shown(page) == ["CRH380B-17", "CRH380B-19"]
    names = ["G806", "0G806", "0G807", "G1559/8", "G1812/09", "CRH380B-17", "CRH380BL-17", "CRH6A-07", "郑州东"]
    typed = [
        "g806",
        "Ｇ８０６次",
        "806",
        "807",
        "G1558",
        "G1809",
        "g1559/1558",
        "380B-17",
        "17",
        "6a7",
        "380BL-17L",
        "郑州东站",
        "G",
        "",
        "-",
    ]
    script = "async ([typed, names]) => { const { matchName } = await import('/static/js/workbench/names.js');"
    found = page.evaluate(script + "return typed.map((each) => matchName(each, names)) }", [typed, names])
    assert found == [dispatch.match_name(each, names) for each in typed]


def test_a_dragged_train_offers_its_return(at_depot, visit):
    page = visit(url("edit", at_depot))
    drag(page, "G1559/8", "CRH380B-20")
    page.mouse.up()
    expect(page.get_by_role("button", name="G1559/8 (2019-07-11) and its return G2")).to_be_focused()
    assert_accessible(page)
    page.keyboard.press("Escape")
    expect(page.locator(".ghost")).to_have_count(0)
    drag(page, "G1559/8", "CRH380B-20")
    page.mouse.up()
    draft = edited(page, page.get_by_role("button", name="G1559/8 (2019-07-11) and its return G2").click)
    assert draft.plan.units_on[key("G2")] == {"CRH380B-20"}


def test_an_inspection_is_added_dragged_and_removed(at_depot, visit):
    page = visit(url("edit", at_depot, "?unit=CRH380B-20&from=180&span=1440"))
    page.keyboard.press("i")
    expect(page.locator("[name=time]")).to_be_focused()
    assert_accessible(page)
    page.keyboard.type("2130")
    assert inspections_of(edited(page, lambda: page.keyboard.press("Enter")), "CRH380B-20") == [at("21:30")]

    box = page.locator(".inspection-bar.selected").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + 8
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 20, y)
    expect(page.locator(".slot").last).to_be_attached()
    page.mouse.move(x - box["width"] * 160 / 240, y)  # to ten minutes before the shift
    assert inspections_of(edited(page, page.mouse.up), "CRH380B-20") == [at("19:00")]
    assert inspections_of(edited(page, lambda: page.keyboard.press("Delete")), "CRH380B-20") == []


def test_the_printed_chart_has_both_times_of_every_train(at_depot, visit):
    page = visit(url("print", at_depot))
    assert {"04:30", "08:00", "09:17", "12:00"} <= set(page.locator(".time.start").all_inner_texts())
    assert {"05:30", "09:00", "10:17", "13:00"} <= set(page.locator(".time.end").all_inner_texts())


@pytest.mark.parametrize(("sheet", "size", "points"), [("in_out", "a4", (595, 842)), ("order", "a3", (1191, 842))])
def test_the_depots_sheets_are_printed_on_the_chosen_paper(at_depot, visit, sheet, size, points):
    page = visit(f"/workbench/{at_depot.pk}/papers/{sheet}/?size={size}")
    assert_accessible(page)
    boxes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", page.pdf(prefer_css_page_size=True))
    assert [(round(float(width)), round(float(height))) for width, height in boxes] == [points]
