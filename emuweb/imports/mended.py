"""A corrected file often comes back under another name. Beside the one that it corrects, it could never be loaded."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import PurePath

from emuweb.imports.models import UploadedFile
from scheduler import formats


def superseded(old: Sequence[UploadedFile], new: Sequence[UploadedFile]) -> list[str]:
    """The names of the old files of which a new one is another version."""
    readings = {file.pk: formats.read_tables([(file.name, file.source)]) for file in (*old, *new)}

    def mends(later: UploadedFile, file: UploadedFile) -> bool:
        before, after = readings[file.pk], readings[later.pk]
        if before.sheets:
            return _is_version(before.sheets, after.sheets)
        is_unreadable = bool(before.problems) and not before.feed
        return is_unreadable and PurePath(later.name).stem.startswith(PurePath(file.name).stem)

    return [file.name for file in old if any(mends(later, file) for later in new)]


def _is_version(before: Sequence[formats.Sheet], after: Sequence[formats.Sheet]) -> bool:
    """Each table is there again, and begins much as it did."""
    needed = [sheet for sheet in before if sheet.table] or before
    return all(any(_begin_alike(sheet, other) for other in after) for sheet in needed)


def _begin_alike(sheet: formats.Sheet, other: formats.Sheet) -> bool:
    if sheet.table not in ("", other.table) or other.table not in formats.TABLES:
        return sheet.table == other.table == "settings"
    cells, others = ({cell for each in own.headings for cell in each.samples} for own in (sheet, other))
    # Up and down trains share their stations and km, but not their numbers.
    table = formats.TABLES[other.table]
    naming = [each for each in other.headings if each.column in (*table.key[:2], table.columns[0].name)]
    is_named_alike = not any(each.samples and cells.isdisjoint(each.samples) for each in naming)
    return is_named_alike and 2 * len(cells & others) >= len(cells)
