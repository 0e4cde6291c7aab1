"""Flat records that come from forms and JSON: which fields each kind has, and how their values are read."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from scheduler.model import InputError, Problem, Text, refusal


@dataclass(frozen=True)
class Kind:
    """One kind of record, to build a form from."""

    label: Text
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()


@dataclass(frozen=True)
class Reader:
    """`read` raises ValueError or TypeError unless the value is what `wanted` says."""

    read: Callable[[Any], Any]
    wanted: Text


def kind_of(name: object, kinds: Mapping[str, Kind]) -> Kind:
    if not isinstance(name, str) or name not in kinds:
        choice = ", ".join(kinds)
        raise refusal("kind", f"“{name}” is not one of: {choice}", f"“{name}”不是以下类别之一：{choice}")
    return kinds[name]


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str | list | tuple) and not value)


def read_fields(data: object, kinds: Mapping[str, Kind], readers: Mapping[str, Reader]) -> dict[str, Any]:
    """The record's values, typed. Lists every field that is missing, unreadable or not of this kind."""
    if not isinstance(data, Mapping):
        raise refusal("", "expected an object with a “kind”", "应为含有“kind”的对象")
    kind = kind_of(data.get("kind"), kinds)
    given = {name: value for name, value in data.items() if name != "kind" and not is_blank(value)}
    problems = [
        Problem(Text("this is required", "此项必填"), column=name) for name in kind.required if name not in given
    ]
    values = {"kind": data["kind"]}
    for name, value in given.items():
        if name in (*kind.required, *kind.optional):
            try:
                values[name] = readers[name].read(value)
            except InputError as error:
                problems += error.problems
            except (ValueError, TypeError, KeyError, OverflowError):
                wanted, shown = readers[name].wanted, str(value)[:40]
                problems.append(Problem(Text(f"“{shown}” is not {wanted}", f"“{shown}”不是{wanted.zh}"), column=name))
        elif value is not False:  # an unticked box says nothing
            cause = Text(f"“{kind.label}” has no such field", f"“{kind.label.zh}”没有此项")
            problems.append(Problem(cause, column=str(name)))
    if problems:
        raise InputError(problems)
    return values


def _name(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).strip():
        raise TypeError
    return str(value).strip()


def _amount(value: Any) -> float:
    if isinstance(value, bool) or not math.isfinite(number := float(value)) or not 0 <= number <= 100_000:
        raise ValueError
    return number


def _flag(value: Any) -> bool:
    return {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}[
        str(value).strip().lower()
    ]


def _moment(value: Any) -> dt.datetime:
    moment = value if isinstance(value, dt.datetime) else dt.datetime.fromisoformat(value)
    if not 1900 <= moment.year <= 2150:
        raise ValueError
    return moment.replace(second=0, microsecond=0, tzinfo=None)


def whole(least: int, most: int) -> Reader:
    def read(value: Any) -> int:
        if isinstance(value, bool) or (number := float(value)) != int(number) or not least <= number <= most:
            raise ValueError
        return int(number)

    return Reader(read, Text(f"a whole number from {least:,} to {most:,}", f" {least:,} 至 {most:,} 之间的整数"))


def one_of(*choices: str) -> Reader:
    listed = ", ".join(choices)
    return Reader(lambda value: choices[choices.index(value)], Text(f"one of: {listed}", f"以下各项之一：{listed}"))


NAME = Reader(_name, Text("a name", "名称"))
NAMES = Reader(
    lambda value: tuple(map(_name, value.split("|") if isinstance(value, str) else value)),
    Text("a list of names", "名称列表"),
)
AMOUNT = Reader(_amount, Text("a number from 0 to 100,000", " 0 至 100,000 之间的数"))
FLAG = Reader(_flag, Text("true or false", " true 或 false"))
DATE = Reader(lambda value: _moment(str(value)).date(), Text("a date such as 2019-07-11", "日期（如 2019-07-11）"))
MOMENT = Reader(_moment, Text("a time such as 2019-07-11T14:00", "时间（如 2019-07-11T14:00）"))
