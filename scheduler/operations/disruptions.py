"""What a dispatcher reports: one flat record for every kind of disruption."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

from scheduler.model import DAY, Text, Train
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
    read_fields,
    whole,
)

DISRUPTION_KINDS = {
    "cancel": Kind(Text("Train cancelled", "列车停运"), ("train",), ("date",)),
    "delay": Kind(Text("Train delayed", "列车晚点"), ("train", "minutes"), ("date", "running")),
    "cut_short": Kind(Text("Train cut short", "列车中途终到"), ("train", "destination"), ("date", "end", "km")),
    "add_train": Kind(
        Text("Train added", "加开列车"),
        ("train", "origin", "destination", "start", "end", "cars"),
        ("km", "max_cars", "types"),
    ),
    "formation": Kind(Text("Other formation", "变更编组"), ("train", "cars"), ("date", "max_cars", "types")),
    "unit_failed": Kind(Text("Unit failed", "动车组故障"), ("unit", "start"), ("end",)),
    "unit_back": Kind(Text("Unit back in service", "动车组恢复运用"), ("unit", "start")),
    "reserve": Kind(
        Text("Reserve unit released", "启用备用动车组"), ("unit", "start"), ("type", "location", "km", "hours")
    ),
    "closure": Kind(Text("Section closed", "区间封锁"), ("origin", "destination", "start"), ("end",)),
    "depot_tracks": Kind(
        Text("Depot tracks changed", "动车所股道变更"), ("depot",), ("inspection_tracks", "capacity_units")
    ),
    "timetable": Kind(Text("New timetable", "更换运行图"), ("trains",), ("start",)),
    "pin": Kind(Text("Unit pinned", "指定担当"), ("train", "unit"), ("date",)),
    "unpin": Kind(Text("Pin lifted", "取消指定"), ("train",), ("unit", "date")),
}


@dataclass(frozen=True)
class Disruption:
    """`DISRUPTION_KINDS` says which fields each kind uses."""

    kind: str
    train: str = ""
    date: dt.date | None = None  # the train's service date; None: the scenario's
    unit: str = ""
    minutes: int | None = None
    running: bool = False  # the train left on time, so only its arrival is late
    origin: str = ""
    destination: str = ""
    start: dt.datetime | None = None
    end: dt.datetime | None = None
    km: int | None = None
    hours: float | None = None
    cars: int | None = None
    max_cars: int | None = None
    types: tuple[str, ...] = ()
    type: str = ""
    location: str = ""
    depot: str = ""
    inspection_tracks: int | None = None
    capacity_units: int | None = None
    trains: tuple[Train, ...] = ()

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Disruption:
        """Takes JSON's strings as well as a form's dates and numbers. Blank fields count as absent."""
        return cls(**read_fields(data, DISRUPTION_KINDS, _READERS))

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = _plain(self)
        return data

    def describe(self) -> Text:
        label = kind_of(self.kind, DISRUPTION_KINDS).label
        return self._about_train() or self._about_unit() or self._about_network() or label

    def _about_train(self) -> Text | None:
        train = f"{self.train} ({self.date})" if self.date else self.train
        end = self.destination + (f" {_when(self.end)}" if self.end else "")
        match self.kind:
            case "cancel":
                return Text(f"{train} is cancelled", f"{train} 停运")
            case "delay" if self.running:
                return Text(f"{train} arrives {self.minutes} min late", f"{train} 途中晚点 {self.minutes} 分钟")
            case "delay":
                return Text(f"{train} leaves {self.minutes} min late", f"{train} 始发晚点 {self.minutes} 分钟")
            case "cut_short":
                return Text(f"{train} is cut short at {end}", f"{train} 中途终到 {end}")
            case "add_train":
                run = f"{self.origin} {_when(self.start)} → {end}"
                return Text(f"{train} is added: {run}, {self.cars} cars", f"加开 {train}：{run}，{self.cars} 辆")
            case "formation":
                cars = f"{self.cars}–{self.max_cars}" if self.max_cars not in (None, self.cars) else f"{self.cars}"
                types = f" ({', '.join(self.types)})" if self.types else ""
                return Text(f"{train} runs with {cars} cars{types}", f"{train} 改为 {cars} 辆编组{types}")
            case "pin":
                return Text(f"{self.unit} is pinned to {train}", f"指定 {self.unit} 担当 {train}")
            case "unpin" if self.unit:
                return Text(f"{self.unit} is no longer pinned to {train}", f"取消指定 {self.unit} 担当 {train}")
            case "unpin":
                return Text(f"The pins on {train} are lifted", f"取消 {train} 的指定担当")
        return None

    def _about_unit(self) -> Text | None:
        unit, start, span = self.unit, _when(self.start), self._span()
        match self.kind:
            case "unit_failed":
                return Text(f"{unit} is out of service {span}", f"{unit} 停用，{span.zh}")
            case "unit_back":
                return Text(f"{unit} is back in service at {start}", f"{unit} 于 {start} 恢复运用")
            case "reserve":
                where = f" ({self.type}, {self.location})" if self.type and self.location else ""
                return Text(
                    f"Reserve unit {unit}{where} is released at {start}", f"备用动车组 {unit}{where} 于 {start} 启用"
                )
        return None

    def _about_network(self) -> Text | None:
        section, span = f"{self.origin}–{self.destination}", self._span()
        match self.kind:
            case "closure":
                return Text(f"{section} is closed {span}", f"{section} 区间封锁，{span.zh}")
            case "timetable":
                return Text(
                    f"A new timetable of {len(self.trains)} trains", f"更换运行图，共 {len(self.trains)} 个车次"
                )
            case "depot_tracks":
                tracks, room = self.inspection_tracks, self.capacity_units
                parts = [Text(f"inspection tracks {tracks}", f"检修线 {tracks} 条")] * (tracks is not None)
                parts += [Text(f"room for units {room}", f"存车能力 {room} 组")] * (room is not None)
                return Text(f"{self.depot}: {', '.join(parts)}", f"{self.depot}：{'，'.join(p.zh for p in parts)}")
        return None

    def _span(self) -> Text:
        start, end = _when(self.start), _when(self.end)
        if self.end:
            return Text(f"from {start} to {end}", f"{start} 至 {end}")
        return Text(f"from {start} until further notice", f"自 {start} 起，恢复时间待定")


def _when(moment: dt.datetime | None) -> str:
    return f"{moment:%m-%d %H:%M}" if moment else ""


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        given = {f.name: item for f in fields(value) if (item := getattr(value, f.name)) != f.default or not f.kw_only}
        return {name: _plain(item) for name, item in given.items() if not is_blank(item) and item is not False}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if isinstance(value, dt.datetime):
        return value.isoformat(timespec="minutes")
    return value.isoformat() if isinstance(value, dt.date) else value


def _train(row: Any) -> Train:
    if isinstance(row, Train):
        return row
    return Train(**{name: _READERS[name].read(value) for name, value in dict(row).items() if not is_blank(value)})


_READERS = {
    **dict.fromkeys(("train", "name", "unit", "origin", "destination", "type", "location", "depot"), NAME),
    **dict.fromkeys(("km", "inspection_tracks", "capacity_units"), whole(0, 1_000_000)),
    **dict.fromkeys(("cars", "max_cars"), whole(1, 1000)),
    **dict.fromkeys(("departure", "arrival"), whole(0, 31 * DAY)),
    **dict.fromkeys(("start", "end"), MOMENT),
    "date": DATE,
    "minutes": whole(1, 2 * DAY),
    "running": FLAG,
    "hours": AMOUNT,
    "types": NAMES,
    "trains": Reader(lambda rows: tuple(map(_train, rows)), Text("a list of trains", "车次列表")),
}
