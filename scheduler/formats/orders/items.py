"""An order's text as its head and its numbered items."""

from __future__ import annotations

import re
from dataclasses import dataclass

from scheduler.formats.cells.words import tidy
from scheduler.formats.orders.notation import DATE, begins_duty

_NUMBER = rf"\s*(\d{{1,4}})(?:\s*[、．)）]|\.(?!\d{{1,2}}\.)|\t| +(?={DATE})|\s*$)[\s、]*"
_RUN_ON = rf"(?<=。)[ \t]*(?=\d{{1,4}}[、\t]\s*{DATE})"  # items that were pasted into one line
_SIGNATURES = r"签发|会签|发令人|受令人|抄送|拟稿|审核"


@dataclass
class Item:
    number: str
    text: str
    is_duty: bool
    sub_items: int = 0


def split_items(text: str) -> tuple[str, list[Item]]:
    lines = [_numbered(line) for line in re.sub(_RUN_ON, "\n", text).splitlines()]
    last_line = {number: at for at, (number, _, _) in enumerate(lines)}
    head: list[str] = []
    items: list[Item] = []
    stray = ""  # a number on a line of its own, which may be the next line's
    for at, (number, line, indented) in enumerate(lines):
        if not line.strip("、"):
            stray = number or stray
            continue
        last = items[-1] if items else None
        if begins_duty(line):
            items.append(Item(number or stray or _after(last), line, True))
        elif number and last and _is_sub_item(last, int(number), indented, last_line[number] > at):
            last.text, last.sub_items = f"{last.text}\n{number}、{line}", int(number)
        elif re.match(_SIGNATURES, line):
            pass
        elif last and last.is_duty and not number and _goes_on(last.text, line):
            last.text += line
        elif number or stray or (last and last.is_duty):
            items.append(Item(number or stray, line, False))
        elif last:
            last.text += f"\n{line}"
        else:
            head.append(line)
        stray = ""
    return " ".join(head), items


def _numbered(line: str) -> tuple[str, str, bool]:
    """A line's number, its text, and whether it is indented."""
    found = re.match(_NUMBER, line)
    number, text = (str(int(found[1])), line[found.end() :]) if found else ("", line)
    text = re.sub(rf"^({DATE})\t+([^\t:：]+)\t+(?=[^:：\s])", r"\1，\2：", text)  # a table with a cell for each part
    return number, tidy(text).lstrip("、 "), line[:1].isspace()


def _after(item: Item | None) -> str:
    """Word's automatic numbers are not in the text."""
    return str(int(item.number or 0) + 1 if item else 1)


def _is_sub_item(parent: Item, number: int, indented: bool, comes_again: bool) -> bool:
    if parent.is_duty or number != parent.sub_items + 1:
        return False
    return indented or comes_again or str(number) != _after(parent)


def _goes_on(duty: str, line: str) -> bool:
    """A long duty may be wrapped over several lines."""
    return line.startswith("担当局") or (not duty.endswith("。") and not re.match(DATE, line))
