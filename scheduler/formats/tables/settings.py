"""A scenario's date, rules and costs, from settings.toml or from a sheet of names and values."""

from __future__ import annotations

import datetime as dt
import re
import tomllib
from dataclasses import replace
from typing import Any

from scheduler.formats.cells import numbers, times
from scheduler.formats.cells.choices import FLAGS, read_choice
from scheduler.formats.cells.words import did_you_mean, nearest, shown
from scheduler.formats.log import CellError, Log
from scheduler.model import Costs, Rules, Scenario, Text, YardRules, clock_text
from scheduler.model.setting_names import CHOICES, COSTS, RULES, YARD, Setting

MAX_DAYS = 31
_TOP = {
    "date": Setting("Date", "日期", "日期", "date"),
    "days": Setting("Days", "天数", "天数", least=1, most=MAX_DAYS),
    "horizon": Setting("Horizon", "计划周期", "计划周期", "choice"),
}
SETTINGS = _TOP | RULES | COSTS | YARD
_GROUP = dict.fromkeys(_TOP, "") | dict.fromkeys(RULES, "rules") | dict.fromkeys(COSTS, "costs")
_GROUP |= dict.fromkeys(YARD, "yard")
_KINDS = {"rules": Rules, "costs": Costs, "yard": YardRules}
Entry = tuple[str | None, str, Any, int | None]  # the group it stands in (None: any), key, value, row


def values_of(scenario: Scenario) -> dict[str, Any]:
    """Those of the yard only where there is one, or where they were set."""
    has_yard = scenario.tracks or scenario.yard != YardRules()
    values = {key: getattr(getattr(scenario, group) if group else scenario, key) for key, group in _GROUP.items()}
    return {key: value for key, value in values.items() if key not in YARD or (has_yard and value is not None)}


def written(key: str, value: Any) -> Any:
    return clock_text(value) if SETTINGS[key].kind == "clock" else value


def to_toml(scenario: Scenario) -> str:
    lines, group = [], ""
    for key, value in values_of(scenario).items():
        if _is_unused(key, value):
            continue
        if _GROUP[key] != group:
            group = _GROUP[key]
            lines += ["", f"[{group}]"]
        value = written(key, value)
        lines.append(f'{key} = "{value}"' if isinstance(value, str) else f"{key} = {str(value).lower()}")
    return "\n".join(lines) + "\n"


def _is_unused(key: str, value: Any) -> bool:
    """A setting that is newer than format 1 is left out at its default."""
    field = (Rules.__dataclass_fields__ | Costs.__dataclass_fields__).get(key)
    return bool(field and field.kw_only and value == field.default)


def check_settings(scenario: Scenario, log: Log) -> None:
    entries: list[Entry] = [(None, key, written(key, value), None) for key, value in values_of(scenario).items()]
    read_entries(entries, "settings.toml", times.Calendar(), log)


def read_toml(text: str, file: str, calendar: times.Calendar, log: Log, kept: Scenario | None = None) -> dict[str, Any]:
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
        group, settings = (key, value) if isinstance(value, dict) else ("", {key: value})
        entries += [(group, name, each, row(name)) for name, each in settings.items()]
    return read_entries(entries, file, calendar, log, kept)


def read_entries(
    entries: list[Entry], file: str, calendar: times.Calendar, log: Log, kept: Scenario | None = None
) -> dict[str, Any]:
    """Keywords for a Scenario. A setting that is not given is that of `kept`, or else its default."""
    groups: dict[str, dict[str, Any]] = {name: {} for name in ("", *_KINDS)}
    for group, key, value, row in entries:
        own = _GROUP.get(key)
        if own is None:
            _unknown(group, key, file, row, log)
        elif group not in (None, own) and (group, key) != ("rules", "days"):
            place = Text(f"under [{own}]", f" [{own}] 之下") if own else Text("at the top", "文件开头")
            log.fault_file(file, f"this setting belongs {place}", f"此项应写在{place.zh}", row, key)
        elif group is None and key in groups[own]:
            log.fault_file(file, "this setting is given twice", "此项重复", row, key)
        else:
            try:
                groups[own][key] = _read(key, value, calendar)
            except CellError as error:
                log.fault_file(file, error.cause, error.cause.zh, row, key)
    bases = {name: getattr(kept, name) if kept else kind() for name, kind in _KINDS.items() if groups[name]}
    return groups[""] | {name: replace(base, **groups[name]) for name, base in bases.items()}


def _unknown(group: str | None, key: str, file: str, row: int | None, log: Log) -> None:
    """A misspelt rule would change the plan unseen. A title or a note of the user's own does no harm."""
    near = nearest(key, SETTINGS, 0.7)[:1]
    hint = did_you_mean(near)
    serious = group in _KINDS or (near and len(key) > 4)
    (log.fault_file if serious else log.note_file)(
        file, f"unknown setting {shown(key)}{hint}", f"未知的设置项{shown(key)}{hint.zh}", row
    )


def _read(key: str, value: Any, calendar: times.Calendar) -> Any:
    setting = SETTINGS[key]
    text = (
        value.isoformat() if isinstance(value, dt.date | dt.time) else value if isinstance(value, str) else str(value)
    )
    if setting.kind == "date":
        return times.read_date(text, calendar)
    if setting.kind == "window":
        return times.read_window("none" if value is False or not text.strip() else text)
    if setting.kind in ("flag", "choice"):
        return read_choice(text, FLAGS if setting.kind == "flag" else {word: word for word in CHOICES[key]})
    number: Any
    if setting.kind == "clock":
        number = times.read_clock(text, calendar)
    else:
        decimal = "." if not isinstance(value, str) or "," in text else ""
        unit = key.rpartition("_")[2] if key in RULES or key.endswith("_min") else "d" * (key == "days")
        number = numbers.read_number(text, decimal, unit)
    if isinstance(number, dt.datetime) or number != int(number) or not setting.least <= number <= setting.most:
        least, most = ("00:00", "23:59") if setting.kind == "clock" else (setting.least, f"{setting.most:,}")
        what = Text("a time", "时刻") if setting.kind == "clock" else Text("a whole number", "整数")
        raise CellError(
            f"{shown(text)} must be {what} from {least} to {most}", f"{shown(text)}应为 {least} 至 {most} 的{what.zh}"
        )
    return int(number)
