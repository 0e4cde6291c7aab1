"""How long awkward files take to read or to refuse, and how much memory, each in a process of its own.

    python benchmarks/files.py

It needs no data: every file is made here.
"""

from __future__ import annotations

import io
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from scheduler import Train, formats

LAST_ROW = 2**20
TRAINS = [Train(f"G{number}", "A", "B", 300 + number, 400 + number, 300, 8) for number in range(200)]


def workbook(rest_of_row: str = "") -> bytes:
    """200 trains, and under them, down to the last row, rows that have a format and nothing else."""
    source, packed = zipfile.ZipFile(io.BytesIO(formats.table_file("timetable", TRAINS, "xlsx"))), io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            before, end, after = source.read(name).partition(b"</sheetData>")
            with target.open(name, "w") as part:
                part.write(before)
                for row in range(len(TRAINS) + 2, LAST_ROW + 1) if end and rest_of_row else ():
                    part.write(f'<row r="{row}"{rest_of_row.replace("#", str(row))}'.encode())
                part.write(end + after)
    return packed.getvalue()


def cells(columns: str) -> str:
    return ">" + "".join(f'<c r="{column}#" s="1"/>' for column in columns) + "</row>"


FILES: dict[str, Callable[[], bytes]] = {
    "clean.xlsx": workbook,
    "rows-formatted.xlsx": lambda: workbook(' s="1" customFormat="1"/>'),
    "one-column-formatted.xlsx": lambda: workbook(cells("A")),
    "seven-columns-formatted.xlsx": lambda: workbook(cells("ABCDEFG")),
    "20000-trains.xlsx": lambda: formats.table_file(
        "timetable", [replace(TRAINS[number % 200], name=f"G{number}") for number in range(20_000)], "xlsx"
    ),
    "one-line-60MB.csv": lambda: b"G1,A,B,08:00,09:00,300,8," * 2_500_000,
    "one-line-60MB-gb18030.csv": lambda: "G1,甲站,乙站,08:00,09:00,".encode("gb18030") * 2_400_000,
}


def measure(path: Path) -> tuple[str, float, int]:
    """What `emuplan convert` did, its CPU seconds and its peak megabytes."""
    command = [sys.executable, "-c", "from scheduler.cli import main; raise SystemExit(main())", "convert"]
    command += [str(path), str(path.with_suffix(""))]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    outcome = {0: "read", 2: "refused"}.get(os.waitstatus_to_exitcode(status), "crashed")
    return outcome, usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024


def main() -> None:
    print("| File | Outcome | CPU seconds | Times the clean workbook | Peak MB |\n|---|---|--:|--:|--:|")
    clean = 0.0
    with tempfile.TemporaryDirectory() as folder:
        for name, make in FILES.items():
            path = Path(folder, name)
            path.write_bytes(make())
            outcome, seconds, megabytes = min((measure(path) for _ in range(3)), key=lambda run: run[1])
            clean = clean or seconds
            print(f"| {name} | {outcome} | {seconds:.2f} | {seconds / clean:.1f} | {megabytes} |", flush=True)


if __name__ == "__main__":
    main()
