"""Measures the planner against its targets and baselines, and prints Markdown tables.

python -m benchmarks.solver [targets wear baselines horizons limits bureau] [--plot docs/images/convergence.png]
"""

from __future__ import annotations

import argparse
import datetime as dt
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from benchmarks.trial import SHARED, Trial, trial
from scheduler import Options, Scenario, solve, validate
from scheduler.formats import ReadOptions, read_plan, read_scenario

Cells = Iterable[object]


class Target(NamedTuple):
    gap: float
    seconds: float


TARGETS = {
    "zhengzhou": Target(0.0001, 3),
    "zhengzhou-worn": Target(0.0005, 10),
    "wuhan": Target(0.005, 20),
    "shanghai": Target(0.01, 60),
    "china": Target(0.03, 300),
}
BASELINE_SECONDS = 30
TRIALS: dict[str, Trial] = {}  # of the targets, for the plot


def shared(name: str) -> Scenario:
    return read_scenario(SHARED / "scenarios" / name)


def reworn(scenario: Scenario, seed: int) -> Scenario:
    """New wear for the whole fleet: half the units in depots are fresh, and the rest have run a day."""
    units = []
    for unit in scenario.units:
        dice = random.Random(f"{seed} {unit.formation or unit.name}")
        fresh = scenario.is_depot(unit.location) and dice.random() < 0.5
        km, hours = (0, 0) if fresh else (dice.randrange(300, 2700), dice.randrange(16, 24))
        units.append(replace(unit, km=km, minutes=60 * hours))
    return replace(scenario, units=tuple(units))


def when(seconds: float | None) -> str:
    return "never" if seconds is None else f"{seconds:.1f} s"


def outcome(run: Trial) -> Cells:
    faults = "n/a" if run.faults is None else run.faults
    return f"{run.plan['cost']:,}", f"{run.plan['lower_bound']:,}", f"{run.gap:.3%}", len(run.plan["uncovered"]), faults


OUTCOME = "Cost", "Bound", "Gap", "Uncovered", "Judge's faults"


def targets() -> Iterator[Cells]:
    yield "Scenario", "Trains", "Target", "First plan", "Target met", "Whole run", *OUTCOME, "Peak MB"
    for name, (gap, seconds) in TARGETS.items():
        scenario = shared(name)
        TRIALS[name] = run = trial(scenario, Options(time_limit=seconds, gap=max(gap / 4, 0.0001)))
        times = when(run.first_plan), when(run.proven(gap)), when(run.seconds)
        yield f"`{name}`", len(scenario.trips), f"{gap:.2%} in {seconds} s", *times, *outcome(run), run.megabytes


def wear() -> Iterator[Cells]:
    yield "Scenario", "Seed", "Target met", *OUTCOME
    for name, (gap, seconds) in TARGETS.items():
        for seed in (1,) if name == "china" else (1, 2, 3):
            run = trial(reworn(shared(name), seed), Options(time_limit=seconds, gap=gap, seed=seed))
            yield f"`{name}`", seed, when(run.proven(gap)), *outcome(run)


def baselines() -> Iterator[Cells]:
    yield "Scenario", "Method", "0.01% proven", "Whole run", *OUTCOME
    for name in ("zhengzhou", "zhengzhou-worn", "wuhan"):
        for method in ("default", "pool", "greedy"):
            run = trial(shared(name), Options(time_limit=BASELINE_SECONDS, method=method))
            yield f"`{name}`", method, when(run.proven(0.0001)), when(run.seconds), *outcome(run)


def feed(name: str, date: str, turn: int) -> Scenario:
    day = read_scenario(SHARED / "gtfs" / f"{name}.zip", ReadOptions(date=dt.date.fromisoformat(date)))
    return replace(day, rules=replace(day.rules, turnaround_min=turn))


def horizons() -> Iterator[Cells]:
    day, week = shared("zhengzhou"), Options(time_limit=120, gap=0.005)
    cases = {
        "`schrijver`": (shared("schrijver"), Options(time_limit=30)),
        "`zhengzhou`, 3 days": (replace(day, days=3), Options(time_limit=30, gap=0.005)),
        "`zhengzhou`, 7 days": (replace(day, days=7), week),
        "`zhengzhou`, 14 days": (replace(day, days=14), week),
        "`zhengzhou-worn`, 7 days": (replace(shared("zhengzhou-worn"), days=7), week),
        "`wuhan`, 7 days": (replace(shared("wuhan"), days=7), week),
        "`zhengzhou`, repeating": (replace(day, horizon="repeating", units=()), Options(time_limit=30)),
        "`la-metro-rail`, repeating": (feed("la-metro-rail", "2022-10-19", 3), Options(time_limit=60)),
        "`db-fernverkehr`, repeating": (feed("db-fernverkehr", "2019-02-13", 15), Options(time_limit=60)),
    }
    yield "Scenario", "2% proven", "Whole run", "Units", "Inspections", *OUTCOME, "Peak MB"
    for name, (scenario, options) in cases.items():
        run = trial(scenario, options)
        counts = run.plan["kpis"]["units"], run.plan["kpis"]["inspections"]
        yield name, when(run.proven(0.02)), when(run.seconds), *counts, *outcome(run), run.megabytes


def limits() -> Iterator[Cells]:
    """`emuplan solve` itself, from its start to its exit."""
    seconds = (1, 2, 5, 10, 20)
    yield "Scenario", *(f"Limit {limit} s" for limit in seconds)
    with tempfile.TemporaryDirectory() as folder:
        for name in ("wuhan", "shanghai", "china"):
            command = [
                sys.executable,
                "-m",
                "emuweb",
                "solve",
                SHARED / "scenarios" / name,
                "-o",
                f"{folder}/plan.json",
            ]
            yield f"`{name}`", *(when(timed([*command, "--time-limit", str(limit)])) for limit in seconds)


def timed(command: list[str | Path]) -> float:
    began = time.monotonic()
    subprocess.run(command, check=True, capture_output=True)
    return time.monotonic() - began


def bureau() -> Iterator[Cells]:
    day = shared("zhengzhou")
    theirs = read_plan(SHARED / "scenarios" / "zhengzhou-bureau-plan.json", day)
    yield "Plan", "Cost", "Units", "Empty km"
    for name, plan in (("The bureau's", theirs), ("emuplan's", solve(day))):
        report = validate(day, plan)
        yield name, f"{report.cost:,}", report.kpis["units"], f"{report.kpis['empty_km']:,}"


def plot(path: Path) -> None:
    from matplotlib import pyplot as plt

    _, (converging, growing) = plt.subplots(1, 2, figsize=(11, 4), layout="constrained")
    for name, run in TRIALS.items():
        points = [(seconds, max(100 * (1 - bound / cost), 0.001)) for seconds, cost, bound, _ in run.steps if cost]
        converging.step(*zip(*points, strict=True), where="post", label=name)
    converging.set(xscale="log", yscale="log", xlabel="seconds since the process started", ylabel="proven gap, %")
    converging.legend()
    sizes = [(len(shared(name).trips), run.proven(0.03), run.megabytes) for name, run in TRIALS.items()]
    trains, seconds, megabytes = zip(*sizes, strict=True)
    growing.plot(trains, seconds, "o-", label="seconds to a proven 3%")
    growing.plot(trains, megabytes, "s--", label="peak MB")
    growing.set(xscale="log", yscale="log", xlabel="trains")
    growing.set_xticks(marks := [200, 500, 1000, 2000, 5000], map(str, marks))
    growing.minorticks_off()
    growing.legend()
    plt.savefig(path, dpi=90)


TABLES: dict[str, Callable[[], Iterator[Cells]]] = {
    table.__name__: table for table in (targets, wear, baselines, horizons, limits, bureau)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"of {', '.join(TABLES)}; by default all")
    parser.add_argument("--plot", type=Path, help="draws the targets' convergence and growth")
    args = parser.parse_args()
    if unknown := set(args.tables) - set(TABLES):
        parser.error(f"no such table: {', '.join(sorted(unknown))}")
    for name in args.tables or TABLES:
        print(f"\n## {name}\n")
        for number, row in enumerate(TABLES[name]()):
            cells = list(map(str, row))
            print(f"| {' | '.join(cells)} |", flush=True)
            if number == 0:
                print("|---" + "|--:" * (len(cells) - 1) + "|")
    if args.plot and TRIALS:
        plot(args.plot)


if __name__ == "__main__":
    main()
