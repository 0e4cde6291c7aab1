"""Several tracks in one cell: 44 to 57, JC1-JC6, 3、5、44至57."""

from __future__ import annotations

import re

from scheduler.formats.cells.words import as_name, shown, tidy
from scheduler.formats.log import CellError
from scheduler.model import InputError, Problem

MOST_TRACKS = 500
_NUMBERED = r"(\D*?)(\d{1,6})(\D*?)"
_RANGE = re.compile(rf"{_NUMBERED} *(?P<sign>(?i:to)|至|到|\.\.+|…+|[-~～–—－]+) *{_NUMBERED}")


def track_names(text: str) -> tuple[str, ...]:
    """The tracks that were typed into a form: names and ranges such as `44 to 57`, with commas between them."""
    try:
        return read_tracks(as_name(tidy(text)))
    except CellError as error:
        raise InputError(Problem(error.cause)) from None


def read_tracks(cell: str, *, hyphens: bool = True) -> tuple[str, ...]:
    """Without `hyphens`, 3-4 is the name of one track."""
    parts = filter(None, map(str.strip, re.split("[,，、;；|｜]", cell)))
    return tuple(dict.fromkeys(name for part in parts for name in _expanded(part, hyphens)))


def is_hyphenated_name(cell: str) -> bool:
    """3-1 can be no range, which shows that a yard names its tracks so."""
    found = _RANGE.fullmatch(cell)
    return bool(found and found["sign"] == "-" and int(found[2]) >= int(found[6]) and int(found[6]) < 3)


def _expanded(part: str, hyphens: bool) -> list[str]:
    found = _RANGE.fullmatch(part)
    if not found or (found["sign"] == "-" and (not hyphens or is_hyphenated_name(part))):
        return [part]
    prefix, first, suffix, _, other_prefix, last, other_suffix = found.groups()
    if other_prefix not in ("", prefix) or suffix not in ("", other_suffix):
        raise CellError(
            f"the ends of {shown(part)} must differ only in their numbers", f"{shown(part)}的起止股道只能数字不同"
        )
    if not 0 <= int(last) - int(first) < MOST_TRACKS:
        raise CellError(
            f"{shown(part)} must run upwards, over at most {MOST_TRACKS} tracks",
            f"{shown(part)}应从小到大，且不超过 {MOST_TRACKS} 条股道",
        )
    return [f"{prefix}{number:0{len(first)}}{other_suffix}" for number in range(int(first), int(last) + 1)]
