"""The API's frame, and its endpoints for stored data and imports."""

import datetime as dt
import io

import pytest
from django.core.management import call_command
from django.test.utils import override_script_prefix
from django.utils import translation
from rest_framework.test import APIClient

from emuweb.accounts.tokens import issue_token
from emuweb.api.fields import Sentence
from emuweb.fleet.models import Outage, Unit
from emuweb.imports.models import Upload
from emuweb.timetables.services import live_scenario
from scheduler import Text, formats
from tests.builders import DATE
from tests.emuweb.imports.test_pages import HEADER, TRAINS, files
from tests.emuweb.tables.railway import RAILWAY, contents, store
from tests.emuweb.tables.test_pages import LISTINGS

TABLES = [listing.slug for listing in LISTINGS.values()]


class Api(APIClient):
    def __init__(self, user=None):
        super().__init__()
        if user:
            self.credentials(HTTP_AUTHORIZATION=f"Token {issue_token(user=user, name='test')}")

    def generic(self, method, path, *args, **options):
        return super().generic(method, f"/api/v1/{path}", *args, **options)

    def first(self, path, **query):
        return self.get(path, query).json()["results"][0]


@pytest.fixture
def api(dispatcher):
    store()
    return Api(dispatcher)


def refused(response):
    body = response.json()
    assert list(body) == ["code", "message", "problems"] and body["message"]
    return response.status_code, body["code"], [problem["field"] for problem in body["problems"]]


def test_the_schema_is_valid_and_has_no_warnings():
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=io.StringIO())


def test_the_reference_page_shows_every_operation(as_viewer):
    paths = as_viewer.get("/api/v1/schema/").json()["paths"]
    page = as_viewer.get("/api/v1/docs/").content.decode()
    assert page.count("<li><details>") == sum(map(len, paths.values())) > 130


def test_every_refusal_has_one_form(api, viewer):
    station = api.first("stations/", name="B")["id"]
    assert [
        refused(response)
        for response in (
            Api().get("units/"),
            Api(viewer).post("units/", {}),
            api.get("units"),
            api.post("units/999/odometer/"),
            api.get("units/", {"page": 9}),
            api.delete("units/"),
            api.post("units/", "x=1", content_type="text/plain"),
            api.post("units/", "{", content_type="application/json"),
            api.post("units/", "[" * 100_000, content_type="application/json"),
            api.post("units/", {"name": "U1", "type": "X", "hours": -1}),
            api.post("sections/", {"origin": "B", "destination": "A", "km": 1, "minutes": 1}),
            api.get("scenario/", {"date": "2001-01-01"}),
            api.delete(f"stations/{station}/"),
        )
    ] == [
        (401, "not_authenticated", []),
        (403, "forbidden", []),
        *[(404, "not_found", [])] * 3,
        (405, "method_not_allowed", []),
        (415, "unsupported_media_type", []),
        *[(400, "invalid", [])] * 2,
        (400, "invalid", ["name", "type", "location", "hours"]),
        (400, "invalid", ["destination"]),
        (400, "invalid", [""]),
        (409, "conflict", []),
    ]


def test_messages_follow_the_language_asked_for(api):
    answer = api.get("scenario/", {"date": "2001-01-01"}, headers={"accept-language": "zh-hans"})
    assert "没有时刻表" in answer.json()["message"]


def test_a_session_needs_its_csrf_token_to_write(api, dispatcher):
    browser = APIClient(enforce_csrf_checks=True)
    browser.force_login(dispatcher)
    assert browser.get("/api/v1/units/").status_code == 200
    assert refused(browser.post("/api/v1/stations/", {"name": "D"}))[:2] == (403, "forbidden")


@pytest.mark.parametrize("table", TABLES)
def test_a_row_put_back_as_it_was_read_changes_nothing_and_cannot_be_added_twice(api, table):
    row = api.first(f"{table}/")
    assert api.put(f"{table}/{row['id']}/", row).json() == row
    assert refused(api.post(f"{table}/", row))[0] == 400
    assert live_scenario(date=DATE) == RAILWAY


def test_a_unit_is_added_changed_corrected_and_deleted(api):
    made = api.post("units/", {"name": "U9", "type": "E", "location": "Yard", "hours": 1.5, "reserve": True})
    address = f"units/{made.json()['id']}/"
    assert (made.status_code, Unit.objects.get(name="U9").minutes) == (201, 90)
    assert api.patch(address, {"location": "Depot"}).json()["hours"] == 1.5
    assert api.post(f"{address}odometer/", {"km": 40, "reason": "cab"}).json()["km"] == 40
    assert api.post(f"{address}release/").json()["reserve"] is False
    history = api.get(f"{address}history/").json()["results"]
    assert [event["kind"] for event in history] == ["released", "corrected", "edited", "edited"]
    assert (api.delete(address).status_code, api.get(address).status_code) == (204, 404)


def test_lists_are_filtered_sorted_and_paged(api):
    def names(**query):
        return [row["name"] for row in api.get("units/", query).json()["results"]]

    assert names(location="B") == names(search="f b") == ["U3", "U4"]
    assert names(type="E", ordering="-km", page_size=1, page=2) == ["U3"]
    assert names(reserve=True) == []
    assert refused(api.get("units/", {"ordering": "secret"})) == (400, "invalid", ["ordering"])


def test_a_time_with_an_offset_becomes_the_railways_time(api, settings):
    settings.TIME_ZONE = "Asia/Shanghai"
    assert api.post("outages/", {"unit": "U1", "start": "2019-07-11T01:00:30Z"}).json()["start"] == "2019-07-11T09:00"
    assert Outage.objects.get(unit__name="U1").start == dt.datetime(2019, 7, 11, 9)


def test_settings_the_fleets_date_and_the_scenario(api):
    assert api.patch("settings/", {"day_break": "04:00", "change": 0}).json()["day_break"] == "04:00"
    assert refused(api.patch("settings/", {"day_break": "24:00"})) == (400, "invalid", ["day_break"])
    assert api.put("fleet/", {"date": "2019-07-12"}).json() == {"date": "2019-07-12"}
    live = formats.scenario_from_json(api.get("scenario/").json())
    assert (live.date.day, live.rules.day_break, live.costs.change) == (12, 240, 0)


def test_changing_a_train_answers_with_the_new_version(api):
    first = api.first("timetables/", on="2019-08-01")["id"]
    train = api.first(f"timetables/{first}/trains/", name="G3")
    assert (train["arrival"], train["types"]) == ("01:30+1", ["E", "长"])
    api.patch(f"timetables/{first}/trains/{train['id']}/", {"km": 1})
    last = api.post(f"timetables/{first}/trains/", train | {"name": "G4"}).json()
    assert refused(api.delete(f"timetables/{first}/trains/{train['id']}/"))[0] == 409
    difference = api.get(f"timetables/{last['id']}/difference/", {"against": first}).json()
    assert (last["number"], difference["added"][0]["name"], difference["changed"][0]["after"]["km"]) == (3, "G4", 1)
    assert api.post(f"timetables/{last['id']}/withdraw/").json()["in_force"] is False
    api.post("timetables/", {"date": "2019-07-11", "daily": True, "copy_of": first})
    assert live_scenario(date=DATE) == RAILWAY


def test_an_upload_is_previewed_mapped_and_loaded_once(api):
    sent = api.post("imports/", {"files": files({"t.csv": TRAINS.replace("cars", "Size?")})}, "multipart").json()
    address = f"imports/{sent['id']}/"
    assert refused(api.post(f"{address}confirm/")) == (400, "invalid", ["cars"])
    preview = api.patch(address, {"mapping": {"timetable": {"Size?": "cars"}}, "daily": False}).json()["preview"]
    assert (preview["problems"], len(preview["differences"][0]["removed"])) == ([], 2)
    assert refused(api.post(f"{address}confirm/", {"digest": "another"}))[0] == 409
    answers = [api.post(f"{address}confirm/", {"digest": preview["digest"]}).json() for _ in range(2)]
    assert answers[0] == answers[1] and answers[0]["preview"] is None
    assert [(row.name, row.date) for row in live_scenario(date=DATE).trains] == [("G1", DATE), ("G7", DATE)]
    assert refused(api.delete(address))[0] == 409


def test_an_upload_confirmed_at_once_is_loaded_or_refused_with_every_place(api):
    bad = HEADER + "G1,A,B,8:75,09:00,100,8\nG2,B,A,10:00,11:00,far,8\n"
    answer = api.post("imports/", {"files": files({"t.csv": bad}), "confirm": True}, "multipart")
    assert [(row["file"], row["row"], row["field"]) for row in answer.json()["problems"]] == [
        ("t.csv", 2, "departure"),
        ("t.csv", 3, "km"),
    ]
    assert (live_scenario(date=DATE), Upload.objects.count()) == (RAILWAY, 0)
    saved = api.get("files/scenario.zip", headers={"accept": "application/zip"}).content
    assert api.post("imports/", {"paste": TRAINS, "confirm": True}, "multipart").json()["date"] == "2019-07-11"
    assert len(live_scenario(date=DATE + dt.timedelta(1)).trains) == 2
    api.post("imports/", {"files": files({"s.zip": saved}), "confirm": True}, "multipart")
    assert contents(live_scenario(date=DATE)) == contents(RAILWAY)


def test_a_question_of_the_preview_is_answered_by_its_key(api):
    marked = HEADER.replace("\n", ",备注\n") + "G1,A,B,08:00,09:10,100,8,\nG7,B,A,12:00,13:00,100,8,停运\n"
    made = api.post("imports/", {"paste": marked}, format="multipart").json()
    (question,) = made["preview"]["questions"]
    assert (question["answer"], set(question["choices"])) == ("drop", {"drop", "keep"})
    preview = api.patch(f"imports/{made['id']}/", {"answers": {question["key"]: "keep"}}).json()["preview"]
    assert [train["name"] for train in preview["differences"][0]["added"]] == ["G7"]


def test_the_schema_and_the_reference_name_the_path_prefix(as_viewer):
    with override_script_prefix("/depot/"):
        assert as_viewer.get("/api/v1/schema/").json()["servers"] == [{"url": "/depot"}]
        assert "/depot/api/v1/shifts/" in as_viewer.get("/api/v1/docs/").content.decode()


def test_a_sentence_may_be_bilingual_or_translated_already():
    with translation.override("zh-hans"):
        assert [Sentence().to_representation(text) for text in (Text("yes", "是"), "否")] == ["是", "否"]
