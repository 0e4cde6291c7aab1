"""Headers that the vocabulary lacks or gets wrong, settled by their parts and by the cells under them."""

from __future__ import annotations

import re

from scheduler.formats.cells.numbers import UNITS
from scheduler.formats.cells.words import fold
from scheduler.formats.files.grids import Grid
from scheduler.formats.sheets.layout import Header
from scheduler.formats.tables.schema import Table
from scheduler.formats.tables.vocabulary import is_ignored, readings

GUESSED = 3  # the rank of a guess; the user is told of each

_KM, _TIME = "(km|kilomet|mile|distance|里程|公里|距离)", "(hour|hrs|h$|time|min|小时|时间|时分|分钟|时长)"
_LIMIT = "(max|limit|interval|最大|最多|最高|最长|限|周期|定检)"
_LINK = "(link|联络|走行|出入)"
_NOT_WORN = f"^(?!.*({_LIMIT}|left|remain|next|until|total|odomet|life|ready|avail|剩|余|下次|总|可用|就绪|上次.*时间))"
_WORN_KM = _NOT_WORN + f".*{_KM}"
_LEFT = "(?=.*(left|remain|untilnext|tonext|剩|余|距下次))"
_ROUTINE_LEFT = f"^(?!.*([二三四五高2-5]级|level[2-5])){_LEFT}"
_COUNTERS = {
    "km": _WORN_KM,
    "days": _NOT_WORN + ".*(days|天数)",
    "km_left": f"^{_LEFT}.*{_KM}",
    "days_left": f"^{_LEFT}.*(days|天)",
}
# By table and column, a pattern in the folded header. The first column that fits is taken.
_PATTERNS = {
    "timetable": {
        "max_cars": f"{_LIMIT}.*(cars|编组|辆数)",
        "cars": "cars|coaches|编组|辆数",
        "departure": "(^dep|发|开).*(time|时间|时刻)|开[点时]$",
        "arrival": "(^arr|到|抵).*(time|时间|时刻)|到[点时]$",
        "from": "(始发|起点|出发).*站",
        "to": "(终到|终点|到达).*站",
        "km": _KM,
        "types": "车型|型号|(unit|stock|emu)type",
        "train": "^(?!.*(套|接续|后续|前序|原|折返)).*车次",
    },
    "units": {
        "km_left": f"{_ROUTINE_LEFT}.*{_KM}",
        "hours_left": f"{_ROUTINE_LEFT}.*(hour|hrs|time|小时|时间|时长)",
        "location": "location|position|位置|地点",
        "ready": "ready|availablefrom|就绪|可用时",
        "km": _WORN_KM,
        "hours": _NOT_WORN + ".*(hour|hrs|小时|(运行|运用|走行|修后|累计|已用).*时[间长])",
    },
    "types": {
        "cost_per_km": "cost|成本|费用|单价",
        "max_coupled": "coupl|重联|连挂",
        "max_km": f"{_LIMIT}.*{_KM}|{_KM}.*{_LIMIT}|修.*{_KM}",
        "max_hours": f"{_LIMIT}.*{_TIME}|{_TIME}.*{_LIMIT}|修.*小时",
        "cars": "cars|coaches|编组|辆数",
    },
    "depots": {
        "link_min": f"{_LINK}.*{_TIME}",
        "link_km": f"{_LINK}.*({_KM}|长度)",
        "inspection_tracks": "(inspect|检修|检查|一级修).*(track|线|道|能力)",
        "capacity_units": "capacity|容量|容纳|存车(?!线)|存放",
        "station": "station|车站",
    },
    "stations": {"turnaround_min": "turn|折返|接续", "overnight_units": "night|stabl|过夜|驻留"},
    "sections": {"km": _KM, "minutes": _TIME},
    "depot_limits": {"capacity_units": f"capacity|容量|能力|{_LIMIT}"},
    "outages": {"start": "start|begin|开始|起始", "end": "until|end|结束|截止|恢复"},
    "closures": {"start": "start|begin|开始|起始", "end": "until|end|结束|截止|恢复"},
    "levels": {"max_km": _KM, "max_days": "days|天", "duration_min": "duration|时长|停时", "depots": "depot|动车所"},
    "packages": {"max_km": _KM, "max_days": "days|天", "minutes": "duration|时长|停时"},
    "unit_packages": _COUNTERS,
    "unit_levels": _COUNTERS,
}
_SPEED = "speed|kmh|速"
# Left unread, these would make worn units look fresh.
_WEAR = ("km", "hours", "days", "km_left", "hours_left", "days_left")
_TWINS = {"from": "departure", "departure": "from", "to": "arrival", "arrival": "to"}


def improve(grid: Grid, table: Table, header: Header, declined: set[str]) -> Header:
    """`declined` are the folded headers that the user wants left alone."""
    if table.name == "timetable":
        header = _by_content(grid, header)
    if table.name == "units" and "track" not in header.columns:
        header = _position_as_location(header)
    measures = {each.name: UNITS[each.unit][0] for each in table.columns if each.unit}
    matches = {
        at: (column, rank)
        for at, (column, rank) in header.matches.items()
        if rank < 1 or column not in measures or _measure(header.texts[at]) in ("", measures[column])
    }
    # Beside the contract's own headers, a further column is more likely the user's own than one of ours renamed.
    clean = all(each.name in header.texts for each in table.columns if each.required)
    if clean:
        matches = {at: match for at, match in matches.items() if match[1] < 2}
    taken = {column for column, _ in matches.values()}
    for at, text in enumerate(header.texts if matches else ()):
        word = fold(text)
        if word and at not in matches and word not in declined and not is_ignored(text):
            patterns = _PATTERNS.get(table.name, {}).items()
            column = next((column for column, pattern in patterns if re.search(pattern, word)), None)
            if column and column not in taken and not (clean and column not in _WEAR) and not re.search(_SPEED, word):
                matches[at] = column, GUESSED
    return header._replace(matches=matches)


def _measure(text: str) -> str:
    unit = readings(text)[1]
    return UNITS[unit][0] if unit and unit != "m" else ""  # m may be metres or minutes


def _by_content(grid: Grid, header: Header) -> Header:
    """到站 or "Departure" may head stations or times. The cells tell which."""
    matches = dict(header.matches)
    for at, (column, rank) in header.matches.items():
        if rank < 0 or column not in _TWINS:
            continue
        cells = [row[at] for row in grid.rows[header.row : header.row + 30] if at < len(row) and fold(row[at])]
        if column in ("from", "to"):
            swap = rank == 2 and (2 * sum(map(is_clock, cells)) > len(cells) if cells else "station" in header.columns)
        else:
            swap = bool(cells) and _TWINS[column] not in header.columns and not re.search(r"\d", "".join(cells))
        matches[at] = (_TWINS[column], 2) if swap else (column, rank)
    return header._replace(matches=matches)


def is_clock(cell: str) -> bool:
    return bool(re.search(r"\d[:：]\d\d|^0\.\d", cell))


def _position_as_location(header: Header) -> Header:
    """Without a track beside it, a fleet list's "position" is the place where the unit is."""
    matches = {at: ("location", 1) if match == ("position", 0) else match for at, match in header.matches.items()}
    return header._replace(matches=matches)
