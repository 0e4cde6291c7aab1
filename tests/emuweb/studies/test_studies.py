"""Studies are of the timetable, not of what was reported on one day."""

import re
from dataclasses import replace

import pytest
from django.urls import reverse

from emuweb.imports.services import load_scenario
from emuweb.network.models import Depot
from emuweb.planning.errors import Refused
from emuweb.planning.models import WhatIf
from emuweb.studies.services import adopt_fleet, changed_scenario, create_whatif, plan_whatif, set_changes, size_fleet
from emuweb.timetables.saving import save_order
from emuweb.timetables.services import live_scenario
from scheduler.dispatch import Change
from tests.emuweb.accounts.test_once import hidden
from tests.emuweb.small import SMALL
from tests.emuweb.steps import DATE, planned, report, solved
from tests.emuweb.tables.railway import said
from tests.emuweb.timetables.test_layers import rename

pytestmark = pytest.mark.django_db


def go_wrong(user):
    report(user, "cancel", train="C1")
    report(user, "delay", train="G2", minutes=45)
    report(user, "depot_tracks", depot="Central Depot", inspection_tracks=0)


def studied(user, **asked):
    return changed_scenario(create_whatif(name="Study", user=user, **asked))


def test_a_fleet_is_sized_without_the_days_reports_and_order(example, dispatcher):
    def sizings():
        return [
            size_fleet(date=DATE, user=dispatcher).scenario,
            size_fleet(date=DATE, user=dispatcher, with_fleet=True).scenario,
            studied(dispatcher, date=DATE, sizing=True),
            studied(dispatcher, plan=planned(dispatcher), sizing=True),
        ]

    usual = sizings()
    go_wrong(dispatcher)
    save_order(date=DATE, amendments={"timetable": {"C2": {"columns": {}, "extra": {}}}}, user=None)
    assert sizings() == usual
    trips = studied(dispatcher, date=DATE).trips
    assert (("C1", DATE) in trips, ("C2", DATE) in trips) == (True, False)


def test_a_what_if_leaves_out_the_reports_even_if_it_is_copied_from_a_plan(as_dispatcher, example, dispatcher):
    usual = studied(dispatcher, date=DATE)
    go_wrong(dispatcher)
    assert studied(dispatcher, date=DATE) == usual
    stored = planned(dispatcher, days=1)
    page = as_dispatcher.post(reverse("studies:copy_plan", args=[stored.pk]), follow=True)
    assert "reports are left out" in said(page) and page.context["scenario"] == usual != stored.scenario


def test_a_stale_page_does_not_remove_the_change_that_has_taken_the_place_of_another(as_dispatcher, example):
    whatif = create_whatif(name="Study", user=None, date=DATE)
    changes = [Change("rule", name, 33) for name in ("turnaround_min", "depot_min")]
    set_changes(whatif=whatif, changes=changes, user=None)
    first, second = (hidden(as_dispatcher.get(whatif.get_absolute_url())) | {"place": 0} for _tab in range(2))
    for sent in (first, first, second):
        as_dispatcher.post(reverse("studies:remove_change", args=[whatif.pk]), sent)
    assert list(WhatIf.objects.get().change_list) == changes[1:]


def test_a_fleet_that_was_sized_before_a_depot_was_renamed_is_not_adopted(example, dispatcher):
    whatif = create_whatif(name="Study", user=dispatcher, date=DATE, sizing=True)
    sized = solved(plan_whatif(whatif=whatif, user=dispatcher, method="greedy")[-1])
    rename(Depot, "Central Depot", "Works")
    before = live_scenario(date=DATE)
    with pytest.raises(Refused, match="Central Depot, which has been renamed"):
        adopt_fleet(plan=sized, user=dispatcher)
    assert live_scenario(date=DATE) == before


def test_a_study_shows_a_saving_apart_from_its_penalties_and_on_the_same_side(as_viewer, dispatcher):
    load_scenario(scenario=replace(SMALL, units=SMALL.units[:1]), user=None)
    whatif = create_whatif(name="Study", user=None, date=DATE)
    set_changes(whatif=whatif, changes=[Change("rule", "turnaround_min", 45)], user=None)
    before, after = map(solved, plan_whatif(whatif=whatif, user=dispatcher))
    assert after.uncovered_count > before.uncovered_count and after.cost > before.cost
    page = as_viewer.get(whatif.get_absolute_url())
    saving, penalties = page.context["money"][-1].difference, page.context["penalties"][-1].difference
    assert saving < 0 and saving + penalties == after.cost - before.cost
    assert f"{-saving:,}" in page.text and f"{saving + penalties:,}" not in page.text
    details = as_viewer.get(re.search(r'href="([^"]*compare/\?with=\d+)"', page.text)[1])
    assert details.context["indicators"] == page.context["indicators"]
    assert details.text.index("As it was") < details.text.index("With the changes")
