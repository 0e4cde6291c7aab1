"""The first-in-first-out rule. It is every method's fallback, so it must be valid from any state."""

import random

import pytest

from scheduler import EmptyPath, Outage, Pin, Plan, Rules, Station, UnitType, freeze, validate
from scheduler.formats import read_scenario
from scheduler.planning.greedy import rosters
from scheduler.rules.starts import Starts
from tests.builders import TYPE, at, depot, key, moment, plan, scenario, train, unit
from tests.random_days import disrupted, random_day


def by_rule(day, previous=None, now=None, ran=None):
    frozen = freeze(day, previous, now, ran) if previous else {}
    made = Plan(day.date, rosters(Starts(day, frozen, now)), now=now)
    report = validate(day, made, previous=previous)
    assert report.faults == ()
    return made, report


def test_the_first_in_is_the_first_out():
    out = [train("G1", "A", "B", "08:00", "09:00"), train("G3", "A", "B", "08:10", "09:10")]
    made, _ = by_rule(scenario([*out, train("G2", "B", "A", "10:00", "11:00")], 3))
    assert made.units_on[key("G2")] == made.units_on[key("G1")] != made.units_on[key("G3")]


def test_where_no_empty_run_leads_home_a_train_goes_out_only_with_one_back():
    trains = [train("G1", "A", "B", "08:00", "09:00"), train("G2", "B", "A", "10:00", "11:00")]
    _, report = by_rule(scenario([*trains, train("G3", "A", "B", "12:00", "13:00")], 2, sections=[]))
    assert report.uncovered == (key("G3"),)


def test_a_depot_that_is_full_at_dawn_has_room_once_its_units_have_left():
    trains = [train("G2", "B", "A", "06:00", "07:00"), train("G1", "A", "C", "06:30", "08:30")]
    fields = {"depots": [depot(capacity_units=1)], "stations": [Station("C", overnight_units=1)]}
    assert by_rule(scenario(trains, [unit("U1"), unit("U2", "B")], **fields))[1].uncovered == ()


def test_a_pinned_unit_is_kept_for_its_train():
    trains = [train("G1", "A", "B", "08:00", "09:00"), train("G3", "A", "B", "08:30", "09:30")]
    made, _ = by_rule(scenario(trains, [unit("U1", km=900), unit("U2")], pins=[Pin("G3", "U1")]))
    assert made.units_on == {key("G1"): {"U2"}, key("G3"): {"U1"}}


def test_the_booked_type_comes_before_a_cheaper_one():
    units, types = [unit("U1"), unit("L1", type="L")], [TYPE, UnitType("L", 8, cost_per_km=9)]
    day = scenario([train("G1", "A", "B", "08:00", "09:00", booked="L")], units, types=types)
    assert by_rule(day)[0].units_on == {key("G1"): {"L1"}}


def test_a_standby_is_manned_only_if_no_train_goes_without():
    trains = [
        train("R1", "Depot", "Depot", "04:00", "20:00", 0, kind="standby"),
        train("G1", "A", "B", "08:00", "09:00"),
    ]
    assert [by_rule(scenario(trains, units))[1].uncovered for units in (1, 2)] == [(key("R1"),), ()]


def test_one_path_home_takes_one_of_two_formations_and_strands_the_other():
    fields = {
        "paths": [EmptyPath("P1", "B", "Depot", at("09:00"), at("10:10"), 105)],
        "rules": Rules(unpathed_runs=False),
    }
    made, _ = by_rule(scenario([], [unit("U1", "B"), unit("U2", "B")], **fields))
    assert [act.path for acts in made.activities.values() for act in acts] == ["P1"]


def test_units_that_came_in_one_minute_form_any_pairs():
    trains = [train(name, "A", "B", start, "10:00", cars=16) for name, start in (("G1", "08:00"), ("G3", "08:05"))]
    day = scenario(trains, 5, outages=[Outage("U1", moment("07:40"))])
    old = plan(day, **dict.fromkeys(["U1", "U2", "U3", "U4", "U5"], "Depot>A 07:35"))
    assert by_rule(day, old, at("07:40"))[1].uncovered == ()


@pytest.mark.parametrize("depot_rules", [False, True])
@pytest.mark.parametrize("first_seed", range(0, 300, 100))
def test_it_is_valid_on_random_days_and_after_disruptions(first_seed, depot_rules):
    covered = 0
    for seed in range(first_seed, first_seed + 100):
        rng = random.Random(seed)
        days, repeating = rng.choice([1, 1, 3]), seed % 7 == 0
        day = random_day(seed, trains=12, units=8, days=days, extras=True, repeating=repeating, depot_rules=depot_rules)
        made, _ = by_rule(day)
        covered += len(made.units_on)
        if not day.repeating:
            after, now = disrupted(seed, day)
            ticked = [key for key, trip in after.trips.items() if (trip.start < now) != (rng.random() < 0.25)]
            by_rule(after, made, now, rng.choice([None, ticked]))
    assert covered > 500


@pytest.mark.parametrize("name", ["schrijver", "zhengzhou", "zhengzhou-worn", "wuhan", "shanghai", "zhengzhou-depot"])
def test_it_covers_the_real_days(shared, name):
    assert by_rule(read_scenario(shared / "scenarios" / name))[1].uncovered == ()
