"""Tables against each other, and settings."""

import datetime as dt
from dataclasses import replace

import pytest

from scheduler import Costs, Depot, Link, Rules, Train, Unit, UnitLevel
from scheduler.formats import check_scenario
from tests.scheduler.formats.samples import DATE, FILES, HEADER, alone, read, records, said, sample


def edited(file, old, new):
    assert old in FILES[file]
    return read({file: FILES[file].replace(old, new, 1)})


def test_the_sample_reads_as_it_is_written():
    scenario = sample()
    assert read().notices == check_scenario(scenario) == ()
    assert (scenario.date, scenario.days) == (DATE, 2)
    assert (scenario.rules, scenario.costs) == (Rules(turnaround_min=12), Costs(unit=12000))
    assert scenario.trains[2] == Train("G7", "昆明南", "郑州东", 1345, 1924, 2067, 8, date=dt.date(2019, 7, 12))
    assert scenario.units[1] == Unit("A-02", "CRH380A", "北京西", 112, 75, 330, "F1")
    assert scenario.depots[1] == Depot("昆明动车所", (Link("昆明南", 4, 15),))
    assert scenario.unit_levels == (UnitLevel("A-01", 2, 12000, 18000),)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("timetable.csv", "G9,", "G101,", "row 5, column train: duplicate: “G101” is already in row 2"),
        ("timetable.csv", "693,8,16", "-693,8,16", "row 2, column km: -693 is negative"),
        ("timetable.csv", "693,8,16", "693,8,4", "row 2, column max_cars: less than"),
        ("timetable.csv", "693,8,16", "693,0,16", "row 2, column cars: 0 is out of range"),
        ("timetable.csv", ",CRH380B,", ",CRH380C,", "row 5, column types: unknown type “CRH380C”; did you mean"),
        (
            "timetable.csv",
            "G9,郑州东",
            "G9,郑洲东",
            "row 5, column from: unknown station “郑洲东”; did you mean “郑州东”",
        ),
        ("timetable.csv", "G9,郑州东", "G9,郑州东动车所", "row 5, column from: “郑州东动车所” is a depot"),
        ("units.csv", "B-01,CRH380B", "B-01,CRH2A", "row 5, column type: unknown type “CRH2A”"),
        (
            "units.csv",
            "郑州东动车所,0",
            "郑州东动车段,0",
            "row 5, column location: unknown place “郑州东动车段”; did you",
        ),
        ("units.csv", "A-03,CRH380A", "A-03,CRH380B", "row 4, column formation: formation “F1” mixes the types"),
        ("units.csv", "北京西,1308", "昆明南,1308", "row 4, column formation: formation “F1” stands at 北京西"),
        ("units.csv", "郑州东动车所,2087,23.5,,", "北京西,0,0,,F1", "row 4, column formation: formation “F1” has more"),
        ("types.csv", "8,2,5500", "8,1.5,5500", "row 2, column max_coupled: “1.5” is not a whole number"),
        ("depots.csv", "15,,\n", "15,,\n郑州东动车所,北京西,9,9,70,\n", "row 4, column capacity_units: row 2 gives 80"),
        ("outages.csv", "A-01", "A-10", "row 2, column unit: unknown unit “A-10”"),
        ("outages.csv", "07-12T08", "07-10T08", "row 2, column end: the end is before the start"),
        ("closures.csv", "郑州东", "昆明南", "row 2, column to: no section or link line joins"),
        ("pins.csv", "G101", "G1011", "row 2, column train: unknown train “G1011”; did you mean “G101”"),
        ("levels.csv", "A,2", "A,1", "row 2, column level: 1 is out of range"),
        ("settings.toml", "days = 2", "days = 32", "row 2, column days: “32” must be a whole number from 1 to 31"),
        ("settings.toml", "turnaround_min", "turnround_min", "row 4: unknown setting “turnround_min”; did you mean"),
        ("settings.toml", "days = 2", "depot_min = 2", "row 2, column depot_min: this setting belongs under [rules]"),
        (
            "settings.toml",
            "turnaround_min = 12",
            "clock = 'wall'",
            "row 4, column clock: “wall” must be elapsed or away",
        ),
        ("settings.toml", "days = 2", "days = two", "row 2: “days = two” is not valid TOML"),
    ],
)
def test_a_fault_is_told_once_with_file_row_column_and_cause(file, old, new, message):
    (problem,) = edited(file, old, new).problems
    assert str(problem).startswith(f"{file}, {message}")
    assert not problem.cause.zh.isascii()


def test_all_faults_are_listed_at_once():
    timetable = HEADER + "G101,郑州东,北京西,6:61,x,693,8\nG2,,北京西,08:00,11:00,693,many\n"
    reading = read({"timetable.csv": timetable, "units.csv": FILES["units.csv"].replace("2087", "worn")})
    assert [(problem.file, problem.row, problem.column) for problem in reading.problems] == [
        ("timetable.csv", 2, "departure"),
        ("timetable.csv", 2, "arrival"),
        ("timetable.csv", 3, "cars"),
        ("timetable.csv", 3, "from"),
        ("units.csv", 2, "km"),
    ]


@pytest.mark.parametrize(
    ("file", "old", "new", "notice"),
    [
        ("timetable.csv", "G9,郑州东", "G9,郑州西", "did you mean “郑州东”"),
        ("timetable.csv", "G9,郑州东", "G9,拉萨", "no line leads to"),
        ("timetable.csv", "CRH380A|CRH380B", "CRH380A|CR400AF", "left out: unknown type “CR400AF”"),
        ("timetable.csv", "06:12,09:45", "09:45,06:12", "read as the next day"),
        ("units.csv", "郑州东动车所,0", "拉萨,0", "no line leads to"),
        ("sections.csv", "693", "693.4", "rounded"),
        ("settings.toml", "days = 2", "days = 2\ntitle = 'July'", "unknown setting “title”"),
    ],
)
def test_what_is_legal_but_odd_is_read_and_said(file, old, new, notice):
    reading = edited(file, old, new)
    assert reading.problems == ()
    assert notice in said(reading.notices)


def test_other_spellings_of_known_names():
    fleet = "unit,type,location\nＡ－９,380b,郑州东所\nA-8,crh380a型,北京 西站\n"
    assert records(fleet, "units", known=sample()) == (
        Unit("A-9", "CRH380B", "郑州东动车所"),
        Unit("A-8", "CRH380A", "北京西"),
    )


def test_stations_with_rows_of_their_own_stay_apart():
    files = {"stations.csv": FILES["stations.csv"] + "Union,,\nUnion Station,,\n北京（南）,,\n"}
    assert [station.name for station in read(files).scenario().stations[3:]] == ["Union", "Union Station", "北京（南）"]


def test_missing_km_come_from_the_sections():
    sheet = "train,from,to,departure,arrival,cars\nG1,北京西,昆明南,08:00,19:00,8\n"
    reading = alone(sheet, known=sample())
    assert reading.tables["timetable"][0].km == 693 + 2067
    assert "taken from the sections: G1 2760 km" in said(reading.notices)
    assert "no sections" in said(alone(sheet).problems)
    assert "row 2, column km" in said(alone(sheet.replace("昆明南", "拉萨"), known=sample()).problems)


def test_a_table_read_against_stored_data_replaces_only_itself():
    reading = alone("unit,type,location\nU1,CRH380A,北京西\n", known=sample())
    assert reading.scenario(sample()) == replace(sample(), units=(Unit("U1", "CRH380A", "北京西"),))


def test_wear_that_is_left_out_is_read_as_none_with_a_notice():
    assert "just inspected" not in said(read().notices)
    reading = edited("units.csv", ",2087,", ",,")
    assert reading.scenario().units[0].km == 0
    assert "row 2, column km: not given, so read as 0, as if just inspected: A-01" in said(reading.notices)
    notices = alone("unit,type,location,km\nU1,CRH380A,北京西,5\nU2,CRH380A,北京西,0\n", known=sample()).notices
    assert [notice.column for notice in notices] == ["hours"]
    assert "U1" in said(notices) and "U2" in said(notices)


def test_a_level_counter_that_is_left_out_is_noticed_only_where_a_limit_needs_it():
    levels = "type,level,duration_min,max_km\nCRH380A,2,480,30000\n"
    notices = read({"levels.csv": levels, "unit_levels.csv": "unit,level,km,days\nA-01,2,,\n"}).notices
    assert [(each.file, each.column) for each in notices if "just inspected" in str(each)] == [
        ("unit_levels.csv", "km")
    ]


def test_a_scenario_made_in_code_is_checked_too():
    scenario = sample()
    broken = replace(scenario, days=0, units=(*scenario.units, Unit("A-01", "X", "北京西", km=-1)))
    assert [(problem.file, problem.row, problem.column) for problem in check_scenario(broken)] == [
        ("settings.toml", None, "days"),
        ("units.csv", 6, "km"),
        ("units.csv", 6, "unit"),
        ("units.csv", 6, "type"),
    ]
