"""Plans real nights of a depot, and rosters with their yard. Each command is a process, timed from its start.

python -m benchmarks.yard [nights] [late] [harder] [rosters] [--seeds 3]
"""

from __future__ import annotations

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks import yard_nights
from benchmarks.cases import reworn, shared
from benchmarks.recovery import disruption
from benchmarks.trial import SHARED
from scheduler import dispatch, formats, to_datetime

NIGHTS = sorted(SHARED.glob("yards/*/"))
Row = dict[str, Any]


def emuplan(*words: object) -> Row:
    began = time.monotonic()
    with subprocess.Popen([sys.executable, "-m", "scheduler", *map(str, words), "-q"]) as process:
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, words
    return {"seconds": round(time.monotonic() - began, 1), "MB": usage.ru_maxrss // 1024}


def judged(folder: Path, plan: Path) -> Row:
    """The judge counts a formation that the plan lists as having no track as a fault."""
    command = [sys.executable, "-X", "utf8", SHARED / "tools" / "audit_yard.py", folder, plan]
    *faults, summary = subprocess.run(list(map(str, command)), capture_output=True, text=True).stdout.splitlines()
    print(*faults, sep="\n", end="\n" if faults else "", file=sys.stderr)
    return {name: json.loads(summary)[name] for name in ("faults", "undone", "moves", "clashes")}


def read(plan: Path) -> Row:
    return dict(json.loads(plan.read_text("utf-8")))


def shunted(night: Path, plan: Path, *flags: object) -> Row:
    spent = emuplan("shunt", night, "-o", plan, *flags)
    return judged(night, plan) | {"bound": read(plan)["moves_bound"]} | spent


def nights(work: Path, seeds: int) -> Iterator[Row]:
    for night in NIGHTS:
        theirs = judged(night, night / "dispatchers.json")
        for tracks, folder in (("all", night), ("theirs", yard_nights.with_their_tracks(night, work / "night"))):
            names = {"night": night.name, "tracks": tracks}
            yield names | shunted(folder, work / "plan.json") | {f"their {k}": theirs[k] for k in ("moves", "clashes")}


def late(work: Path, seeds: int) -> Iterator[Row]:
    """The worst of each figure, over the seeds."""
    old, new = work / "old.json", work / "new.json"
    for night in NIGHTS:
        for tracks, folder in (("all", night), ("theirs", yard_nights.with_their_tracks(night, work / "night"))):
            emuplan("shunt", folder, "-o", old)
            rows = []
            for seed in range(seeds):
                now, names = yard_nights.with_six_late(folder, work / "late", random.Random(seed))
                row = shunted(work / "late", new, "--previous", old, "--now", now)
                rows.append(row | _changes(read(old)["shunting"], read(new)["shunting"], now, names))
            yield {"night": night.name, "tracks": tracks} | {key: max(row[key] for row in rows) for key in rows[0]}


def _changes(old: Sequence[Row], new: Sequence[Row], now: str, late: set[str]) -> Row:
    differing = [step for step in (*old, *new) if (step in old) != (step in new)]
    others = {unit for step in differing for unit in step["units"]} - late
    return {"past changed": sum(step.get("time", "") < now for step in differing), "others changed": len(others)}


def harder(work: Path, seeds: int) -> Iterator[Row]:
    """The sums over the nights and seeds, and the longest time."""
    for name, change in yard_nights.HARDER.items():
        rows = []
        for night, seed in ((night, seed) for night in NIGHTS for seed in range(seeds)):
            change(yard_nights.copied(night, work / "night"), random.Random(seed))
            rows.append(shunted(work / "night", work / "plan.json"))
            rows[-1]["no track"] = read(work / "plan.json")["kpis"]["unplaced"]
            print(name, night.name, seed, rows[-1], file=sys.stderr)
        sums = {key: sum(row[key] for row in rows) for key in rows[0] if key not in ("seconds", "MB")}
        yield {"change": name, "nights": len(rows)} | sums | {"slowest s": max(row["seconds"] for row in rows)}


def rosters(work: Path, seeds: int) -> Iterator[Row]:
    """Two days on the scenario's own wear and on others, and then ways out of five late trains."""
    folder, plan = work / "days", work / "plan.json"
    for seed in range(seeds):
        days = reworn(shared("zhengzhou-yard", 2), seed) if seed else shared("zhengzhou-yard", 2)
        formats.write_scenario(days, folder)
        spent = emuplan("solve", folder, "-o", plan, "--time-limit", 30)
        gap = f"{1 - read(plan)['lower_bound'] / read(plan)['cost']:.2%}"
        row = {"wear": seed or "given", "uncovered": len(read(plan)["uncovered"]), "gap": gap} | judged(folder, plan)
        ways = []
        for number in range(5):
            report, now = disruption(days, formats.read_plan(plan), "late train", random.Random(number))
            formats.write_scenario(dispatch.apply(days, [replace(report, running=False)]), work / "late")
            moment = f"{to_datetime(days.date, now):%Y-%m-%dT%H:%M}"
            way = emuplan("recover", work / "late", "--previous", plan, "--now", moment, "-o", work / "ways")
            ways.append(way | judged(work / "ways/1", work / "ways/1/plan.json"))
            print(report.describe(), moment, ways[-1], file=sys.stderr)
        yield (
            row
            | spent
            | {
                "faults of ways out": sum(way["faults"] for way in ways),
                "their median s": median(way["seconds"] for way in ways),
            }
        )


PARTS: dict[str, Callable[[Path, int], Iterator[Row]]] = {p.__name__: p for p in (nights, late, harder, rosters)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=list(PARTS))
    parser.add_argument("--seeds", type=int, default=3)
    args = parser.parse_args()
    for part in args.parts:
        with tempfile.TemporaryDirectory() as folder:
            rows = list(PARTS[part](Path(folder), args.seeds))
        for cells in (rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)):
            print("| " + " | ".join(map(str, cells)) + " |")
        print(flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
