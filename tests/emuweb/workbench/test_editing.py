import pytest
from django.utils import timezone

from emuweb.days.services import publish
from emuweb.planning.errors import Refused
from emuweb.planning.models import StoredPlan
from emuweb.planning.storing import listed_plans
from emuweb.workbench import services
from emuweb.workbench.services import Edit
from scheduler import InputError, Pin
from tests.builders import DATE, at, key, moment
from tests.emuweb.workbench.day import url


@pytest.fixture
def edit(dispatcher):
    return lambda plan, *fields, **more: services.edit_plan(plan=plan, edit=Edit(*fields, **more), user=dispatcher)


def test_an_edit_is_a_new_draft_and_leaves_the_plan_as_it_was(stored, edit):
    draft = edit(stored, "move", "U3", "G3", to="U5")
    assert (draft.valid, draft.plan.units_on[key("G3")], draft.parent) == (True, {"U5"}, stored)
    assert StoredPlan.objects.get(pk=stored.pk).plan.units_on[key("G3")] == {"U3"}


def test_the_rest_of_a_roster_goes_together(stored, edit):
    on = edit(stored, "rest", "U4", "G4", to="U5").plan.units_on
    assert on[key("G4")] == on[key("G5")] == {"U5"}


def test_a_swap_from_a_train_on_leaves_what_came_before(stored, edit):
    on = edit(stored, "swap", "U3", "G3", to="U1").plan.units_on
    assert (on[key("G1")], on[key("G3")]) == ({"U1", "U2"}, {"U1"})


@pytest.mark.parametrize(("action", "train"), [("move", "G3"), ("rest", "G3"), ("swap", "G3"), ("swap", "")])
def test_the_legal_units_are_exactly_those_that_leave_the_plan_valid(stored, edit, action, train):
    valid = [to for to in ("U1", "U2", "U4", "U5", "V1") if edit(stored, action, "U3", train, to=to).valid]
    assert services.legal_units(plan=stored, edit=Edit(action, "U3", train)) == valid
    assert "U5" in valid
    assert "V1" not in valid


def test_an_invalid_edit_is_kept_but_cannot_be_published(stored, edit, dispatcher):
    draft = edit(stored, "move", "U3", "G3", to="V1")
    assert "cover" in {fault.rule for fault in draft.report.faults}
    with pytest.raises(Refused, match="rule"):
        publish(plan=draft, user=dispatcher, replaces=0)


def test_a_pin_holds_the_train_until_it_is_taken_off(stored, edit):
    pinned = edit(stored, "pin", "U3", "G3")
    assert pinned.scenario.pinned == {key("G3"): {"U3"}}
    with pytest.raises(Refused, match="Unpin it first"):
        edit(pinned, "move", "U3", "G3", to="U5")
    assert edit(edit(pinned, "unpin", "U3", "G3"), "move", "U3", "G3", to="U5").valid


def test_what_has_left_stays_when_the_plan_in_force_is_edited(stored, edit, dispatcher, monkeypatch):
    publish(plan=stored, user=dispatcher, replaces=0)
    monkeypatch.setattr(timezone, "now", lambda: moment("11:10"))
    with pytest.raises(InputError, match="frozen"):
        edit(stored, "move", "U4", "G4", to="U5")
    draft = edit(stored, "move", "U3", "G3", to="U5")
    assert (draft.valid, draft.plan.now) == (True, at("11:10"))
    assert [act.frozen for act in draft.plan.activities["U4"]] == [True, True, True, False, False]


def test_undo_takes_the_last_edit_off_the_list_of_plans(stored, edit, dispatcher):
    first = edit(stored, "move", "U3", "G3", to="U5")
    assert services.undo(plan=edit(first, "pin", "U5", "G3"), user=dispatcher) == first
    assert set(listed_plans()) == {stored, first}
    with pytest.raises(Refused):
        services.undo(plan=stored, user=dispatcher)


def test_repair_pins_the_choices_of_the_whole_chain_of_edits(stored, edit, dispatcher):
    draft = edit(edit(stored, "move", "U3", "G3", to="U5"), "move", "U4", "G4", to="U3")
    run = services.repair(plan=draft, user=dispatcher)
    assert set(run.scenario.pins) == {Pin("G3", "U5", DATE), Pin("G4", "U3", DATE)}


def test_why_names_each_other_unit(stored):
    (heading, reasons), (_, others) = services.explain(plan=stored, train="G5")
    assert heading == "Why U4"
    assert any("G4" in reason for reason in reasons)
    assert {other.partition(":")[0] for other in others} == {"U1", "U2", "U3", "U5"}


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"action": "move", "train": "G77", "unit": "U3", "to": "U5"}, "no train G77"),
        ({"action": "move", "train": "G3", "unit": "U3", "to": "U77"}, "U77"),
        ({"action": "move", "train": "G3", "unit": "U1", "to": "U5"}, "U1 is not on G3"),
        ({"action": "pin", "train": "G3", "unit": "U1"}, "U1 is not on G3"),
        ({"action": "swap", "unit": "U3", "to": "U3"}, "different units"),
        ({"action": "move", "train": "G3", "date": "soon"}, "valid date"),
        ({"action": "paint"}, "valid choice"),
    ],
)
def test_a_bad_edit_says_why_and_stores_nothing(stored, as_dispatcher, fields, cause):
    response = as_dispatcher.post(url("edit", stored), fields, follow=True)
    assert cause in str(next(iter(response.context["messages"])))
    assert StoredPlan.objects.count() == 1


@pytest.mark.parametrize("name", ["why", "legal"])
def test_a_question_about_an_unknown_train_is_refused(stored, as_viewer, name):
    response = as_viewer.get(url(name, stored), {"action": "move", "train": "G77"})
    assert (response.status_code, "G77" in response.json()["error"]) == (400, True)
