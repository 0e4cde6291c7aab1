"""The text that stands in a Word document: a line a paragraph or table row, with a tab between cells.

Text that is struck through, hidden, or deleted or moved away with changes tracked, is left out.
"""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from office_oxide import Document
from striprtf.striprtf import remove_pict_groups, rtf_to_text

from scheduler.formats.options import LIMITS, limit_unpacked

_MAIN_PART = """<Relationships><Relationship Id="main" Target="word/document.xml"
Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>"""
_NAMESPACE = b'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'  # for all its editions
_RTF_TOKEN = r"\\([a-z]+)(-?\d+)? ?|\\'..|\\.|[{}]|[^\\{}]+"
_RTF_VOID = {"strike", "striked", "v", "deleted", "mvf", "pict", "objdata"}


def word_text(content: bytes, kind: Any, file: str) -> str:
    if kind == "rtf":
        standing = "".join(_standing(remove_pict_groups(content.decode("latin-1"))))
        return rtf_to_text(re.sub("[\x80-\xff]", lambda byte: f"\\'{ord(byte[0]):x}", standing), errors="replace")
    return _text(Document.from_bytes(_xml_parts(content, file) if kind == "docx" else content, kind).to_ir())


def _xml_parts(content: bytes, file: str) -> bytes:
    """A .docx file or template without its pictures, unpacked within our limits."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    parts = [entry for entry in archive.infolist() if entry.filename.endswith((".xml", ".rels"))]
    limit_unpacked(file, sum(entry.file_size for entry in parts), LIMITS.unpacked_bytes)
    limit_unpacked(file, max(entry.file_size for entry in parts), LIMITS.word_bytes)
    contents = {"_rels/.rels": _MAIN_PART.encode()} | {entry.filename: archive.read(entry) for entry in parts}
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as target:
        for name, part in (contents | {"[Content_Types].xml": b"<Types/>"}).items():
            target.writestr(name, re.sub(b'xmlns:w="[^"]*"', _NAMESPACE, part, count=1))
    return packed.getvalue()


def _text(node: dict[str, Any]) -> str:
    if "text" in node or node.get("type") == "line_break":
        return "" if node.get("strikethrough") else node.get("text", "\n").replace("\u2011", "-")
    keys = ("sections", "elements", "rows", "cells", "items", "content")
    parts = [_text(child) for key in keys for child in node.get(key, ())]
    if "cells" in node:
        # Merged cells may repeat their text. A cell's later lines are indented, so that sub-items are no items.
        return "\t".join(text.replace("\n", "\n ") for text, _ in groupby(parts) if text.strip())
    parts += [_text(node["nested"])] if node.get("nested") else []
    return ("" if node.get("type") in ("paragraph", "heading") else "\n").join(parts)


def _standing(rtf: str) -> Iterator[str]:
    """The library knows no character formats, so it is not given the text that they void."""
    void: set[str] = set()
    outer = []
    for token in re.finditer(_RTF_TOKEN, rtf, re.DOTALL):
        word = token[1]
        if token[0] == "{":
            outer.append(void)
        elif token[0] == "}":
            void = outer.pop() if outer else void
        elif word == "plain":
            void = set()
        elif word in _RTF_VOID:
            void = void - {word} if token[2] == "0" else void | {word}
        elif void and word in (None, "u", "emdash", "endash"):
            continue
        yield "\\tab " if word in ("cell", "nestcell") else token[0]
    if outer:
        raise EOFError  # the rest of the order is missing
