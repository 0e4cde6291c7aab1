"""The pages that all tables share."""

import datetime as dt

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from emuweb.accounts.models import AuditEntry
from emuweb.fleet import listings as fleet
from emuweb.fleet.models import Level, Outage, Unit, UnitLevel, UnitType
from emuweb.network import listings as network
from emuweb.network.models import Closure, Depot, Section, Settings, Station
from emuweb.timetables import listings as timetables
from emuweb.timetables.services import live_scenario, stored_scenario
from scheduler import formats
from tests.builders import DATE, train, unit
from tests.emuweb.tables.railway import RAILWAY, contents, form_data, said, store

LISTINGS = {listing.name: listing for listing in network.LISTINGS + fleet.LISTINGS + timetables.LISTINGS}
each_table = pytest.mark.parametrize("listing", LISTINGS.values(), ids=LISTINGS)


@pytest.fixture(autouse=True)
def railway(db):
    store()


def edit(client, table, row, **changes):
    address = LISTINGS[table].url("edit", row.pk)
    return client.post(address, form_data(client.get(address), **changes))


def names(response):
    return [line["cells"][0].text for line in response.context["lines"]]


@each_table
def test_saving_a_form_as_it_was_shown_changes_nothing(as_dispatcher, listing):
    entries = AuditEntry.objects.count()
    for row in listing.rows():
        assert edit(as_dispatcher, listing.name, row).status_code == 302
    assert contents(live_scenario(date=DATE)) == contents(RAILWAY)
    assert AuditEntry.objects.count() == entries


@each_table
def test_a_second_row_with_the_same_key_is_refused(as_dispatcher, listing):
    data = form_data(as_dispatcher.get(listing.url("edit", listing.rows()[0].pk)), seen="")
    assert as_dispatcher.post(listing.url("add"), data).context["form"].errors


@each_table
def test_rubbish_in_every_field_is_refused_or_harmless(as_dispatcher, listing):
    good = form_data(as_dispatcher.get(listing.url("edit", listing.rows()[0].pk)), seen="")
    for rubbish in ["", "-1", "9" * 30, "nan", "x\0", "<b>" * 200]:
        for columns in (listing.model.COLUMNS, listing.model.COLUMNS[1:], listing.model.COLUMNS[-1:]):
            assert as_dispatcher.post(listing.url("add"), good | dict.fromkeys(columns, rubbish)).status_code in (
                200,
                302,
            )
    assert [
        problem for problem in formats.check_scenario(stored_scenario(date=DATE)) if problem.file != "depots.csv"
    ] == []


@each_table
def test_a_viewer_reads_but_cannot_write(as_viewer, listing):
    page = as_viewer.get(listing.url())
    assert len(names(page)) == listing.rows().count()
    assert "/edit/" not in said(page)
    key = listing.rows()[0].pk
    for address in (listing.url("add"), listing.url("edit", key), listing.url("delete", key)):
        assert as_viewer.get(address).status_code == as_viewer.post(address).status_code == 403


@each_table
def test_numbers_have_the_ranges_that_files_allow(listing):
    columns = {column.field or column.name: column for column in formats.TABLES[listing.table].columns}
    columns |= {"km": columns["link_km"], "minutes": columns["link_min"]} if listing.name == "links" else {}
    numbers = [
        f for f in listing.model._meta.fields if f.name in listing.model.COLUMNS and "Integer" in f.get_internal_type()
    ]
    stored = {field.name: [limit.limit_value for limit in field.validators[:2]] for field in numbers}
    assert stored == {
        name: [columns[name].least * columns[name].scale, columns[name].most * columns[name].scale] for name in stored
    }


def test_search_needs_every_word_and_sorting_is_by_any_column(as_viewer):
    address = reverse("fleet:units")
    assert names(as_viewer.get(address, {"q": "u b"})) == ["U3", "U4"]
    assert names(as_viewer.get(address, {"q": "长"})) == ["L1"]
    assert names(as_viewer.get(address, {"q": "%"})) == []
    assert names(as_viewer.get(address, {"sort": "-km"}))[:2] == ["U1", "U3"]
    assert names(as_viewer.get(address, {"sort": "type__pk", "page": "x", "q": "\0"}))[0] == "L1"


def test_an_edit_is_recorded_with_before_and_after(as_dispatcher, dispatcher):
    edit(as_dispatcher, "units", Unit.objects.get(name="U1"), minutes="12.25")
    entry = AuditEntry.objects.latest("pk")
    assert (entry.user, entry.subject, entry.before["minutes"], entry.after["minutes"]) == (dispatcher, "U1", 630, 735)


def test_an_old_form_does_not_undo_a_colleagues_change_unnoticed(as_dispatcher, as_colleague):
    row = Unit.objects.get(name="U1")
    address = LISTINGS["units"].url("edit", row.pk)
    mine = form_data(as_dispatcher.get(address), minutes="20")
    edit(as_colleague, "units", row, km=4321)
    warned = as_dispatcher.post(address, mine)
    assert "Km since inspection 4,321" in said(warned)
    assert Unit.objects.get(name="U1").km == 4321
    as_dispatcher.post(address, form_data(warned))
    assert Unit.objects.values_list("km", "minutes").get(name="U1") == (1000, 1200)


@pytest.mark.parametrize(
    ("table", "name", "uses"),
    [
        ("stations", "B", ["Timetables in force (Daily from 2019-07-11, version 1)", "Units (U3, U4)", "A – B"]),
        ("types", "长", ["Timetables in force", "Units (L1)"]),
        ("depots", "Depot", ["Higher inspections (E · 2)", "Units (U1, U2, L1)"]),
    ],
)
def test_what_is_in_use_is_not_deleted_and_the_page_says_by_what(as_dispatcher, table, name, uses):
    address = LISTINGS[table].url("delete", LISTINGS[table].rows().get(name=name).pk)
    for page in (as_dispatcher.get(address), as_dispatcher.post(address)):
        assert [use for use in uses if use not in said(page)] == []
    assert contents(live_scenario(date=DATE)) == contents(RAILWAY)


def test_deleting_takes_along_what_belongs_to_the_row_and_says_so(as_dispatcher):
    address = LISTINGS["units"].url("delete", Unit.objects.get(name="U2").pk)
    assert "Outage U2" in said(as_dispatcher.get(address))
    as_dispatcher.post(address)
    assert not Outage.objects.exists()
    assert AuditEntry.objects.latest("pk").before["outages"][0]["unit"] == "U2"
    as_dispatcher.post(LISTINGS["levels"].url("delete", Level.objects.get().pk))
    assert not UnitLevel.objects.exists()
    as_dispatcher.post(LISTINGS["sections"].url("delete", Section.objects.get(origin__name="B").pk))
    assert [closure.origin.name for closure in Closure.objects.all()] == ["Yard"]


def test_a_new_name_reaches_every_table_that_uses_it(as_dispatcher):
    edit(as_dispatcher, "stations", Station.objects.get(name="A"), name="甲")
    edit(as_dispatcher, "types", UnitType.objects.get(name="E"), name="E2")
    edit(as_dispatcher, "depots", Depot.objects.get(name="Depot"), name="Works")
    live = live_scenario(date=DATE)
    assert formats.check_scenario(live) == ()
    assert (live.trains[2].origin, live.trains[2].types, live.levels[0].depots) == ("甲", ("E2", "长"), ("Works",))


@pytest.mark.parametrize(
    ("table", "find", "changes", "cause"),
    [
        ("stations", {"name": "A"}, {"name": "Depot"}, "A station or depot already has this name"),
        ("types", {"name": "E"}, {"max_coupled": 1}, "stand coupled now"),
        ("types", {"name": "E"}, {"name": "E|F"}, "cannot hold |"),
        ("outages", {}, {"end": "2019-07-11T11:00"}, "must be after the start"),
        ("levels", {}, {"max_km": "", "max_days": ""}, "Give a km limit"),
        ("unit_levels", {}, {"level": 3}, "no inspection of this level"),
        ("outages", {}, {"end": "9999-12-31T00:00"}, "2999-12-31"),
        ("pins", {}, {"train": "G9"}, "No timetable in force has a train G9"),
    ],
)
def test_a_row_that_makes_no_sense_is_refused_with_its_cause(as_dispatcher, table, find, changes, cause):
    assert cause in said(edit(as_dispatcher, table, LISTINGS[table].rows().get(**find), **changes))
    assert contents(live_scenario(date=DATE)) == contents(RAILWAY)


def test_lines_and_formations_are_checked_against_the_other_rows(as_dispatcher):
    a, b, c = Station.objects.values_list("pk", flat=True)
    line = {"km": 1, "minutes": 1, "start": "2019-07-12T08:00"}
    for table, origin, destination, cause in [
        ("sections", b, a, "already have a section"),
        ("sections", a, a, "two different stations"),
        ("closures", a, c, "No section or link line joins"),
    ]:
        ends = {"origin": origin, "destination": destination}
        assert cause in said(as_dispatcher.post(LISTINGS[table].url("add"), line | ends))
    closed = Section.objects.get(origin=b)
    assert "Closures are booked" in said(edit(as_dispatcher, "sections", closed, origin=a))
    for name, place, cause in [("U2", b, "more units than"), ("L1", b, "of one type"), ("U2", c, "another station")]:
        assert cause in said(edit(as_dispatcher, "units", Unit.objects.get(name=name), location=place, formation="F"))


def test_a_new_depot_leads_on_to_its_link_line(as_dispatcher):
    page = as_dispatcher.post(LISTINGS["depots"].url("add"), {"name": "New"}, follow=True)
    assert "no link line" in said(as_dispatcher.get(LISTINGS["depots"].url()))
    link = form_data(page, station=Station.objects.get(name="B").pk, km=3, minutes=9)
    as_dispatcher.post(LISTINGS["links"].url("add"), link)
    assert live_scenario(date=DATE).routes.between("New", "A").km == 103


def test_settings_are_edited_in_the_dispatchers_terms(as_dispatcher, as_viewer):
    address = reverse("network:settings")
    data = form_data(as_dispatcher.get(address))
    assert data["day_break"] == "02:30"
    assert "day_break" in as_dispatcher.post(address, data | {"day_break": "25:00"}).context["form"].errors
    assert as_viewer.post(address, data | {"change": 0}).status_code == 403
    as_dispatcher.post(address, data | {"day_break": "４：１５", "clock": "away", "change": 0})
    live = live_scenario(date=DATE)
    assert (live.rules.day_break, live.rules.clock, live.costs.change, Settings.objects.count()) == (255, "away", 0, 1)


def test_names_stay_text_and_next_stays_on_this_site(as_dispatcher):
    address = LISTINGS["stations"].url("add") + "?next=//elsewhere.invalid/"
    page = as_dispatcher.post(address, {"name": "<i>X</i>", "overnight_units": 0}, follow=True)
    assert page.redirect_chain == [(LISTINGS["stations"].url(), 302)]
    assert "<i>" not in said(page) and "&lt;i&gt;X" in said(page)


def test_no_page_asks_more_of_the_database_for_more_rows(as_dispatcher):
    def queries():
        counts = []
        timetable = as_dispatcher.get(reverse("timetables:index"), {"date": DATE}).url
        for address in [listing.url() for listing in LISTINGS.values()] + [timetable, f"{timetable}difference/"]:
            for prefix in ("", "/api/v1"):
                path = f"{prefix}/{address.split('/', 2)[2]}" if prefix and "timetables/" not in address else address
                with CaptureQueriesContext(connection) as asked:
                    assert as_dispatcher.get(path).status_code == 200
                counts.append(len(asked))
        return counts

    store(trains=RAILWAY.trains[:1])
    queries()  # the first request also fills caches
    store(trains=RAILWAY.trains[:2])  # the day's input is read once after each change, so both counts follow one
    few = queries()
    units = [unit(f"U{n}") for n in range(1, 150)]
    outages = [type(RAILWAY.outages[0])(row.name, dt.datetime(2019, 7, 11, 9)) for row in units]
    store(trains=[train(f"G{n}", "A", "B", "08:00", "09:00") for n in range(150)], units=units, outages=outages)
    assert queries() == few
