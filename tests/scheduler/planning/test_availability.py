"""Restrictions and absences: the validator's word on them, and every way of making a plan."""

import datetime as dt
from dataclasses import replace

import pytest

from scheduler import (
    DAY,
    Absence,
    Level,
    LinkLine,
    Options,
    Package,
    Restriction,
    Station,
    Stop,
    Target,
    Track,
    UnitLevel,
    UnitPackage,
    dispatch,
    solve,
    validate,
)
from scheduler.formats import depot_papers
from scheduler.yard.rostered import with_yard
from tests.builders import DATE, at, depot, key, plan, scenario, train, unit

OUT_AND_BACK = [train("G1", "A", "C", "08:00", "10:00", 200), train("G2", "C", "A", "10:30", "12:30", 200)]
WORK = "Depot>A 07:35, G1, G2, A>Depot 12:45"
METHODS = ("default", "pool", "greedy")
BARS = {
    "line": Restriction("U1", origin="C", destination="B", reason="no CTCS-3"),
    "train": Restriction("U1", DATE, DATE, trains=("G1", "G2"), reason="no CTCS-3"),
}


def day(offset):
    return DATE + dt.timedelta(offset)


def rules_broken(today, **rosters):
    return {fault.rule for fault in validate(today, plan(today, **rosters)).faults}


def worn_and_fresh(**fields):
    """The planner would rather use U1."""
    return scenario(OUT_AND_BACK, [unit("U1", km=2000), unit("U2")], **fields)


@pytest.mark.parametrize("bar", BARS)
def test_the_validator_faults_a_restricted_move_on_its_days_alone(bar):
    today = worn_and_fresh(restrictions=[BARS[bar]])
    assert rules_broken(today, U1=WORK) == {"restriction"}
    assert "no CTCS-3" in validate(today, plan(today, U1=WORK)).faults[0].message
    assert rules_broken(today, U2=WORK) == set()
    for first, last in ((day(1), None), (None, day(-1))):
        other_days = worn_and_fresh(restrictions=[replace(BARS[bar], first_date=first, last_date=last)])
        assert rules_broken(other_days, U1=WORK) == set()


def test_a_train_uses_the_lines_through_its_stops():
    round_trip = train("G1", "A", "B", "08:00", "11:00", 300)
    work, bar = "Depot>A 07:35, G1, B>Depot 11:15", [BARS["line"]]
    assert rules_broken(scenario([round_trip], restrictions=bar), U1=work) == set()
    by_way_of_c = replace(round_trip, stops=(Stop("C", 120, 122),))
    assert rules_broken(scenario([by_way_of_c], restrictions=bar), U1=work) == {"restriction"}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("bar", BARS)
def test_each_method_takes_the_other_unit(bar, method):
    assert solve(worn_and_fresh(), Options(method=method)).units_on[key("G1")] == {"U1"}
    made = solve(worn_and_fresh(restrictions=[BARS[bar]]), Options(method=method))
    assert made.units_on == {key("G1"): {"U2"}, key("G2"): {"U2"}}


@pytest.mark.parametrize("method", METHODS)
def test_a_unit_that_may_not_be_coupled_runs_alone(method):
    trains = [*(replace(row, cars=16) for row in OUT_AND_BACK), train("G3", "A", "B", "08:05", "09:05")]
    units = [unit("U1", km=2000), unit("U2"), unit("U3")]
    today = scenario(trains, units, restrictions=[Restriction("U1", no_coupling=True)])
    assert rules_broken(today, U1=WORK, U2=WORK) == {"restriction"}
    made = solve(today, Options(method=method))
    assert (made.units_on[key("G1")], made.units_on[key("G3")]) == ({"U2", "U3"}, {"U1"})


def test_the_reason_and_the_remedies_keep_to_the_restriction():
    today = scenario(OUT_AND_BACK, restrictions=[BARS["line"]])
    made = solve(today)
    assert "U1 may not use the line C–B (no CTCS-3)" in made.uncovered[0].reason
    remedies = dispatch.how_to_cover(today, made, key("G1"))
    with_u1 = [remedy.text for remedy in remedies if "U1" in remedy.plan.units_on[key("G1")]]
    assert with_u1 == ["If U1's restriction is lifted, U1 can run it"] and len(remedies) > 1


def test_a_hand_edit_is_told_why_not():
    today = worn_and_fresh(restrictions=[BARS["train"]])
    (other,) = dispatch.why_this_unit(today, plan(today, U2=WORK), key("G1")).others
    assert (other.extra_cost, other.text) == (None, "U1 may not run G1 (no CTCS-3)")


def test_fixed_duties_and_ways_out_keep_to_it():
    clean = worn_and_fresh()
    old, today = solve(clean), replace(clean, restrictions=(BARS["line"],))
    month = dispatch.assign_fixed_duties(replace(today, days=2), old)
    assert set(month.units_on.values()) == {frozenset({"U2"})}
    options = dispatch.recover(today, old, at("05:00"))
    assert options[0].plan.units_on == {key("G1"): {"U2"}, key("G2"): {"U2"}}


@pytest.mark.parametrize("method", METHODS)
def test_a_unit_beyond_its_barred_line_is_reported_and_the_rest_is_planned(method):
    today = scenario(OUT_AND_BACK, [unit("U1", "C"), unit("U2")], restrictions=[BARS["line"]])
    made = solve(today, Options(method=method))
    assert not made.uncovered
    assert "U1 stays at C: it may not use the line to any depot" in made.notices


@pytest.mark.parametrize("method", METHODS)
def test_a_unit_that_is_away_takes_no_room_and_upsets_no_target(method):
    units = [unit("U1", "B", hours=47), unit("U2", "A")]
    fields = {"depots": [depot(capacity_units=1)], "targets": [Target("Depot", "E", 2)]}
    today = scenario(OUT_AND_BACK, units, absences=[Absence("U1", "lent", day(-3), day(5))], **fields)
    made = solve(today, Options(method=method))
    report = validate(today, made)
    assert (made.uncovered, made.notices, made.kpis["imbalance"], list(made.activities)) == ((), (), 0, ["U2"])
    assert max(count for _, count in report.stock("Depot")) == 1
    assert report.units["U1"].wear_at_end[0].minutes == 47 * 60
    assert rules_broken(today, U1=WORK, U2="A>Depot 03:00") == {"away", "room"}
    assert dispatch.roll_over(today, made).units[0] == today.units[0]


def test_a_unit_that_is_away_is_not_printed_as_stabled():
    def printed(today):
        return "U1" in repr(depot_papers(today, plan(today, U2=WORK), "night_plan"))

    assert printed(worn_and_fresh())
    assert not printed(worn_and_fresh(absences=[Absence("U1", "works", DATE)]))


@pytest.mark.parametrize("method", METHODS)
def test_a_unit_comes_back_from_the_works_with_fresh_counters(method):
    levels = [Level("E", level, 600, 1000 * 10**level) for level in (2, 3, 4)]
    counters = [UnitLevel("U1", level, 1000 * 10**level - 100 * 10 ** (level // 4), DAY) for level in (2, 3, 4)]
    fields = {"levels": levels, "unit_levels": counters, "depots": [depot(inspection_tracks=0)], "days": 3}
    today = scenario(
        OUT_AND_BACK, [unit("U1", km=4990, hours=47)], absences=[Absence("U1", "works", day(-30), DATE)], **fields
    )
    made = solve(today, Options(method=method))
    assert [row.date for row in made.uncovered] == [DATE, DATE]
    rolled = dispatch.roll_over(today, made)
    assert (rolled.units[0].km, rolled.units[0].minutes, rolled.units[0].ready, rolled.absences) == (0, 0, None, ())
    assert [(row.km, row.minutes) for row in rolled.unit_levels] == [(0, 0), (0, 0), (9_999_000, 2 * DAY)]
    assert validate(replace(rolled.into(today), days=2), dispatch.rest_of_plan(today, made)).valid


@pytest.mark.parametrize("method", METHODS)
def test_a_unit_that_is_to_go_away_is_in_a_depot_by_then(method):
    fields = {"stations": [Station("C", overnight_units=1)], "targets": [Target("C", "E", 1)]}
    stays = scenario(OUT_AND_BACK[:1], **fields)
    assert solve(stays).activities["U1"][-1].destination == "C"
    goes = replace(stays, absences=(Absence("U1", "lent", day(1)),))
    assert rules_broken(goes, U1="Depot>A 07:35, G1") == {"away"}
    made = solve(goes, Options(method=method))
    assert (made.uncovered, made.activities["U1"][-1].destination) == ((), "Depot")


def test_a_borrowed_unit_works_on_the_days_of_its_loan_alone():
    today = scenario(OUT_AND_BACK, absences=[Absence("U1", "borrowed", day(1), day(1))], days=3)
    made = solve(today)
    assert {date for _, date in made.units_on} == {day(1)}
    assert "away" in made.uncovered[0].reason
    assert not today.target_units


def test_a_unit_that_is_away_holds_no_track():
    yard = {"tracks": [Track("Depot", "1", 8, 1, (), ("main",))], "link_lines": [LinkLine("Depot", "L", ("main",), 5)]}
    both, one = worn_and_fresh(**yard), worn_and_fresh(absences=[Absence("U1", "lent", DATE)], **yard)
    assert with_yard(both, solve(both)).unplaced
    made = with_yard(one, solve(one))
    assert (made.unplaced, {step.units for step in made.shunting}) == ((), {("U2",)})


def test_the_packages_of_a_unit_at_the_works_are_reset_on_its_last_day_alone():
    fields = {"packages": [Package("E", "I2", 60, 20_000, 10)], "unit_packages": [UnitPackage("U1", "I2", 900, DAY)]}
    for last, counter in ((day(3), (900, 2 * DAY)), (DATE, (0, 0))):
        today = worn_and_fresh(absences=[Absence("U1", "works", DATE, last)], days=2, **fields)
        row = dispatch.roll_over(today, solve(today, Options(method="greedy"))).unit_packages[0]
        assert (row.km, row.minutes) == counter
