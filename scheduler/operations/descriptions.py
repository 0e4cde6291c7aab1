"""Each disruption as a sentence."""

from __future__ import annotations

import datetime as dt

from scheduler.model import Text
from scheduler.operations.particulars import RESCUES, Particulars


def described(record: Particulars) -> Text | None:
    return _about_run(record) or _about_train(record) or _about_unit(record) or _about_network(record)


def _about_run(record: Particulars) -> Text | None:
    train, minutes, start, end = _train(record), record.minutes, _when(record.start), _when(record.end)
    first, last = f"{record.origin} {start}".strip(), f"{record.destination} {end}".strip()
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
    return None


def _about_train(record: Particulars) -> Text | None:
    train, unit = _train(record), record.unit
    match record.kind:
        case "formation":
            cars = f"{record.cars}" if record.max_cars in (None, record.cars) else f"{record.cars}–{record.max_cars}"
            types = f" ({', '.join(record.types)})" if record.types else ""
            return Text(f"{train} runs with {cars} cars{types}", f"{train} 改为 {cars} 辆编组{types}")
        case "train_failed":
            stop, rescue = f"{record.location} {_when(record.start)}".strip(), RESCUES[record.rescue or "own_power"]
            relief = (
                Text("; a relief train takes the rest of the run", "，由替换车底接运") if record.relief else Text("")
            )
            return Text(
                f"{unit} has failed on {train}, which ends at {stop}{relief}. {rescue}",
                f"{unit} 担当 {train} 途中故障，终到 {stop}{relief.zh}；故障车{rescue.zh}",
            )
        case "release_standby":
            name, start = f" {train}" * bool(record.train), _when(record.start)
            return Text(f"The standby{name} is released at {start}", f"{start} 启用热备{name}")
        case "pin":
            return Text(f"{unit} is pinned to {train}", f"指定 {unit} 担当 {train}")
        case "unpin" if unit:
            return Text(f"{unit} is no longer pinned to {train}", f"取消指定 {unit} 担当 {train}")
        case "unpin":
            return Text(f"The pins on {train} are lifted", f"取消 {train} 的指定担当")
    return None


def _about_unit(record: Particulars) -> Text | None:
    unit, start, span = record.unit, _when(record.start), _span(record)
    match record.kind:
        case "unit_failed":
            return Text(f"{unit} is out of service {span}", f"{unit} 停用，{span.zh}")
        case "unit_back":
            return Text(f"{unit} is back in service at {start}", f"{unit} 于 {start} 恢复运用")
        case "reserve":
            unit += f" ({record.type}, {record.location})" if record.type and record.location else ""
            return Text(f"Reserve unit {unit} is released at {start}", f"备用动车组 {unit} 于 {start} 启用")
    return None


def _about_network(record: Particulars) -> Text | None:
    section, span, speed = f"{record.origin}–{record.destination}", _span(record), record.speed
    match record.kind:
        case "closure":
            return Text(f"{section} is closed {span}", f"{section} 区间封锁，{span.zh}")
        case "speed_limit":
            en = f"{section} is limited to {speed} km/h {span}"
            return Text(en, f"{section} 区间限速 {speed} 公里/小时，{span.zh}")
        case "timetable":
            count = len(record.trains)
            return Text(f"A new timetable of {count} trains", f"更换运行图，共 {count} 个车次")
        case "depot_tracks":
            tracks, room = record.inspection_tracks, record.capacity_units
            parts = [Text(f"inspection tracks {tracks}", f"检修线 {tracks} 条")] * (tracks is not None)
            parts += [Text(f"room for units {room}", f"存车能力 {room} 组")] * (room is not None)
            return Text(f"{record.depot}: {', '.join(parts)}", f"{record.depot}：{'，'.join(p.zh for p in parts)}")
    return None


def _train(record: Particulars) -> str:
    return f"{record.train} ({record.date})" if record.date else record.train


def _span(record: Particulars) -> Text:
    start, end = _when(record.start), _when(record.end)
    if record.end:
        return Text(f"from {start} to {end}", f"{start} 至 {end}")
    return Text(f"from {start} until further notice", f"自 {start} 起，恢复时间待定")


def _when(moment: dt.datetime | None) -> str:
    return f"{moment:%m-%d %H:%M}" if moment else ""
