"""Papers, orders and pages stay true as the day goes on."""

import re

from django.urls import reverse

from emuweb.days.services import in_force
from emuweb.days.services.overview import Overview
from emuweb.workbench.papers import papers_in_force
from tests.emuweb.small import NORTH_TO_MID, Desk
from tests.emuweb.steps import DATE, NEXT, at, planned, published


def night_states(client, date):
    page = client.get(reverse("workbench:papers", args=[in_force(date).plan_id, "night_plan"]), {"day": DATE}).text
    return set(re.findall("<span data-state>(.*?)</span>", page))


def test_a_night_has_one_sheet_from_both_days_plans(desk, as_viewer):
    published(planned(desk.user, NEXT), desk.user)
    today, tomorrow = (
        [paper for paper in papers_in_force(in_force(date).plan, "night_plan", "en") if paper.date == DATE]
        for date in (DATE, NEXT)
    )
    assert today == tomorrow
    assert {"0G4", "0G1"} <= {cell for row in today[-1].rows for cell in row}
    assert night_states(as_viewer, DATE) == night_states(as_viewer, NEXT) == {"In force"}
    desk.report("cancel", date=NEXT, train="G1")
    warning = f"Holds only until 07-12 03:00: {NEXT} must be re-planned"
    assert night_states(as_viewer, DATE) == night_states(as_viewer, NEXT) == {warning}


def test_a_train_that_has_arrived_gets_no_order(desk, clock):
    clock("14:00")
    desk.record("G2", arrival="12:40")
    desk.replan()
    assert desk.trains()["G2"].endswith("12:40")
    assert not [text for text in desk.orders() if text.startswith("G2")]


def test_the_order_for_a_train_that_is_new_to_the_plan_gives_its_ends_and_times(desk, clock):
    clock("13:00")
    cancelled = [desk.report("cancel", train=train) for train in ("G3", "G4")]
    desk.replan()
    for row in cancelled:
        desk.withdraw(row)
    desk.replan()
    (order,) = [text for text in desk.orders() if text.startswith("G3")]
    assert order.endswith("; North 15:00 → South 17:00")


def test_ways_out_that_were_applied_keep_their_orders(desk, clock, as_viewer):
    clock("14:00")
    desk.report("delay", train="G3", minutes=40)
    address = reverse("disruptions:options", args=[desk.recover().plan.run_id])

    def figures():
        review = as_viewer.get(address).context["columns"][0][1]
        return review.cost_change, [str(order.text) for order in review.orders]

    before = figures()
    assert any(text.startswith("G4 17:55: now") for text in before[1])
    desk.report("cancel", train="G4")
    desk.replan()
    assert figures() == before


def test_today_is_not_offered_for_closing_while_its_trains_run(db, clock, dispatcher):
    Desk(dispatcher)
    published(planned(dispatcher, NEXT), dispatcher)
    clock("18:00")
    assert Overview(NEXT).next_step != "close_earlier"
    clock("20:00")
    assert Overview(NEXT).next_step == "close_earlier"


def test_a_hold_gives_its_trains_whole_delay(desk, clock, as_viewer):
    clock("14:00")
    desk.report("delay", train="G3", minutes=10)
    desk.report("closure", **NORTH_TO_MID, start=at("14:00"), end=at("15:30"))
    desk.recover()
    address = reverse("days:day", args=[DATE])
    page = as_viewer.get(address).text
    assert f"G3 ({DATE}) is held for 20 min, and leaves 30 min late in all" in page and "Has ended" not in page
    clock("15:31")
    assert "Has ended" in as_viewer.get(address).text
