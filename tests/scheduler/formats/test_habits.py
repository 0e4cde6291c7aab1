"""Habits of real sheets, feeds and diagrams, each in its usual forms. 1 March 2026 is a Sunday."""

import datetime as dt
import io
import json
import re
import zipfile
from dataclasses import replace

import openpyxl
import pytest
import xlwt
from openpyxl.styles import Font

from scheduler import Depot, Link, Options, Section, Train, UnitType, formats, solve, validate
from scheduler.model import Scenario, runs_on
from tests.scheduler.formats import test_gtfs_habits as feeds
from tests.scheduler.formats.samples import DATE, FILES, HEADER, alone, as_xlsx, read, records, rows_of, said, sample
from tests.scheduler.formats.test_printed_layouts import DOWN, UP, diagram
from tests.scheduler.formats.test_running_days import ALL, CHINESE, MARCH, ROW, days

SPRING = [dt.date(2026, 1, 1) + dt.timedelta(day) for day in range(150)]


def names(content, **options):
    return [train.name for train in records(content, **options)]


@pytest.mark.parametrize(
    ("shape", "between"),
    [("{0.month}月{0.day}日", "、"), ("{0}", "|"), ("{0:%Y%m%d}", " "), ("{0:%Y/%m/%d}", "；"), ("{0:%d %b}", ", ")],
)
def test_a_long_list_of_dates_is_read_to_its_end(shape, between):
    wanted = [date for date in SPRING if date.weekday() != 1 and date.day != 9]
    trains = records(f'{CHINESE},运行日期\n{ROW},"{between.join(map(shape.format, wanted))}"', date=MARCH[3])
    assert [date for date in SPRING for train in trains if runs_on(train, date)] == wanted
    assert len(trains) < 15


@pytest.mark.parametrize(
    "cell", ["3月1日、" * 3000, "3/1,3/2", "周六开行，隔周"], ids=["endless", "slashes", "fortnightly"]
)
def test_days_that_cannot_be_told_are_asked_about(cell):
    assert [each.key for each in alone(f'{CHINESE},开行规律\n{ROW},"{cell}"').questions] == ["unclear_days"]


@pytest.mark.parametrize(
    ("remark", "wanted"),
    [
        ("反编，自2026年3月12日起开行", [12, 13, 14]),
        ("3月12日起开行；上水、吸污", [12, 13, 14]),
        ("始发 逢周五、六开行", [6, 7, 13, 14]),
        ("重联（3月3日起停运）", [1, 2]),
        ("Buffet car. Sat only", [7, 14]),
        ("3月1-3日、8日开行", [1, 2, 3, 8]),
        ("周五，重联", ALL),
        ("甲至丙间，3月5日停运", ALL),
        ("暑运，周六开行", ALL),
    ],
)
def test_days_among_other_remarks(remark, wanted):
    sheet = f"{CHINESE},备注\n{ROW},{remark}\n"
    assert days(sheet) == wanted
    assert wanted != ALL or "looks as if it matters" in said(alone(sheet).notices)


@pytest.mark.parametrize(
    ("runs", "cancelled"),
    [("√G1", "×G2"), ("G1 ✓", "G2 ✗"), ("✔️ G1", "❌G2"), ("G1（√）", "【×】G2"), ("G1", "x G2"), ("G1", "(停)G2")],
)
def test_ticks_and_crosses_beside_a_number(runs, cancelled):
    assert names(f"{CHINESE}\n{runs}{ROW[2:]}\n{cancelled}{ROW[2:]}") == ["G1"]


@pytest.mark.parametrize(("header", "wanted"), [("", ["G1"]), ("状态", ["G1"]), ("上水", ["G1", "G2"])])
def test_ticks_and_crosses_in_a_column_of_their_own(header, wanted):
    assert names(f"{header},{CHINESE}\n√,{ROW}\n×,G2{ROW[2:]}") == wanted


@pytest.mark.parametrize(("first", "notice"), [("√G1", "others are ticked"), ("★G1", "looks as if it matters")])
def test_marks_that_leave_a_doubt(first, notice):
    sheet = f"{CHINESE}\n{first}{ROW[2:]}\nX2{ROW[2:]}"
    assert (names(sheet), notice in said(alone(sheet).notices)) == (["G1", "X2"], True)


STRUCK = [*rows_of(f"{CHINESE},备注\nG1,甲,乙,07:00,08:00,100,8,\n{ROW},停运\nG2,乙,甲,10:00,11:00,100,8,")]


def is_struck(y, x):
    """An old row of G1, and the cancellation of its new one. G2's departure is corrected within its cell."""
    return y == 1 or (y, x) == (2, 7)


def struck_xlsx():
    book = openpyxl.Workbook()
    for y, row in enumerate(STRUCK):
        for x, text in enumerate(row):
            book.active.cell(y + 1, x + 1, text).font = Font(strike=is_struck(y, x))
    book.save(file := io.BytesIO())
    # Excel keeps text in a part of its own, which openpyxl does not write.
    parts = {name: zipfile.ZipFile(file).read(name).decode() for name in zipfile.ZipFile(file).namelist()}
    sheet, main = "xl/worksheets/sheet1.xml", "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    parts[sheet] = re.sub('<c r="D4".*?</c>', '<c r="D4" t="s"><v>0</v></c>', parts[sheet])
    runs = "<r><rPr><strike/></rPr><t>09:00</t></r><r><t>10:00</t></r>"
    parts["xl/sharedStrings.xml"] = f'<sst xmlns="{main}"><si>{runs}</si></sst>'
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    override = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
    return feeds.as_zip(parts | {"[Content_Types].xml": parts["[Content_Types].xml"].replace("</Types>", override)})


def struck_xls():
    book, style = xlwt.Workbook(), xlwt.easyxf("font: struck_out on")
    sheet = book.add_sheet("A", cell_overwrite_ok=True)
    for y, row in enumerate(STRUCK):
        for x, text in enumerate(row):
            sheet.write(y, x, text, style if is_struck(y, x) else xlwt.Style.default_style)
    sheet.write_rich_text(3, 3, [("09:00", style.font), ("10:00", xlwt.Font())])
    book.save(file := io.BytesIO())
    return file.getvalue()


def struck_markup(struck, plain="<td>{}</td>", line="<tr>{}</tr>", head=""):
    rows = (
        "".join((struck if is_struck(y, x) else plain).format(c) for x, c in enumerate(r)) for y, r in enumerate(STRUCK)
    )
    return f"<html>{head}<table>{''.join(map(line.format, rows))}</table>".replace("10:00", "<S>09:00</S>10:00")


@pytest.mark.parametrize(
    "content",
    [
        struck_xlsx,
        struck_xls,
        lambda: struck_markup("<td><del>{}</del></td>"),
        lambda: struck_markup('<td style="text-decoration: line-through">{}', "<td>{}"),
        lambda: struck_markup(
            "<td class=xl6>{}</td>", head="<style>.xl5 {a:b} .xl6\n{text-decoration:line-through}</style>"
        ),
        lambda: struck_markup(
            '<Cell ss:StyleID="s2"><Data>{}</Data></Cell>',
            '<Cell ss:StyleID="s1"><Data>{}</Data></Cell>',
            "<Row>{}</Row>",
            '<Style ss:ID="s1"><Font/></Style><Style ss:ID="s2"><Font ss:StrikeThrough="1"/></Style>',
        ),
    ],
)
def test_what_is_struck_through_is_left_out(content):
    reading = alone(content())
    assert [(train.name, train.departure) for train in reading.tables["timetable"]] == [("G1", 480), ("G2", 600)]
    assert "struck through: G1, 停运" in said(reading.notices)
    assert records(content(), answers={"struck": "keep"})[0].departure == 420


@pytest.mark.parametrize(
    ("header", "one", "other"),
    [("运行日期", "2026-03-01|2026-03-02", "2026-03-03|2026-03-04"), ("备注", "3月2日止开行", "3月3日至4日开行")],
)
@pytest.mark.parametrize("on_each_row", [False, True])
def test_a_train_with_two_lists_of_stops(header, one, other, on_each_row):
    rows = f"G1,1,甲,,08:00,0,8,{one}\n,2,乙,09:00,09:00,100,,{one * on_each_row}\n"
    rows += f"G1,1,甲,,08:10,0,8,{other}\n,2,丙,08:40,08:42,50,,{other * on_each_row}\n,3,乙,09:20,09:20,100,,"
    trains = records(f"车次,站序,站名,到点,开点,里程,编组,{header}\n{rows}", date=MARCH[3])
    assert [train.departure for date in MARCH for train in trains if runs_on(train, date)] == [480, 480, 490, 490]


@pytest.mark.parametrize(
    "sheet",
    [
        "车次,始发站,终到站,始发时间,终到时间,全程,站名,到点,开点,里程,编组\nG1,甲,丁,08:00,10:00,400,甲,,08:00,0,8\n"
        "G1,甲,丁,08:00,10:00,400,丁,10:00,,400,8\nG2,丁,甲,23:00,01:00,400,丁,,23:00,0,8\n"
        "G2,丁,甲,23:00,01:00,400,甲,01:00,,400,8",
        "Train,Seq,Station,Arr,Dep,Km,Cars,From,To,Departure,Arrival\nG1,1,甲,-,08:00,0,8,甲,丁,08:00,10:00\n"
        ",2,丁,10:00,10:00,400,,,,,\nG2,1,丁,-,23:00,0,8,丁,甲,23:00,01:00\n,2,甲,01:00,01:00,400,,,,,",
    ],
)
def test_stops_beside_the_times_of_the_whole_train(sheet):
    assert records(sheet) == (DOWN, UP)


def test_stops_that_do_not_reach_the_trains_end_are_said():
    sheet = "车次,始发站,终到站,站序,站名,到点,开点,里程,编组\nG1,甲,丁,1,甲,,08:00,0,8\n,,,2,乙,09:00,,100,"
    assert "reach only “乙”, and not “丁”" in said(alone(sheet).notices)


STATION = "车次,始发站,终到站,到点,开点,股道\n" + "G1,甲,丁,由0G1改,08:00,3\nG2,丁,甲,09:00,续开G3,4\n" * 20


@pytest.mark.parametrize(
    ("sheet", "kind"),
    [
        (STATION, "the times at one station"),
        ("车次,始发站,终到站,到时,开时,编组\nG1,甲,丁,2026/3/4 23:58,2026/3/5 0:02,8", "the times at one station"),
        ("车次,始发站,终到站,到时,开时,编组\nG1,甲,丁,2026-03-04 07:20,07:23,8", "the times at one station"),
        ("Train,Arr,Dep,Platform\n1A01,08:00,08:02,1\n1A02,09:00,09:02,2", "the times at one station"),
        ("车次,车号,出库时间,股道,入库车次,入库时间\n0G1,9351,06:00,21G,0G2,22:00", "in/out table"),
        (f"{CHINESE}\n0G1,甲动车所,甲,06:00,06:15,5,8", "in/out table"),
        ("调车作业计划\n钩序,车组号,股道,开始时间,作业内容\n1,9351,21G,20:00,转线", "a shunting plan"),
        ("夜班检修作业计划\n车组号,股道,一级修,吸污\n9351,J1,√,√", "plan of work"),
        ("姓名,司机,值乘车次,出勤,退勤\n某,是,G1,07:00,15:00", "a roster of crews"),
        ("交路号,车次\n1,G1-G2\n2,G3-G4", "a sheet of duties"),
        ("品名,数量\n毛巾,3", "a list of “品名”, “数量”"),
    ],
    ids=lambda value: value[:12],
)
def test_a_sheet_of_another_kind_gets_one_message_that_says_which(sheet, kind):
    for content in (
        sheet,
        as_xlsx({f"Sheet{number}": rows_of(sheet) for number in range(1, 4 if sheet == STATION else 2)}),
    ):
        (problem,) = alone(content, "a.xls").problems
        assert kind in problem.cause


def test_a_sheet_that_is_ours_after_all_shows_all_its_faults():
    assert len(alone(STATION, sheets={"upload.csv": "timetable"}).problems) > 20
    lacking = alone("车次,始发站,终到站,开点,到点,股道\nG1,甲,丁,08:00,10:00,3").problems
    assert {problem.column for problem in lacking} == {"cars", "km"}


@pytest.mark.parametrize(
    ("name", "own", "kept"),
    [
        ("D7", {"type": "非客车"}, False),
        ("X101", {"type": "特快行包"}, False),
        ("41001", {"type": "摘挂"}, False),
        ("29901", {}, False),
        ("D7", {"type": "动车", "passenger": 0}, False),
        ("29901", {"type": "非客车", "passenger": 2}, True),
        ("Z7", {"type": "直达特快", "passenger": 1}, True),
    ],
)
def test_a_diagrams_freight(name, own, kept):
    train = json.loads(diagram())["trains"][0] | {"checi": [name]} | own
    content = diagram(trains=[train])
    assert (names(content, name="a.pyetgr"), names(content, name="a.pyetgr", answers={"freight": "keep"})) == (
        [name] * kept,
        [name],
    )


@pytest.mark.parametrize(
    ("trips", "transfers", "notice"),
    [
        (("a A 8:00 B 8:30", "b B 8:35 A 9:05"), "a,b,5", "Btown 5 min"),
        (("a A 8:00 B 8:30 block_id=1", "b B 8:35 A 9:05 block_id=1"), "", "Btown 5 min"),
        (("a A 8:00 B 8:30 A 8:59 block_id=1", "b A 9:00 B 9:30 A 9:59 block_id=1"), "", "1 min between laps"),
    ],
)
def test_a_feed_that_turns_faster_than_the_rule(trips, transfers, notice):
    feed = feeds.files(*trips, transfers=feeds.TRANSFERS + transfers)
    assert notice in said(feeds.read(feed).notices)
    assert solve(feeds.read(feed, short_turns="feed").scenario(), Options(method="greedy")).kpis["units"] == 1


def test_a_feed_whose_trains_split_and_join():
    trips = "a A 8:00 B 8:30", "b B 8:32 C 9:00", "c B 8:50 D 9:30", "d D 10:00 E 10:30", "e C 9:20 D 9:50"
    feed = feeds.files(*trips, transfers=feeds.TRANSFERS + "a,b,4\na,c,5\nc,d,4\ne,d,4")
    assert "split or join on the way: a → b + c (Btown), d ← c + e (Dtown)" in said(feeds.read(feed).notices)


def test_a_transfer_wins_over_a_block_in_the_trains_and_in_the_plan():
    trips = "a A 8:00 B 8:30 block_id=1", "b B 8:32 C 9:00 block_id=2", "c B 8:35 D 9:30 block_id=1"
    scenario, plan = feeds.blocks(
        feeds.files(*trips, "d C 10:00 A 11:00 block_id=2", transfers=feeds.TRANSFERS + "a,b,4")
    )
    chains = [[act.train for act in roster.activities if act.train] for roster in plan.rosters]
    assert (sorted(chains), validate(scenario, plan).faults) == ([["a/b", "d"], ["c"]], ())


@pytest.mark.parametrize(
    ("column", "value"), [("trip_route_type", "3"), ("trip_route_type", "714"), ("trip_headsign", "B(Bus)")]
)
@pytest.mark.parametrize("routes", [(), ("R",)])
def test_a_bus_among_the_trips_of_a_rail_route(column, value, routes):
    feed = feeds.files("a A 8:00 B 8:30", "b A 9:00 B 9:50")
    feed["trips.txt"] = f"trip_id,route_id,service_id,{column}\na,R,week,\nb,R,week,{value}"
    assert names(feeds.as_zip(feed), name="feed.zip", date=feeds.MONDAY, routes=routes) == ["a"]


@pytest.mark.parametrize("cars", [8, 16])
@pytest.mark.parametrize("horizon", ["repeating", "dated"])
def test_a_duty_that_ends_nearer_to_another_depot_goes_home(cars, horizon):
    trains = Train("G1", "A", "B", 600, 660, 70, cars), Train("G2", "C", "B", 420, 450, 50, cars)
    trains += (Train("G3", "B", "C", 480, 510, 50, cars),)
    depots = tuple(Depot(f"{name} depot", (Link(name, 1, 5),)) for name in "AC")
    sections = Section("A", "B", 70, 30), Section("B", "C", 50, 20)
    scenario = Scenario(DATE, trains, (UnitType("E", 8, 2),), depots, sections=sections, horizon=horizon)
    if horizon == "dated":
        fleet = "".join(f"{name}{number},E,{name} depot\n" for name in "AC" for number in range(cars // 8))
        scenario = replace(scenario, units=records(f"unit,type,location\n{fleet}", "units", known=scenario))
    plan = formats.plan_from_file("duties.csv", "交路号,交路内容\n1,G1\n2,G2-G3", scenario)
    assert [roster.activities[0].origin for roster in plan.rosters] == [
        roster.activities[-1].destination for roster in plan.rosters
    ]
    assert len(plan.rosters) == cars // 4


@pytest.mark.parametrize(
    ("file", "text", "notice"),
    [
        ("timetable.csv", HEADER + "G101,郑州东,北京西,06:12,09:45,693,12", "no formation has 12 cars"),
        ("timetable.csv", HEADER + "G101,郑州东,昆明南,17:00,06:40,1067,8", "swapped"),
        ("timetable.csv", HEADER + "G101,郑州东,昆明南,12:00,07:00,2067,8", "swapped"),
        (
            "shifts.csv",
            "depot,start,end,tracks\n郑州东动车所,20:00,08:00,99",
            "99 is more than the 12 inspection tracks",
        ),
        ("units.csv", FILES["units.csv"] + "a-01,CRH380A,北京西,0,0,,", "“a-01” / “A-01”"),
        ("types.csv", FILES["types.csv"] + "crh 380a,8,2,5500,48,5", "differ only in how they are typed"),
    ],
)
def test_a_likely_slip_is_said(file, text, notice):
    reading = read({file: text})
    assert (reading.problems, notice in said(reading.notices)) == ((), True)


@pytest.mark.parametrize("place", ["武汉动车所", "汉口所", "Hilltop depot"])
def test_an_unknown_depot_is_no_station(place):
    (problem,) = alone(f"unit,type,location\nU1,CRH380A,{place}", known=sample()).problems
    assert "a row in the depots table" in problem.cause


@pytest.mark.parametrize(
    ("sheet", "table", "changes"),
    [
        ("unit,km\na-02,500", "units", {"km": 500}),
        ("车组号,剩余里程,小时\nA-02,5000,", "units", {"km": 500}),
        ("unit,type,location,km\nA-02,380A,北京西站,500", "units", {"km": 500}),
        ("type,max_km\n380B,7000", "types", {"max_km": 7000}),
        ("depot,capacity_units\n昆明所,9", "depots", {"capacity_units": 9}),
        ("from,to,minutes\n昆明南,郑州东,600", "sections", {"minutes": 600}),
        ("train,departure\nG102/3,10:30", "timetable", {"departure": 630}),
    ],
)
def test_an_update_keeps_what_its_sheet_does_not_say(sheet, table, changes):
    old = getattr(sample(), formats.TABLES[table].attribute)[1]
    assert records(sheet, table, known=sample(), update=True) == (replace(old, **changes),)


def test_an_update_of_one_rule_and_of_a_unit_that_is_not_stored():
    rules = alone("[rules]\ndepot_min = 9", "settings.toml", sample(), update=True).settings["rules"]
    assert rules == replace(sample().rules, depot_min=9)
    (problem,) = alone("unit,km\nA-01,5\nA-10,5", known=sample(), update=True).problems
    assert (problem.row, "a new row also needs type, location" in problem.cause) == (3, True)
