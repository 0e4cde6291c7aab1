"""The tables of a yard: ranges of tracks, and what must hold between tracks, link lines and what stands on them."""

from __future__ import annotations

from collections.abc import Mapping

from scheduler.formats.cells.ranges import is_hyphenated_name, read_tracks
from scheduler.formats.cells.words import fold, listed, shown
from scheduler.formats.log import CellError, Log, Row
from scheduler.formats.tables.names import Register, track_key
from scheduler.formats.tables.references import Rows

Tracks = Mapping[str, Mapping[str, Row]]  # by depot and name


def settle_yards(tables: dict[str, list[Row]], stored: Rows, log: Log) -> None:
    """One row for each track of a range, and one spelling for each track, throat and kind of work."""
    if "tracks" in tables:
        hyphens = not any(is_hyphenated_name(row.get("track", "")) for row in tables["tracks"])
        tables["tracks"] = [each for row in tables["tracks"] for each in _one_a_track(row, hyphens, log)]
    tracks = tracks_of(tables, stored)
    if "track_closures" in tables:
        tables["track_closures"] = [
            each
            for row in tables["track_closures"]
            for each in _one_a_track(row, row.get("track") not in tracks.get(row.get("depot", ""), ()), log)
        ]
    registers = {depot: Register(own, track_key) for depot, own in tracks.items()}
    for table, depot in (("track_closures", "depot"), ("units", "location"), ("visits", "depot")):
        for row in tables.get(table, ()):
            if "track" in row and row.get(depot) in registers:
                row["track"] = registers[row[depot]].find(row["track"]) or row["track"]
    throats: dict[str, str] = {}
    for source, table, column in ((each, *use) for each in (stored, tables) for use in _THROATS):
        for row in (row for row in source.get(table, ()) if column in row):
            row[column] = tuple(throats.setdefault(name.casefold(), name) for name in _split(row[column]))
    for row in (row for row in tables.get("tracks", ()) if "works" in row):
        row["works"] = tuple(map(work_named, _split(row["works"])))


_THROATS = (("tracks", "west"), ("tracks", "east"), ("link_lines", "throats"))


def work_named(name: str) -> str:
    """The rosters' inspections need tracks for `inspection`, whatever a depot calls it."""
    return "inspection" if fold(name) in ("inspection", "inspections", "一级修", "一级检修", "检修") else name


def _split(names: tuple[str, ...]) -> tuple[str, ...]:
    parts = "|".join(names).translate(str.maketrans("、，,;；", "|||||")).split("|")
    return tuple(dict.fromkeys(filter(None, map(str.strip, parts))))


def _one_a_track(row: Row, hyphens: bool, log: Log) -> list[Row]:
    if "track" not in row or not row.origin.headers:  # a scenario in JSON has no ranges
        return [row]
    try:
        names = read_tracks(row["track"], hyphens=hyphens)
    except CellError as error:
        log.fault(row, "track", error.cause, error.cause.zh)
        return [row]
    rows = [Row(row.origin, row.number, row | {"track": name}) for name in names]
    for each in rows:
        each.bad = row.bad
    return rows or [row]


def tracks_of(tables: Rows, stored: Rows) -> Tracks:
    tracks: dict[str, dict[str, Row]] = {}
    for row in tables.get("tracks", stored.get("tracks", ())):
        if "depot" in row and "track" in row:
            tracks.setdefault(row["depot"], {})[row["track"]] = row
    return tracks


def check_yards(tables: Rows, stored: Rows, log: Log) -> None:
    tracks = tracks_of(tables, stored)
    for row in tables.get("tracks", ()):
        if both := sorted(set(row.get("west", ())) & set(row.get("east", ()))):
            name = shown(both[0])
            log.fault(row, "east", f"throat {name} is at both ends of the track", f"咽喉{name}不能同时在股道的两端")
    for row in tables.get("link_lines", ()):
        _check_throats(row, tracks.get(row.get("depot", ""), {}), log)
    for row in tables.get("track_closures", ()):
        if tracks or "tracks" in tables:
            _track_of(row, tracks.get(row.get("depot", ""), {}), log)
    types = [row for source in (stored, tables) for row in source.get("types", ()) if not row.bad]
    cars = {row["type"]: row["cars"] for row in types}
    units = [(row, row["location"], cars.get(row["type"], 0)) for row in tables.get("units", ()) if not row.bad]
    visits = [(row, row["depot"], row["cars"]) for row in tables.get("visits", ()) if not row.bad]
    _check_standing([each for each in units + visits if each[1] in tracks and "arrival" not in each[0]], tracks, log)


def _check_throats(line: Row, tracks: Mapping[str, Row], log: Log) -> None:
    known = dict.fromkeys(name for row in tracks.values() for end in ("west", "east") for name in row.get(end, ()))
    if tracks and "throats" in line and known.keys().isdisjoint(line["throats"]):
        name, names = shown(line["throats"][0]), listed(known, 10)
        log.fault(
            line,
            "throats",
            f"no track lies on throat {name}; the tracks' throats are: {names}",
            f"没有股道连接咽喉{name}；现有咽喉：{names.zh}",
        )


def _track_of(row: Row, tracks: Mapping[str, Row], log: Log) -> Row | None:
    if "track" in row and not row.bad and row["track"] not in tracks:
        cause = Register(tracks, track_key).unknown("track", row["track"])
        log.fault(row, "track", cause, cause.zh)
    return tracks.get(row.get("track", ""))


def _check_standing(standing: list[tuple[Row, str, int]], tracks: Tracks, log: Log) -> None:
    """Closing a day may leave a unit on its way to a place that another has yet to leave."""
    taken: dict[tuple[str, str], list[tuple[Row, bool]]] = {}
    for row, depot, cars in standing:
        track = _track_of(row, tracks[depot], log)
        if track is None or track.bad or ("ready" in row and "unit" in row):
            continue
        name, short = shown(row["track"]), track.get("positions") == 2 and 2 * cars <= track["cars"]
        if cars > track["cars"]:
            most = track["cars"]
            log.fault(row, "track", f"track {name} holds only {most} cars", f"股道{name}只能容纳 {most} 辆")
        others = taken.setdefault((depot, row["track"]), [])
        for other, is_short in others:
            is_pair = {row.get("position"), other.get("position")} == {"W", "E"} and 2 * cars <= track["cars"]
            same = "position" in row and row["position"] == other.get("position")
            if same or not (is_pair or (short and is_short)) or len(others) > 1:
                log.fault(
                    row,
                    "track",
                    f"that place on track {name} is taken by row {other.number}",
                    f"股道{name}的该列位已被第 {other.number} 行占用",
                )
                break
        others.append((row, short))
