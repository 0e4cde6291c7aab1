"""What each rule and cost is called and what it may be, for files and for what-if studies alike."""

from __future__ import annotations

from typing import Literal, NamedTuple

from scheduler.model.clock import DAY

_WEEK = 7 * DAY


class Setting(NamedTuple):
    en: str
    zh: str
    heading: str  # its Chinese name in a sheet of settings
    kind: Literal["number", "flag", "choice", "clock", "window", "date"] = "number"
    most: int = 10**12
    least: int = 0


CHOICES = {"clock": ("elapsed", "away"), "horizon": ("dated", "repeating")}
RULES = {
    "day_break": Setting("Day break", "日界", "日界时刻", "clock", DAY - 1),
    "turnaround_min": Setting("Minutes to turn at a station", "车站接续时间（分钟）", "折返时间", most=_WEEK),
    "depot_min": Setting("Minutes in a depot between moves", "动车所内停留时间（分钟）", "在所停留时间", most=_WEEK),
    "couple_min": Setting("Minutes to couple", "重联时间（分钟）", "重联时间", most=_WEEK),
    "uncouple_min": Setting("Minutes to uncouple", "解编时间（分钟）", "解编时间", most=_WEEK),
    "inspection_min": Setting("Minutes for an inspection", "一级修时间（分钟）", "一级修时长", most=31 * DAY),
    "recompose_at_stations": Setting(
        "Coupling and uncoupling at stations", "车站重联与解编", "允许车站重联解编", "flag"
    ),
    "empty_between_stations": Setting("Empty runs between stations", "车站之间空驶", "允许站间空驶", "flag"),
    "clock": Setting("Hours counted (elapsed or away)", "计时方式（elapsed 或 away）", "计时方式", "choice"),
    "night_window": Setting("Night window", "天窗", "天窗", "window"),
    "unpathed_runs": Setting("Empty runs on no timetabled path", "非图定空驶", "允许无运行线空驶", "flag"),
    "buffer_min": Setting("Minutes of buffer at a turn", "接续冗余时间（分钟）", "折返缓冲时间", most=_WEEK),
    "path_notice_min": Setting(
        "Minutes of notice for a new path", "新增运行线申请提前量（分钟）", "运行线申请提前量", most=DAY
    ),
    "waiver_km": Setting("Km that a waiver may allow", "特许可超公里", "特许可超公里", most=10_000),
    "waiver_min": Setting("Minutes that a waiver may allow", "特许可超时间（分钟）", "特许可超时间", most=_WEEK),
    "before_inspection_min": Setting(
        "Minutes from coming in to an inspection", "入所至开始检修的时间（分钟）", "检修前间隔时间", most=_WEEK
    ),
    "after_inspection_min": Setting(
        "Minutes from an inspection to the next move", "检修完毕至出所的时间（分钟）", "检修后间隔时间", most=_WEEK
    ),
}
COSTS = {
    "empty_km": Setting("Cost of an empty km", "每空驶公里成本", "空驶每公里成本"),
    "unit": Setting("Cost of a unit", "每组动车组成本", "每组启用成本"),
    "couple": Setting("Cost of coupling", "重联成本", "重联成本"),
    "uncouple": Setting("Cost of uncoupling", "解编成本", "解编成本"),
    "overnight": Setting("Cost of a night away", "在外过夜成本", "过夜成本"),
    "imbalance": Setting("Cost of a unit missing from a target", "存车不平衡成本", "存车不平衡成本"),
    "uncovered": Setting("Cost of an uncovered train", "未担当车次成本", "未担当车次成本"),
    "change": Setting("Cost of a change in a re-plan", "调整时每次变更的成本", "调整成本"),
    "unit_day": Setting("Cost of a unit for a day", "每组每日运用成本", "每组每日成本"),
    "inspection": Setting("Cost of an inspection", "每次检修成本", "每次检修成本"),
    "unpathed": Setting("Cost of an empty run that needs a path", "需调度给点的空驶成本", "无运行线空驶成本"),
    "substitute": Setting("Cost of a stand-in type", "代用车型成本", "替换车型成本"),
    "standby": Setting("Cost of a standby not manned", "热备空缺成本", "热备空缺成本"),
    "tight": Setting("Cost of a minute short of the buffer", "接续冗余每缺一分钟的成本", "缓冲不足每分钟成本"),
    "type_change": Setting("Cost of another type than the day before", "车型与前一日不同的成本", "较前日换型成本"),
    "look_ahead_change": Setting(
        "Cost of other units than the look-ahead had", "较前日预排变更成本", "较前日预排变更成本"
    ),
    "pair_change": Setting("Cost of parting a coupled pair", "重联搭配变更成本", "较前日拆换重联成本"),
    "turn_change": Setting(
        "Cost of another next train than the day before", "折返接续变更成本", "较前日变更折返接续成本"
    ),
}
YARD = {
    "move_min": Setting("Minutes for a shunting move", "每钩调车时间（分钟）", "每钩调车时间", least=1, most=240),
    "arrival_min": Setting(
        "Minutes from an arrival to the first move", "入所至首钩的间隔（分钟）", "入所至首钩间隔", most=DAY
    ),
    "departure_min": Setting(
        "Minutes from the last move to a departure", "末钩至出所的间隔（分钟）", "末钩至出所间隔", most=DAY
    ),
    "shunters": Setting("Shunting moves at once", "同时调车钩数", "同时调车钩数", least=1, most=1000),
}
