"""Paper and files outlive the screen, so they carry its warnings."""

import csv
import io

import docx
import pytest
from django.urls import reverse

from emuweb.days.services import in_force
from emuweb.planning.models import StoredPlan
from scheduler import Rules, formats
from tests.emuweb.small import Desk
from tests.emuweb.steps import DATE, NEXT, at, broken, planned, published


def exported(client, stored, kind, sheet):
    return client.get(reverse("plans:export", args=[stored.pk, kind]), {"sheet": sheet})


def word_text(response):
    return " ".join(paragraph.text for paragraph in docx.Document(io.BytesIO(response.content)).paragraphs)


def table(response):
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def test_every_file_of_a_draft_that_breaks_rules_says_so(desk, dispatcher, as_viewer):
    good = in_force(DATE).plan
    bad = broken(good, dispatcher)
    assert "Warning" not in table(exported(as_viewer, good, "csv", "rosters"))[0]
    rosters = exported(as_viewer, bad, "csv", "rosters")
    assert "not-valid" in rosters["Content-Disposition"]
    assert {row["Warning"] for row in table(rosters)} == {"Not valid: this plan breaks rules"}
    assert formats.plan_from_file("rosters.csv", rosters.content, bad.scenario).units_on == bad.plan.units_on
    for sheet in formats.DEPOT_PAPERS:
        assert "Not valid" in exported(as_viewer, bad, "csv", sheet).content.decode()
        assert "Not valid" not in exported(as_viewer, good, "csv", sheet).content.decode()
    assert "Not valid" in word_text(exported(as_viewer, bad, "docx", "in_out"))
    assert "Not valid" in word_text(
        as_viewer.get(reverse("workbench:papers", args=[bad.pk, "order"]), {"file": "docx"})
    )


def test_a_waiver_is_on_the_papers_and_in_the_files(clock, dispatcher, as_viewer):
    desk = Desk(dispatcher, rules=Rules(waiver_km=100))
    unit = min(in_force(DATE).plan.plan.units_on["G1", DATE])
    desk.report("limit_waiver", unit=unit, km=100, waived_by="Chief", start=at("03:00"))
    stored = desk.replan()
    published(planned(dispatcher, NEXT), dispatcher)
    for sheet in formats.DEPOT_PAPERS:
        address = reverse("workbench:papers", args=[stored.pk, sheet])
        assert "waiver from Chief" in as_viewer.get(address).text
        assert "waiver from Chief" in word_text(as_viewer.get(address, {"file": "docx"}))
    for sheet in (*formats.DEPOT_PAPERS, "indicators"):
        assert "waiver from Chief" in exported(as_viewer, stored, "csv", sheet).content.decode()
    rows = table(exported(as_viewer, stored, "csv", "trains"))
    assert all(("waiver from Chief" in row["Warning"]) == (row["Units"] == unit) for row in rows)


@pytest.mark.parametrize(("days", "offered"), [(1, True), (31, False)])
def test_repair_is_offered_only_where_it_would_be_done(desk, dispatcher, as_dispatcher, days, offered):
    bad = broken(in_force(DATE).plan, dispatcher)
    StoredPlan.objects.filter(pk=bad.pk).update(days=days)
    editor = as_dispatcher.get(reverse("workbench:edit", args=[bad.pk])).text
    assert (reverse("workbench:repair", args=[bad.pk]) in editor) == offered
    assert ("too long to be repaired" not in editor) == offered
    assert ("Edit or repair" in as_dispatcher.get(bad.get_absolute_url()).text) == offered
