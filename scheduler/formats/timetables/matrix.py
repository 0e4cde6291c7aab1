"""The printed timetable, with stations down the side and a column for each train, as a list of stops."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import NamedTuple

from scheduler.formats.cells.running import CANCELLED
from scheduler.formats.cells.times import Calendar, read_clock
from scheduler.formats.cells.words import fold, plain
from scheduler.formats.files.grids import Grid
from scheduler.formats.log import CellError
from scheduler.formats.sheets.layout import Line
from scheduler.formats.tables.vocabulary import timetable_column
from scheduler.formats.timetables.stops import OF_TRAIN
from scheduler.model import DAY

_TRAIN = r"(?:train )?[a-z]{0,4} ?\d[\w/]{0,14}(?: ?\(.*\))?"
_TIME = r"(?:次日)?\d\d?[:：.]\d\d(?:[:：]\d\d)?(?:\+\d)?"
_ARRIVES, _LEAVES = "a|arr|arrives?|arrival|an|到|到达|到点|到站", "d|dep|departs?|departure|ab|开|发|出发|开点|发车"
_MARK = rf"(?i)(.*?)(?:^|[ (（]|(?<=[^\x00-\x7f])(?=[到开发]$))({_ARRIVES}|{_LEAVES})[.)）]?"
_HEADERS = ["车次", "站序", "站名", "到点", "开点"]


class _Call(NamedTuple):
    row: int
    station: str
    km: str
    times: list[str]


def stops_of_matrix(grid: Grid) -> Grid | None:
    """None if the sheet is no such matrix. It may also have the stations across, and several one under the other."""
    if not 1 < len(grid.rows) < 5000:
        return None
    width = max(map(len, grid.rows))
    lines = [(number, row + [""] * (width - len(row))) for number, row in enumerate(grid.rows, 1) if any(row)]
    top = next((at for at, (_, row) in enumerate(lines) if timetable_column(row[0]) == "train"), None)
    stops = _stops(lines)
    if not stops and top is not None:
        turned = [list(column) for column in zip(*(row for _, row in lines[top:]), strict=True)]
        if not any(map(_holds_names, turned[1:])):  # or else it is a list of trains under headers that we lack
            stops = _stops([(lines[top][0], column) for column in turned])
    if not stops:
        return None
    headers = list(dict.fromkeys(header for _, stop in stops for header in stop))
    rows = [headers, *([stop.get(header, "") for header in headers] for _, stop in stops)]
    titles = (*grid.titles, *(cell for cell in lines[0][1] if len(cell) > 8))  # a title may hold the date
    return grid._replace(rows=rows, titles=titles, numbers=(1, *(number for number, _ in stops)))


def _is_time(cell: str) -> bool:
    return bool(re.search(_TIME, cell) or re.fullmatch(r"[012]\d[0-5]\d|0\.\d{3,}", cell))


def _holds_names(column: list[str]) -> bool:
    header, *cells = column
    names = [cell for cell in cells if not re.search(r"\d|通过|pass", cell) and fold(cell)]
    return not _is_label(header) and 2 * len(names) > len(cells)


def _is_head(row: list[str]) -> bool:
    """A row of train numbers, after a label for them or for the stations, or after none."""
    numbers = [cell for cell in row if re.fullmatch(_TRAIN, plain(cell))]
    labels = {timetable_column(cell) for cell in row if cell and cell not in numbers}
    named = "train" in labels or "station" in labels or any("站" in cell and "车次" in cell for cell in row)
    return bool(numbers) and (named or (not labels and not any(map(_is_time, row)) and len(numbers) > 1))


def _stops(lines: list[Line]) -> list[tuple[int, dict[str, str]]]:
    heads = [at for at, (_, row) in enumerate(lines) if _is_head(row)]
    return [stop for top, end in pairwise([*heads, len(lines)]) for stop in _Matrix(lines[top:end]).stops()]


class _Matrix:
    def __init__(self, lines: list[Line]) -> None:
        (_, head), *self.body = lines
        self.head = [type(text)(re.sub(r"(?i)(?<=\d) ?(到|开|arr|dep)$", "", text)) for text in head]
        columns = [[row[at] for _, row in self.body] for at in range(len(self.head))]
        self.trains: list[list[int]] = []  # a train may have a column for arrivals and one for departures
        for at, text in enumerate(self.head):
            timed = any(map(_is_time, columns[at]))
            if timed and self.trains and self.trains[-1] == [at - 1] and text in ("", self.head[at - 1]):
                self.trains[-1].append(at)
            elif re.fullmatch(_TRAIN, plain(text)):
                self.trains.append([at])
        labels = [at for at in range(len(columns)) if not any(at in train for train in self.trains)]
        headed = [(at, text) for at in labels for text in (self.head[at], *columns[at][:6])]
        self.station = max(labels, key=lambda at: len({cell for cell in columns[at] if _name(cell)}), default=None)
        self.km = next((at for at, text in headed if timetable_column(text) == "km" and at != self.station), None)
        self.labels = labels

    def stops(self) -> list[tuple[int, dict[str, str]]]:
        stops = []
        for train in self.trains if self.station is not None else ():
            calls, said = self._read(train)
            if _minutes(calls[::-1]) < _minutes(calls):  # an up train is read from the foot of the page
                calls = [call._replace(times=_in_order(call.times)) for call in reversed(calls)]
            for number, call in enumerate(calls, 1):
                values = (self.head[train[0]], str(number), call.station, call.times[0], call.times[-1])
                km = {"里程": _km_between(calls[0].km, call.km)} if self.km is not None else {}
                stops.append((call.row, dict(zip(_HEADERS, values, strict=True)) | km | (said if number == 1 else {})))
        timed = sum(_is_time(stop["开点"]) for _, stop in stops)
        return stops if timed > max(len(self.trains), len(stops) // 2) else []

    def _read(self, train: list[int]) -> tuple[list[_Call], dict[str, str]]:
        """A train's calls from the top down, and what the rows that name no station say of it."""
        calls: list[_Call] = []
        said: dict[str, str] = {}
        station = km = ""
        for number, row in self.body:
            label = next((row[at] for at in self.labels if _is_label(row[at])), "")
            cells = [row[at] for at in train if row[at]]
            assert self.station is not None
            if timetable_column(row[self.station]) == "km":  # the km of each whole train
                label = "里程"
            if label or any(re.fullmatch(CANCELLED, plain(cell)) for cell in cells):
                said |= {label or "备注": cells[0]} if cells else {}
                continue
            if (name := _name(row[self.station])) and name != station:
                station, km = name, ""
            km = km or (row[self.km] if self.km is not None else "")
            times = [time for cell in cells for time in _times(cell)]
            if times and calls and calls[-1].station == station:
                calls[-1].times.extend(times)
            elif times and station:
                calls.append(_Call(number, station, km, times))
        return [call._replace(times=_with_hours(call.times)) for call in calls], said


def _name(cell: str) -> str:
    """A station's name without the mark for its arrivals or its departures."""
    marked = re.fullmatch(_MARK, cell)
    name = marked[1].strip() if marked and not (len(marked[2]) == 1 and marked[2].isupper() and marked[1]) else cell
    return name if re.search(r"[^\W\d]", name) else ""


def _is_label(cell: str) -> bool:
    return timetable_column(cell) in OF_TRAIN or fold(cell) in ("备注", "notes", "note", "remarks")


def _times(cell: str) -> list[str]:
    """One time, or an arrival and a departure. A cell without a figure marks a station that is passed."""
    if not re.search(r"\d", cell):
        return []
    pair = re.fullmatch(rf"({_TIME}) ?[/ ~–-] ?({_TIME}|\d\d)", cell)
    return list(pair.groups()) if pair else [re.sub(r"^[-/. ]+|(?<=\d)[ad]$|[-/. ]+$", "", cell)]


def _with_hours(times: list[str]) -> list[str]:
    """A departure may give only its minutes."""
    arrival = _minute(times[0])
    if len(times) == 2 and re.fullmatch(r"[0-5]\d", times[1]) and arrival is not None:
        leaves = arrival + (int(times[1]) - arrival) % 60
        return [times[0], f"{leaves // 60 % 24}:{leaves % 60:02}"]
    return times


def _minute(text: str) -> int | None:
    try:
        clock = read_clock(text, Calendar(), dotted=len(text) < 6)
    except CellError:
        return None
    return clock if isinstance(clock, int) else None


def _in_order(times: list[str]) -> list[str]:
    arrives, leaves = _minute(times[0]) or 0, _minute(times[-1]) or 0
    return times[::-1] if (leaves - arrives) % DAY > DAY // 2 else times


def _minutes(calls: list[_Call]) -> int:
    """How long the train takes, if it makes its calls in this order."""
    clocks = [minute for call in calls if (minute := _minute(call.times[0])) is not None]
    return sum((later - earlier) % DAY for earlier, later in pairwise(clocks))


def _km_between(first: str, other: str) -> str:
    """The column gives km posts along the line, whichever way a train runs."""
    try:
        return f"{abs(float(other.replace(',', '')) - float(first.replace(',', '') or 0)):g}"
    except ValueError:
        return other
