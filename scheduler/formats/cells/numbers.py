"""Numbers and formations as people write them."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

from scheduler.formats.cells.words import Exact, plain, shown
from scheduler.formats.log import CellError

UNITS = {
    word: (unit, size)
    for unit, size, words in (
        ("km", 1, "km kms kilometres kilometers 公里 千米"),
        ("km", 0.001, "m metres meters 米 公尺"),
        ("km", 1.609344, "mi mile miles 英里"),
        ("km", 1000, "1000km x1000km thousandkm 103km 千公里"),
        ("km", 10_000, "万公里 万km 万千米 104km 10000km"),
        ("min", 1 / 60, "s sec secs seconds 秒"),
        ("min", 1, "min mins minute minutes 分 分钟"),
        ("min", 60, "h hr hrs hour hours 时 小时"),
        ("min", 1440, "d day days 天 日"),
        ("", 1, "cars units tracks 辆 节 组 列 条 个 台 道 标准组 元 级 级修"),
    )
    for word in words.split()
}

_NUMBER = r"([-+]?(?:\d[\d.,' ]*|[.,]\d+)(?:e[-+]?\d{1,3})?) ?(\D*)"
_EITHER = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"  # 1,509 and 1.509: a thousand and more, or one and a half
_NUMERALS = {word: value for value, words in enumerate(("零〇", "一", "二两", "三", "四", "五")) for word in words}
_COUPLED = ("重联", "双组", "重联编组", "双编组", "double", "coupled", "doubleunit", "multiple")
_SINGLE = ("单组", "单编", "单编组", "单列", "single", "singleunit")
_LENGTHS = dict.fromkeys(("短编", "短编组", "短", "小编组", "标准编组", "short"), 8)
_LENGTHS |= dict.fromkeys(("长编", "长编组", "长", "大编组", "大编", "long"), 16) | {"超长编组": 17, "超长编": 17}


def _split(cell: str) -> tuple[str, str]:
    """The figure, and the word after it."""
    text = plain(cell).replace("−", "-").replace("’", "'").replace("。", ".").removeprefix("'")
    found = re.fullmatch(_NUMBER, text, re.ASCII) if len(text) < 60 else None
    return (found[1].strip(), found[2].strip(" .")) if found else ("", "")


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that these cells show beyond doubt to be decimal marks."""
    marks = set()
    for cell in cells:
        if cell.isdigit() or isinstance(cell, Exact):
            continue
        figure = _split(cell)[0]
        found = re.findall("[.,]", figure)
        if found and not re.fullmatch(_EITHER, figure):
            last, other = (".", ",") if found[-1] == "." else (",", ".")
            marks.add(last if found.count(last) == 1 else other)
    return marks


def is_doubtful(cell: str) -> bool:
    return not cell.isdigit() and not isinstance(cell, Exact) and bool(re.fullmatch(_EITHER, _split(cell)[0]))


def likely_decimal(cells: Collection[str], separator: str, whole: bool) -> str:
    """The decimal mark of a column whose cells do not prove it; nothing where it would be a guess."""
    doubtful = [_split(cell)[0] for cell in cells if is_doubtful(cell)]
    marks = {figure[-4] for figure in doubtful}
    if len(marks) != 1:
        return ""
    mark = marks.pop()
    if not whole:
        return "." if mark == "." or separator == "," else "," if separator == ";" else ""
    grouped = any(cell.isdigit() for cell in cells) or all(figure.endswith("00") for figure in doubtful)
    if mark == ",":
        return "." if grouped or separator != ";" else ""
    if separator == ",":  # the contract's own form, in which a point is a decimal point
        return "" if any(cell.isdigit() for cell in cells) else "."
    return "," if grouped else ""


def read_number(cell: str, decimal: str = "", unit: str = "", stated: str = "") -> float:
    """The value in `unit`. `stated` is the unit in the header, which one in the cell overrides."""
    figure, word = (cell, "") if cell.isascii() and cell.isdigit() and len(cell) < 19 else _split(cell)
    measure, size = UNITS.get(unit, ("", 1))
    if not figure or (word and word not in UNITS):
        return _spelled(cell, measure) / size
    value = _figure(cell, figure, "." if isinstance(cell, Exact) else decimal)
    given, given_size = UNITS.get(word or stated, (measure, size))
    if (word or stated) == "m" and measure == "min":
        given, given_size = UNITS["min"]
    if given != measure and word:
        raise CellError(f"{shown(cell)} is in the wrong unit for this column", f"{shown(cell)}的单位与本列不符")
    return value * given_size / size if given == measure and given_size != size else value


def _figure(cell: str, figure: str, decimal: str) -> float:
    if not figure.isdigit():
        if not decimal and re.fullmatch(_EITHER, figure):
            large, small = re.sub("[.,]", "", figure), figure.replace(",", ".")
            raise CellError(
                f"{shown(cell)} may be {large} or about {float(small):.1f}: leave out the thousands separator, "
                "or say which the decimal mark is",
                f"{shown(cell)}可能是 {large}，也可能约为 {float(small):.1f}：请去掉千位分隔符，或指明小数点符号",
            )
        mark = next(iter(decimal_marks([figure])), decimal or ".")
        before, _, after = figure.partition(mark)
        if re.search("[.,' ]", before) and not re.fullmatch(r"[-+]?\d{1,3}([.,' ])\d{3}(\1\d{3})*", before):
            raise _not_a_number(cell)
        figure = re.sub("[.,' ]", "", before) + (f".{after}" if after else "")
    try:
        value = float(figure)
    except ValueError:
        raise _not_a_number(cell) from None
    if abs(value) > 1e15:
        raise CellError(f"{shown(cell)} is far too large", f"{shown(cell)}过大")
    return value


def _spelled(cell: str, measure: str) -> float:
    """Minutes from `1:30` or `1小时30分`; a count from `二级修`."""
    text = plain(cell).replace(" ", "")
    if measure == "min":
        found = re.fullmatch(r"(\d{1,6})(?::|h|小时|时)([0-5]?\d)(?::([0-5]\d)|m|min|分|分钟)?", text, re.ASCII)
        if found:
            return int(found[1]) * 60 + int(found[2]) + int(found[3] or 0) / 60
    elif not measure and text[:1] in _NUMERALS and text[1:] in ("", "级", "级修", "组", "条"):
        return _NUMERALS[text[0]]
    raise _not_a_number(cell)


def _not_a_number(cell: str) -> CellError:
    return CellError(f"{shown(cell)} is not a number", f"{shown(cell)}不是数字")


class UnitCount(int):
    """A formation given as a number of units, whose cars depend on the type."""


def read_cars(cell: str) -> int | tuple[int, int]:
    """Cars, or the least and most of them."""
    text = plain(cell).replace(" ", "")
    if text in _COUPLED or text in _SINGLE:
        return UnitCount(2 if text in _COUPLED else 1)
    if text in _LENGTHS:
        return _LENGTHS[text]
    text = re.sub(r"-?cars?|coaches|辆|节|编组|编|车厢|车|卡", "", text)
    if found := re.fullmatch(r"(\d{1,3})(?:\+|\(?重联\)?)", text):
        return int(found[1]) * (2 if int(found[1]) <= 8 else 1)  # "16重联" already counts both units
    text = re.sub(r"\(?(?:重联|单组|长|短)\)?$", "", text)
    if re.fullmatch(r"\d{1,3}(\+\d{1,3})*", text):
        return sum(map(int, text.split("+")))
    if found := re.fullmatch(r"(\d{1,3})[x×*](\d{1,3})", text):
        return int(found[1]) * int(found[2])
    if found := re.fullmatch(r"(\d{1,3})(?:[-~/|–、至或]|or|to)(\d{1,3})", text):
        return int(found[1]), int(found[2])
    if found := re.fullmatch(r"(\d{1,2})m(\d{1,2})t", text):  # motor cars and trailers
        return int(found[1]) + int(found[2])
    if re.fullmatch(r"[-+]?\d+([.,]\d+)?(e[-+]?\d+)?", text) and (value := read_number(text, ".")).is_integer():
        return int(value)
    raise CellError(
        f"{shown(cell)} is not a formation: write the cars, such as 8, 16 or 8+8",
        f"{shown(cell)}不是编组：请填写辆数，如 8、16、8+8 或“重联”",
    )
