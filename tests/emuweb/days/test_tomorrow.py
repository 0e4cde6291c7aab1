"""Tomorrow follows today: one plan governs each day, and a day closes only from where the fleet stood."""

import datetime as dt
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from emuweb.days.services import day_input, in_force, publish, replan
from emuweb.days.services.inputs import rolled_over
from emuweb.days.services.overview import Overview
from emuweb.days.services.record import past_of
from emuweb.days.services.review import Review
from emuweb.fleet.models import Unit, UnitEvent
from emuweb.fleet.services import correct_odometer
from emuweb.planning.errors import Contradiction, Refused
from emuweb.planning.models import IssuedOrder, StoredPlan
from emuweb.planning.storing import store_plan
from emuweb.workbench.services import Edit, edit_plan
from scheduler import Plan, formats
from tests import builders
from tests.emuweb.small import Desk
from tests.emuweb.steps import DATE, NEXT, at, planned, published, solved, unit_on
from tests.emuweb.tables.railway import form_data
from tests.emuweb.tables.test_pages import LISTINGS


@pytest.fixture
def both(db, clock, dispatcher):
    """A plan of two days, and tomorrow's own."""
    desk = Desk(dispatcher, days=2)
    published(planned(dispatcher, NEXT), dispatcher)
    return desk


@pytest.fixture
def away(desk, clock):
    """The unit of tomorrow's G1 ends today at South, after tomorrow was published."""
    tomorrow = published(planned(desk.user, NEXT), desk.user)
    clock("17:10")
    desk.report("cancel", train="G4")
    closure = desk.report("closure", origin="South", destination="Mid", start=at("17:10"))
    desk.replan()
    desk.end(closure, "23:00")
    (start,) = Overview(NEXT).misplaced
    assert start.real.location == "South" and tomorrow.plan.activities[start.real.name]
    return start.real.name


def test_a_plan_in_which_no_unit_moves_still_has_a_past(desk, clock):
    for train in ("G1", "G2", "G3", "G4"):
        desk.report("cancel", date=NEXT, train=train)
    day = day_input(NEXT)
    published(store_plan(scenario=day.scenario, plan=Plan(NEXT, ()), user=desk.user, **day.ties), desk.user)
    clock("09:00", NEXT)
    assert past_of(day_input(NEXT)).now == 9 * 60


def test_today_gives_no_order_for_a_day_that_has_its_own_plan(both, clock, as_dispatcher):
    clock("14:00")
    both.report("delay", train="G3", minutes=20)
    both.report("delay", date=NEXT, train="G1", minutes=20)
    both.recover()
    assert both.trains(NEXT, of=DATE)["G1"] == "North 08:20 South 10:20"
    assert {order.date for order in IssuedOrder.objects.filter(publication__date=DATE)} == {DATE}
    assert not [text for text in both.orders() if text.startswith(("G1", "G2"))]
    assert (Overview(DATE).next_step, Overview(NEXT).next_step) == ("replan_tomorrow", "replan")
    page = as_dispatcher.get(reverse("days:day", args=[DATE])).text
    assert "must be re-planned" in page and reverse("disruptions:recover", args=[NEXT]) in page
    assert as_dispatcher.get(f"/api/v1/days/{DATE}/").json()["tomorrow"]["must_be_replanned"]
    both.recover(NEXT)
    assert "G2 10:35: now South 10:35 → North 12:35, instead of South 10:30 → North 12:30" in both.orders(NEXT)
    assert not Overview(DATE).tomorrow.must_be_replanned


def test_only_the_governing_plans_sheets_say_in_force(both, as_viewer):
    today, tomorrow = in_force(DATE).plan, in_force(NEXT).plan

    def states(name, *arguments, **query):
        page = as_viewer.get(reverse(f"workbench:{name}", args=arguments), query).text
        return set(re.findall("<span data-state>(.*?)</span>", page))

    for sheet in formats.DEPOT_PAPERS:
        assert states("papers", today.pk, sheet, day=NEXT) <= {"Superseded"}
    assert states("papers", today.pk, "night_plan", day="all") == {"In force", "Superseded"}
    assert states("sheets", tomorrow.pk) == {"In force"}
    assert states("sheets", today.pk) == {"In force only until 07-12 03:00"}
    chart = as_viewer.get(reverse("workbench:print", args=[today.pk])).text
    assert "<span>In force</span><span>Superseded</span>" in chart
    assert f"{NEXT} has a plan of its own" in as_viewer.get(today.get_absolute_url()).text


def test_both_days_say_that_tomorrows_units_start_elsewhere(away, as_dispatcher):
    for date in (DATE, NEXT):
        page = as_dispatcher.get(reverse("days:day", args=[date])).text
        assert "must be re-planned" in page and f"{away} starts the day at South" in page
    moved = [{"unit": away, "planned": "Depot", "real": "South", "text": Overview(NEXT).misplaced[0].text}]
    assert as_dispatcher.get(f"/api/v1/days/{DATE}/").json()["tomorrow"]["misplaced"] == moved
    assert as_dispatcher.get(f"/api/v1/days/{NEXT}/").json()["misplaced"] == moved


@pytest.mark.parametrize("step", ["replan", "recover"])
def test_tomorrow_is_replanned_from_where_the_units_will_be(desk, away, step):
    getattr(desk, step)(NEXT)
    assert in_force(NEXT).plan.scenario.unit_by_name[away].location == "South"
    assert [text for text in desk.orders(NEXT) if away in text]
    assert not Overview(DATE).tomorrow.must_be_replanned


@pytest.mark.parametrize("when", [("21:00", NEXT), ("09:00", NEXT + dt.timedelta(1))])
def test_a_day_closes_only_on_a_plan_that_starts_where_the_fleet_stood(desk, clock, away, as_dispatcher, when):
    desk.close(as_planned=True)
    first = next(act for act in in_force(NEXT).plan.plan.activities[away] if act.is_move)
    clock(*when)
    with pytest.raises(Refused, match=f"{away} starts the day at South.*Re-plan the day"):
        desk.close(NEXT, as_planned=True)
    assert 'id="misplaced"' in as_dispatcher.get(reverse("days:close_day", args=[NEXT])).text
    draft = solved(replan(date=NEXT, user=desk.user))
    assert f"the empty run from {first.origin}" in "; ".join(Review(draft).against_the_past)
    with pytest.raises(Contradiction, match=f"takes runs out of the day's record: {away} began the day at South"):
        published(draft, desk.user)
    publish(plan=draft, user=desk.user, replaces=1, correction=True)
    desk.close(NEXT)
    done = draft.plan.activities.get(away, ())
    assert not done or done[0].origin == "South"
    assert Unit.objects.get(name=away).location.name == (done[-1].destination if done else "South")


def test_a_day_that_another_unit_ran_closes_on_the_imported_plan(desk, clock, away, as_dispatcher):
    desk.close(as_planned=True)
    clock("09:00", NEXT + dt.timedelta(1))
    sheet = SimpleUploadedFile("duties.csv", b"Unit,Trains\nU1,G2\nU2,G1 G4\n")
    as_dispatcher.post(reverse("plans:import_plan", args=[NEXT]), {"file": sheet})
    publish(plan=StoredPlan.objects.get(origin="import"), user=desk.user, replaces=1, correction=True)
    desk.close(NEXT)
    assert list(UnitEvent.objects.get(unit="U2", date=NEXT).trains) == ["G1", "G4"]


def test_a_unit_that_comes_home_after_the_day_break_has_not_done_its_first_work(desk, clock):
    published(planned(desk.user, NEXT), desk.user)
    clock("17:10")
    desk.report("cancel", train="G4")
    desk.report("closure", origin="South", destination="Mid", start=at("17:10"), end=at("06:00", NEXT))
    desk.replan()
    desk.close()
    clock("21:00", NEXT)
    with pytest.raises(Refused, match="U1 is not free at Depot until 08:40"):
        desk.close(NEXT, as_planned=True)
    draft = solved(replan(date=NEXT, user=desk.user))
    with pytest.raises(Contradiction, match="cannot have done G1 at 08:00"):
        published(draft, desk.user)
    publish(plan=draft, user=desk.user, replaces=1, correction=True)
    assert all(act.start >= 8 * 60 + 40 for act in draft.plan.activities.get("U1", ()))
    desk.close(NEXT)


def test_a_unit_that_has_run_cannot_be_made_ready_later_by_hand(desk, clock, as_dispatcher):
    clock("11:00")
    address = LISTINGS["units"].url("edit", Unit.objects.get(name=unit_on(in_force(DATE).plan, "G1")).pk)
    page = as_dispatcher.post(address, form_data(as_dispatcher.get(address), ready=f"{DATE} 12:00"))
    assert "ready only after it began its work" in page.text


def test_wear_that_differs_from_the_plans_start_is_kept(db, clock, dispatcher, as_dispatcher):
    desk = Desk(dispatcher, units=(builders.unit("U2"), builders.unit("U3")))
    tomorrow = published(planned(dispatcher, NEXT), dispatcher)
    desk.close()
    rolled = rolled_over(tomorrow)
    unit = next(unit for unit in rolled.units if not rolled.runs[unit.name].inspections)
    stored = Unit.objects.get(name=unit.name)
    correct_odometer(unit=stored, km=stored.km + 70, user=dispatcher)
    assert 'id="other-wear"' in as_dispatcher.get(reverse("days:close_day", args=[NEXT])).text
    desk.close(NEXT)
    assert Unit.objects.get(name=unit.name).km == unit.km + 70


def test_the_look_ahead_is_not_edited_once_tomorrow_has_its_own_plan(db, clock, dispatcher):
    Desk(dispatcher, days=2)
    published(planned(dispatcher, NEXT), dispatcher)
    today = in_force(DATE).plan
    pin = Edit("pin", min(today.plan.units_on["G1", NEXT]), "G1", NEXT)
    with pytest.raises(Refused, match="has a plan of its own"):
        edit_plan(plan=today, edit=pin, user=dispatcher)
