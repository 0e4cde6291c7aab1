from dataclasses import replace

import pytest

from emuweb.accounts.models import AuditEntry
from emuweb.days import services as day_services
from emuweb.days.services import is_stale, publish, publishing
from emuweb.disruptions.services import withdraw_disruption
from emuweb.fleet.models import Unit
from emuweb.fleet.services import correct_odometer
from emuweb.planning.errors import Refused
from emuweb.planning.models import Publication
from emuweb.planning.storing import discard, listed_plans, save_draft, store_plan
from scheduler import Text
from tests.emuweb.steps import DATE, at, broken, planned, published, report, unit_on


def test_earlier_versions_stay_with_who_when_and_why(in_force, dispatcher, colleague):
    second = planned(colleague, method="greedy")
    publish(plan=second, user=colleague, replaces=1, reason="simpler")
    history = Publication.objects.values_list("number", "plan", "published_by", "reason")
    assert list(history) == [(2, second.pk, colleague.pk, "simpler"), (1, in_force.pk, dispatcher.pk, "first")]
    assert day_services.in_force(DATE).plan == second
    assert AuditEntry.objects.filter(action="published", user=colleague).get().before == {"plan": in_force.pk}


def test_the_second_of_two_dispatchers_is_told(in_force, colleague):
    with pytest.raises(Refused, match=f"dispatcher published plan {in_force.pk}"):
        publish(plan=planned(colleague, method="greedy"), user=colleague, replaces=0)
    assert day_services.in_force(DATE).plan == in_force


def test_the_second_is_told_even_if_both_saw_no_plan_at_the_last_moment(in_force, colleague, monkeypatch):
    monkeypatch.setattr(publishing, "hold_in_force", lambda date: None)
    with pytest.raises(Refused, match="dispatcher published"):
        publish(plan=planned(colleague, method="greedy"), user=colleague, replaces=0)


def test_a_double_click_publishes_once(in_force, dispatcher):
    assert publish(plan=in_force, user=dispatcher, replaces=0).number == 1


def test_an_invalid_edit_is_kept_as_such_and_cannot_be_published(draft, dispatcher):
    edit = broken(draft, dispatcher)
    assert (edit.valid, edit.parent, edit.lower_bound) == (False, draft, None)
    assert edit.cost == edit.report.cost != draft.cost
    with pytest.raises(Refused, match="breaks rules"):
        published(edit, dispatcher)


def test_stated_figures_are_replaced_by_the_validators(draft):
    stored = store_plan(scenario=draft.scenario, plan=replace(draft.plan, cost=1, lower_bound=10**9))
    assert (stored.valid, stored.cost, stored.lower_bound) == (True, draft.cost, None)


def test_a_discarded_draft_is_unlisted_and_a_published_plan_stays(in_force, dispatcher):
    other = planned(dispatcher, method="greedy")
    discard(plan=other, user=dispatcher)
    with pytest.raises(Refused):
        discard(plan=in_force, user=dispatcher)
    with pytest.raises(Refused, match="discarded"):
        published(other, dispatcher)
    assert list(listed_plans()) == [in_force]


def test_of_a_chain_of_edits_the_last_is_listed(draft, dispatcher):
    first = save_draft(base=draft, plan=draft.plan, user=dispatcher)
    second = save_draft(base=first, plan=draft.plan, user=dispatcher)
    assert set(listed_plans()) == {draft, second}
    discard(plan=second, user=dispatcher)
    assert set(listed_plans()) == {draft, first}


def test_a_plan_is_stale_exactly_while_its_input_differs(draft, dispatcher):
    unit = Unit.objects.get(name="Swift-2")
    assert not is_stale(draft)
    correct_odometer(unit=unit, km=7, user=dispatcher)
    assert is_stale(draft)
    assert draft.scenario.unit_by_name["Swift-2"].km == 0
    correct_odometer(unit=unit, km=0, user=dispatcher)
    assert not is_stale(draft)


def test_a_stale_plan_goes_into_force_only_if_it_still_holds(draft, dispatcher):
    failure = report(dispatcher, "unit_failed", unit=unit_on(draft, "C1"), start=at("05:00"))
    with pytest.raises(Refused, match="no longer fits"):
        published(draft, dispatcher)
    withdraw_disruption(disruption=failure, user=dispatcher)
    report(dispatcher, "depot_tracks", depot="Central Depot", capacity_units=5)
    assert is_stale(published(draft, dispatcher))


def test_a_plan_that_rests_on_guesses_is_published_only_as_a_trial(example, dispatcher, as_dispatcher, monkeypatch):
    monkeypatch.setattr("emuweb.days.services.inputs.guesses", lambda: [Text("Depots are guessed.", "动车所系推测。")])
    trial = planned(dispatcher)
    for plan in (trial, save_draft(base=trial, plan=trial.plan, user=dispatcher)):
        with pytest.raises(Refused, match="rests on guesses"):
            publish(plan=plan, user=dispatcher, replaces=0)
    assert "动车所系推测。" in as_dispatcher.get(trial.get_absolute_url(), headers={"Accept-Language": "zh"}).text
    as_dispatcher.post(f"/plans/{trial.pk}/publish/", {"replaces": 0, "as_trial": "on"})
    assert day_services.in_force(DATE).plan == trial
