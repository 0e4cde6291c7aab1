import datetime as dt
from dataclasses import replace

import pytest
from django.utils import timezone

from emuweb.days.services import day_input, is_stale, replan
from emuweb.days.services.freezing import Situation
from emuweb.days.services.overview import Overview
from emuweb.days.services.review import Review
from emuweb.disruptions.services import end_disruption
from emuweb.fleet.models import Unit
from emuweb.imports.services import load_scenario
from emuweb.planning.errors import Refused
from emuweb.planning.models import Disruption
from emuweb.plans.services import start_alternatives, start_repair
from scheduler import InputError, Pin, demos
from tests.emuweb.steps import DATE, NEXT, at, published, report, solved, unit_on


def replanned(user, clock="12:00", **asked):
    return solved(replan(date=DATE, user=user, now=at(clock), **asked))


def before(stored, minute):
    rosters = stored.plan.activities.items()
    return {(unit, replace(act, frozen=False)) for unit, acts in rosters for act in acts if act.start < minute}


def test_without_a_disruption_nothing_changes(in_force, dispatcher):
    new = replanned(dispatcher)
    assert (new.cost, new.change_cost, Review(new).orders) == (in_force.cost, 0, [])


def test_a_failed_unit_is_replaced_and_what_ran_stays(in_force, dispatcher):
    failed = unit_on(in_force, "C3")
    disruption = report(dispatcher, "unit_failed", unit=failed, start=at("11:00"))
    assert Overview(DATE).next_step == "replan"
    new = solved(replan(date=DATE, user=dispatcher))
    review = Review(new)
    assert new.plan.now == 11 * 60
    assert before(new, 11 * 60) == before(in_force, 11 * 60)
    assert failed not in new.plan.units_on.get(("C3", DATE), ())
    assert (review.old, review.causes, review.follows_old) == (in_force, [disruption], True)
    assert any(order.key == ("C3", DATE) and order.old_units == (failed,) for order in review.orders)
    assert Overview(DATE).next_step == "review"
    published(new, dispatcher)
    assert (Overview(DATE).open_disruptions, Overview(DATE).stale) == ([], False)


def test_on_the_running_day_the_freeze_is_at_the_clock(in_force, dispatcher, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: at("13:07:40"))
    report(dispatcher, "cancel", train="C5")
    assert replan(date=DATE, user=dispatcher).now == 13 * 60 + 7
    assert start_repair(plan=in_force, user=dispatcher).now == 13 * 60 + 7


def test_the_list_can_be_corrected_and_later_freezes_remember_it(in_force, dispatcher):
    ran = Situation.on(DATE).default_ran(11 * 60)
    assert {train for train, _date in ran} == {"D2", "G2", "G3", "C1", "C2"}
    published(replanned(dispatcher, "11:00", ran=ran | {("C3", DATE)}), dispatcher)
    assert ("C3", DATE) in Situation.on(DATE).default_ran(11 * 60 + 5)


def test_a_train_that_did_not_run_is_uncovered(in_force, dispatcher):
    ran = Situation.on(DATE).default_ran(11 * 60)
    assert "C2" in [row.train for row in replanned(dispatcher, "11:00", ran=ran - {("C2", DATE)}).plan.uncovered]
    with pytest.raises(InputError, match="C2 cannot be frozen"):
        replanned(dispatcher, "11:00", ran=ran - {("C1", DATE)})


def test_a_pin_holds_through_later_replans_until_its_unit_fails(in_force, dispatcher):
    idle = next(name for name in in_force.scenario.unit_by_name if not in_force.plan.activities.get(name))
    new = published(replanned(dispatcher, pins=[Pin("C5", idle, DATE)]), dispatcher)
    assert unit_on(new, "C5") == idle
    assert not is_stale(new)
    assert Situation.on(DATE).standing_pins(13 * 60) == [Pin("C5", idle, DATE)]
    report(dispatcher, "unit_failed", unit=idle, start=at("13:00"))
    assert Situation.on(DATE).standing_pins(13 * 60) == []
    with pytest.raises(InputError, match="C1 is frozen"):
        replanned(dispatcher, pins=[Pin("C1", idle, DATE)])


def test_a_replan_of_a_plan_no_longer_in_force_is_refused(in_force, dispatcher):
    with pytest.raises(Refused, match="Another plan"):
        replanned(dispatcher, version=0)


def test_a_new_timetable_shows_as_a_difference_and_outdates_reports(in_force, dispatcher):
    delay = report(dispatcher, "delay", train="C6", minutes=5)
    day = demos.example(DATE)
    trains = tuple(train for train in day.trains if train.name not in ("C5", "C6"))
    load_scenario(scenario=replace(day, trains=trains), user=dispatcher, tables={"timetable"})
    assert [(change.kind, change.train) for change in Situation.on(DATE).train_changes] == [
        ("removed", "C5"),
        ("removed", "C6"),
    ]
    assert Overview(DATE).disruptions == [(delay, "lapsed")]
    assert replanned(dispatcher).uncovered_count == 0


def test_delays_add_up_but_a_double_click_does_not(in_force, dispatcher):
    assert report(dispatcher, "delay", train="C5", minutes=10) == report(dispatcher, "delay", train="C5", minutes=10)
    report(dispatcher, "delay", train="C5", minutes=5)
    trips = day_input(DATE, 2).scenario.trips
    assert (trips["C5", DATE].start, trips["C5", NEXT].start) == (17 * 60 + 15, 41 * 60)


def test_a_report_that_does_not_fit_is_not_kept(in_force, dispatcher):
    with pytest.raises(InputError, match="did you mean"):
        report(dispatcher, "unit_failed", unit="Swuft-1", start=at("10:00"))
    assert not Disruption.objects.exists()


def test_a_reserve_unit_comes_with_its_figures(example, dispatcher):
    Unit.objects.filter(name="Swift-3").update(reserve=True)
    assert "Swift-3" not in day_input(DATE).scenario.unit_by_name
    report(dispatcher, "reserve", unit="Swift-3", start=at("10:00"))
    unit = day_input(DATE).scenario.unit_by_name["Swift-3"]
    assert (unit.km, unit.minutes, unit.ready) == (1200, 22 * 60, 10 * 60)


def test_a_closure_lasts_until_it_is_ended(in_force, dispatcher):
    closure = report(dispatcher, "closure", origin="Central", destination="North", start=at("20:00"))
    later = DATE + dt.timedelta(5)
    assert day_input(later).scenario.closures
    end_disruption(disruption=closure, date=NEXT, at=at("09:00", NEXT), user=dispatcher)
    for date in (DATE, NEXT):
        assert [row.end for row in day_input(date).scenario.closures] == [at("09:00", NEXT)]
    assert not day_input(later).scenario.closures


def test_the_dispatcher_is_warned_of_doubtful_ticks_and_of_orders_too_late_to_give(in_force, dispatcher, monkeypatch):
    report(dispatcher, "unit_failed", unit=unit_on(in_force, "C3"), start=at("11:00"))
    situation = Situation.on(DATE)
    assert situation.in_doubt(situation.default_ran(12 * 60 + 5)) == ["C3"]
    new = replanned(dispatcher, "11:00")
    assert Review(new).against_the_past == []
    monkeypatch.setattr(timezone, "now", lambda: at("12:05"))
    assert "Local-1 has begun C3 at 12:00" in Review(new).against_the_past


def test_alternatives_to_a_replan_keep_what_ran(in_force, dispatcher):
    report(dispatcher, "unit_failed", unit=unit_on(in_force, "C3"), start=at("11:00"))
    run = start_alternatives(plan=replanned(dispatcher, "11:00"), user=dispatcher, time_limit=2)
    solved(run)
    run.refresh_from_db()
    assert (run.status, run.remarks) == ("done", [])
    assert all(before(other, 11 * 60) == before(in_force, 11 * 60) for other in run.plans.all())


def test_a_train_that_has_gone_uncovered_keeps_its_reason(in_force, dispatcher):
    report(dispatcher, "unit_failed", unit=unit_on(in_force, "G2"), start=at("05:00"))
    first = published(replanned(dispatcher, "06:50"), dispatcher)
    assert "Harbour" in first.plan.uncovered[0].reason
    assert replanned(dispatcher, "12:00").plan.uncovered[0] == first.plan.uncovered[0]
