"""Which table each sheet is, and which sheets are none of our business."""

from __future__ import annotations

from scheduler.formats.files.grids import Grid
from scheduler.formats.files.opening import Opened
from scheduler.formats.options import ReadOptions
from scheduler.formats.sheets.other_kinds import seems
from scheduler.formats.sheets.reading import header_of, missing_columns
from scheduler.formats.sheets.settings import is_settings
from scheduler.formats.tables.schema import TABLES
from scheduler.formats.tables.vocabulary import is_ignored, table_hinted

NEEDED = ("timetable", "types", "depots", "units")
# A roster has units and times, and a duty sheet trains and units: read as outages or pins they would spoil a plan.
_RESTRICTIONS = (
    "restrictions",
    "absences",
    "outages",
    "closures",
    "pins",
    "targets",
    "depot_limits",
    "shifts",
    "past_inspections",
    "precedents",
    "run_numbers",
    "rescues",
    "path_answers",
    "waivers",
    "bookings",
    "past_work",
    "track_closures",
    "past_shunting",
)
# These look like other sheets, so without their name they are known only by a column of their own.
_DISTINCTIVE_COLUMNS = {
    "restrictions": "no_coupling",
    "absences": "kind",
    "paths": "path",
    "past_inspections": "level",
    "precedents": "next_train",
    "run_numbers": "before",
    "rescues": "tow_speed",
    "path_answers": "granted",
    "waivers": "waived_by",
    "crews": "crew",
    **dict.fromkeys(("packages", "unit_packages", "bookings", "past_work"), "package"),
    "tracks": "positions",
    "link_lines": "throats",
    "track_closures": "track",
    "past_shunting": "throat",
}


def choose_tables(opened: Opened) -> list[tuple[Grid, str]]:
    """Each sheet with its table, `settings`, or nothing. The user is told of each guess and each sheet left out."""
    options, log = opened.options, opened.log
    chosen = [(grid, _table_of(grid, options)) for grid in opened.grids]
    in_place = {
        table for grid, table in chosen if grid.name not in opened.strays or table == grid.named_table == "settings"
    }
    in_place |= {"settings"} if opened.tomls else set()
    alone = not any(table for _, table in chosen) and not (opened.jsons or opened.feeds or opened.orders)
    for index, (grid, table) in enumerate(chosen):
        stray, hinted = grid.name in opened.strays, table in map(table_hinted, grid.titles)
        if grid.name in options.sheets:
            continue
        if not table:
            _pass_over(grid, alone, opened)
        elif (
            stray and grid.named_table != "settings" and (table in in_place or (table in _RESTRICTIONS and not hinted))
        ):
            chosen[index] = grid, ""
            log.note_file(grid.name, "not read: its name is no table's", "未读取：文件名不是任何表的名称")
        elif table in TABLES and table != grid.named_table and (stray or len(chosen) > 1) and not options.table:
            log.note_file(grid.name, f"read as the {table} table", f"按“{TABLES[table].label.zh}”表读取")
    return chosen


def is_empty(grid: Grid) -> bool:
    return not any(map(any, grid.rows))


def _table_of(grid: Grid, options: ReadOptions) -> str:
    named = grid.named_table
    if grid.name in options.sheets:
        return options.sheets[grid.name] if options.sheets[grid.name] in (*TABLES, "settings") else ""
    if is_empty(grid) or (grid.hidden and not named):
        return ""
    if options.table in (*TABLES, "settings"):
        return options.table
    # The contract's own names leave no doubt; other names hold if the headers bear them out.
    if named in TABLES and (
        named in grid.titles or not missing_columns(TABLES[named], header_of(grid, named, options), options.update)
    ):
        return named
    if named == "settings" or is_settings(grid):
        return "settings"
    return _best_fit(grid, options) or named


def _best_fit(grid: Grid, options: ReadOptions) -> str:
    hinted = set(map(table_hinted, grid.titles))
    scores = {}
    for name, table in TABLES.items():
        header = header_of(grid, name, options)
        found, missing = len(header.columns), len(missing_columns(table, header, options.update))
        named = {column for column, rank in header.matches.values() if rank < 2}
        if name in _DISTINCTIVE_COLUMNS and _DISTINCTIVE_COLUMNS[name] not in named and name not in hinted:
            continue
        sure = len(named)
        others = any(text and at not in header.matches and not is_ignored(text) for at, text in enumerate(header.texts))
        fits = sure >= 2 and found > missing and not (name in _RESTRICTIONS and (others or missing))
        # In a list of just 车组号 and 里程, the loose word can mean nothing else.
        fits |= options.update and name == "units" and found > 1 and "unit" in named and not others
        if fits or (sure and name in hinted):
            scores[name] = found + sure / 10 - missing + (name in hinted)
    return max(scores, key=scores.__getitem__, default="")


def _pass_over(grid: Grid, alone: bool, opened: Opened) -> None:
    log = opened.log
    if is_empty(grid):
        if (all(map(is_empty, opened.grids)) and alone) or (grid.separator and grid.named_table in NEEDED):
            log.fault_file(grid.name, "it is empty", "内容为空")
        elif grid.separator:  # a workbook's spare sheets are not worth a word
            log.note_file(grid.name, "it is empty", "内容为空")
    elif alone:
        log.fault_file(
            grid.name,
            "no header row of any table was found; a timetable's is train, from, to, departure, arrival, km, cars",
            "未找到任何表的表头；时刻表的表头应为：车次、始发站、终到站、开点、到点、里程、编组",
        )
    elif grid.hidden:
        log.note_file(grid.name, "not read: the sheet is hidden", "未读取：工作表已隐藏")
    elif kind := seems(grid):
        log.note_file(grid.name, f"not read: it seems to be {kind[0]}", f"未读取：这像是{kind[0].zh}")
    else:
        log.note_file(grid.name, "not read: its headers are those of no table", "未读取：表头与任何表都不符")
