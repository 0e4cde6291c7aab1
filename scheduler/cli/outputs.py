"""Files that a command writes: refused before any work if they cannot be written, and never left half written."""

from __future__ import annotations

import argparse
import json
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scheduler import formats
from scheduler.formats.options import refusal
from scheduler.model import Plan, Scenario

STDOUT = "-"


def add_output_flags(parser: argparse.ArgumentParser) -> None:
    about = "write the plan as .json, .xlsx, .csv or .docx; - is JSON on standard output; may be repeated"
    parser.add_argument("-o", "--output", metavar="PLAN.json", action="append", default=[], help=about)
    parser.add_argument(
        "--sheet",
        metavar="NAME",
        type=_sheet,
        help="the table in a .csv (rosters), or the paper in a .docx (shunting_plan)",
    )


def _sheet(name: str) -> str:
    if name not in formats.PLAN_SHEETS:
        raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(formats.PLAN_SHEETS)}")
    return name


@contextmanager
def writing(name: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        why = error.strerror or str(error)
        raise refusal(name, f"cannot be written: {why}", f"无法写入：{why}") from None


def check_writable(name: str, scenario_path: str) -> None:
    if name == STDOUT:
        return
    with writing(name):
        path, source = Path(os.path.realpath(name)), Path(os.path.realpath(scenario_path))
        if path.is_dir():
            raise refusal(name, "is a folder: name a file", "是文件夹，请给出文件名")
        if path == source or (path.parent == source and path.stem in formats.TABLES and path.exists()):
            raise refusal(name, "would overwrite the scenario", "会覆盖输入的场景")
        if not _is_device(name):
            tempfile.TemporaryFile(dir=path.parent).close()


def check_scenario_writable(name: str) -> None:
    with writing(name):
        path = Path(os.path.realpath(name))
        if path.suffix.lower() in (".xlsx", ".zip"):
            folder = path.parent
        else:
            folder = next(place for place in (path, *path.parents) if place.exists())
        tempfile.TemporaryFile(dir=folder).close()


def _is_device(name: str) -> bool:
    return Path(name).exists() and not Path(name).is_file()


def write_file(name: str, content: bytes) -> None:
    with writing(name):
        if name == STDOUT:
            sys.stdout.buffer.write(content)
        elif _is_device(name):
            Path(name).write_bytes(content)
        else:
            path = Path(os.path.realpath(name))
            partial = path.with_name(f".emuplan-{os.getpid()}.partial")
            try:
                partial.write_bytes(content)
                partial.replace(path)
            finally:
                partial.unlink(missing_ok=True)


def write_plan(name: str, scenario: Scenario, plan: Plan, *, language: str, sheet: str | None = None) -> None:
    suffix = Path(name).suffix.lower()
    if suffix == ".xlsx":
        write_file(name, formats.plan_workbook(scenario, plan, language))
    elif suffix == ".csv":
        write_file(name, formats.plan_csv(scenario, plan, sheet or "rosters", language))
    elif suffix == ".docx":
        paper = sheet if sheet in formats.DEPOT_PAPERS else "shunting_plan"
        write_file(name, formats.to_word(formats.depot_papers(scenario, plan, paper, language)))
    else:
        write_json(name, formats.plan_to_json(plan, scenario))


def write_json(name: str, data: object) -> None:
    write_file(name, (json.dumps(data, ensure_ascii=False, indent=1) + "\n").encode())


def write_scenario(name: str, scenario: Scenario, *, language: str) -> None:
    suffix = Path(name).suffix.lower()
    if suffix == ".xlsx":
        write_file(name, formats.scenario_workbook(scenario, language))
    elif suffix == ".zip":
        write_file(name, formats.scenario_zip(scenario))
    else:
        with writing(name):
            formats.write_scenario(scenario, Path(name))
