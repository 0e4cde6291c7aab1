"""Runs every benchmark in turn. Leave the machine alone meanwhile."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
BENCHMARKS = (
    ("solver.py", "--plot", str(HERE.parent / "docs" / "images" / "convergence.png")),
    ("replan.py",),
    ("fixed_duties.py",),
    ("chart.py",),
    ("load.py",),
    ("workers.py",),
)


def main() -> int:
    failed = 0
    for script, *flags in BENCHMARKS:
        print(f"\n# {script}\n", flush=True)
        failed += subprocess.run([sys.executable, str(HERE / script), *flags], cwd=HERE.parent).returncode != 0
    return failed


if __name__ == "__main__":
    sys.exit(main())
