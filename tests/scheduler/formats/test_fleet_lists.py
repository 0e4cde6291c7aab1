"""Fleet lists, odometer readings, restrictions and absences, as depots write them."""

import datetime as dt
from dataclasses import replace

import pytest

from scheduler import DAY, Absence, Level, Outage, Package, Restriction, formats
from tests.builders import DATE, moment, scenario, train

KNOWN = scenario(
    [train("G1812/09", "A", "B", "08:00", "09:00"), train("G2", "B", "A", "10:00", "11:00")],
    2,
    levels=[Level("E", 2, 600, 30_000, 30)],
    packages=[Package("E", "I2", 60, 20_000, 10)],
)
FLEET = "CRH380A-2641", "CRH380B-3641", "CR400AF-1001"
NOW = moment("06:30")


def read(name, text):
    return formats.read_tables([(name, text)], KNOWN)


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("一级修剩余里程,一级修剩余小时", "300,40"),
        ("剩余公里(km),距下次一级修时间(h),二级修剩余里程", "300,40,9000"),
        ("km_left,hours_left", "300,40"),
        ("Km remaining,Hours remaining", "300,40"),
        ("一级修后已走行公里,剩余里程,剩余小时", "4700,300,40"),
    ],
)
def test_what_is_left_is_read_as_such(headers, cells):
    (unit,) = read("units.csv", f"车组号,车型,存放地点,{headers}\nU1,E,Depot,{cells}").scenario(KNOWN).units
    assert (unit.km, unit.minutes) == (4700, 8 * 60)


def test_so_too_for_higher_levels_and_packages_and_for_a_unit_that_is_overdue():
    (level,) = read("unit_levels.csv", "车组号,修程,剩余里程,剩余天数\nU1,2,-100,3").tables["unit_levels"]
    (package,) = read("unit_packages.csv", "车组号,作业包,剩余公里,剩余天数\nU1,I2,500,1").tables["unit_packages"]
    assert (level.km, level.minutes, package.km, package.minutes) == (30_100, 27 * DAY, 19_500, 9 * DAY)


@pytest.mark.parametrize(
    ("header", "km", "read_as"),
    [
        ("累计走行公里", 1_984_420, (0, 1_984_420)),
        ("累计里程", 1_984_420, (0, 1_984_420)),
        ("累计走行公里", 900, (900, None)),
    ],
)
def test_the_figures_tell_a_lifetime_total_from_the_km_since_inspection(header, km, read_as):
    found = read("units.csv", f"车组号,车型,位置,{header}\nU1,E,Depot,{km}")
    assert [(unit.km, unit.lifetime_km) for unit in found.tables["units"]] == [read_as]
    assert any("read as" in notice.cause for notice in found.notices)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("units.csv", "unit,type,location,km\nU1,E,Depot,1984420", "1,984,420 km since inspection cannot be"),
        ("units.csv", "unit,type,location,km_left\nU1,E,Depot,6000", "more than the limit of 5,000"),
        ("units.csv", "车组号,累计走行公里\nU1,1984420", "Fleet, Readings"),
        ("restrictions.csv", "unit,reason\nU1,why not", "restricts nothing"),
        ("restrictions.csv", "unit,from,to\nU1,A,Z", "unknown station"),
        ("restrictions.csv", "unit,from,to\nU1,A,", "two different stations"),
        ("restrictions.csv", "unit,trains\nU7,G2", "unknown unit"),
        ("absences.csv", "unit,kind,first_date\nU1,works,2019-07-01\nU1,lent,2019-08-01", "overlap those of row 2"),
    ],
)
def test_what_cannot_be_is_refused_with_its_cause(name, text, cause):
    assert any(cause in problem.cause for problem in read(name, text).problems)


def test_restrictions_and_absences_in_chinese_pass_through_every_format(tmp_path):
    files = {
        "运用限制.csv": "车组号,开始日期,结束日期,禁行区段,限制车次,禁止重联,备注\n"
        "U1,2019/7/11,2019/7/12,B—C,,,列控\nU2,,,,g1809、G2,是,",
        "离段.csv": "车组号,类别,开始日期,结束日期,修程,原因\nU2,送厂,2019-07-20,2019-08-20,三级修,四方",
        "车组停用.csv": "车组号,开始时间,原因\nU1,2019-07-11 12:00,轴温",
    }
    day = formats.read_tables(files.items(), KNOWN).scenario(KNOWN)
    assert day == replace(
        KNOWN,
        restrictions=(
            Restriction("U1", DATE, DATE + dt.timedelta(1), "B", "C", reason="列控"),
            Restriction("U2", trains=("G1812/09", "G2"), no_coupling=True),
        ),
        absences=(Absence("U2", "works", dt.date(2019, 7, 20), dt.date(2019, 8, 20), 3, "四方"),),
        outages=(Outage("U1", moment("12:00"), reason="轴温"),),
    )
    formats.write_scenario(day, tmp_path)
    assert formats.read_scenario(tmp_path) == formats.scenario_from_json(formats.scenario_to_json(day)) == day
    assert formats.read_tables([("all.xlsx", formats.scenario_workbook(day, "zh"))]).scenario() == day


@pytest.mark.parametrize(
    ("content", "at"),
    [
        ("车组号\t累计走行公里\t读数时间\nCRH380A-2641\t1,984,420\t2019/7/11 5:40", "05:40"),
        ("车组号,累计走行公里(万公里),日期,时间\nCRH380A2641,198.442,2019-07-11,05:40".encode("gb18030"), "05:40"),
        (
            "2019年7月11日走行公里统计\n序号,车组号,当日走行公里,一级修后公里,总走行里程\n1,2641,2000,300,1984420\n合计,,,,1984420",
            "06:30",
        ),
        ("车组号,统计日期,累计里程\n380A-2641,2019-07-10,1982000\n380A-2641,2019-07-11,1984420", "03:00"),
        ("CRH380A-2641 1984420", "06:30"),
        ("CRH380A-2641\t1984420\t05:40", "05:40"),
        ("Unit;Odometer;Time\nCRH380A-2641;1 984 420;2019-07-11T05:40", "05:40"),
    ],
)
def test_readings_as_they_are_saved(content, at):
    found = formats.read_odometers([("list.csv", content)], FLEET, NOW)
    assert (found.readings, found.problems) == (((FLEET[0], 1_984_420, moment(at)),), ())


def test_a_bad_row_or_a_strange_unit_is_named_and_the_rest_stand():
    text = "车组号,累计走行公里\n641,5\nCRH380B-2641,6\n3641,many\n1001,700000"
    found = formats.read_odometers([("list.csv", text)], FLEET, NOW)
    assert [reading.unit for reading in found.readings] == [FLEET[2]]
    assert [(problem.row, problem.column) for problem in found.problems] == [(4, "累计走行公里")]
    assert "641, CRH380B-2641" in found.notices[0].cause
    (problem,) = formats.read_odometers([("list.csv", "车组号,当日走行公里\n2641,2000")], FLEET, NOW).problems
    assert "累计走行公里" in problem.cause


def test_a_lifetime_total_is_no_count_since_a_package():
    (problem,) = read("unit_packages.csv", "车组号,作业包,km\nU1,I2,1984420").problems
    assert "is this the lifetime total" in problem.cause
