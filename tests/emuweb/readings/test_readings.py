"""On the small railway U1 starts with 2,000 km and runs 2,010 a day: 505 by 10:00 and 1,005 by 12:30."""

import pytest

from emuweb.days.services import day_input, in_force
from emuweb.days.services.inputs import is_stale
from emuweb.fleet.models import Unit
from emuweb.planning.errors import Refused
from emuweb.readings.comparing import compare
from emuweb.readings.models import Batch
from emuweb.readings.services import take_readings, undo_readings
from scheduler import Level, Package, UnitLevel, UnitPackage
from scheduler.formats import Odometer
from tests.builders import unit
from tests.emuweb.api.test_endpoints import Api
from tests.emuweb.small import Desk
from tests.emuweb.steps import DATE, NEXT, at, planned, published

TOTAL = 1_984_420
LEVEL_2 = {"levels": (Level("E", 2, 600, 60_000),), "unit_levels": (UnitLevel("U1", 2, 12_000),)}


@pytest.fixture
def desk(dispatcher, clock):
    clock("03:00")
    desk = Desk(dispatcher, units=(unit("U1", km=2000, lifetime_km=TOTAL),), **LEVEL_2)
    clock("13:00")
    return desk


def read(more, time, date=DATE):
    return [Odometer("U1", TOTAL + more, at(time, date))]


def stored():
    """The lifetime km beyond the first, and the km of levels 1 and 2."""
    row = Unit.objects.get()
    return row.lifetime_km and row.lifetime_km - TOTAL, row.km, row.levels.get().km


def test_every_counter_follows_a_reading_once_and_follows_its_undoing(desk):
    batch = take_readings(readings=read(545, "10:10"), user=desk.user)
    assert stored() == (40, 2040, 12_040)
    assert is_stale(in_force(DATE).plan)
    for again in (read(545, "10:10"), read(30, "05:00")):
        with pytest.raises(Refused, match="no reading to take"):
            take_readings(readings=again, user=desk.user)
    later = take_readings(readings=read(1025, "12:30"), user=desk.user)
    assert stored() == (20, 2020, 12_020)
    with pytest.raises(Refused, match="later readings of U1"):
        undo_readings(batch=batch, user=desk.user)
    for each in (later, batch):
        undo_readings(batch=each, user=desk.user)
    assert stored() == (0, 2000, 12_000)
    assert not is_stale(in_force(DATE).plan)


def test_so_do_the_packages(dispatcher, clock):
    packages = (Package("E", "I2", 60, 20_000), Package("E", "M1", 60, 90_000))
    counters = (UnitPackage("U1", "I2", 3000), UnitPackage("U1", "M1", 8000))
    clock("03:00")
    Desk(dispatcher, units=(unit("U1", lifetime_km=TOTAL),), packages=packages, unit_packages=counters)
    batch = take_readings(readings=read(35, "03:00"), user=dispatcher)
    assert [row.km for row in day_input(DATE).scenario.unit_packages] == [3035, 8035]
    undo_readings(batch=batch, user=dispatcher)
    assert day_input(DATE).scenario.unit_packages == counters


def test_the_first_reading_sets_the_lifetime_km_and_outdates_nothing(desk):
    Unit.objects.update(lifetime_km=None)
    assert compare([Odometer("U1", 2500, at("10:10"))])[0].doubt
    batch = take_readings(readings=read(505, "10:10"), user=desk.user)
    assert (stored(), is_stale(in_force(DATE).plan)) == ((0, 2000, 12_000), False)
    undo_readings(batch=batch, user=desk.user)
    assert stored() == (None, 2000, 12_000)


def test_a_reading_in_the_middle_of_a_run_is_given_more_room(desk):
    (row,) = compare(read(255 + 120, "09:00"))
    assert (row.difference, row.doubt, "G1" in row.remark) == (120, "", True)
    assert compare(read(505 + 120, "10:10"))[0].choices[0] == "leave"
    assert compare(read(2010, "23:00"))[0].choices == ("leave",)


def test_a_wild_reading_can_only_set_the_lifetime_km(desk):
    with pytest.raises(Refused, match="far above"):
        take_readings(readings=read(900_505, "10:10"), choices={"U1": "take"}, user=desk.user)
    take_readings(readings=read(900_505, "10:10"), choices={"U1": "lifetime"}, user=desk.user)
    assert stored() == (900_000, 2000, 12_000)


def test_with_yesterday_open_and_today_published_the_reading_reaches_today(desk, clock):
    published(planned(desk.user, NEXT), desk.user)
    clock("03:10", NEXT)
    take_readings(readings=read(2010 + 30, "03:00", NEXT), user=desk.user)
    before = day_input(NEXT).scenario
    assert (before.units[0].km, before.unit_levels[0].km, is_stale(in_force(NEXT).plan)) == (4040, 14_040, True)
    desk.close()
    assert (stored(), day_input(NEXT).scenario) == ((2040, 4040, 14_040), before)


def test_a_late_reading_counts_back_through_a_closed_day(desk, clock):
    clock("03:10", NEXT)
    desk.close()
    take_readings(readings=read(505 + 25, "10:10"), user=desk.user)
    assert stored() == (2035, 4035, 14_035)


def test_an_inspection_since_keeps_the_difference_and_its_undoing_from_level_1(desk, clock):
    batch = take_readings(readings=read(20, "05:00"), user=desk.user)
    clock("03:10", NEXT)
    desk.close()
    Unit.objects.update(km=0)  # as after an inspection in the evening
    later = take_readings(readings=read(2030 + 40, "03:00", NEXT), user=desk.user)
    assert stored() == (2070, 0, 14_070)
    for each in (later, batch):
        undo_readings(batch=each, user=desk.user)
    assert stored() == (2010, 0, 14_010)


def test_the_pages_compare_confirm_and_undo(desk, as_dispatcher):
    refused = as_dispatcher.post("/fleet/readings/", {"paste": "车次,里程\nG1,5"})
    assert "were not both found" in refused.content.decode()
    page = as_dispatcher.post("/fleet/readings/", {"paste": f"车组号\t累计走行公里\t时间\nU1\t{TOTAL + 805}\t10:10"})
    assert ("far above" in page.content.decode(), stored()) == (True, (0, 2000, 12_000))
    sent = {"readings": page.context["packed"], "unit:U1": "take"}
    for _ in range(2):
        assert as_dispatcher.post("/fleet/readings/confirm/", sent, follow=True).status_code == 200
    assert stored() == (300, 2300, 12_300)
    as_dispatcher.post(f"/fleet/readings/{Batch.objects.get().pk}/undo/")
    assert stored() == (0, 2000, 12_000)


def test_the_api_takes_a_lifetime_total_as_a_reading_and_nowhere_else(desk):
    api, key = Api(desk.user), Unit.objects.get().pk
    for answer in (
        api.patch(f"units/{key}/", {"km": TOTAL}),
        api.post(f"units/{key}/odometer/", {"km": TOTAL, "reason": "read"}),
        api.patch(f"unit-levels/{api.first('unit-levels/')['id']}/", {"km": TOTAL}),
    ):
        assert (answer.status_code, "1,984,420 km since inspection" in answer.content.decode()) == (400, True)
    given = {"readings": [{"unit": "U1", "km": TOTAL + 515, "at": "2019-07-11T10:10"}]}
    assert api.post("readings/comparison/", given).json()["readings"][0]["difference"] == 10
    batch = api.post("readings/", given).json()
    assert (batch["left_out"], stored()) == ([], (10, 2010, 12_010))
    assert api.post("readings/", given).status_code == 409
    assert api.post(f"readings/{batch['id']}/undo/").json()["undone_at"]
