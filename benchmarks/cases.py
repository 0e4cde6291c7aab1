"""The scenarios that the planner is measured on, each with the gap that it should prove and the time for that."""

from __future__ import annotations

import datetime as dt
import random
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from benchmarks.railways import railway
from benchmarks.trial import SHARED
from scheduler import Options, Scenario, demos, solve
from scheduler.formats import ReadOptions, read_scenario

DEMO_DATE = dt.date(2025, 6, 2)


class Case(NamedTuple):
    scenario: Callable[[], Scenario]
    gap: float
    seconds: float
    method: str = "default"
    depot_rules: bool = False  # it needs rules 10 to 16, which the first release does not know


@cache
def shared(name: str, days: int = 1) -> Scenario:
    return replace(read_scenario(SHARED / "scenarios" / name), days=days)


def reworn(scenario: Scenario, seed: int) -> Scenario:
    """New wear for the whole fleet: half the units in depots are fresh, and the rest have run a day."""
    units = []
    for unit in scenario.units:
        dice = random.Random(f"{seed} {unit.formation or unit.name}")
        fresh = scenario.is_depot(unit.location) and dice.random() < 0.5
        km, hours = (0, 0) if fresh else (dice.randrange(300, 2700), dice.randrange(16, 24))
        units.append(replace(unit, km=km, minutes=60 * hours))
    return replace(scenario, units=tuple(units))


def short_of_units(scenario: Scenario, count: int) -> Scenario:
    in_depots = [unit.name for unit in scenario.units if scenario.is_depot(unit.location)]
    gone = set(random.Random(1).sample(in_depots, count))
    return replace(scenario, units=tuple(unit for unit in scenario.units if unit.name not in gone))


def region(rank: int, days: int) -> Scenario:
    """The trains of one depot of `china`, counted from the largest, with its units and those that stay out for it."""
    china = shared("china")
    depot = sorted(china.depots, key=lambda depot: -(depot.capacity_units or 0))[rank - 1]
    hubs = {link.station for link in depot.links}
    trains = tuple(train for train in china.trains if hubs & {train.origin, train.destination})
    places = {depot.name, *(train.origin for train in trains)}
    units = tuple(unit for unit in china.units if unit.location in places)
    cut = replace(china, trains=trains, depots=(depot,), units=units, targets=(), depot_limits=())
    working = set().union(*solve(cut, Options(method="greedy")).units_on.values())
    units = tuple(unit for unit in units if unit.name in working or unit.location == depot.name)
    return replace(cut, units=units, days=days)


def differing(scenario: Scenario, seed: int) -> Scenario:
    """Other trains each day: a tenth do not run, and the rest move by some minutes. Turns take no time."""
    dice, trains = random.Random(seed), []
    for date in (scenario.date + dt.timedelta(day) for day in range(scenario.days)):
        for train in scenario.trains:
            if dice.random() > 0.1:
                late = dice.randint(0, 6)
                trains.append(replace(train, date=date, departure=train.departure + late, arrival=train.arrival + late))
    return replace(scenario, trains=tuple(trains), rules=replace(scenario.rules, turnaround_min=0))


def feed(name: str, date: str, turn: int) -> Scenario:
    day = read_scenario(SHARED / "gtfs" / f"{name}.zip", ReadOptions(date=dt.date.fromisoformat(date)))
    return replace(day, rules=replace(day.rules, turnaround_min=turn))


def _real(name: str, days: int, gap: float, seconds: float, method: str = "default") -> Case:
    return Case(partial(shared, name, days), gap, seconds, method, depot_rules=name == "zhengzhou-depot")


def _demo(days: int, gap: float, seconds: float) -> Case:
    return Case(lambda: replace(demos.bureau(DEMO_DATE), days=days), gap, seconds, depot_rules=True)


def _differing(seed: int) -> Case:
    return Case(lambda: differing(shared("suburban", 7), seed), 0.01, 30)


def _unlike(seeds: Iterable[int]) -> dict[str, Case]:
    return {f"railway-{seed}": Case(partial(railway, seed), 0.02, 30) for seed in seeds}


def _reworn(case: Case, seed: int) -> Case:
    return case._replace(scenario=lambda: reworn(case.scenario(), seed))


SETS: dict[str, dict[str, Case]] = {
    "days": {
        "zhengzhou": _real("zhengzhou", 1, 0.0001, 3),
        "zhengzhou-worn": _real("zhengzhou-worn", 1, 0.0005, 10),
        "zhengzhou-depot": _real("zhengzhou-depot", 1, 0.001, 5),
        "wuhan": _real("wuhan", 1, 0.005, 20),
        "shanghai": _real("shanghai", 1, 0.0005, 10),
    },
    "weeks": {
        "zhengzhou-week": _real("zhengzhou", 7, 0.005, 60),
        "zhengzhou-depot-week": _real("zhengzhou-depot", 7, 0.01, 60),
        "wuhan-week": _real("wuhan", 7, 0.02, 60),
        "shanghai-3-days": _real("shanghai", 3, 0.02, 120),
        "wuhan-short": Case(lambda: short_of_units(shared("wuhan", 2), 30), 0.02, 60),
    },
    "nation": {
        "china": _real("china", 1, 0.01, 20),
        "china-close": _real("china", 1, 0.003, 120),
        "china-2-days": _real("china", 2, 0.02, 150),
    },
    "pool": {
        "pool-zhengzhou": _real("zhengzhou", 1, 0.0001, 20, "pool"),
        "pool-zhengzhou-worn": _real("zhengzhou-worn", 1, 0.01, 60, "pool"),
        "pool-zhengzhou-depot": _real("zhengzhou-depot", 1, 0.01, 60, "pool"),
        "pool-wuhan": _real("wuhan", 1, 0.01, 60, "pool"),
    },
    "regions": {
        "region-3-2-days": Case(partial(region, 3, 2), 0.05, 60),
        **{f"region-{rank}": Case(partial(region, rank, 7), 0.05, 60) for rank in (8, 14, 20)},
    },
    "suburban": {
        "suburban-week": _real("suburban", 7, 0.01, 30),
        **{f"suburban-differing-{seed}": _differing(seed) for seed in (1, 2, 3)},
    },
    "unlike-tuning": _unlike([*range(28), *range(100, 120)]),
    "unlike": _unlike(range(200, 230)),  # never look at these while tuning
    "repeating": {
        "schrijver": _real("schrijver", 1, 0, 30),
        "zhengzhou-repeating": Case(lambda: replace(shared("zhengzhou"), horizon="repeating", units=()), 0.0001, 30),
        "la-metro-rail": Case(partial(feed, "la-metro-rail", "2022-10-19", 3), 0.0001, 60),
        "db-fernverkehr": Case(partial(feed, "db-fernverkehr", "2019-02-13", 15), 0.0001, 60),
    },
    "demos": {
        "example": Case(partial(demos.example, DEMO_DATE), 0.0001, 5),
        "bureau": _demo(1, 0.002, 10),
        "bureau-2-days": _demo(2, 0.005, 20),
        "bureau-week": _demo(7, 0.02, 60),
    },
}
CASES = {name: case for cases in SETS.values() for name, case in cases.items()}
SETS["wear"] = {
    f"{name}-wear-{seed}": _reworn(CASES[name], seed)
    for name in ("zhengzhou-worn", "zhengzhou-depot", "wuhan", "zhengzhou-depot-week", "wuhan-week")
    for seed in (1, 2)
}
CASES |= SETS["wear"]
