"""A month with level-2 packages, lived through the API with the application's defaults, and judged as one plan."""

from __future__ import annotations

import argparse
import datetime as dt
import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from benchmarks.lived import JUDGE, load, publish
from scheduler import DAY, Plan, Scenario, UnitPackage, demos, formats, validate
from tests.emuweb.faults.runs import post
from tests.lived import joined
from tests.servers import Installation

FIGURES = ("uncovered", "packages", "package_use", "out_of_date", "substitutes", "pairs_kept", "cost")
KM_A_DAY = 2000


def with_other_counters(scenario: Scenario, seed: int, most: float) -> Scenario:
    """Each anywhere up to that share of its interval. A unit at a station keeps two days' km for its way home."""
    dice, counters = random.Random(seed), []
    for unit in scenario.units:
        for package in scenario.packages_of(unit.type).values():
            days = min(package.km_limit / KM_A_DAY, package.minutes_limit / DAY)
            gone = dice.random() * most * days
            gone = gone if scenario.is_depot(unit.location) else max(0, min(gone, days - 2))
            counters.append(UnitPackage(unit.name, package.package, round(gone * KM_A_DAY), round(gone * DAY)))
    return replace(scenario, unit_packages=tuple(counters))


def live(scenario: Scenario, days: int, folder: Path) -> dict[str, Any]:
    ran, seconds = [], []
    with Installation(folder / "site") as site:
        load(site.add_cast(), scenario)
        for date in (scenario.date + dt.timedelta(number) for number in range(days)):
            began = time.monotonic()
            plan, _ = publish(site, post(site, "runs/", date=str(date)), replaces=0)
            seconds.append(time.monotonic() - began)
            post(site, f"days/{date}/close/")
            ran.append(plan)
            print(f"{date}: {seconds[-1]:.1f} s, {len(plan.uncovered)} uncovered in two days", file=sys.stderr)
    figures = judged(replace(scenario, days=days), joined(replace(scenario, days=2), ran), folder)
    return figures | {"median seconds": round(statistics.median(seconds), 1), "most seconds": round(max(seconds), 1)}


def judged(scenario: Scenario, plan: Plan, folder: Path) -> dict[str, Any]:
    """By the independent judge where it is at hand, and else by the validator."""
    if JUDGE.exists():
        formats.write_scenario(scenario, folder / "whole")
        (folder / "plan.json").write_text(json.dumps(formats.plan_to_json(plan)), encoding="utf-8")
        command = [sys.executable, "-X", "utf8", str(JUDGE), str(folder / "whole"), str(folder / "plan.json")]
        *faults, summary = subprocess.run(command, capture_output=True, encoding="utf-8").stdout.splitlines()
        figures = json.loads(summary)
    else:
        report = validate(scenario, plan)
        faults = [fault.message for fault in report.faults]
        figures = {**report.kpis, "faults": len(faults)}
    print(*faults, sep="\n", end="\n" if faults else "", file=sys.stderr)
    return {"judge": JUDGE.exists()} | {name: figures.get(name, 0) for name in ("faults", *FIGURES)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", type=Path, help="a scenario's folder; by default the built-in bureau")
    parser.add_argument("--days", type=int, default=31)
    parser.add_argument("--counters", type=int, metavar="SEED", help="start from seeded counters, not the scenario's")
    parser.add_argument("--up-to", type=float, default=1.0, help="their most, as a share of the interval (default: 1)")
    arguments = parser.parse_args()
    if arguments.scenario:
        scenario = formats.read_scenario(arguments.scenario)
    else:
        scenario = demos.with_packages(demos.bureau(dt.date(2030, 5, 6)))
    if arguments.counters is not None:
        scenario = with_other_counters(scenario, arguments.counters, arguments.up_to)
    with tempfile.TemporaryDirectory() as folder:
        figures = live(scenario, arguments.days, Path(folder))
    for row in (figures, ["---"] * len(figures), figures.values()):
        print("| " + " | ".join(map(str, row)) + " |")
    return int(bool(figures["faults"]))


if __name__ == "__main__":
    sys.exit(main())
