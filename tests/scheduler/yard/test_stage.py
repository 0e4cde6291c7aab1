"""The yard as a stage of a plan."""

import json
from dataclasses import replace

import pytest

from scheduler import (
    EmptyPath,
    Options,
    Package,
    Rules,
    Track,
    UnitPackage,
    UnitType,
    dispatch,
    solve,
    validate,
)
from scheduler.cli import main
from scheduler.planning.alternatives import alternatives
from scheduler.planning.fixed import assign_fixed_duties
from scheduler.yard.equal_units import with_exchanges
from tests.builders import at, depot, plan, scenario, train, unit
from tests.scheduler.yard.tracks import SHED, yard

OUT_AND_BACK = [train("G1", "A", "B", "08:00", "09:00"), train("G2", "B", "A", "10:00", "11:00")]
TWO_AT_ONCE = [*OUT_AND_BACK, train("G3", "A", "B", "08:00", "09:10"), train("G4", "B", "A", "10:00", "11:00")]


def placed(day, made, previous=None):
    """The number of moves of a plan that leaves out nothing."""
    report = validate(day, made, previous=previous)
    assert (report.faults, made.unplaced, made.uncovered) == ((), (), ())
    return report.yard.moves


def runs(made, kind):
    return [(step.time, len(step.units)) for step in made.shunting if step.kind == kind]


def test_link_runs_are_spread_over_one_line_at_no_cost():
    day = scenario(TWO_AT_ONCE, 2, **yard())
    made = solve(day)
    assert placed(day, made) == 0
    assert runs(made, "depart") == [(at("07:30"), 1), (at("07:35"), 1)]
    assert runs(made, "arrive") == [(at("11:25"), 1), (at("11:30"), 1)]
    assert made.cost == solve(scenario(TWO_AT_ONCE, 2)).cost


def test_runs_to_a_far_station_are_spread_too():
    day = scenario([train(name, "B", "A", "08:00", "09:00") for name in ("G1", "G2")], 2, **yard())
    assert placed(day, solve(day)) == 0


def test_a_pair_for_a_path_leaves_as_one():
    path = EmptyPath("P1", "A", "B", at("06:00"), at("07:00"), 100)
    trains, rules = [train("G1", "B", "A", "08:00", "09:00", cars=16)], Rules(unpathed_runs=False)
    day = scenario(trains, 2, paths=[path], rules=rules, **yard())
    made = solve(day)
    assert placed(day, made) == 0
    assert [size for _, size in runs(made, "depart")] == [2]


def test_a_pair_whose_train_is_cancelled_has_left_as_one_and_comes_back_so():
    trains = [replace(each, cars=16) for each in OUT_AND_BACK]
    day = scenario(trains, 2, **yard())
    old = solve(day)
    quiet = replace(day, trains=())
    new = solve(quiet, previous=old, now=at("07:50"))
    assert placed(quiet, new, old) == 0
    assert runs(new, "depart") == runs(old, "depart")
    assert [size for _, size in runs(new, "arrive")] == [2]


@pytest.mark.parametrize("spare_tracks", [0, 1])
def test_the_unit_at_the_mouth_of_a_siding_takes_the_train_of_an_equal_one_behind_it(spare_tracks):
    sidings = [Track("Depot", f"S{n}", 16, 2, (), ("main",)) for n in range(1 + spare_tracks)]
    units = [unit("U1", track="S0", position="W"), unit("U2", track="S0", position="E")]
    day = scenario(OUT_AND_BACK, units, **yard(0, others=sidings))
    buried = plan(day, U1="Depot>A 07:35, G1, G2, A>Depot 11:15")
    buried = dispatch.with_yard(day, replace(buried, cost=validate(day, buried).cost))
    assert buried.unplaced or buried.kpis["moves"]
    made = with_exchanges(day, buried, None, lambda: False)
    assert (placed(day, made), list(made.activities), made.cost) == (0, ["U2"], buried.cost)
    assert placed(day, solve(day)) == 0


def test_the_search_is_told_of_the_time_that_the_moves_round_an_inspection_take():
    trains = [*OUT_AND_BACK, train("G3", "A", "B", "14:00", "15:00"), train("G4", "B", "A", "16:00", "17:00")]
    types = [UnitType("E", 8, max_km=300, inspection_min=120)]
    assert solve(scenario(trains, 2, types=types)).kpis["units"] == 1
    day = scenario(trains, 2, types=types, **yard())
    made = solve(day)
    assert placed(day, made) == 0
    assert made.kpis["units"] == 2
    assert made.lower_bound <= solve(scenario(trains, 2, types=types)).cost


def test_the_search_is_told_of_the_time_that_it_takes_to_change_a_pair():
    pair = [train("G1", "A", "B", "08:00", "09:00", cars=16), train("G2", "B", "A", "10:00", "11:00", cars=16)]
    later = [train("G3", "A", "B", "12:20", "13:20", cars=16), train("G4", "B", "A", "14:00", "15:00", cars=16)]
    units = [unit("U1", km=4700), unit("U2"), unit("U3", ready="09:00"), unit("U4", ready="09:00")]
    rules, depots = Rules(recompose_at_stations=False), [depot(inspection_tracks=0)]
    day = scenario([*pair, *later], units, rules=rules, depots=depots, **yard(4))
    assert solve(replace(day, tracks=(), link_lines=())).kpis["units"] == 3
    made = solve(day)
    assert (placed(day, made), made.kpis["units"]) == (0, 4)


def test_washes_take_turns_on_one_track():
    washer = Track("Depot", "W", 16, 1, (), ("shed",), ("wash",))
    counters = [UnitPackage(f"U{n}", "Wash", 0, 6 * 24 * 60) for n in range(1, 5)]
    packages = [Package("E", "Wash", 40, max_days=7, needs="wash")]
    tracks = yard(4, others=(SHED, washer))
    day = scenario(OUT_AND_BACK, 4, days=2, packages=packages, unit_packages=counters, **tracks)
    made = solve(day)
    placed(day, made)
    assert [task.track for task in validate(day, made).yard.work] == ["W"] * 4


def test_ways_out_fixed_duties_and_alternatives_have_a_yard():
    day = scenario(TWO_AT_ONCE, 3, **yard(3))
    best, days = solve(day), replace(day, days=2)
    placed(days, assign_fixed_duties(days, best))
    others = alternatives(day, best, 1, Options(time_limit=5))
    assert [placed(day, other) for other in others] == [0]
    late = dispatch.apply(day, [dispatch.Disruption("delay", "G2", minutes=50)])
    for way in dispatch.recover(late, best, at("09:30")):
        assert placed(way.scenario, way.plan, best) == 0


def test_the_shared_case_gets_its_best_plan(shared, audit_yard, tmp_path):
    folder, path = shared / "cases/yard/pair-in-the-shed", tmp_path / "plan.json"
    assert main(["check", str(folder), str(folder / "best.json")]) == 0
    assert main(["solve", str(folder), "-o", str(path)]) == 0
    ours, best = (audit_yard(folder, json.loads(each.read_text("utf-8"))) for each in (path, folder / "best.json"))
    assert ours == best
