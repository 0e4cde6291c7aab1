"""The Import page, as a dispatcher uses it."""

import datetime as dt
import threading
from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.urls import reverse

from emuweb.accounts.models import AuditEntry
from emuweb.fleet.models import Unit
from emuweb.fleet.services import fleet_date
from emuweb.imports import uploads
from emuweb.imports.models import ColumnMapping, Upload, UploadedFile
from emuweb.network.models import Depot, Station
from emuweb.timetables.models import Timetable
from emuweb.timetables.services import has_timetable, live_scenario, stored_scenario
from scheduler import Options, demos, formats, solve
from tests.builders import DATE, unit
from tests.emuweb.tables.railway import RAILWAY, contents, form_data, said, store

HEADER = "train,from,to,departure,arrival,km,cars\n"
TRAINS = HEADER + "G1,A,B,08:00,09:10,100,8\nG7,B,A,12:00,13:00,100,8\n"
TOMORROW = DATE + dt.timedelta(1)


def files(named):
    return [SimpleUploadedFile(name, text.encode() if isinstance(text, str) else text) for name, text in named.items()]


def upload(client, named=None, query="", **data):
    return client.post(reverse("imports:new") + query, {"files": files(named or {}), **data}, follow=True)


def choose(client, page, **changes):
    return client.post(page.request["PATH_INFO"], form_data(page, **changes), follow=True)


def load(client, page, **changes):
    assert page.context["preview"].problems == ()
    return choose(client, page, load=page.context["preview"].digest, **changes)


def trains(date=DATE):
    return [row.name for row in live_scenario(date=date).trains]


@pytest.mark.parametrize("with_demo", [False, True], ids=["empty", "demo"])
@pytest.mark.parametrize("timetable", ["", "dispatcher.xlsx", "gb18030.csv", "stop-by-stop.csv"])
def test_the_zhengzhou_files_load_as_they_are_and_lead_to_plan(as_dispatcher, shared, with_demo, timetable):
    folder = shared / "scenarios/zhengzhou"
    paths = [path for path in folder.iterdir() if not (timetable and path.stem == "timetable")]
    paths += [shared / f"inputs/timetable-{timetable}"] if timetable else []
    if with_demo:
        store(demos.bureau(dt.date(2026, 1, 1)))
    page = load(as_dispatcher, upload(as_dispatcher, {path.name: path.read_bytes() for path in paths}))
    assert page.request["PATH_INFO"] == reverse("days:day", args=[DATE])
    assert contents(live_scenario(date=DATE)) == contents(formats.read_scenario(folder))


def test_a_timetable_alone_gets_labelled_starters_that_can_run_it(as_dispatcher):
    page = upload(as_dispatcher, {"t.csv": TRAINS}, "?date=2019-07-11")
    assert "Starter types and depots" in said(page)
    load(as_dispatcher, page)
    live = live_scenario(date=DATE)
    assert all("starter" in row.name.lower() for row in live.types + live.depots)
    assert solve(replace(live, horizon="repeating"), Options(method="greedy")).uncovered == ()


def test_another_railways_timetable_offers_to_start_afresh(as_dispatcher):
    store(demos.example(DATE))
    page = upload(as_dispatcher, {"t.csv": TRAINS})
    assert 'name="afresh"' in said(page)
    page = choose(as_dispatcher, page, afresh="")
    assert {"Depots", "Types", "Units"} <= set(page.context["emptied"])
    load(as_dispatcher, page)
    assert (trains(), Station.objects.count(), Unit.objects.count()) == (["G1", "G7"], 2, 0)


def test_the_preview_shows_the_difference_and_changes_nothing(as_dispatcher):
    store()
    page = said(upload(as_dispatcher, {"t.csv": TRAINS}))
    expected = ("1 added", "1 changed", "2 removed", "<del>09:00</del> <ins>09:10</ins>")
    assert [words for words in expected if words not in page] == []
    assert 'name="afresh"' not in page
    assert live_scenario(date=DATE) == RAILWAY


def test_a_paste_is_loaded_for_one_date_and_returns_to_where_the_user_came_from(as_dispatcher):
    store()
    page = upload(as_dispatcher, query="?date=2019-07-12&next=/timetables/", paste=TRAINS.replace(",", "\t"))
    page = load(as_dispatcher, page, daily="dated")
    assert page.request["PATH_INFO"] == "/timetables/"
    assert [trains(DATE + dt.timedelta(day)) for day in (1, 2)] == [["G1", "G7"], ["G1", "G2", "G3"]]
    assert fleet_date() == DATE


def test_rows_can_be_added_without_removing_any(as_dispatcher):
    store()
    page = upload(as_dispatcher, {"t.csv": TRAINS, "units.csv": "unit,type,location\nU9,E,Depot\n"})
    load(as_dispatcher, choose(as_dispatcher, page, mode="rows"))
    live = live_scenario(date=DATE)
    assert (trains(), live.units, live.outages) == (
        ["G1", "G2", "G3", "G7"],
        (*RAILWAY.units, unit("U9")),
        RAILWAY.outages,
    )


def test_all_errors_show_at_once_and_only_the_bad_file_is_sent_again(as_dispatcher):
    store()
    bad = HEADER + "G1,A,B,8:75,09:00,100,8\nG2,B,A,10:00,11:00,far,8\n"
    page = upload(as_dispatcher, {"t.csv": bad, "units.csv": "unit,type,location\nU9,E,Depott\n"})
    places = [(problem.file, problem.row, problem.column) for problem in page.context["preview"].problems]
    assert places == [("t.csv", 2, "departure"), ("t.csv", 3, "km"), ("units.csv", 2, "location")]
    assert "did you mean “Depot”" in said(page) and 'name="load"' not in said(page)
    assert "Nothing is loaded" in said(choose(as_dispatcher, page, load=""))
    assert live_scenario(date=DATE) == RAILWAY
    address = reverse("imports:files", args=[page.context["upload"].pk])
    as_dispatcher.post(address, {"files": files({"t.csv": TRAINS})})
    load(as_dispatcher, as_dispatcher.post(address, {"remove": "units.csv"}, follow=True))
    assert (trains(), Unit.objects.count()) == (["G1", "G7"], 5)


def test_an_unknown_column_is_mapped_once_and_remembered(as_dispatcher):
    store()
    own = {"t.csv": TRAINS.replace("departure", "Off at")}
    page = upload(as_dispatcher, own)
    assert page.context["preview"].problems and "1 unknown column" in said(page)
    field = next(field for heading, field in page.context["form"].sheets[0].columns if heading.text == "Off at")
    page = choose(as_dispatcher, page, **{field.name: "departure"})
    assert not ColumnMapping.objects.exists()
    load(as_dispatcher, page)
    assert upload(as_dispatcher, own).context["preview"].problems == ()
    assert list(ColumnMapping.objects.values_list("table", "heading", "column")) == [
        ("timetable", "Off at", "departure")
    ]


def test_missing_km_come_from_the_stored_sections_and_the_preview_says_so(as_dispatcher):
    store()
    page = upload(as_dispatcher, {"t.csv": "train,from,to,departure,arrival,cars\nG1,A,C,08:00,10:00,8\n"})
    assert "sections" in str(page.context["notices"][0].problem)
    load(as_dispatcher, page)
    assert live_scenario(date=DATE).trains[0].km == 200


def test_new_rows_that_clash_with_stored_ones_are_refused(as_dispatcher):
    store()
    page = upload(as_dispatcher, {"types.csv": "type,cars,max_coupled\nE,8,1\n长,16,1\n"})
    assert "has more units than the 1 that E can couple" in said(page)


def test_what_is_loaded_is_what_was_shown(as_dispatcher):
    store()
    page = upload(as_dispatcher, {"units.csv": "unit,type,location\nU1,E,Depot\n"})
    store(units=[*RAILWAY.units, unit("New")])
    page = load(as_dispatcher, page)
    assert "no longer the one that was shown" in said(page) and Unit.objects.count() == 6
    load(as_dispatcher, page)
    assert Unit.objects.count() == 1


def test_a_second_confirm_loads_nothing(as_dispatcher):
    store()
    page = upload(as_dispatcher, {"t.csv": TRAINS})
    first = load(as_dispatcher, page)
    store()
    assert load(as_dispatcher, page).request["PATH_INFO"] == first.request["PATH_INFO"]
    assert live_scenario(date=DATE) == RAILWAY and not UploadedFile.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_two_confirms_at_once_load_once(dispatcher):
    store()
    pending = uploads.start_upload(files=files({"t.csv": TRAINS}), user=dispatcher)
    together, loaded = threading.Barrier(2), []

    def confirm():
        together.wait()
        loaded.append(uploads.confirm_upload(upload=pending, user=dispatcher).loaded_at)
        connection.close()

    threads = [threading.Thread(target=confirm) for _ in range(2)]
    for step in ("start", "join"):
        for thread in threads:
            getattr(thread, step)()
    assert len(loaded) == 2 and loaded[0] == loaded[1]
    assert AuditEntry.objects.filter(action="imported", user=dispatcher).count() == 1


@pytest.mark.parametrize("content", [b"", b"%PDF-1.7", b"PK\x03\x04 torn", bytes(range(256)), b"hello"], ids=repr)
def test_a_file_that_holds_no_table_is_named_with_the_cause(as_dispatcher, content):
    page = upload(as_dispatcher, {"<b>x.csv": content})
    assert page.context["preview"].problems[0].file == "<b>x.csv"
    assert "<b>" not in said(page)


def test_nothing_and_too_much_are_refused_at_once(as_dispatcher, monkeypatch):
    assert "Choose at least one file" in said(upload(as_dispatcher, paste=" "))
    assert "at most 50 files" in said(upload(as_dispatcher, {f"{n}.csv": "x" for n in range(51)}))
    monkeypatch.setattr(formats, "LIMITS", formats.LIMITS._replace(file_bytes=2**20))
    page = upload(as_dispatcher, {"t.csv": b"x" * 2**20}, paste="kept text")
    assert "at most 1 MB" in str(page.context["form"].errors) and "kept text" in said(page)
    assert not Upload.objects.exists()


def test_discarding_removes_the_files_and_a_viewer_cannot_import(as_dispatcher, as_viewer):
    key = upload(as_dispatcher, {"t.csv": TRAINS}).context["upload"].pk
    for address in (reverse("imports:new"), reverse("imports:preview", args=[key])):
        assert as_viewer.get(address).status_code == as_viewer.post(address).status_code == 403
    as_dispatcher.post(reverse("imports:discard", args=[key]))
    assert not UploadedFile.objects.exists()


def test_a_feed_is_read_for_a_date_and_routes_and_later_days_keep_the_edits(as_dispatcher, shared):
    feed, date = {"caltrain.zip": (shared / "gtfs/caltrain.zip").read_bytes()}, dt.date(2023, 10, 18)
    page = choose(as_dispatcher, upload(as_dispatcher, feed), date=date)
    load(as_dispatcher, page)
    assert (len(trains(date)), has_timetable(date + dt.timedelta(1))) == (104, False)
    Depot.objects.update(capacity_units=7)
    page = upload(as_dispatcher, feed, "?date=2023-10-19")
    route = next(route for route in page.context["preview"].reading.feed.routes if route.id == "L1")
    load(as_dispatcher, choose(as_dispatcher, page, routes=[route.id]))
    assert 0 < len(trains(dt.date(2023, 10, 19))) < 104
    assert (len(trains(date)), {depot.capacity_units for depot in Depot.objects.all()}) == (104, {7})


@pytest.mark.parametrize("language", ["en", "zh-hans"])
@pytest.mark.parametrize("kind", ["xlsx", "zip"])
def test_the_downloaded_scenario_imports_again_unchanged(as_dispatcher, kind, language):
    store()
    sent = as_dispatcher.get(reverse("imports:table", args=["scenario", kind]), headers={"accept-language": language})
    store(demos.example(TOMORROW))
    load(as_dispatcher, upload(as_dispatcher, {f"s.{kind}": sent.content}))
    assert contents(live_scenario(date=DATE)) == contents(RAILWAY)


@pytest.mark.parametrize("kind", ["xlsx", "csv"])
@pytest.mark.parametrize("table", formats.TABLES)
def test_each_downloaded_table_imports_again_with_no_change(as_dispatcher, as_viewer, table, kind):
    store()
    sent = as_viewer.get(reverse("imports:table", args=[table, kind]))
    page = upload(as_dispatcher, {sent["Content-Disposition"].split('"')[1]: sent.content})
    preview = page.context["preview"]
    assert (list(preview.reading.tables), preview.problems, any(preview.differences)) == ([table], (), False)
    assert as_viewer.get(reverse("imports:template", args=[table, kind])).status_code == 200


def test_an_old_version_is_downloaded_and_other_addresses_are_not_found(as_viewer):
    store()
    old = Timetable.objects.get().pk
    store(trains=RAILWAY.trains[:1])
    address = reverse("imports:table", args=["timetable", "csv"])
    assert ("G3" in said(as_viewer.get(address, {"version": old})), "G3" in said(as_viewer.get(address))) == (
        True,
        False,
    )
    for wrong in (f"{address}?date=x", f"{address}?version=0", address.replace("csv", "zip"), "/imports/stored/x.csv"):
        assert as_viewer.get(wrong).status_code == 404


def test_an_empty_installation_can_download_everything(as_viewer):
    assert stored_scenario(date=DATE).trains == ()
    for table, kind in [("scenario", "xlsx"), ("scenario", "zip"), ("timetable", "csv")]:
        assert as_viewer.get(reverse("imports:table", args=[table, kind])).status_code == 200


def test_the_preview_remarks_on_a_past_date_and_on_timetables_that_will_hide_this_one(as_dispatcher):
    store(date=TOMORROW)
    page = upload(as_dispatcher, {"t.csv": TRAINS})
    assert page.context["preview"].remarks == []
    remarks = choose(as_dispatcher, page, date=DATE).context["preview"].remarks
    assert ["so 2019-07-11 is past" in remarks[0], "come before this one: 2019-07-12" in remarks[1]] == [True, True]
    page = upload(as_dispatcher, {"units.csv": "unit,type,location\nU1,E,Depot\n"}, "?date=2019-07-11")
    assert "back from 2019-07-12 to 2019-07-11" in said(page)


def test_the_preview_settles_what_a_file_leaves_in_doubt(as_dispatcher):
    store()
    marked = HEADER.replace("\n", ",备注\n") + "G1,A,B,08:00,09:10,100,8,\nG7,B,A,12:00,13:00,100,8,停运\n"
    page = upload(as_dispatcher, {"t.csv": marked})
    ((question, field),) = page.context["form"].questions
    assert (question.answer, "marked as cancelled: G7" in said(page)) == ("drop", True)
    load(as_dispatcher, choose(as_dispatcher, page, **{field.name: "keep"}))
    assert trains() == ["G1", "G7"]
