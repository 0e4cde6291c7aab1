"""The flags that the commands share, and reading what they name."""

from __future__ import annotations

import argparse
import datetime as dt
import json
import math
import os
import sys
import time
from collections.abc import Callable, Container
from dataclasses import replace
from pathlib import Path
from typing import Any

from scheduler import formats
from scheduler.formats.options import refusal
from scheduler.formats.tables.settings import MAX_DAYS
from scheduler.model import DAY, InputError, Plan, Problem, Scenario, to_minute

_SPANS: dict[str, Container[object]] = {"days": range(1, MAX_DAYS + 1), "horizon": ("dated", "repeating")}

_SETTINGS = {"rules": "rule", "costs": "cost", "units": "units", "set_aside": "set_aside"}


def number(kind: type[int] | type[float], least: float, most: float = math.inf) -> Callable[[str], float]:
    """An argparse type for a number in a range."""

    def read(text: str) -> float:
        try:
            value = kind(text)
        except ValueError:
            value = math.nan
        if not least <= value <= most or value == math.inf:
            wanted = "a whole number" if kind is int else "a number"
            limits = f"of {least} or more" if most == math.inf else f"from {least} to {most}"
            raise argparse.ArgumentTypeError(f"{text!r} is not {wanted} {limits}")
        return value

    return read


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    locale = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), "")
    default = "zh" if locale.startswith("zh") else "en"
    parser.add_argument("--lang", choices=("en", "zh"), default=default, help="of messages and exports")
    flag = parser.add_argument_group("reading the files").add_argument
    flag("--date", metavar="D", help="the day to plan, in place of the scenario's; needed for GTFS")
    flag("--routes", metavar="A,B", type=_names, default=(), help="GTFS: only these routes, by id or name")
    flag("--route-types", metavar="2,3", type=_numbers, default=(), help="GTFS: these route types (default: rail)")
    flag("--encoding", metavar="NAME", default="", help="of text files, where it cannot be told")
    flag("--date-order", choices=("dmy", "mdy"), default="", help="of dates such as 03/04/2019")
    flag("--decimal", choices=(".", ","), metavar=".|,", default="", help="the decimal mark")
    flag("--map", metavar="TABLE:HEADER=COLUMN", type=_mapping, action="append", default=[], help="name a column")
    flag("--answer", metavar="KEY=VALUE", type=_answer, action="append", default=[], help="settle a doubt about a file")


def add_scenario_flags(parser: argparse.ArgumentParser, *, replan: bool = False) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help="a folder of tables, a workbook or a zip")
    flag = parser.add_argument_group("changing the scenario").add_argument
    flag("--days", metavar="N", type=number(int, 1, MAX_DAYS), help="the number of days")
    flag("--horizon", choices=("dated", "repeating"))
    flag("--set", metavar="NAME=VALUE", type=_change, action="append", default=[], help="as rules.turnaround_min=20")
    flag = parser.add_argument_group("re-planning").add_argument
    flag("--previous", metavar="OLD.json", required=replan, help="the plan in force; changes to it cost")
    flag("--now", metavar="TIME", required=replan, help="as 2019-07-11T12:00: what began before it stays")


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(",") if name.strip())


def _numbers(text: str) -> tuple[int, ...]:
    return tuple(int(number(int, 0)(name)) for name in _names(text))


def _mapping(text: str) -> tuple[str, str, str]:
    table, _, rest = text.partition(":")
    header, equals, column = rest.rpartition("=")
    tables = [*formats.TABLES, "plan"]
    if table not in tables or not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not TABLE:HEADER=COLUMN, with TABLE in {', '.join(tables)}")
    if column and (known := formats.TABLES.get(table)):
        columns = [each.name for each in (*known.columns, *known.extra)]
        if column not in columns:
            raise argparse.ArgumentTypeError(f"{table} has no column {column!r}: it has {', '.join(columns)}")
    return table, header, column


def _answer(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (key and equals):
        raise argparse.ArgumentTypeError(f"{text!r} is not KEY=VALUE")
    return key, value


def _change(text: str) -> dict[str, str]:
    from scheduler.studies.changes import FIGURES

    kinds = {(figure.table, figure.column): kind for kind, figure in FIGURES.items()}
    path, equals, value = text.rpartition("=")
    table, _, rest = path.partition(".")
    name, _, column = rest.rpartition(".")
    if equals and rest and table in _SETTINGS:
        return {"kind": _SETTINGS[table], "name": rest, "value": value}
    if name and (table, column) in kinds:
        return {"kind": kinds[table, column], "name": name, "value": value}
    forms = ["rules.NAME", "costs.NAME", "units.TYPE", "set_aside.UNIT"]
    forms += (f"{table}.NAME.{column}" for table, column in kinds)
    raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE, with NAME as one of {', '.join(forms)}")


def read_options(args: argparse.Namespace) -> formats.ReadOptions:
    mapping: dict[str, dict[str, str]] = {}
    for table, header, column in args.map:
        mapping.setdefault(table, {})[header] = column
    return formats.ReadOptions(
        mapping=mapping,
        encoding=args.encoding,
        date_order=args.date_order,
        decimal=args.decimal,
        date=_value("--date", "date", args.date) if args.date else None,
        routes=args.routes,
        route_types=args.route_types,
        answers=dict(args.answer),
    )


def _value(flag: str, kind: Any, text: str) -> Any:
    try:
        return formats.read_value(kind, text)
    except InputError as error:
        raise InputError(Problem(problem.cause, flag) for problem in error.problems) from None


def read_source(args: argparse.Namespace, path: str, *, starters: bool = False, **span: Any) -> Scenario:
    def tell(remark: Problem) -> None:
        print(remark.in_language(args.lang), file=sys.stderr)

    return formats.read_scenario(path, replace(read_options(args), **span), notify=tell, starters=starters)


def read_scenario(args: argparse.Namespace, *, like: str | None = None) -> Scenario:
    """The scenario with the flags' changes. Without flags, its days and horizon are those of the plan `like`."""
    stated = _json_of(like) if like else {}
    span = {name: value for name in _SPANS if (value := getattr(args, name))}
    # A plan that sized its own fleet may have no units to go with it, so its horizon must be known when reading.
    early: dict[str, Any] = {"horizon": "repeating"} if stated.get("horizon") == "repeating" else {}
    scenario = read = read_source(args, args.scenario, **(early | span))
    if stated.get("date") == read.date.isoformat():
        own = {name: stated[name] for name in _SPANS if stated.get(name) in _SPANS[name] and name not in span}
        if any(getattr(read, name) != value for name, value in own.items()):
            scenario = replace(read, **own)
    if args.set:
        from scheduler.dispatch import Change, what_if

        try:
            scenario = what_if(scenario, [Change.from_json(change) for change in args.set])
        except InputError as error:
            raise InputError(Problem(problem.cause, "--set") for problem in error.problems) from None
    if scenario is not read and (problems := formats.check_scenario(scenario)):
        raise InputError(problems)
    return scenario


def _json_of(path: str) -> dict[str, Any]:
    """A plan's top-level texts and whole numbers. A file that is no such JSON is left to `read_plan`."""
    try:
        data = json.loads(Path(path).read_bytes()) if Path(path).is_file() else None
    except (OSError, ValueError, RecursionError):
        return {}
    return {name: value for name, value in data.items() if type(value) in (int, str)} if isinstance(data, dict) else {}


def time_left(args: argparse.Namespace, began: float) -> float:
    """Reading the files counts against the time limit, and so does writing the answer, which takes about as long."""
    return float(max(args.time_limit - 2 * (time.monotonic() - began), args.time_limit / 2))


def read_plan(args: argparse.Namespace, path: str, scenario: Scenario) -> Plan:
    return formats.read_plan(path, scenario, read_options(args))


def read_previous(args: argparse.Namespace, scenario: Scenario) -> Plan:
    """An earlier day's plan keeps its date, which tells that what it did before today is in the units' state."""
    if str(_json_of(args.previous).get("date") or scenario.date) < str(scenario.date):
        return formats.read_plan(args.previous)
    return read_plan(args, args.previous, scenario)


def read_now(args: argparse.Namespace, scenario: Scenario) -> int | None:
    return read_now_on(args, scenario.date, scenario.start)


def read_now_on(args: argparse.Namespace, date: dt.date, day_break: int) -> int | None:
    if args.now is None:
        return None
    if not args.previous:
        raise refusal(
            "--now", "needs --previous, the plan that was being run", "需要同时用 --previous 给出正在执行的计划"
        )
    if len(args.now) <= len("00:00+00"):
        minute = _value("--now", "clock", args.now)
        return int(minute + DAY * (minute < day_break))
    return to_minute(date, _value("--now", "moment", args.now))
