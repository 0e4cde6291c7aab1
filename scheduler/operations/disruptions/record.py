"""What a dispatcher reports: one flat record for every kind of disruption, as JSON and as a sentence."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, fields, is_dataclass
from typing import Any

from scheduler.model import Text, Train, Waiver
from scheduler.operations.disruptions.kinds import DISRUPTION_KINDS, READERS, RESCUES
from scheduler.operations.forms import is_blank, kind_of, read_fields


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
    _: KW_ONLY
    booked: str = ""
    speed: int | None = None  # in km/h
    relief: bool = False  # another formation takes the rest of a failed train's run
    relief_at: dt.datetime | None = None
    rescue: str = ""  # a key of RESCUES; blank: on the way under its own power, and else it stays
    rescue_at: dt.datetime | None = None  # when the failed unit leaves for a depot, at the earliest
    waived_by: str = ""  # who lets a unit pass its limits, or run home although it is out of service
    tracks: tuple[str, ...] = ()  # of the depot's yard

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Disruption:
        """Takes JSON's strings as well as a form's dates and numbers. Blank fields count as absent."""
        return cls(**read_fields(data, DISRUPTION_KINDS, READERS))

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = _plain(self)
        return data

    def describe(self) -> Text:
        return _sentence(self)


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


def _rescue_sentence(record: Disruption, start: str) -> Text:
    unit, who = record.unit, record.waived_by
    when = Text(f", from {start}", f"自 {start} 起") if start else Text("")
    if record.kind == "waiver":
        return Text(
            f"{unit} runs to a depot under a waiver from {who}{when}", f"{unit} 经 {who} 批准，{when.zh}自力回送动车所"
        )
    speed = Text(f" at {record.speed} km/h", f"，限速 {record.speed} 公里/小时") if record.speed else Text("")
    return Text(f"{unit} is towed to a depot{speed}{when}", f"{unit} {when.zh}救援回送动车所{speed.zh}")


def _sentence(record: Disruption) -> Text:
    train = f"{record.train} ({record.date})" if record.date else record.train
    unit, minutes, section = record.unit, record.minutes, f"{record.origin}–{record.destination}"
    start, end = (f"{moment:%m-%d %H:%M}" if moment else "" for moment in (record.start, record.end))
    first, last = f"{record.origin} {start}".strip(), f"{record.destination} {end}".strip()
    if record.end:
        span = Text(f"from {start} to {end}", f"{start} 至 {end}")
    else:
        span = Text(f"from {start} until further notice", f"自 {start} 起，恢复时间待定")
    match record.kind:
        case "cancel":
            return Text(f"{train} is cancelled", f"{train} 停运")
        case "delay" if record.location:
            place = record.location
            return Text(f"{train} waits {minutes} min at {place}", f"{train} 在{place}等待 {minutes} 分钟")
        case "delay" if record.running:
            return Text(f"{train} arrives {minutes} min late", f"{train} 途中晚点 {minutes} 分钟")
        case "delay":
            return Text(f"{train} leaves {minutes} min late", f"{train} 始发晚点 {minutes} 分钟")
        case "cut_short":
            return Text(f"{train} is cut short at {last}", f"{train} 中途终到 {last}")
        case "start_short":
            return Text(f"{train} starts at {first}", f"{train} 改由 {first} 始发")
        case "add_train":
            run = f"{first} → {last}"
            return Text(f"{train} is added: {run}, {record.cars} cars", f"加开 {train}：{run}，{record.cars} 辆")
        case "departed":
            return Text(f"{train} left at {start}", f"{train} 于 {start} 发车")
        case "arrived":
            return Text(f"{train} arrived at {end}", f"{train} 于 {end} 到达")
        case "formation":
            cars = f"{record.cars}" if record.max_cars in (None, record.cars) else f"{record.cars}–{record.max_cars}"
            types = f" ({', '.join(record.types)})" if record.types else ""
            return Text(f"{train} runs with {cars} cars{types}", f"{train} 改为 {cars} 辆编组{types}")
        case "train_failed":
            stop, rescue = f"{record.location} {start}".strip(), RESCUES[record.rescue or "own_power"]
            relief = (
                Text("; a relief train takes the rest of the run", "，由替换车底接运") if record.relief else Text("")
            )
            return Text(
                f"{unit} has failed on {train}, which ends at {stop}{relief}. {rescue}",
                f"{unit} 担当 {train} 途中故障，终到 {stop}{relief.zh}；故障车{rescue.zh}",
            )
        case "release_standby":
            name = f" {train}" * bool(record.train)
            return Text(f"The standby{name} is released at {start}", f"{start} 启用热备{name}")
        case "pin":
            return Text(f"{unit} is pinned to {train}", f"指定 {unit} 担当 {train}")
        case "unpin" if unit:
            return Text(f"{unit} is no longer pinned to {train}", f"取消指定 {unit} 担当 {train}")
        case "unpin":
            return Text(f"The pins on {train} are lifted", f"取消 {train} 的指定担当")
        case "unit_failed" if record.rescue:
            rescue = RESCUES[record.rescue]
            return Text(f"{unit} is out of service {span}. {rescue}", f"{unit} 停用，{span.zh}；{rescue.zh}")
        case "unit_failed":
            return Text(f"{unit} is out of service {span}", f"{unit} 停用，{span.zh}")
        case "unit_back":
            return Text(f"{unit} is back in service at {start}", f"{unit} 于 {start} 恢复运用")
        case "tow" | "waiver":
            return _rescue_sentence(record, start)
        case "limit_waiver":
            return Waiver(unit, record.km or 0, minutes or 0, record.waived_by).describe()
        case "path_refused":
            run = f"{record.origin} → {record.destination}"
            return Text(f"Control gives no path {run} {span}", f"调度不批准 {run} 的运行线，{span.zh}")
        case "reserve":
            unit += f" ({record.type}, {record.location})" if record.type and record.location else ""
            return Text(f"Reserve unit {unit} is released at {start}", f"备用动车组 {unit} 于 {start} 启用")
        case "closure":
            return Text(f"{section} is closed {span}", f"{section} 区间封锁，{span.zh}")
        case "speed_limit":
            en = f"{section} is limited to {record.speed} km/h {span}"
            return Text(en, f"{section} 区间限速 {record.speed} 公里/小时，{span.zh}")
        case "track_closure":
            en, zh = ", ".join(record.tracks), "、".join(record.tracks)
            closed = (
                f"Tracks {en} of {record.depot} are" if len(record.tracks) > 1 else f"Track {en} of {record.depot} is"
            )
            return Text(f"{closed} closed {span}", f"{record.depot} {zh} 道封锁，{span.zh}")
        case "timetable":
            count = len(record.trains)
            return Text(f"A new timetable of {count} trains", f"更换运行图，共 {count} 个车次")
        case "depot_tracks":
            tracks, room = record.inspection_tracks, record.capacity_units
            parts = [Text(f"inspection tracks {tracks}", f"检修线 {tracks} 条")] * (tracks is not None)
            parts += [Text(f"room for units {room}", f"存车能力 {room} 组")] * (room is not None)
            return Text(f"{record.depot}: {', '.join(parts)}", f"{record.depot}：{'，'.join(p.zh for p in parts)}")
    return kind_of(record.kind, DISRUPTION_KINDS).label
