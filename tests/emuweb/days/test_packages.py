"""Packages through the application's day: planned, shown, read again, and closed."""

import pytest
from django.urls import reverse

from emuweb.days.services import close_day, day_input, in_force
from emuweb.days.services.inputs import is_stale
from emuweb.fleet.models import PastWork, UnitPackage
from emuweb.imports.services import load_scenario
from emuweb.tables.services import save_row
from emuweb.workbench import urls
from scheduler import Package, PackageBooking, dispatch
from tests.emuweb.steps import DATE, NEXT, planned, published
from tests.scheduler.maintenance.depot import AXLES, depot_day

LATHE = Package("E", "lathe", 600, max_km=90_000, crew="night")


@pytest.fixture
def day(db, dispatcher):
    """U1 has its axles by day, and is on the lathe from 20:00 to 06:00."""
    railway = depot_day(3, axles=[2200], packages=[AXLES, LATHE], bookings=[PackageBooking("U1", "lathe", DATE)])
    load_scenario(scenario=railway, user=None)
    return published(planned(dispatcher, days=2), dispatcher)


def km_since(package):
    return dict(UnitPackage.objects.filter(package=package).values_list("unit__name", "km"))


def test_closing_resets_what_was_done_counts_a_correction_on_and_carries_the_night(day, dispatcher):
    save_row(row=UnitPackage(unit_id=UnitPackage.objects.get().unit_id + 1, package="lathe", km=50), user=dispatcher)
    expected = day_input(NEXT).scenario
    close_day(date=DATE, user=dispatcher)
    assert km_since("axles")["U1"] == 0 and sum(km_since("axles").values()) == 210
    assert sum(km_since("lathe").values()) == 260
    assert [str(row.end) for row in PastWork.objects.all()] == [f"{NEXT} 06:00:00"]
    tomorrow = day_input(NEXT).scenario
    assert (tomorrow.unit_packages, tomorrow.past_work) == (expected.unit_packages, expected.past_work)
    assert in_force(NEXT).plan.valid and not is_stale(in_force(NEXT).plan)


def test_a_package_that_was_not_done_is_planned_again(day, dispatcher):
    undone = [pair for pair in dispatch.depot_work(day.scenario, day.plan) if pair[1].package == "axles"]
    close_day(date=DATE, user=dispatcher, not_done=undone)
    assert km_since("axles")["U1"] == 2200
    assert "axles" in [act.package for act in planned(dispatcher, NEXT).plan.activities["U1"]]


def test_every_view_of_the_plan_opens_and_the_chart_says_why_a_unit_is_held(day, as_dispatcher):
    for route in (route for route in urls.urlpatterns if list(route.pattern.converters) == ["pk"]):
        assert as_dispatcher.get(reverse(f"workbench:{route.name}", args=[day.pk])).status_code < 500
    assert "axles" in as_dispatcher.get(reverse("workbench:sheets", args=[day.pk])).content.decode()
    (section,) = as_dispatcher.get(reverse("workbench:why", args=[day.pk]), {"unit": "U1"}).json()["sections"]
    assert "its axles is overdue" in section["lines"][0] and "it is booked" in section["lines"][1]
