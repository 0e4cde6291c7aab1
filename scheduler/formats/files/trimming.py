"""A workbook without the cells that have a format and no value. They may run down to row 1,048,576."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from typing import IO

from scheduler.formats.options import LIMITS, MB, limit_unpacked

# Only cells and rows that state their place, as then the others state theirs and do not move.
_EMPTY_CELL = re.compile(rb'<c r="[^<>]*(?:/>|></c>)')
_EMPTY_ROW = re.compile(rb'<row r="[^<>]*(?:/>|></row>)')
_ROW = b'<row r="'


def trimmed(content: bytes, file: str) -> io.BytesIO:
    """Parsing such cells takes a hundred times as long as passing over them."""
    source, packed = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    # The sizes in a zip's directory can be trusted: unpacking stops at them.
    size = sum(entry.file_size for entry in source.infolist())
    limit_unpacked(file, size, LIMITS.feed_bytes)
    others = sum(entry.file_size for entry in source.infolist() if "worksheets/" not in entry.filename)
    limit_unpacked(file, others, LIMITS.unpacked_bytes)
    with zipfile.ZipFile(packed, "w") as target:
        for entry in source.infolist():
            with source.open(entry) as whole, target.open(entry.filename, "w") as part:
                for piece in _pieces(whole):
                    part.write(_without_empties(piece) if "worksheets/" in entry.filename else piece)
                    limit_unpacked(file, size * (packed.tell() > LIMITS.unpacked_bytes), LIMITS.unpacked_bytes)
    return packed


def _pieces(whole: IO[bytes]) -> Iterator[bytes]:
    """Cut where a row begins."""
    rest = b""
    while block := whole.read(MB // 4):
        block = rest + block
        cut = block.rfind(_ROW)
        piece, rest = (block[:cut], block[cut:]) if cut > 0 else (block, b"")
        yield piece
    yield rest


def _without_empties(piece: bytes) -> bytes:
    whole_rows = piece.startswith(_ROW) and (piece.endswith(b"</row>") or b"<c " not in piece)
    if whole_rows and not any(tag in piece for tag in (b"<v", b"<is", b"<f", b"</sheetData")) and piece.endswith(b">"):
        return b""
    return _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", piece))
