"""Remedies on the running day: at the clock, once, and on top of what was done by hand."""

import json

import pytest
from django.urls import reverse

from emuweb.days.services import replan
from emuweb.disruptions.services.remedies import apply_remedy, remedies_for
from emuweb.planning.errors import Refused
from emuweb.planning.models import Disruption, Run
from emuweb.plans.services import discard_draft
from emuweb.workbench.services import Edit, edit_plan
from scheduler import clock_text, to_minute
from tests import builders
from tests.emuweb.small import SMALL, Desk
from tests.emuweb.steps import DATE, at, planned, published, solved, unit_on


def fail_all(desk, units, start, end):
    return [desk.report("unit_failed", unit=unit, start=at(start), end=at(end)) for unit in units]


def delay_for(plan, train):
    found = remedies_for(plan=plan, train=train)
    return next(each.records for each in found if [record.kind for record in each.records or ()] == ["delay"])


def decisions():
    return list(Disruption.objects.filter(source="decision", withdrawn=False))


@pytest.fixture
def desk(db, clock, dispatcher):
    """Without G4, so that G3 may be as late as it likes."""
    return Desk(dispatcher, trains=SMALL.trains[:3], units=(builders.unit("U1"), builders.unit("U2")))


@pytest.fixture
def short(desk, clock, dispatcher):
    """A draft of 13:00 without G3, since no unit is in service before 15:05."""
    clock("13:00")
    fail_all(desk, ["U1", "U2"], "13:00", "15:05")
    draft = solved(replan(date=DATE, user=dispatcher))
    assert ("G3", DATE) not in draft.plan.units_on
    return draft


def test_a_remedy_counts_from_the_clock(short, desk, clock, dispatcher):
    published(short, dispatcher)
    clock("15:40")
    records = delay_for(short, "G3")
    clock("15:43")
    published(solved(apply_remedy(plan=short, records=records, user=dispatcher)), dispatcher)
    assert desk.trains()["G3"].split()[1] == "16:10"  # five minutes to choose, and 25 from the depot


def test_a_remedy_that_the_clock_has_overtaken_is_not_entered(short, clock, dispatcher):
    published(short, dispatcher)
    records = delay_for(short, "G3")
    clock("16:00")
    with pytest.raises(Refused, match="no longer helps"):
        apply_remedy(plan=short, records=records, user=dispatcher)
    assert decisions() == []


def test_no_remedy_names_a_time_that_has_passed(short, clock, dispatcher):
    published(short, dispatcher)
    clock("14:20")
    records = [record for each in remedies_for(plan=short, train="G3") for record in each.records or ()]
    starts = [to_minute(DATE, record.start) for record in records if record.start]
    assert {clock_text(start) for start in starts} == {"14:25"}


def test_pressed_again_by_page_or_api_it_is_entered_once(short, clock, dispatcher, as_dispatcher):
    records = [record.to_json() for record in delay_for(short, "G3")]
    page = reverse("disruptions:remedies", args=[short.pk])
    first = as_dispatcher.post(page, {"records": json.dumps(records)})
    run = Run.objects.first()
    solved(run)
    clock("13:02")
    assert as_dispatcher.post(page, {"records": json.dumps(records)}).url == first.url
    again = as_dispatcher.post(f"/api/v1/plans/{short.pk}/remedies/", {"records": records}, "application/json")
    assert again.json()["id"] == run.pk == Run.objects.first().pk
    (decision,) = decisions()
    assert set(decision.causes) == {row.pk for row in Disruption.objects.filter(kind="unit_failed")}


def test_the_same_remedy_from_another_draft_is_not_added_to_the_first(short, dispatcher):
    other = edit_plan(plan=short, edit=Edit("add_inspection", "U2", start=at("23:00")), user=dispatcher)
    records = delay_for(short, "G3")
    apply_remedy(plan=short, records=records, user=dispatcher)
    with pytest.raises(Refused):
        apply_remedy(plan=other, records=records, user=dispatcher)
    assert (len(decisions()), remedies_for(plan=other, train="G3")[0].records) == (1, [])


def test_ending_its_cause_opens_a_remedy_again(short, desk, dispatcher):
    published(solved(apply_remedy(plan=short, records=delay_for(short, "G3"), user=dispatcher)), dispatcher)
    desk.end(Disruption.objects.filter(kind="unit_failed").first(), "13:10")
    assert decisions() == []


def test_a_remedy_goes_with_its_draft_unless_another_plan_rests_on_it(short, dispatcher):
    records = delay_for(short, "G3")
    draft = solved(apply_remedy(plan=short, records=records, user=dispatcher))
    other = planned(dispatcher)
    assert discard_draft(plan=draft, user=dispatcher) == []
    assert [row.record for row in discard_draft(plan=other, user=dispatcher)] == records
    assert decisions() == []
    assert ("G3", DATE) in solved(apply_remedy(plan=short, records=records, user=dispatcher)).plan.units_on


def test_edits_pins_and_the_first_remedy_outlive_a_second(db, clock, dispatcher):
    shuttles = [
        builders.train(name, *ends, start, end, 250)
        for name, ends, start, end in [
            ("C1", ("North", "Mid"), "15:00", "16:00"),
            ("C2", ("Mid", "North"), "17:00", "18:00"),
            ("C3", ("North", "Mid"), "15:02", "16:02"),
            ("C4", ("Mid", "North"), "17:02", "18:02"),
            ("C5", ("North", "Mid"), "19:00", "20:00"),
            ("C6", ("Mid", "North"), "20:30", "21:30"),
        ]
    ]
    desk = Desk(dispatcher, trains=tuple(shuttles), units=(*SMALL.units, builders.unit("U3")))
    clock("13:00")
    fail_all(desk, ["U1", "U2", "U3"], "13:00", "15:05")
    draft = solved(replan(date=DATE, user=dispatcher))
    giver = unit_on(draft, "C5")
    taker = max({"U1", "U2", "U3"} - {giver})
    for edit in (Edit("rest", giver, "C5", to=taker), Edit("pin", taker, "C6")):
        draft = edit_plan(plan=draft, edit=edit, user=dispatcher)
    for train in ("C1", "C3"):
        clock("13:01" if train == "C1" else "13:02")
        draft = solved(apply_remedy(plan=draft, records=delay_for(draft, train), user=dispatcher))
    assert (draft.plan.uncovered, unit_on(draft, "C5"), unit_on(draft, "C6")) == ((), taker, taker)
    assert (draft.scenario.pinned["C6", DATE], draft.plan.dropped) == ({taker}, ())
    published(draft, dispatcher)


def test_no_change_after_a_remedy_leads_to_the_remedys_draft(short, dispatcher):
    run = apply_remedy(plan=short, records=delay_for(short, "G3"), user=dispatcher)
    solved(run)
    assert remedies_for(plan=short, train="G3")[0].records == []
    assert apply_remedy(plan=short, records=[], user=dispatcher) == run
