"""Finding the table in a sheet: its header, what each column is, and which rows hold data."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import islice, zip_longest
from typing import NamedTuple

from scheduler.formats.cells.numbers import UNITS
from scheduler.formats.cells.running import is_explicit, speaks_of_running
from scheduler.formats.cells.words import fold, is_blank, plain, shown
from scheduler.formats.files.grids import Grid
from scheduler.formats.log import Log
from scheduler.formats.tables.vocabulary import readings

Words = Mapping[str, tuple[str, int]]
Line = tuple[int, list[str]]  # a row's number and its cells

_TOTAL = r"(?:(?:grand|sub)-? ?)?totals?(?:[ :(].*)?|sum:?|(?:合 *计|总 *计|小 *计|共 *计|汇总|总数).*|共 ?\d+.*"
_NOTE = (
    r"(?:notes?|remarks?|source|注|备注|附注|说明|制表人?|审核人?|填表人?|打印时间|导出时间|数据来源) ?\d?:.*"
    r"|第 ?\d+ ?页.*"
)
_RULING = r"```\w*|[-=:+_ ]*"
_HINTS = ("hhmm", "hmm", "hhmmss", "时分", "yyyymmdd", "text", "")
_NAMES = ("train", "unit", "type", "types", "depot", "station", "from", "to", "location", "duty")
HEADER_DEPTH = 40  # rows that may come before the header


class Header(NamedTuple):
    row: int  # its last, from 1
    texts: list[str]
    matches: dict[int, tuple[str, int]]  # by position: the column, and the rank of the word that named it

    @property
    def columns(self) -> set[str]:
        return {column for column, _ in self.matches.values()}


def find_header(grid: Grid, words: Words, mapping: Mapping[str, str]) -> Header:
    """The row, or pair of rows, that names the most columns; if none names any, the first wide row."""
    mapped = {fold(text) or text: column for text, column in mapping.items()}
    top = list(islice(((n, row) for n, row in enumerate(grid.rows, 1) if any(row)), HEADER_DEPTH))
    best = Header(0, [], {})
    for number, row in top:
        if len(best.columns) > 1 and number > best.row + 1 and 2 * len(best.columns) > sum(map(bool, best.texts)):
            break
        found = [Header(number, row, _match(row, words, mapped))]
        above = grid.rows[number - 2] if number > 1 else []
        if sum(map(bool, above)) > 1 and not any(cell[:1].isdigit() for cell in row):
            texts = _stacked(above, row, words)
            found.append(Header(number, texts, _match(texts, words, mapped)))
        for header in found:
            # Under cells merged down, the lower row repeats the header, and the data begin after it.
            if len(header.columns) > len(best.columns) or (best.columns and header[1:] == best[1:] and row == above):
                best = header
    if best.columns or not top:
        return best
    number, row = max(top, key=lambda line: sum(map(bool, line[1])))
    return Header(number, row, {})


def _match(row: list[str], words: Words, mapped: Mapping[str, str]) -> dict[int, tuple[str, int]]:
    matches = {}
    for position, text in enumerate(row):
        if mapped and (key := fold(text) or text) in mapped:
            if mapped[key]:
                matches[position] = mapped[key], -1
        elif text and not text[:2].isdigit():
            candidates, unit = readings(text)
            found = [words[word] for word in candidates if word in words]
            if unit and UNITS[unit][0] and candidates[0] not in words:
                found = [each for each in found if each[0] not in _NAMES]  # "Train km" is not the train
            if found:
                matches[position] = min((each for each in found if each[0] == found[0][0]), key=lambda each: each[1])
    return matches


def _stacked(above: list[str], below: list[str], words: Words) -> list[str]:
    """One header from two rows, such as 始发 over 车站 and 时间."""
    texts, group = [], ""
    for upper, lower in zip_longest(above, below, fillvalue=""):
        group = upper or group
        joined = f"{group} {lower}"
        if not lower or lower == upper:
            texts.append(upper)
        elif readings(joined)[1] and upper:
            texts.append(joined)
        else:
            texts.append(joined if fold(joined) in words else lower)
    return texts


def data_lines(grid: Grid, header: Header, names: list[int], log: Log) -> tuple[list[Line], dict[int, str]]:
    """The rows that hold data, and the units that a row under the header gives.

    `names` are the positions of the required columns that hold no numbers.
    """
    lines: list[Line] = []
    units: dict[int, str] = {}
    width, used = len(header.texts), sorted(header.matches)
    repeats = [header.texts, grid.rows[header.row - 1]]
    for number, cells in enumerate(grid.rows[header.row :], header.row + 1):
        row = cells + [""] * (width - len(cells)) if len(cells) < width else cells
        filled = [row[at] for at in used if row[at]]
        if not filled or cells in repeats:
            continue
        if len(names) > 1 and all(row[at] for at in names) and not is_blank(filled[0]) and len(filled) > 2 and lines:
            lines.append((number, row))
        elif not lines and _is_units(row, used, names):
            units = {at: fold(row[at]) for at in used if fold(row[at]) in UNITS}
        elif not _is_aside(grid, number, row, names, filled, log):
            lines.append((number, row))
    return _unshifted(grid, width, lines, log), units


def _is_units(row: list[str], used: list[int], names: list[int]) -> bool:
    if not all(fold(row[at]) in UNITS or fold(row[at]) in _HINTS for at in used):
        return False
    return not names or not all(row[at] and fold(row[at]) not in _HINTS[:-1] and not is_blank(row[at]) for at in names)


def _is_aside(grid: Grid, number: int, row: list[str], names: list[int], filled: list[str], log: Log) -> bool:
    """A total, a note, a subheading or a ruling."""
    if all(re.fullmatch(_RULING, cell) for cell in filled):
        return True
    cells = [cell for cell in row if cell]
    complete = all(row[at] and not is_blank(row[at]) for at in names)
    is_note = re.fullmatch(_NOTE, plain(cells[0]))
    if complete and len(names) > 1 and not is_note:
        return False
    if any(re.fullmatch(_TOTAL, plain(cell)) for cell in cells[:2]):
        log.note_file(grid.name, "left out as a total", "合计行，已略过", number)
        return True
    wordy = len(cells[0].split()) > 3 or len(cells[0]) > 24 or not re.search(r"\d", cells[0]) or "：" in cells[0]
    if is_note and speaks_of_running(" ".join(cells)):
        note = shown(" ".join(cells))
        log.note_file(
            grid.name,
            f"this note was not read, but looks as if it matters: write it in the rows of its trains. {note}",
            f"此说明未读取，但可能影响开行：请写入相应车次的行中。{note}",
            number,
        )
        return True
    if is_note or (len(cells) == 1 and (wordy or is_explicit(cells[0])) and not complete):
        log.note_file(grid.name, f"left out as a note: {shown(cells[0])}", f"说明行，已略过：{shown(cells[0])}", number)
        return True
    return False


def _unshifted(grid: Grid, width: int, lines: list[Line], log: Log) -> list[Line]:
    """A separator inside a value moves the rest of its row one column on."""
    longer = [line for line in lines if len(line[1]) > width] if grid.separator else []
    shifted = set()
    for number, row in longer:
        split_number = grid.separator == "," and re.search(r"(^|,)\d{1,3},\d{3}(,|$)", ",".join(row))
        if any(row[width:]) or (split_number and len(longer) < len(lines)):
            shifted.add(number)
            log.fault_file(
                grid.name,
                f"{len(row)} cells under {width} headers: put a value that holds a separator in quotation marks",
                f"表头有 {width} 列，本行却有 {len(row)} 列：含分隔符的值须加引号",
                number,
            )
    return [line for line in lines if line[0] not in shifted] if shifted else lines
