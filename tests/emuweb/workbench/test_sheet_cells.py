"""What a dispatcher types into the depot's sheets, and what else they show beyond the plan."""

import io

import docx
import pytest
from django.urls import reverse

from emuweb.accounts.models import AuditEntry
from emuweb.days.services import in_force
from emuweb.days.services.inputs import current_input
from emuweb.network.models import Depot
from emuweb.plans.models import SheetEntry
from emuweb.timetables.models import RunNumber
from tests.emuweb.small import Desk
from tests.emuweb.steps import DATE, at

TRACK_OUT = {"depot": "Depot", "date": str(DATE), "subject": "out G1", "column": "track"}


@pytest.fixture
def desk(db, dispatcher):
    return Desk(dispatcher)


def send(client, text, **changes):
    address = f"/api/v1/plans/{in_force(DATE).plan_id}/sheet-cells/"
    return client.post(address, TRACK_OUT | {"text": text} | changes, content_type="application/json")


def rows(client, paper="in_out"):
    papers = client.get(f"/api/v1/plans/{in_force(DATE).plan_id}/papers/", {"paper": paper}).json()
    return [row for each in papers for row in each["rows"]]


def test_a_typed_track_outlasts_another_unit_and_is_on_every_sheet(desk, as_dispatcher):
    assert send(as_dispatcher, "41G2").status_code == 200
    unit = rows(as_dispatcher)[0][10]
    desk.report("unit_failed", unit=unit, start=at("03:00"))
    desk.replan()
    assert rows(as_dispatcher)[0][9:12] == ["0G1", {"U1": "U2", "U2": "U1"}[unit], "41G2"]
    assert any("track 41 east" in text for _, text in rows(as_dispatcher, "shunting_plan"))
    exported = as_dispatcher.get(reverse("plans:export", args=[in_force(DATE).plan_id, "csv"]), {"sheet": "in_out"})
    assert "41G2" in exported.content.decode()


def test_twice_is_once_and_a_blank_clears(desk, as_dispatcher):
    for text in ("41", "41", " 42 ", "", ""):
        assert send(as_dispatcher, text).status_code == 200
    entries = AuditEntry.objects.filter(action="typed").order_by("pk")
    assert [(row.before["text"], row.after["text"]) for row in entries] == [("", "41"), ("41", "42"), ("42", "")]
    assert not SheetEntry.objects.exists()


def test_only_an_open_cell_takes_a_short_text_from_a_dispatcher(desk, as_dispatcher, as_viewer):
    assert send(as_dispatcher, "41", subject="out G99").status_code == 409
    assert send(as_dispatcher, "4" * 21).status_code == 400
    assert send(as_viewer, "41").status_code == 403
    assert not SheetEntry.objects.exists()
    assert (
        "data-subject" not in as_viewer.get(reverse("workbench:papers", args=[in_force(DATE).plan_id, "in_out"])).text
    )


def test_an_entry_follows_its_depots_new_name(desk, as_dispatcher):
    send(as_dispatcher, "41")
    address = f"/api/v1/depots/{Depot.objects.get().pk}/"
    assert as_dispatcher.patch(address, {"name": "Works"}, content_type="application/json").status_code == 200
    assert rows(as_dispatcher)[0][11] == "41"


def test_a_new_run_number_reaches_the_plan_in_force_and_leaves_it_current(desk, as_viewer):
    RunNumber.objects.create(train="G1", before="0G7", date=DATE)
    stored = in_force(DATE).plan
    assert rows(as_viewer)[0][9] == "0G7"
    assert current_input(stored).is_input_of(stored)


def test_a_paper_comes_as_word_with_its_state(desk, as_viewer):
    address = reverse("workbench:papers", args=[in_force(DATE).plan_id, "shunting_plan"])
    document = docx.Document(io.BytesIO(as_viewer.get(address, {"file": "docx"}).content))
    assert document.paragraphs[0].text.endswith("· In force")
    assert any("0G4" in row.cells[1].text for table in document.tables for row in table.rows)


@pytest.mark.browser
def test_a_cell_is_saved_when_it_is_left(visit, stored):
    address = f"/workbench/{stored.pk}/papers/in_out/"
    page = visit(address)
    cell = page.locator("input[data-column=line]").first
    cell.fill("<b>2")
    with page.expect_response("**/sheet-cells/"):
        cell.press("Enter")
    assert visit(address).locator("input[data-column=line]").first.input_value() == "<b>2"
