"""The iteration of master, path generation and subproblem."""

import json
from dataclasses import replace

import pytest

from scheduler import Level, Options, Outage, Pin, UnitLevel, demos, solve, validate
from scheduler.formats import plan_to_json, read_scenario
from tests.builders import DATE, at, key, moment, plan, scenario, train, unit

POOL = Options(method="pool", gap=0, work_limit=2)
TRAINS = [
    train("G1", "A", "B", "06:00", "07:00"),
    train("G2", "B", "A", "07:15", "08:15"),
    train("G3", "A", "B", "09:00", "10:00"),
    train("G4", "B", "A", "10:15", "11:15"),
]
ONE_UNIT, TWO_UNITS = 10_000 + 420, 2 * (10_000 + 220)


def test_a_circulation_that_no_unit_can_run_raises_the_bound():
    """The master gives all four trains to one unit, but each has only 300 km left and no time for an inspection."""
    day, seen = scenario(TRAINS, [unit("U1", km=4700), unit("U2", km=4700)]), []
    found = solve(day, POOL, on_progress=seen.append)
    bounds = [event.lower_bound for event in seen]
    assert (found.cost, found.status) == (TWO_UNITS, "optimal")
    assert bounds.index(ONE_UNIT) < bounds.index(TWO_UNITS)
    assert [(event.round.number, event.round.master_bound) for event in seen if event.round] == [(1, TWO_UNITS)]


def test_a_higher_level_is_kept():
    levels, counters = [Level("E", 2, 600, max_km=20_000)], [UnitLevel("U1", 2, km=19_700)]
    found = solve(scenario(TRAINS, [unit("U1"), unit("U2", km=10)], levels=levels, unit_levels=counters), POOL)
    assert (found.cost, found.units_on[key("G4")]) == (ONE_UNIT, {"U2"})


def test_pins_and_outages_name_their_units():
    day = scenario(TRAINS, 3, pins=[Pin("G1", "U3")], outages=[Outage("U3", moment("08:45"))])
    found = solve(day, POOL)
    assert (found.cost, found.status, found.units_on[key("G1")]) == (TWO_UNITS, "optimal", {"U3"})


def test_a_replan_keeps_the_units_on_their_trains():
    day = scenario(TRAINS, 3)
    old = plan(day, U2="Depot>A 05:35, G1, G2, G3, G4, A>Depot 11:30")
    late = replace(day, trains=(*TRAINS[:3], replace(TRAINS[3], arrival=at("11:45"))))
    new = solve(late, POOL, previous=old, now=at("04:00"))
    assert (new.cost, new.change_cost, new.status) == (ONE_UNIT, 0, "optimal")


def test_it_never_calls_the_compiled_core(monkeypatch):
    monkeypatch.setattr("scheduler.planning.native.engine.Engine.__init__", None)
    assert solve(scenario(TRAINS, 2), POOL).status == "optimal"


@pytest.mark.slow
def test_the_same_seed_and_work_limit_give_the_same_plan():
    day = demos.bureau(DATE)
    first, second = (solve(day, replace(POOL, seed=3, work_limit=3)) for _ in range(2))
    assert (first.rosters, first.lower_bound) == (second.rosters, second.lower_bound)
    assert validate(day, first).valid


@pytest.mark.slow
def test_a_real_day_of_worn_units_is_proved_to_a_thousandth(shared, judge, tmp_path):
    folder, path = shared / "scenarios" / "zhengzhou-worn", tmp_path / "plan.json"
    found = solve(read_scenario(folder), Options(method="pool", gap=0.001, time_limit=600, work_limit=60))
    path.write_text(json.dumps(plan_to_json(found)), "utf-8")
    assert (judge(folder, path).faults, found.uncovered) == ([], ())
    assert found.gap <= 0.001
