"""What a dispatcher reports: one flat record for every kind of disruption."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

from scheduler.model import DAY, Stop, Text, Train
from scheduler.operations.descriptions import described
from scheduler.operations.fields import (
    AMOUNT,
    DATE,
    FLAG,
    MOMENT,
    NAME,
    NAMES,
    Kind,
    Reader,
    is_blank,
    kind_of,
    one_of,
    read_fields,
    whole,
)
from scheduler.operations.particulars import RESCUES, Particulars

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
    "unit_failed": Kind(Text("Unit failed", "动车组故障"), ("unit", "start"), ("end",)),
    "unit_back": Kind(Text("Unit back in service", "动车组恢复运用"), ("unit", "start")),
    "reserve": Kind(
        Text("Reserve unit released", "启用备用动车组"), ("unit", "start"), ("type", "location", "km", "hours")
    ),
    "release_standby": Kind(Text("Standby released", "启用热备车"), ("start",), ("train", "date")),
    "closure": Kind(Text("Section closed", "区间封锁"), ("origin", "destination", "start"), ("end",)),
    "speed_limit": Kind(Text("Speed limit", "区间限速"), ("origin", "destination", "start", "speed"), ("end",)),
    "depot_tracks": Kind(
        Text("Depot tracks changed", "动车所股道变更"), ("depot",), ("inspection_tracks", "capacity_units")
    ),
    "timetable": Kind(Text("New timetable", "更换运行图"), ("trains",), ("start",)),
    "pin": Kind(Text("Unit pinned", "指定担当"), ("train", "unit"), ("date",)),
    "unpin": Kind(Text("Pin lifted", "取消指定"), ("train",), ("unit", "date")),
}


@dataclass(frozen=True)
class Disruption(Particulars):
    """`DISRUPTION_KINDS` says which fields each kind uses."""

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Disruption:
        """Takes JSON's strings as well as a form's dates and numbers. Blank fields count as absent."""
        return cls(**read_fields(data, DISRUPTION_KINDS, _READERS))

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = _plain(self)
        return data

    def describe(self) -> Text:
        return described(self) or kind_of(self.kind, DISRUPTION_KINDS).label


def given(moment: dt.datetime | None) -> dt.datetime:
    assert moment is not None, "from_json has checked the required fields"
    return moment


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        stated = {f.name: item for f in fields(value) if (item := getattr(value, f.name)) != f.default or not f.kw_only}
        return {name: _plain(item) for name, item in stated.items() if not is_blank(item) and item is not False}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if isinstance(value, dt.datetime):
        return value.isoformat(timespec="minutes")
    return value.isoformat() if isinstance(value, dt.date) else value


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
_READERS = {
    **_SHARED,
    **dict.fromkeys(("train", "unit", "type", "location", "depot"), NAME),
    **dict.fromkeys(("inspection_tracks", "capacity_units"), whole(0, 1_000_000)),
    **dict.fromkeys(("start", "end", "relief_at", "rescue_at"), MOMENT),
    **dict.fromkeys(("running", "relief"), FLAG),
    "minutes": whole(1, 2 * DAY),
    "speed": whole(5, 600),
    "hours": AMOUNT,
    "rescue": one_of(*RESCUES),
    "trains": _rows(Train, _TRAIN, Text("a list of trains", "车次列表")),
}
