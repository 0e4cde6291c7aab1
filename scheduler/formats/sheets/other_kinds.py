"""Sheets that railways keep and that are none of our tables. A file of them gets one message, not one for each cell."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from scheduler.formats.cells.words import listed, plain, shown
from scheduler.formats.files.grids import Grid
from scheduler.formats.log import Log
from scheduler.formats.options import ReadOptions
from scheduler.formats.sheets.layout import find_header
from scheduler.formats.sheets.reading import Sheet, describe_unread
from scheduler.formats.tables.schema import TABLES
from scheduler.model import Problem, Text

_TIMES = Text(
    "A plan needs each train's departure from its origin and its arrival at its destination",
    "编制计划需要各车次在始发站的开点和在终到站的到点",
)
_NO_USE = Text("No plan is made from such a sheet", "编制计划不使用这类表格")
_TRAIN, _UNIT, _TRACK = r"车次|\btrain|\bservice", r"车组|车号|车底|\bunit|trainset", r"股道|站台|\btrack|\bplatform"
# Each kind with its advice and its signs. The first sign must be there, and the kind with the most signs is taken.
_KINDS = (
    (
        Text("a depot's in/out table", "动车所的出入所时刻表"),
        _TIMES,
        (
            r"[出入][库所段]|(动车所|运用所|depot).*(时刻|timetable)|in/out|^0[gdcj]+\d",
            _TRACK,
            _UNIT,
            r"^0[gdc]\d|线别",
        ),
    ),
    (
        Text("a shunting plan", "调车作业计划"),
        _NO_USE,
        (r"调车|钩序|shunt", _TRACK, r"钩|转线|[摘挂]车|\bmove", _UNIT),
    ),
    (
        Text("a depot's plan of work on its units", "动车所的检修作业计划"),
        _NO_USE,
        (
            r"(检修|作业|[夜白]班|级修).{0,4}(计划|安排)|(work|inspection|night) plan",
            _UNIT,
            _TRACK,
            "级修|吸污|洗车|镟",
        ),
    ),
    (
        Text("a roster of crews", "乘务计划"),
        _NO_USE,
        (r"乘务|司机|车长|机械师|\b(driver|conductor|guard)", r"姓名|[出退]勤|值乘|\bname|sign.?o(n|ff)", _TRAIN),
    ),
    (
        Text("a sheet of duties", "交路表"),
        Text("Give it as a manual plan, after the timetable", "请先导入时刻表，再将它作为人工计划导入"),
        (r"交路|套跑|\bdut(y|ies)\b", f"{_TRAIN}|{_UNIT}", r"[gdc]\d+ ?[-—→~] ?0?[gdc]\d", _UNIT),
    ),
    (
        Text("a list of fares or passengers", "票价或客流表"),
        _NO_USE,
        (r"票价|客流|[上下]车人数|发送人数|客座率|\bfares?\b|ridership", f"{_TRAIN}|站|station|等座|class"),
    ),
    (
        Text("the times at one station", "一个车站的到发时刻表"),
        _TIMES,
        (
            rf"{_TRACK}|检票|候车|^由.*改$|^续开|本站|[站场].{{0,6}}时刻表",
            _TRAIN,
            r"^由.*改$|^续开|^折返|^(始发|终到|通过)$",
            r"检票|候车|[接发]车方向|[来去]向|上水|停时|\bgate",
            r"[站场].{0,8}时刻表|station",
        ),
    ),
)
_MANY = 10  # faults, beyond which a list of them hides that the sheet itself is wrong


def seems(grid: Grid) -> tuple[Text, Text] | None:
    """What the sheet seems to be, and what to do about it."""
    cells = [*grid.titles, *(cell for row in grid.rows[:30] for cell in row)]
    text = "\n".join({re.sub(r"(?<=[^\x00-\x7f]) ", "", plain(cell[:80])) for cell in cells})
    signs = [[bool(re.search(sign, text, re.MULTILINE)) for sign in own] for *_, own in _KINDS]
    counts = [sum(own) * own[0] for own in signs]
    return _KINDS[counts.index(max(counts))][:2] if max(counts) > 1 else None


def tell_once(grids: Sequence[Grid], sheets: list[Sheet], options: ReadOptions, log: Log) -> None:
    """Put one fault in the place of all that was said about a file's sheets of other kinds."""
    by_name, faults = {grid.name: grid for grid in grids}, dict[str, list[Problem]]()
    for problem in log.problems:
        faults.setdefault(problem.file, []).append(problem)
    files: dict[str, list[Sheet]] = {}
    for sheet in sheets:
        if sheet.name in by_name and sheet.name not in options.sheets and not options.table:
            files.setdefault(re.sub(r"( \[.*\])?( \(\d+\))?$", "", sheet.name), []).append(sheet)
    for file, own in files.items():
        odd = [sheet for sheet in own if _is_odd(by_name[sheet.name], sheet, faults.get(sheet.name, []))]
        found = [problem for sheet in odd for problem in faults[sheet.name]]
        if not found or (len(found) == 1 and odd[0].table == "timetable"):
            continue
        kinds = Counter(filter(None, (seems(by_name[sheet.name]) for sheet in odd)))
        cause = _cause(max(kinds, key=kinds.__getitem__, default=None), by_name[odd[0].name], odd, found, own)
        names = {sheet.name for sheet in own if sheet in odd or not sheet.table}
        log.problems[:] = [each for each in log.problems if each.file not in names]
        log.notices[:] = [each for each in log.notices if each.file not in names]
        log.problems.append(Problem(cause, odd[0].name if len(odd) == 1 else file))
        sheets[:] = [describe_unread(by_name[each.name]) if kinds and each in odd else each for each in sheets]


def _is_odd(grid: Grid, sheet: Sheet, faults: list[Problem]) -> bool:
    """A sheet that only lacks its km or cars, or has some slips, is ours."""
    if not sheet.table or not faults:
        return bool(faults)
    spared = {"km", "cars", *(each.text for each in sheet.headings if each.column in ("km", "cars", "types"))}
    rows = {each.row or 0 for each in faults if each.column not in spared}
    in_header = any(row <= sheet.header_row for row in rows)
    if all(each.text == each.column for each in sheet.headings) or grid.named_table == sheet.table != "timetable":
        return False
    if seems(grid):
        return in_header or 2 * len(rows) > sheet.rows or any("station_times" in each.cause for each in faults)
    return in_header and len(faults) > _MANY and grid.named_table != sheet.table


def _cause(
    kind: tuple[Text, Text] | None, grid: Grid, odd: list[Sheet], faults: list[Problem], all_sheets: list[Sheet]
) -> Text:
    if kind:
        en, zh = (
            f"this seems to be {kind[0]}, which is not read. {kind[1]}",
            f"这像是{kind[0].zh}，无法读取。{kind[1].zh}",
        )
    else:
        headers = listed(map(shown, filter(None, find_header(grid, {}, {}).texts)), 8)
        en = f"this seems to be a list of {headers}, which is not laid out as any table that a plan needs"
        zh = f"这像是一张含{headers.zh}的表格，与编制计划所需的各表都不符"
    if 1 < len(odd) < len(all_sheets):
        names = listed(sheet.name for sheet in odd)
        en, zh = f"{en}. This holds for {names}", f"{zh}。涉及：{names.zh}"
    if table := TABLES.get(odd[0].table):
        first = replace(min(faults, key=lambda fault: fault.row or 0), file="")
        en += f". If it is the {table.name} table, choose that to see all its faults. The first is: {first}"
        zh += f"。如确为“{table.label.zh}”表，请指定该表以查看全部问题。第一个问题是：{first.in_language('zh')}"
    elif not kind:
        en, zh = f"{en}: {faults[0].cause}", f"{zh}：{faults[0].cause.zh}"
    return Text(en, zh)
