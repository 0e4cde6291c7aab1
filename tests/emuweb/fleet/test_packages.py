"""The packages' tables: what an edit takes along, and what it may not break."""

import pytest

from emuweb.fleet.counters import counters_of
from emuweb.fleet.models import Crew, Package, PackageBooking, Unit, UnitPackage
from emuweb.imports.services import load_scenario
from emuweb.timetables.services import live_scenario, stored_scenario
from scheduler import formats
from tests.builders import DATE
from tests.emuweb.api.test_endpoints import Api
from tests.emuweb.tables.railway import RAILWAY, store

BOGIES = {"type": "E", "package": "bogies", "minutes": 60, "max_km": 9000, "covers": ["axles"]}


@pytest.fixture
def api(db, dispatcher):
    store()
    return Api(dispatcher)


def test_a_new_name_takes_counters_bookings_and_covers_along(api):
    assert api.post("packages/", BOGIES).status_code == 201
    assert api.patch(f"packages/{Package.objects.get(package='axles').pk}/", {"package": "wheels"}).status_code == 200
    day = stored_scenario(date=DATE)
    assert {row.package for row in (*day.unit_packages, *day.bookings, *day.past_work)} == {"wheels"}
    assert day.packages_of("E")["bogies"].covers == ("wheels",) and formats.check_scenario(day) == ()


@pytest.mark.parametrize(
    ("address", "row"),
    [
        ("packages/", BOGIES | {"crew": "nobody"}),
        ("packages/", BOGIES | {"crew": "fitters", "minutes": 1000}),
        ("packages/", BOGIES | {"covers": ["roof"]}),
        ("bookings/", {"unit": "L1", "package": "axles", "date": str(DATE)}),
        ("unit-packages/", {"unit": "U2", "package": "roof"}),
        ("unit-packages/", {"unit": "U2", "package": "axles", "km": 1_984_420}),
        ("bookings/", {"unit": "U1", "package": "axles", "date": "2019-07-01"}),
    ],
)
def test_a_row_that_no_plan_could_use_is_refused(api, address, row):
    assert api.post(address, row).status_code == 400


def test_a_crew_stays_while_a_package_needs_it_and_a_package_takes_its_rows_with_it(api):
    crew = f"crews/{Crew.objects.get().pk}/"
    assert (api.patch(crew, {"end": "02:00"}).status_code, api.delete(crew).status_code) == (400, 409)
    assert api.delete(f"packages/{Package.objects.get().pk}/").status_code == api.delete(crew).status_code == 204
    assert not UnitPackage.objects.exists() and not PackageBooking.objects.exists()


def test_an_import_without_a_package_drops_its_rows(api):
    store()
    load_scenario(scenario=RAILWAY.__class__(DATE, (), (), ()), user=None, tables={"packages"})
    day = live_scenario(date=DATE)
    assert (day.unit_packages, day.bookings, day.past_work) == ((), (), ()) and day.crews


def test_a_reading_moves_the_packages_with_the_other_counters(api):
    assert [counter.row.km for counter in counters_of(Unit.objects.get(name="U1"))] == [1000, 12_000, 9000]
