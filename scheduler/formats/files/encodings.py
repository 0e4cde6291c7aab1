"""Bytes to text."""

from __future__ import annotations

import re

from charset_normalizer import CharsetMatch, from_bytes

from scheduler.formats.cells.words import EVERYDAY_CHARACTERS, RAILWAY_CHARACTERS
from scheduler.formats.options import refusal

_CODE_PAGES = {"gb18030": "GB18030", "cp950": "Big5", "cp1252": "Windows-1252"}
_EXPECTED = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", *_CODE_PAGES]
_WESTERN, _UTF8, _CERTAIN = 0.4, 1.3, 3  # on the scale of `_likeness`


def decode(content: bytes, file: str, encoding: str = "") -> tuple[str, str]:
    """The text, and the name of the code page if it had to be worked out."""
    # A table is no prose, so no reading is ruled out for looking untidy.
    readings = from_bytes(content, cp_isolation=_EXPECTED, threshold=100, preemptive_behaviour=False)
    best = max(readings, key=_likeness, default=None)
    if best is not None and (best.bom or (not encoding and _likeness(best) >= _WESTERN)):
        return str(best).removeprefix("\ufeff"), "" if best.bom else _CODE_PAGES.get(best.encoding, "")
    name = encoding or "UTF-8"
    try:
        return content.decode(name).removeprefix("\ufeff"), ""
    except UnicodeDecodeError as error:
        raise refusal(
            file,
            f"this line is not valid {name}: the encoding is another, or mixed. Name it, or save the file as UTF-8",
            f"本行不是有效的 {name} 文本：文件用的是其他编码或混用了编码。请指明编码，或另存为 UTF-8",
            content.count(b"\n", 0, error.start) + 1,
        ) from None
    except (LookupError, ValueError):
        raise refusal(file, f"there is no encoding called “{encoding}”", f"没有名为“{encoding}”的编码") from None


def _likeness(reading: CharsetMatch) -> float:
    """How like a railway's table it is. A few station names are too little for the library to rank readings by."""
    if reading.bom:
        return _CERTAIN
    if reading.encoding == "utf_8":
        return _UTF8
    if reading.encoding.startswith("utf_16"):
        return _CERTAIN if re.search("[0-9A-Za-z]{2}", str(reading)) else 0
    if reading.encoding == "cp1252":
        return 0 if re.search(r"[^\x00-\x7f]{4}", str(reading)) else _WESTERN
    own = {each for each in set(str(reading)) if not each.isascii()}
    return (len(own & EVERYDAY_CHARACTERS) + len(own & RAILWAY_CHARACTERS)) / (len(own) + 1)
