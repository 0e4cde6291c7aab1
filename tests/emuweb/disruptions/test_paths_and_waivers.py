"""Orders by who must act, paths from control, and waivers, through the pages and the API."""

import pytest
from django.urls import reverse

from emuweb.accounts.models import AuditEntry
from emuweb.days.services import day_input, in_force, is_stale
from emuweb.days.services.paths import needed_paths
from emuweb.disruptions.services import apply_option
from emuweb.fleet.models import Unit
from emuweb.planning.errors import Refused
from emuweb.planning.models import Disruption
from emuweb.tables.services import save_row
from scheduler import Rules
from tests import builders
from tests.emuweb.small import SMALL, Desk
from tests.emuweb.steps import DATE, NEXT, at


def page(client, name, *arguments, **query):
    response = client.get(reverse(name, args=arguments), query)
    assert response.status_code == 200
    return response.content.decode()


@pytest.fixture
def desk(db, clock, dispatcher):
    """G1 is three hours late, and a spare runs empty to South for G2."""
    desk = Desk(dispatcher)
    clock("07:50")
    desk.report("delay", train="G1", minutes=180)
    desk.recover()
    return desk


def test_each_party_has_a_list_to_copy_and_to_acknowledge_alone(desk, as_dispatcher):
    held = in_force(DATE)
    assert not any(text.startswith("G1") for text in desk.orders())
    assert "not ordered again: G1" in page(as_dispatcher, "days:orders", held.plan_id)
    for name, key in ("days:orders", held.plan_id), ("days:standing_orders", DATE):
        control, stations = (page(as_dispatcher, name, key, **{"for": party}) for party in ("control", "stations"))
        assert "To: Train control" in control and "Empty run Depot → South" in control and "G2 10:30" not in control
        assert "[copy] Empty run Depot → South" in stations and "G2 10:30" in stations
    as_dispatcher.post(reverse("days:acknowledge", args=[held.plan_id]), {"publication": held.pk, "party": "control"})
    assert {(order.party, bool(order.acknowledged_at)) for order in held.orders.exclude(party="depot")} == {
        ("control", True),
        ("stations", False),
    }


def test_a_hold_that_is_taken_back_is_ordered_although_a_report_brought_it_about(db, clock, dispatcher):
    desk = Desk(dispatcher, units=SMALL.units[:1])
    clock("07:00")
    late = desk.report("delay", train="G1", minutes=25)
    desk.recover()
    assert [text[:2] for text in desk.orders() if text.startswith("G")] == ["G2"]
    desk.withdraw(late)
    desk.recover()
    assert [text[:8] for text in desk.orders() if text.startswith("G")] == ["G1 08:00", "G2 10:30"]


def test_a_hold_under_many_trains_is_ordered(db, clock, dispatcher, as_dispatcher):
    desk = Desk(dispatcher)
    clock("14:00")
    held = {"action": "hold", "minutes": 10, "trains": ["G3"]}
    assert as_dispatcher.post(reverse("api:select-trains", args=[DATE]), held, "application/json").status_code == 201
    desk.replan()
    assert any(text.startswith("G3 15:10: now") for text in desk.orders())


def test_a_path_is_asked_for_and_granted_without_making_the_plan_stale(desk, as_dispatcher):
    stored = in_force(DATE).plan
    address = reverse("api:paths", args=[stored.pk])
    first = as_dispatcher.get(address).json()[0]
    assert (first["destination"], first["is_new"], first["state"]) == ("South", True, "open")
    run = {name: first[name] for name in ("origin", "destination", "start")}
    for sent, state in ("asked", "asked"), ("granted", "granted"), ("asked", "granted"), ("open", "open"):
        told = as_dispatcher.post(address, run | {"state": sent, "controller": "Wang"}, "application/json").json()
        assert told[0]["state"] == state
    actions = AuditEntry.objects.filter(kind="planning.askedpath").order_by("pk").values_list("action", flat=True)
    assert (list(actions), is_stale(stored)) == (["asked for", "granted", "withdrawn"], False)
    unknown = as_dispatcher.post(address, run | {"state": "asked", "origin": "Mid"}, "application/json")
    assert "needs no such path" in unknown.content.decode()


def test_a_refusal_binds_the_next_plans_until_it_is_withdrawn(desk, as_dispatcher):
    def to_south(stored):
        return [path.state for path in needed_paths(stored) if path.run.destination == "South"]

    stored = in_force(DATE).plan
    refusal = desk.report("path_refused", origin="Depot", destination="South", start=at("07:00"))
    assert (to_south(stored), is_stale(stored)) == (["refused"], True)
    assert "Withdraw the refusal" in page(as_dispatcher, "days:path_requests", stored.pk)
    options = desk.ways_out()
    assert not any(to_south(option.plan) for option in options)
    assert day_input(NEXT).scenario.path_answers
    apply_option(option=options[0], user=desk.user)
    desk.withdraw(refusal)
    assert to_south(desk.ways_out()[0].plan) == ["open"]


@pytest.fixture
def proposal(db, clock, dispatcher):
    """U1 is home 5 min before its 48 hours are up, and G2 is then 16 min late."""
    units = builders.unit("U1", hours=38), builders.unit("U2", ready="07:40")
    desk = Desk(dispatcher, trains=SMALL.trains[:2], units=units, rules=Rules(waiver_min=30))
    clock("07:50")
    desk.report("delay", train="G2", minutes=16)
    return desk, desk.ways_out()[0]


def test_a_named_person_gives_a_waiver_and_the_papers_show_it(proposal, as_dispatcher):
    desk, option = proposal
    assert "by 11 min until its next inspection, if a waiver" in page(
        as_dispatcher, "disruptions:options", option.plan.run_id
    )
    address = reverse("disruptions:apply_option", args=[option.pk])
    assert "say who gives the waiver" in as_dispatcher.post(address, {"waived_by": " "}, follow=True).content.decode()
    assert in_force(DATE).number == 1
    as_dispatcher.post(address, {"waived_by": "Chief Li"})
    stored, words = (
        in_force(DATE).plan,
        "U1 may pass its limit by 11 min until its next inspection, under a waiver from Chief Li",
    )
    assert (stored.notices, is_stale(stored), desk.orders()[0]) == ([words], False, words)
    assert words in page(as_dispatcher, "workbench:sheets", stored.pk)
    assert AuditEntry.objects.filter(subject=words).exists()


def test_a_waiver_can_be_withdrawn_only_until_it_is_used(proposal, clock):
    desk, option = proposal
    apply_option(option=option, user=desk.user, waived_by="Chief Li")
    desk.withdraw(Disruption.objects.get(kind="limit_waiver"))
    assert is_stale(in_force(DATE).plan)
    given = [desk.report("limit_waiver", unit="U1", minutes=20, waived_by="Chief Li") for _ in range(2)]
    assert given[0] == given[1]
    desk.recover()
    clock("13:30")
    with pytest.raises(Refused, match="already run under this waiver"):
        desk.withdraw(given[0])


def test_a_waiver_lasts_over_the_night_only_for_a_unit_that_is_not_inspected(db, clock, dispatcher):
    units = builders.unit("U1", km=2000), builders.unit("U2", km=10)
    desk = Desk(dispatcher, days=2, units=units, rules=Rules(waiver_km=5))
    clock("09:00")
    for unit in units:
        desk.report("limit_waiver", unit=unit.name, km=5, waived_by="Chief Li")
    stored = desk.replan()
    tonight = {
        unit for unit, acts in stored.plan.activities.items() for act in acts if act.is_inspection and act.start < 1620
    }
    clock("03:00", NEXT)
    desk.close()
    lasting = {"U1", "U2"} - tonight
    assert lasting and {row.unit for row in day_input(NEXT).scenario.waivers} == lasting
    assert in_force(NEXT).plan.valid and not is_stale(in_force(NEXT).plan)

    renamed = Unit.objects.get(name=min(lasting))
    renamed.name = "U9"
    save_row(row=renamed, user=None)
    assert "U9" in {row.unit for row in day_input(NEXT).scenario.waivers} and not is_stale(in_force(NEXT).plan)


def test_a_waiver_outlasts_an_inspection_that_was_not_done(db, clock, dispatcher):
    desk = Desk(dispatcher, days=2, units=(builders.unit("U1", km=2500),), rules=Rules(waiver_km=5))
    clock("09:00")
    desk.report("limit_waiver", unit="U1", km=5, waived_by="Chief Li")
    desk.replan()
    clock("03:00", NEXT)
    desk.close(not_done=[{"unit": "U1"}])
    assert [row.unit for row in day_input(NEXT).scenario.waivers] == ["U1"]


def test_today_leads_to_the_orders_until_they_are_acknowledged(desk, as_dispatcher):
    held = in_force(DATE)
    assert "Hand out the orders" in page(as_dispatcher, "days:day", DATE)
    as_dispatcher.post(reverse("days:acknowledge", args=[held.plan_id]), {"publication": held.pk})
    today = page(as_dispatcher, "days:day", DATE)
    assert "All is in hand" in today and "Hand out the orders" not in today


def test_a_party_that_gets_only_copies_is_not_passed_over(proposal, as_dispatcher):
    desk, option = proposal
    orders = page(
        as_dispatcher, "days:orders", apply_option(option=option, user=desk.user, waived_by="Chief Li").plan_id
    )
    assert "Train control (0)" in orders and "+ 1 copy" in orders and 'id="text-for-control"' in orders


def test_the_ways_out_say_so_when_each_needs_a_new_path(db, clock, dispatcher, as_dispatcher):
    desk = Desk(dispatcher, trains=SMALL.trains[:1])
    clock("09:00")
    desk.report("delay", train="G1", minutes=60, running=True)
    assert "without a new path was found" in page(as_dispatcher, "disruptions:options", desk.ways_out()[0].plan.run_id)
