"""The month's page and its bookings, on a depot with one daily duty."""

import datetime as dt
from dataclasses import replace

import pytest
from django.urls import reverse

from emuweb.days.master_data.names import renamed
from emuweb.days.services import close_day, in_force, is_stale, replan
from emuweb.fleet.models import Absence, Outage, PackageBooking, Unit
from emuweb.fleet.models import Package as StoredPackage
from emuweb.imports.services import load_scenario
from emuweb.maintenance.grid import short_names
from emuweb.plans.services.sheet_entries import type_in, typed_for
from emuweb.tables.services import save_row
from emuweb.tables.signals import Rename
from emuweb.workbench.papers import papers_of
from scheduler import Level, Package, UnitLevel, formats
from tests.emuweb.api.test_endpoints import Api
from tests.emuweb.steps import DATE, NEXT, at, planned, published, solved
from tests.scheduler.maintenance.depot import AXLES, depot_day, work_of

LATHE = Package("E", "lathe", 600, max_km=90_000, crew="night")
MONTH, LATER = reverse("maintenance:month"), DATE + dt.timedelta(6)


@pytest.fixture
def day(db, dispatcher):
    """U1 is overdue, and has its axles on the first day."""
    load_scenario(scenario=depot_day(3, axles=[2200, 900], packages=[AXLES, LATHE]), user=None)
    return published(planned(dispatcher, days=2), dispatcher)


@pytest.fixture
def api(dispatcher):
    return Api(dispatcher)


def book(api, unit, date, **more):
    return api.post("bookings/", {"unit": unit, "package": "lathe", "date": str(date)} | more).json()


def marks(page):
    cells = page.context["grid"].cells
    return {(unit, date, mark.text) for unit in cells for date, cell in cells[unit].items() for mark in cell.work}


def test_the_month_has_the_plan_the_forecast_the_loads_and_who_is_held_or_away(day, api, dispatcher, as_viewer):
    u2, u3 = Unit.objects.get(name="U2"), Unit.objects.get(name="U3")
    save_row(row=Absence(unit=u3, kind="lent", first_date=LATER, reason="<b>festival"), user=dispatcher)
    save_row(row=Outage(unit=u2, start=at("08:00", DATE + dt.timedelta(20)), reason="door"), user=dispatcher)
    month = api.get("month/").json()
    assert (month["first"], month["to_replan"]) == (str(DATE), [])
    assert [(row["unit"], row["in_plan"]) for row in month["work"][:2]] == [("U1", True), ("U2", False)]
    assert [(row["packages"], round(row["share"], 2)) for row in month["loads"][:2]] == [(1, 0.56), (0, 0)]
    assert not [row for row in month["work"] if row["unit"] == "U3"]
    assert [(row["unit"], row["end"], row["reason"]) for row in month["held"][:2]] == [
        ("U1", f"{DATE}T13:00", "axles is overdue: 2,200 km of 2,100."),
        ("U2", None, "door"),
    ]
    page = as_viewer.get(MONTH)
    assert ("U1", DATE, "axles") in marks(page) and 'colspan="25" title="lent out · &lt;b&gt;festival"' in page.text
    for query, units in (("only=away", ["U3"]), ("q=u2", ["U2"]), ("type=gone&q=%00", ["U1", "U2", "U3"])):
        assert [row["unit"].name for row in as_viewer.get(f"{MONTH}?{query}").context["rows"]] == units


def test_a_booking_is_made_moved_and_cancelled_on_the_pages(day, as_dispatcher):
    address = reverse("maintenance:unit", args=[Unit.objects.get(name="U3").pk])
    form = as_dispatcher.get(address, {"date": LATER, "package": "lathe", "start": "21:30"}).context["form"]
    page = as_dispatcher.post(address, form.initial, follow=True)
    assert "U3 lathe 2019-07-17 20:00–06:00 · Will be kept" in page.text and not is_stale(day)
    booking = PackageBooking.objects.get()
    address = reverse("maintenance:booking", args=[booking.pk])
    assert "That day is over" in as_dispatcher.post(address, form.initial | {"date": "2019-07-01"}).text
    page = as_dispatcher.post(address, form.initial | {"date": NEXT}, follow=True)
    assert "Re-plan 2019-07-11, which is published" in page.text and is_stale(day)
    assert ("U3", NEXT, "lathe") in marks(page) and ("U3", LATER, "lathe") not in marks(page)
    page = as_dispatcher.post(f"{reverse('fleet:bookings_delete', args=[booking.pk])}?next={MONTH}", follow=True)
    assert ("U3", NEXT, "lathe") not in marks(page) and not is_stale(day)


def test_a_booking_outlives_a_replan_a_closing_and_the_next_plan(day, api, dispatcher):
    booking = book(api, "U3", NEXT)
    assert booking["state"] == "replan"
    again = published(solved(replan(date=DATE, now=at("10:00"), user=dispatcher)), dispatcher)
    assert ("U3", "lathe", 44 * 60) in work_of(again.plan)
    close_day(date=DATE, user=dispatcher)
    published(planned(dispatcher, NEXT, days=2), dispatcher)
    assert ("U3", "lathe", 20 * 60) in work_of(in_force(NEXT).plan.plan)
    assert api.get(f"bookings/{booking['id']}/").json()["state"] == "planned"


@pytest.mark.parametrize("date", [NEXT, LATER])
def test_a_booking_that_cannot_be_kept_says_why(day, api, dispatcher, date):
    book(api, "U3", date)
    answers = [book(api, "U2", date), book(api, "U1", date, start="12:00")]
    published(planned(dispatcher, days=2), dispatcher)
    for second, by_day in (answers, [api.get(f"bookings/{row['id']}/").json() for row in answers]):
        assert (second["state"], by_day["state"]) == ("not_kept", "not_kept")
        assert "night is taken up with U3" in second["reason"] and "no such shift" in by_day["reason"]


def test_tomorrow_is_shown_by_its_own_plan(day, api, dispatcher):
    booking = book(api, "U3", NEXT + dt.timedelta(1))
    published(planned(dispatcher, NEXT, days=2), dispatcher)
    assert api.get(f"bookings/{booking['id']}/").json()["state"] == "planned"
    month = api.get("month/").json()
    assert [row["unit"] for row in month["work"] if row["in_plan"]] == ["U1", "U3"] and len(month["loads"]) == 62
    assert book(api, "U2", NEXT)["reason"] == "Re-plan 2019-07-12, which is published."


def test_a_depot_with_only_levels_sees_them_planned_and_falling_due(db, dispatcher, as_viewer):
    levels = [Level("E", 2, 240, max_km=2100), Level("E", 3, 9000, max_km=100_000)]
    counters = [UnitLevel("U1", 2, 2050), UnitLevel("U1", 3, 95_000)]
    load_scenario(scenario=depot_day(1, packages=[], crews=[], levels=levels, unit_levels=counters), user=None)
    stored = published(planned(dispatcher), dispatcher)
    page = as_viewer.get(reverse("workbench:inspections", args=[stored.pk]), follow=True)
    shown = sorted(((date - DATE).days, text) for _unit, date, text in marks(page))
    assert shown == [(0, "L2"), (10, "L2"), (21, "L2"), (25, "L3")]
    assert [(row.level, row.km_left) for row in page.context["high_levels"]] == [(3, 5000)]
    assert [hold.reason for hold in page.context["holds"]] == ["Level 2 at Depot."]


def test_an_empty_installation_says_what_it_lacks(as_viewer):
    assert "The month cannot be forecast yet" in as_viewer.get(MONTH).text


def test_short_names_fit_a_cell_and_differ():
    names = ["二级修", "空心轴探伤", "空心轴更换", "axle test", "Level 2"]
    assert list(short_names(names).values()) == ["二级修", "空心1", "空心2", "axle", "Lev 2"]


def test_a_renamed_package_stays_in_the_plan_in_force_and_on_its_sheet(day, dispatcher):
    published(solved(replan(date=DATE, now=at("10:00"), user=dispatcher)), dispatcher)
    type_in(cell=formats.SheetCell("Depot", DATE, "U1 axles", "track"), text="J4", user=dispatcher)
    row = StoredPackage.objects.get(package="axles")
    row.package = "探伤"
    save_row(row=row, user=dispatcher)
    stored = in_force(DATE).plan
    assert (stored.report.valid, is_stale(stored), work_of(stored.plan)) == (True, False, {("U1", "探伤", 8 * 60)})
    assert [cell.subject for cell in typed_for(stored)] == ["U1 探伤"]
    close_day(date=DATE, user=dispatcher)
    assert Unit.objects.get(name="U1").packages.get(package="探伤").km < 2200


def test_another_types_package_of_that_name_keeps_it():
    day = replace(depot_day(2, axles=[2200, 900]), packages=(AXLES, replace(AXLES, type="F")))
    after = renamed(day, Rename("package", "axles", "new", type="E", units=frozenset({"U1"})), DATE)
    assert [row.package for row in (*after.packages, *after.unit_packages)] == ["new", "axles", "new", "axles"]


def test_an_order_names_its_package(day, api, dispatcher):
    book(api, "U3", DATE)
    again = published(solved(replan(date=DATE, now=at("10:00"), user=dispatcher)), dispatcher)
    assert "lathe in Depot 20:00–06:00+1: added, for unit U3" in [row.text for row in in_force(again.date).orders.all()]


def test_an_overdue_unit_is_held_once_and_does_not_fall_due_while_it_waits(db, dispatcher, as_viewer):
    load_scenario(scenario=depot_day(5, axles=[2200] * 4), user=None)
    stored = published(planned(dispatcher, days=2), dispatcher)
    page = as_viewer.get(MONTH)
    held = [(hold.unit, hold.end.date()) for hold in page.context["holds"] if hold.start.date() == DATE]
    assert sorted(unit for unit, _until in held) == ["U1", "U2", "U3", "U4"]
    assert max(until for _unit, until in held) > NEXT
    assert not [due for due in page.context["grid"].due if due.date <= dict(held).get(due.unit, dt.date.min)]
    sheets = f"{reverse('workbench:papers', args=[stored.pk, 'night_plan'])}?day={DATE}"
    assert sheets in page.text and "day shift plan" in as_viewer.get(sheets).text


def test_the_sheets_have_the_fleet_and_the_packages_of_their_own_day(day, api, dispatcher):
    close_day(date=DATE, user=dispatcher)
    lathe, second = StoredPackage.objects.get(package="lathe"), Unit.objects.get(name="U2")
    lathe.package, second.name = "镟修", "U9"
    for row in (lathe, second, Absence(unit=Unit.objects.get(name="U3"), kind="lent", first_date=NEXT)):
        save_row(row=row, user=dispatcher)
    book(api, "U9", NEXT, package="镟修")
    stored = published(planned(dispatcher, NEXT, days=2), dispatcher)
    rows = [row for paper in papers_of(stored, "night_plan", "en") if paper.date == NEXT for row in paper.rows]
    assert ("镟修", "night") in {row[5:7] for row in rows}
    assert {row[3] for row in rows} - {""} == {"E-U1", "E-U9"}
