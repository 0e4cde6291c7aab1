"""A change to try on a scenario: its kinds, and how its value is read and said."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from scheduler.model import DAY, Text, clock_text, refusal
from scheduler.operations.fields import FLAG, NAME, Kind, Reader, is_blank, kind_of, one_of, read_fields, whole

CHANGE_KINDS = {
    "rule": Kind(Text("A rule", "规则"), ("name", "value")),
    "cost": Kind(Text("A cost", "成本参数"), ("name", "value")),
    "units": Kind(Text("More or fewer units", "增减动车组"), ("name", "value"), ("place",)),
    "turnaround": Kind(Text("A station's turn time", "车站接续时间"), ("name", "value")),
    "overnight": Kind(Text("A station's room overnight", "车站过夜能力"), ("name", "value")),
    "depot_room": Kind(Text("A depot's room", "动车所存车能力"), ("name", "value")),
    "depot_tracks": Kind(Text("A depot's inspection tracks", "动车所检修线"), ("name", "value")),
    "depot_track_cars": Kind(Text("A depot's cars to a track", "动车所检修线容纳辆数"), ("name", "value")),
    "depot_shift_units": Kind(Text("A depot's inspections a shift", "动车所每班检修组数"), ("name", "value")),
    "max_km": Kind(Text("A type's km limit", "车型里程周期"), ("name", "value")),
    "max_hours": Kind(Text("A type's hours limit", "车型时间周期"), ("name", "value")),
    "type_turnaround": Kind(Text("A type's turn time", "车型接续时间"), ("name", "value")),
    "type_inspection": Kind(Text("A type's inspection time", "车型一级修时间"), ("name", "value")),
    "type_spares": Kind(Text("A type's fit spares", "车型备用组数"), ("name", "value")),
}
RULE_NAMES = {
    "turnaround_min": Text("Minutes to turn at a station", "车站接续时间（分钟）"),
    "depot_min": Text("Minutes in a depot between moves", "动车所内停留时间（分钟）"),
    "couple_min": Text("Minutes to couple", "重联时间（分钟）"),
    "uncouple_min": Text("Minutes to uncouple", "解编时间（分钟）"),
    "inspection_min": Text("Minutes for an inspection", "一级修时间（分钟）"),
    "recompose_at_stations": Text("Coupling and uncoupling at stations", "车站重联与解编"),
    "empty_between_stations": Text("Empty runs between stations", "车站之间空驶"),
    "clock": Text("Hours counted (elapsed or away)", "计时方式（elapsed 或 away）"),
    "day_break": Text("Day break", "日界"),
    "night_window": Text("Night window", "天窗"),
    "unpathed_runs": Text("Empty runs on no timetabled path", "非图定空驶"),
    "buffer_min": Text("Minutes of buffer at a turn", "接续冗余时间（分钟）"),
}
COST_NAMES = {
    "unit": Text("Cost of a unit", "每组动车组成本"),
    "empty_km": Text("Cost of an empty km", "每空驶公里成本"),
    "couple": Text("Cost of coupling", "重联成本"),
    "uncouple": Text("Cost of uncoupling", "解编成本"),
    "overnight": Text("Cost of a night away", "在外过夜成本"),
    "imbalance": Text("Cost of a unit missing from a target", "存车不平衡成本"),
    "uncovered": Text("Cost of an uncovered train", "未担当车次成本"),
    "change": Text("Cost of a change in a re-plan", "调整时每次变更的成本"),
    "unit_day": Text("Cost of a unit for a day", "每组每日运用成本"),
    "inspection": Text("Cost of an inspection", "每次检修成本"),
    "unpathed": Text("Cost of an empty run that needs a path", "需调度给点的空驶成本"),
    "substitute": Text("Cost of a stand-in type", "代用车型成本"),
    "standby": Text("Cost of a standby not manned", "热备空缺成本"),
    "tight": Text("Cost of a minute short of the buffer", "接续冗余每缺一分钟的成本"),
    "type_change": Text("Cost of another type than the day before", "车型与前一日不同的成本"),
    "look_ahead_change": Text("Cost of other units than the look-ahead had", "较前日预排变更成本"),
    "pair_change": Text("Cost of parting a coupled pair", "重联搭配变更成本"),
    "turn_change": Text("Cost of turning a train into another than the day before", "折返接续变更成本"),
}


@dataclass(frozen=True)
class Change:
    """`name` is the rule, cost, type, station or depot that is changed. For units, `value` is how many more."""

    kind: str
    name: str = ""
    value: int | bool | str | None = None
    place: str = ""

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Change:
        readers = {"name": NAME, "place": NAME, "value": Reader(lambda value: value, Text(""))}
        change = cls(**read_fields(data, CHANGE_KINDS, readers))
        return cls(**read_fields(data, CHANGE_KINDS, readers | {"value": _value_reader(change)}))

    def to_json(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if not is_blank(value)}

    def describe(self) -> Text:
        if self.kind == "units" and isinstance(self.value, int):
            more, where = self.value > 0, Text(f" at {self.place}", f"{self.place}") if self.place else Text("")
            en = f"{abs(self.value)} {'more' if more else 'fewer'} {self.name}{where}"
            return Text(en, f"{where.zh}{'增加' if more else '减少'} {abs(self.value)} 组 {self.name}")
        value = Text(str(self.value))
        if isinstance(self.value, bool):
            value = Text("on", "允许") if self.value else Text("off", "不允许")
        elif (self.kind, self.name) == ("rule", "day_break") and isinstance(self.value, int):
            value = Text(clock_text(self.value))
        if label := {"rule": RULE_NAMES, "cost": COST_NAMES}.get(self.kind, {}).get(self.name):
            return Text(f"{label}: {value}", f"{label.zh}：{value.zh}")
        label = kind_of(self.kind, CHANGE_KINDS).label
        return Text(f"{self.name}, {label.split('s ', 1)[-1]}: {value}", f"{self.name} {label.zh}：{value.zh}")


def _value_reader(change: Change) -> Reader:
    names = {"rule": RULE_NAMES, "cost": COST_NAMES}.get(change.kind)
    if names and change.name not in names:
        choice = ", ".join(names)
        raise refusal("name", f"“{change.name}” is not one of: {choice}", f"“{change.name}”不是以下各项之一：{choice}")
    match change.kind, change.name:
        case "rule", "recompose_at_stations" | "empty_between_stations" | "unpathed_runs":
            return FLAG
        case "rule", "clock":
            return Reader(one_of("elapsed", "away").read, Text("elapsed or away", " elapsed 或 away"))
        case "rule", "night_window":
            return Reader(_window, Text("a span such as 00:30-04:00, or none", "时段（如 00:30-04:00）或 none"))
        case "rule", "day_break":
            return Reader(_time_of_day, Text("a time such as 03:00", "时刻（如 03:00）"))
        case ("rule", "inspection_min") | ("type_inspection", _):
            return whole(1, 7 * DAY)
        case "rule" | "turnaround" | "type_turnaround", _:
            return whole(0, DAY)
        case "cost", _:
            return whole(0)
        case "units", _:
            return whole(-1000, 1000)
        case "max_km" | "max_hours" | "depot_track_cars", _:
            return whole(1, 1_000_000)
    return whole(0, 10_000)


def _time_of_day(value: Any) -> int:
    hours, colon, minutes = str(value).partition(":")
    return int(whole(0, 23).read(hours) * 60 + whole(0, 59).read(minutes) if colon else whole(0, DAY - 1).read(value))


def _window(value: Any) -> str:
    if str(value).strip().lower() in ("none", "无"):
        return "none"
    start, end = (_time_of_day(part) for part in re.split(r"[-–—~至]", str(value).replace("：", ":")) if ":" in part)
    if start == end:
        raise ValueError
    return f"{clock_text(start)}-{clock_text(end)}"
