"""Timetables that are laid out for the eye, rearranged so that a row is one train or one stop."""

from __future__ import annotations

import re
from itertools import pairwise

from scheduler.formats.cells.words import fold, is_blank
from scheduler.formats.files.grids import Grid
from scheduler.formats.options import ReadOptions
from scheduler.formats.sheets.layout import HEADER_DEPTH, Header
from scheduler.formats.sheets.reading import by_stop, header_of, missing_columns
from scheduler.formats.tables.schema import TABLES
from scheduler.formats.tables.vocabulary import timetable_column
from scheduler.formats.timetables.matrix import stops_of_matrix

_DIRECTION = r"^(?:[上下]行|去程|[回返]程|(?:up|down|outward|outbound|inbound|return)\b) ?|[(（][上下]行[)）]$"
_OF_THE_PAIR = ("km", "cars", "max_cars", "types", "booked", "days", "date")  # may be given once for both directions


def rearranged(grid: Grid, options: ReadOptions) -> list[Grid]:
    """The sheet itself, unless it is a timetable in one of these layouts."""
    named = options.sheets.get(grid.name, options.table or grid.named_table)
    if named not in ("", "timetable") or options.sheets.get(grid.name) == "":
        return [grid]
    return [_plain_rows(part, options) for part in _side_by_side(grid)]


def _plain_rows(grid: Grid, options: ReadOptions) -> Grid:
    header = header_of(grid, "timetable", options)
    if spare := _of_whole_trains(grid, header):
        return grid._replace(rows=[[cell for at, cell in enumerate(row) if at not in spare] for row in grid.rows])
    complete = set(missing_columns(TABLES["timetable"], header)) <= {"cars"}
    if complete and not by_stop(header):
        return grid
    return _with_ends(grid) or (grid if complete else stops_of_matrix(grid) or grid)


def _of_whole_trains(grid: Grid, header: Header) -> set[int]:
    """Beside a list of stops, the columns with each whole train's times and km. The stops' own vary more."""
    places: dict[str, list[int]] = {}
    for at, (column, _) in header.matches.items():
        places.setdefault(column, []).append(at)
    if len(places.get("station", ())) != 1 or places.keys().isdisjoint(("from", "to", "route", "sequence")):
        return set()
    body, (station,) = grid.rows[header.row : header.row + 500], places["station"]

    def of_stops(at: int) -> tuple[bool, int, int, int]:
        cells = [(*_cells(row, places.get("train", [])), *_cells(row, [at])) for row in body]
        return (
            header.matches[at][1] < 0,
            sum(bool(cell[-1]) for cell in set(cells)),
            len(set(cells)),
            -abs(at - station),
        )

    if len({cell for row in body for cell in _cells(row, [station])}) < 2:
        return set()  # one station's sheet
    rivals = [sorted(places.get(column, ()), key=of_stops) for column in ("departure", "arrival", "km")]
    return {at for own in rivals for at in own[:-1]} if len(rivals[0]) == 2 or len(rivals[1]) == 2 else set()


def _side_by_side(grid: Grid) -> list[Grid]:
    """Down and up trains, each under their own copy of the headers."""
    for top, row in enumerate(grid.rows[:HEADER_DEPTH]):
        texts = [re.sub(_DIRECTION, "", text, flags=re.IGNORECASE) or text for text in row]
        columns = list(map(timetable_column, texts))
        trains = [at for at, column in enumerate(columns) if column == "train"]
        trains = [at for at in trains if fold(texts[at]) == fold(texts[trains[0]])]
        if len(trains) < 2:
            continue
        lead = 0  # the columns before a block's train that each block has, such as 序号
        while lead < trains[0] and texts[trains[0] - lead - 1] == texts[trains[1] - lead - 1] != "":
            lead += 1
        edges = [0, *(at - lead for at in trains[1:]), max(map(len, grid.rows))]
        blocks = [list(range(*span)) for span in pairwise(edges)]
        if min(map(len, blocks)) < 4:
            break
        rows = [texts if number == top else row for number, row in enumerate(grid.rows)]
        parts = []
        for number, block in enumerate(blocks, 1):
            own = {columns[at] for at in block if at < len(columns)}
            shared = [at for at, column in enumerate(columns) if column in _OF_THE_PAIR and column not in own]
            # Where one side has fewer trains, the rest of its rows are not its own.
            telling = [at for at in block if at < len(columns) and columns[at] not in ("", *_OF_THE_PAIR)]
            filled = [at <= top or any(_cells(row, telling)) for at, row in enumerate(rows)]
            cut = [_cells(row, block + shared) if kept else [] for row, kept in zip(rows, filled, strict=True)]
            parts.append(grid._replace(name=f"{grid.name} ({number})", rows=cut))
        return parts
    return [grid]


def _cells(row: list[str], positions: list[int]) -> list[str]:
    return [row[at] if at < len(row) else "" for at in positions]


def _role(text: str) -> str:
    word = re.sub(r"\d+$", "", fold(text))
    if word in ("站", "place") or timetable_column(word) == "station":
        return "station"
    if word in ("时刻", "时间", "时分", "点", "time"):
        return "time"
    return column if (column := timetable_column(word)) in ("departure", "arrival") else ""


def _with_ends(grid: Grid) -> Grid | None:
    """站, 时刻, 站, 时刻…: a train's first station and time are its start, and its last its end."""
    for top, texts in enumerate(grid.rows[:HEADER_DEPTH]):
        roles = list(map(_role, texts))
        if "time" in roles:  # 始发站, 时刻, 终到站, 时刻
            ends = [timetable_column(text) in ("from", "to") for text in texts]
            roles = ["station" if end else role for role, end in zip(roles, ends, strict=True)]
        stations = [at for at, role in enumerate(roles) if role == "station"]
        times = [at for at, role in enumerate(roles) if role not in ("", "station")]
        if len(stations) < 2 or len(times) < len(stations):
            continue
        if len(times) == len(stations):
            calls = [(at, [time]) for at, time in zip(stations, times, strict=True)]
        elif times[0] < stations[0]:  # each time stands before its station
            calls = [(at, [each for each in times if before < each < at]) for before, at in pairwise([-1, *stations])]
        else:
            calls = [
                (at, [each for each in times if at < each < after]) for at, after in pairwise([*stations, len(roles)])
            ]
        others = [at for at, role in enumerate(roles) if not role]
        rows = [[*_cells(texts, others), "始发站", "开点", "终到站", "到点"]]
        for row in grid.rows[top + 1 :]:
            made = [[cell for cell in _cells(row, clocks) if not is_blank(cell)] or [""] for _, clocks in calls]
            made = [[*_cells(row, [at]), *clocks] for (at, _), clocks in zip(calls, made, strict=True)]
            first, *later = [call for call in made if not is_blank(call[0])] or [["", ""]]
            cells = [first[0], first[-1], *(later[-1][:2] if later else ("", ""))]
            rows.append([] if row == texts else [*_cells(row, others), *cells])
        return grid._replace(rows=grid.rows[:top] + rows)
    return None
