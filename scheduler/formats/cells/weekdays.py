"""Days of the week as timetables write them: 567, Mon-Fri, 周五至周日, 除周六外."""

from __future__ import annotations

import re

from scheduler.formats.cells.words import plain, shown
from scheduler.formats.log import CellError

WEEK = (1, 2, 3, 4, 5, 6, 7)
ENGLISH = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_CHINESE = str.maketrans("一二三四五六日天七", "123456777")
_PHRASES = (
    (r"every ?day|daily|all|每日|每天|天天|逐日", "1-7"),
    (r"^m-f$|week ?days?|work(?:ing)? ?days?|工作日|平日", "1-5"),
    (r"week ?ends?|周末|双休日?", "67"),
)
_BUT = r"except|not|excl\w*|除了?|以?外|停运|停开|不开行?"
_FILLERS = r"\b(?:runs?|on|only|and|every)\b|星期|礼拜|开行|运行|[每逢仅周开和及]"


def read_weekdays(cell: str) -> tuple[int, ...]:
    """ISO weekdays, in order."""
    days = weekdays_in(cell)
    if not days:
        raise CellError(
            f"{shown(cell)} names no days of the week: write them as 567 for Friday to Sunday",
            f"{shown(cell)}不是星期：周五至周日请写成 567",
        )
    return days


def weekdays_in(cell: str) -> tuple[int, ...]:
    """The days that the text names, if it says nothing else."""
    text = plain(cell).removeprefix("'").removesuffix(".0") if len(cell) <= 200 else ""
    if re.fullmatch("[01]{7}|[yn]{7}", text):  # a flag for each day, from Monday
        return tuple(day for day, flag in zip(WEEK, text, strict=True) if flag in "1y")
    if re.fullmatch("[m._-][t._-][w._-][t._-][f._-][s._-][s._-]|[1._-][2._-][3._-][4._-][5._-][6._-][7._-]", text):
        return tuple(day for day, mark in zip(WEEK, text, strict=True) if mark.isalnum())
    if re.search(r"\d[./]\d\d? ?[-~至,、|;] ?\d\d?[./]\d", text):  # 3.7-3.15 and 3/1,3/2 are dates
        return ()
    for phrase, digits in _PHRASES:
        text = re.sub(phrase, f" {digits} ", text)
    text = re.sub(r"\b(?:to|through|thru)\b|[至到~–—]", "-", re.sub(_FILLERS, " ", re.sub(_BUT, "!", text)))
    text = re.sub("[a-z]+", lambda word: _numbered(word[0]), text).translate(_CHINESE)
    text = re.sub(r"([1-7])\.? *- *(?=([1-7]))", lambda span: _through(int(span[1]), int(span[2])), text)
    if not re.fullmatch(r"[1-7!,、/|&+;.。() ]+", text) or not re.search("[1-7]", text):
        return ()
    before, but, after = text.partition("!")
    named, others = ({int(digit) for digit in re.findall("[1-7]", part)} for part in (before, after))
    if but:
        named = named - others if named and others else set(WEEK) - named - others
    return tuple(sorted(named))


def _numbered(word: str) -> str:
    """`fri` as 5, and `sasu` as 67."""
    for number, name in enumerate(ENGLISH, 1):
        if len(word) > 1 and f"{name}s".startswith(word):
            return str(number)
    pairs = [name[:2] for name in ENGLISH]
    parts = re.findall("..?", word)
    return "".join(str(pairs.index(part) + 1) for part in parts) if set(parts) <= set(pairs) else word


def _through(first: int, last: int) -> str:
    """The days from the first until before the last, over Sunday if need be."""
    return "".join(str((first + step - 1) % 7 + 1) for step in range((last - first) % 7))
