"""Which timetable holds when, and that a version never changes."""

import datetime as dt
from dataclasses import replace

import pytest
from django.urls import reverse

from emuweb.imports.services import load_scenario
from emuweb.timetables.models import Timetable
from emuweb.timetables.services import has_timetable, live_scenario, timetable_in_force
from emuweb.timetables.versions import trains_of
from scheduler import Closure, InputError, Outage, Pin
from tests.builders import DATE, moment, train
from tests.emuweb.tables.railway import RAILWAY, form_data, said, store

pytestmark = pytest.mark.django_db


def day(number):
    return DATE + dt.timedelta(number)


def put(name, number, dated):
    trains = (train(name, "A", "B", "08:00", "09:00", date=day(number) if dated else None),)
    load_scenario(scenario=replace(RAILWAY, date=day(number), trains=trains), tables={"timetable"}, user=None)


def running(days):
    trips = live_scenario(date=DATE, days=days).trips
    return [sorted(name for name, date in trips if date == day(number)) for number in range(days)]


def train_page(name, page="train"):
    timetable = timetable_in_force(DATE)
    return reverse(f"timetables:{page}", args=[timetable.pk, timetable.trains.get(name=name).pk])


def test_a_dates_own_timetable_comes_first_and_a_daily_one_holds_until_the_next():
    store()
    put("Special", 1, dated=True)
    put("Winter", 3, dated=False)
    usual = ["G1", "G2", "G3"]
    assert running(5) == [usual, ["Special"], usual, ["Winter"], ["Winter"]]
    assert not has_timetable(day(-1))


def test_a_daily_timetable_is_not_hidden_on_its_first_day():
    store()
    put("Special", 0, dated=True)
    put("Winter", 0, dated=False)
    assert running(2) == [["Winter"], ["Winter"]]


def test_what_is_missing_for_a_plan_is_all_said_at_once():
    with pytest.raises(InputError) as refused:
        live_scenario(date=DATE)
    assert str(refused.value).splitlines() == [
        "No timetable has trains on 2019-07-11.",
        "No type of unit is stored yet.",
        "No depot is stored yet.",
    ]


def test_bookings_for_other_days_leave_a_days_scenario_alone():
    store()
    before = live_scenario(date=DATE)
    store(
        outages=[*RAILWAY.outages, Outage("U1", moment("09:00+30")), Outage("U1", moment("01:00"), moment("02:00"))],
        closures=[*RAILWAY.closures, Closure("A", "B", moment("09:00+30"))],
        pins=[*RAILWAY.pins, Pin("G2", "U1", day(1)), Pin("Gone", "U1")],
    )
    assert live_scenario(date=DATE) == before
    assert Pin("G2", "U1", day(1)) in live_scenario(date=DATE, days=2).pins
    assert len(live_scenario(date=day(30)).outages) == 1


def test_each_edit_makes_a_version_and_the_old_ones_stay_as_they_were(as_dispatcher):
    store()
    first = timetable_in_force(DATE)
    original = trains_of(first)
    data = form_data(as_dispatcher.get(train_page("G1")))
    as_dispatcher.post(train_page("G1"), data | {"arrival": "9:20"})
    as_dispatcher.post(reverse("timetables:train_add", args=[first.pk]), data | {"name": "G5", "types": ["E"]})
    as_dispatcher.post(train_page("G2", "train_delete"))
    last = timetable_in_force(DATE)
    assert (last.number, running(1), trains_of(first)) == (4, [["G1", "G3", "G5"]], original)
    page = as_dispatcher.get(reverse("timetables:difference", args=[last.pk]), {"against": first.pk})
    assert [(word, cells[0].text) for _, word, cells in page.context["page"]] == [
        ("removed", "G2"),
        ("changed", "G1"),
        ("added", "G5"),
    ]
    assert "<del>09:00</del> <ins>09:20</ins>" in said(page)
    assert len(as_dispatcher.get(reverse("timetables:versions", args=[first.pk])).context["page"]) == 4


def test_two_dispatchers_can_edit_different_trains_but_not_one_unnoticed(as_dispatcher, as_colleague):
    store()
    forms = {name: (train_page(name), form_data(as_dispatcher.get(train_page(name)))) for name in ("G1", "G2")}
    for client, name, km in ((as_colleague, "G1", 101), (as_dispatcher, "G2", 102), (as_dispatcher, "G1", 103)):
        page = client.post(forms[name][0], forms[name][1] | {"km": km})
    assert "G1 has been changed or deleted in version 3" in said(page)
    assert [row.km for row in live_scenario(date=DATE).trains] == [101, 102, 200]


@pytest.mark.parametrize(
    "changes",
    [{"name": "G2"}, {"origin": "Depot"}, {"departure": "8:61"}, {"max_cars": 4}, {"types": ["F"]}, {"km": -1}],
    ids=str,
)
def test_a_bad_train_is_refused_at_its_field(as_dispatcher, changes):
    store()
    page = as_dispatcher.post(train_page("G1"), form_data(as_dispatcher.get(train_page("G1")), **changes))
    assert (list(page.context["form"].errors), Timetable.objects.count()) == (list(changes), 1)


def test_a_timetable_is_copied_withdrawn_and_put_back(as_dispatcher):
    store()
    daily = timetable_in_force(DATE)
    as_dispatcher.post(reverse("timetables:copy", args=[daily.pk]), {"date": day(1), "daily": "dated"})
    as_dispatcher.post(reverse("timetables:withdraw", args=[daily.pk]))
    assert [has_timetable(day(number)) for number in range(3)] == [False, True, False]
    assert "no longer in force" in said(
        as_dispatcher.post(reverse("timetables:withdraw", args=[daily.pk]), follow=True)
    )
    for _click in range(2):
        as_dispatcher.post(reverse("timetables:restore", args=[daily.pk]))
    assert (timetable_in_force(day(2)).number, trains_of(timetable_in_force(DATE))) == (2, trains_of(daily))


def test_an_empty_timetable_cancels_a_day(as_dispatcher):
    store()
    as_dispatcher.post(reverse("timetables:add"), {"date": day(1), "daily": "dated"})
    assert [len(trains) for trains in running(3)] == [3, 0, 3]
