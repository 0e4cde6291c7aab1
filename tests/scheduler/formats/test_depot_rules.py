"""The columns and tables of a working depot: their spellings, their checks, and the way back out."""

import datetime as dt
import json
from dataclasses import replace

import pytest

from scheduler import InputError, formats
from scheduler.model import Activity, Shift, Stop
from tests.scheduler.formats.samples import FILES, alone, read, said, sample

DEPOT = FILES | {
    "timetable.csv": """train,from,to,departure,arrival,km,cars,types,booked,kind,km_in_hand,days,first_date,last_date
G101,郑州东,北京西,06:12,09:45,693,8,CRH380A|CRH380B,CRH380A,,,12345,,
G101,郑州东,北京西,07:12,10:45,693,8,,,,,67,2019-07-01,2019-08-31
DJ1,郑州东,北京西,04:30,07:30,693,8,,,proving,,,,
R1,郑州东动车所,郑州东动车所,07:00,21:00,0,8,,,standby,2000,,,
""",
    "units.csv": """unit,type,location,km,hours,home,arrived,came_from,uncoupled,partners,in_service
A-01,CRH380A,郑州东动车所,0,0,郑州东动车所|昆明动车所,,,,A-02,true
A-02,CRH380A,北京西,0,0,,02:50,郑州东动车所,true,A-01,
B-01,CRH380B,北京西,0,0,,00:00,,,,
""",
    "types.csv": "type,cars,turnaround_min,inspection_min,spares\nCRH380A,8,19,150,0\nCRH380B,8,,,2\n",
    "depots.csv": """depot,station,link_km,link_min,track_cars,inspects
郑州东动车所,郑州东,5,16,16,CRH380A|CRH380B
昆明动车所,昆明南,4,15,,none
""",
    "sections.csv": "from,to,km,minutes,night_window\n郑州东,北京西,693,150,23:30-03:30\n郑州东,昆明南,2067,620,none\n",
    "paths.csv": "path,from,to,departure,arrival,km,days\n0G2,北京西,郑州东动车所,11:00,14:00,698,4\n",
    "shifts.csv": "depot,start,end,tracks,units\n郑州东动车所,08:00,17:00,6,9\n郑州东动车所,17:00,08:00,,\n",
    "past_inspections.csv": "unit,depot,start,end\nA-01,郑州东动车所,2019-07-11T01:00,2019-07-11T03:30\n",
    "precedents.csv": "train,type,next_train,duty\nG101,CRH380A,G102,7\n",
    "settings.toml": 'date = 2019-07-11\n[rules]\nnight_window = "00:30-04:00"\nunpathed_runs = false\n'
    "[costs]\nunit_day = 900\npair_change = 0\n",
}


def working_depot():
    scenario = read(DEPOT).scenario()
    stops = (Stop("安阳 东", 40, 42, 177), Stop("石家庄", 90, 90))
    return replace(scenario, trains=(replace(scenario.trains[0], stops=stops), *scenario.trains[1:]))


def edited(file, old, new):
    assert old in DEPOT[file]
    return read(DEPOT | {file: DEPOT[file].replace(old, new)})


def test_the_columns_reach_the_model():
    scenario = working_depot()
    assert [(t.kind, t.days, t.km_in_hand) for t in scenario.trains][1:] == [
        ("passenger", (6, 7), 0),
        ("proving", (), 0),
        ("standby", (), 2000),
    ]
    assert [depot.inspects for depot in scenario.depots] == [("CRH380A", "CRH380B"), ()]
    assert [(unit.arrived, unit.uncoupled) for unit in scenario.units] == [(None, False), (170, True), (0, False)]
    assert scenario.shifts[1] == Shift("郑州东动车所", 1020, 480)
    assert (scenario.rules.night_window, scenario.costs.unit_day) == ("00:30-04:00", 900)


@pytest.mark.parametrize(
    "write",
    [
        formats.scenario_zip,
        formats.scenario_workbook,
        lambda scenario: formats.scenario_workbook(scenario, "zh-hans"),
        lambda scenario: json.dumps(formats.scenario_to_json(scenario)),
    ],
)
def test_they_import_again_unchanged(write):
    reading = alone(write(working_depot()), "scenario")
    assert (reading.problems, reading.notices) == ((), ())
    assert repr(reading.scenario()) == repr(working_depot())


def test_a_scenario_without_them_is_written_without_them(tmp_path):
    formats.write_scenario(sample(), tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(FILES)
    for name in FILES.keys() - {"settings.toml"}:
        assert (tmp_path / name).read_text("utf-8").split("\n")[0] == FILES[name].split("\n")[0]
    assert "night_window" not in (tmp_path / "settings.toml").read_text()


@pytest.mark.parametrize(
    ("days", "spellings"),
    [
        (
            (5, 6, 7),
            ["567", "567.0", "5,6,7", "5-7", "Fri-Sun", "FrSaSu", "周五至周日", "逢周五、六、日", "....567", "0000111"],
        ),
        ((1, 2, 3, 4, 5), ["weekdays", "工作日", "星期一～星期五", "Monday to Friday", "MTWTF--", "周六、日停运"]),
        ((1, 6, 7), ["Sat-Mon", "每周六至周一开行", "Mondays and weekends"]),
        ((1, 2, 3, 4, 5, 7), ["daily except Saturdays", "除周六外", "not Sat"]),
    ],
)
def test_days_of_the_week(days, spellings):
    assert {text: formats.read_value("weekdays", text) for text in spellings} == dict.fromkeys(spellings, days)


@pytest.mark.parametrize("text", ["8", "0", "隔日", "holidays", "2019-07-11", "except daily", "3.7-3.15"])
def test_what_is_no_day_of_the_week(text):
    with pytest.raises(InputError, match="no days of the week"):
        formats.read_value("weekdays", text)


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("timetable.csv", "booked,kind,km_in_hand,days", "图定车型,车次性质,预留里程,开行规律"),
        ("timetable.csv", "郑州东动车所,07:00,21:00,0,8,,,standby", ",07:00,21:00,,8,,,热备"),
        ("timetable.csv", ",,,proving", ",,,确认车"),
        ("sections.csv", "23:30-03:30", "23：30～次日3:30"),
        ("depots.csv", "16,CRH380A|CRH380B", "16辆,380A、380B"),
        ("depots.csv", "none", "无"),
        ("shifts.csv", "17:00,08:00", "17:00,次日08:00"),
        ("units.csv", "km,hours,home", "修后里程,修后小时,配属"),
    ],
)
def test_the_usual_spellings(file, old, new):
    assert edited(file, old, new).scenario() == read(DEPOT).scenario()


@pytest.mark.parametrize(
    ("file", "old", "new", "fault"),
    [
        ("timetable.csv", ",67,", ",567,", "row 3, column train: “G101” also runs on 2019-07-05 by row 2"),
        ("timetable.csv", ",67,2019-07-01,2019-08-31", ",,,", "also runs on Mondays by row 2"),
        ("timetable.csv", "2019-08-31", "2019-06-30", "the last date is before the first"),
        ("timetable.csv", "CRH380A|CRH380B,", "CRH380B,", "“CRH380A” is not one of the train's types"),
        ("timetable.csv", ",,,proving", ",,CRH2,proving", "unknown type “CRH2”"),
        ("timetable.csv", "proving", "freight", "must be passenger or proving or standby"),
        ("timetable.csv", "standby", "proving", "is a depot"),
        ("timetable.csv", "郑州东动车所,07:00", "郑州东,07:00", "a standby stays in one place"),
        ("timetable.csv", "21:00,0", "21:00,2000", "a standby runs 0 km"),
        ("paths.csv", "北京西,郑州东动车所", "北京西,北京西", "another place"),
        ("paths.csv", "698,4\n", "698,4\n0G2,北京西,郑州东,12:00,15:00,693,\n", "also runs on Thursdays"),
        ("shifts.csv", "17:00,08:00", "17:00,08:01", "row 3, column start: this shift overlaps"),
        ("shifts.csv", "17:00,08:00", "17:00,17:00", "overlaps"),
        ("shifts.csv", "郑州东动车所,08:00", "西安所,08:00", "unknown depot"),
        ("units.csv", "|昆明动车所", "|西安所", "unknown depot “西安所”"),
        ("depots.csv", "none", "CRH2", "unknown type"),
        ("sections.csv", "23:30-03:30", "23:30", "is not a span"),
        ("settings.toml", "00:30-04:00", "late", "night_window"),
    ],
)
def test_faults_name_their_cause(file, old, new, fault):
    assert fault in said(edited(file, old, new).problems)


def test_rows_that_share_weekdays_but_no_date_do_not_clash():
    assert edited("timetable.csv", ",67,2019-07-01,2019-08-31", ",567,2019-07-06,2019-07-11").problems == ()


def test_rows_that_begin_at_the_end_of_the_calendar_are_compared_too():
    scenario = working_depot()
    mondays = replace(scenario.trains[0], days=(1,), first_date=None, last_date=None)
    last_day = replace(mondays, days=(1, 5), first_date=dt.date.max)  # a Friday
    assert formats.check_scenario(replace(scenario, trains=(mondays, last_day))) == ()


def test_a_bare_time_is_not_dated_past_the_end_of_the_calendar():
    reading = read({"outages.csv": "unit,start\nA-01,01:00\n"}, date=dt.date.max)
    assert "“01:00” is not a date and time" in said(reading.problems)


def test_a_scenario_from_no_file_is_checked_alike():
    scenario = working_depot()
    wrong = replace(scenario, trains=(replace(scenario.trains[0], days=(8,)),), shifts=scenario.shifts[:1] * 2)
    assert [(each.file, each.column) for each in formats.check_scenario(wrong)] == [
        ("timetable.csv", "days"),
        ("shifts.csv", "start"),
    ]


def test_a_bureau_is_no_home_depot():
    reading = read({"units.csv": "车组号,车型,位置,配属\nA-01,CRH380A,北京西,郑州局\nB-01,CRH380B,北京西,郑州局\n"})
    assert [unit.home for unit in reading.scenario().units] == [(), ()]
    assert "names none of the depots" in said(reading.notices)


def test_a_plans_sheet_keeps_a_path():
    scenario = working_depot()
    path = Activity.of_path(scenario.path_runs["0G2", 660])
    plan = formats.plan_from_file("duties.csv", "unit,trains\nA-01,G101-0G2\n", scenario)
    assert path in plan.activities["A-01"]
    for sheet in ("rosters", "duties"):
        again = formats.plan_from_file("plan.csv", formats.plan_csv(scenario, plan, sheet, "zh"), scenario)
        assert again.activities == plan.activities
