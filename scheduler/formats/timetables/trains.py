"""What is special about timetables: dated times, empty runs, formations and missing km."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Mapping

from scheduler.formats.cells.numbers import UnitCount
from scheduler.formats.cells.words import listed, plain, shown
from scheduler.formats.log import Log, Row
from scheduler.model import DAY, Scenario, Text, UnitType, to_minute

CLOCK_ZERO = dt.date(1899, 12, 31)
_STANDARD_UNIT = 8
_LONGEST_DWELL = 90
_SHORTEST_DAY_KM = 500  # no train takes a whole day for less
_SETS_IN_TYPE = r" ?[(（]?(重联|重聯|单组|單組|[x×*] ?2)[)）]?$"


def is_empty_run(train: str) -> bool:
    """China Railway numbers the empty run for G808 as 0G808."""
    return train[:1] == "0" and bool(re.match(r"0[GDCJ]{1,2}\d", train))


def settle_dated_times(rows: list[Row], day_break: int, log: Log) -> None:
    """Times that carry dates become clock times. They date the trains only if the sheet spans several days."""
    _past_midnight(rows)
    dated = [row for row in rows if isinstance(row.get("departure"), dt.datetime)]
    service_days = {(row["departure"] - dt.timedelta(minutes=day_break)).date() for row in dated}
    one_day = len(service_days) == 1 or len({row["departure"].date() for row in dated}) == 1
    if one_day:
        undated = [row for row in dated if "date" not in row]
        log.note_all(
            undated, "departure", "all on one date, so read as running every day", "日期均为同一天，按每日开行读取"
        )
    for row in rows:
        leaves, arrives = row.get("departure"), row.get("arrival")
        if isinstance(leaves, dt.datetime):
            row["departure"] = to_minute(leaves.date(), leaves)
            if not one_day:
                row.setdefault("date", (leaves - dt.timedelta(minutes=day_break)).date())
        if isinstance(arrives, dt.datetime):
            row["arrival"] = to_minute(arrives.date(), arrives)
            if isinstance(leaves, dt.datetime) and arrives - leaves >= dt.timedelta(1):
                row["arrival"] = to_minute(leaves.date(), arrives)
            elif isinstance(leaves, dt.datetime) and arrives.date() < leaves.date():
                log.fault(row, "arrival", "the arrival is before the departure", "到点早于开点")


def _past_midnight(rows: list[Row]) -> None:
    """Among clock times, 1 January 1900 is a spreadsheet's way to say the next day. On every row it says nothing."""
    if any(isinstance(row.get("departure"), int) for row in rows):
        for row in rows:
            for column in ("departure", "arrival"):
                if isinstance(row.get(column), dt.datetime) and row[column].year == 1900:
                    row[column] = to_minute(CLOCK_ZERO, row[column])


def without_empty_runs(rows: list[Row], depots: set[str], log: Log) -> list[Row]:
    """The planner makes its own empty runs. In a clean table, every row between two stations is a train."""
    empty = [row for row in rows if is_empty_run(row.get("train", ""))]
    dropped = [row for row in empty if not row.origin.contract or {row.get("from"), row.get("to")} & depots]
    names = listed(row["train"] for row in dropped)
    log.note_all(
        dropped,
        "train",
        f"left out as empty runs, which the plan makes itself: {names}",
        f"空驶车次由计划自行安排，已略过：{names.zh}",
    )
    if dropped and len(dropped) == len(rows):
        en = "there are only empty runs, as in a depot's in/out table: a plan needs the trains that carry passengers"
        log.fault(rows[0], "train", en, "只有空驶车次，像是动车所的出入所时刻表：编制计划需要载客车次的时刻表")
    gone = set(map(id, dropped))
    kept = [row for row in empty if id(row) not in gone]
    log.note_all(
        kept, "train", "numbered as an empty run, but planned as a train", "车次号为空驶车次，仍按须担当的车次编排"
    )
    return [row for row in rows if id(row) not in gone] if gone else rows


def take_sets_from_types(rows: list[Row]) -> None:
    """`380B重联` gives a formation as well as a type. In a sheet that writes so, `380B` alone is one unit."""
    marked = {
        name for types in {row.get("types", ()) for row in rows} for name in types if re.search(_SETS_IN_TYPE, name)
    }
    for row in rows if marked else ():
        if "types" in row and not (row.origin.contract and "cars" in row):
            coupled = any(name in marked and "单组" not in plain(name) for name in row["types"])
            row["types"] = tuple(re.sub(_SETS_IN_TYPE, "", name) or name for name in row["types"])
            if "cars" not in row and "cars" not in row.bad:
                row["cars"] = UnitCount(1 + coupled)


def complete_standbys(rows: list[Row]) -> None:
    """A standby goes nowhere, so its row need not say where to, or how far."""
    for row in rows:
        if row.get("kind") == "standby" and "from" in row:
            row.setdefault("to", row["from"])
            row.setdefault("km", 0)


def settle_cars(rows: list[Row], cars_of: Mapping[str, int], log: Log) -> None:
    for row in rows:
        if isinstance(row.get("cars"), tuple):
            row["cars"], most = row["cars"]
            row.setdefault("max_cars", most)
        for column in ("cars", "max_cars", "track_cars"):
            if isinstance(row.get(column), tuple):
                row[column] = row[column][1]
            if isinstance(sets := row.get(column), UnitCount):
                lengths = {cars_of[name] for name in row.get("types", cars_of) if name in cars_of}
                usual = _STANDARD_UNIT in lengths or not lengths
                row[column] = sets * (_STANDARD_UNIT if usual else min(lengths))
                if not usual and len(lengths) > 1:
                    log.fault(
                        row,
                        column,
                        "the train's types differ in length: give the cars",
                        "可用车型的辆数不同：请填写辆数",
                    )


def km_from_sections(rows: list[Row], network: Scenario, log: Log) -> None:
    filled = []
    for row in rows:
        if "km" in row or "km" in row.bad:
            continue
        if "from" not in row or "to" not in row:
            row.bad += ("km",)
        elif not network.sections and "km" not in row.origin.headers:
            cause = "the column is missing, and there are no sections to take the km from"
            log.fault_file(row.origin.file, cause, "缺少里程列，也没有区间可用来推算里程", column="km")
            row.bad += ("km",)
        elif route := network.routes.between(row["from"], row["to"]):
            row["km"] = route.km
            filled.append(row)
        else:
            one, other = shown(row["from"]), shown(row["to"])
            log.fault(
                row,
                "km",
                f"no km given, and no sections lead from {one} to {other}",
                f"未填里程，且没有从{one}到{other}的区间可供推算",
            )
    trains = listed(f"{row.get('train', '?')} {row['km']} km" for row in filled)
    log.note_all(filled, "km", f"missing km taken from the sections: {trains}", f"缺少的里程已按区间推算：{trains.zh}")


def note_odd_times(rows: list[Row], log: Log) -> None:
    """Legal, but more likely a slip of the hand."""
    late = [row for row in rows if not row.bad and row["departure"] >= 36 * 60]
    log.note_all(late, "departure", "leaves a day or more after its date", "开点比开行日期晚一天以上")
    fast, slow = [], []
    for row in rows:
        if not row.bad and row.get("kind") != "standby":
            minutes = row["arrival"] - row["departure"] + DAY * (row["arrival"] < row["departure"])
            if row["km"] > 10 * (minutes + 1) or not minutes:
                fast.append(row)
            elif row["arrival"] < row["departure"] and _is_slow(row["km"], minutes):
                slow.append(row)
    log.note_all(
        fast, "arrival", "the train is too quick for its km: check times and km", "按此时刻和里程速度过高：请核对"
    )
    en = "earlier than the departure, so read as the next day: are the two times swapped?"
    log.note_all(slow, "arrival", en, "到点早于开点，按次日到达读取：两个时刻是否填反了？")


def _is_slow(km: int, minutes: int) -> bool:
    """For a run over midnight. A sleeper takes half a day, but covers over 100 km in each hour of it."""
    return minutes > 18 * 60 or (minutes > 8 * 60 and 60 * km < 100 * minutes)


def note_odd_formations(rows: list[Row], types: Mapping[str, UnitType], log: Log) -> None:
    """Such a train is legal, and stays uncovered in every plan."""
    odd: dict[tuple[int, int, tuple[str, ...]], list[Row]] = {}
    for row in (row for row in rows if types and not row.bad):
        odd.setdefault((row["cars"], row.get("max_cars", row["cars"]), row.get("types", ())), []).append(row)
    for (least, most, names), own in odd.items():
        kinds = [types[name] for name in names or types if name in types]
        lengths = sorted({kind.cars * size for kind in kinds for size in range(1, kind.max_coupled + 1)})
        if lengths and not any(least <= length <= most for length in lengths):
            cars, made = f"{least}–{most}" if most > least else least, listed(map(str, lengths), 8)
            trains = listed(dict.fromkeys(row["train"] for row in own))
            log.note_all(
                own,
                "cars",
                f"no formation has {cars} cars, so no unit can run {trains}. The types allowed make {made}",
                f"没有 {cars} 辆的编组，{trains.zh} 将无车担当。可用车型能组成的辆数为：{made.zh}",
            )


def _dwell(row: Row) -> int:
    """The minutes from the row's arrival until its departure."""
    arrives, leaves = row.get("arrival"), row.get("departure")
    if arrives is None or leaves is None:
        return 0
    if isinstance(arrives, dt.datetime) and isinstance(leaves, dt.datetime) and arrives.date() > leaves.date():
        return 0
    arrives, leaves = (to_minute(t.date(), t) if isinstance(t, dt.datetime) else t for t in (arrives, leaves))
    return int(leaves - arrives) % DAY


def is_one_stations(rows: list[Row], log: Log) -> bool:
    """Whether these are the times at one station, each beside its train's ends. If so, that is one fault."""
    dwells = [
        row
        for row in rows
        if 0 < _dwell(row) <= _LONGEST_DWELL and not (row.origin.contract and row.get("km", 0) > _SHORTEST_DAY_KM)
    ]
    ends = [row for row in rows if not row.bad and ("departure" in row) != ("arrival" in row)]
    places = {row.get("from" if "departure" in row else "to") for row in ends}
    passing = [row for row in rows if dwells and row.get("departure") == row.get("arrival")]
    found = dwells + passing + ends * (len(places) == 1 and len(rows) > 1)
    if 2 * len(found) <= len(rows) or len(found) <= rows[0].origin.contract:
        return False
    arrival, departure = (shown(rows[0].origin.headers.get(column, column)) for column in ("arrival", "departure"))
    doubt = Text(
        f"{arrival} and {departure} seem to be the times at one station. A plan needs each train's departure from its "
        "origin and its arrival at its destination",
        f"{arrival}和{departure}像是同一个车站的到开时刻。编制计划需要各车次在始发站的开点和在终到站的到点",
    )
    choices = {"ends": Text("read them as those all the same", "仍按始发、终到时刻读取")}
    return not log.ask("station_times", found[0].problem("arrival", doubt), choices)


def add_later_days(rows: list[Row]) -> None:
    """A column of its own may say that a train arrives on a later day."""
    for row in rows:
        days, times = row.pop("day", None), (row.get("departure"), row.get("arrival"))
        if days and all(isinstance(time, int) and time < DAY for time in times):
            row["arrival"] += DAY * days * (days > (row["arrival"] < row["departure"]))
