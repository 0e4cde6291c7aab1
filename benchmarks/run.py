"""Runs every benchmark in turn: python -m benchmarks.run. Leave the machine alone meanwhile."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BENCHMARKS = (
    "solver days --plot docs/images/convergence.png",
    "solver weeks nation pool repeating wear regions suburban demos",
    "solver unlike --without look-ahead",
    "solver zhengzhou-worn shanghai wuhan-week --one-core --without all",
    "solver zhengzhou-worn-wear-2 schrijver --without neighbourhoods branching cp-sat",
    "solver china --time-limit 40 --without neighbourhoods",
    "replan zhengzhou --count 100 --by-kind",
    "replan zhengzhou-2-days zhengzhou-depot shanghai",
    "lived ../shared/scenarios/zhengzhou --days 7",
    "lived ../shared/scenarios/zhengzhou",
    "lived ../shared/scenarios/zhengzhou --disrupt 1",
    "lived ../shared/scenarios/zhengzhou-worn --days 7",
    "lived ../shared/scenarios/zhengzhou-depot --days 7",
    "lived ../shared/scenarios/zhengzhou-depot --disrupt 1",
    "lived ../shared/scenarios/wuhan --days 7",
    "lived --days 7",
    "packages ../shared/scenarios/zhengzhou-packages",
    "packages ../shared/scenarios/zhengzhou-packages --counters 11",
    "lived ../shared/scenarios/zhengzhou-yard --days 7",
    "lived ../shared/scenarios/zhengzhou-yard --days 7 --wear 1",
    "yard",
    "recovery",
    "files",
    "fixed_duties",
    "chart",
    "year --history {history}",
    "year --history {history} --postgres",
    "load --history {history}",
    "load --history {history} --postgres",
    "workers --history {history}",
    "workers --history {history} --postgres",
)


def main() -> int:
    failed = 0
    with tempfile.TemporaryDirectory() as folder:
        for line in BENCHMARKS:
            print(f"\n# {line}\n", flush=True)
            name, *flags = (word.format(history=Path(folder, "year.sqlite3")) for word in line.split())
            failed += subprocess.run([sys.executable, "-m", f"benchmarks.{name}", *flags], cwd=ROOT).returncode != 0
    return failed


if __name__ == "__main__":
    sys.exit(main())
