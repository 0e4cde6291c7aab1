"""Under a plan in force, each edit, deletion and import is taken in by the next re-plan, or refused with its reason."""

import datetime as dt
from dataclasses import replace

import pytest
from django.urls import reverse
from django.utils import timezone

from emuweb.days.services import close_day, day_input, in_force, is_stale
from emuweb.disruptions.services import report_disruption
from emuweb.fleet.models import Unit
from emuweb.fleet.packages import PACKAGE_LISTINGS
from emuweb.imports.services import load_scenario
from emuweb.tables.errors import Conflict
from emuweb.timetables.services import stored_scenario, timetable_in_force
from scheduler import (
    Absence,
    Closure,
    DepotLimit,
    EmptyPath,
    Level,
    Outage,
    PastInspection,
    Pin,
    Precedent,
    Restriction,
    Shift,
    Target,
    UnitLevel,
    demos,
    dispatch,
    formats,
)
from tests.emuweb.api.test_endpoints import Api
from tests.emuweb.days.test_master_data_renames import edit, frozen, replanned
from tests.emuweb.imports.test_pages import files
from tests.emuweb.steps import DATE, NEXT, at, planned, published, unit_on
from tests.emuweb.tables.railway import RAILWAY, contents, form_data, said
from tests.emuweb.tables.test_pages import LISTINGS

DEPOT = "Central Depot"
EXAMPLE = demos.example(DATE)
FULL = replace(
    EXAMPLE,
    units=(*EXAMPLE.units, replace(EXAMPLE.units[3], name="Idle", km=0, minutes=0, ready=3000)),
    shifts=(Shift(DEPOT, 180, 180),),
    closures=(Closure("Central", "East", at("23:00"), at("23:30")),),
    outages=(Outage("Idle", at("03:00")),),
    levels=(Level("Swift", 2, 300, 90_000),),
    unit_levels=(UnitLevel("Swift-3", 2, 100),),
    targets=(Target("Harbour", "Swift", 1),),
    depot_limits=(DepotLimit(DEPOT, "Swift", 5),),
    pins=(Pin("G2", "Swift-1"),),
    past_inspections=(PastInspection("Idle", DEPOT, at("02:00"), at("06:00")),),
    precedents=(Precedent("G2", "Swift"),),
    paths=(EmptyPath("0D2", DEPOT, "North", 300, 375, 205),),
    restrictions=(Restriction("Local-1", no_coupling=True),),
    absences=(Absence("Swift-3", "borrowed", DATE),),
)
# By table: a change to its first row, and whether that row can be deleted.
EDITS = {
    "stations": ({"turnaround_min": 200}, False),
    "depots": ({"inspection_tracks": 0, "inspects": []}, False),
    "links": ({"km": 50, "minutes": 50}, False),
    "shifts": ({"start": "20:00", "end": "02:00"}, True),
    "sections": ({"km": 250, "minutes": 200, "night_window": "03:00-09:00"}, True),
    "closures": ({"start": "2019-07-11T03:00"}, True),
    "units": ({"location": "Harbour", "hours": 3}, True),
    "types": ({"max_km": 100, "cars": 4}, False),
    "outages": ({"unit": "Swift-1"}, True),
    "restrictions": ({"origin": "Central", "destination": "North"}, True),
    "absences": ({"last_date": "2019-07-11"}, True),
    "levels": ({"max_km": 200}, True),
    "unit_levels": ({"km": 95_000}, True),
    "targets": ({"units": 3}, True),
    "depot_limits": ({"capacity_units": 0}, True),
    "past_inspections": ({"end": "2019-07-11T23:00"}, True),
    "precedents": ({"type": "Local"}, True),
    "pins": ({"unit": "Swift-2"}, True),
}


@pytest.fixture
def api(dispatcher):
    return Api(dispatcher)


@pytest.fixture
def day(db, dispatcher):
    load_scenario(scenario=FULL, user=None)
    return published(planned(dispatcher), dispatcher)


@pytest.fixture
def noon(day, dispatcher):
    return published(replanned(dispatcher, "12:00"), dispatcher)


def clock_says(monkeypatch, moment):
    monkeypatch.setattr(timezone, "now", lambda: moment)


def assert_carried(noon, dispatcher):
    """What has run stays, the rest is planned for the new data, and the day can be closed."""
    again = replanned(dispatcher, "12:00")
    assert (again.valid, frozen(again)) == (True, frozen(noon))
    published(again, dispatcher)
    close_day(date=DATE, user=dispatcher)
    assert formats.check_scenario(day_input(NEXT).scenario) == ()


def test_every_table_is_tried():
    assert EDITS.keys() == LISTINGS.keys() - {listing.name for listing in PACKAGE_LISTINGS} - {
        "tracks",
        "link_lines",
        "track_closures",
        "run_numbers",
    }  # three need a yard, no plan depends on run numbers, and the packages have tests of their own


@pytest.mark.parametrize("table", EDITS)
def test_an_edit_is_carried(api, noon, dispatcher, table):
    address = f"{LISTINGS[table].slug}/"
    assert api.patch(f"{address}{api.first(address)['id']}/", EDITS[table][0]).status_code == 200
    assert is_stale(noon)
    assert_carried(noon, dispatcher)


@pytest.mark.parametrize("table", EDITS)
def test_a_deletion_is_carried_or_refused(api, noon, dispatcher, table):
    address = f"{LISTINGS[table].slug}/"
    assert api.delete(f"{address}{api.first(address)['id']}/").status_code == (204 if EDITS[table][1] else 409)
    assert_carried(noon, dispatcher)


def test_new_rules_and_costs_are_carried_but_not_another_day_break(api, noon, dispatcher):
    assert "move the day break" in api.patch("settings/", {"day_break": "04:00"}).json()["message"]
    rules = {"clock": "away", "night_window": "03:00-09:00", "unpathed_runs": False, "depot_min": 300, "unit": 1}
    assert api.patch("settings/", rules).status_code == 200
    assert_carried(noon, dispatcher)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"location": "North"}, "in which formation Swift-1 began the day"),
        ({"type": "Local"}, "change the type of Swift-1"),
        ({"reserve": True}, "hold Swift-1 in reserve"),
        (None, "remove Swift-1"),
    ],
)
def test_a_unit_that_has_run_stays_what_it_was(api, day, changes, cause):
    address = f"units/{Unit.objects.get(name='Swift-1').pk}/"
    refusal = api.patch(address, changes) if changes else api.delete(address)
    assert refusal.status_code == 409 and cause in refusal.json()["message"]
    assert not is_stale(day)


def test_an_odometer_correction_is_carried(api, noon, dispatcher):
    api.post(f"units/{Unit.objects.get(name='Swift-2').pk}/odometer/", {"km": 4900, "reason": "read in the cab"})
    assert_carried(noon, dispatcher)


def test_the_pages_give_the_reason_too(as_dispatcher, noon):
    key, timetable = Unit.objects.get(name="Swift-1").pk, timetable_in_force(DATE)
    address = LISTINGS["units"].url("edit", key)
    pages = [
        as_dispatcher.post(address, form_data(as_dispatcher.get(address), reserve="on")),
        as_dispatcher.post(LISTINGS["units"].url("delete", key)),
        as_dispatcher.post(reverse("timetables:withdraw", args=[timetable.pk]), follow=True),
        as_dispatcher.post(reverse("timetables:add"), {"date": DATE, "daily": "dated"}),
        as_dispatcher.post(reverse("timetables:train_delete", args=[timetable.pk, timetable.trains.get(name="G2").pk])),
    ]
    assert ["The plan in force on 2019-07-11 has begun" in said(page) for page in pages] == [True] * 5
    assert not is_stale(noon)


def test_only_trains_that_have_left_are_beyond_editing(api, noon, dispatcher):
    for changes, cause in [
        ({"destination": "East"}, "reroute G2"),
        ({"departure": "13:00", "arrival": "15:00"}, "put off G2"),
    ]:
        assert cause in edit(api, "trains", "G2", **changes).json()["message"]
    assert edit(api, "trains", "G2", arrival="09:05", km=410).status_code == 200
    assert edit(api, "trains", "G7", destination="East").status_code == 200
    assert edit(api, "paths", "0D2", departure="04:50").status_code == 200
    assert_carried(noon, dispatcher)


def test_a_train_reported_as_cancelled_may_be_deleted(api, noon, dispatcher):
    report_disruption(date=DATE, record=dispatch.Disruption("cancel", "C1"), user=dispatcher, correction=True)
    trains = f"timetables/{timetable_in_force(DATE).pk}/trains/"
    assert api.delete(f"{trains}{api.first(trains, name='C1')['id']}/").status_code == 200


def test_on_the_running_day_the_clock_says_what_has_begun(api, day, monkeypatch):
    name = unit_on(day, "G2")
    clock_says(monkeypatch, at("07:01"))
    assert edit(api, "units", name, location="North").status_code == 409
    assert edit(api, "trains", "G2", origin="East").status_code == 409
    clock_says(monkeypatch, at("06:59"))
    assert edit(api, "units", name, location="North").status_code == 200
    assert edit(api, "trains", "G2", origin="East").status_code == 200


def test_an_import_that_contradicts_what_ran_is_refused_whole(api, noon):
    before = contents(stored_scenario(date=DATE))
    units = formats.table_file("units", [replace(unit, name=f"X{unit.name}") for unit in FULL.units], "csv")
    answer = api.post("imports/", {"files": files({"units.csv": units}), "confirm": True}, format="multipart")
    assert answer.status_code == 409 and "remove Local-1, Swift-1" in answer.json()["message"]
    with pytest.raises(Conflict, match="which has left"):
        load_scenario(scenario=replace(FULL, trains=FULL.trains[2:], pins=()), user=None)
    assert contents(stored_scenario(date=DATE)) == before


def test_an_import_that_agrees_with_what_ran_is_carried(noon, dispatcher):
    units = tuple(replace(unit, km=unit.km + 10) for unit in FULL.units)
    load_scenario(scenario=replace(FULL, units=units, trains=FULL.trains[:-1]), user=None)
    assert_carried(noon, dispatcher)


def test_another_railway_may_take_the_place_of_this_one(noon):
    load_scenario(scenario=RAILWAY, user=None)
    assert contents(stored_scenario(date=DATE)) == contents(RAILWAY)


def test_the_mornings_fleet_report_may_correct_a_plan_that_was_only_carried_over(api, example, dispatcher):
    published(planned(dispatcher, days=2), dispatcher)
    close_day(date=DATE, user=dispatcher)
    assert edit(api, "units", "Swift-2", location="North").status_code == 200
    assert is_stale(in_force(NEXT).plan)


def test_closing_keeps_the_place_that_a_person_gave_an_idle_unit(api, day, dispatcher):
    edit(api, "units", "Idle", location="Harbour")
    close_day(date=DATE, user=dispatcher)
    idle = Unit.objects.get(name="Idle")
    assert (idle.location.name, idle.ready) == ("Harbour", at("02:00") + dt.timedelta(2))
