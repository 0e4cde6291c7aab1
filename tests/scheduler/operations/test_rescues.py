"""Tows, waivers and a failed unit's own run home. The line is Depot - A - B - C, an hour a section."""

from dataclasses import replace

import pytest

from scheduler import Closure, Fault, Options, Rescue, Rules, Section, Station, Text, formats, solve, validate
from scheduler.dispatch import (
    Disruption,
    apply,
    breaks,
    move_train,
    orders,
    orders_text,
    recover,
    roll_over,
    stranded_units,
)
from tests.builders import at, depot, key, moment, plan, scenario, train, unit

OUT, BACK = train("G1", "A", "C", "08:00", "10:00", 200), train("G2", "C", "A", "10:30", "12:30", 200)
DAY = scenario([OUT, BACK], units=2)
OLD = plan(DAY, U1="Depot>A 07:35, G1, G2, A>Depot 12:45")
FAILURE = Disruption("train_failed", "G1", unit="U1", location="B")
OVERDUE = scenario([], [unit("U1", "C", hours=60)])
TOW, WAIVER = Disruption("tow", unit="U1"), Disruption("waiver", unit="U1", waived_by="Chief Li")


def solved(day, previous=None, now=None, **options):
    new = solve(day, Options(**options), previous=previous, now=now and at(now))
    assert validate(day, new, previous=previous).valid
    return new


def rescues(new, name="U1"):
    runs = (act for act in new.activities.get(name, ()) if act.rescue)
    return [(act.rescue, act.origin, act.destination, act.start, act.end - act.start) for act in runs]


def from_then(record, clock):
    return replace(record, start=moment(clock))


@pytest.mark.parametrize(
    ("arrival", "now", "leaves"),
    [("09:02", "09:05", "09:17"), (None, "09:20", "09:20"), (None, "16:00", "16:00"), ("08:55", "08:56", "09:10")],
)
def test_a_failed_unit_goes_home_after_its_real_arrival_and_the_clock(arrival, now, leaves):
    day = apply(DAY, [FAILURE, *([Disruption("arrived", "G1", end=moment(arrival))] if arrival else [])])
    home = [("own_power", "B", "Depot", at(leaves), 70)]
    assert rescues(solved(day, OLD, now)) == home
    options = recover(day, OLD, at(now))
    assert options and all(rescues(option.plan) == home for option in options)


def test_a_rescue_that_was_due_before_the_real_arrival_has_not_left():
    first = solved(apply(DAY, [FAILURE]), OLD, "08:30")
    late = apply(DAY, [FAILURE, Disruption("arrived", "G1", end=moment("09:40"))])
    assert rescues(solved(late, first, "09:45")) == [("own_power", "B", "Depot", at("09:55"), 70)]


@pytest.mark.parametrize("method", ["default", "greedy", "pool"])
@pytest.mark.parametrize(("record", "minutes"), [(WAIVER, 130), (replace(TOW, speed=50), 246)])
def test_a_unit_that_is_out_of_date_gets_home_only_by_a_tow_or_a_waiver(record, minutes, method):
    stuck = solved(OVERDUE, method=method)
    assert [(row.unit, row.place) for row in stranded_units(OVERDUE, stuck)] == [("U1", "C")]
    day = apply(replace(OVERDUE, trains=(train("G9", "A", "A", "20:00", "22:00"),)), [from_then(record, "06:00")])
    new = solved(day, method=method)
    assert rescues(new) == [(record.kind, "C", "Depot", at("06:00"), minutes)]
    assert new.units_on[key("G9")] == {"U1"} and not stranded_units(day, new)
    assert any("since inspection (limit 48 h)" in notice for notice in new.notices)


def test_a_failed_unit_that_is_over_its_limits_does_not_leave_unasked():
    day = apply(OVERDUE, [Disruption("unit_failed", unit="U1", start=moment("04:00"), rescue="own_power")])
    assert [row.unit for row in stranded_units(day, solved(day))] == ["U1"]


def test_the_orders_and_sheets_say_what_the_run_is():
    stuck = solved(OVERDUE)
    towed, waived = (apply(OVERDUE, [from_then(record, "06:00")]) for record in (replace(TOW, speed=50), WAIVER))
    assert orders_text(orders(towed, stuck, solved(towed)), "en").startswith(
        "1. Tow C → Depot 06:00–10:06: added, for unit U1; at no more than 50 km/h; it needs a path from control"
    )
    assert (
        "特许回送 C → Depot 06:00–08:10：新增，U1；批准人 Chief Li" in orders(waived, stuck, solved(waived))[0].text.zh
    )


def pair(**fields):
    units = [unit("U1", "C", hours=60, formation="P"), unit("U2", "C", formation="P")]
    return scenario([train("G2", "C", "A", "10:30", "12:30", 200)], units, **fields)


@pytest.mark.parametrize("method", ["default", "greedy"])
def test_the_fit_partner_leaves_before_the_tow(method):
    overdue, fit = stranded_units(pair(), solved(pair(), method=method))
    assert "within its limits" in overdue.reason and fit.reason.startswith("It is fit, but coupled to U1 at C")
    day = apply(pair(), [from_then(TOW, "15:00")])
    new = solved(day, method=method)
    assert new.units_on[key("G2")] == {"U2"} and rescues(new)[0][3] == at("15:00")
    after = solved(day, new, "11:00", method=method)
    assert after.cost == new.cost and [notice for notice in after.notices if "U2" in notice] == []


def test_a_hand_edit_keeps_the_tow():
    day = apply(replace(pair(), units=(*pair().units, unit("U3"))), [from_then(TOW, "15:00")])
    day = replace(day, trains=(*day.trains, train("G9", "A", "A", "23:30", "23:50")))
    before = solved(day)
    edited = move_train(day, before, key("G9"), min(before.units_on[key("G9")]), "U1")
    assert rescues(edited) == rescues(before) and edited.units_on[key("G9")] == {"U1"}
    assert validate(day, edited).valid


def test_a_partner_that_has_left_a_failed_train_costs_no_uncoupling():
    day = scenario([replace(OUT, cars=16), BACK], units=2)
    old = plan(day, U1="Depot>A 07:35, G1, C>Depot 10:15", U2="Depot>A 07:35, G1, C>Depot 10:15")
    day = apply(day, [replace(FAILURE, location="C", rescue="towed", rescue_at=moment("14:00"))])
    new = solved(day, old, "10:05")
    assert new.units_on[key("G2")] == {"U2"}
    after = solved(day, new, "11:00")
    assert after.lower_bound == after.cost == new.cost


def test_a_waiver_frees_the_partner_of_a_unit_that_stays():
    day = apply(pair(), [Disruption("waiver", unit="U2", waived_by="Chief Li")])
    new = solved(day)
    assert rescues(new, "U2") and [row.unit for row in stranded_units(day, new)] == ["U1"]


@pytest.mark.parametrize(
    ("fields", "start", "leaves"),
    [
        ({"closures": (Closure("A", "B", moment("07:00"), moment("12:00")),)}, "06:00", "12:00"),
        ({"rules": Rules(night_window="00:30-04:00")}, "23:30", "04:00+1"),
        ({"rules": Rules(unpathed_runs=False)}, "06:00", "06:00"),
        ({"rules": Rules(night_window="06:00-05:00")}, "09:00", "09:00"),
    ],
)
def test_a_tow_waits_for_the_line_and_needs_no_timetabled_path(fields, start, leaves):
    day = apply(replace(OVERDUE, **fields), [from_then(TOW, start)])
    assert rescues(solved(day)) == [("tow", "C", "Depot", at(leaves), 130)]


def test_a_tow_that_cannot_leave_is_still_awaited_the_next_day():
    day = apply(replace(OVERDUE, closures=(Closure("A", "B", moment("04:00")),)), [from_then(TOW, "06:00")])
    new = solved(day)
    assert [row.rescue for row in stranded_units(day, new)] == list(day.rescues)
    tomorrow = replace(roll_over(day, new).into(OVERDUE), closures=())
    assert rescues(solved(tomorrow)) == [("tow", "C", "Depot", at("03:00"), 130)]


def test_a_tow_that_is_planned_only_when_the_day_is_over_is_left_to_the_next_day():
    day = apply(OVERDUE, [from_then(TOW, "06:00")])
    new = solved(day, solved(OVERDUE), "03:00+1")
    assert not rescues(new)
    assert rescues(solved(roll_over(day, new).into(OVERDUE))) == [("tow", "C", "Depot", at("03:00"), 130)]


@pytest.mark.parametrize("method", ["default", "greedy", "pool"])
def test_a_plan_that_is_over_sends_no_unit_home_in_its_last_minute(method):
    day = apply(DAY, [Disruption("cut_short", "G2", destination="B")])
    new = solved(day, OLD, "03:00+1", method=method)
    assert [act.train for act in new.activities["U1"]] == ["", "G1", "G2"]
    assert any("the next one must move it" in notice for notice in new.notices)
    assert all(len(option.plan.activities["U1"]) == 3 for option in recover(day, OLD, at("03:00+1")))
    assert solved(roll_over(day, new).into(DAY)).activities["U1"][0].origin == "B"


def test_a_unit_that_the_yard_has_a_notice_about_is_not_stranded():
    railway = scenario()
    idle = plan(railway)
    name = railway.units[0].name
    notice = Fault("track_closure", Text("on a closed track", "股道封锁"), name, units=(name,))
    assert stranded_units(railway, idle, replace(validate(railway, idle), notices=(notice,))) == []


def test_without_a_line_no_rescue_helps():
    day = apply(replace(OVERDUE, sections=(Section("A", "B", 100, 60),)), [TOW])
    assert [row.has_line for row in stranded_units(day, solved(day))] == [False]


@pytest.mark.parametrize(("start", "location", "carried"), [("02:00+1", "Depot", 0), ("05:00+1", "C", 1)])
def test_a_tow_and_the_day_break(start, location, carried):
    day = apply(replace(OVERDUE, days=2), [from_then(TOW, start)])
    rolled = roll_over(day, solved(day))
    assert (rolled.units[0].location, len(rolled.rescues)) == (location, carried)
    assert len(rescues(solved(rolled.into(OVERDUE)))) == carried


def test_a_rescue_is_made_once():
    day = replace(OVERDUE, trains=(replace(OUT, departure=at("15:00"), arrival=at("17:00")),))
    day = apply(replace(day, stations=(Station("C", overnight_units=1),)), [from_then(TOW, "20:00"), WAIVER, WAIVER])
    new = solved(day, solved(day), "18:00")
    assert [run[0] for run in rescues(new)] == ["waiver"] and new.units_on[key("G1")] == {"U1"}


def test_a_withdrawn_tow_is_called_off_unless_it_has_left():
    towed = solved(apply(OVERDUE, [from_then(TOW, "06:00")]))
    assert "rescue" in {fault.rule for fault in breaks(OVERDUE, towed, at("05:00"))}
    assert not rescues(solved(OVERDUE, towed, "05:00"))
    assert not any(rescues(option.plan) for option in recover(OVERDUE, towed, at("05:00")))
    assert rescues(solved(OVERDUE, towed, "06:30")) == rescues(towed)


def test_a_repair_calls_the_tow_off():
    failure = replace(FAILURE, location="C", rescue="towed", rescue_at=moment("14:00"))
    day = apply(DAY, [failure, Disruption("unit_back", unit="U1", start=moment("10:20"))])
    new = solved(day, OLD, "10:20")
    assert not rescues(new) and new.units_on[key("G2")] == {"U1"}


def test_a_rescue_leads_to_a_depot_that_can_inspect_the_unit():
    depots = (depot(), depot("Siding", "C", inspects=()))
    assert rescues(solved(apply(replace(OVERDUE, depots=depots), [TOW])))[0][2] == "Depot"
    day = scenario([], [unit("U1", "Siding", hours=60)], depots=list(depots))
    assert [row.place for row in stranded_units(day, solved(day))] == ["Siding"]
    assert rescues(solved(apply(day, [WAIVER])))[0][1:3] == ("Siding", "Depot")


@pytest.mark.parametrize(
    ("steps", "mark"),
    [("C>Depot 06:00", "tow"), ("C>Depot 05:00-09:06", "tow"), ("C>Depot 06:00", "waiver"), ("", None)],
)
def test_the_validator_holds_a_plan_to_the_tow_as_ordered(steps, mark):
    day = replace(OVERDUE, rescues=(Rescue("U1", moment("06:00"), tow_speed=50),))
    (roster,) = plan(day, U1=steps).rosters
    marked = replace(roster, activities=tuple(replace(act, rescue=mark) for act in roster.activities))
    assert [fault.rule for fault in validate(day, replace(plan(day), rosters=(marked,))).faults] == ["rescue"]


def test_files_and_json_carry_rescues_and_say_nothing_without(tmp_path):
    day = apply(pair(), [from_then(TOW, "06:00"), Disruption("waiver", unit="U2", waived_by="Chief Li")])
    formats.write_scenario(day, tmp_path)
    assert formats.read_scenario(tmp_path).rescues == day.rescues
    assert formats.scenario_from_json(formats.scenario_to_json(day)) == day
    assert "rescues" not in formats.scenario_to_json(pair())
    new = solved(day)
    assert rescues(formats.plan_from_json(formats.plan_to_json(new))) == rescues(new) != []
