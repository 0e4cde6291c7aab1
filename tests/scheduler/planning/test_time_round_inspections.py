"""The time that must lie between an inspection and the moves on either side of it."""

import random
from dataclasses import replace

import pytest

from scheduler import Options, Rules, dispatch, solve, validate
from scheduler.formats import read_scenario, write_scenario
from tests.builders import TYPE, at, plan, scenario, train, unit
from tests.lived import joined
from tests.random_days import disrupted, random_day
from tests.scheduler.planning.test_random_days import agrees_with_the_search, outdated

RULES = Rules(inspection_min=120, before_inspection_min=45, after_inspection_min=20)
OUT, BACK = train("G1", "A", "B", "08:00", "09:00"), train("G2", "B", "A", "09:15", "10:15")
QUICK = Options(work_limit=0.1)


def two_rounds(leaves):
    """The one unit is in the depot from 10:40 until 25 minutes before it `leaves`, and must be inspected then."""
    later = [train("G3", "A", "B", leaves, "16:00"), train("G4", "B", "A", "16:15", "17:15")]
    return scenario([OUT, BACK, *later], types=[replace(TYPE, max_km=300)], rules=RULES)


def inspected_at(day, start):
    steps = f"Depot>A 07:35, G1, G2, A>Depot 10:30, inspect Depot {start}, Depot>A 13:45, G3, G4, A>Depot 17:30"
    return plan(day, U1=steps)


@pytest.mark.parametrize(
    ("start", "fault"),
    [
        ("11:24", "only 44 min after the unit came in, where 45 are needed"),
        ("11:25", ""),
        ("11:26", "only 19 min after its inspection, where 20 are needed"),
    ],
)
def test_the_validator_counts_both_times(start, fault):
    day = two_rounds("14:10")
    assert [str(own.message).partition(": ")[2] for own in validate(day, inspected_at(day, start)).faults] == (
        [fault] if fault else []
    )


@pytest.mark.parametrize("method", ["default", "pool"])
def test_a_minute_less_in_the_depot_loses_a_train(method):
    assert solve(two_rounds("14:10"), Options(method=method)).kpis["uncovered"] == 0
    assert solve(two_rounds("14:09"), Options(method=method)).kpis["uncovered"] == 1


def test_a_unit_that_is_in_the_depot_from_the_start_need_not_wait():
    dawn = [train("G1", "A", "B", "05:45", "06:45"), train("G2", "B", "A", "07:00", "08:00")]
    for method in ("default", "greedy"):
        found = solve(scenario(dawn, [unit("U1", km=4990)], rules=RULES), Options(method=method))
        assert (found.activities["U1"][0].start, found.kpis["uncovered"]) == (at("03:00"), 0)


def test_an_inspection_is_dragged_only_within_those_times():
    day = two_rounds("14:10")
    slots = dispatch.inspection_slots(day, inspected_at(day, "11:25"), "U1", moving=at("11:25"))
    assert [(slot.first, slot.last) for slot in slots if at("10:00") < slot.first < at("15:00")] == [(at("11:25"),) * 2]


def test_the_next_day_knows_when_a_unit_came_in(tmp_path):
    day = scenario([], [unit("U1", "A"), unit("U2")], rules=RULES)
    tomorrow = dispatch.roll_over(day, plan(day, U1="A>Depot 02:15+1", U2="inspect Depot 00:50+1")).into(day)
    write_scenario(tomorrow, tmp_path)
    assert read_scenario(tmp_path) == tomorrow
    for steps, valid in [("inspect Depot 03:09", False), ("inspect Depot 03:10", True)]:
        assert validate(tomorrow, plan(tomorrow, U1=steps)).valid == valid
    assert [row.ready for row in tomorrow.units] == [None, at("03:10")]


def with_margins(seed, **size):
    """Its units are so worn that few can do without an inspection."""
    day, rng = random_day(seed, depot_rules=seed % 2, **size), random.Random(seed)
    before, after = rng.choice([(15, 30), (90, 0), (0, 75), (50, 50), (200, 10)])
    units = (
        replace(own, km=day.type_by_name[own.type].max_km - rng.choice([5, 30, 300]), minutes=0)
        if day.is_depot(own.location) and not own.ready
        else own
        for own in day.units
    )
    rules = replace(day.rules, before_inspection_min=before, after_inspection_min=after)
    return replace(day, rules=rules, units=tuple(units))


@pytest.mark.parametrize("seed", range(200, 224))
def test_the_cost_is_the_least_there_is_and_the_bound_no_more(seed, proofs):
    day = with_margins(seed, trains=3, units=2)
    agrees_with_the_search(day, proofs)
    after, now = disrupted(seed, day)
    agrees_with_the_search(after, proofs, outdated(solve(day, Options(method="greedy"))), now)


@pytest.mark.parametrize("seed", range(6))
def test_days_lived_one_by_one_keep_the_times(seed):
    standing = with_margins(seed, trains=7, units=5, days=1 + seed % 2)
    day, plans = standing, []
    for _ in range(4):
        plans.append(solve(day, QUICK, previous=plans[-1] if plans else None))
        day = dispatch.roll_over(day, plans[-1]).into(standing)
    faults = validate(replace(standing, days=4), joined(standing, plans)).faults
    assert [fault.message for fault in faults if fault.rule in ("inspection", "turn")] == []
