"""Every way to a plan keeps to the packages."""

import datetime as dt
import random
from dataclasses import replace
from unittest.mock import Mock

import pytest

from scheduler import (
    DAY,
    Activity,
    Crew,
    Level,
    Options,
    Outage,
    Package,
    PackageBooking,
    Roster,
    Station,
    Target,
    UnitPackage,
    demos,
    dispatch,
    formats,
    solve,
    validate,
)
from scheduler.maintenance.stays import keeps_to_its_packages
from scheduler.planning.native import abi
from scheduler.planning.search import without_packages
from scheduler.rules.starts import Starts
from tests.builders import DATE, at, moment, roster, train, unit
from tests.builders import plan as plan_of
from tests.lived import joined
from tests.random_days import random_day
from tests.scheduler.maintenance.depot import AXLES, BRAKES, depot_day, work_of

QUICK = Options(time_limit=60, work_limit=0.3)
G1 = "G1", DATE


def planned(day, options=QUICK, **arguments):
    plan = solve(day, options, **arguments)
    assert validate(day, plan, previous=arguments.get("previous")).faults == ()
    return plan


@pytest.mark.parametrize("method", ["default", "pool", "greedy"])
def test_an_overdue_unit_is_held_and_reported_and_the_rest_is_planned(method):
    plan = planned(depot_day(axles=[2200]), replace(QUICK, method=method))
    assert (plan.units_on[G1], work_of(plan)) == ({"U2"}, {("U1", "axles", at("08:00"))})
    assert any("U1 is held until 13:00" in notice for notice in plan.notices)


def test_the_bound_leaves_out_the_packages_and_says_so():
    day = depot_day(axles=[2200])
    plan = planned(day)
    assert plan.cost - 700 == planned(replace(day, packages=())).cost
    assert 0.99 * plan.cost - 700 < plan.lower_bound <= plan.cost - 700
    assert "leaves out the packages" in plan.notices[-1]


def test_a_train_that_only_a_held_unit_could_run_says_so():
    day = depot_day(1, axles=[2000])
    plan = planned(day)
    assert len(plan.uncovered) == 2 and "U1 is held for its axles 08:00–13:00" in plan.uncovered[0].reason
    assert "95% of its interval" in dispatch.why_held(day, plan, "U1")[0]


def test_a_failure_puts_off_work_that_can_wait_but_not_a_booking():
    day = depot_day(axles=[1885])
    before = planned(day)
    assert work_of(before) == {("U1", "axles", at("08:00"))}
    failed = replace(day, outages=(Outage("U2", moment("05:00")),))
    after = planned(failed, previous=before, now=at("05:00"))
    assert (after.units_on[G1], work_of(after)) == ({"U1"}, set())
    booked = planned(replace(failed, bookings=(PackageBooking("U1", "axles", DATE),)), previous=before, now=at("05:00"))
    assert (len(booked.uncovered), work_of(booked)) == (2, work_of(before))


def test_a_re_plan_takes_in_a_booking_and_lets_go_of_one_that_is_cancelled():
    day = depot_day()
    first = planned(day)
    (runner,) = first.units_on[G1]
    booked = replace(day, bookings=(PackageBooking(runner, "axles", DATE, at("08:00")),))
    second = planned(booked, previous=first, now=at("05:00"))
    assert work_of(second) == {(runner, "axles", at("08:00"))} and not second.uncovered
    assert work_of(planned(booked, previous=second, now=at("09:30"))) == work_of(second)
    assert work_of(planned(day, previous=second, now=at("06:00"))) == set()


def test_a_unit_is_brought_home_for_its_night():
    counters = [UnitPackage("U1", "brakes", 0, 4 * DAY)]
    day = depot_day([unit("U1", "B"), unit("U2")], packages=[BRAKES], unit_packages=counters, days=2)
    plan = planned(replace(day, stations=(Station("B", None, 2),)))
    assert [name for name, _, _ in work_of(plan)] == ["U1"] and plan.kpis["out_of_date"] == 0


def test_a_free_stay_is_filled_only_where_little_is_thrown_away():
    counters = [UnitPackage("U2", "lathe", 95_000), UnitPackage("U3", "lathe", 50_000)]
    lathe = Package("E", "lathe", 300, max_km=100_000, crew="day")
    units = [unit("U1", km=1000), unit("U2"), unit("U3")]
    plan = planned(depot_day(units, packages=[lathe], unit_packages=counters))
    assert work_of(plan) == {("U2", "lathe", at("08:00"))}


def lived(day, days):
    standing, plans = replace(day, days=2), []
    today = standing
    for _ in range(days):
        plans.append(planned(today, previous=plans[-1] if plans else None))
        assert dispatch.rest_of_plan(today, plans[-1]).cost is not None
        today = dispatch.roll_over(today, plans[-1]).into(standing)
    return joined(standing, plans)


def fixed(day, days):
    return dispatch.assign_fixed_duties(replace(day, days=days), planned(replace(day, packages=())), QUICK)


@pytest.mark.parametrize("make", [lived, fixed, lambda day, days: planned(replace(day, days=days))])
def test_two_weeks_lose_no_train_and_throw_little_away(make):
    day = depot_day(axles=[1700, 1200], packages=[AXLES, BRAKES])
    report = validate(replace(day, days=14), make(day, 14))
    assert (report.faults, report.uncovered, report.kpis["out_of_date"]) == ((), (), 0)
    assert report.kpis["packages"] >= 6 and report.kpis["package_use"] > 0.8


def test_work_that_spans_the_day_break_holds_its_unit_and_is_not_done_again():
    night = Package("E", "lathe", 600, max_km=9000, crew="night")
    booking = PackageBooking("U1", "lathe", DATE)
    day = depot_day(packages=[night], unit_packages=[UnitPackage("U1", "lathe", 8000)], bookings=[booking], days=2)
    plan = planned(day)
    tomorrow = dispatch.roll_over(day, plan).into(day)
    assert [(row.unit, row.end) for row in tomorrow.past_work] == [("U1", moment("06:00+1"))]
    assert tomorrow.package_counters["U1", "lathe"] == UnitPackage("U1", "lathe")
    following = planned(tomorrow, previous=plan)
    assert work_of(following) == set() and not any("booking" in notice for notice in following.notices)


def test_what_was_not_done_resets_nothing():
    day = depot_day(axles=[2200])
    plan = planned(day)
    undone = dispatch.depot_work(day, plan)
    assert [(name, act.package) for name, act in undone] == [("U1", "axles")]
    km = [dispatch.roll_over(day, plan, not_done=own).unit_packages[0].km for own in ((), undone)]
    assert km == [0, 2200]


@pytest.mark.parametrize(("km", "booked", "is_legal"), [(1885, False, True), (1885, True, False), (2000, False, False)])
def test_a_hand_edit_puts_off_only_work_that_is_not_booked_and_can_wait(km, booked, is_legal):
    day = depot_day(axles=[km], bookings=[PackageBooking("U1", "axles", DATE)] * booked)
    edited = dispatch.swap_units(day, planned(day), "U1", "U2")
    assert (validate(day, edited).valid, not work_of(edited)) == (is_legal, is_legal)


def test_a_way_out_keeps_the_work_and_loses_no_train_to_it():
    day = depot_day(1, packages=[replace(AXLES, crew="night")], axles=[1800], days=2)
    plan = planned(day)
    late = dispatch.apply(day, [dispatch.Disruption("delay", "G1", DATE, minutes=150)])
    best = dispatch.recover(late, plan, at("08:00"), QUICK)[0]
    assert work_of(best.plan) == work_of(plan) != set() and len(best.plan.units_on) == 4


def test_a_plan_keeps_its_work_through_json_and_through_its_sheet(tmp_path):
    day = depot_day(axles=[2200])
    plan = planned(day)
    assert formats.plan_from_json(formats.plan_to_json(plan), day).rosters == tuple(plan.rosters)
    (tmp_path / "plan.csv").write_bytes(formats.plan_csv(day, plan, "rosters", "zh"))
    assert work_of(formats.read_plan(tmp_path / "plan.csv", day)) == work_of(plan)


def with_random_packages(day, seed):
    dice = random.Random(seed)
    crews = [Crew(own.name, "day", at("08:00"), at("17:00"), dice.choice([1, 2])) for own in day.depots]
    packages, counters, bookings = [], [], []
    for kind in day.types:
        packages.append(Package(kind.name, "axles", dice.choice([90, 300]), 3000, None, "day", "inspection", cost=50))
        packages.append(Package(kind.name, "wash", 30, None, 2, covers=("axles",) * (dice.random() < 0.2)))
    for own in day.units:
        counters.append(UnitPackage(own.name, "axles", dice.choice([0, 2500, 2900, 3100])))
        counters.append(UnitPackage(own.name, "wash", 0, dice.choice([0, DAY, 2 * DAY - 300])))
        bookings += [PackageBooking(own.name, "axles", day.date + dt.timedelta(dice.choice([0, 1])))] * (
            dice.random() < 0.2
        )
    return replace(
        day,
        **{
            name: tuple(rows)
            for name, rows in [
                ("packages", packages),
                ("crews", crews),
                ("unit_packages", counters),
                ("bookings", bookings),
            ]
        },
    )


@pytest.mark.parametrize("seed", range(6))
def test_random_days_get_valid_plans_and_re_plans(seed, caplog):
    day = random_day(seed, trains=6, units=4, days=1 + seed % 3, extras=True, depot_rules=bool(seed % 2))
    day = with_random_packages(replace(day, horizon="dated"), seed)
    plan = planned(day)
    again = planned(day, previous=plan, now=at("11:00"))
    assert len(again.uncovered) <= len(plan.uncovered) and not caplog.records


def test_a_hand_edit_may_leave_a_unit_out_for_the_night_once_its_package_is_done():
    trains = [train("G1", "A", "B", "18:00", "19:00")]
    day = depot_day(axles=[2200], trains=trains, stations=[Station("B", None, 2)], targets=[Target("B", "E", 1)])
    plan = planned(day)
    plan = plan if "U2" in plan.units_on[G1] else dispatch.swap_units(day, plan, "U1", "U2")
    (other,) = dispatch.why_this_unit(day, plan, G1, time_limit=60).others
    assert other.unit == "U1" and other.extra_cost is not None


def test_no_unit_is_left_out_without_the_package_km_for_its_way_home():
    day = depot_day(axles=[1950, 0])
    moves = roster(day, "U1", "Depot>A 08:35, G1").activities
    assert [keeps_to_its_packages(Starts(day), name, moves) for name in ("U1", "U2")] == [False, True]


def test_a_unit_with_an_overdue_package_is_brought_home_by_a_waiver_and_then_has_it():
    day = depot_day([unit("U1", "B"), unit("U2")], axles=[2200], stations=[Station("B", None, 2)])
    assert [row.unit for row in dispatch.stranded_units(day, planned(day))] == ["U1"]
    waived = dispatch.apply(day, [dispatch.Disruption("waiver", unit="U1", waived_by="chief", start=moment("04:00"))])
    assert [name for name, _, _ in work_of(planned(waived))] == ["U1"]


def test_the_higher_levels_go_on_beside_the_packages():
    day = depot_day(axles=[1700], levels=[Level("E", 2, 300, 800)], days=8)
    acts = [act for own in planned(day).activities.values() for act in own]
    assert any(act.is_work for act in acts) and any(act.is_inspection and act.level == 2 for act in acts)


def test_compiling_the_core_takes_none_of_the_bounds_time(monkeypatch):
    calls = Mock()
    for module, name in ((abi, "library"), (without_packages, "Deadline")):
        calls.attach_mock(Mock(wraps=getattr(module, name)), name)
        monkeypatch.setattr(module, name, getattr(calls, name))
    planned(depot_day(axles=[2200]))
    assert [call[0] for call in calls.mock_calls[:2]] == ["library", "Deadline"]


@pytest.mark.parametrize("km", [1900, 2050])
def test_a_unit_that_left_without_its_package_is_reported_and_comes_home_under_a_waiver(km):
    trains = [train("G1", "A", "B", "18:00", "19:00")]
    day = depot_day(1, axles=[km], trains=trains, stations=[Station("B", None, 2)], days=2)
    before = plan_of(day, U1="Depot>A 17:35, G1")
    work = Activity("work", "Depot", "Depot", at("08:00"), at("13:00"), package="axles")
    before = replace(before, rosters=(Roster("U1", (work, *before.activities["U1"])),))
    tomorrow = dispatch.roll_over(day, before, not_done=[("U1", work)]).into(day)
    held = planned(tomorrow)
    assert [(row.unit, row.place) for row in dispatch.stranded_units(tomorrow, held)] == [("U1", "B")]
    waived = dispatch.apply(tomorrow, [dispatch.Disruption("waiver", unit="U1", waived_by="Chief")])
    after = planned(waived, previous=held, now=tomorrow.start)
    home, done, *_ = after.activities["U1"]
    assert (home.rescue, home.destination, done.package) == ("waiver", "Depot", "axles")
    assert after.units_on["G1", tomorrow.date] == {"U1"}


def test_the_master_leads_with_packages_too_and_the_progress_is_true():
    seen = []
    solve(replace(demos.with_packages(demos.bureau(DATE)), days=1), QUICK, on_progress=seen.append)
    assert next(step.round.part for step in seen if step.round) == "master"
    assert [step.proved_by for step in seen if step.proved_by] == ["plain", "relaxation"]
    assert [step.seconds for step in seen] == sorted(step.seconds for step in seen)
