"""What a user can say about files, and how large they may be."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from scheduler.model import InputError, Problem, Text

MB = 2**20


@dataclass(frozen=True)
class ReadOptions:
    """None of these is needed unless a message asks for it."""

    table: str = ""  # the table that every sheet holds
    sheets: Mapping[str, str] = field(default_factory=dict)  # sheet name -> table, or "" to skip it
    mapping: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # table -> header -> column, or ""
    encoding: str = ""
    date_order: str = ""  # "dmy" or "mdy"
    decimal: str = ""  # "." or ","
    date: dt.date | None = None  # the day of a GTFS feed; it also overrides the date in the settings
    days: int | None = None  # these two override the settings
    horizon: str = ""
    routes: tuple[str, ...] = ()  # GTFS route ids or names
    route_types: tuple[int, ...] = ()  # GTFS route types; none: everything on rails
    answers: Mapping[str, str] = field(default_factory=dict)  # by the key of a `Question`, one of its choices
    update: bool = False  # rows amend the known ones, which keep what a sheet has no column for


DEFAULTS = ReadOptions()


class Limits(NamedTuple):
    file_bytes: int = 64 * MB
    unpacked_bytes: int = 200 * MB
    feed_bytes: int = 1024 * MB  # a GTFS feed is streamed, and so are a workbook's empty cells
    line_bytes: int = MB
    word_bytes: int = 20 * MB  # the text and markup of a Word document, which is parsed whole
    files: int = 500
    rows: int = 500_000
    columns: int = 256
    cells: int = 10_000_000
    calls: int = 1_000_000  # a feed's stop times on the chosen date
    name_length: int = 100
    problems: int = 1000


LIMITS = Limits()


def refusal(file: str, en: str, zh: str, row: int | None = None) -> InputError:
    return InputError(Problem(Text(en, zh), file, row))


def limit_size(file: str, size: int) -> None:
    if size > LIMITS.file_bytes:
        most = LIMITS.file_bytes // MB
        raise refusal(file, f"the file is larger than the limit of {most} MB", f"文件超过 {most} MB 的上限")


def limit_unpacked(file: str, size: int, most: int) -> None:
    if size > most:
        raise refusal(
            file,
            f"it unpacks to {size // MB:,} MB, more than the limit of {most // MB:,} MB",
            f"解压后有 {size // MB:,} MB，超过 {most // MB:,} MB 的上限",
        )


def limit_count(file: str, what: str, count: int) -> None:
    most = getattr(LIMITS, what)
    if count > most:
        zh = {"files": "个文件", "rows": "行", "columns": "列", "cells": "个单元格", "calls": "次停站"}[what]
        raise refusal(file, f"it has more than the limit of {most:,} {what}", f"超过 {most:,} {zh}的上限")
