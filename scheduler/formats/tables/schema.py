"""The tables of a scenario: their columns, and how rows become records and records rows."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, NamedTuple

from scheduler import model
from scheduler.model import DAY, Text


class Column(NamedTuple):
    name: str
    label: Text
    kind: str = "name"  # which of the readers in sheets/values.py its cells go to
    required: bool = False
    unit: str = ""  # of a number: km, min, h or d
    least: int = 0
    most: int = 100_000
    field: str = ""  # in the record, if not `name`
    scale: int = 1  # the record's value for 1 in the table
    unlimited: bool = False  # blank means no limit
    written: str = "always"  # or "used": a clean table has it only if a row does; "carried": so has any file


class Table(NamedTuple):
    name: str
    label: Text
    attribute: str  # of a Scenario
    record: Any
    key: tuple[str, ...]  # no two rows may agree in all of these
    columns: tuple[Column, ...]
    extra: tuple[Column, ...] = ()  # read from some layouts, and never written


def column(name: str, zh: str, kind: str = "name", **details: Any) -> Column:
    """A star after the name marks a required column."""
    return Column(name.rstrip("*"), Text(name.rstrip("*"), zh), kind, name.endswith("*"), **details)


_count = partial(column, kind="number")
_km = partial(_count, unit="km", most=20_000)
_minutes = partial(_count, unit="min", most=7 * DAY)

_LIFE_KM = 10**9
_TRAIN, _UNIT, _TYPE = column("train*", "车次"), column("unit*", "车组号"), column("type*", "车型")
_DEPOT, _DATE = column("depot*", "动车所"), column("date", "日期", "date")
_ENDS = column("from*", "起点站", field="origin"), column("to*", "终点站", field="destination")
_SPAN = column("start*", "开始时间", "moment"), column("end", "结束时间", "moment")
_TRACK, _PLACE_ON_TRACK = column("track*", "股道"), (column("track", "股道"), column("position", "列位", "position"))
_LEVEL = _count("level*", "修程", least=2, most=5)


def _if_used(*columns: Column, written: str = "used") -> tuple[Column, ...]:
    return tuple(each._replace(written=written) for each in columns)


_TIMES = column("departure*", "开点", "clock", most=32 * DAY), column("arrival*", "到点", "clock", most=32 * DAY)
_CALENDAR = _if_used(
    column("days", "开行星期", "weekdays"),
    column("first_date", "起始日期", "date"),
    column("last_date", "截止日期", "date"),
)
_TIMETABLE = (
    _TRAIN,
    column("from*", "始发站", field="origin"),
    column("to*", "终到站", field="destination"),
    *_TIMES,
    _km("km*", "里程"),
    column("cars*", "编组", "cars", least=1, most=100),
    column("max_cars", "最大编组", "cars", least=1, most=1000),
    column("types", "车型", "names"),
    _DATE,
    *_if_used(
        column("booked", "图定车型"),
        column("kind", "车次性质", "train_kind"),
        _km("km_in_hand", "热备预留里程", most=_LIFE_KM),
    ),
    *_CALENDAR,
    *_if_used(column("stop_minutes", "途中停站时分", "stops", field="stops"), written="carried"),
)
_PATHS = column("path*", "空送车次"), *_ENDS, *_TIMES, _km("km*", "里程"), *_if_used(_DATE), *_CALENDAR
_ROUTE = column("route", "区间")  # both ends in one cell
_TIMETABLE_EXTRA = column("station", "站名"), _count("sequence", "站序"), _ROUTE
_UNITS = (
    _UNIT,
    _TYPE,
    column("location*", "位置"),
    _km("km", "一级修后已走行公里", most=_LIFE_KM),
    _count("hours", "一级修后已用小时", unit="h", most=10**6, field="minutes", scale=60),
    column("ready", "可用时刻", "clock", most=1000 * DAY),
    column("formation", "重联组号"),
    *_if_used(column("home", "配属动车所", "names")),
    *_if_used(*_PLACE_ON_TRACK),
    *_if_used(_km("lifetime_km", "累计走行公里", most=_LIFE_KM)),
    *_if_used(
        column("arrived", "到站时刻", "clock", most=1000 * DAY),
        column("came_from", "空驶始发地"),
        column("uncoupled", "已解编", "flag"),
        column("partners", "上次重联车组", "names"),
        column("in_service", "前一日上线", "flag"),
        written="carried",
    ),
)
_TYPES = (
    _TYPE,
    column("cars*", "辆数", "cars", least=1, most=100),
    _count("max_coupled", "最大重联数", least=1, most=100),
    _km("max_km", "里程上限", most=_LIFE_KM, least=1),
    _count("max_hours", "小时上限", unit="h", least=1, most=10**6),
    _count("cost_per_km", "每公里成本", most=10**6),
    *_if_used(
        _minutes("turnaround_min", "折返时间"),
        _minutes("inspection_min", "一级修时长", most=31 * DAY),
        _count("spares", "备用组数"),
    ),
)
_DEPOTS = (
    _DEPOT,
    column("station*", "衔接站"),
    _km("link_km*", "走行线里程"),
    _minutes("link_min*", "走行时间"),
    _count("capacity_units", "存车能力", unlimited=True),
    _count("inspection_tracks", "检修线数", unlimited=True),
    *_if_used(
        column("track_cars", "每线容纳辆数", "cars", least=1, most=1000),
        column("inspects", "承修车型", "names_or_none"),
    ),
)
_SHIFTS = (
    _DEPOT,
    column("start*", "开始时刻", "clock", most=DAY),
    column("end*", "结束时刻", "clock", most=DAY),
    _count("tracks", "检修线数", unlimited=True),
    _count("units", "检修组数", unlimited=True),
)
_PAST_INSPECTIONS = (
    _UNIT,
    _DEPOT,
    _SPAN[0],
    column("end*", "结束时间", "moment"),
    _count("level", "修程", least=1, most=5),
)
_PATH_ANSWERS = (
    column("from", "起点站", field="origin"),
    column("to", "终点站", field="destination"),
    *_SPAN,
    column("granted", "已批准", "flag"),
)
_WAIVERS = (
    _UNIT,
    _km("km", "可超公里"),
    _minutes("minutes", "可超分钟"),
    column("waived_by", "批准人", "text"),
    column("start", "开始时间", "moment"),
)
_RESCUES = (
    _UNIT,
    column("start", "开始时间", "moment"),
    _SPAN[1],
    _count("tow_speed", "救援回送速度", least=5, most=600),
    column("waived_by", "批准人", "text"),
)
_REASON = column("reason", "原因", "text")
_LAST_DATE = column("last_date", "截止日期", "date")
_RESTRICTIONS = (
    _UNIT,
    column("first_date", "起始日期", "date"),
    _LAST_DATE,
    column("from", "禁行起点站", field="origin"),
    column("to", "禁行终点站", field="destination"),
    column("trains", "禁止担当车次", "names"),
    column("no_coupling", "禁止重联", "flag"),
    _REASON,
)
_ABSENCES = (
    _UNIT,
    column("kind*", "类别", "absence_kind"),
    column("first_date*", "起始日期", "date"),
    _LAST_DATE,
    _count("level", "修程", least=1, most=5),
    _REASON,
)
_KM_LEFT, _DAYS_LEFT = _km("km_left", "剩余里程"), _count("days_left", "剩余天数", unit="d", scale=DAY)
_HOURS_LEFT = _count("hours_left", "剩余小时", unit="h", scale=60)
_RUN_NUMBERS = _TRAIN, column("before", "前接空车车次"), column("after", "后续空车车次"), _DATE
_PRECEDENTS = _TRAIN, _TYPE, column("next_train", "接续车次"), _count("duty", "交路号")
_STATIONS = column("station*", "车站"), _minutes("turnaround_min", "折返时间"), _count("overnight_units", "过夜组数")
_SECTIONS = (
    *_ENDS,
    _km("km*", "里程"),
    _minutes("minutes*", "运行时分"),
    *_if_used(column("night_window", "天窗", "window")),
)
_DEPOT_LIMITS = _DEPOT, _TYPE, _count("capacity_units*", "存车能力")
_TARGETS = column("location*", "位置"), _TYPE, _count("units*", "组数")
_LEVELS = (
    _TYPE,
    _LEVEL,
    _minutes("duration_min*", "检修时长", most=366 * DAY),
    _km("max_km", "里程上限", most=_LIFE_KM, least=1, unlimited=True),
    _count("max_days", "天数上限", unit="d", least=1, most=36_600, unlimited=True),
    column("depots", "承修动车所", "names"),
)
_UNIT_LEVELS = (
    _UNIT,
    _LEVEL,
    _km("km", "该级修后已走行公里", most=_LIFE_KM),
    _count("days", "该级修后已用天数", unit="d", most=36_600, field="minutes", scale=DAY),
)
_TRACKS = (
    _DEPOT,
    _TRACK._replace(field="name"),
    column("cars*", "容车数", "cars", least=1, most=1000),
    _count("positions", "列位数", least=1, most=2),
    column("west", "西端咽喉", "names"),
    column("east", "东端咽喉", "names"),
    column("works", "可办作业", "names"),
)
_LINK_LINES = (
    _DEPOT,
    column("line*", "线别", field="name"),
    column("throats*", "衔接咽喉", "names"),
    _minutes("minutes*", "占用时分", most=DAY),
    _minutes("headway_min", "追踪间隔", most=DAY),
)
_PAST_SHUNTING = (
    column("kind*", "调车类别", "step_kind"),
    _DEPOT,
    column("units*", "车组号", "names"),
    _TRACK,
    column("time", "时间", "moment"),
    _PLACE_ON_TRACK[1],
    column("throat", "咽喉"),
    column("line", "线别"),
)
_PACKAGE = column("package*", "作业包")
_PACKAGES = (
    _TYPE,
    _PACKAGE,
    _minutes("minutes*", "作业时长", least=1, most=366 * DAY),
    _km("max_km", "里程上限", most=_LIFE_KM, least=1, unlimited=True),
    _count("max_days", "天数上限", unit="d", least=1, most=36_600, unlimited=True),
    column("crew", "检修班组"),
    column("needs", "所需股道"),
    column("covers", "涵盖作业包", "names"),
    _count("cost", "成本", most=10**9),
)
_UNIT_PACKAGES = (
    _UNIT,
    _PACKAGE,
    _km("km", "该作业包后已走行公里", most=_LIFE_KM),
    _count("days", "该作业包后已用天数", unit="d", most=36_600, field="minutes", scale=DAY),
)
_CREWS = (
    _DEPOT,
    column("crew*", "检修班组"),
    *_SHIFTS[1:3],
    _count("at_once", "同时作业组数", least=1, most=1000),
    column("days", "出勤星期", "weekdays"),
)
_BOOKINGS = _UNIT, _PACKAGE, column("date*", "日期", "date"), column("start", "班次开始时刻", "clock", most=DAY)
_PAST_WORK = _UNIT, _PACKAGE, *_PAST_INSPECTIONS[1:4]


def _table(name: str, zh: str, record: Any, key: str, columns: tuple[Column, ...], *extra: Column) -> Table:
    return Table(name, Text(name.replace("_", " ").capitalize(), zh), name, record, tuple(key.split()), columns, extra)


TABLES: Mapping[str, Table] = {
    table.name: table
    for table in (
        _table("timetable", "时刻表", model.Train, "train date days first_date last_date", _TIMETABLE)._replace(
            attribute="trains", extra=_TIMETABLE_EXTRA
        ),
        _table("units", "动车组", model.Unit, "unit", _UNITS, _KM_LEFT, _HOURS_LEFT),
        _table("types", "车型", model.UnitType, "type", _TYPES),
        _table("depots", "动车所", model.Depot, "", _DEPOTS),
        _table("stations", "车站", model.Station, "station", _STATIONS),
        _table("sections", "区间", model.Section, "", _SECTIONS, _ROUTE),
        _table("depot_limits", "分车型存车能力", model.DepotLimit, "depot type", _DEPOT_LIMITS),
        _table("targets", "目标存车", model.Target, "location type", _TARGETS),
        _table("outages", "车组停用", model.Outage, "", (_UNIT, *_SPAN, *_if_used(_REASON))),
        _table("closures", "区间封锁", model.Closure, "", (*_ENDS, *_SPAN), _ROUTE),
        _table("pins", "指定担当", model.Pin, "", (_TRAIN, _UNIT, _DATE)),
        _table("levels", "修程", model.Level, "type level", _LEVELS),
        _table("unit_levels", "车组修程", model.UnitLevel, "unit level", _UNIT_LEVELS, _KM_LEFT, _DAYS_LEFT),
        _table("paths", "图定空送", model.EmptyPath, "path date days first_date last_date", _PATHS, _ROUTE),
        _table("run_numbers", "空车车次", model.RunNumber, "train date", _RUN_NUMBERS),
        _table("shifts", "检修班次", model.Shift, "", _SHIFTS),
        _table("past_inspections", "跨日检修", model.PastInspection, "", _PAST_INSPECTIONS),
        _table("precedents", "前日担当", model.Precedent, "train", _PRECEDENTS),
        _table("rescues", "回送安排", model.Rescue, "", _RESCUES),
        _table("restrictions", "运用限制", model.Restriction, "", _RESTRICTIONS, _ROUTE),
        _table("absences", "离段与借用", model.Absence, "", _ABSENCES),
        _table("path_answers", "运行线批复", model.PathAnswer, "", _PATH_ANSWERS),
        _table("waivers", "超期特许", model.Waiver, "", _WAIVERS),
        _table("packages", "作业包", model.Package, "type package", _PACKAGES),
        _table("unit_packages", "车组作业包", model.UnitPackage, "unit package", _UNIT_PACKAGES, _KM_LEFT, _DAYS_LEFT),
        _table("crews", "检修班组", model.Crew, "depot crew start days", _CREWS),
        _table("bookings", "作业包预约", model.PackageBooking, "unit package date", _BOOKINGS),
        _table("past_work", "跨日作业包", model.PastWork, "", _PAST_WORK),
        _table("tracks", "股道", model.Track, "track depot", _TRACKS),
        _table("link_lines", "出入段线", model.LinkLine, "line depot", _LINK_LINES),
        _table("track_closures", "股道封锁", model.TrackClosure, "", (_DEPOT, _TRACK, *_SPAN)),
        _table("past_shunting", "跨日调车", model.PastStep, "", _PAST_SHUNTING),
    )
}


DEPOT_FIGURES = tuple(each.name for each in _DEPOTS if not each.required)  # of a depot, not of one link line


def _fields(table: Table) -> list[tuple[str, str]]:
    """Each column with its record's field. Where a record has a name, the first column holds it unless one says so."""
    fields = [(each.name, each.field or each.name) for each in table.columns]
    if "name" in table.record.__dataclass_fields__ and all(field != "name" for _, field in fields):
        fields[0] = fields[0][0], "name"
    return fields


def to_records(table: Table, rows: Iterable[Mapping[str, Any]]) -> tuple[Any, ...]:
    if table.name == "depots":
        return _depots(rows)
    fields = dict(_fields(table))
    return tuple(table.record(**{fields[name]: row[name] for name in row if name in fields}) for row in rows)


def _depots(rows: Iterable[Mapping[str, Any]]) -> tuple[model.Depot, ...]:
    by_depot: dict[str, list[Mapping[str, Any]]] = {}
    for row in rows:
        by_depot.setdefault(row["depot"], []).append(row)
    return tuple(
        model.Depot(
            name,
            tuple(model.Link(row["station"], row["link_km"], row["link_min"]) for row in own),
            **{figure: row[figure] for row in reversed(own) for figure in DEPOT_FIGURES if figure in row},
        )
        for name, own in by_depot.items()
    )


def to_rows(table: Table, records: Iterable[Any]) -> list[dict[str, Any]]:
    """The inverse of `to_records`: values by column, without the blank ones."""
    if table.name == "depots":
        return [row for depot in records for row in _depot_rows(depot)]
    known = table.record.__dataclass_fields__
    # A field that is newer than format 1 is blank at its default.
    fields = [(name, field, known[field].default if known[field].kw_only else None) for name, field in _fields(table)]
    return [
        {name: value for name, field, blank in fields if (value := getattr(record, field)) not in (None, "", (), blank)}
        for record in records
    ]


def _depot_rows(depot: model.Depot) -> list[dict[str, Any]]:
    own = {name: getattr(depot, name) for name in DEPOT_FIGURES if getattr(depot, name) is not None}
    own |= {"depot": depot.name} if depot.name else {}
    links = [{"station": link.station, "link_km": link.km, "link_min": link.minutes} for link in depot.links]
    return [own | link for link in links or [{}]]
