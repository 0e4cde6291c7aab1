"""Calendars, paths, standbys and a depot's own rules, by page, by API and by file."""

import datetime as dt
from dataclasses import replace

import pytest
from django.urls import reverse

from emuweb.network.models import Depot, Shift
from emuweb.timetables.services import live_scenario, timetable_in_force
from scheduler import formats
from tests.builders import DATE
from tests.emuweb.api.test_endpoints import Api
from tests.emuweb.imports.test_pages import TRAINS, load, upload
from tests.emuweb.tables.railway import WORKING_DEPOT, contents, form_data, said, store
from tests.emuweb.tables.test_pages import LISTINGS, edit

SATURDAY = DATE + dt.timedelta(2)
PATHS = "path,from,to,departure,arrival,km\n0G9,Depot,C,05:00,07:20,205\n"


@pytest.fixture(autouse=True)
def railway(db):
    store(WORKING_DEPOT)


def edit_entry(client, kind, name, /, **changes):
    timetable = timetable_in_force(DATE)
    row = getattr(timetable, f"{kind}s").filter(name=name).first()
    address = reverse(f"timetables:{kind}", args=[timetable.pk, row.pk])
    return client.post(address, form_data(client.get(address), **changes))


def paths(date=DATE):
    return [run.path for run in live_scenario(date=date).path_runs.values()]


def test_saving_every_form_as_it_was_shown_changes_nothing(as_dispatcher):
    for listing in LISTINGS.values():
        assert {edit(as_dispatcher, listing.name, row).status_code for row in listing.rows()} == {302}
    for kind, rows in (("train", WORKING_DEPOT.trains), ("path", WORKING_DEPOT.paths)):
        assert {edit_entry(as_dispatcher, kind, row.name).status_code for row in rows} == {302}
    address = reverse("network:settings")
    assert as_dispatcher.post(address, form_data(as_dispatcher.get(address))).status_code == 302
    assert (live_scenario(date=DATE), timetable_in_force(DATE).number) == (WORKING_DEPOT, 1)


@pytest.mark.parametrize("kind", ["zip", "xlsx"])
def test_the_download_imports_again_whole(as_dispatcher, kind):
    content = as_dispatcher.get(reverse("imports:table", args=["scenario", kind])).content
    store()
    load(as_dispatcher, upload(as_dispatcher, {f"all.{kind}": content}))
    live = live_scenario(date=DATE)
    assert contents(live) == contents(WORKING_DEPOT)
    assert live.trips["G3", DATE].stops == WORKING_DEPOT.trains[3].stops


def test_calendars_hold_when_days_have_different_timetables(dispatcher):
    Api(dispatcher).post("timetables/", {"date": SATURDAY, "copy_of": timetable_in_force(DATE).pk})
    live, given = live_scenario(date=DATE, days=4), replace(WORKING_DEPOT, days=4)
    assert (live.trips, live.path_runs, formats.check_scenario(live)) == (given.trips, given.path_runs, ())


@pytest.mark.parametrize(
    ("kind", "name", "changes", "cause"),
    [
        ("train", "G1", {"days": [5, 6]}, "already has a train G1 on one of these days"),
        ("train", "G2", {"booked": "长"}, "one of the train&#x27;s types"),
        ("train", "G2", {"origin": "Depot"}, "Only a standby can be at a depot"),
        ("train", "G2", {"km_in_hand": 5}, "Only a standby has km in hand"),
        ("train", "Hot", {"destination": "A", "km": 5}, "stays in one place"),
        ("path", "0G1", {"destination": "Depot"}, "two different places"),
        ("path", "0G1", {"destination": "Nowhere"}, "There is no place Nowhere"),
        ("path", "0G2", {"last_date": "2019-07-01"}, "cannot be before the first"),
    ],
)
def test_an_entry_that_makes_no_sense_is_refused(as_dispatcher, kind, name, changes, cause):
    assert cause in said(edit_entry(as_dispatcher, kind, name, **changes))
    assert timetable_in_force(DATE).number == 1


def test_stops_stay_for_as_long_as_they_fit_the_train(as_dispatcher):
    for changes, stops in (({"arrival": "01:45+1"}, 1), ({"destination": "B"}, 0)):
        edit_entry(as_dispatcher, "train", "G3", **changes)
        assert len(live_scenario(date=DATE).trips["G3", DATE].stops) == stops


def test_paths_and_trains_are_imported_apart_and_versioned_together(as_dispatcher, dispatcher):
    Api(dispatcher).post("timetables/", {"date": SATURDAY, "copy_of": timetable_in_force(DATE).pk})
    load(as_dispatcher, upload(as_dispatcher, {"paths.csv": PATHS}))
    assert (paths(), paths(SATURDAY), live_scenario(date=DATE).trains) == (["0G9"], ["0G9"], WORKING_DEPOT.trains)
    assert "0G9" in said(as_dispatcher.get(reverse("timetables:difference", args=[timetable_in_force(DATE).pk])))
    load(as_dispatcher, upload(as_dispatcher, {"t.csv": TRAINS}))
    assert (paths(), timetable_in_force(DATE).number) == (["0G9"], 3)


def test_the_api_edits_paths_and_calendars(dispatcher):
    api, address = Api(dispatcher), f"timetables/{timetable_in_force(DATE).pk}/paths/"
    path = api.first(address, name="0G2")
    assert (path["days"], path["first_date"]) == ([6, 7], str(DATE))
    assert api.patch(f"{address}{path['id']}/", {"days": [8]}).status_code == 400
    assert api.patch(f"{address}{path['id']}/", {"days": [4, 4]}).json()["number"] == 2
    assert paths() == ["0G1", "0G2"]


def test_a_depot_inspects_any_type_some_or_none(as_dispatcher):
    for ticked, inspects in (([], None), (["|"], ()), (["长"], ("长",)), (["E", "|"], ("长",))):
        edit(as_dispatcher, "depots", Depot.objects.get(name="Yard"), inspects=ticked)
        assert live_scenario(date=DATE).depot_by_name["Yard"].inspects == inspects


def test_shifts_do_not_overlap_even_over_midnight(as_dispatcher):
    shift = Shift.objects.get()
    edit(as_dispatcher, "shifts", shift, start="20:00", end="06:00")
    add, data = LISTINGS["shifts"].url("add"), {"depot": shift.depot_id, "end": "20:00"}
    assert "overlaps the shift Depot 20:00–06:00" in said(as_dispatcher.post(add, data | {"start": "05:59"}))
    assert as_dispatcher.post(add, data | {"start": "06:00"}).status_code == 302


def test_a_window_is_stored_in_one_spelling(dispatcher):
    api = Api(dispatcher)
    assert api.patch("settings/", {"night_window": "0:15～4:00"}).json()["night_window"] == "00:15-04:00"
    assert api.patch("settings/", {"night_window": "at night"}).status_code == 400
