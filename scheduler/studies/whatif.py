"""Changes to try on a copy of a scenario."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from itertools import count, islice
from typing import Any

from scheduler.model import DAY, Scenario, Target, Text, Unit, clock_text, refusal
from scheduler.operations.applying import with_units
from scheduler.operations.fields import FLAG, NAME, Kind, Reader, is_blank, kind_of, read_fields, whole
from scheduler.operations.names import find_depot, find_place, find_station, find_type

CHANGE_KINDS = {
    "rule": Kind(Text("A rule", "规则"), ("name", "value")),
    "cost": Kind(Text("A cost", "成本参数"), ("name", "value")),
    "units": Kind(Text("More or fewer units", "增减动车组"), ("name", "value"), ("place",)),
    "turnaround": Kind(Text("A station's turn time", "车站接续时间"), ("name", "value")),
    "overnight": Kind(Text("A station's room overnight", "车站过夜能力"), ("name", "value")),
    "depot_room": Kind(Text("A depot's room", "动车所存车能力"), ("name", "value")),
    "depot_tracks": Kind(Text("A depot's inspection tracks", "动车所检修线"), ("name", "value")),
    "max_km": Kind(Text("A type's km limit", "车型里程周期"), ("name", "value")),
    "max_hours": Kind(Text("A type's hours limit", "车型时间周期"), ("name", "value")),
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
        case "rule", "recompose_at_stations" | "empty_between_stations":
            return FLAG
        case "rule", "clock":
            return Reader(
                {"elapsed": "elapsed", "away": "away"}.__getitem__, Text("elapsed or away", " elapsed 或 away")
            )
        case "rule", "day_break":
            return Reader(_time_of_day, Text("a time such as 03:00", "时刻（如 03:00）"))
        case "rule", "inspection_min":
            return whole(1, 7 * DAY)
        case "rule" | "turnaround", _:
            return whole(0, DAY)
        case "cost", _:
            return whole(0)
        case "units", _:
            return whole(-1000, 1000)
    return whole(1, 1_000_000) if change.kind in ("max_km", "max_hours") else whole(0, 10_000)


def _time_of_day(value: Any) -> int:
    hours, colon, minutes = str(value).partition(":")
    return int(whole(0, 23).read(hours) * 60 + whole(0, 59).read(minutes) if colon else whole(0, DAY - 1).read(value))


def what_if(scenario: Scenario, changes: Iterable[Change]) -> Scenario:
    """The scenario after the changes, in their order. Raises InputError for one that does not fit it."""
    for change in changes:
        checked = Change.from_json(change.to_json())
        scenario = _EFFECTS[checked.kind](scenario, checked.name, checked.value, checked.place)
    return scenario


def _station(scenario: Scenario, name: str, **fields: Any) -> Scenario:
    station = replace(find_station(scenario, name, "name"), **fields)
    return replace(scenario, stations=(*(row for row in scenario.stations if row.name != name), station))


def _depot(scenario: Scenario, name: str, **fields: Any) -> Scenario:
    depot = replace(find_depot(scenario, name, "name"), **fields)
    return replace(scenario, depots=tuple(depot if row.name == name else row for row in scenario.depots))


def _type(scenario: Scenario, name: str, **fields: Any) -> Scenario:
    kind = replace(find_type(scenario, name, "name"), **fields)
    return replace(scenario, types=tuple(kind if row.name == name else row for row in scenario.types))


def _units(scenario: Scenario, kind: str, more: int, place: str) -> Scenario:
    find_type(scenario, kind, "name")
    place = place and find_place(scenario, place, "place")
    there = [unit for unit in scenario.units if unit.type == kind and place in ("", unit.location)]
    if more >= 0:
        homes = [unit.location for unit in there if scenario.is_depot(unit.location)] or list(scenario.depot_by_name)
        if not (place or homes):
            raise refusal("place", "there is no depot to put them in", "没有可存放的动车所")
        names = (name for number in count(1) if (name := f"{kind}+{number}") not in scenario.unit_by_name)
        home = place or max(homes, key=homes.count)
        return with_units(scenario, [Unit(name, kind, home) for name in islice(names, more)])
    if -more > len(there):
        raise refusal("value", f"there are only {len(there)} such units", f"这样的动车组只有 {len(there)} 组")
    # Those in depots go first, and of them the most worn: the fleet that is left is the best of its size.
    there.sort(key=lambda unit: (not scenario.is_depot(unit.location), -unit.km, -unit.minutes, unit.name))
    return _without(scenario, there[:-more])


def _without(scenario: Scenario, gone: list[Unit]) -> Scenario:
    names = {unit.name for unit in gone}
    lost = [(unit.location, unit.type) for unit in gone]
    targets = (
        Target(row.location, row.type, max(0, row.units - lost.count((row.location, row.type))))
        for row in scenario.targets
    )
    return replace(
        scenario,
        units=tuple(unit for unit in scenario.units if unit.name not in names),
        unit_levels=tuple(row for row in scenario.unit_levels if row.unit not in names),
        outages=tuple(row for row in scenario.outages if row.unit not in names),
        pins=tuple(row for row in scenario.pins if row.unit not in names),
        targets=tuple(targets),
    )


_EFFECTS: dict[str, Callable[[Scenario, str, Any, str], Scenario]] = {
    "rule": lambda s, name, value, _: replace(s, rules=replace(s.rules, **{name: value})),
    "cost": lambda s, name, value, _: replace(s, costs=replace(s.costs, **{name: value})),
    "units": _units,
    "turnaround": lambda s, name, value, _: _station(s, name, turnaround_min=value),
    "overnight": lambda s, name, value, _: _station(s, name, overnight_units=value),
    "depot_room": lambda s, name, value, _: _depot(s, name, capacity_units=value),
    "depot_tracks": lambda s, name, value, _: _depot(s, name, inspection_tracks=value),
    "max_km": lambda s, name, value, _: _type(s, name, max_km=value),
    "max_hours": lambda s, name, value, _: _type(s, name, max_hours=value),
}
