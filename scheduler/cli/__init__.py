"""The `emuplan` command. See docs/administrator/commands.md."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Callable, Sequence
from typing import Any

from scheduler.cli import check, convert, recover, shunt, solve
from scheduler.model import InputError

BAD_INPUT = 2
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None, *, more_commands: Callable[[Any], None] | None = None) -> int:
    """Runs a command and returns its exit status. `more_commands` adds subparsers, each with a default `run`."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console that cannot show Chinese
    args = _parser(more_commands).parse_args(argv)
    try:
        status = int(args.run(args))
        sys.stdout.flush()
    except InputError as error:
        for problem in error.problems:
            print(problem.in_language(getattr(args, "lang", "en")), file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has gone, as `head` does; Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status


def _parser(more_commands: Callable[[Any], None] | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="emuplan",
        description="Rosters for high-speed trainsets, with proof of how near the best they are.",
        epilog="Exit status: 0 done, even with uncovered trains; 1 the plan has faults; 2 bad input.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (solve, recover, shunt, check, convert):
        module.add_commands(commands)
    if more_commands:
        more_commands(commands)
    return parser


class _Version(argparse.Action):
    """Looks the version up only when it is asked for: that is slow."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print("emuplan", version("emuplan"))
        parser.exit()
