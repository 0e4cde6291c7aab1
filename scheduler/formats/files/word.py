"""The text of a Word document: a line a paragraph or table row, with a tab between cells."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import IO
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import parse

_MARKS = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}


def word_text(document: IO[bytes]) -> str:
    """`document` is the word/document.xml in a .docx file."""
    root = parse(document).getroot()
    return "" if root is None else "\n".join(_lines(root))


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _lines(parent: Element) -> Iterator[str]:
    for element in parent:
        if _tag(element) == "p":
            runs = (part for run in element.iter() if _tag(run) == "r" for part in run)
            yield "".join(part.text or "" if _tag(part) == "t" else _MARKS.get(_tag(part), "") for part in runs)
        elif _tag(element) == "tr":
            # A cell's later lines are indented, so that its sub-items are not taken for items.
            cells = ("\n".join(_lines(cell)).replace("\n", "\n ") for cell in element)
            yield "\t".join(text for text, _ in groupby(cells) if text.strip())  # merged cells may repeat their text
        else:
            yield from _lines(element)
