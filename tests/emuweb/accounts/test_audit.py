import datetime as dt

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import translation

from emuweb.accounts.audit import describe, record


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
