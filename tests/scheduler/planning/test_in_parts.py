"""Plans that are too large to search whole: rolling windows, and patches around a disruption."""

import pytest

from scheduler import Options, Station, freeze, solve, validate
from scheduler.demos import bureau
from scheduler.dispatch import Disruption, apply
from scheduler.planning.deadline import Deadline
from scheduler.planning.incumbent import Incumbent
from scheduler.planning.search import horizon, opening, patching, rolling
from scheduler.rules.starts import Starts
from tests.builders import DATE, at, depot, moment, roster, scenario, train, unit
from tests.random_days import disrupted, random_day


def always_in_windows(monkeypatch):
    monkeypatch.setattr(horizon, "TINY_TRIPS", 0)
    monkeypatch.setattr(opening.Opening, "run", lambda *_: None)  # so the relaxation has not settled


def test_a_rolling_window_makes_a_whole_plan_with_nothing_frozen():
    """A unit is at its limit after two days, so the windows must hand its km on and inspect it."""
    round_trip = [train("G1", "A", "B", "08:00", "12:00", km=1200), train("G2", "B", "A", "13:00", "17:00", km=1200)]
    week = scenario(round_trip, 2, days=7)
    with Deadline(60) as deadline:
        incumbent = Incumbent(Starts(week), deadline)
        rolling.roll_through(incumbent, Options(work_limit=6))
    plan = incumbent.plan()
    assert plan.cost == 10_000 + 7 * (2400 + 2 * 10) and plan.kpis["inspections"] >= 3
    assert not any(act.frozen for acts in plan.activities.values() for act in acts)
    assert plan.lower_bound == 0  # a window's bound says nothing of the week


def test_a_patch_replaces_a_failed_unit_and_leaves_the_rest():
    day, now = bureau(DATE), at("05:00")
    old = solve(day, Options(gap=0.01, work_limit=5))
    alone = (roster for roster in old.rosters if all(len(old.units_on[a.key]) == 1 for a in roster.activities if a.key))
    failed = next(r for r in alone if day.is_depot(r.activities[0].origin) and r.activities[0].start > now + 60)
    day = apply(day, [Disruption("unit_failed", unit=failed.unit, start=moment("05:00"))])
    with Deadline(60) as deadline:
        incumbent = Incumbent(Starts(day, freeze(day, old, now), now), deadline, old, now)
        patching.patch(incumbent, Options(work_limit=2))
    new = incumbent.plan()
    report = validate(day, new, previous=old)
    assert report.valid and not report.uncovered
    assert {act.key for act in failed.activities if act.key} <= set(report.changed)
    assert len(report.changed) < 20 and new.lower_bound == 0


@pytest.mark.parametrize("seed", range(6))
def test_the_parts_never_spoil_a_plan_or_its_bound(seed, monkeypatch):
    day, options = random_day(seed, trains=6, units=5, days=4), Options(work_limit=0.3)
    old, (after, now) = solve(day, options), disrupted(seed, day)
    new = solve(after, options, previous=old, now=now)
    always_in_windows(monkeypatch)
    monkeypatch.setattr(patching, "LARGE_TRIPS", 0)
    rolled, patched = solve(day, options), solve(after, options, previous=old, now=now)
    assert validate(day, rolled).valid and rolled.lower_bound <= old.cost
    assert validate(after, patched, previous=old).valid and patched.lower_bound <= new.objective


def test_windows_and_the_bound_beside_them_repeat_on_one_core_and_on_two(monkeypatch):
    always_in_windows(monkeypatch)
    round_trip = [train("G1", "A", "B", "08:00", "12:00", km=1200), train("G2", "B", "A", "13:00", "17:00", km=1200)]
    week = scenario(round_trip, 2, days=7)
    plans = [solve(week, Options(gap=0.01, work_limit=1, cores=cores)) for cores in (1, 2)]
    assert (plans[0].rosters, plans[0].lower_bound) == (plans[1].rosters, plans[1].lower_bound)
    assert plans[0].cost == 10_000 + 7 * (2400 + 2 * 10) and plans[0].gap <= 0.01


def test_a_window_gains_no_room_from_a_unit_that_an_earlier_one_sent_to_a_depot():
    """At the day break U1 is on its way to the depot, which U2 fills."""
    trains = [
        train("G1", "A", "B", "03:30", "04:30"),
        train("G2", "B", "A", "01:40+1", "02:40+1"),
    ]
    depots = [depot(capacity_units=1)]
    day = scenario(
        trains, [unit("U1", "B"), unit("U2")], depots=depots, days=3, stations=[Station("B", overnight_units=2)]
    )
    done = {"U1": roster(day, "U1", "G2, A>Depot 02:58+1").activities}
    facts = Starts(day)
    assert Starts(day, done, at("03:00+1")).excuses.depot_room("Depot") == 2
    assert Starts(day, done, at("03:00+1"), facts).excuses.depot_room("Depot") == 1
