"""The `emuplan` command: the planner's commands and the server's. Django loads only for the server's."""

from __future__ import annotations

import argparse
import os
import sqlite3
import sys
from importlib.util import find_spec
from pathlib import Path

import scheduler.cli

NEEDS_UNIX = (
    "the server needs Linux or another Unix, for its file locks and process groups. "
    "On Windows, install emuplan inside WSL, or use docker-compose.yml."
)


def main(argv: list[str] | None = None) -> int:
    return scheduler.cli.main(argv, more_commands=_add_commands)


def _add_commands(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    def add(name: str, summary: str) -> argparse.ArgumentParser:
        parser = commands.add_parser(name, help=summary, description=summary)
        parser.add_argument("--data", metavar="DIR", help="the data folder (default: EMUPLAN_DATA, or ~/.emuplan)")
        parser.set_defaults(run=_run, server_command=name)
        return parser

    serve = add("serve", "run the web application and its workers")
    serve.add_argument("--port", type=_port, default=8000, help="default: 8000; 0 takes any free port")
    serve.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: 127.0.0.1)")
    serve.add_argument(
        "--demo",
        nargs="?",
        const="bureau",
        choices=("bureau", "example"),
        help="load a demo and plan its day, if the installation is empty (default: bureau)",
    )
    serve.add_argument("--unplanned", action="store_true", help="leave the demo's first plan to you")
    serve.add_argument(
        "--lang", choices=("en", "zh"), default=_system_language(), help="of the demo's names (default: the system's)"
    )
    serve.add_argument(
        "--processes", type=int, choices=range(1, 33), default=2, metavar="N", help="for pages (default: 2)"
    )
    serve.add_argument("--no-workers", action="store_true", help="leave the runs to `emuplan worker`")

    worker = add("worker", "take runs from the queues")
    worker.add_argument("--queue", choices=("urgent", "plans"), help="default: one process for each")
    worker.add_argument("--check", action="store_true", help="only tell whether this host's workers are alive")

    password = add("password", "give a user a new generated password, and let them sign in again")
    password.add_argument("username", nargs="?", default="admin", help="default: admin")

    backup = add("backup", "write the whole database to one file, also while the server runs")
    backup.add_argument("file", nargs="?", type=Path, help="default: a dated file in the data folder's backups/")

    restore = add("restore", "fill the database from a backup")
    restore.add_argument("file", type=Path, help="the backup, or - to read it from standard input")
    restore.add_argument("--replace", action="store_true", help="overwrite a database in use, after a backup of it")


def _system_language() -> str:
    locale = next(filter(None, map(os.environ.get, ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))), "")
    return "zh" if locale.startswith("zh") else "en"


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


def _run(arguments: argparse.Namespace) -> int:
    if not find_spec("fcntl"):
        return _fail(NEEDS_UNIX)
    if arguments.data:
        os.environ["EMUPLAN_DATA"] = arguments.data
    os.environ["DJANGO_SETTINGS_MODULE"] = "emuweb.settings"

    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import CommandError
    from django.db import DatabaseError

    from emuweb.operations import disks

    try:
        django.setup()
        from emuweb.operations import commands

        getattr(commands, arguments.server_command)(arguments)
    except (CommandError, ImproperlyConfigured) as error:
        return _fail(error)
    except (OSError, DatabaseError, sqlite3.Error) as error:
        if disks.is_full(error):
            return _fail(f"the disk is full ({error}). Free some space and try again.")
        return _fail(error if isinstance(error, OSError) else f"the database cannot be used: {error}")
    return 0


def _fail(cause: object) -> int:
    print(f"emuplan: {cause}", file=sys.stderr)
    return 1
