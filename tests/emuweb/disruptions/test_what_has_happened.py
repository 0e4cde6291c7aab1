"""Nothing but a correction changes what has happened, and nothing starts before the clock."""

from dataclasses import replace

import pytest
from django.urls import reverse

from emuweb.accounts.models import AuditEntry
from emuweb.days.services import day_input, in_force, is_stale, publish, replan
from emuweb.disruptions.services import apply_option, report_disruption, start_recovery
from emuweb.disruptions.services.actuals import Actual, actual_times, record_times
from emuweb.imports.services import load_scenario
from emuweb.planning.errors import Contradiction, Refused
from emuweb.planning.models import Disruption
from scheduler import clock_text, dispatch
from tests import builders
from tests.emuweb.small import NORTH_TO_MID, SMALL, TIMETABLE, Desk
from tests.emuweb.steps import DATE, NEXT, at, planned, published, solved, unit_on


def run_of(train):
    trip = day_input(DATE).scenario.trips[train, DATE]
    return clock_text(trip.start), clock_text(trip.end)


@pytest.fixture
def rehearsal(db, dispatcher):
    """The same day, planned years after it, so that only the times of the re-plans say how late it is."""
    return Desk(dispatcher)


@pytest.mark.parametrize("plan_again", [Desk.recover, Desk.replan])
def test_a_train_whose_delay_is_withdrawn_has_not_left(desk, clock, plan_again):
    clock("14:50")
    delay = desk.report("delay", train="G3", minutes=120)
    clock("15:20")
    desk.recover()
    clock("15:30")
    desk.withdraw(delay)
    plan_again(desk)
    assert desk.trains()["G3"] == "North 15:30 South 17:30"
    assert not any(
        act.frozen for acts in in_force(DATE).plan.plan.activities.values() for act in acts if act.train == "G3"
    )


def test_likewise_on_a_day_that_is_rehearsed(rehearsal):
    delay = rehearsal.report("delay", train="G3", minutes=120)
    rehearsal.replan(now=at("15:20"))
    rehearsal.withdraw(delay)
    rehearsal.recover(now=at("15:30"))
    assert rehearsal.trains()["G3"] == "North 15:30 South 17:30"


def test_what_has_been_carried_out_is_withdrawn_only_as_a_correction(desk, clock, as_dispatcher):
    clock("08:30")
    cut = desk.report("cut_short", train="G1", destination="Mid")
    desk.recover()
    as_it_ran = desk.trains()
    clock("21:00")
    address = f"{reverse('disruptions:withdraw_disruption', args=[cut.pk])}?date={DATE}"
    assert "G1 reached Mid at 09:00" in as_dispatcher.post(address).text
    desk.recover()
    assert desk.trains() == as_it_ran
    as_dispatcher.post(address, {"correction": ""})
    assert day_input(DATE).scenario.trips["G1", DATE].destination == "South"
    assert AuditEntry.objects.filter(action="corrected").count() == 1


def test_a_report_withdrawn_in_a_rehearsal_stays_once_the_plan_has_carried_it_out(rehearsal):
    cut = rehearsal.report("cut_short", train="G1", destination="Mid")
    rehearsal.recover()
    as_it_ran = rehearsal.trains()
    rehearsal.withdraw(cut)
    rehearsal.recover(now=at("21:00"))
    assert (rehearsal.trains(), is_stale(in_force(DATE).plan)) == (as_it_ran, False)


def test_an_actual_time_outlasts_the_end_of_a_speed_limit(desk, clock):
    clock("07:00")
    limit = desk.report("speed_limit", **NORTH_TO_MID, start=at("07:00"), speed=120)
    clock("10:15")
    desk.record("G1", arrival="10:10")
    desk.end(limit, "10:15")
    assert run_of("G1") == ("08:00", "10:10")


@pytest.mark.parametrize(
    "take_back", [Desk.withdraw, lambda desk, row: desk.end(row, "07:30"), lambda desk, row: desk.end(row, "12:00")]
)
def test_a_train_that_ran_under_a_speed_limit_keeps_its_times(desk, clock, take_back):
    clock("07:00")
    limit = desk.report("speed_limit", **NORTH_TO_MID, start=at("07:00"), speed=120)
    desk.recover()
    clock("11:30")
    take_back(desk, limit)
    assert (run_of("G1"), run_of("G3"), actual_times(DATE)) == (("08:00", "11:05"), ("15:00", "17:00"), {})


def test_a_speed_limit_reported_late_slows_no_train_that_has_arrived(desk, clock):
    clock("13:00")
    desk.report("speed_limit", **NORTH_TO_MID, start=at("07:00"), speed=120)
    assert (run_of("G1"), run_of("G3")) == (("08:00", "10:00"), ("15:00", "18:05"))


def test_a_closure_reported_late_holds_no_train_that_has_arrived(desk, clock):
    clock("13:00")
    desk.report("closure", origin="Mid", destination="South", start=at("08:30"), end=at("09:30"))
    desk.recover()
    assert desk.trains() == TIMETABLE


def test_a_new_timetable_retimes_no_train_that_has_run(desk, clock):
    clock("13:00")
    later = tuple(replace(row, departure=row.departure + 5, arrival=row.arrival + 5) for row in SMALL.trains)
    load_scenario(scenario=replace(SMALL, trains=later), user=None, tables={"timetable"})
    assert (run_of("G1"), run_of("G3")) == (("08:00", "10:00"), ("15:05", "17:05"))


def test_a_train_that_no_unit_can_have_run_is_not_recorded(desk, clock):
    clock("08:30")
    desk.report("cut_short", train="G1", destination="Mid")
    clock("13:00")
    with pytest.raises(Refused, match=r"G2 cannot have left South at 10:30: its unit U\d is at Mid from 09:00"):
        desk.record("G2", "10:30", "12:30")
    assert actual_times(DATE) == {}


def test_a_train_is_not_cut_short_once_its_return_is_recorded(desk, clock, dispatcher):
    clock("10:31")
    desk.record("G2", "10:30")
    cut = dispatch.Disruption("cut_short", "G1", destination="Mid")
    with pytest.raises(Contradiction, match="G2 left South at 10:30"):
        report_disruption(date=DATE, record=cut, user=dispatcher)
    with pytest.raises(Refused, match="Correct that first"):
        report_disruption(date=DATE, record=cut, user=dispatcher, correction=True)


@pytest.mark.parametrize(
    ("report", "reason"),
    [
        ({"kind": "cancel", "train": "G1"}, "G1 left North at 08:00"),
        ({"kind": "delay", "train": "G1", "minutes": 20}, "G1 left North at 08:00"),
        ({"kind": "delay", "train": "G1", "minutes": 20, "running": True}, "G1 reached South at 10:00"),
        ({"kind": "start_short", "train": "G1", "origin": "Mid"}, "G1 left North at 08:00"),
    ],
)
def test_a_report_against_the_past_is_refused_or_else_is_a_correction(desk, clock, as_dispatcher, report, reason):
    clock("14:00")

    def send(**more):
        return as_dispatcher.post("/api/v1/disruptions/", {"date": DATE, **report, **more}, "application/json")

    refusal = send()
    assert (refusal.status_code, reason in refusal.text, Disruption.objects.count()) == (409, True, 0)
    assert send(correction=True).json()["source"] == "correction"


def test_the_return_of_a_train_that_never_ran_is_not_run_many_hours_late(desk, clock, dispatcher):
    clock("20:00")
    report_disruption(date=DATE, record=dispatch.Disruption("cancel", "G1"), user=dispatcher, correction=True)
    desk.recover()
    assert desk.trains() == {train: TIMETABLE[train] for train in ("G3", "G4")}


def test_word_of_a_delay_may_come_soon_after_the_trains_time(desk, clock):
    clock("15:10")
    assert desk.report("delay", train="G3", minutes=20).source == "correction"
    desk.recover()
    assert desk.trains()["G3"] == "North 15:20 South 17:20"


def test_a_correction_takes_the_place_of_an_actual_time(desk, clock, dispatcher):
    clock("15:10")
    desk.record("G3", "15:00")
    delay = dispatch.Disruption("delay", "G3", minutes=20)
    with pytest.raises(Contradiction):
        report_disruption(date=DATE, record=delay, user=dispatcher)
    report_disruption(date=DATE, record=delay, user=dispatcher, correction=True)
    assert (run_of("G3"), actual_times(DATE)) == (("15:20", "17:20"), {})


def test_a_failure_on_the_way_must_fit_its_train(desk, clock, as_dispatcher):
    clock("08:20")
    aboard = unit_on(in_force(DATE).plan, "G1")
    (other,) = {"U1", "U2"} - {aboard}
    with pytest.raises(Contradiction, match=f"G1 is run by {aboard}, and not by {other}"):
        desk.report("train_failed", train="G1", unit=other, location="Mid")
    address = f"{reverse('disruptions:disruption')}?date={DATE}&kind=train_failed&train=G1"
    assert not as_dispatcher.get(address).context["form"].initial["start"]
    page = as_dispatcher.post(address, {"train": "G1", "location": "Mid", "start": "08:20", "rescue": "stays"}).text
    assert "takes 60 min to Mid, so it cannot be there at 08:20" in page
    assert 'name="correction"' in page


def test_a_freeze_before_the_clock_moves_up_to_it(desk, clock, dispatcher):
    clock("10:40")
    run = replan(date=DATE, user=dispatcher, now=at("10:20"), ran={("G1", DATE)})
    assert (run.now, [train for train, _date in run.ran]) == (builders.at("10:40"), ["G1", "G2"])


def test_planning_afresh_keeps_what_has_run(desk, clock, dispatcher):
    clock("13:00")
    aboard = unit_on(in_force(DATE).plan, "G1")
    desk.report("unit_failed", unit=aboard, start=at("07:00"))
    fresh = published(planned(dispatcher, days=2), dispatcher)
    assert (fresh.plan.now, unit_on(fresh, "G1"), unit_on(fresh, "G3") == aboard) == (13 * 60, aboard, False)


def test_the_eves_plan_is_the_past_of_a_day_without_one(db, clock, dispatcher):
    Desk(dispatcher, days=2)
    aboard = in_force(DATE).plan.plan.units_on["G1", NEXT]
    clock("09:00", NEXT)
    report_disruption(
        date=NEXT, record=dispatch.Disruption("unit_failed", unit=min(aboard), start=at("07:00", NEXT)), user=dispatcher
    )
    fresh = published(planned(dispatcher, NEXT), dispatcher)
    assert (fresh.plan.now, fresh.plan.units_on["G1", NEXT]) == (9 * 60, aboard)


def test_a_draft_that_the_clock_has_overtaken_is_published_only_as_a_correction(desk, clock, dispatcher):
    clock("07:00")
    desk.report("unit_failed", unit=unit_on(in_force(DATE).plan, "G1"), start=at("07:00"))
    option, draft = desk.ways_out()[0], solved(replan(date=DATE, user=dispatcher))
    clock("08:01")
    with pytest.raises(Contradiction, match="has begun G1 at 08:00"):
        apply_option(option=option, user=dispatcher)
    with pytest.raises(Contradiction, match="has begun G1 at 08:00"):
        publish(plan=draft, user=dispatcher, replaces=1)
    assert publish(plan=draft, user=dispatcher, replaces=1, correction=True).number == 2
    assert AuditEntry.objects.filter(action="corrected").count() == 1


def test_a_day_that_is_over_has_all_happened(desk, clock):
    clock("04:00", NEXT)
    with pytest.raises(Contradiction):
        desk.report("cancel", train="G4")
    desk.record("G4", arrival="19:33")
    assert desk.replan().plan.now == builders.at("03:00+1")
    assert desk.trains() == TIMETABLE | {"G4": "South 17:30 North 19:33"}


def test_a_train_is_not_stopped_at_a_station_that_it_passed_long_ago(desk, clock):
    clock("09:45")
    with pytest.raises(Contradiction, match="G1 passed Mid at 09:00"):
        desk.report("cut_short", train="G1", destination="Mid")


def test_a_withdrawn_failure_that_was_carried_out_keeps_no_unit_out(desk, clock):
    clock("08:30")
    failure = desk.report(
        "train_failed", train="G1", unit=unit_on(in_force(DATE).plan, "G1"), location="Mid", rescue="stays"
    )
    desk.recover()
    desk.withdraw(failure)
    clock("12:00")
    day = day_input(DATE).scenario
    assert (day.trips["G1", DATE].destination, [row for row in day.outages if not row.end]) == ("Mid", [])


def test_yesterday_decides_nothing_for_a_day_that_runs_by_its_own_plan(db, clock, dispatcher):
    desk = Desk(dispatcher, days=2)
    published(planned(dispatcher, NEXT), dispatcher)
    clock("09:00", NEXT)
    desk.report("delay", date=NEXT, train="G3", minutes=60)
    desk.record("G4", arrival="19:33")
    published(solved(start_recovery(date=DATE, user=dispatcher)), dispatcher)
    assert not Disruption.objects.filter(source="decision").exists()
    assert desk.close().plan.plan.now == builders.at("03:00+1")


def test_an_arrival_after_the_units_next_train_left_needs_that_trains_time_too(desk, clock, dispatcher):
    clock("12:00")
    with pytest.raises(Contradiction, match="G2 cannot have left South at 10:30"):
        desk.record("G1", arrival="11:00")
    both = [Actual("G1", arrival=at("11:00")), Actual("G2", departure=at("11:15"))]
    record_times(date=DATE, actuals=both, user=dispatcher)
    assert run_of("G2") == ("11:15", "13:15")


def test_a_train_whose_unit_has_only_just_come_in_is_still_at_the_platform(desk, clock):
    clock("10:45")
    desk.record("G1", arrival="10:40")
    desk.recover()
    assert desk.trains()["G2"] == "South 10:55 North 12:55"


def test_what_ran_after_the_day_break_is_carried_over_as_fact(db, clock, dispatcher):
    desk = Desk(dispatcher, days=2)
    clock("09:00", NEXT)
    unit = min(in_force(DATE).plan.plan.units_on["G1", NEXT])
    desk.report("unit_failed", date=NEXT, unit=unit, start=at("07:00", NEXT), end=at("09:30", NEXT))
    desk.replan()
    desk.close()
    assert (in_force(NEXT).plan.plan.now, unit_on(in_force(NEXT).plan, "G1")) == (9 * 60, unit)


def test_trains_that_ran_by_the_eves_plan_keep_their_times_too(db, clock, dispatcher):
    Desk(dispatcher, days=2)
    clock("13:00", NEXT)
    later = tuple(replace(row, departure=row.departure + 5, arrival=row.arrival + 5) for row in SMALL.trains)
    load_scenario(scenario=replace(SMALL, trains=later), user=None, tables={"timetable"})
    assert clock_text(day_input(NEXT).scenario.trips["G1", NEXT].start) == "08:00"
    with pytest.raises(Refused, match="remove G1, which has left"):
        load_scenario(scenario=replace(SMALL, date=NEXT, trains=later[1:]), user=None, tables={"timetable"})
