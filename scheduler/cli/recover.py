"""`emuplan recover`."""

from __future__ import annotations

import argparse
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scheduler import formats
from scheduler.cli import inputs, outputs, summary
from scheduler.cli.progress import ProgressLine
from scheduler.formats.options import refusal
from scheduler.model import Plan, Text
from scheduler.planning.options import Options

if TYPE_CHECKING:
    from scheduler.dispatch import Recovery

NUMBERS = ("1", "2", "3")


def add_commands(commands: Any) -> None:
    about = "offer up to three ways out of a disruption, best first"
    parser = commands.add_parser("recover", help=about, description=f"{about.capitalize()}.")
    flag, number = parser.add_argument, inputs.number
    flag("-o", "--output", metavar="FOLDER", required=True, help="for the options, as FOLDER/1, 2 and 3")
    flag("-q", "--quiet", action="store_true", help="do not describe the options")
    flag("--time-limit", metavar="S", type=number(float, 0), default=15.0, help="in seconds, for all (%(default)g)")
    flag("--gap", metavar="G", type=number(float, 0, 1), default=0.001, help="for each plan (%(default)g)")
    flag("--seed", metavar="N", type=number(int, 0, 2**31 - 1), default=0)
    inputs.add_scenario_flags(parser, replan=True)
    inputs.add_reading_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from scheduler.dispatch import recover

    began, folders = time.monotonic(), [Path(args.output, number) for number in NUMBERS]
    for folder in folders:
        _check_writable(folder, args)
    scenario = inputs.read_scenario(args, like=args.previous)
    now, previous = inputs.read_now(args, scenario), inputs.read_previous(args, scenario)
    assert now is not None, "the flag is required"
    search = Options(inputs.time_left(args, began), args.gap, args.seed)
    progress = ProgressLine(args.lang, quiet=args.quiet)
    options = progress.run(lambda: recover(scenario, previous, now, search, stop=progress.stopping.is_set))
    for folder, option in zip(folders, options, strict=False):
        outputs.write_scenario(str(folder), option.scenario, language=args.lang)
        outputs.write_plan(str(folder / "plan.json"), option.scenario, option.plan, language=args.lang)
    for folder in folders[len(options) :]:
        _clear(folder)
    described = [_as_json(option, previous, args.lang) for option in options]
    outputs.write_json(str(Path(args.output, "options.json")), described)
    if not args.quiet:
        lines = (line for pair in zip(folders, options, strict=False) for line in _described(*pair, args.lang))
        print("\n".join(lines).lstrip())
    return 0


def _check_writable(folder: Path, args: argparse.Namespace) -> None:
    outputs.check_scenario_writable(str(folder))
    if folder.resolve() == Path(args.scenario).resolve() or folder.resolve() == Path(args.previous).resolve().parent:
        raise refusal(str(folder), "would overwrite the input", "会覆盖输入的文件")


def _clear(folder: Path) -> None:
    """An option of an earlier run must not pass for one of this. Files that no run writes are left alone."""
    with outputs.writing(str(folder)):
        if (folder / "plan.json").exists():
            for name in ("plan.json", "settings.toml", *(f"{table}.csv" for table in formats.TABLES)):
                (folder / name).unlink(missing_ok=True)
            with suppress(OSError):
                folder.rmdir()


def _as_json(option: Recovery, previous: Plan, language: str) -> dict[str, object]:
    from scheduler.dispatch import orders

    decided = {(record.train, record.date or option.scenario.date) for record in option.records}
    issued = orders(option.scenario, previous, option.plan, retimed=True, reported=previous.units_on.keys() - decided)
    return {
        "way": option.way,
        "title": option.title.in_language(language),
        "figures": asdict(option.figures),
        "tomorrow": option.tomorrow.in_language(language),
        "records": [record.to_json() for record in option.records],
        "orders": [order.text.in_language(language) for order in issued],
        "parties": [order.party for order in issued],
    }


def _described(folder: Path, option: Recovery, language: str) -> Iterator[str]:
    from scheduler.dispatch import RECOVERY_LABELS

    figures = [(RECOVERY_LABELS[name], value) for name, value in asdict(option.figures).items()]
    yield from summary.table(Text(f"{folder}: {option.title}", f"{folder}：{option.title.zh}"), figures, language)
    lines = [option.tomorrow, *(record.describe() for record in option.records)]
    yield from summary.listing(lines, language, summary.LISTED)
