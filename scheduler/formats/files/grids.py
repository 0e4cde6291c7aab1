"""A sheet as rows of text, and delimited text as a sheet."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from scheduler.formats.cells.words import tidy
from scheduler.formats.files.aligned import split_aligned
from scheduler.formats.options import LIMITS, limit_count, refusal
from scheduler.formats.tables.vocabulary import is_header, table_named
from scheduler.model import Text

_SEPARATORS = "\t;,|，；"  # the likelier first, where a header row has several
_AS_ASCII = "\t;,|\x01\x02"  # the sniffer sees no others


class Grid(NamedTuple):
    name: str  # as messages give it
    titles: tuple[str, ...]  # the sheet's and the file's own names, which may say what table it is
    rows: list[list[str]]  # the first is row 1
    separator: str = ""
    remarks: tuple[Text, ...] = ()
    hidden: bool = False
    numbers: tuple[int, ...] = ()  # if the sheet was rearranged, the row that each of `rows` came from

    def number(self, row: int) -> int:
        """The row as the user sees it."""
        return self.numbers[row - 1] if self.numbers else row

    @property
    def named_table(self) -> str:
        return next(filter(None, map(table_named, self.titles)), "")


def gather(name: str, rows: Iterable[list[str]]) -> list[list[str]]:
    """Tidy rows, within the limits."""
    kept: list[list[str]] = []
    cells = 0
    for row in rows:
        if len(row) > LIMITS.columns:
            limit_count(name, "columns", len(row) * any(row[LIMITS.columns :]))
            del row[LIMITS.columns :]
        kept.append([tidy(cell) for cell in row])
        cells += len(row)
        if cells > LIMITS.cells:
            limit_count(name, "cells", cells)
    while kept and not any(kept[-1]):
        kept.pop()
    return kept


def limit_lines(name: str, content: bytes | str) -> None:
    """Refuse a table with an endless line before it is decoded or split, which takes twenty times its size."""
    ends: tuple[Any, ...] = (b"\n", b"\r") if isinstance(content, bytes) else ("\n", "\r")
    at = 0
    while len(content) - at > LIMITS.line_bytes:
        following = 1 + max(content.rfind(end, at, at + LIMITS.line_bytes) for end in ends)
        if not following:
            raise refusal(
                name,
                "a line is far too long for a table: the file has lost its line breaks, or is not a table",
                "有一行过长：文件丢失了换行符，或者不是表格",
                content.count(ends[0], 0, at) + 1,
            )
        at = following


def split_text(text: str, name: str) -> tuple[list[list[str]], str]:
    """The rows of CSV, TSV or a paste, and their separator."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "").rstrip("\x1a\n")
    limit_count(name, "rows", text.count("\n"))
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    if declared and declared[1] in _SEPARATORS:
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text[:20_000].split("\n")[:60])
    if separator == " ":
        return gather(name, split_aligned(text.split("\n"))), separator
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = gather(
            name, (_whole(row, separator, name, reader.line_num) for row in reader) if '"' in text else reader
        )
    except csv.Error:
        raise refusal(
            name,
            "a cell is far too long: a quotation mark is not closed, or this is not a table",
            "单元格过长：引号未闭合，或文件不是表格",
            reader.line_num,
        ) from None
    return rows, separator


def _whole(row: list[str], separator: str, name: str, line: int) -> list[str]:
    """An open quotation mark swallows the rows after it, which would be lost without a word."""
    for cell in row:
        lines = cell.split("\n")
        if any(each.count(separator) >= max(len(row) - 1, 1) for each in lines[1:]):
            raise refusal(name, "a quotation mark is opened and not closed", "引号未闭合", line - len(lines) + 1)
    return row


def _separator(lines: list[str]) -> str:
    """That of the header row. Titles above it and lists in the cells under it would mislead the sniffer."""

    def headers(line: str, between: str = f"[{_SEPARATORS}]") -> int:
        return sum(map(is_header, re.split(between, line)[: LIMITS.columns]))

    top = max(lines, key=lambda line: (max(headers(line), 1), min(sum(map(line.count, _SEPARATORS)), 3)))
    if headers(top) < 2 and any(headers(line, r"\s+") > 2 for line in lines):
        return " "
    sniffer = csv.Sniffer()
    sniffer.preferred = list(_AS_ASCII)
    with suppress(csv.Error):  # there is only one column
        dialect = sniffer.sniff(top[:1000].translate(str.maketrans(_SEPARATORS, _AS_ASCII)), _AS_ASCII)
        return _SEPARATORS[_AS_ASCII.index(dialect.delimiter)]
    return ","
