"""An order's text as its head and its numbered items."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from scheduler.formats.cells.words import tidy
from scheduler.formats.orders.notation import DATE, begins_duty, begins_times, speaks_of_cancelling, train_numbers_in

_NUMBER = rf"\s*(\d{{1,4}})(?:\s*[、．)）]|\.(?!\d{{1,2}}\.)|\t| +(?={DATE})|\s*$)[\s、]*"
_RUN_ON = rf"(?<=。)[ \t]*(?=\d{{1,4}}[、\t]\s*{DATE})"  # items that were pasted into one line
_SUB_NUMBER = r"(?:[(（]\d{1,2}[)）]|[①-⒛])[、.．]? ?"
_INNER_DUTY = rf"(?:{_SUB_NUMBER}|(?<=[。；;：:线]) ?)(?={DATE})"
_LABEL = r"[^\d。]{0,12}"  # such as 临时定点列车：
_SIGNATURES = r"签发|会签|发令人|受令人|抄送|拟稿|审核"


@dataclass
class Item:
    number: str
    parts: list[str]
    is_duty: bool
    sub_items: int = 0

    @property
    def text(self) -> str:
        return ("" if self.is_duty else "\n").join(self.parts)


class _Line(NamedTuple):
    number: str
    text: str
    indented: bool
    inner: bool = False  # a duty within an item, whose number it shares


def split_items(text: str) -> tuple[str, list[Item]]:
    lines = [part for line in _lines(text) for part in _with_inner_duties(line)]
    last_line = {line.number: at for at, line in enumerate(lines)}
    head: list[str] = []
    items: list[Item] = []
    stray = ""  # a number on a line of its own, which may be the next line's
    for at, (number, line, indented, inner) in enumerate(lines):
        if not line.strip("、"):
            stray = number or stray
            continue
        last = items[-1] if items else None
        if last and (inner or not number) and not stray and _cancels_what_follows(last):
            last.parts.append(line)
        elif begins_duty(line):
            items.append(Item(number or stray or (inner and last and last.number) or _after(last), [line], True))
        elif number and last and _is_sub_item(last, int(number), indented, last_line[number] > at):
            last.parts.append(f"{number}、{line}")
            last.sub_items = int(number)
        elif re.match(_SIGNATURES, line) and not speaks_of_cancelling(line):
            pass
        elif last and last.is_duty and begins_times(line):
            last.parts.append(f" {line}")
        elif last and last.is_duty and _goes_on(last.parts[-1], number, line):
            last.parts.append(line)
        elif number or stray or (last.is_duty if last else speaks_of_cancelling(line) or train_numbers_in(line)):
            items.append(Item(number or stray, [line], False))
        elif last:
            last.parts.append(line)
        else:
            head.append(line)
        stray = ""
    return " ".join(head), items


def _lines(text: str) -> list[_Line]:
    """A long item may be cut after a duty's date, and go on under the next number."""
    lines = [line for line in map(_numbered, re.sub(_RUN_ON, "\n", text).splitlines()) if line.number or line.text]
    for at, (line, following) in enumerate(pairwise(lines)):
        cut = re.search(rf"(?:{_SUB_NUMBER})?({DATE}[，,])$", line.text)
        if cut and begins_duty(cut[1] + following.text):
            lines[at] = lines[at]._replace(text=lines[at].text.removesuffix(cut[0]))
            lines[at + 1] = following._replace(text=cut[1] + following.text)
    return lines


def _numbered(line: str) -> _Line:
    found = re.match(_NUMBER, line)
    number, text = (str(int(found[1])), line[found.end() :]) if found else ("", line)
    text = re.sub(rf"^({DATE})\t+([^\t:：]+)\t+(?=[^:：\s])", r"\1，\2：", text)  # a table with a cell for each part
    return _Line(number, tidy(text).lstrip("、 "), line[:1].isspace())


def _with_inner_duties(line: _Line) -> list[_Line]:
    """Extra trains come as one item: a label, and then duties with numbers in brackets."""
    text = line.text
    marks = [mark for mark in re.finditer(_INNER_DUTY, text) if begins_duty(text[mark.end() : mark.end() + 200])]
    lead = text[: marks[0].start()] if marks else text
    if not marks or (speaks_of_cancelling(lead) and not begins_duty(lead)):
        return [line]
    duties = [text[mark.end() : following.start()] for mark, following in pairwise(marks)] + [text[marks[-1].end() :]]
    inner = [_Line(line.number, duty, line.indented, inner=True) for duty in duties]
    if re.fullmatch(_LABEL, lead):
        return [inner[0]._replace(inner=not lead and not line.number), *inner[1:]]
    return [line._replace(text=lead), *inner]


def _cancels_what_follows(item: Item) -> bool:
    """Duties under “these are cancelled:” are part of that prose, and no duties to run."""
    opening = item.parts[0][-200:]
    return not item.is_duty and opening.endswith((":", "：")) and speaks_of_cancelling(opening)


def _after(item: Item | None) -> str:
    """Word's automatic numbers are not in the text."""
    return str(int(item.number or 0) + 1 if item else 1)


def _is_sub_item(parent: Item, number: int, indented: bool, comes_again: bool) -> bool:
    if parent.is_duty or number != parent.sub_items + 1:
        return False
    return indented or comes_again or str(number) != _after(parent)


def _goes_on(duty: str, number: str, line: str) -> bool:
    """A long duty may be wrapped over several lines, and even into the next numbered row."""
    if number:
        return duty.endswith(("-", "—")) and bool(re.match(r"0?[A-Z]{1,2}\d", line))
    return line.startswith("担当局") or (not duty.endswith("。") and not re.match(DATE, line))
