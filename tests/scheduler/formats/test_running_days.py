"""Running days, spans of dates and cancellations, wherever they stand. 1 March 2026 is a Sunday."""

import datetime as dt

import pytest

from scheduler.model import runs_on
from tests.scheduler.formats.samples import HEADER, alone, as_xlsx, rows_of, said

MARCH = [dt.date(2026, 3, day) for day in range(1, 15)]
ALL = list(range(1, 15))
CHINESE = "车次,始发站,终到站,开点,到点,里程,编组"
ROW = "G1,甲,乙,08:00,09:00,100,8"


def days(content, train="G1", **options):
    reading = alone(content, date=MARCH[3], **options)
    assert reading.problems == ()
    return [
        date.day for date in MARCH for row in reading.tables["timetable"] if row.name == train and runs_on(row, date)
    ]


PHRASES = {
    "每日开行": ALL,
    "周一至周三": [2, 3, 4, 9, 10, 11],
    "周末线（逢周五、六、日）": [1, 6, 7, 8, 13, 14],
    "Sat only": [7, 14],
    "Runs on Mondays and Fridays": [2, 6, 9, 13],
    "周六、日停运": [2, 3, 4, 5, 6, 9, 10, 11, 12, 13],
    "2026-03-07至2026-03-09": [7, 8, 9],
    "2026/3/7-2026/3/9": [7, 8, 9],
    "3月7日至9日开行": [7, 8, 9],
    "3月7日、3月12日开行": [7, 12],
    "3月12日起开行": [12, 13, 14],
    "自3月4日起停运": [1, 2, 3],
    "3月2日至3月13日停运": [1, 14],
    "3月1日至3月10日逢周日开行": [1, 8],
    "周六开行，3月7日停运": [14],
    "7-9 March": [7, 8, 9],
    "3月7、9、12日开行": [7, 9, 12],
    "until 3 March": [1, 2, 3],
    "Sundays from 2 Mar 2026": [8],
    "weekends except 7 March": [1, 8, 14],
    "停运": [],
    "因施工停运": [],
    "Cancelled": [],
    "does not run": [],
}


@pytest.mark.parametrize("header", ["开行规律", "备注", "Status", "日期", "其他"])
def test_words_for_the_days_in_any_column(header):
    assert {text: days(f"{CHINESE},{header}\n{ROW},{text}\n") for text in PHRASES} == PHRASES


@pytest.mark.parametrize(
    ("sheet", "wanted"),
    [
        (f"{CHINESE}\nG1(停运),甲,乙,08:00,09:00,100,8", []),
        (f"{CHINESE}\nG1（周六开行）,甲,乙,08:00,09:00,100,8", [7, 14]),
        (f"{CHINESE}\nG1,甲,乙,停运,,100,8", []),
        (f"{CHINESE},停运\n{ROW},是", []),
        (f"{CHINESE},是否开行\n{ROW},否", []),
        (f"{HEADER.strip()},remarks\n{ROW},cancelled", []),
        (f"{CHINESE},Mon,Tue,Wed,Thu,Fri,Sat,Sun\n{ROW},0,0,1,0,0,1,0", [4, 7, 11, 14]),
        (f"{CHINESE},周一,周二,周三,周四,周五,周六,周日\n{ROW},√,,,,,,", [2, 9]),
        (f"{CHINESE},开行规律,有效期\n{ROW},67,3月5日至3月10日", [7, 8]),
        (f"{CHINESE}\nG0,甲,乙,07:00,08:00,100,8\nSaturdays only\n{ROW}", [7, 14]),
        (f"{CHINESE}\n以下车次停运\nG0,甲,乙,07:00,08:00,100,8\n上行\n{ROW}", ALL),
        ("车次,站名,到点,开点,里程,编组,备注\nG1,甲,,08:00,0,8,周六开行\nG1,乙,09:00,,100,,", [7, 14]),
        (f"{CHINESE},备注\n{ROW},2026-03-01", ALL),
        (f"{CHINESE},股道\n{ROW},3", ALL),
    ],
)
def test_other_places(sheet, wanted):
    assert days(sheet) == days(as_xlsx({"Sheet1": rows_of(sheet)})) == wanted


def test_a_sheet_for_each_kind_of_day():
    sheet = rows_of(f"{CHINESE}\n{ROW}")
    assert days(as_xlsx({"Saturday": sheet, "周日": sheet})) == [1, 7, 8, 14]


@pytest.mark.parametrize("remark", ["甲至丙间停运", "取消重联", "节假日加开", "not cancelled"])
def test_a_remark_that_is_not_understood_changes_nothing_and_is_said(remark):
    sheet = f"{CHINESE},备注\n{ROW},{remark}\n"
    assert days(sheet) == ALL
    assert "looks as if it matters" in said(alone(sheet).notices)


def test_days_that_cannot_be_told_are_one_question():
    sheet = f"{CHINESE},开行规律\n{ROW},隔日\nG2,乙,甲,10:00,11:00,100,8,隔日\n"
    reading = alone(sheet)
    assert [(problem.row, problem.column) for problem in reading.problems] == [(2, "开行规律")]
    assert [(question.key, question.answer) for question in reading.questions] == [("unclear_days", "")]
    assert (days(sheet, answers={"unclear_days": "daily"}), days(sheet, answers={"unclear_days": "drop"})) == (ALL, [])
    assert alone(sheet, answers={"unclear_days": "perhaps"}).problems == reading.problems


def test_what_was_assumed_can_be_answered_otherwise():
    weekend, cancelled = (f"{CHINESE},备注\n{ROW},{remark}\n" for remark in ("周末线", "停运"))
    assert days(weekend) == [1, 6, 7, 8, 13, 14]
    assert days(weekend, answers={"weekend_days": "67"}) == [1, 7, 8, 14]
    assert "marked as cancelled: G1" in said(alone(cancelled).notices)
    assert days(cancelled, answers={"cancelled": "keep"}) == ALL


@pytest.mark.parametrize(
    ("sheet", "column"),
    [("车组号,车型,位置,状态\nU1,E,甲,正常\nU2,E,甲,故障扣修\n", "状态"), (f"{CHINESE},备注\n\n{ROW},重联\n", "备注")],
)
def test_an_unread_column_that_looks_as_if_it_matters(sheet, column):
    assert [(each.row, each.column) for each in alone(sheet).notices if "matters" in each.cause] == [(3, column)]


@pytest.mark.parametrize(
    ("header", "cell", "off"),
    [
        ("停运日", "周三", [4, 11]),
        ("Except", "Wed", [4, 11]),
        ("Not on", "Wed, Thu", [4, 5, 11, 12]),
        ("停运日期", "3月4日", [4]),
        ("停开日期", "2026-03-01至2026-03-03", [1, 2, 3]),
        ("停运原因", "3月4日", []),
        ("备注", "3.7停运", [7]),
        ("备注", "3.5-3.7停运", [5, 6, 7]),
        ("备注", "3/4停运", [4]),
        ("备注", "Mo-Fr", [1, 7, 8, 14]),
        ("备注", "今日停运", ALL),
        ("状态", "停", ALL),
        ("是否开行", "×", ALL),
    ],
)
def test_days_off_are_never_read_as_days_of_running(header, cell, off):
    content = f'{CHINESE},{header}\n{ROW},"{cell}"\nG2,乙,甲,10:00,11:00,100,8,\n'
    assert days(content) == [day for day in ALL if day not in off]


def test_a_day_of_no_month_is_no_weekday():
    content = f"{CHINESE},备注\n{ROW},4日停运\n"
    assert days(content) == ALL
    assert any("looks as if it matters" in notice.cause for notice in alone(content, date=MARCH[3]).notices)


@pytest.mark.parametrize("remark", ["Replacement bus", "汽车接驳", "SEV"])
def test_a_replacement_bus_in_a_sheet_is_pointed_out(remark):
    notices = alone(f"{CHINESE},备注\n{ROW},{remark}\n").notices
    assert [notice.row for notice in notices if "a bus in place of the train" in notice.cause] == [2]


@pytest.mark.parametrize(("header", "cell"), [("状态", "停运"), ("有效期", "3月7日至9日"), ("是否开行", "否")])
def test_a_column_that_was_applied_is_not_called_unread(header, cell):
    notices = alone(f"{CHINESE},{header}\n{ROW},{cell}\nG2,乙,甲,10:00,11:00,100,8,\n", date=MARCH[3]).notices
    assert notices
    assert not any("not read" in notice.cause for notice in notices)
