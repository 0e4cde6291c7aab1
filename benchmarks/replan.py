"""Re-plans a day after each of many seeded disruptions, and prints a Markdown table.

    python -m benchmarks.replan zhengzhou shanghai --count 13
    python -m benchmarks.replan zhengzhou-2-days --against ../old    # in turn with another checkout
    python -m benchmarks.replan bureau                               # needs no data but the built-in demo

Each disruption is applied to the same good plan, at its own hour. The time is that of the whole call, which ends within
0.1% of its bound or at the time limit.
"""

from __future__ import annotations

import argparse
import datetime as dt
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from statistics import mean, median

from scheduler import Activity, Options, Plan, Scenario, Trip, demos, freeze, solve, to_datetime, validate
from scheduler.dispatch import Disruption, apply, orders
from scheduler.formats import plan_from_json, plan_to_json, read_scenario

SCENARIOS = Path(__file__).resolve().parents[2] / "shared" / "scenarios"
CASES = {  # the scenario, its days, and the seconds for its first plan
    "zhengzhou": ("zhengzhou", 1, 5),
    "zhengzhou-2-days": ("zhengzhou", 2, 10),
    "zhengzhou-depot": ("zhengzhou-depot", 1, 5),
    "zhengzhou-depot-2-days": ("zhengzhou-depot", 2, 10),
    "shanghai": ("shanghai", 1, 20),
    "bureau": (None, 1, 5),
}
GAP = 0.001
KINDS = (
    "cancel",
    "delay",
    "delay while running",
    "cut_short",
    "add_train",
    "formation",
    "unit_failed",
    "unit_back",
    "reserve",
    "closure",
    "depot_tracks",
    "timetable",
    "pin",
)


@dataclass(frozen=True)
class Result:
    kind: str
    valid: bool
    facts_kept: bool
    seconds: float
    gap: float
    uncovered: int
    changes: int
    side_orders: int


class Trouble:
    """Draws disruptions that touch the plan, at one time of day."""

    def __init__(self, day: Scenario, plan: Plan, dice: random.Random) -> None:
        self.day, self.plan, self.dice = day, plan, dice
        self.now = dice.randrange(6 * 60, 20 * 60)
        self.moment = to_datetime(day.date, self.now)
        covered = [
            trip for trip in day.trips.values() if trip.key in plan.units_on and trip.date == day.date and trip.km
        ]
        self.coming = [trip for trip in covered if trip.start >= self.now][:40] or covered[-1:]
        self.running = [trip for trip in covered if trip.start < self.now < trip.end] or self.coming
        self.trip = dice.choice(self.coming)
        self.unit = min(plan.units_on[self.trip.key])

    def draw(self, kind: str) -> list[Disruption]:
        dice, trip, moment = self.dice, self.trip, self.moment
        later = dice.choice([None, to_datetime(self.day.date, self.now + dice.randrange(60, 360))])
        failure = Disruption("unit_failed", unit=self.unit, start=moment)
        match kind:
            case "cancel":
                return [Disruption(kind, trip.train)]
            case "delay":
                return [Disruption(kind, trip.train, minutes=dice.randrange(10, 120))]
            case "delay while running":
                return [
                    Disruption("delay", dice.choice(self.running).train, minutes=dice.randrange(10, 120), running=True)
                ]
            case "unit_failed":
                return [replace(failure, end=later)]
            case "unit_back":
                back = to_datetime(self.day.date, self.now + dice.randrange(30, 240))
                return [failure, Disruption(kind, unit=self.unit, start=back)]
            case "reserve":
                unit_type, place = self.day.unit_by_name[self.unit].type, dice.choice(self.day.depots).name
                return [failure, Disruption(kind, unit="Reserve", start=moment, type=unit_type, location=place)]
            case "closure":
                origin, destination = self._empty_section()
                return [Disruption(kind, origin=origin, destination=destination, start=moment, end=later)]
            case "depot_tracks":
                depot = dice.choice(self.day.depots)
                room = depot.capacity_units and depot.capacity_units * dice.randrange(70, 90) // 100
                return [Disruption(kind, depot=depot.name, inspection_tracks=dice.randrange(3), capacity_units=room)]
        return [getattr(self, f"_{kind}")()]

    def _empty_section(self) -> tuple[str, str]:
        runs = [
            act for acts in self.plan.activities.values() for act in acts if act.kind == "empty" and act.end > self.now
        ]
        routes = (self.day.routes.between(run.origin, run.destination) for run in runs)
        used = sorted({ends for route in routes if route for ends in pairwise(route.places[1:-1])})
        return self.dice.choice(used or [(row.origin, row.destination) for row in self.day.sections])

    def _cut_short(self) -> Disruption:
        choices = [
            (trip.train, station)
            for trip in self.running + self.coming
            if (route := self.day.routes.between(trip.origin, trip.destination))
            for station in route.places[1:-1]
            if self._is_ahead(trip, station)
        ]
        train, station = self.dice.choice(choices)
        return Disruption("cut_short", train, destination=station)

    def _is_ahead(self, trip: Trip, station: str) -> bool:
        km = self.day.routes.leaving(trip.origin)[station].km
        return km < trip.km and trip.start + (trip.end - trip.start) * km / trip.km > self.now

    def _add_train(self) -> Disruption:
        like, later = self.trip, self.dice.randrange(45, 90)
        start, end = (to_datetime(self.day.date, minute + later) for minute in (like.start, like.end))
        run = Disruption("add_train", "Extra", origin=like.origin, destination=like.destination, start=start, end=end)
        return replace(run, km=like.km, cars=like.cars, types=like.types)

    def _formation(self) -> Disruption:
        choices = [
            (trip.train, cars)
            for trip in self.coming
            for cars in (8, 16)
            if cars != trip.cars and self.day.formations(replace(trip, cars=cars, max_cars=cars))
        ]
        train, cars = self.dice.choice(choices)
        return Disruption("formation", train, cars=cars)

    def _timetable(self) -> Disruption:
        """Of the trains to come, about one in twenty is dropped and one in ten leaves later."""
        trains = []
        for train in self.day.trains:
            luck, late = self.dice.random() if train.departure >= self.now else 1, self.dice.randrange(5, 30)
            if luck >= 0.05:
                late *= luck < 0.15
                trains.append(replace(train, departure=train.departure + late, arrival=train.arrival + late))
        return Disruption("timetable", trains=tuple(trains))

    def _pin(self) -> Disruption:
        kind, aboard = self.day.unit_by_name[self.unit].type, self.plan.units_on[self.trip.key]
        others = [unit.name for unit in self.day.units if unit.type == kind and unit.name not in aboard]
        return Disruption("pin", self.trip.train, unit=self.dice.choice(others or [self.unit]))


def side_orders(day: Scenario, old: Plan, new: Plan) -> int:
    """The orders for units that keep their trains, at the same times."""

    def trains(plan: Plan, unit: str) -> list[Activity]:
        return [replace(act, frozen=False) for act in plan.activities.get(unit, ()) if act.key]

    return sum(
        all(trains(old, unit) == trains(new, unit) for unit in (*order.units, *order.old_units))
        for order in orders(day, old, new)
    )


def replan(day: Scenario, plan: Plan, number: int, seed: int, time_limit: float) -> Result:
    kind, trouble = KINDS[number % len(KINDS)], Trouble(day, plan, random.Random(f"{seed} {number}"))
    reports = trouble.draw(kind)
    disrupted, now, options = apply(day, reports), trouble.now, Options(time_limit=time_limit, gap=GAP)
    began = time.perf_counter()
    new = solve(disrupted, options, previous=plan, now=now)
    seconds = time.perf_counter() - began
    report = validate(disrupted, new, previous=plan)
    kept = all(new.activities[unit][: len(facts)] == facts for unit, facts in freeze(disrupted, plan, now).items())
    gap = 1.0 if new.gap is None else new.gap
    counts = len(new.uncovered), len(report.changed), side_orders(disrupted, plan, new)
    result = Result(kind, report.valid, kept, seconds, gap, *counts)
    said = "; ".join(record.describe() for record in reports)
    figures = f"{seconds:.2f} s, gap {gap:.3%}, {result.changes} changes, {result.uncovered} uncovered"
    figures += f", {result.side_orders} side orders"
    print(f"{number:3} {trouble.moment:%H:%M} {said}: {figures}", file=sys.stderr)
    return result


def row(name: str, results: Sequence[Result]) -> str:
    seconds = [result.seconds for result in results]
    cells = (
        name,
        len(results),
        sum(result.valid for result in results),
        sum(result.facts_kept for result in results),
        sum(result.gap <= GAP for result in results),
        f"{median(seconds):.2f}",
        f"{max(seconds):.2f}",
        f"{mean(result.uncovered for result in results):.1f}",
        f"{mean(result.changes for result in results):.1f}",
        f"{mean(result.side_orders for result in results):.1f}",
    )
    return f"| {' | '.join(map(str, cells))} |"


def scenario_of(case: str) -> Scenario:
    name, days, _ = CASES[case]
    return replace(read_scenario(SCENARIOS / name) if name else demos.bureau(dt.date(2025, 6, 2)), days=days)


def measure(case: str, plan: Plan, args: argparse.Namespace) -> bool:
    """Prints the case's rows, and returns whether every re-plan was valid and kept the facts."""
    day = scenario_of(case)
    results = [replan(day, plan, number, args.seed, args.time_limit) for number in args.only or range(args.count)]
    for kind in KINDS if args.by_kind else ():
        if ours := [result for result in results if result.kind == kind]:
            print(row(kind.replace("_", " "), ours))
    print(row(f"`{case}`{args.label}", results), flush=True)
    return all(result.valid and result.facts_kept for result in results)


def measure_against(case: str, plan: Plan, args: argparse.Namespace) -> None:
    """The other checkout gets the same plan, and so the same disruptions."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plan.json")
        path.write_text(json.dumps(plan_to_json(plan)), "utf-8")
        command = [sys.executable, __file__, case, "--plan", str(path), "--label", f", {args.against.name}"]
        command += ["--seed", str(args.seed), "--time-limit", str(args.time_limit)]
        command += ["--only", *map(str, args.only or range(args.count))]
        subprocess.run(command, env=os.environ | {"PYTHONPATH": str(args.against.resolve())}, check=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="+", choices=CASES, metavar="CASE", help=f"of {', '.join(CASES)}")
    parser.add_argument("--count", type=int, default=len(KINDS), help="disruptions; the kinds take turns")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", type=int, nargs="+", help="the numbers of the disruptions to run")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each re-plan")
    parser.add_argument("--by-kind", action="store_true", help="adds a row for each kind of disruption")
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="also runs each case with this code")
    parser.add_argument("--plan", type=Path, help="the plan to disrupt; only the rows are printed")
    parser.add_argument("--label", default="", help="follows the case's name")
    args = parser.parse_args()
    if args.plan:
        return not measure(args.cases[0], plan_from_json(json.loads(args.plan.read_text("utf-8"))), args)
    print(
        "| Case | Re-plans | Valid | Frozen part kept | Within 0.1% | Median s | Slowest s "
        "| Mean uncovered | Mean changes | Mean side orders |\n|---" + "|--:" * 9 + "|"
    )
    sound = True
    for case in args.cases:
        plan = solve(scenario_of(case), Options(time_limit=CASES[case][2], gap=GAP / 4))
        sound &= measure(case, plan, args)
        if args.against:
            measure_against(case, plan, args)
    return not sound


if __name__ == "__main__":
    sys.exit(main())
