"""An order stands until it is carried out or countermanded, whichever version or day issued it."""

from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection
from django.urls import reverse

from emuweb.days.services import in_force
from emuweb.days.services.overview import Overview
from emuweb.days.services.review import Review
from emuweb.fleet.models import Unit
from emuweb.planning.models import IssuedOrder, Publication
from scheduler import Pin
from tests.emuweb.small import Desk
from tests.emuweb.steps import DATE, NEXT, at, planned, published, unit_on
from tests.emuweb.tables.railway import form_data
from tests.emuweb.tables.test_pages import LISTINGS


def standing(date=DATE, train=""):
    return [order for order in Overview(date).standing_orders if order.text.startswith(train)]


def other_unit(train, date=DATE):
    return "U1" if unit_on(in_force(date).plan, train) == "U2" else "U2"


@pytest.fixture
def ahead(db, clock, dispatcher):
    """Today's plan of two days has held two of tomorrow's trains."""
    desk = Desk(dispatcher, days=2)
    clock("14:00")
    desk.held = desk.hold("G2", 10, NEXT)
    desk.hold("G4", 10, NEXT)
    desk.replan()
    assert len(standing(train="G")) == 2
    return desk


def test_orders_wait_on_today_across_versions_until_they_are_carried_out(desk, clock, as_dispatcher):
    clock("09:00")
    for train in ("G2", "G4"):
        desk.hold(train, 10)
        desk.replan()
    first, second = standing(train="G")
    assert (first.publication.number, second.publication.number) == (2, 3)
    waiting = Overview(DATE).unacknowledged
    page = as_dispatcher.get(reverse("days:day", args=[DATE])).text
    assert f"{waiting} not acknowledged" in page and first.text in page and second.text in page
    ticked = {"newest": Overview(DATE).newest_order, "order": first.pk, "recipient": "Li"}
    as_dispatcher.post(reverse("days:acknowledge_standing", args=[DATE]), ticked)
    listed = {row["id"]: row for row in as_dispatcher.get(f"/api/v1/days/{DATE}/orders/").json()}
    assert (listed[first.pk]["recipient"], listed[second.pk]["acknowledged_at"]) == ("Li", None)
    assert as_dispatcher.get(f"/api/v1/days/{DATE}/").json()["unacknowledged"] == waiting - 1
    clock("13:00")
    assert standing(train="G") == [second]


def test_acknowledging_all_leaves_what_the_page_had_not_shown(desk, clock, as_dispatcher, as_viewer):
    clock("09:00")
    desk.hold("G2", 10)
    desk.replan()
    address, seen = reverse("days:acknowledge_standing", args=[DATE]), {"newest": Overview(DATE).newest_order}
    desk.hold("G4", 10)
    desk.replan()
    assert as_viewer.post(address, seen).status_code == 403
    as_dispatcher.post(address, seen)
    assert {order.publication.number for order in Overview(DATE).waiting_orders} == {3}


def test_an_order_is_countermanded_only_when_all_that_it_says_is(desk, clock, as_dispatcher):
    clock("09:00")
    late = desk.hold("G3", 10)
    was, spare = unit_on(in_force(DATE).plan, "G3"), other_unit("G3")
    desk.replan(pins=[Pin("G3", spare, DATE)])
    (first,) = standing(train="G3")
    desk.replan(pins=[Pin("G3", was, DATE)])
    amended, second = standing(train="G3")
    assert (amended, amended.amended_by) == (first, second)
    desk.withdraw(late)
    desk.replan()
    first.refresh_from_db()
    assert set(standing(train="G3")) == {second, first.countermanded_by}
    assert f"(countermands order {first.number} of 07-11)" in Review(in_force(DATE).plan).orders_text
    page = as_dispatcher.get(reverse("days:orders", args=[first.publication.plan_id])).text
    assert f"Countermanded by order {first.countermanded_by.number} of 07-11" in page
    errands = [order for order in first.publication.orders.all() if f"added, for unit {spare}" in order.text]
    assert errands and all(order.countermanded_by for order in errands)


@pytest.mark.parametrize("closed", [False, True])
def test_tomorrows_own_plan_countermands_only_what_it_does_otherwise(ahead, closed):
    g2, g4 = standing(train="G")
    if closed:
        ahead.close(as_planned=True)
    assert standing(NEXT, "G") == [g2, g4]
    ahead.withdraw(ahead.held)
    draft = planned(ahead.user, NEXT)
    offered = [order.text for order in Review(draft).orders]
    published(draft, ahead.user)
    back, kept = standing(NEXT, "G")
    assert back.text == "G2 10:30: now South 10:30 → North 12:30, instead of South 10:40 → North 12:40"
    assert (kept, list(back.countermands.all()), offered) == (g4, [g2], ahead.orders(NEXT))


def test_a_plan_of_fewer_days_withdraws_the_orders_for_the_rest(ahead):
    for_tomorrow = [order for order in standing() if order.date == NEXT]
    shorter = published(planned(ahead.user, days=1), ahead.user)
    withdrawals = [order for order in standing() if order.date == NEXT]
    assert [order.countermands.get() for order in withdrawals] == for_tomorrow
    assert all(order.text.startswith("Withdrawn: ") for order in withdrawals)
    assert [order.text for order in Review(shorter).orders] == ahead.orders()
    published(planned(ahead.user, NEXT), ahead.user)
    assert ahead.orders(NEXT) == []


def test_an_order_is_countermanded_under_its_units_new_name(desk, clock, as_dispatcher):
    clock("09:00")
    was, spare = unit_on(in_force(DATE).plan, "G3"), other_unit("G3")
    desk.replan(pins=[Pin("G3", spare, DATE)])
    (fetched,) = (order for order in standing(train="Empty run Depot") if f"added, for unit {spare}" in order.text)
    address = LISTINGS["units"].url("edit", Unit.objects.get(name=spare).pk)
    assert as_dispatcher.post(address, form_data(as_dispatcher.get(address), name="U9")).status_code == 302
    desk.replan(pins=[Pin("G3", was, DATE)])
    fetched.refresh_from_db()
    assert "called off, for unit U9" in fetched.countermanded_by.text


def test_the_migration_reads_from_an_orders_words_what_it_settles(ahead):
    was, spare = unit_on(in_force(DATE).plan, "G3"), other_unit("G3")
    ahead.hold("G3", 10)
    ahead.replan(pins=[Pin("G3", spare, DATE)])
    ahead.replan(pins=[Pin("G3", was, DATE)])
    ahead.withdraw(ahead.held)
    ahead.report("cancel", train="G4")
    ahead.replan()

    def record():
        orders = IssuedOrder.objects.values_list("date", "subjects", "amended_by", "countermanded_by")
        return list(orders), list(Publication.objects.values_list("replaced"))

    as_issued = record()
    assert IssuedOrder.objects.exclude(countermanded_by=None).exclude(kind="train")
    IssuedOrder.objects.update(date=DATE, until=at("00:00"), subjects=[], amended_by=None, countermanded_by=None)
    Publication.objects.update(replaced=None)
    migration = import_module("emuweb.planning.migrations.0005_earlier_orders")
    migration.follow_orders(apps, SimpleNamespace(connection=connection))
    assert record() == as_issued
    assert standing(NEXT, "G4")
