"""From a bare timetable to data that a plan can rest on."""

from dataclasses import replace

import pytest
from django.urls import reverse

from emuweb.days.services import publish
from emuweb.fleet.models import Unit, UnitType
from emuweb.imports.guesses import guessed_tables, guesses
from emuweb.imports.services import load_scenario
from emuweb.imports.starters import sections_run_over
from emuweb.network.models import Depot
from emuweb.tables.errors import Conflict
from emuweb.tables.services import save_row
from emuweb.timetables.services import live_scenario
from scheduler import Link, Section, Stop
from tests.builders import DATE, train, unit
from tests.emuweb.api.test_endpoints import Api
from tests.emuweb.imports.test_pages import TRAINS, load, upload
from tests.emuweb.steps import planned
from tests.emuweb.tables.railway import form_data, said, store

SETUP = reverse("imports:setup")


@pytest.fixture
def asked(as_dispatcher):
    return load(as_dispatcher, upload(as_dispatcher, {"t.csv": TRAINS}, "?date=2019-07-11"))


def answer(client, page, **changes):
    rows = {field.html_name: field.value() or "" for row in page.context["form"].rows for field in row}
    return client.post(SETUP, form_data(page) | rows | changes, follow=True)


def adopt_a_fleet():
    live = live_scenario(date=DATE)
    units = (unit("Made up", live.depots[0].name, live.types[0].name),)
    load_scenario(scenario=replace(live, units=units), tables={"units"}, user=None)


def test_a_bare_timetable_leads_to_the_questions_and_the_answers_replace_the_guesses(as_dispatcher, asked):
    assert asked.request["PATH_INFO"] == SETUP
    adopt_a_fleet()
    assert guessed_tables() == ["depots", "types", "sections", "stations", "units"]
    kind = f"type{UnitType.objects.get().pk}"
    depots = {"depot0-station": "A", "depot0-name": "Works", "depot2-station": "B", "depot2-name": "Works"}
    page = answer(as_dispatcher, asked, **depots, **{f"{kind}-name": "E", f"{kind}-max_km": 5500}, inspection_min=150)
    live = live_scenario(date=DATE)
    assert [(depot.name, depot.links) for depot in live.depots] == [("Works", (Link("A", 5, 15), Link("B", 5, 15)))]
    assert [(row.name, row.max_km, row.max_hours) for row in live.types] == [("E", 5500, 48)]
    assert (live.rules.inspection_min, live.units, guessed_tables()) == (150, (), ["sections", "stations"])
    assert "Size the fleet" in said(page) and 'value="2019-07-11"' in said(page)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({}, "at least one depot"),
        ({"depot0-name": "Works"}, "Choose the station that"),
        ({"depot0-station": "A", "depot0-name": "B"}, "A station has this name"),
        ({"depot0-station": "A", "depot0-km": ""}, "This field is required"),
        ({"depot0-station": "A", "depot0-minutes": "-1"}, "greater than or equal to 0"),
    ],
)
def test_an_answer_that_makes_no_railway_saves_nothing(as_dispatcher, asked, changes, cause):
    assert cause in said(answer(as_dispatcher, asked, **changes))
    assert (Depot.objects.count(), UnitType.objects.get().max_km) == (2, 100_000)


def test_a_guess_ends_when_it_is_edited_imported_or_confirmed(as_dispatcher, dispatcher, asked):
    adopt_a_fleet()
    kind, api = UnitType.objects.get(), Api(dispatcher)
    kind.name = "E"
    save_row(row=kind, user=None)
    assert "types" in guessed_tables()
    kind.max_km = 5000
    save_row(row=kind, user=None)
    load(as_dispatcher, upload(as_dispatcher, {"units.csv": "unit,type,location\nU1,E,A\n"}))
    as_dispatcher.post(reverse("imports:confirm_guess"), {"table": "stations"})
    assert api.post("guesses/sections/confirm/").status_code == 204
    assert ([guess["table"] for guess in api.get("guesses/").json()], Unit.objects.get().name) == (["depots"], "U1")
    store()
    assert guessed_tables() == []


def test_a_timetable_for_a_stored_railway_guesses_nothing(as_dispatcher):
    store()
    load(as_dispatcher, upload(as_dispatcher, {"t.csv": TRAINS}))
    assert guessed_tables() == []


def test_lines_are_guessed_from_the_shortest_runs_between_stations_where_trains_end():
    stops = Stop("Halt", 10, 11, 20), Stop("B", 50, 55, 90)
    trains = [train("G1", "A", "B", "08:00", "09:00"), train("G2", "A", "C", "23:00", "01:00", km=200, stops=stops)]
    assert sections_run_over(trains) == (Section("A", "B", 90, 50), Section("B", "C", 110, 65))


def test_a_sized_fleet_is_a_guess_and_one_entered_by_hand_is_not(as_dispatcher, dispatcher):
    tables = {
        "t.csv": TRAINS,
        "types.csv": "type,cars\nE,8\n",
        "depots.csv": "depot,station,link_km,link_min\nD,A,1,5\n",
    }
    assert load(as_dispatcher, upload(as_dispatcher, tables, "?date=2019-07-11")).request["PATH_INFO"] != SETUP
    adopt_a_fleet()
    assert guessed_tables() == ["units"]
    Unit.objects.all().delete()
    Api(dispatcher).post("units/", {"name": "U1", "type": "E", "location": "D"})
    assert (Unit.objects.count(), guessed_tables()) == (1, [])


def test_a_plan_on_guesses_is_a_trial_and_is_not_published_unawares(as_dispatcher, dispatcher, asked):
    adopt_a_fleet()
    trial = planned(dispatcher, method="greedy")
    assert trial.guess_texts == guesses()
    with pytest.raises(Conflict, match="trial"):
        publish(plan=trial, user=dispatcher, replaces=0)
    publish(plan=trial, user=dispatcher, replaces=0, as_trial=True)
    assert "Size the fleet" in said(answer(as_dispatcher, asked, **{"depot0-station": "A"}))


def test_the_place_of_a_standby_may_turn_out_to_be_the_depot(as_dispatcher):
    timetable = TRAINS.replace("cars\n", "cars,kind\n") + "Hot,Works,Works,06:00,22:00,0,8,standby\n"
    asked = load(as_dispatcher, upload(as_dispatcher, {"t.csv": timetable}, "?date=2019-07-11"))
    answer(as_dispatcher, asked, **{"depot0-station": "A", "depot0-name": "Works"})
    live = live_scenario(date=DATE)
    assert (list(live.depot_by_name), list(live.station_by_name)) == (["Works"], ["A", "B"])
