"""Tracks, link lines, closures and the units' places as stored data."""

from dataclasses import replace

import pytest
from django.core.exceptions import ValidationError

from emuweb.fleet.models import Unit
from emuweb.imports.loading import Loading
from emuweb.imports.services import load_scenario, store
from emuweb.network.models import Depot, Station, Track, TrackClosure
from emuweb.tables.errors import Conflict
from emuweb.tables.services import delete_row, save_row
from emuweb.timetables.services import live_scenario
from scheduler import PastStep, YardRules, formats
from scheduler import TrackClosure as Closed
from tests.emuweb.steps import DATE, at
from tests.emuweb.tables.railway import contents, said
from tests.emuweb.yard.railway import TRACKS, YARD

FULL = replace(
    YARD,
    track_closures=(Closed("Depot", "3", at("09:00"), at("11:00")),),
    past_shunting=(PastStep("arrive", "Depot", ("U1",), "1", at("02:55"), "E", line="L"),),
    yard=YardRules(4, 10, 20, 2),
)


@pytest.fixture(autouse=True)
def yard(db):
    load_scenario(scenario=FULL, user=None)


def change(row, **values):
    for name, value in values.items():
        setattr(row, name, value)
    return save_row(row=row, user=None)


def places():
    return {unit.name: unit.track + unit.position for unit in live_scenario(date=DATE).units}


def test_the_yard_reaches_the_day_and_its_download(as_viewer, tmp_path):
    assert contents(live_scenario(date=DATE)) == contents(FULL)
    (tmp_path / "all.zip").write_bytes(as_viewer.get(f"/imports/stored/scenario.zip?date={DATE}").content)
    assert contents(formats.read_scenario(tmp_path / "all.zip")) == contents(FULL)


def test_a_range_adds_all_its_tracks_or_none(as_dispatcher):
    form = {"depot": Depot.objects.get().pk, "cars": 16, "positions": 2, "east": "main， north", "works": "一级修"}
    assert as_dispatcher.post("/network/tracks/add/", form | {"name": "44 to 46, JC1"}).status_code == 302
    added = live_scenario(date=DATE).tracks[len(TRACKS) :]
    assert [track.name for track in added] == ["44", "45", "46", "JC1"]
    assert {(track.west, track.east, track.works) for track in added} == {((), ("main", "north"), ("inspection",))}
    assert "there already: Depot · 44" in said(as_dispatcher.post("/network/tracks/add/", form | {"name": "42-44"}))
    assert "must run upwards" in said(as_dispatcher.post("/network/tracks/add/", form | {"name": "57 to 50"}))
    assert Track.objects.count() == len(TRACKS) + 4


def test_the_api_closes_a_range_and_names_an_unknown_track(as_dispatcher):
    def close(track):
        body = {"depot": "Depot", "track": track, "start": "2019-07-11T20:00"}
        return as_dispatcher.post("/api/v1/track-closures/", body, content_type="application/json")

    refusal = close("2 to 4")
    assert refusal.status_code == 400 and "There is no track 4" in said(refusal)
    assert close("1 to 2").status_code == 201
    assert sorted(TrackClosure.objects.filter(end=None).values_list("track", flat=True)) == ["1", "2"]


def test_new_names_reach_units_closures_and_earlier_steps():
    change(Track.objects.get(name="1"), name="1a")
    change(Track.objects.get(name="3"), name="3a")
    change(Unit.objects.get(name="U1"), name="U9")
    live = live_scenario(date=DATE)
    assert places() == {"U9": "1aE", "U2": "2E"}
    assert [row.track for row in live.track_closures] == ["3a"]
    assert [(step.units, step.track) for step in live.past_shunting] == [(("U9",), "1a")]


def test_a_unit_needs_a_free_place_and_gives_it_up_elsewhere():
    with pytest.raises(ValidationError, match="U1 stands there already"):
        change(Unit.objects.get(name="U2"), track="1")
    with pytest.raises(ValidationError, match="no track 9"):
        change(Unit.objects.get(name="U2"), track="9")
    change(Unit.objects.get(name="U2"), track="1", position="W")
    with pytest.raises(ValidationError, match="no room for U1, U2"):
        change(Track.objects.get(name="1"), positions=1)
    with pytest.raises(Conflict, match="U1, U2"):
        delete_row(row=Track.objects.get(name="1"), user=None)
    change(Unit.objects.get(name="U1"), location=Station.objects.get(name="North"))
    assert places() == {"U1": "", "U2": "1W"}


def test_an_import_keeps_the_places_that_still_hold():
    report = replace(FULL, units=tuple(replace(unit, track="", position="", km=7) for unit in FULL.units))
    store(loading=Loading(report, {"units"}, unit_columns={"unit", "type", "location", "km"}), user=None, note="")
    assert places() == {"U1": "1E", "U2": "2E"}
    load_scenario(scenario=replace(FULL, tracks=(TRACKS[1], TRACKS[3])), tables={"tracks"}, user=None)
    live = live_scenario(date=DATE)
    assert (places(), live.track_closures, live.past_shunting) == ({"U1": "", "U2": "2E"}, (), ())
