from emuweb.accounts.models import AuditEntry
from emuweb.days.services import in_force
from emuweb.fleet.models import Unit
from emuweb.handovers.models import Handover, Note
from emuweb.handovers.services import Shift
from emuweb.tables.services import save_row
from tests import builders
from tests.emuweb.api.test_endpoints import Api, refused
from tests.emuweb.small import NORTH_TO_MID, SMALL, Desk
from tests.emuweb.steps import DATE, at, unit_on


def said(sections, name):
    return " | ".join(line["text"] for line in sections[name])


def test_a_shift_is_summed_up_signed_and_kept_as_it_was(desk, clock, dispatcher, as_viewer):
    api, runner = Api(dispatcher), unit_on(in_force(DATE).plan, "G1")
    (idle,) = {"U1", "U2"} - {runner}
    clock("07:00")
    desk.report("delay", train="G1", minutes=5)
    clock("13:00")
    closure = desk.report("closure", **NORTH_TO_MID, start=at("14:00"), end=at("16:00"))
    desk.report("unit_failed", unit=idle, start=at("13:00"))
    desk.recover()
    note = api.post("shift-notes/", {"text": "<b>Door 3</b> sticks"}).json()
    clock("13:30")

    signed = api.post("handovers/", {"taken_by": "王芳"}).json()
    sections = signed["sections"]
    assert (signed["handed_by"], signed["taken_by"]) == ("dispatcher", "王芳")
    assert "Version 2 of 07-11 is in force" in said(sections, "state")
    assert "G1 leaves 5 min late" in said(sections, "happened") and "G1" not in said(sections, "holding")
    assert "North–Mid is closed" in said(sections, "holding") and "G3 leaves" in said(sections, "holding")
    assert len(sections["orders"]) >= len(desk.orders()) > 0
    assert f"{idle} is out of service" in said(sections, "units")
    assert AuditEntry.objects.filter(action="signed over").count() == 1
    assert api.post("handovers/", {"taken_by": "王芳"}).json() == signed
    assert refused(api.delete(f"shift-notes/{note['id']}/"))[0] == 409

    clock("13:40")
    desk.withdraw(closure)
    unit = Unit.objects.get(name=idle)
    unit.name = "U9"
    save_row(row=unit, user=None)
    assert api.get(f"handovers/{signed['id']}/").json() == signed
    page = as_viewer.get(f"/handover/signed/{signed['id']}/", headers={"Accept-Language": "zh-CN"}).text
    assert "区间封锁" in page and "&lt;b&gt;Door 3" in page
    running = api.get("handovers/current/").json()
    assert running["since"] == "2019-07-11T13:30" and running["sections"]["notes"] == []
    assert said(running["sections"], "happened").startswith("Withdrawn: North–Mid is closed")


def test_orders_beyond_those_in_full_are_named_by_number(desk, clock, monkeypatch):
    monkeypatch.setattr("emuweb.handovers.outstanding.IN_FULL", 1)
    clock("13:00")
    desk.hold("G3", 60)
    desk.recover()
    first, *others = (line.text for line in Shift().sections["orders"])
    numbers = [int(number) for text in others for number in text.rpartition(": ")[2].split(", ")]
    assert first.startswith("No. ") and len(set(numbers)) == len(desk.orders()) - 1 > 0


def test_nobody_signs_for_what_they_have_not_seen(desk, as_dispatcher, as_colleague, as_viewer):
    form = {"handed_by": "Li", "taken_by": "Wang", "seen": Shift().digest}
    as_colleague.post("/handover/notes/", {"text": "Snow is forecast"})
    page = as_dispatcher.post("/handover/sign/", form)
    assert "while you were reading" in page.text and "Snow is forecast" in page.text and not Handover.objects.exists()
    form["seen"] = page.context["sign_form"]["seen"].value()
    assert "required" in as_dispatcher.post("/handover/sign/", form | {"taken_by": " "}).text
    assert as_viewer.post("/handover/sign/", form).status_code == 403
    assert as_dispatcher.post("/handover/sign/", form).url == Handover.objects.get().get_absolute_url()


def test_a_note_can_be_deleted_before_there_is_any_plan(as_dispatcher):
    as_dispatcher.post("/handover/notes/", {"text": "A slip"})
    assert "A slip" in as_dispatcher.get("/handover/").text
    address = f"/handover/notes/{Note.objects.get().pk}/delete/"
    for _twice in range(2):
        assert "A slip" not in as_dispatcher.post(address, follow=True).text


def test_a_released_standby_is_handed_over_until_its_spell_would_have_ended(db, clock, dispatcher):
    standby = builders.train("Hot", "Depot", "Depot", "07:00", "21:00", 0, kind="standby")
    desk = Desk(dispatcher, trains=(*SMALL.trains, standby))
    clock("09:00")
    desk.report("release_standby", train="Hot", start=at("09:00"))
    desk.replan()
    for time, holds in ("20:00", True), ("21:30", False):
        clock(time)
        assert any("Hot" in line.text for line in Shift().sections["holding"]) == holds
