"""When a cause ends or changes, what was decided for it is open again, as far as it lies ahead."""

import datetime as dt
from dataclasses import replace

import pytest
from django.urls import reverse

from emuweb.days.services import day_input, in_force, is_stale
from emuweb.days.services.overview import Overview
from emuweb.disruptions.services import report_disruptions
from emuweb.disruptions.services.trains import report_delays, report_for_trains
from emuweb.imports.services import load_scenario
from emuweb.planning.models import Disruption
from scheduler import dispatch
from tests import builders
from tests.emuweb.small import NORTH_TO_MID, SMALL, TIMETABLE, Desk
from tests.emuweb.steps import DATE, NEXT, at, planned, published

ON_TIME = {"cancelled": 0, "cut_short": 0, "trains_late": 0, "minutes_late": 0}


@pytest.fixture
def closure(desk, clock):
    """North to Mid is closed from 14:00 to 18:00, and G3 is held for it."""
    clock("13:50")
    row = desk.report("closure", **NORTH_TO_MID, start=at("14:00"), end=at("18:00"))
    desk.recover()
    assert desk.trains()["G3"] == "North 18:00 South 20:00"
    return row


def test_a_decision_names_its_cause(closure, as_viewer):
    assert [(row.record.train, causes) for row, causes in Overview(DATE).decisions] == [
        ("G3", [closure]),
        ("G4", [closure]),
    ]
    day = as_viewer.get(f"/api/v1/days/{DATE}/").json()
    assert day["punctuality"] == ON_TIME | {"trains_late": 2, "minutes_late": 180 + 165}


def test_a_line_that_reopens_early_lets_its_trains_go(closure, desk, clock, as_dispatcher):
    clock("14:20")
    desk.end(closure, "14:20")
    assert "2 decisions are open again" in as_dispatcher.get(reverse("days:day", args=[DATE])).text
    first = desk.recover()
    assert (desk.trains(), str(first.title)) == (TIMETABLE, "Let trains go")
    assert first.figures.items() >= ON_TIME.items()
    assert "G3 15:00: now North 15:00 → South 17:00, instead of North 18:00 → South 20:00" in desk.orders()
    assert (Overview(DATE).stale, Overview(DATE).decisions) == (False, [])


@pytest.mark.parametrize("plan_again", [Desk.recover, Desk.replan])
def test_a_train_that_is_overdue_goes_at_the_clock(closure, desk, clock, plan_again):
    clock("15:05")
    desk.end(closure, "15:05")
    clock("15:10")
    plan_again(desk)
    assert desk.trains() == TIMETABLE | {"G3": "North 15:10 South 17:10"}
    assert not is_stale(in_force(DATE).plan)


def test_late_trains_count_against_the_timetable(closure, desk, clock):
    clock("14:20")
    desk.end(closure, "16:00")
    assert desk.recover().figures.items() >= {"trains_late": 2, "minutes_late": 60 + 45}.items()


def test_a_hold_that_is_never_countermanded_is_what_happened(closure, desk, clock):
    clock("14:20")
    desk.end(closure, "14:20")
    clock("18:30")
    desk.recover()
    assert desk.trains() == TIMETABLE | {"G3": "North 18:00 South 20:00", "G4": "South 20:15 North 22:15"}
    assert not is_stale(in_force(DATE).plan)


def test_ending_twice_ends_once(closure, desk, clock):
    clock("14:20")
    ended = desk.end(closure, "14:20")
    clock("14:25")
    assert desk.end(closure, "14:20") == ended
    assert len(day_input(DATE).scenario.closures) == 1


def test_a_train_that_waits_on_its_way_goes_on_from_there(desk, clock):
    clock("08:30")
    closure = desk.report("closure", origin="Mid", destination="South", start=at("08:30"), end=at("12:00"))
    desk.recover()
    assert desk.trains()["G1"] == "North 08:00 South 13:00"
    clock("10:30")
    desk.end(closure, "10:20")
    desk.recover()
    assert desk.trains()["G1"] == "North 08:00 South 11:30"


def test_tomorrows_cancelled_trains_run_again(db, clock, dispatcher):
    desk = Desk(dispatcher, days=2)
    clock("23:31")
    closure = desk.report("closure", **NORTH_TO_MID, start=at("23:31"))
    assert desk.recover().figures["cancelled"] == 4
    assert desk.trains(NEXT, of=DATE) == {}
    clock("01:00", NEXT)
    desk.end(closure, "01:00", NEXT)
    assert desk.recover().figures.items() >= ON_TIME.items()
    assert desk.trains(NEXT, of=DATE) == TIMETABLE


def test_a_cancelled_train_whose_time_has_passed_stays_cancelled(desk, clock):
    clock("07:00")
    closure = desk.report("closure", **NORTH_TO_MID, start=at("07:00"))
    desk.recover()
    clock("13:00")
    desk.end(closure, "13:00")
    desk.recover()
    assert desk.trains() == {train: TIMETABLE[train] for train in ("G3", "G4")}
    assert (in_force(DATE).plan.uncovered_count, Overview(DATE).punctuality.cancelled) == (0, 2)


def test_a_speed_limit_that_is_lifted_lets_go_of_the_trains_held_for_it(desk, clock):
    clock("13:00")
    limit = desk.report("speed_limit", **NORTH_TO_MID, start=at("13:00"), speed=120)
    desk.recover()
    assert desk.trains()["G4"] != TIMETABLE["G4"]
    clock("14:00")
    desk.end(limit, "14:00")
    desk.recover()
    assert desk.trains() == TIMETABLE


@pytest.mark.parametrize("until", [None, at("23:00")])
def test_a_unit_that_is_back_in_service_runs_its_trains(db, clock, dispatcher, as_dispatcher, until):
    desk = Desk(dispatcher, units=SMALL.units[:1])
    clock("13:00")
    failure = desk.report("unit_failed", unit="U1", start=at("13:00"), end=until)
    desk.recover()
    assert desk.trains().keys() == {"G1", "G2"}
    clock("14:00")
    button = reverse("disruptions:end_disruption", args=[failure.pk])
    assert button in as_dispatcher.get(reverse("days:day", args=[DATE])).text
    desk.end(failure, "14:00")
    desk.recover()
    assert desk.trains() == TIMETABLE


def test_a_failure_on_the_way_can_be_ended(desk, clock, as_dispatcher):
    clock("09:05")
    unit = min(in_force(DATE).plan.plan.units_on["G1", DATE])
    failure = desk.report("train_failed", train="G1", unit=unit, location="Mid", rescue="stays")
    desk.recover()
    clock("11:00")
    body = {"date": DATE, "end": at("11:00")}
    for _twice in range(2):
        answer = as_dispatcher.post(f"/api/v1/disruptions/{failure.pk}/end/", body, content_type="application/json")
        assert answer.status_code == 201
    assert [row.end for row in day_input(DATE).scenario.outages] == [at("11:00")]
    assert (day_input(DATE).scenario.trips["G1", DATE].destination, Overview(DATE).endable) == ("Mid", set())


def test_a_train_that_comes_in_sooner_than_forecast_frees_its_return(desk, clock):
    clock("09:00")
    desk.report("delay", train="G1", minutes=60, running=True)
    desk.recover()
    assert desk.trains()["G2"] == "South 11:15 North 13:15"
    clock("10:12")
    desk.record("G1", arrival="10:10")
    desk.recover()
    assert desk.trains() == TIMETABLE | {"G1": "North 08:00 South 10:10"}


def test_what_another_closure_bars_stays_decided(desk, clock):
    clock("07:00")
    desk.report("closure", **NORTH_TO_MID, start=at("14:00"))
    delay = desk.report("delay", train="G1", minutes=10)
    desk.recover()
    desk.withdraw(delay)
    assert (Overview(DATE).reopened, {row.record.train for row, _ in Overview(DATE).decisions}) == ([], {"G3", "G4"})


def test_trains_held_by_hand_for_a_closure_are_let_go_too(desk, clock, dispatcher):
    clock("13:50")
    closure = desk.report("closure", **NORTH_TO_MID, start=at("14:00"), end=at("18:00"))
    report_for_trains(date=DATE, trains=["G3"], action="hold", clear_of=closure, user=dispatcher)
    desk.report("cancel", train="G4")
    desk.recover()
    desk.end(closure, "14:20")
    desk.recover()
    assert desk.trains() == {train: TIMETABLE[train] for train in ("G1", "G2", "G3")}


def test_a_listed_delay_outlasts_our_own_hold(closure, desk, clock, dispatcher):
    report_delays(date=DATE, text="G3 20 min late", user=dispatcher)
    clock("14:20")
    desk.end(closure, "14:20")
    desk.recover()
    assert desk.trains()["G3"] == "North 15:20 South 17:20"


def test_what_was_decided_for_a_timetable_is_open_when_that_changes_again(desk, clock):
    clock("13:00")
    slow = (*SMALL.trains[:2], replace(SMALL.trains[2], arrival=builders.at("17:45")), SMALL.trains[3])
    load_scenario(scenario=replace(SMALL, trains=slow), user=None, tables={"timetable"})
    desk.recover()
    assert desk.trains()["G4"] == "South 18:00 North 20:00"
    load_scenario(scenario=SMALL, user=None, tables={"timetable"})
    desk.recover()
    assert desk.trains() == TIMETABLE


def test_a_plan_whose_trains_cross_a_closure_says_so(desk, clock, dispatcher, as_viewer):
    clock("20:00")
    closure = desk.report("closure", **NORTH_TO_MID, start=at("20:00"))
    third = DATE + dt.timedelta(2)
    published(planned(dispatcher, third), dispatcher)
    overview = Overview(third)
    assert (overview.disruptions, overview.next_step) == ([(closure, "open")], "replan")
    assert "4 trains of this plan run into a closure" in as_viewer.get(reverse("days:day", args=[third])).text
    desk.recover(third)
    assert (Overview(third).disruptions, Overview(third).crossings) == ([(closure, "planned")], [])


def test_a_report_that_is_sent_again_is_entered_once(desk, clock, as_dispatcher):
    address = f"{reverse('disruptions:disruption')}?date={DATE}&kind=delay"
    token = str(as_dispatcher.get(address).context["csrf_token"])
    for time, train in (("07:00", "G3"), ("07:05", "G3"), ("07:10", "G4")):
        clock(time)
        as_dispatcher.post(address, {"train": train, "minutes": 10, "csrfmiddlewaretoken": token})
        desk.report("closure", **NORTH_TO_MID, start=at("21:00"))
    assert [row.record.train or row.kind for row in Disruption.objects.all()] == ["G3", "closure", "G4"]


def test_a_unit_that_waits_in_the_depot_comes_out_as_soon_as_its_train_is_let_go(db, clock, dispatcher):
    desk = Desk(dispatcher, units=SMALL.units[:1])
    closure = desk.report("closure", **NORTH_TO_MID, start=at("07:00"), end=at("10:00"))
    desk.recover()
    published(planned(dispatcher), dispatcher)
    assert next(act.start for act in in_force(DATE).plan.plan.activities["U1"] if act.is_move) > builders.at("08:05")
    clock("08:05")
    desk.end(closure, "08:05")
    desk.recover()
    assert desk.trains()["G1"] == "North 08:30 South 10:30"


def test_a_formation_that_is_out_on_the_line_is_not_taken_back(desk, clock, dispatcher):
    clock("07:00")
    failure = desk.report("unit_failed", unit="U2", start=at("07:00"))
    other = dispatch.Disruption("formation", "G2", cars=8, max_cars=16)
    report_disruptions(date=DATE, records=[other], user=dispatcher, causes=lambda _: [failure.pk])
    desk.replan()
    clock("09:00")
    desk.end(failure, "09:00")
    assert [row.record.train for row, _ in Overview(DATE).decisions] == ["G2"]
