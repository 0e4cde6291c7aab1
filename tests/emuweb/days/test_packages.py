"""Packages through the application's day: planned, shown, read again, and closed."""

import pytest
from django.urls import reverse

from emuweb.days.services import close_day, day_input, in_force
from emuweb.days.services.inputs import is_stale
from emuweb.days.services.overview import Overview
from emuweb.fleet.models import PastWork, Unit, UnitPackage
from emuweb.imports.services import load_scenario
from emuweb.studies.services import changed_scenario, create_whatif
from emuweb.tables.services import save_row
from emuweb.workbench import urls
from scheduler import Package, PackageBooking
from tests.builders import unit
from tests.emuweb.api.test_endpoints import Api
from tests.emuweb.steps import DATE, NEXT, planned, published
from tests.scheduler.maintenance.depot import AXLES, depot_day

LATHE = Package("E", "lathe", 600, max_km=90_000, crew="night")
AXLES_OF_U1 = {"unit": "U1", "package": "axles"}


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


def test_a_package_that_is_ticked_as_not_done_is_planned_again(day, dispatcher, as_dispatcher):
    address = reverse("days:close_day", args=[DATE])
    (key,) = [work.key for work in as_dispatcher.get(address).context["form"].work if work.package == "axles"]
    assert "Tick the work again" in as_dispatcher.post(address, {"version": 1, "not_done": "x" + key}).text
    assert as_dispatcher.post(address, {"version": 1, "not_done": key}).status_code == 302
    assert km_since("axles")["U1"] == 2200
    assert "U1 axles 07-11 08:00" in as_dispatcher.get(reverse("days:day", args=[DATE])).text
    assert "axles" in [act.package for act in planned(dispatcher, NEXT).plan.activities["U1"]]


def test_the_api_closes_without_the_work_that_it_names(day, dispatcher):
    api, address = Api(dispatcher), f"days/{DATE}/close/"
    work = api.get(address).json()
    refusal = api.post(address, {"not_done": [{"unit": "U1", "package": "roof"}]})
    assert refusal.status_code == 409 and "U1 axles" in refusal.json()["message"]
    assert api.post(address, {"not_done": work}).json()["not_done"] == work
    assert km_since("axles")["U1"] == 2200 and not PastWork.objects.exists()


def test_an_inspection_that_was_not_done_leaves_its_km_and_outdates_tomorrow(db, dispatcher):
    load_scenario(scenario=depot_day([unit("U1", km=4900)], packages=[]), user=None)
    published(planned(dispatcher, days=2), dispatcher)
    close_day(date=DATE, user=dispatcher, not_done=[{"unit": "U1"}])
    assert Unit.objects.get().km == 5110 and is_stale(in_force(NEXT).plan)


@pytest.mark.parametrize(("first", "second", "km"), [([], [AXLES_OF_U1], 2200), ([AXLES_OF_U1], [], 0)])
def test_a_day_that_its_units_open_again_closes_afresh(day, dispatcher, first, second, km):
    close_day(date=DATE, user=dispatcher, not_done=first)
    load_scenario(scenario=day.scenario, user=dispatcher, tables={"units"})
    assert Overview(DATE).not_done == [] and km_since("axles") == {"U1": 2200, "U2": 0, "U3": 0}
    close_day(date=DATE, user=dispatcher, not_done=second)
    assert km_since("axles")["U1"] == km and sum(km_since("axles").values()) == km + 210
    assert len(Overview(DATE).not_done) == len(second)


def test_every_view_of_the_plan_opens_and_the_chart_says_why_a_unit_is_held(day, as_dispatcher):
    for route in (route for route in urls.urlpatterns if list(route.pattern.converters) == ["pk"]):
        assert as_dispatcher.get(reverse(f"workbench:{route.name}", args=[day.pk])).status_code < 500
    assert "axles" in as_dispatcher.get(reverse("workbench:sheets", args=[day.pk])).content.decode()
    (section,) = as_dispatcher.get(reverse("workbench:why", args=[day.pk]), {"unit": "U1"}).json()["sections"]
    assert "its axles is overdue" in section["lines"][0] and "it is booked" in section["lines"][1]


def test_a_gap_that_only_the_packages_leave_does_not_urge_a_longer_search(db, dispatcher, as_dispatcher):
    load_scenario(scenario=depot_day(axles=[2200]), user=None)
    stored = planned(dispatcher, days=1)
    assert stored.gap > 0.01 and not as_dispatcher.get(stored.get_absolute_url()).context["is_far"]


def test_a_what_if_frees_a_unit_of_its_bookings(day, as_dispatcher):
    whatif = create_whatif(name="Study", user=None, date=DATE)
    address = f"{whatif.get_absolute_url()}?topic=set_aside"
    assert changed_scenario(whatif).bookings and b"Its days away" in as_dispatcher.get(address).content
    page = as_dispatcher.post(address, {"name": "U1", "value": "bookings"}, follow=True)
    assert b"U1 without its bookings" in page.content and not page.context["scenario"].bookings
