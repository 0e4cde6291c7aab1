import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from emuweb.planning.models import Publication
from emuweb.planning.storing import store_plan
from tests.browser import assert_accessible
from tests.builders import at, plan, scenario, train, unit
from tests.emuweb.small import Desk
from tests.emuweb.workbench.day import (
    PLAN,
    ROSTERS,
    SCENARIO,
    bar,
    drawn,
    go,
    overlapping_labels,
    store_bureau,
    store_greedy,
    units_shown,
    url,
)

pytestmark = pytest.mark.browser
BOTH = pytest.mark.parametrize("language", ["en", "zh-hans"])


def tick(page, time):
    box = page.locator(".axis-time", has_text=time).first.bounding_box()
    return box["x"] + box["width"] / 2


@BOTH
def test_reading_a_plan(stored, visit, language):
    page = visit(url("chart", stored), language=language)
    assert units_shown(page) == ["U1", "U2", "U3", "U4", "U5", "V1"]
    kinds = [".train-bar.coupled", ".empty-bar", ".inspection-bar", ".night", ".uncovered-bar"]
    assert [page.locator(f".lane {kind}").count() for kind in kinds] == [4, 7, 1, 1, 1]
    assert bar(page, "G1").bounding_box()["x"] == pytest.approx(tick(page, "08:00"), abs=1)  # the browser is in Denver

    bar(page, "G1", "U1").hover()
    expect(page.locator(".tooltip")).to_contain_text("U1 + U2")
    expect(bar(page, "G1", "U2")).to_have_class(re.compile("lit"))

    bar(page, "G5").click()
    panel = page.locator(".chart-panel")
    panel.get_by_role("button", name={"en": "Why?", "zh-hans": "为什么？"}[language]).click()
    expect(panel).to_contain_text({"en": "It arrives on G4", "zh-hans": "担当 G4"}[language])
    assert "train=G5&date=2019-07-11&unit=U4" in panel.locator("a[href*=disruptions]").first.get_attribute("href")

    page.click("[data-show-uncovered]")
    expect(panel).to_contain_text({"en": "Too early", "zh-hans": "时间太早"}[language])
    page.keyboard.press("w")
    expect(panel.locator(".answer li").first).to_be_visible()


def test_the_view_survives_in_the_address(stored, visit):
    page = visit(url("chart", stored))
    page.fill("[name=q]", "ｇ4, u1")
    assert units_shown(page) == ["U1", "U4"]
    page.select_option("[name=by]", "duty")
    bar(page, "G4").click()
    page.click("[data-span='360']")
    page.wait_for_url(re.compile("span=360"))
    before = bar(page, "G4").bounding_box()
    drawn(page.reload() and page)
    assert bar(page, "G4").bounding_box() == pytest.approx(before, abs=3)
    expect(page.locator(".name", has_text="U1 + U2")).to_be_visible()
    expect(page.locator(".chart-panel")).to_contain_text("G4")

    go(page, url("chart", stored, "?type=F&depot=gone&span=x&from=1e9"))
    assert units_shown(page) == ["V1"]


def test_the_arrow_keys_walk_the_chart(stored, visit):
    page = visit(url("chart", stored, "?unit=U3"))
    seen = []
    for key in ("ArrowDown", "End", "ArrowLeft", "ArrowUp", "Home"):
        page.keyboard.press(key)
        seen.append(page.inner_text(".chart-panel strong"))
    assert seen == ["U4", "Empty run", "G5", "G3", "U3"]
    page.keyboard.press("Escape")
    expect(page.locator(".chart-panel")).to_be_hidden()


def test_old_and_new_behind_a_now_line(stored, visit):
    moved = plan(SCENARIO, **ROSTERS | {"U3": "", "U5": ROSTERS["U3"]})
    new = store_plan(scenario=SCENARIO, plan=replace(moved, now=at("03:30")))
    page = visit(url("compare", new, f"?with={stored.pk}&show=chart&only=changed&from=180"))
    assert units_shown(page) == ["U3", "U5"]
    expect(page.locator("[data-old-train=G3]")).to_have_count(1)
    expect(bar(page, "G3", "U5")).to_have_class(re.compile("changed"))
    past = page.locator(".frame .past").bounding_box()
    assert past["x"] + past["width"] == pytest.approx(1.5 * tick(page, "06:00") - tick(page, "11:00") / 2, abs=2)


def test_names_stay_text(db, visit):
    name = "<b>&\"'"
    odd = store_greedy(scenario([train(name, "A", "B", "08:00", "12:00")], [unit(name + "</script>")]))
    page = visit(url("chart", odd))
    page.click("[data-train]")
    expect(page.locator(".chart-panel")).to_contain_text(name + "</script>")
    assert page.locator("main b").count() == 0


def test_a_bureaus_day_is_all_there_and_no_labels_overlap_at_any_zoom(db, visit):
    bureau = store_bureau()
    page = visit(url("chart", bureau))
    trains = page.eval_on_selector_all("[data-train]", "bars => bars.map(bar => bar.dataset.train)")
    assert set(trains) == {train for train, _ in bureau.plan.units_on}
    for control in ("[data-zoom='-1']", "[data-zoom='1']", "[data-span='360']", "[data-span='60']"):
        page.click(control)
        assert overlapping_labels(page) == []


def test_a_long_plan_draws_only_what_is_near_the_window(db, visit):
    week = store_bureau(days=7)
    page = visit(url("chart", week), language="zh-hans")
    assert len(units_shown(page)) < len(week.scenario.units) / 2
    assert overlapping_labels(page) == []

    page.click("[data-span='360']")
    name, date = max(week.plan.units_on, key=lambda key: (key[1], key[0]))
    go(page, url("chart", week, f"?span=360&train={name}&on={date}"))
    expect(page.locator(".bar.selected")).to_be_in_viewport()
    expect(page.locator(".frame .axis-day", has_text="17").first).to_be_in_viewport()
    page.evaluate("document.querySelector('.frame').scrollTo(0, 0)")
    expect(page.locator(".group-row").first).to_be_in_viewport()
    expect(page.locator(".bar.selected")).to_have_count(0)


def test_the_diagram_leads_to_the_chart(stored, visit):
    page = visit(url("diagram", stored))
    assert page.locator(".name .title").all_inner_texts() == ["A", "B", "C"]
    assert sorted(page.locator(".runs text").all_text_contents()) == ["G1", "G2", "G3", "G4", "G5", "G9"]
    assert page.locator(".runs .connection").count() == 7  # one a turn: three each for two duties, and one for U3
    page.focus(".frame")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    expect(page.locator(".chart-panel strong")).to_have_text("G1")


def test_each_paper_is_one_page_of_its_size(db, visit):
    bureau = store_bureau()
    page = visit(url("print", bureau), color_scheme="dark")
    charts = (url("print", bureau), (1191, 842)), (url("print", bureau, "?size=a4"), (842, 595))
    for address, size in (*charts, (url("sheets", bureau, "?type=CRH6F"), (595, 842))):
        pdf = go(page, address).pdf(prefer_css_page_size=True)
        boxes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", pdf)
        assert len(boxes) > 1
        assert [(round(float(w)), round(float(h))) for w, h in boxes] == [size] * page.locator(".paper").count()
        expect(page.locator(".paper").first).to_have_css("background-color", "rgb(255, 255, 255)")


@pytest.mark.parametrize(("language", "theme"), [("en", "light"), ("zh-hans", "dark")])
def test_every_page_is_accessible(stored, visit, language, theme):
    broken = store_plan(scenario=SCENARIO, plan=plan(SCENARIO, **ROSTERS | {"U3": "", "V1": ROSTERS["U3"]}))
    page = visit(url("edit", broken, "?train=G3"), language=language, color_scheme=theme)
    assert page.get_attribute("html", "data-theme") == theme
    assert_accessible(page)
    for name in ("diagram", "depots", "wear", "compare", "print", "sheets"):
        assert_accessible(go(page, url(name, stored)))
    assert_accessible(go(page, url("compare", broken, "?show=chart&train=G1")))


def test_theme_and_language_are_remembered_with_the_view(db, visit):
    page = visit(url("chart", store_plan(scenario=SCENARIO, plan=PLAN)))
    page.click("[data-theme-switch]")
    page.fill("[name=q]", "U4")
    page.wait_for_url(re.compile("q=U4"))
    page.get_by_role("button", name="中文").click()
    expect(page.locator(".legend")).to_contain_text("空驶")
    assert (page.get_attribute("html", "data-theme"), units_shown(drawn(page))) == ("dark", ["U4"])


def test_empty_runs_for_different_trains_are_not_coupled(stored, visit):
    day = scenario([train(name, "A", "B", "08:00", "09:00") for name in ("G1", "G3")], 2)
    rosters = plan(day, U1="Depot>A 07:35, G1, B>Depot 09:15", U2="Depot>A 07:35, G3, B>Depot 09:15")
    page = visit(url("chart", store_plan(scenario=day, plan=rosters)))
    assert (page.locator(".lane .empty-bar").count(), page.locator(".lane .coupled").count()) == (4, 0)


def test_search_finds_the_next_run_of_a_train_and_the_move_dialog_dates_it(clock, dispatcher, visit):
    Desk(dispatcher, days=2)
    stored = Publication.objects.get().plan
    for time, date in (("07:00", "2019-07-11"), ("11:00", "2019-07-12")):
        clock(time)
        page = visit(url("edit", stored))
        page.fill("[name=q]", "G1")
        page.press("[name=q]", "Enter")
        page.wait_for_url(re.compile(f"on={date}"))
    page.keyboard.press("m")
    expect(page.locator("[data-unit-dialog]")).to_contain_text("Give G1 (2019-07-12) to")
