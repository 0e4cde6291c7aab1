"""Text whose columns are lined up with spaces. Only their places show a blank cell, or a name of two words."""

from __future__ import annotations

import re
from collections.abc import Callable

from scheduler.formats.cells.words import screen_width
from scheduler.formats.tables.vocabulary import is_header

_WORD, _PHRASE = r"\S+", r"\S+(?: \S+)*"
Cell = tuple[str, int, int]  # its text, and where it starts and ends
Width = Callable[[str], int]


def split_aligned(lines: list[str]) -> list[list[str]]:
    lines = [line.replace("\u3000", "  ").expandtabs() for line in lines]

    def headers(choice: tuple[str, str]) -> tuple[int, int]:
        cells = re.findall(*choice)
        known = sum(map(is_header, cells))
        return 2 * known - len(cells) if known > 2 else -99, choice[0] == _PHRASE

    pattern, top = max(((pattern, line) for line in lines[:60] for pattern in (_PHRASE, _WORD)), key=headers)
    count = len(re.findall(pattern, top))
    # Chinese characters are two spaces wide on a screen, but a program may have padded them as one.
    width = max(
        (screen_width, len),
        key=lambda width: sum(_placed(line, top, pattern, width) is not None for line in lines[:200]),
    )
    rows = []
    for line in lines:
        words, phrases = line.split(), re.findall(_PHRASE, line)
        rows.append(phrases if len(phrases) == count else _placed(line, top, pattern, width) or words)
    return rows


def _cells(line: str, pattern: str, width: Width) -> list[Cell]:
    return [(each[0], width(line[: each.start()]), width(line[: each.end()])) for each in re.finditer(pattern, line)]


def _placed(line: str, top: str, pattern: str, width: Width) -> list[str] | None:
    """Each cell under the one header that it overlaps; None if the line is not lined up."""
    if len(line) > 1000:
        return None
    headers = _cells(top, pattern, width)
    for shape in (_PHRASE, _WORD):
        row = [""] * len(headers)
        for text, start, end in _cells(line, shape, width):
            under = [at for at, (_, left, right) in enumerate(headers) if start < right and left < end]
            if len(under) != 1 or row[under[0]]:
                break
            row[under[0]] = text
        else:
            return row
    return None
