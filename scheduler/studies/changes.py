"""A change to try on a scenario: its kinds, and how its value is read and said."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from scheduler.model import DAY, Text, clock_text, refusal
from scheduler.model.setting_names import CHOICES, COSTS, RULES
from scheduler.operations.forms import FLAG, NAME, Kind, Reader, is_blank, kind_of, one_of, read_fields, whole


class Figure(NamedTuple):
    """A column of a table that a study may change."""

    table: str
    column: str
    label: Text
    reader: Reader = whole(0, 10_000)


_TURN, _LIMIT = whole(0, DAY), whole(1, 1_000_000)
FIGURES = {
    "turnaround": Figure("stations", "turnaround_min", Text("A station's turn time", "车站接续时间"), _TURN),
    "overnight": Figure("stations", "overnight_units", Text("A station's room overnight", "车站过夜能力")),
    "depot_room": Figure("depots", "capacity_units", Text("A depot's room", "动车所存车能力")),
    "depot_tracks": Figure("depots", "inspection_tracks", Text("A depot's inspection tracks", "动车所检修线")),
    "depot_track_cars": Figure(
        "depots", "track_cars", Text("A depot's cars to a track", "动车所检修线容纳辆数"), _LIMIT
    ),
    "depot_shift_units": Figure("shifts", "units", Text("A depot's inspections a shift", "动车所每班检修组数")),
    "max_km": Figure("types", "max_km", Text("A type's km limit", "车型里程周期"), _LIMIT),
    "max_hours": Figure("types", "max_hours", Text("A type's hours limit", "车型时间周期"), _LIMIT),
    "type_turnaround": Figure("types", "turnaround_min", Text("A type's turn time", "车型接续时间"), _TURN),
    "type_inspection": Figure(
        "types", "inspection_min", Text("A type's inspection time", "车型一级修时间"), whole(1, 7 * DAY)
    ),
    "type_spares": Figure("types", "spares", Text("A type's fit spares", "车型备用组数")),
}
SET_ASIDE = {  # by table, what may hold a unit
    "bookings": Text("its bookings", "作业预约"),
    "restrictions": Text("its restrictions", "运用限制"),
    "absences": Text("its days away", "离段安排"),
}
CHANGE_KINDS = {
    "rule": Kind(Text("A rule", "规则"), ("name", "value")),
    "cost": Kind(Text("A cost", "成本参数"), ("name", "value")),
    "units": Kind(Text("More or fewer units", "增减动车组"), ("name", "value"), ("place",)),
    "set_aside": Kind(Text("Free a unit of what holds it", "解除动车组的约束"), ("name", "value")),
    **{kind: Kind(figure.label, ("name", "value")) for kind, figure in FIGURES.items()},
}
RULE_NAMES = {name: Text(rule.en, rule.zh) for name, rule in RULES.items()}
COST_NAMES = {name: Text(cost.en, cost.zh) for name, cost in COSTS.items()}


@dataclass(frozen=True)
class Change:
    """`name` is the rule, cost, type, station, depot or unit that is changed. For units, `value` is how many more."""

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
        if self.kind == "set_aside" and (what := SET_ASIDE.get(str(self.value))):
            return Text(f"{self.name} without {what}", f"{self.name} 取消{what.zh}")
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
    if change.kind == "set_aside":
        return one_of(*SET_ASIDE)
    settings = {"rule": RULES, "cost": COSTS}.get(change.kind)
    if settings is None:
        return whole(-1000, 1000) if change.kind == "units" else FIGURES[change.kind].reader
    if change.name not in settings:
        choice = ", ".join(settings)
        raise refusal("name", f"“{change.name}” is not one of: {choice}", f"“{change.name}”不是以下各项之一：{choice}")
    setting = settings[change.name]
    match setting.kind:
        case "flag":
            return FLAG
        case "choice":
            words = CHOICES[change.name]
            return Reader(one_of(*words).read, Text(" or ".join(words), f" {' 或 '.join(words)}"))
        case "window":
            return Reader(_window, Text("a span such as 00:30-04:00, or none", "时段（如 00:30-04:00）或 none"))
        case "clock":
            return Reader(_time_of_day, Text("a time such as 03:00", "时刻（如 03:00）"))
    return whole(setting.least, setting.most)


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
