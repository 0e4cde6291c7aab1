"""The kinds of disruption: which fields each has, and what those may hold."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from scheduler.model import DAY, Stop, Text, Train
from scheduler.operations.forms import AMOUNT, DATE, FLAG, MOMENT, NAME, NAMES, Kind, Reader, is_blank, one_of, whole

DISRUPTION_KINDS = {
    "cancel": Kind(Text("Train cancelled", "列车停运"), ("train",), ("date",)),
    "delay": Kind(Text("Train delayed", "列车晚点"), ("train", "minutes"), ("date", "running", "location")),
    "cut_short": Kind(Text("Train cut short", "列车中途终到"), ("train", "destination"), ("date", "end", "km")),
    "start_short": Kind(Text("Train starts on the way", "列车中途始发"), ("train", "origin"), ("date", "start", "km")),
    "add_train": Kind(
        Text("Train added", "加开列车"),
        ("train", "origin", "destination", "start", "end", "cars"),
        ("km", "max_cars", "types", "booked"),
    ),
    "formation": Kind(Text("Other formation", "变更编组"), ("train", "cars"), ("date", "max_cars", "types", "booked")),
    "departed": Kind(Text("Actual departure", "实际发车"), ("train", "start"), ("date",)),
    "arrived": Kind(Text("Actual arrival", "实际到达"), ("train", "end"), ("date",)),
    "train_failed": Kind(
        Text("Failure on the way", "途中故障"),
        ("train", "unit", "location"),
        ("date", "start", "relief", "relief_at", "rescue", "rescue_at", "end"),
    ),
    "unit_failed": Kind(Text("Unit failed", "动车组故障"), ("unit", "start"), ("end", "rescue", "rescue_at")),
    "unit_back": Kind(Text("Unit back in service", "动车组恢复运用"), ("unit", "start")),
    "tow": Kind(Text("Tow to a depot", "救援回送"), ("unit",), ("start", "speed")),
    "waiver": Kind(Text("Waiver for the run to a depot", "特许回送"), ("unit", "waived_by"), ("start",)),
    "limit_waiver": Kind(Text("Waiver of a limit", "超期特许"), ("unit",), ("km", "minutes", "waived_by", "start")),
    "reserve": Kind(
        Text("Reserve unit released", "启用备用动车组"), ("unit", "start"), ("type", "location", "km", "hours")
    ),
    "release_standby": Kind(Text("Standby released", "启用热备车"), ("start",), ("train", "date")),
    "closure": Kind(Text("Section closed", "区间封锁"), ("origin", "destination", "start"), ("end",)),
    "speed_limit": Kind(Text("Speed limit", "区间限速"), ("origin", "destination", "start", "speed"), ("end",)),
    "path_refused": Kind(Text("Path refused", "运行线未获批准"), ("origin", "destination", "start"), ("end",)),
    "track_closure": Kind(Text("Track closed", "股道封锁"), ("depot", "tracks", "start"), ("end",)),
    "depot_tracks": Kind(
        Text("Depot tracks changed", "动车所股道变更"), ("depot",), ("inspection_tracks", "capacity_units")
    ),
    "timetable": Kind(Text("New timetable", "更换运行图"), ("trains",), ("start",)),
    "pin": Kind(Text("Unit pinned", "指定担当"), ("train", "unit"), ("date",)),
    "unpin": Kind(Text("Pin lifted", "取消指定"), ("train",), ("unit", "date")),
}
RESCUES = {
    "own_power": Text("It runs to a depot under its own power", "自力回送动车所"),
    "towed": Text("It is towed to a depot", "救援回送动车所"),
    "stays": Text("It stays where it is until it is repaired", "原地停留至修复"),
}


def _rows(record: type[Train | Stop], readers: Mapping[str, Reader], wanted: Text) -> Reader:
    def read(row: Any) -> Train | Stop:
        if isinstance(row, record):
            return row
        return record(**{name: readers[name].read(value) for name, value in dict(row).items() if not is_blank(value)})

    return Reader(lambda rows: tuple(map(read, rows)), wanted)


_SHARED = {
    **dict.fromkeys(("origin", "destination", "booked"), NAME),
    **dict.fromkeys(("cars", "max_cars"), whole(1, 1000)),
    "km": whole(0, 1_000_000),
    "date": DATE,
    "types": NAMES,
}
_CALL = {"arrival": whole(0, 31 * DAY), "departure": whole(0, 31 * DAY), "km": _SHARED["km"]}
_TRAIN = {
    **_SHARED,
    **_CALL,
    **dict.fromkeys(("first_date", "last_date"), DATE),
    "name": NAME,
    "kind": one_of("passenger", "proving", "standby"),
    "km_in_hand": _SHARED["km"],
    "days": Reader(lambda days: tuple(map(whole(1, 7).read, days)), Text("a list of weekdays", "星期列表")),
    "stops": _rows(Stop, {"station": NAME, **_CALL}, Text("a list of stops", "停站列表")),
}
READERS = {
    **_SHARED,
    **dict.fromkeys(("train", "unit", "type", "location", "depot", "waived_by"), NAME),
    **dict.fromkeys(("inspection_tracks", "capacity_units"), whole(0, 1_000_000)),
    **dict.fromkeys(("start", "end", "relief_at", "rescue_at"), MOMENT),
    **dict.fromkeys(("running", "relief"), FLAG),
    "minutes": whole(1, 2 * DAY),
    "speed": whole(5, 600),
    "hours": AMOUNT,
    "tracks": NAMES,
    "rescue": one_of(*RESCUES),
    "trains": _rows(Train, _TRAIN, Text("a list of trains", "车次列表")),
}
