"""Every unit can be got back to work by something that the page offers."""

import datetime as dt
from dataclasses import replace

import pytest
from django.urls import reverse

from emuweb.days.services import day_input, in_force, is_stale
from emuweb.days.services.overview import Overview
from emuweb.disruptions.services import report_disruption
from emuweb.fleet.models import Unit
from emuweb.planning.errors import Refused
from emuweb.planning.models import Disruption
from emuweb.planning.models.snapshots import scenario_digest
from emuweb.planning.storing import store_plan
from scheduler import InputError, Outage, Rules, UnitType, clock_text, dispatch, solve
from tests import builders
from tests.emuweb.small import NORTH_TO_MID, SMALL, Desk
from tests.emuweb.steps import DATE, NEXT, at, planned, published

THIRD = NEXT + dt.timedelta(1)


def rescues(date=DATE, unit="U1"):
    runs = (act for act in in_force(date).plan.plan.activities.get(unit, ()) if act.rescue)
    return [
        f"{act.rescue} {act.origin} {clock_text(act.start)} {act.destination} {clock_text(act.end)}" for act in runs
    ]


def stranded(date=DATE):
    return [row.unit for row in Overview(date).stranded]


def fail(desk, **fields):
    assert in_force(DATE).plan.plan.units_on["G1", DATE] == {"U1"}
    return desk.report("train_failed", train="G1", unit="U1", location="Mid", **fields)


def send(desk, kind, date, **fields):
    return report_disruption(date=date, record=dispatch.Disruption(kind, unit="U1", **fields), user=desk.user)


@pytest.fixture
def desk(db, clock, dispatcher):
    """U1 has 20 hours behind it, and is on G1."""
    desk = Desk(dispatcher, days=2, units=(builders.unit("U1", km=2000, hours=20), builders.unit("U2", ready="08:30")))
    clock("09:00")
    return desk


@pytest.fixture
def stuck(desk, clock):
    """U1 stays at Mid until it is repaired."""
    failure = fail(desk, rescue="stays")
    desk.recover()
    assert stranded() == ["U1"]
    clock("10:00")
    return failure


@pytest.mark.parametrize("plan_again", [Desk.recover, Desk.replan])
@pytest.mark.parametrize(
    ("arrival", "now", "run"), [("09:02", "09:05", "09:17 Depot 10:27"), ("09:25", "09:30", "09:40 Depot 10:50")]
)
def test_the_rescue_follows_an_arrival_that_is_recorded_late(desk, clock, plan_again, arrival, now, run):
    fail(desk)
    desk.recover()
    assert rescues() == ["own_power Mid 09:15 Depot 10:25"]
    clock(now)
    desk.record("G1", arrival=arrival)
    plan_again(desk)
    assert (rescues(), stranded()) == ([f"own_power Mid {run}"], [])


@pytest.mark.parametrize(("now", "end"), [("09:20", "10:30"), ("14:00", "15:10")])
def test_a_failure_is_reported_after_the_stop_and_planned_for_later(desk, clock, now, end):
    clock("09:20")
    fail(desk, start=at("09:00"))
    clock(now)
    desk.recover()
    assert rescues() == [f"own_power Mid {now} Depot {end}"]


@pytest.mark.parametrize(
    ("kind", "fields", "run", "order"),
    [
        ("tow", {}, "tow Mid 06:00 Depot 08:08", "Tow Mid → Depot 06:00–08:08: added, for unit U1; at no more than"),
        ("waiver", {"waived_by": "Li"}, "waiver Mid 06:00 Depot 07:10", "added, for unit U1; waived by Li"),
    ],
)
def test_a_unit_that_is_over_its_hours_when_it_is_repaired_gets_back_to_work(
    stuck, desk, clock, as_dispatcher, kind, fields, run, order
):
    clock("03:10", NEXT)
    desk.close()
    clock("06:00", NEXT)
    send(desk, "unit_back", NEXT, start=at("06:00", NEXT))
    desk.replan(NEXT)
    day = as_dispatcher.get(f"/api/v1/days/{NEXT}/").json()
    assert [(row["unit"], row["place"], row["awaits"]) for row in day["stranded"]] == [("U1", "Mid", None)]
    assert as_dispatcher.get(f"/api/v1/plans/{day['in_force']['plan']}/").json()["stranded"] == day["stranded"]
    for page in (reverse("days:day", args=[NEXT]), in_force(NEXT).plan.get_absolute_url()):
        assert f"date={NEXT}&amp;kind={kind}&amp;unit=U1" in as_dispatcher.get(page).text

    body = {"date": str(NEXT), "kind": kind, "unit": "u1", **fields}
    assert as_dispatcher.post("/api/v1/disruptions/", body, content_type="application/json").status_code == 201
    desk.recover(NEXT)
    assert (rescues(NEXT), stranded(NEXT)) == ([run], [])
    assert order in "\n".join(desk.orders(NEXT))

    clock("03:10", THIRD)
    desk.close(NEXT)
    scenario = day_input(THIRD).scenario
    assert (scenario.rescues, scenario.unit_by_name["U1"].location) == ((), "Depot")
    report_disruption(
        date=THIRD, record=dispatch.Disruption("unit_failed", unit="U2", start=at("03:10", THIRD)), user=desk.user
    )
    assert published(planned(desk.user, date=THIRD), desk.user) and in_force(THIRD).plan.plan.units_on["G3", THIRD] == {
        "U1"
    }


def test_a_fit_partner_leaves_before_the_tow(db, clock, dispatcher):
    trains = tuple(replace(train, cars=16) for train in SMALL.trains[:2])
    desk = Desk(dispatcher, trains=trains, types=(UnitType("E", cars=8, max_coupled=2),))
    clock("09:00")
    desk.report("train_failed", train="G1", unit="U1", location="Mid", rescue="stays")
    desk.recover()
    assert stranded() == ["U1", "U2"]
    desk.report("tow", unit="U1", start=at("20:00"))
    desk.recover()
    home = in_force(DATE).plan.plan.activities["U2"][2]
    assert (home.destination, clock_text(home.start), stranded()) == ("Depot", "09:15", [])
    assert rescues() == ["tow Mid 20:00 Depot 22:08"]


def test_the_sheets_say_that_it_is_a_tow(stuck, desk, as_dispatcher):
    desk.report("tow", unit="U1")
    desk.recover()
    stored = in_force(DATE).plan
    for page in ("workbench:sheets", "days:path_requests"):
        assert "<strong>Tow</strong>" in as_dispatcher.get(reverse(page, args=[stored.pk])).text
    export = reverse("plans:export", args=[stored.pk, "csv"])
    for sheet, words in (("rosters", ",Tow,"), ("in_out", "0G1 Tow"), ("order", "0G1(Mid～Depot)(救援回送)")):
        assert words in as_dispatcher.get(export, {"sheet": sheet}).getvalue().decode(), sheet


def test_a_tow_follows_its_unit_to_a_new_name(stuck, desk, as_dispatcher):
    desk.report("tow", unit="U1", start=at("13:00"))
    desk.recover()
    address = f"/api/v1/units/{Unit.objects.get(name='U1').pk}/"
    assert as_dispatcher.patch(address, {"name": "N1"}, content_type="application/json").status_code == 200
    assert not is_stale(in_force(DATE).plan)
    desk.replan()
    assert rescues(unit="N1") == ["tow Mid 13:00 Depot 15:08"]


def test_a_tow_that_is_withdrawn_is_called_off(stuck, desk):
    tow = desk.report("tow", unit="U1", start=at("13:00"))
    desk.recover()
    desk.withdraw(tow)
    desk.recover()
    assert (rescues(), stranded()) == ([], ["U1"])
    assert "Tow Mid → Depot 13:00–15:08: called off, for unit U1" in desk.orders()


def test_a_waiver_that_was_used_stays_on_record(stuck, desk, clock):
    waiver = desk.report("waiver", unit="U1", waived_by="Li")
    desk.recover()
    clock("10:30")
    with pytest.raises(Refused, match="U1 has already left"):
        desk.withdraw(waiver, correction=True)


def test_a_tow_that_is_withdrawn_but_never_called_off_is_what_happened(stuck, desk, clock):
    tow = desk.report("tow", unit="U1", start=at("13:00"))
    desk.recover()
    desk.withdraw(tow)
    assert is_stale(in_force(DATE).plan)
    clock("13:30")
    assert not is_stale(in_force(DATE).plan)


def test_a_tow_that_is_given_twice_is_one(stuck, desk, clock):
    tow = desk.report("tow", unit="U1")
    clock("10:10")
    assert desk.report("tow", unit="U1") == tow
    desk.recover()
    clock("10:30")
    assert desk.report("tow", unit="U1") == tow
    with pytest.raises(InputError, match="U1 is in Depot or on its way there"):
        desk.report("waiver", unit="U1", waived_by="Li")
    assert rescues() == ["tow Mid 10:10 Depot 12:18"] and not is_stale(in_force(DATE).plan)


def test_a_waiver_takes_the_place_of_a_tow(stuck, desk):
    desk.report("tow", unit="U1", start=at("09:00", NEXT))
    desk.report("waiver", unit="U1", waived_by="Li")
    desk.recover()
    assert rescues() == ["waiver Mid 10:00 Depot 11:10"]
    assert not Disruption.objects.filter(kind="tow", withdrawn=False).exists()


def test_a_repair_calls_the_tow_off(stuck, desk):
    desk.report("tow", unit="U1", start=at("13:00"))
    desk.recover()
    desk.end(stuck, "10:00")
    desk.recover()
    assert (rescues(), stranded()) == ([], [])


@pytest.mark.parametrize("undo", [Desk.withdraw, lambda desk, row: desk.end(row, "10:10")])
def test_a_tow_goes_with_the_failure_that_it_followed(desk, clock, undo):
    clock("10:05")
    failure = desk.report("unit_failed", unit="U1", start=at("10:05"))
    desk.report("tow", unit="U1", start=at("13:00"))
    assert day_input(DATE).scenario.rescues
    undo(desk, failure)
    assert not day_input(DATE).scenario.rescues


@pytest.mark.parametrize(("start", "tomorrow"), [("02:00", []), ("05:00", ["tow Mid 05:00 Depot 07:08"])])
def test_a_tow_is_made_once_across_the_day_break(stuck, desk, clock, start, tomorrow):
    desk.report("tow", unit="U1", start=dt.datetime.combine(NEXT, dt.time.fromisoformat(start)))
    desk.recover()
    assert len(day_input(NEXT).scenario.rescues) == len(tomorrow)
    clock("03:10", NEXT)
    desk.close()
    assert rescues(NEXT) == tomorrow and not is_stale(in_force(NEXT).plan)
    desk.replan(NEXT)
    assert (rescues(NEXT), stranded(NEXT)) == (tomorrow, [])
    assert not day_input(THIRD).scenario.rescues


def test_a_tow_waits_for_a_closed_line(stuck, desk, clock, as_dispatcher):
    closure = desk.report("closure", **NORTH_TO_MID, start=at("10:00"))
    desk.report("tow", unit="U1")
    desk.replan()
    assert not rescues() and "Its way home is ordered" in as_dispatcher.get(reverse("days:day", args=[DATE])).text
    clock("12:00")
    desk.end(closure, "12:00")
    desk.recover()
    assert rescues() == ["tow Mid 12:00 Depot 14:08"]


def test_a_tow_waits_for_the_night_window_and_asks_for_a_path(db, clock, dispatcher):
    desk = Desk(dispatcher, rules=Rules(night_window="00:30-04:00", unpathed_runs=False))
    clock("09:00")
    fail(desk, rescue="stays")
    desk.recover()
    clock("23:30")
    desk.report("tow", unit="U1")
    desk.recover()
    assert rescues() == ["tow Mid 04:00+1 Depot 06:08+1"]
    assert "it needs a path from control" in desk.orders()[-1]


def test_without_a_line_the_notice_asks_for_one(db, clock, dispatcher, as_dispatcher):
    desk = Desk(dispatcher, sections=())
    clock("10:05")
    desk.report("unit_failed", unit="U1", start=at("10:05"))
    desk.replan()
    page = as_dispatcher.get(reverse("days:day", args=[DATE])).text
    assert "Add the sections" in page and "Tow it" not in page
    with pytest.raises(InputError, match="no line leads from South"):
        desk.report("tow", unit="U1")


def test_a_plan_that_an_earlier_release_made_for_a_failure_is_not_stale(desk, clock):
    fail(desk, rescue_at=at("09:15"))
    day, old = day_input(DATE, 2), in_force(DATE).plan
    gap = Outage("U1", at("09:00"), at("09:15")), Outage("U1", at("09:16"))
    released = replace(day.scenario, outages=gap, rescues=())
    ties = day.ties | {"live_digest": scenario_digest(released)}
    plan = solve(released, previous=old.plan, now=9 * 60)
    published(
        store_plan(scenario=released, plan=plan, user=desk.user, origin=old.origin, previous=old, **ties), desk.user
    )
    assert in_force(DATE).plan.valid and not is_stale(in_force(DATE).plan)
    clock("09:30")
    desk.replan()
    assert (stranded(), in_force(DATE).plan.notices) == ([], [])


def test_many_stranded_units_take_one_line(db, clock, dispatcher, as_dispatcher):
    Desk(dispatcher, units=(*SMALL.units, *(builders.unit(f"S{number}", "South", hours=60) for number in range(4))))
    page = as_dispatcher.get(reverse("days:day", args=[DATE])).text
    assert "<summary>4 units are stranded</summary>" in page and page.count("kind=tow&amp;unit=S") == 4


def test_a_unit_that_is_towed_home_is_not_missed_at_its_station(stuck, desk):
    desk.report("tow", unit="U1")
    first = desk.ways_out()[0]
    assert any(act.rescue for act in first.plan.plan.activities["U1"])
    assert first.figures["misplaced"] == 0


@pytest.mark.parametrize("days", [1, 2])
def test_a_unit_that_began_the_day_stranded_is_not_missed_there_once_it_is_home(db, clock, dispatcher, days):
    units = builders.unit("U1", "Mid", hours=60), builders.unit("U2")
    desk = Desk(dispatcher, days=days, units=units)
    assert stranded() == ["U1"]
    clock("09:00")
    desk.report("tow", unit="U1")
    first = desk.ways_out()[0]
    assert any(act.rescue for act in first.plan.plan.activities["U1"])
    assert first.figures["misplaced"] == 0


def test_nor_is_one_that_is_fetched_the_day_after_it_failed(stuck, desk, clock):
    clock("03:30", NEXT)
    desk.close()
    send(desk, "tow", NEXT)
    first = desk.ways_out(NEXT)[0]
    assert any(act.rescue for act in first.plan.plan.activities["U1"])
    assert (first.figures["misplaced"], dict(first.plan.report.missing)) == (0, {})
