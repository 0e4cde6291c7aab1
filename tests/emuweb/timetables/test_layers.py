"""A change to the standing timetable, a date's own or its daily order leaves the other two in force."""

import datetime as dt
from dataclasses import replace

import pytest
from django.urls import reverse

from emuweb.fleet.models import UnitType
from emuweb.imports.services import load_scenario
from emuweb.network.models import Depot, Station
from emuweb.tables.errors import Conflict
from emuweb.tables.services import delete_row, save_row
from emuweb.timetables import entries
from emuweb.timetables.models import Timetable, Train
from emuweb.timetables.services import (
    copy_timetable,
    has_timetable,
    layers_on,
    live_scenario,
    timetable_in_force,
    withdraw_timetable,
)
from scheduler import demos, formats
from tests.builders import DATE, train
from tests.emuweb.imports.test_orders import ORDER, STANDING, order, paste, running
from tests.emuweb.imports.test_pages import HEADER, TOMORROW, choose, load, upload
from tests.emuweb.tables.railway import WORKING_DEPOT, said, store

pytestmark = pytest.mark.django_db

USUAL = {"G1": 8, "G2": 8, "G3": 8, "G4": 8}
ORDERED = {"G1": 16, "G2": 16, "G5": 16}
EXTRA = train("G7", "A", "A", "19:00", "20:00")


@pytest.fixture
def ordered(as_dispatcher):
    """The order doubles G1 and G2, cancels G3 and G4, and runs G5 against its calendar."""
    store(STANDING)
    return confirm(as_dispatcher, ORDER)


def confirm(client, text):
    load(client, paste(client, text))
    return layers_on(DATE).order


def put(trains, *, own=False):
    trains = tuple(replace(row, date=DATE) for row in trains) if own else tuple(trains)
    load_scenario(scenario=replace(STANDING, trains=trains), tables={"timetable"}, user=None)
    return layers_on(DATE).base


def change(timetable, number, **values):
    old = timetable.current().trains.get(name=number)
    return entries.save_entry(timetable=timetable, entry=Train(**old.values() | values), replaces=old, user=None)


def rename(model, old, new):
    row = model.objects.get(name=old)
    row.name = new
    save_row(row=row, user=None)


def bring_back(timetable):
    return copy_timetable(timetable=timetable, date=timetable.date, daily=timetable.daily, user=None)


@pytest.mark.parametrize("daily", ["daily", "dated"])
def test_adding_one_train_from_a_file_leaves_the_order_in_force(as_dispatcher, ordered, daily):
    page = upload(as_dispatcher, {"t.csv": HEADER + "G7,A,A,19:00,20:00,100,8\n"})
    page = choose(as_dispatcher, page, mode="rows", daily=daily)
    assert "The daily order for 2019-07-11 stays in force" in said(page)
    (difference,) = page.context["preview"].differences
    assert ([row["name"] for row in difference.after], difference.removed) == (["G7"], [])
    load(as_dispatcher, page)
    assert (running(), "G7" in running(TOMORROW)) == (ORDERED | {"G7": 8}, daily == "daily")
    withdraw_timetable(timetable=timetable_in_force(DATE), user=None)
    assert running() == USUAL | {"G7": 8}


def test_adding_a_daily_train_leaves_the_dates_own_timetable_in_force(as_dispatcher):
    store(STANDING)
    put(STANDING.trains[:2], own=True)
    page = upload(as_dispatcher, {"t.csv": HEADER + "G7,A,A,19:00,20:00,100,8\n"})
    load(as_dispatcher, choose(as_dispatcher, page, mode="rows"))
    assert (list(running()), running(TOMORROW)) == (["G1", "G2", "G7"], USUAL | {"G7": 8})


@pytest.mark.parametrize("daily", ["daily", "dated"])
def test_copying_to_a_date_leaves_its_order_in_force(as_dispatcher, ordered, daily):
    load_scenario(
        scenario=replace(STANDING, date=TOMORROW, trains=(*STANDING.trains, EXTRA)), tables={"timetable"}, user=None
    )
    address = reverse("timetables:copy", args=[timetable_in_force(TOMORROW).pk])
    assert "A daily order lies over this" in said(
        as_dispatcher.post(address, {"date": DATE, "daily": daily}, follow=True)
    )
    assert running() == ORDERED | {"G7": 8}


@pytest.mark.parametrize(
    "act",
    [
        lambda: store(STANDING, trains=[*STANDING.trains, EXTRA]),
        lambda: put([*STANDING.trains, EXTRA]),
        lambda: put([*STANDING.trains[:4], EXTRA], own=True),
        lambda: bring_back((put([*STANDING.trains, EXTRA]), put(STANDING.trains))[0]),
    ],
    ids=["all the data", "a standing timetable", "the date's own", "an old version"],
)
def test_every_other_way_to_a_new_timetable_leaves_the_order_in_force(ordered, act):
    act()
    assert running() == ORDERED | {"G7": 8}


def test_an_edit_of_the_standing_timetable_reaches_a_day_with_an_order(ordered):
    change(ordered.base, "G1", arrival=9 * 60 + 30)
    trip = live_scenario(date=DATE).trips["G1", DATE]
    assert (trip.end, trip.cars) == (9 * 60 + 30, 16)


def test_the_order_follows_a_train_to_its_new_number(ordered):
    for old, new in (("G1", "G11"), ("G3", "G33"), ("G5", "G55")):
        change(ordered.base, old, name=new)
    assert running() == {"G11": 16, "G2": 16, "G55": 16}


def test_an_order_outlasts_a_timetable_that_lacks_its_trains(as_dispatcher, ordered):
    page = upload(as_dispatcher, {"t.csv": HEADER + "G2,B,A,10:00,11:00,100,8\nG4,B,A,14:00,15:00,100,8\n"})
    assert "They will not run: G1." in said(page)
    load(as_dispatcher, page)
    assert running() == {"G2": 16, "G5": 16}
    assert "They do not run: G1." in said(as_dispatcher.get(timetable_in_force(DATE).get_absolute_url()))
    put(STANDING.trains)
    assert running() == ORDERED


def test_a_cancellation_holds_for_a_train_that_only_a_later_timetable_has(as_dispatcher):
    store(STANDING)
    own = put(STANDING.trains[:3], own=True)
    confirm(as_dispatcher, order("null-null：G3-G4-G7-G8：停运"))
    confirm(as_dispatcher, order("CRH2A-2001：G8"))
    withdraw_timetable(timetable=own, user=None)
    put([*STANDING.trains, EXTRA, replace(EXTRA, name="G8")])
    assert list(running()) == ["G1", "G2", "G8"]


def test_an_order_waits_while_there_is_no_timetable_beneath_it(as_dispatcher, ordered):
    withdraw_timetable(timetable=ordered.base, user=None)
    assert not has_timetable(DATE)
    assert "no timetable beneath it" in said(as_dispatcher.get(ordered.get_absolute_url()))
    with pytest.raises(Conflict, match="No timetable is in force"):
        change(ordered, "G1", km=5)
    bring_back(ordered.base)
    assert running() == ORDERED


def test_another_railway_takes_the_order_out_of_force(ordered):
    store(demos.example(DATE))
    assert layers_on(DATE).order is None


def test_an_order_of_a_day_that_is_over_stays_as_it_ran(ordered):
    store(replace(STANDING, date=DATE + dt.timedelta(3)))
    change(ordered.base, "G1", km=5)
    assert timetable_in_force(DATE) == ordered


def test_an_edit_on_the_orders_page_amends_the_order(ordered):
    change(ordered, "G1", km=5)
    entries.delete_entry(entry=ordered.trains.get(name="G2"), user=None)
    put([*STANDING.trains, EXTRA])
    assert (running(), live_scenario(date=DATE).trips["G1", DATE].km) == ({"G1": 16, "G5": 16, "G7": 8}, 5)
    with pytest.raises(Conflict, match="G1 does not run on 2019-07-11"):
        change(ordered, "G1", days=[7])


def test_withdrawing_says_what_will_hold_and_then_that_holds(as_dispatcher):
    store(STANDING)
    put(STANDING.trains[:3], own=True)
    confirm(as_dispatcher, order("null-null：G3：停运"))
    standing, own, top = layers_on(DATE)
    for timetable, words, trains in [
        (top, f"On 2019-07-11, this will hold: {own}. Trains that the order cancelled will run", ["G1", "G2", "G3"]),
        (own, f"On 2019-07-11, this will hold: {standing}.", list(USUAL)),
        (standing, "From 2019-07-11, there will be no timetable", None),
    ]:
        assert words in said(as_dispatcher.get(timetable.get_absolute_url()))
        as_dispatcher.post(reverse("timetables:withdraw", args=[timetable.pk]))
        assert (list(running()) if has_timetable(DATE) else None) == trains


@pytest.mark.parametrize("daily", [True, False])
def test_tomorrows_timetable_is_not_compared_with_todays_order(as_dispatcher, ordered, daily):
    tomorrow = copy_timetable(timetable=ordered.base, date=TOMORROW, daily=daily, user=None)
    page = as_dispatcher.get(reverse("timetables:difference", args=[tomorrow.pk]))
    assert (page.context["other"], len(page.context["changes"])) == (ordered.base, 0)
    assert as_dispatcher.get(reverse("timetables:difference", args=[ordered.pk])).context["other"] == ordered.base


def test_an_old_version_comes_back_with_the_names_of_today():
    store(WORKING_DEPOT)
    old = timetable_in_force(DATE)
    change(old, "G2", km=5)
    for model, was, name in [(UnitType, "E", "x"), (UnitType, "长", "E"), (Depot, "Yard", "Shed"), (Station, "B", "Z")]:
        rename(model, was, name)
    wanted = live_scenario(date=DATE)
    bring_back(old)
    live = live_scenario(date=DATE)
    assert [row for row in live.trains if row.name != "G2"] == [row for row in wanted.trains if row.name != "G2"]
    assert (live.paths, live.trips["G2", DATE].km, formats.check_scenario(live)) == (wanted.paths, 100, ())


def test_the_timetable_of_a_past_day_is_read_with_the_names_of_today():
    store(STANDING)
    store(replace(STANDING, date=DATE + dt.timedelta(3)))
    rename(UnitType, "CRH2A", "Two")
    assert {row.booked for row in live_scenario(date=DATE).trains} == {"Two"}


def test_an_order_keeps_to_a_type_that_is_renamed(as_dispatcher):
    store(STANDING, types=[*STANDING.types, replace(STANDING.types[0], name="CRH5A")])
    made = confirm(as_dispatcher, order("CRH5A-5001：G1-G2"))
    rename(UnitType, "CRH5A", "Five")
    assert live_scenario(date=DATE).trips["G1", DATE].booked == "Five"
    withdraw_timetable(timetable=made.current(), user=None)
    bring_back(made)
    assert live_scenario(date=DATE).trips["G1", DATE].booked == "Five"


def test_an_old_version_that_needs_a_deleted_type_is_refused():
    spare = replace(STANDING.types[0], name="Spare")
    store(STANDING, types=[*STANDING.types, spare], trains=[replace(EXTRA, types=("Spare",))])
    old, new = timetable_in_force(DATE), put(STANDING.trains)
    delete_row(row=UnitType.objects.get(name="Spare"), user=None)
    with pytest.raises(Conflict, match="Spare, which is no longer stored"):
        bring_back(old)
    assert list(Timetable.objects.filter(in_force=True)) == [new]
