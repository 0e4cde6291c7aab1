"""On random railways, a tow or a waiver brings any stranded unit home, whichever way the plan is made."""

import random
from dataclasses import replace

import pytest

from scheduler import DAY, Options, solve, to_datetime, validate
from scheduler.dispatch import Disruption, apply, recover, rest_of_plan, roll_over, stranded_units
from tests.random_days import random_day

QUICK = Options(time_limit=20, cores=1)


def failed(seed):
    """A day, its plan, a time, and the day after a unit has failed then for good at the end of a train."""
    rng = random.Random(seed)
    day = random_day(seed, trains=6, units=4, days=rng.choice([1, 2]), extras=True, depot_rules=seed % 2 == 0)
    day = replace(day, closures=tuple(row for row in day.closures if row.end))
    old = solve(day, QUICK)
    runs = [(unit, act) for unit, acts in old.activities.items() for act in acts if act.key and act.start < day.end]
    if not runs:
        return day, old, day.start
    unit, act = rng.choice(runs)
    return (
        apply(day, [Disruption("unit_failed", unit=unit, start=to_datetime(day.date, act.start + 1))]),
        old,
        act.start + 1,
    )


def rescued(seed):
    """How many units it brought home."""
    rng, (day, old, now) = random.Random(seed), failed(seed)
    stuck = solve(day, QUICK, previous=old, now=now)
    units = [row.unit for row in stranded_units(day, stuck) if row.has_line]
    for unit in units:
        start = to_datetime(day.date, min(now + rng.choice([0, 200, 900]), day.end))
        way = rng.choice([Disruption("tow", unit=unit), Disruption("waiver", unit=unit, waived_by="Li")])
        day = apply(day, [replace(way, start=start)])
    if not units:
        return 0
    new = solve(day, QUICK, previous=stuck, now=now)
    plans = [(day, new), *((option.scenario, option.plan) for option in recover(day, stuck, now))]
    for scenario, plan in plans:
        assert validate(scenario, plan, previous=stuck).valid
        waiting = {row.unit for row in stranded_units(scenario, plan)} & set(units)
        assert not waiting or day.closures
    later = solve(day, QUICK, previous=new, now=now + rng.randint(1, DAY // 2))
    assert all(sum(bool(act.rescue) for act in acts) <= 1 for acts in later.activities.values())
    if day.days > 1:
        rest = validate(replace(roll_over(day, new).into(day), days=1), rest_of_plan(day, new))
        assert not {fault.rule for fault in rest.faults} & {"rescue", "outage", "limit"}
    return sum(any(act.rescue for act in acts) for acts in new.activities.values())


@pytest.mark.parametrize("seeds", [range(8), range(8, 16)])
def test_a_stranded_unit_gets_home(seeds):
    assert sum(map(rescued, seeds)) > 0
