from dataclasses import replace

import pytest

from emuweb.accounts.models import AuditEntry
from emuweb.fleet.models import Unit
from emuweb.fleet.services import correct_odometer
from emuweb.planning import services
from emuweb.planning.models import Publication
from emuweb.planning.services import publishing
from scheduler import Text
from tests.emuweb.planning.steps import DATE, at, broken, planned, published, report, unit_on


def test_earlier_versions_stay_with_who_when_and_why(in_force, dispatcher, colleague):
    second = planned(colleague, method="greedy")
    services.publish(plan=second, user=colleague, replaces=1, reason="simpler")
    history = Publication.objects.values_list("number", "plan", "published_by", "reason")
    assert list(history) == [(2, second.pk, colleague.pk, "simpler"), (1, in_force.pk, dispatcher.pk, "first")]
    assert services.in_force(DATE).plan == second
    assert AuditEntry.objects.filter(action="published", user=colleague).get().before == {"plan": in_force.pk}


def test_the_second_of_two_dispatchers_is_told(in_force, colleague):
    with pytest.raises(services.Refused, match=f"dispatcher published plan {in_force.pk}"):
        services.publish(plan=planned(colleague, method="greedy"), user=colleague, replaces=0)
    assert services.in_force(DATE).plan == in_force


def test_the_second_is_told_even_if_both_saw_no_plan_at_the_last_moment(in_force, colleague, monkeypatch):
    monkeypatch.setattr(publishing, "hold_in_force", lambda date: None)
    with pytest.raises(services.Refused, match="dispatcher published"):
        services.publish(plan=planned(colleague, method="greedy"), user=colleague, replaces=0)


def test_a_double_click_publishes_once(in_force, dispatcher):
    assert services.publish(plan=in_force, user=dispatcher, replaces=0).number == 1


def test_an_invalid_edit_is_kept_as_such_and_cannot_be_published(draft, dispatcher):
    edit = broken(draft, dispatcher)
    assert (edit.valid, edit.parent, edit.lower_bound) == (False, draft, None)
    assert edit.cost == edit.report.cost != draft.cost
    with pytest.raises(services.Refused, match="breaks rules"):
        published(edit, dispatcher)


def test_stated_figures_are_replaced_by_the_validators(draft):
    stored = services.store_plan(scenario=draft.scenario, plan=replace(draft.plan, cost=1, lower_bound=10**9))
    assert (stored.valid, stored.cost, stored.lower_bound) == (True, draft.cost, None)


def test_a_discarded_draft_is_unlisted_and_a_published_plan_stays(in_force, dispatcher):
    other = planned(dispatcher, method="greedy")
    services.discard(plan=other, user=dispatcher)
    with pytest.raises(services.Refused):
        services.discard(plan=in_force, user=dispatcher)
    with pytest.raises(services.Refused, match="discarded"):
        published(other, dispatcher)
    assert list(services.listed_plans()) == [in_force]


def test_of_a_chain_of_edits_the_last_is_listed(draft, dispatcher):
    first = services.save_draft(base=draft, plan=draft.plan, user=dispatcher)
    second = services.save_draft(base=first, plan=draft.plan, user=dispatcher)
    assert set(services.listed_plans()) == {draft, second}
    services.discard(plan=second, user=dispatcher)
    assert set(services.listed_plans()) == {draft, first}


def test_a_plan_is_stale_exactly_while_its_input_differs(draft, dispatcher):
    unit = Unit.objects.get(name="Swift-2")
    assert not services.is_stale(draft)
    correct_odometer(unit=unit, km=7, user=dispatcher)
    assert services.is_stale(draft)
    assert draft.scenario.unit_by_name["Swift-2"].km == 0
    correct_odometer(unit=unit, km=0, user=dispatcher)
    assert not services.is_stale(draft)


def test_a_stale_plan_goes_into_force_only_if_it_still_holds(draft, dispatcher):
    failure = report(dispatcher, "unit_failed", unit=unit_on(draft, "C1"), start=at("05:00"))
    with pytest.raises(services.Refused, match="no longer fits"):
        published(draft, dispatcher)
    services.withdraw_disruption(disruption=failure, user=dispatcher)
    report(dispatcher, "depot_tracks", depot="Central Depot", capacity_units=5)
    assert services.is_stale(published(draft, dispatcher))


def test_a_plan_that_rests_on_guesses_is_published_only_as_a_trial(example, dispatcher, as_dispatcher, monkeypatch):
    monkeypatch.setattr(
        "emuweb.planning.services.inputs.guesses", lambda: [Text("Depots are guessed.", "动车所系推测。")]
    )
    trial = planned(dispatcher)
    for plan in (trial, services.save_draft(base=trial, plan=trial.plan, user=dispatcher)):
        with pytest.raises(services.Refused, match="rests on guesses"):
            services.publish(plan=plan, user=dispatcher, replaces=0)
    assert "动车所系推测。" in as_dispatcher.get(trial.get_absolute_url(), headers={"Accept-Language": "zh"}).text
    as_dispatcher.post(f"/plans/{trial.pk}/publish/", {"replaces": 0, "as_trial": "on"})
    assert services.in_force(DATE).plan == trial
