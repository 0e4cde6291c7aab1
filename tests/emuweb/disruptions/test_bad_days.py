"""The way from a report to published orders, in Chromium: in Chinese, on a 1366 × 768 screen, with a real worker."""

import datetime as dt
import re

import pytest
from playwright.sync_api import expect

from scheduler import clock_text, demos
from tests.browser import assert_accessible
from tests.emuweb.disruptions.bad_days import Desk

pytestmark = [pytest.mark.browser, pytest.mark.slow]

FIRST = dt.date(2019, 7, 11)
EXAMPLE = demos.example(FIRST, "zh")
TRAINS = {train.name: train for train in EXAMPLE.trains}
CENTRAL, NORTH, EAST = TRAINS["C1"].origin, TRAINS["C1"].destination, TRAINS["G5"].destination
NAMES = {"dispatcher", "csv", *(word for unit in EXAMPLE.units for word in re.findall("[A-Za-z]{2,}", unit.name))}
PUBLISH = """
import datetime
from emuweb.imports.services import load_scenario
from emuweb.days.demo import publish_demo_day
from scheduler import demos
date = datetime.date.fromisoformat("{date}")
load_scenario(scenario=demos.example(date, "zh"), user=None)
print(min(publish_demo_day(date).plan.plan.units_on["C5", date]))
"""


@pytest.fixture
def desk(serve, open_page):
    site = serve()
    unit = site.python(PUBLISH.format(date=FIRST))
    page = open_page(site, language="zh-hans")

    def look(name):
        english = set(re.findall("[A-Za-z]{2,}", page.inner_text("main"))) - NAMES
        assert not english, name
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), name
        assert name == "freeze" or page.evaluate("document.documentElement.scrollHeight <= innerHeight"), name
        assert_accessible(page)

    desk = Desk(page, "zh-hans", look)
    desk.unit_on_c5 = unit
    return desk


def write_timetable(file, trains):
    lines = ["train,from,to,departure,arrival,km,cars,types"]
    for train in trains:
        times = f"{clock_text(train.departure)},{clock_text(train.arrival)}"
        lines.append(
            f"{train.name},{train.origin},{train.destination},{times},{train.km},{train.cars},{'|'.join(train.types)}"
        )
    file.write_text("\n".join(lines), encoding="utf-8")


def clicks_for(desk, play, *given, **fields):
    desk.page.goto(f"/days/{FIRST}/")
    desk.clicks = 0
    play(*given, **fields)
    return desk.clicks


def test_five_bad_turns_each_end_in_published_orders(desk, tmp_path):
    page, orders = desk.page, desk.page.locator("main table")
    assert clicks_for(desk, desk.report, "delay", train="c1", minutes=30) == 3
    expect(orders).to_contain_text("C1")
    page.fill("[name=recipient]", "北站值班员")
    desk.press("Acknowledge")
    expect(orders.locator("tbody tr").first).to_contain_text("北站值班员 · dispatcher")
    page.context.grant_permissions(["clipboard-read"])
    desk.press("Copy as text")
    assert page.evaluate("navigator.clipboard.readText()") == page.text_content("#orders-text")

    assert clicks_for(desk, desk.report, "closure", origin=CENTRAL, destination=NORTH, start="11:30", end="12:30") == 3
    expect(orders).to_contain_text("C3")

    file = tmp_path / "时刻表.csv"
    write_timetable(file, (train for train in EXAMPLE.trains if train.name != "D1"))
    assert clicks_for(desk, desk.new_timetable, file, "12:00") == 5
    expect(orders).to_contain_text("D1")

    assert clicks_for(desk, desk.report, "unit_failed", unit=desk.unit_on_c5.lower(), start="15:30") == 3

    assert clicks_for(desk, desk.report, "train_failed", train="g7", location=EAST) == 3
    expect(orders).to_contain_text("G7")
