import datetime as dt

import pytest
from playwright.sync_api import expect

from emuweb.fleet.models import PackageBooking
from emuweb.imports.services import load_scenario
from scheduler import Absence
from tests.browser import control, follow
from tests.builders import DATE
from tests.scheduler.maintenance.depot import depot_day

pytestmark = pytest.mark.browser


def test_a_click_on_a_day_books_moves_and_cancels_and_keeps_the_filter(live_server, open_page):
    lent = Absence("U2", "lent", DATE + dt.timedelta(1), DATE + dt.timedelta(3))
    load_scenario(scenario=depot_day(absences=[lent]), user=None)
    page = open_page(live_server)
    page.goto("/maintenance/?q=U2")
    days, booked = page.locator(".month tbody td"), page.locator(".month .booked")
    with page.expect_navigation():
        days.nth(2).click()  # the loan's three days are one cell
    page.get_by_label("axles · day 08:00–17:00").check()
    follow(control(page, "Book it"))
    assert PackageBooking.objects.get().date == DATE + dt.timedelta(4)
    follow(booked)
    days.nth(3).click()
    follow(control(page, "Move it"))
    assert PackageBooking.objects.get().date == DATE + dt.timedelta(5)
    follow(booked)
    follow(control(page, "Cancel the booking…"))
    follow(control(page, "Delete"))
    expect(booked).to_have_count(0)
    assert page.url.endswith("/maintenance/?q=U2")
