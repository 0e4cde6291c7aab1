"""A scenario's date, rules and costs, from settings.toml or from a sheet of names and values."""

from __future__ import annotations

import datetime as dt
import re
import tomllib
from typing import Any, NamedTuple

from scheduler.formats.cells import numbers, times
from scheduler.formats.cells.choices import FLAGS, Choices, read_choice
from scheduler.formats.cells.words import did_you_mean, nearest, shown
from scheduler.formats.log import CellError, Log
from scheduler.model import DAY, Costs, Rules, Scenario, Text, clock_text

MAX_DAYS = 31


class Setting(NamedTuple):
    group: str  # "", "rules" or "costs"
    zh: str
    kind: str = "number"
    least: int = 0
    most: int = 10**12
    choices: Choices | None = None


SETTINGS = {
    "date": Setting("", "日期", "date"),
    "days": Setting("", "天数", least=1, most=MAX_DAYS),
    "horizon": Setting("", "计划周期", "choice", choices={"dated": "dated", "repeating": "repeating"}),
    "day_break": Setting("rules", "日界时刻", "clock", most=DAY - 1),
    "turnaround_min": Setting("rules", "折返时间", most=7 * DAY),
    "depot_min": Setting("rules", "在所停留时间", most=7 * DAY),
    "couple_min": Setting("rules", "重联时间", most=7 * DAY),
    "uncouple_min": Setting("rules", "解编时间", most=7 * DAY),
    "inspection_min": Setting("rules", "一级修时长", most=MAX_DAYS * DAY),
    "recompose_at_stations": Setting("rules", "允许车站重联解编", "choice", choices=FLAGS),
    "empty_between_stations": Setting("rules", "允许站间空驶", "choice", choices=FLAGS),
    "clock": Setting("rules", "计时方式", "choice", choices={"elapsed": "elapsed", "away": "away"}),
    "night_window": Setting("rules", "天窗", "window"),
    "unpathed_runs": Setting("rules", "允许无运行线空驶", "choice", choices=FLAGS),
    "buffer_min": Setting("rules", "折返缓冲时间", most=7 * DAY),
    "empty_km": Setting("costs", "空驶每公里成本"),
    "unit": Setting("costs", "每组启用成本"),
    "couple": Setting("costs", "重联成本"),
    "uncouple": Setting("costs", "解编成本"),
    "overnight": Setting("costs", "过夜成本"),
    "imbalance": Setting("costs", "存车不平衡成本"),
    "uncovered": Setting("costs", "未担当车次成本"),
    "change": Setting("costs", "调整成本"),
    "unit_day": Setting("costs", "每组每日成本"),
    "inspection": Setting("costs", "每次检修成本"),
    "unpathed": Setting("costs", "无运行线空驶成本"),
    "substitute": Setting("costs", "替换车型成本"),
    "standby": Setting("costs", "热备空缺成本"),
    "tight": Setting("costs", "缓冲不足每分钟成本"),
    "type_change": Setting("costs", "较前日换型成本"),
    "look_ahead_change": Setting("costs", "较前日预排变更成本"),
    "pair_change": Setting("costs", "较前日拆换重联成本"),
    "turn_change": Setting("costs", "较前日变更折返接续成本"),
}
Entry = tuple[str | None, str, Any, int | None]  # the group it stands in (None: any), key, value, row


def values_of(scenario: Scenario) -> dict[str, Any]:
    return {key: getattr(getattr(scenario, s.group) if s.group else scenario, key) for key, s in SETTINGS.items()}


def written(key: str, value: Any) -> Any:
    return clock_text(value) if SETTINGS[key].kind == "clock" else value


def to_toml(scenario: Scenario) -> str:
    lines, group = [], ""
    for key, value in values_of(scenario).items():
        if _is_unused(key, value):
            continue
        if SETTINGS[key].group != group:
            group = SETTINGS[key].group
            lines += ["", f"[{group}]"]
        value = written(key, value)
        lines.append(f'{key} = "{value}"' if isinstance(value, str) else f"{key} = {str(value).lower()}")
    return "\n".join(lines) + "\n"


def _is_unused(key: str, value: Any) -> bool:
    """A setting that is newer than format 1 is left out at its default."""
    field = (Rules.__dataclass_fields__ | Costs.__dataclass_fields__).get(key)
    return bool(field and field.kw_only and value == field.default)


def check_settings(scenario: Scenario, log: Log) -> None:
    for key, value in values_of(scenario).items():
        try:
            _read(SETTINGS[key], written(key, value), times.Calendar())
        except CellError as error:
            log.fault_file("settings.toml", error.cause, error.cause.zh, column=key)


def read_toml(text: str, file: str, calendar: times.Calendar, log: Log) -> dict[str, Any]:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = re.sub(r"(?m)^```.*", "", text).translate(str.maketrans("\xa0\u3000“”＝", '  ""='))
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        line = re.search(r"line (\d+)", str(error))
        number = int(line[1]) if line else text.rstrip().count("\n") + 1
        source = shown(text.split("\n")[number - 1].strip())
        why = str(error).partition(" (at")[0]
        log.fault_file(file, f"{source} is not valid TOML: {why}", f"{source}不是有效的 TOML：{why}", number)
        return {}

    def row(key: str) -> int | None:
        found = re.search(rf"(?m)^[ \t\[]*(\w+\.)?{re.escape(key)}[ \t]*[=\]]", text)
        return text.count("\n", 0, found.start()) + 1 if found else None

    entries: list[Entry] = []
    for key, value in document.items():
        inner = value.items() if isinstance(value, dict) else ()
        entries += [(key, name, each, row(name)) for name, each in inner]
        entries += [] if isinstance(value, dict) else [("", key, value, row(key))]
    return read_entries(entries, file, calendar, log)


def read_entries(entries: list[Entry], file: str, calendar: times.Calendar, log: Log) -> dict[str, Any]:
    """Keywords for a Scenario."""
    groups: dict[str, dict[str, Any]] = {"": {}, "rules": {}, "costs": {}}
    for group, key, value, row in entries:
        setting = SETTINGS.get(key)
        if not setting:
            _unknown(group, key, file, row, log)
        elif group not in (None, setting.group) and (group, key) != ("rules", "days"):
            place = (
                Text(f"under [{setting.group}]", f" [{setting.group}] 之下")
                if setting.group
                else Text("at the top", "文件开头")
            )
            log.fault_file(file, f"this setting belongs {place}", f"此项应写在{place.zh}", row, key)
        elif group is None and key in groups[setting.group]:
            log.fault_file(file, "this setting is given twice", "此项重复", row, key)
        else:
            try:
                groups[setting.group][key] = _read(setting, value, calendar)
            except CellError as error:
                log.fault_file(file, error.cause, error.cause.zh, row, key)
    kinds = {"rules": Rules, "costs": Costs}
    return groups[""] | {name: kind(**groups[name]) for name, kind in kinds.items() if groups[name]}


def _unknown(group: str | None, key: str, file: str, row: int | None, log: Log) -> None:
    """A misspelt rule would change the plan unseen. A title or a note of the user's own does no harm."""
    near = nearest(key, SETTINGS, 0.7)[:1]
    hint = did_you_mean(near)
    serious = group in ("rules", "costs") or (near and len(key) > 4)
    (log.fault_file if serious else log.note_file)(
        file, f"unknown setting {shown(key)}{hint}", f"未知的设置项{shown(key)}{hint.zh}", row
    )


def _read(setting: Setting, value: Any, calendar: times.Calendar) -> Any:
    text = (
        value.isoformat() if isinstance(value, dt.date | dt.time) else value if isinstance(value, str) else str(value)
    )
    if setting.kind == "date":
        return times.read_date(text, calendar)
    if setting.kind == "window":
        return times.read_window("none" if value is False or not text.strip() else text)
    if setting.choices:
        return read_choice(text, setting.choices)
    number: Any
    if setting.kind == "clock":
        number = times.read_clock(text, calendar)
    else:
        decimal = "." if not isinstance(value, str) or "," in text else ""
        number = numbers.read_number(text, decimal, "min" if setting.group == "rules" else "d" * (not setting.group))
    if isinstance(number, dt.datetime) or number != int(number) or not setting.least <= number <= setting.most:
        least, most = ("00:00", "23:59") if setting.kind == "clock" else (setting.least, f"{setting.most:,}")
        what = Text("a time", "时刻") if setting.kind == "clock" else Text("a whole number", "整数")
        raise CellError(
            f"{shown(text)} must be {what} from {least} to {most}", f"{shown(text)}应为 {least} 至 {most} 的{what.zh}"
        )
    return int(number)
