"""One day follows another: what was published ahead, and what is carried over at the closing."""

import datetime as dt

from emuweb.days import services as day_services
from emuweb.days.services import close_day, day_input, is_stale, plan_day, publish, replan
from emuweb.days.services.overview import Overview
from emuweb.fleet.models import Unit, UnitType
from emuweb.fleet.services import correct_odometer
from emuweb.network.models import Place
from emuweb.planning.models import StoredPlan
from tests.builders import unit
from tests.emuweb.small import Desk
from tests.emuweb.steps import DATE, NEXT, at, planned, published, report, solved, unit_on
from tests.emuweb.tables.railway import form_data
from tests.emuweb.tables.test_pages import LISTINGS


def crews(stored, date):
    return {key: units for key, units in stored.plan.units_on.items() if key[1] == date}


def week(user, days=3):
    return published(planned(user, days=days, time_limit=3), user)


def test_tomorrow_starts_from_what_was_published_for_it(example, dispatcher):
    today = week(dispatcher, days=2)
    for closed in (False, True):
        if closed:
            close_day(date=DATE, user=dispatcher)
        run = plan_day(date=NEXT, days=1, user=dispatcher, seed=int(closed))
        assert (run.kind, run.previous, run.now) == ("plan", today, None)
        tomorrow = solved(run)
        assert (tomorrow.valid, tomorrow.origin, tomorrow.plan.now) == (True, "plan", None)
        assert crews(tomorrow, NEXT) == crews(today, NEXT)
    assert publish(plan=tomorrow, user=dispatcher, replaces=0).number == 1
    assert plan_day(date=NEXT, user=dispatcher).previous is None


def test_a_plan_of_one_day_has_published_nothing_for_tomorrow(in_force, dispatcher):
    close_day(date=DATE, user=dispatcher)
    assert day_services.in_force(NEXT) is None
    assert plan_day(date=NEXT, user=dispatcher).previous is None


def test_a_published_week_stays_in_force_day_after_day(example, dispatcher):
    whole = week(dispatcher)
    for day in (1, 2):
        date = DATE + dt.timedelta(day)
        close_day(date=date - dt.timedelta(1), user=dispatcher)
        rest = day_services.in_force(date).plan
        assert (rest.date, rest.days, rest.valid, is_stale(rest)) == (date, 3 - day, True, False)
        assert crews(rest, date) == crews(whole, date)
    close_day(date=date, user=dispatcher)
    assert day_services.in_force(date + dt.timedelta(1)) is None


def test_the_rest_of_a_week_is_replanned_and_closed_in_turn(example, dispatcher):
    week(dispatcher)
    close_day(date=DATE, user=dispatcher)
    failed = unit_on(day_services.in_force(NEXT).plan, "C3")
    report(dispatcher, "unit_failed", NEXT, unit=failed, start=at("11:00", NEXT))
    assert Overview(NEXT).next_step == "replan"
    new = published(solved(replan(date=NEXT, user=dispatcher, version=0, time_limit=3)), dispatcher)
    assert (day_services.in_force(NEXT).number, new.days) == (1, 2)
    close_day(date=NEXT, user=dispatcher)
    assert day_services.in_force(NEXT + dt.timedelta(1)).plan.parent == new


def test_closing_leaves_tomorrows_own_plan_in_force(example, dispatcher):
    week(dispatcher, days=2)
    tomorrow = published(planned(dispatcher, NEXT), dispatcher)
    close_day(date=DATE, user=dispatcher)
    assert day_services.in_force(NEXT).plan == tomorrow
    assert not is_stale(tomorrow)
    assert not StoredPlan.objects.filter(origin="carried_over").exists()


def test_a_rest_that_no_longer_fits_is_in_force_and_stale(example, dispatcher):
    week(dispatcher, days=2)
    report(dispatcher, "delay", NEXT, train="C1", minutes=30)
    correct_odometer(unit=Unit.objects.get(name="Swift-1"), km=1, user=dispatcher)
    close_day(date=DATE, user=dispatcher)
    overview = Overview(NEXT)
    assert (overview.stored.valid, overview.stale, len(overview.open_disruptions)) == (True, True, 1)


def test_a_blank_number_of_spares_is_one(example):
    UnitType.objects.filter(name="Local").update(spares=0)
    spares = {kind.name: kind.spares for kind in day_input(DATE).scenario.types}
    assert (spares["Local"], spares["Swift"]) == (0, 1)


def test_a_unit_that_is_towed_home_is_no_longer_stranded(example, dispatcher, as_dispatcher):
    Unit.objects.filter(name="Swift-1").update(minutes=48 * 60)
    today = week(dispatcher, days=2)
    assert "Swift-1 stays at Harbour" in today.plan.notices[0]
    close_day(date=DATE, user=dispatcher)
    address = LISTINGS["units"].url("edit", Unit.objects.get(name="Swift-1").pk)
    towed = form_data(as_dispatcher.get(address), location=Place.objects.get(name="Central Depot").pk)
    assert as_dispatcher.post(address, towed).status_code == 302
    tomorrow = planned(dispatcher, NEXT, days=2, time_limit=3)
    assert (tomorrow.valid, tomorrow.plan.notices) == (True, ())
    first = tomorrow.plan.activities["Swift-1"][0]
    assert (first.kind, first.origin) == ("inspection", "Central Depot")


def test_the_night_shifts_plan_changes_only_for_a_reason_and_then_by_an_order(clock, dispatcher):
    desk = Desk(dispatcher, days=2, units=(unit("U1", km=2000), unit("U2", km=2000)))
    clock("03:10", NEXT)
    desk.close()
    calm = published(planned(dispatcher, NEXT, days=2), dispatcher)
    assert [order for order in desk.orders(NEXT) if "+1" not in order] == []  # the next night is new
    report(dispatcher, "unit_failed", NEXT, unit=unit_on(calm, "G1"), start=at("03:10", NEXT))
    other = unit_on(desk.replan(NEXT), "G1")
    assert other != unit_on(calm, "G1") and any(other in order and "G1" in order for order in desk.orders(NEXT))
