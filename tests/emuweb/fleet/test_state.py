"""Closing a day, odometer corrections, the reserve, and each unit's history."""

import datetime as dt

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from emuweb.fleet.models import Unit, UnitEvent, UnitLevel
from emuweb.fleet.services import correct_odometer, fleet_date, reserve_units, write_forward
from emuweb.tables.errors import Conflict
from emuweb.tables.services import delete_row, save_row
from emuweb.timetables.services import live_scenario
from scheduler import DAY, Level, Outage, Pin, Rules, Station, dispatch
from tests.builders import DATE, moment, plan, scenario, train, unit
from tests.emuweb.tables.railway import contents, form_data, said, store

pytestmark = pytest.mark.django_db

TOMORROW = DATE + dt.timedelta(1)
TODAY = scenario(
    [train("G1", "A", "B", "08:00", "09:00"), train("G2", "A", "B", "10:00", "11:00")],
    [unit("U1", km=1000, hours=5), unit("U2", km=4000, hours=20), unit("U3", hours=1)],
    stations=[Station("B", overnight_units=1)],
    levels=[Level("E", 2, 600, 30_000)],
)
# U1 sleeps at B. U2 comes home and is inspected until 17:00. U3 stands still.
ROSTERS = {"U1": "Depot>A 07:35, G1", "U2": "Depot>A 09:35, G2, B>Depot 11:15, inspect Depot 13:00"}


def close(planned):
    rolled = dispatch.roll_over(planned, plan(planned, **ROSTERS))
    write_forward(scenario=planned, rolled=rolled, user=None)
    return rolled


def state():
    return {row.name: (row.location.name, row.km, row.minutes // 60) for row in Unit.objects.all()}


def change(name, /, **values):
    row = Unit.objects.get(name=name)
    vars(row).update(values)
    return save_row(row=row, user=None)


def test_closing_writes_each_unit_forward_and_tomorrow_starts_there():
    rolled = close(store(TODAY))
    assert state() == {"U1": ("B", 1105, 29), "U2": ("Depot", 0, 10), "U3": ("Depot", 0, 25)}
    assert dict(UnitLevel.objects.values_list("unit__name", "km")) == {"U1": 105, "U2": 210, "U3": 0}
    assert fleet_date() == TOMORROW
    assert contents(live_scenario(date=TOMORROW)) == contents(rolled.into(TODAY))
    event = UnitEvent.objects.filter(unit="U2").first()
    assert (event.kind, event.date, event.km_added, event.trains, event.inspections) == (
        "closed",
        DATE,
        210,
        ["G2"],
        [1],
    )


def test_a_day_closes_once():
    close(store(TODAY))
    after = state()
    with pytest.raises(Conflict, match="already that of 2019-07-12"):
        close(TODAY)
    assert state() == after
    assert UnitEvent.objects.filter(kind="closed").count() == 3


def test_a_correction_made_after_planning_counts_on_until_an_inspection():
    store(TODAY)
    for name, km in (("U1", 1040), ("U2", 4040)):
        correct_odometer(unit=Unit.objects.get(name=name), km=km, user=None)
    close(TODAY)
    assert (state()["U1"][1], state()["U2"][1]) == (1145, 0)
    assert dict(UnitLevel.objects.values_list("unit__name", "km")) == {"U1": 145, "U2": 250, "U3": 0}


def test_a_unit_renamed_after_planning_keeps_its_day_and_a_deleted_one_stays_deleted():
    store(TODAY)
    change("U1", name="5788")
    delete_row(row=Unit.objects.get(name="U2"), user=None)
    close(TODAY)
    assert state() == {"5788": ("B", 1105, 29), "U3": ("Depot", 0, 25)}
    assert [event.kind for event in UnitEvent.objects.filter(unit="5788")] == ["closed", "edited", "imported"]


@pytest.mark.parametrize(("clock", "hours"), [("elapsed", 25), ("away", 1)])
def test_a_reserve_unit_is_in_no_plan_but_its_clock_runs(clock, hours):
    store(TODAY, rules=Rules(clock=clock), outages=[Outage("U3", moment("09:00"))], pins=[Pin("G1", "U3")])
    change("U3", reserve=True)
    live = live_scenario(date=DATE)
    assert (list(live.unit_by_name), live.outages, live.pins) == (["U1", "U2"], (), ())
    close(live)
    assert [(row.name, row.minutes) for row in reserve_units(date=TOMORROW)] == [("U3", hours * 60)]
    assert UnitLevel.objects.get(unit__name="U3").minutes == DAY


def test_closing_takes_as_many_queries_for_a_large_fleet():
    def queries(size):
        planned = store(TODAY, units=[*TODAY.units, *(unit(f"X{n}") for n in range(size))])
        with CaptureQueriesContext(connection) as asked:
            close(planned)
        return len(asked)

    assert queries(1) == queries(400)


def test_the_units_page_corrects_the_odometer_and_shows_the_history(as_dispatcher, as_viewer):
    close(store(TODAY))
    address = as_viewer.get(reverse("fleet:unit_named"), {"name": "U1"}).url
    data = form_data(as_dispatcher.get(address), reason="Read in the cab")
    assert "already stored" in said(as_dispatcher.post(address, data))
    assert as_viewer.post(address, data | {"km": 1}).status_code == 403
    as_dispatcher.post(address, data | {"km": 1100})
    assert (state()["U1"], UnitLevel.objects.get(unit__name="U1").km) == (("B", 1100, 29), 100)
    page = said(as_viewer.get(address))
    assert [
        words for words in ("Odometer corrected", "Read in the cab", "−5", "Day closed", "G1") if words not in page
    ] == []


def test_releasing_a_reserve_unit_brings_it_into_plans(as_dispatcher):
    store(TODAY)
    row = change("U3", reserve=True)
    for _click in range(2):
        as_dispatcher.post(reverse("fleet:release", args=[row.pk]))
    assert "U3" in live_scenario(date=DATE).unit_by_name
    assert UnitEvent.objects.filter(kind="released").count() == 1


def test_the_fleets_date_can_be_set(as_dispatcher):
    store(TODAY)
    assert as_dispatcher.post(reverse("fleet:date"), {"date": "9999-12-31"}).context["form"].errors
    assert "start of 2019-08-01" in said(as_dispatcher.post(reverse("fleet:date"), {"date": "2019-08-01"}, follow=True))


def test_a_correction_typed_before_the_day_was_closed_needs_a_second_look(as_dispatcher):
    store(TODAY)
    address = Unit.objects.get(name="U1").get_absolute_url()
    typed = form_data(as_dispatcher.get(address), km=1010, reason="Read in the cab")
    close(TODAY)
    assert "Km since inspection 1,105" in said(as_dispatcher.post(address, typed))
    assert state()["U1"] == ("B", 1105, 29)
