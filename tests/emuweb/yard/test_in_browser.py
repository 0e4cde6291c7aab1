"""The chart of tracks and the schematic in Chromium."""

import pytest

from emuweb.planning.models import Disruption, StoredPlan
from tests.browser import assert_accessible, control
from tests.emuweb.workbench.day import go, overlapping_labels
from tests.emuweb.yard.test_day import evening_stay, free_track

pytestmark = pytest.mark.browser


@pytest.fixture
def stored(transactional_db, stored):
    return stored


def row(page, track):
    return page.locator(f'.track-row[data-track="{track}"]')


def test_a_stay_is_moved_by_mouse_and_by_keys_and_a_track_is_closed_in_two_clicks(stored, live_server, open_page):
    stay, free = evening_stay(stored), free_track(stored)
    page = go(open_page(live_server), f"/plans/{stored.pk}/yard/?unit={stay.unit}&at={stay.start}&from=1080&span=360")
    assert overlapping_labels(page) == []
    assert_accessible(page)
    page.locator(".stay.selected").hover(position={"x": 5, "y": 5})
    page.mouse.down()
    row(page, free).locator(".lane").hover(position={"x": 1300, "y": 22}, force=True)
    page.wait_for_selector(f'.legal[data-track="{free}"]')
    with page.expect_event("load"):
        page.mouse.up()
    page.wait_for_selector("[data-ready]")
    moved = evening_stay(StoredPlan.objects.first())
    assert (moved.track, moved.position, row(page, free).locator(".pinned").count()) == (free, "E", 1)

    page.keyboard.press("m")
    page.wait_for_selector("dialog[open]")
    page.keyboard.type("J west")
    with page.expect_event("load"):
        page.keyboard.press("Enter")
    page.wait_for_selector("[data-ready]")
    assert row(page, "J").locator(".conflict").count() > 0

    go(page, f"/plans/{stored.pk}/yard/")
    row(page, "3").locator(".name").click()
    control(page, "Close the track, and find ways out").click()
    page.wait_for_url("**/options/")
    assert Disruption.objects.get().record.tracks == ("3",)


def test_the_schematic_shows_each_unit_where_it_stands_at_the_minute(stored, live_server, open_page):
    stay = evening_stay(stored)
    page = go(open_page(live_server, "viewer", language="zh"), f"/plans/{stored.pk}/yard/?view=schematic&minute=200")

    def across(selector):
        box = page.locator(f".schematic-ground {selector}").first.bounding_box()
        return box["x"], box["y"] + box["height"] / 2

    assert across('[data-track="J"] .ground')[0] < across('[data-track="1"] .ground')[0] < across(".link-line")[0]
    assert across('.unit:has-text("U1")')[1] == pytest.approx(across('[data-track="1"] .ground')[1], abs=1)
    assert page.locator(".schematic-ground .buffer-stop").count() == 1
    page.locator("[name=minute]").fill(str(stay.start - 1))
    assert (
        page.locator(".route").count() == 1 and stay.unit in page.locator(".schematic-ground .under-way").text_content()
    )
    assert_accessible(page)
