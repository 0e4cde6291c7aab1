"""Recovers from seeded disruptions, and sets the first option against running late with no swaps.

    python -m benchmarks.recovery [SCENARIO] [--count 12] [--closures 3] [--days 1] [--seed 0] [--only N]
    python -m benchmarks.recovery SCENARIO --late 500 --time-limit 5 --count 3

Each disruption strikes the same best plan at its own hour. The time is that of the whole call, for all its options.
The main line is the section that most long-distance trains use, and it is closed for three hours.
With `--late`, each disruption is a morning on which so many trains are reported late at once.
"""

from __future__ import annotations

import argparse
import random
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import mean, median

from scheduler import Options, Plan, Scenario, solve, to_datetime, validate
from scheduler.dispatch import Disruption, RecoveryFigures, apply, recover, stations_ahead, trains_touched
from scheduler.formats import read_scenario
from scheduler.operations.recovery.options import USUAL, running_late

ZHENGZHOU = Path(__file__).resolve().parents[2] / "shared" / "scenarios" / "zhengzhou-depot"
KINDS = ("late train", "failed unit", "failure on the way", "main line closed")
MANY_LATE = "many late trains"


@dataclass(frozen=True)
class Result:
    kind: str
    valid: bool
    seconds: float
    options: int
    first: RecoveryFigures
    late: RecoveryFigures


def disruption(day: Scenario, plan: Plan, kind: str, dice: random.Random) -> tuple[Disruption, int]:
    """A report that touches the plan, and when it is made."""
    if kind == "main line closed":
        now = dice.choice([7, 8, 18, 19]) * 60 + dice.randrange(60)  # when the line is busiest
        start, end = (to_datetime(day.date, minute) for minute in (now, now + 180))
        sections = (Disruption("closure", origin=row.origin, destination=row.destination) for row in day.sections)
        closures = (replace(closure, start=start, end=end) for closure in sections)
        return max(
            closures, key=lambda closure: sum(touch.trip.km > 500 for touch in trains_touched(day, closure))
        ), now
    trips = [trip for trip in day.trips.values() if trip.kind == "passenger" and trip.key in plan.units_on]
    trips = [trip for trip in trips if 6 * 60 <= trip.start < 19 * 60]
    if kind == "failure on the way":
        trip = dice.choice([trip for trip in trips if len(stations_ahead(day, trip.key, trip.start + 10)) > 1])
        station, stops = stations_ahead(day, trip.key, trip.start + 10)[0]
        unit = min(plan.units_on[trip.key])
        return Disruption("train_failed", *trip.key, unit, location=station, relief=True), stops - 5
    if kind == "failed unit":
        runs = (act for roster in plan.rosters for act in roster.activities if act.kind == "empty")
        run = dice.choice([run for run in runs if day.is_depot(run.origin) and 5 * 60 <= run.start < 19 * 60])
        unit, now = next(name for name, acts in plan.activities.items() if run in acts), run.start - dice.randrange(60)
        return Disruption("unit_failed", unit=unit, start=to_datetime(day.date, now)), now
    trip, running = dice.choice(trips), dice.random() < 0.5
    now = (trip.start + trip.end) // 2 if running else trip.start - 10
    return Disruption("delay", *trip.key, minutes=dice.randrange(30, 121), running=running), now


def many_late(day: Scenario, count: int, dice: random.Random) -> tuple[list[Disruption], int]:
    now = 7 * 60 + dice.randrange(60)
    trips = dice.sample([trip for trip in day.trips.values() if trip.start > now], count)
    return [Disruption("delay", *trip.key, minutes=dice.randrange(10, 61)) for trip in trips], now


def measure(day: Scenario, plan: Plan, number: int, kind: str, args: argparse.Namespace) -> Result:
    dice = random.Random(f"{args.seed} {number}")
    if kind == MANY_LATE:
        reports, now = many_late(day, args.late, dice)
    else:
        report, now = disruption(day, plan, kind, dice)
        reports = [report]
    disrupted = apply(day, reports)
    began = time.perf_counter()
    options = recover(disrupted, plan, now, replace(USUAL, time_limit=args.time_limit))
    seconds = time.perf_counter() - began
    valid = all(validate(apply(disrupted, each.records), each.plan, previous=plan).valid for each in options)
    late = running_late(disrupted, plan, now)
    print(f"{number:3} {reports[0].describe()}: {seconds:.2f} s", file=sys.stderr)
    for name, each in (*enumerate(options, 1), ("-", late)):
        (lost, minutes), changes = each.figures.harm, each.figures.changes
        print(f"      {name} {each.title}: {lost} lost, {minutes} min late, {changes} changes", file=sys.stderr)
    return Result(kind, valid, seconds, len(options), options[0].figures, late.figures)


def row(name: str, results: Sequence[Result]) -> str:
    seconds = [result.seconds for result in results]
    harms = [(*result.first.harm, *result.late.harm) for result in results]
    lost, minutes, lost_late, minutes_late = (mean(column) for column in zip(*harms, strict=True))
    cells = (
        name,
        len(results),
        sum(result.valid for result in results),
        f"{median(seconds):.2f}",
        f"{max(seconds):.2f}",
        f"{mean(result.options for result in results):.1f}",
        f"{lost:.1f} ({lost_late:.1f})",
        f"{minutes:.0f} ({minutes_late:.0f})",
        f"{mean(result.first.changes for result in results):.1f}",
        sum(result.first.harm < result.late.harm for result in results),
        sum(result.first.harm > result.late.harm for result in results),
    )
    return f"| {' | '.join(map(str, cells))} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenario", type=Path, nargs="?", default=ZHENGZHOU)
    parser.add_argument("--count", type=int, default=12, help="disruptions of each kind but closures")
    parser.add_argument("--closures", type=int, default=3)
    parser.add_argument("--days", type=int, default=1, help="2 is a plan that looks ahead")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", type=int, nargs="+", help="the numbers of the disruptions to run")
    parser.add_argument("--late", type=int, help="trains that are late at once, in place of the other kinds")
    parser.add_argument("--time-limit", type=float, default=USUAL.time_limit, help="seconds for all options")
    args = parser.parse_args()
    day = replace(read_scenario(args.scenario), days=args.days)
    plan = solve(day, Options(gap=0.001, time_limit=30))
    kinds = [MANY_LATE] * args.count if args.late else [*KINDS[:-1]] * args.count + [KINDS[-1]] * args.closures
    results = [measure(day, plan, number, kinds[number], args) for number in args.only or range(len(kinds))]
    print(
        "| Disruption | Cases | Valid | Median s | Slowest s | Mean options | Trains lost (running late) "
        "| Minutes late (running late) | Changes of unit | Better | Worse |\n|---" + "|--:" * 10 + "|"
    )
    for kind in (*KINDS, MANY_LATE):
        if ours := [result for result in results if result.kind == kind]:
            print(row(kind, ours))
    return 0 if all(result.valid and result.first.harm <= result.late.harm for result in results) else 1


if __name__ == "__main__":
    sys.exit(main())
