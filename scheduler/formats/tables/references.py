"""Names across tables: one spelling for each thing, and a word about those that no table holds."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping

from scheduler.formats.cells.words import did_you_mean, fold, listed, means_any, plain, shown
from scheduler.formats.log import Log, Row
from scheduler.formats.tables.names import KEYS, Register, station_key

Rows = Mapping[str, list[Row]]
Uses = tuple[tuple[str, str], ...]  # tables and columns

NETWORK: Uses = (("stations", "station"), ("depots", "station"), ("sections", "from"), ("sections", "to"))
ENDS: Uses = (("timetable", "from"), ("timetable", "to"))
STANDING: Uses = (("units", "location"), ("targets", "location"), ("paths", "from"), ("paths", "to"))
PLACES: Uses = (
    *STANDING,
    *((table, end) for table in ("closures", "path_answers", "restrictions") for end in ("from", "to")),
    ("units", "came_from"),
)
REFERENCES: Mapping[str, Uses] = {
    "type": (
        ("timetable", "types"),
        ("timetable", "booked"),
        ("depots", "inspects"),
        *((table, "type") for table in ("units", "depot_limits", "targets", "levels", "packages")),
    ),
    "depot": (
        ("levels", "depots"),
        ("units", "home"),
        *((table, "depot") for table in ("depot_limits", "shifts", "past_inspections", "crews", "past_work")),
        *((table, "depot") for table in ("tracks", "link_lines", "track_closures")),
    ),
    "unit": (
        *((table, "unit") for table in ("outages", "pins", "unit_levels", "rescues", "waivers")),
        *((table, "unit") for table in ("restrictions", "absences", "unit_packages", "bookings")),
    ),
}
_LIKE_A_DEPOT = r"((?<!线路)(?<!乘降)所|动车段|车辆段|车库|存车场|基地|机厂|\b(depot|yard|shed|sidings|tmd))$"
DEFINED_IN = {"type": "types", "depot": "depots", "unit": "units", "train": "timetable"}


def cells(tables: Rows, uses: Uses) -> Iterator[tuple[Row, str]]:
    return ((row, column) for table, column in uses for row in tables.get(table, ()) if column in row)


def values(uses: Uses, *sources: Rows) -> list[str]:
    return [row[column] for tables in sources for row, column in cells(tables, uses)]


def register(kind: str, *sources: Rows) -> Register:
    return Register(values(((DEFINED_IN[kind], kind),), *sources), KEYS[kind])


def respell(tables: Rows, stored: Rows, log: Log) -> None:
    """Give each thing one spelling in `tables`: the stored one, if there is one."""
    changed: dict[tuple[str, str], list[tuple[Row, str, str]]] = {}

    def rename(row: Row, column: str, name: str, found: str | None) -> str:
        if found and found != name:
            changed.setdefault((row.origin.file, column), []).append((row, name, found))
        return found or name

    for kind, uses in (*REFERENCES.items(), ("train", (("pins", "train"),))):
        known = register(kind, tables, stored)
        for row, column in cells(tables, uses):
            if isinstance(row[column], str):
                row[column] = rename(row, column, row[column], known.find(row[column]))
            elif any(name not in known.names for name in row[column]):
                parts = [part for name in row[column] for part in _parts(name, known)]
                row[column] = tuple(dict.fromkeys(rename(row, column, part, known.find(part)) for part in parts))
    depots = register("depot", tables, stored)
    spelling = _station_spellings(tables, stored, depots)
    for row, column in cells(tables, NETWORK + ENDS + PLACES):
        row[column] = rename(row, column, row[column], spelling.get(row[column]))
    for (_, column), changes in changed.items():
        pairs = listed(dict.fromkeys(f"{name} → {found}" for _, name, found in changes), 20)
        log.note(changes[0][0], column, f"names were matched: {pairs}", f"名称已对应：{pairs.zh}")


def _parts(name: str, known: Register) -> list[str]:
    """A list with other separators than `|`. A known name may itself hold one of them."""
    if known.find(name):
        return [name]
    if means_any(name):
        return []
    parts = [part.strip() for part in re.split(r"[、/／,，;；+＋]|或| or ", name) if part.strip()]
    words = [word for part in parts for word in part.split()]
    return words if not all(map(known.find, parts)) and all(map(known.find, words)) else parts or [name]


def _station_spellings(tables: Rows, stored: Rows, depots: Register) -> dict[str, str]:
    """郑州东站 is 郑州东, unless both have a row of their own."""
    kept = dict.fromkeys(values(NETWORK + ENDS, stored))
    own_row = {*kept, *values(NETWORK[:1], tables)}
    stations = {*kept, *values(NETWORK, tables)}
    groups: dict[str, list[str]] = {}
    spelling = {}
    for name in dict.fromkeys([*kept, *values(NETWORK + ENDS + PLACES, tables)]):
        depot = None if name in stations or not (name in depots.names or "所" in name) else depots.find(name)
        if depot:
            spelling[name] = depot
        else:
            groups.setdefault(station_key(name), []).append(name)
    served = {*stations, *values(ENDS, tables)}
    for group in groups.values():
        if served.isdisjoint(group):
            spelling |= {name: depots.find(name) or name for name in group}
        elif len(own_row.intersection(group)) < 2:
            best = min(group, key=lambda name: (name not in kept, name not in served, len(name), name.isupper()))
            spelling |= dict.fromkeys(group, best)
    return spelling


def drop_spare_types(tables: Rows, stored: Rows, log: Log) -> None:
    """A train may allow types that this fleet lacks, so long as it allows one that it has."""
    known = register("type", tables, stored)
    spare: dict[str, list[Row]] = {}
    for row in tables.get("timetable", ()):
        types = row.get("types", ())
        kept = tuple(name for name in types if name in known.names)
        if kept and kept != types:
            row["types"] = kept
            for name in types:
                if name not in kept:
                    spare.setdefault(name, []).append(row)
    for name, rows in spare.items():
        cause = known.unknown("type", name)
        log.note_all(rows, "types", f"left out: {cause}", f"已略过{cause.zh}")


def drop_foreign_homes(tables: Rows, stored: Rows, log: Log) -> None:
    """A fleet list's 配属 often names the bureau, which says nothing of where a unit is inspected."""
    depots = register("depot", tables, stored).names
    rows = [row for row in tables.get("units", ()) if row.get("home") and row.origin.headers.get("home") == "配属"]
    if depots and not any(name in depots for row in rows for name in row["home"]):
        log.note_all(rows, "home", "not read: it names none of the depots", "未读取：所填均不是已有的动车所")
        for row in rows:
            del row["home"]


def check_places(tables: Rows, stored: Rows, log: Log) -> None:
    """A station needs no row of its own, so a new name is refused only where it looks like a slip for another."""
    depots = values((("depots", "depot"),), tables, stored)
    stations = Register(values(NETWORK, tables, stored) + values(ENDS, stored), station_key)
    if any(source.get(table) for source in (tables, stored) for table in ("stations", "sections")):
        leaving, arriving = (Counter(values((use,), tables)) for use in ENDS)
        for name, (rows, column) in _unknown(tables, ENDS, {*stations.names, *depots}).items():
            _report(rows, column, stations, "station", not (leaving[name] and arriving[name]), log)
    places = Register([*depots, *stations.names, *values(ENDS, tables)], station_key)
    for name, (rows, column) in _unknown(tables, STANDING, set(places.names)).items() if places.names else ():
        if re.search(_LIKE_A_DEPOT, plain(name)):
            cause = Register(depots, fold).unknown("place", name)
            en = f"{cause}{'.' * (cause[-1] != '?')} A depot needs a row in the depots table, with its link line"
            for row in rows:
                log.fault(row, column, en, f"{cause.zh}{'。' * (cause[-1] != '?')}动车所须列入动车所表，并给出走行线")
        elif depots:
            _report(rows, column, places, "place", True, log)


def note_twins(tables: Rows, stored: Rows, log: Log) -> None:
    """Names that differ only in case, spaces or dashes are most likely one thing, typed twice."""
    for kind, table in DEFINED_IN.items():
        first: dict[str, str] = {}
        own = dict.fromkeys(values(((table, kind),), tables))
        known = values(((table, kind),), stored) if own else []
        twins: dict[str, str] = {}
        for name in (*known, *own):
            other = first.setdefault(re.sub(r"[\s_–—-]", "", plain(name)), name)
            twins |= {name: other} if other != name and name in own else {}
        rows = [row for row in tables.get(table, ()) if row.get(kind) in twins]
        pairs = listed(f"{shown(name)} / {shown(other)}" for name, other in twins.items())
        en = f"these names differ only in how they are typed, but were read as different ones: {pairs}"
        log.note_all(rows, kind, en, f"以下名称只有写法不同，但已按不同的名称读取：{pairs.zh}")


def _unknown(tables: Rows, uses: Uses, known: set[str]) -> dict[str, tuple[list[Row], str]]:
    unknown: dict[str, tuple[list[Row], str]] = {}
    for row, column in cells(tables, uses):
        if row[column] not in known:
            unknown.setdefault(row[column], ([], column))[0].append(row)
    return unknown


def _report(rows: list[Row], column: str, known: Register, kind: str, suspect: bool, log: Log) -> None:
    name = rows[0][column]
    if suspect and any(_is_slip(name, other) for other in known.near(name)):
        cause = known.unknown(kind, name)
        for row in rows:
            log.fault(
                row,
                column,
                f"{cause} If it is a new station, add it to the stations table",
                f"{cause.zh}如确为新车站，请加入车站表",
            )
    else:
        hint = did_you_mean(known.near(name))
        log.note_all(
            rows,
            column,
            f"{shown(name)} is in no table of the network, and was read as a station that no line leads to{hint}",
            f"{shown(name)}不在车站、区间或动车所表中，按没有线路相连的车站读取{hint.zh}",
        )


def _is_slip(name: str, other: str) -> bool:
    """郑州西 beside 郑州东, or S3 beside S2, is another station; 郑洲东 is a slip."""

    def stem(text: str) -> str:
        return re.sub(r"\d|[东西南北]$|\b(?:[a-z]|north|south|east|west)\b|\W", "", plain(text))

    return len(name) > 2 and stem(name) != stem(other)
