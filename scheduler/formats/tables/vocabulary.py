"""What people call the tables and their columns.

Words are compared folded: without case, width, spaces or punctuation, and in simplified characters.
A word after `~` counts only where no other header names the column.
"""

from __future__ import annotations

import re
from functools import cache, lru_cache

from scheduler.formats.cells.numbers import UNITS
from scheduler.formats.cells.words import fold, plain
from scheduler.formats.tables.schema import TABLES

TABLE_WORDS = {
    "timetable": "timetables trains schedule 列车时刻表 时刻 车次 运行图 运行线 列车 开行方案",
    "units": "unit fleet trainsets rollingstock vehicles 车组 动车组单元 车底 车辆 车组台账 动车组台账 配属",
    "types": "type unittypes 车型参数 动车组类型 车种",
    "depots": "depot yards 动车运用所 动车段 车辆段 车辆基地 车库 机厂",
    "stations": "station 站点 车站信息",
    "sections": "section links 区段 线路 线路区间",
    "depot_limits": "动车所限制 动车所容量 存车限制 存车能力",
    "targets": "target 目标 目标保有量 期末存车",
    "outages": "outage failures 停用 故障 扣修",
    "closures": "closure 封锁 天窗 区间中断",
    "pins": "pin 指定 指定车组 锁定",
    "levels": "inspectionlevels 检修等级 高级修",
    "unit_levels": "车组检修等级 车组高级修",
    "paths": "path emptypaths 空送 空送运行线 空驶运行线 图定空驶 图定回送",
    "shifts": "shift 班次 班制 作业班次",
    "past_inspections": "已开始检修",
    "precedents": "precedent",
    "run_numbers": "runnumber 出入库车次",
    "rescues": "rescue 救援回送",
    "restrictions": "restriction unitrestrictions 车组限制 限制运用 限制条件",
    "absences": "absence away loans 离段 送厂 送厂检修 借用 借调 借入借出",
    "path_answers": "pathanswer",
    "waivers": "waiver",
    "tracks": "track 股道表 存车线 站场股道",
    "link_lines": "linkline 出入库线 出入所线",
    "track_closures": "trackclosure 股道停用",
    "past_shunting": "已开始调车",
    "packages": "package 二级修作业包 检修作业包 二级修项目",
    "unit_packages": "车组作业包里程 作业包台账 二级修台账",
    "crews": "crew 班组 作业班组 二级修班组",
    "bookings": "booking 预约 二级修预约 检修预约",
    "past_work": "已开始作业包",
    "settings": "setting parameters config 设置 设定 参数 配置 规则",
}

_PLACE = "location place position currentlocation where 位置 当前位置 所在位置 所在地 地点 停放位置 停放地点 存放地点 ~"
_PLACE += " depot station 动车所 所在动车所 车站"
_COLUMN_WORDS = {
    "train": "trainno trainnumber trainnr trainid traincode trainname 车次 车次号 列车车次 列车号 班次 车次编号 运行线"
    " 全车次 ~ service trip tripid number 列车 车号",
    "from": "origin fromstation originstation departurestation startstation 始发站 起点站 起始站 出发站 发站 起站 起点"
    " 始发车站 出发车站 发车站 始发站名 始发地 出发地 ~ 始发 自 从 由 a 站1 车站1 station1 stationa",
    "to": "destination dest tostation destinationstation arrivalstation endstation terminus 终到站 终点站 到达站 讫站"
    " 终点 终止站 终到车站 到达车站 终到站名 目的地 目的站 抵达站 ~ 到站 终到 至 b 站2 车站2 station2 stationb",
    "departure": "dep depart departs departuretime deptime departtime 开点 开时 发点 发时 出发时间 出发时刻 发车时间"
    " 发车时刻 开车时间 开车时刻 始发时间 始发时刻 离站时间 离站时刻 图定开点 ~ start starttime 出发 发车 开车 始发 开",
    "arrival": "arr arrive arrives arrivaltime arrtime arrivetime 到点 到时 到达时间 到达时刻 到站时间"
    " 到站时刻 终到时间"
    " 终到时刻 抵达时间 抵达时刻 图定到点 ~ end endtime 到达 抵达 终到 到站 到",
    "km": "distance dist kms kilometres kilometers mileage distancekm length lengthkm 里程 公里 距离 公里数"
    " 里程数 运行里程"
    " 运行距离 走行里程 走行公里 区间里程 累计里程 全程 运营里程 区间距离 长度 ~ miles",
    "cars": "carcount numberofcars coaches carriages mincars 辆数 编组辆数 车厢数 节数 车辆数 最小编组 ~ formation"
    " consist composition 编组 编组形式 编组方式 列车编组",
    "max_cars": "maximumcars carsmax 最大辆数 最多辆数 最大编组辆数 编组上限",
    "types": "type unittype unittypes allowedtypes stock rollingstock 可用车型 允许车型 适用车型 担当车型 动车组型号"
    " 车底类型 动车组类型 ~ traintype model class 型号 车种",
    "date": "servicedate operatingdate rundate 开行日期 运行日期 始发日期 出发日期 乘车日期 运用日期 ~ day",
    "station": "stationname stop stopname 车站 站名 车站名 车站名称 站点 停靠站 经停站 途经站",
    "route": "区段 运行区间 运行区段 区间名称 起讫站 起止站 始发终到 封锁区间 ~ section",
    "sequence": "seq stopsequence stopno stopnumber 站次 停站序号 ~ order 顺序",
    "unit": "unitno unitnumber unitid unitname trainset set setno vehicle emu 车组 动车组 动车组号 动车组编号 车组编号"
    " 动车组单元 单元 单元号 车底 车底号 担当车组 ~ 车号 编号 id name 名称",
    "type": "unittype typename model class 型号 动车组型号 动车组类型 车型名称 ~ 类型 车种 types",
    "location": _PLACE,
    "hours": "hourssinceinspection hrs hoursrun 小时 小时数 修后小时 修后时间 检修后时间 检修后小时 运行小时"
    " 运行时间 已运行时间 累计时间 累计小时 走行时间 运用时间 ~ time 时间 h",
    "ready": "readytime readyat available availablefrom 可用时间 就绪时间 就绪时刻 最早可用时间 可出库时间"
    " 最早出库时间",
    "formation": "coupledgroup group 重联编号 重联组 重联标记 编组号 编组标识 编组标签 ~ 编组 重联",
    "max_coupled": "maxunits maximumcoupled 最大重联 最大重联组数 最多重联 重联数 重联上限 最大连挂数 最大编组数",
    "max_km": "kmlimit maximumkm maxdistance 最大里程 里程限制 检修里程 里程周期 检修里程周期 定检里程"
    " 一级修里程 最大公里",
    "max_hours": "hourlimit hourslimit maximumhours 最大小时 最大小时数 时间上限 时间限制 最大时间 最长时间 时间周期"
    " 检修时间周期 一级修时间 检修周期",
    "cost_per_km": "kmcost 每公里费用 公里成本 单位成本 单位里程成本 运行成本 ~ cost 成本",
    "depot": "depotname yard 动车所名称 动车运用所 运用所 动车段 车辆段 车库 机厂 ~ name 名称",
    "link_km": "linkdistance 联络线里程 联络线长度 联络线公里 走行线长度 走行线公里 走行里程 走行距离"
    " 出入库里程 出入段里程"
    " ~ km distance link 里程 距离 公里 联络线 走行线",
    "link_min": "linkminutes linktime 联络线时间 联络线时分 联络线分钟 走行线时间 走行时分 出入库时间 出入段时间"
    " ~ minutes min time 时间 分钟 运行时间 时分",
    "capacity_units": "capacity room maxunits 容量 存车容量 存车数 最大存车数 存车上限 存放能力 容纳组数 ~"
    " units 能力 组数",
    "inspection_tracks": "检修线 检修股道 检修股道数 检修线数量 检查线 检查线数 检查库线 检修能力 ~ tracks",
    "turnaround_min": "turnaround turnaroundtime turnaroundminutes turn 折返 折返时分 最小折返时间"
    " 最短折返时间 接续时间",
    "overnight_units": "overnight stabling 过夜 过夜能力 过夜数 过夜车组数 可过夜组数 过夜容量 驻站组数 ~ 存车能力",
    "minutes": "min mins runningtime runtime traveltime duration 分钟 时分 运行时间 区间运行时间 运行分钟"
    " 历时 ~ time 时间",
    "units": "count target targetunits quantity 数量 目标 目标组数 目标数量 车组数 动车组数",
    "start": "starttime begin begins since 开始 开始时刻 起始时间 ~ from",
    "end": "endtime ends until 结束 结束时刻 截止时间 终止时间 恢复时间 ~ to",
    "level": "inspectionlevel 等级 级别 检修等级 检修级别",
    "duration_min": "duration minutes 时长 检修时间 作业时间 作业时长",
    "max_days": "daylimit 最大天数 天数周期 检修周期 周期",
    "depots": "depot capabledepots 动车所 可检修动车所",
    "days": "dayssinceinspection 天数 修后天数 检修后天数",
    "booked": "bookedtype plannedtype scheduledtype 图定型号 售票车型 计划车型",
    "kind": "trainkind 运行性质 列车性质 任务性质 ~ 性质",
    "km_in_hand": "kmreserve reservekm 预留里程 热备里程 备用里程",
    "first_date": "fromdate startdate validfrom effectivefrom firstday 开始日期 生效日期 首开日期 起用日期",
    "last_date": "todate enddate validto validuntil lastday 结束日期 终止日期 失效日期 停止日期 有效期至",
    "home": "homedepot homedepots 配属 配属所 配属运用所 所属动车所",
    "inspection_min": "inspectiontime inspectionminutes 检修时长 一级修作业时间 一级修作业时长",
    "spares": "spare spareunits 备用 备用数 备用车组数",
    "track_cars": "carspertrack tracklength 检修线辆数 每线辆数 股道容车数",
    "inspects": "inspectedtypes typesinspected 可检修车型 检修车型 可修车型",
    "night_window": "window maintenancewindow 天窗时间 天窗时段 维修天窗",
    "path": "pathno pathid emptyrun 空驶车次 回送车次 ~ train trainno 车次 运行线",
    "tracks": "inspectiontracks 检修线 股道数 检修股道数",
    "package": "workpackage 作业包名称 检修包 二级修作业包 检修项目 作业项目 ~ name 名称 项目",
    "crew": "team 班组 作业班组 检修部门 班组名称",
    "needs": "trackkind 股道类型 作业股道 所需线路",
    "covers": "includes 涵盖 包含 包含作业包 覆盖作业包",
    "cost": "price 费用 作业成本 单价",
    "at_once": "unitsatonce 同时作业数 同时作业能力 作业能力 ~ 组数 能力",
    "next_train": "next 后续车次 套跑车次",
    "track": "trackno trackname 股道号 股道名称 股道编号 停放股道 所在股道",
    "positions": "列位 列位数量 停车列位",
    "west": "westend westthroat westthroats 西端 西咽喉 西侧咽喉",
    "east": "eastend eastthroat eastthroats 东端 东咽喉 东侧咽喉",
    "works": "work tasks 作业 作业项目 作业类型",
    "line": "linkline 出入段线 出入库线 线名 线号",
    "throats": "throat 咽喉 连接咽喉",
    "headway_min": "headway 间隔 追踪间隔时间 追踪时间",
    "duty": "dutyno 交路 交路编号",
    "lifetime_km": "odometer totalkm lifetime 累计走行里程 总走行公里 总走行里程 总里程 总公里",
    "km_left": "kmremaining remainingkm 剩余公里 剩余走行公里 一级修剩余里程 一级修剩余公里",
    "hours_left": "hoursremaining remaininghours 剩余时间 一级修剩余小时 一级修剩余时间",
    "days_left": "daysremaining remainingdays",
    "no_coupling": "notcoupled singleonly 不得重联 不可重联 不能重联 限单组",
    "reason": "cause why 事由 停用原因 限制原因 ~ note notes remark remarks 备注 说明",
}
_WORN = "kmsinceinspection kmrun 修后里程 检修后里程 修后公里 检修后公里 修后走行 已走行里程 已运行里程 一级修后里程 ~ "
_RUNNING_DAYS = (
    "operates daysrun runningpattern 开行情况 运行规律 班期"
    " runningdays daysofweek weekdays daysofoperation operatingdays runs runson 开行规律 开行日 运行日 开行周期 星期"
)
_OWN_WORDS = {
    ("restrictions", "trains"): "train 车次 限制车次 禁止车次 不得担当车次",
    ("restrictions", "route"): _COLUMN_WORDS["route"] + " line 禁行区段 禁行区间 限制区段 线路",
    ("absences", "kind"): "status 类型 性质 去向 状态",
    ("absences", "first_date"): _COLUMN_WORDS["first_date"] + " start from 开始时间 送修日期 送厂日期 离段日期",
    ("absences", "last_date"): _COLUMN_WORDS["last_date"] + " end to until 结束时间",
    ("restrictions", "first_date"): _COLUMN_WORDS["first_date"] + " start 开始时间",
    ("restrictions", "last_date"): _COLUMN_WORDS["last_date"] + " end until 结束时间",
    ("readings", "lifetime_km"): _COLUMN_WORDS["lifetime_km"] + " reading 累计里程 累计公里 ~ km mileage 走行公里 里程",
    ("readings", "time"): "at readat takenat timestamp 时间 时刻 采集时间 统计时间 截止时间 更新时间 抄表时间 记录时间",
    ("readings", "date"): "统计日期 走行日期 截止日期",
    ("timetable", "days"): _RUNNING_DAYS,
    ("paths", "days"): _RUNNING_DAYS,
    ("shifts", "units"): "inspections maxunits capacity 组数 检修能力 最多检修组数",
    ("units", "km"): _WORN + _COLUMN_WORDS["km"].replace("~", ""),
    ("unit_levels", "km"): _WORN + _COLUMN_WORDS["km"].replace("~", ""),
    ("unit_packages", "km"): _WORN + _COLUMN_WORDS["km"].replace("~", ""),
    ("packages", "minutes"): _COLUMN_WORDS["duration_min"] + " 检修时长 分钟",
    ("crews", "days"): "weekdays workingdays 星期 工作日 出勤日",
    ("bookings", "start"): "shift shiftstart starttime 班次 开始时刻 开始时间",
    ("bookings", "date"): "day 预约日期 计划日期 作业日期",
    ("types", "type"): _COLUMN_WORDS["type"] + " name 名称",
    ("stations", "station"): _COLUMN_WORDS["station"] + " ~ name 名称",
    ("depots", "station"): _COLUMN_WORDS["station"] + " linkedstation 衔接车站 连接车站 接轨站 相连车站 连接站",
    ("tracks", "cars"): "capacity 辆数 容纳辆数 容量",
    ("pins", "unit"): _COLUMN_WORDS["unit"] + " 担当",
}
_IGNORED = (
    "no nr index row serial note notes remark remarks comment comments platform track dwell operator seats reason cause"
    " 序号 停时 股道 担当 定员 备注 担当局 担当段 停留 停留时间 停车时间 停站时间 站台 月台 说明 原因 历时 运行时间"
)


def words_for(column: str, *own: str, table: str = "") -> dict[str, int]:
    """The words for a column, each with its rank: 0 for its own name, 1 for sure words, 2 for doubtful ones."""
    sure, _, doubtful = _OWN_WORDS.get((table, column), _COLUMN_WORDS.get(column, "")).partition("~")
    return dict.fromkeys(doubtful.split(), 2) | dict.fromkeys([*sure.split(), *own], 1) | {fold(column): 0}


def index_words(columns: dict[str, dict[str, int]]) -> dict[str, tuple[str, int]]:
    """By word, the column that it names best."""
    index: dict[str, tuple[str, int]] = {}
    for column, words in columns.items():
        for word, rank in words.items():
            if word not in index or rank < index[word][1]:
                index[word] = column, rank
    return index


@cache
def table_words(table: str) -> dict[str, tuple[str, int]]:
    columns = TABLES[table].columns + TABLES[table].extra
    words = {each.name: words_for(each.name, each.label.zh, table=table) for each in columns}
    return index_words(words)


@lru_cache(maxsize=4096)
def readings(header: str) -> tuple[tuple[str, ...], str]:
    """The words that a header may be, likeliest first, and the unit that it states."""
    text = plain(header[:200])
    if text.replace("_", "").isalnum() and text.isascii() and text.rpartition("_")[2] not in UNITS:
        return (text.replace("_", ""),), ""
    inside = [fold(part) for part in re.findall(r"[(\[【]([^)\]】]*)", text)]
    outside = re.sub(r"[(\[【][^)\]】]*[)\]】]?", " ", text).strip()
    unit = next((part for part in inside if part in UNITS), "")
    words = [fold(text), fold(outside), *(part for part in inside if part not in UNITS)]
    tail = re.fullmatch(r"(.+?)(?:[\s_/,]+(?:in )?(\w+)|(?<=[^\x00-\x7f])([a-z]+))", outside)
    if tail and (tail[2] or tail[3]) in UNITS:
        unit = unit or tail[2] or tail[3]
        words.append(fold(tail[1]))
    bare = fold(outside)
    if not bare.isascii():  # "车次 Train"
        words += [half for half in (re.sub("[a-z]", "", bare), re.sub("[^a-z]", "", bare)) if half not in UNITS]
    return tuple(dict.fromkeys(filter(None, words))), unit


def is_header(cell: str) -> bool:
    words = readings(cell.strip(' "'))[0]
    return any(word in table_words(table) for word in words for table in TABLES)


def timetable_column(header: str) -> str:
    """The column of a timetable that the header names, if any."""
    words = table_words("timetable")
    return next((words[word][0] for word in readings(header)[0] if word in words), "")


def is_ignored(header: str) -> bool:
    """A usual column that planning has no use for."""
    return header == "#" or any(word in _IGNORED.split() for word in readings(header)[0])


@cache
def _titles() -> dict[str, str]:
    titles = {word: table for table, words in TABLE_WORDS.items() for word in [fold(table), *words.split()]}
    return titles | {table.label.zh: table.name for table in TABLES.values()}


def table_named(title: str) -> str:
    """The table that a file or sheet is plainly named for."""
    word = fold(title)
    return _titles().get(word) or _titles().get(word.removesuffix("表"), "")


def table_hinted(title: str) -> str:
    """The table whose name is part of the title, as in `timetable-july`."""
    word = fold(title)
    return _titles().get(max((each for each in _titles() if each in word), key=len, default=""), "")
