import datetime as dt
from dataclasses import replace

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import translation

from emuweb.accounts.audit import record
from emuweb.accounts.audit_words import describe
from emuweb.accounts.models import AuditEntry
from emuweb.fleet.models import Unit
from emuweb.fleet.services import release_reserve
from emuweb.imports.services import load_scenario
from emuweb.network.models import Settings
from emuweb.studies.services import create_whatif, set_changes
from emuweb.tables.services import save_row
from scheduler.dispatch import Change
from tests.builders import train, unit
from tests.emuweb.small import SMALL
from tests.emuweb.steps import DATE, at, report


def test_an_entry_shows_only_what_changed(dispatcher):
    before, after = {"role": "viewer", "full_name": "Li"}, {"role": "dispatcher", "full_name": "Li"}
    entry = record(user=dispatcher, action="changed", subject=dispatcher, before=before, after=after)
    assert describe(entry).changes == [("role", "Viewer", "Dispatcher")]


def test_values_that_json_lacks_are_kept_as_text(db):
    entry = record(user=None, action="changed", subject="rules", after={"day": dt.date(2026, 3, 2), "km": float("inf")})
    entry.refresh_from_db()
    assert entry.after == {"day": "2026-03-02", "km": "Infinity"}


def test_the_page_filters_and_keeps_text_as_text(as_administrator, dispatcher, colleague):
    record(user=dispatcher, action="changed", subject="<b>5788</b>", before={"km": 10}, after={"km": 20})
    record(user=colleague, action="changed", subject="郑州东")
    page = as_administrator.get("/accounts/audit/", {"user": "dispatcher"}).text
    assert "&lt;b&gt;5788" in page and "<del>10</del> → <ins>20</ins>" in page and "郑州东" not in page
    assert "5788" not in as_administrator.get("/accounts/audit/", {"q": "郑州"}).text
    assert "No change matches" in as_administrator.get("/accounts/audit/", {"until": "2001-01-01"}).text
    assert "Enter a valid date" in as_administrator.get("/accounts/audit/", {"since": "yesterday", "page": "x"}).text


def test_the_page_needs_no_more_queries_for_more_entries(as_administrator, dispatcher):
    counts = []
    for more in (1, 60):
        for _ in range(more):
            record(user=dispatcher, action="changed", subject=dispatcher)
        with CaptureQueriesContext(connection) as queries:
            as_administrator.get("/accounts/audit/")
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_values_and_tables_are_named_in_the_readers_language(db):
    entry = record(user=None, action="started", subject="x", after={"kind": "plan", "time_limit": 5, "unittype": [1]})
    entry.kind = "planning.run"
    with translation.override("zh-hans"):
        told = describe(entry)
    assert (told.kind, [label for label, _, _ in told.changes]) == ("计算任务", ["类别", "时限", "车型"])


def last_changes(**which):
    return describe(AuditEntry.objects.filter(**which).latest("pk")).changes


def test_hours_and_clock_times_are_written_as_on_their_own_pages(dispatcher):
    load_scenario(scenario=SMALL, user=None)
    row, settings = Unit.objects.get(name="U1"), Settings.current()
    row.minutes, row.ready, row.reserve, settings.day_break = 1560, at("17:00"), True, 150
    save_row(row=row, user=dispatcher)
    assert {("hours since inspection", "0", "26"), ("ready", "", "2019-07-11 17:00")} <= set(last_changes())
    save_row(row=settings, user=dispatcher)
    assert last_changes() == [("day break", "03:00", "02:30")]
    release_reserve(unit="U1", user=dispatcher)
    assert last_changes() == [("in reserve", "yes", "no")]


def test_a_timetable_and_an_import_have_a_line_for_each_row(db):
    load_scenario(scenario=SMALL, user=None)
    trains = *SMALL.trains[:2], train("G3", "North", "South", "15:10", "17:00", 500, days=(6, 7))
    trains += (train("G4", "South", "North", "17:45", "19:30", 500),)
    load_scenario(scenario=replace(SMALL, trains=trains, units=(unit("U1", km=2000, hours=26),)), user=None)
    timetable = last_changes(action="saved a version")
    assert ("train G4", "departure 17:30", "departure 17:45") in timetable
    assert "Sat Sun" in str(timetable) and "15:10" in str(timetable) and "{" not in str(timetable)
    changed, removed = (line for line in last_changes(action="imported") if line[0].startswith("unit U"))
    assert changed == ("unit U1", "hours since inspection 0", "hours since inspection 26")
    assert removed[0] == "unit U2" and "location Depot" in removed[1] and not removed[2]


def test_a_report_and_a_study_are_told_in_sentences(dispatcher):
    load_scenario(scenario=SMALL, user=None)
    row, change = report(dispatcher, "delay", train="G1", minutes=20), Change("rule", "depot_min", 33)
    with translation.override("zh-hans"):
        assert [after for _, _, after in last_changes(kind="planning.disruption")] == [row.record.describe().zh]
    set_changes(whatif=create_whatif(name="Study", user=None, date=DATE), changes=[change], user=None)
    assert last_changes() == [("changes", "", change.describe())]
