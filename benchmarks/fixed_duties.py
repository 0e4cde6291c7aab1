"""Assigns units to fixed duties for a month, and prints a Markdown table.

    python -m benchmarks.fixed_duties [--days 31] [--time-limit 93] [--data FOLDER]

The duties are those of the planner's best Zhengzhou day and of the bureau's own plan. The third case adds a higher
inspection level with the fleet's counters spread evenly, and the last has all the rules of the working depot. Each
plan goes to the independent judge, which does not look at higher levels; the validator does.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from scheduler import DAY, Level, Options, Plan, Scenario, UnitLevel, solve, validate
from scheduler.dispatch import assign_fixed_duties
from scheduler.formats import plan_to_json, read_plan, read_scenario, write_scenario

SHARED = Path(__file__).resolve().parents[2] / "shared"


def with_second_level(day: Scenario) -> Scenario:
    """Twelve hours in the largest depot, every 60,000 km or 45 days."""
    works = max(day.depots, key=lambda depot: depot.inspection_tracks or 0).name
    levels = tuple(Level(kind.name, 2, 12 * 60, 60_000, 45, (works,)) for kind in day.types)
    # 0.618 spreads any run of units, and so each type, evenly over the period.
    shares = ((unit.name, 0.9 * (number * 0.618 % 1)) for number, unit in enumerate(day.units))
    counters = tuple(UnitLevel(name, 2, int(60_000 * share), int(30 * DAY * share)) for name, share in shares)
    return replace(day, levels=levels, unit_levels=counters)


def judged(data: Path, month: Scenario, plan: Plan) -> int:
    with tempfile.TemporaryDirectory() as folder:
        write_scenario(month, Path(folder, "month"))
        Path(folder, "plan.json").write_text(json.dumps(plan_to_json(plan)), encoding="utf-8")
        command = [sys.executable, "-X", "utf8", str(data / "tools" / "audit_plan.py"), "month", "plan.json"]
        done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False)
    return int(json.loads(done.stdout.splitlines()[-1])["faults"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--days", type=int, default=31)
    parser.add_argument("--time-limit", type=float, default=93)
    parser.add_argument("--data", type=lambda path: Path(path).resolve(), default=SHARED)
    args = parser.parse_args()
    day = read_scenario(args.data / "scenarios" / "zhengzhou")
    ours, theirs = solve(day), read_plan(args.data / "scenarios" / "zhengzhou-bureau-plan.json", day)
    depot_day = read_scenario(args.data / "scenarios" / "zhengzhou-depot")
    depot_week = read_plan(args.data / "scenarios" / "zhengzhou-depot-bureau-week.json", replace(depot_day, days=7))
    cases = (
        ("The planner's", day, ours),
        ("The bureau's", day, theirs),
        ("The planner's, with level 2", with_second_level(day), ours),
        ("The bureau's, under the depot's rules", depot_day, depot_week),
    )
    print(
        "| Duties | Days | Seconds | Faults: validator, judge | Uncovered | Units | Inspections | Of level 2 "
        "| Mean km thrown away | Notices | Cost |\n|---" + "|--:" * 10 + "|"
    )
    sound = True
    for name, scenario, source in cases:
        month, began = replace(scenario, days=args.days), time.perf_counter()
        plan = assign_fixed_duties(month, source, Options(time_limit=args.time_limit))
        seconds, faults = (
            time.perf_counter() - began,
            (len(validate(month, plan).faults), judged(args.data, month, plan)),
        )
        higher, kpis = sum(act.level > 1 for acts in plan.activities.values() for act in acts), plan.kpis
        print(
            f"| {name} | {args.days} | {seconds:.1f} | {faults[0]}, {faults[1]} | {len(plan.uncovered)} "
            f"| {kpis['units']} | {kpis['inspections']} | {higher} "
            f"| {kpis['km_thrown_away'] / max(kpis['inspections'], 1):,.0f} | {len(plan.notices)} | {plan.cost:,} |",
            flush=True,
        )
        sound = sound and not any(faults)
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main())
