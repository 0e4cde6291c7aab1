"""Timetables laid out for the eye, each as text and as a workbook."""

import json
import re

import pytest

from scheduler import InputError, Train, formats, validate
from scheduler.model import Stop
from tests.scheduler.formats.samples import DATE, alone, as_xlsx, records, rows_of, said, typed

DOWN, UP = Train("G1", "甲", "丁", 480, 600, 400, 8), Train("G2", "丁", "甲", 1380, 60, 400, 8)
STOPS = "车次,站名,到达时间,发车时间,里程,编组\n"
G1 = ["G1,甲,,08:00,0,8", "G1,乙,08:30,08:32,100,8", "G1,丙,09:15,09:17,250,8", "G1,丁,10:00,,400,8"]
G2 = ["G2,丁,,23:00,0,8", "G2,丙,23:45,23:47,150,8", "G2,乙,00:30,00:32,300,8", "G2,甲,01:00,,400,8"]
IN_ORDER = STOPS + "\n".join(G1 + G2)

LAYOUTS = {
    "stops by station": STOPS + "\n".join(sorted(G1 + G2, key=lambda row: row[3])),
    "stops backwards": STOPS + "\n".join(G1[::-1] + G2[::-1]),
    "stops shuffled, with both times at the ends": STOPS
    + "G1,丁,10:00,10:00,400,8\nG2,甲,01:00,01:00,400,8\nG1,甲,08:00,08:00,0,8\nG1,乙,08:30,08:32,100,8\n"
    "G2,丁,23:00,23:00,0,8\n",
    "stops beside the train's ends": "车次,始发站,终到站,站名,到点,开点,里程,编组\n"
    "G1,甲,丁,甲,,08:00,0,8\nG1,甲,丁,丁,10:00,,400,8\nG2,丁,甲,丁,,23:00,0,8\nG2,丁,甲,甲,01:00,,400,8",
    "stops with a day": "Train,Station,Days,Arr,Dep,Km,Cars\n"
    "G1,甲,1,,08:00,0,8\nG1,丁,1,10:00,,400,\nG2,丁,1,,23:00,0,8\nG2,甲,2,01:00,,400,",
    "stops with 次日": "车次,站名,日期,到点,开点,里程,编组\n"
    "G1,甲,当日,,08:00,0,8\nG1,丁,当日,10:00,,400,\nG2,丁,第一天,,23:00,0,8\nG2,甲,次日,01:00,,400,",
    "the number changes and the km go on": IN_ORDER.replace("G1,丙", "G4,丙").replace("G1,丁", "G4,丁"),
    "the km start again, and still rise": IN_ORDER.replace(G1[2], "G4,丙,09:15,09:17,150,8").replace(
        G1[3], "G4,丁,10:00,,300,8"
    ),
    "the number changes and changes back": IN_ORDER.replace("G1,丙", "G4,丙"),
    "the station of the change is listed twice": IN_ORDER.replace(G1[3], "G4,丙,09:15,09:17,0,8\nG4,丁,10:00,,150,8"),
    "the station of the change has the new number": IN_ORDER.replace("G1,丙", "G4,丙").replace(
        G1[3], "G4,丁,10:00,,150,8"
    ),
    "side by side": "下行,,,,,,,,上行\n"
    + "序号,车次,始发站,终到站,开点,到点,里程,编组," * 2
    + "\n1,G1,甲,丁,08:00,10:00,400,8,,,,,,,,\n,,,,,,,,1,G2,丁,甲,23:00,01:00,400,8",
    "side by side, with the cars once": "Down train,From,To,Dep,Arr,Km,Up train,From,To,Dep,Arr,Km,Cars\n"
    "G1,甲,丁,08:00,10:00,400,G2,丁,甲,23:00,01:00,400,8",
    "站 and 时刻 twice": "车次,站,时刻,站,时刻,里程,编组\nG1,甲,08:00,丁,10:00,400,8\nG2,丁,23:00,甲,01:00,400,8",
    "时刻 beside each end": "车次,始发站,时刻,终到站,时刻,里程,编组\n"
    "G1,甲,08:00,丁,10:00,400,8\nG2,丁,23:00,甲,01:00,400,8",
    "both times last": "Train,From,To,Time,Time,Km,Cars\nG1,甲,丁,08:00,10:00,400,8\nG2,丁,甲,23:00,01:00,400,8",
    "matrix with each train's km": "车次,G1,G2\n编组,8,8\n里程,400,400\n甲,08:00,01:00\n乙,08:30,\n丁,10:00,23:00",
    "matrix with 到 and 开 in its head": "站名,里程,G1到,G1开,G2到,G2开\n编组,,8,,8,\n"
    "甲,0,,08:00,01:00,\n丁,400,10:00,,,23:00",
    "time before station": "Train,Time,Station,Time,Station,Km,Cars\n"
    "G1,08:00,甲,10:00,丁,400,8\nG2,23:00,丁,01:00,甲,400,8",
    "a group for each stop": "车次,里程,编组,车站,开,车站,到,开,车站,到\n"
    "G1,400,8,甲,08:00,乙,08:30,08:32,丁,10:00\nG2,400,8,丁,23:00,甲,01:00,,,",
    "matrix": "Station,km,,G1,G2\nCars,,,8,8\n甲,10,dep,08:00,01:00\n"
    "乙,110,arr,08:30,|\n,,dep,08:32,|\n丁,410,arr,10:00,23:00",
    "matrix with the stations in the middle": "G1,站名,里程,G2\n8,编组,,8\n08:00,甲,0,01:00\n"
    "08:30/32,乙,100,00:30/00:32\n10:00,丁,400,23:00",
    "matrix with two columns a train": "某线时刻表\n车次,里程,G1,,G2,\n站名,,到,开,到,开\n编组,,8,,8,\n"
    "甲,0,,08:00,01:00,\n乙,100,08:30,08:32,通过,\n丁,400,10:00,,,23:00",
    "a matrix for each direction": "车站,里程,G1\n编组,,8\n甲 开,0,08:00\n丁 到,400,10:00\n\n"
    "车站,里程,G2\n编组,,8\n丁 开,0,23:00\n甲 到,400,01:00",
    "stations across": "Train,Cars,甲,乙,丁\nkm,,0,100,400\nG1,8,08:00,08:30,10:00\nG2,8,01:00,,23:00",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout(layout):
    book = as_xlsx({"Sheet1": [list(map(typed, row)) for row in rows_of(LAYOUTS[layout])]})
    for content in (LAYOUTS[layout], book):
        assert sorted(records(content), key=lambda train: train.name) == [DOWN, UP]


@pytest.mark.parametrize("layout", [name for name in LAYOUTS if re.search("change|back|rise", name)])
def test_the_stops_are_kept(layout):
    down, up = records(LAYOUTS[layout])
    assert down.stops == (Stop("乙", 30, 32, 100), Stop("丙", 75, 77, 250))
    assert up.stops == (Stop("丙", 45, 47, 150), Stop("乙", 90, 92, 300))


def test_a_day_column_tells_of_a_whole_day_between_two_stops():
    (train,) = records("车次,站名,天数,到点,开点,里程,编组\nZ1,甲,1,,08:00,0,8\nZ1,乙,2,09:00,,1700,\n")
    assert train.arrival - train.departure == 25 * 60


def test_numbers_can_be_kept_apart():
    sheet = LAYOUTS["the number changes and the km go on"]
    assert "the number changes on the way: G1 → G4" in said(alone(sheet).notices)
    assert [train.name for train in records(sheet, answers={"number_changes": "apart"})] == ["G1", "G4", "G2"]


@pytest.mark.parametrize("answer", ["join", "apart"])
def test_a_first_stop_without_a_number_is_a_fault_where_a_number_changes(answer):
    sheet = LAYOUTS["the number changes and the km go on"].replace("\nG1,", "\n,", 1)
    problems = alone(sheet, answers={"number_changes": answer}).problems
    assert 2 in [problem.row for problem in problems]


@pytest.mark.parametrize(
    "text",
    [
        "车次  站名    到达   发车   里程  编组\nG1    甲 东          08:00     0     8\n"
        "G1    丁      10:00          400\n",
        "Train No.  Station  Arr    Dep    Km   Cars\n---------  -------  -----  -----  ---  ----\n"
        "G1         甲 东             08:00  0    8\n           丁        10:00         400\n",
    ],
)
def test_text_in_aligned_columns(text):
    assert records(text) == (Train("G1", "甲 东", "丁", 480, 600, 400, 8),)


def test_a_list_of_trains_under_unknown_headers_is_no_matrix():
    reading = alone(
        "Train,Von,Nach,Hin,Weg,Cars\nG1,Alder,Birch,08:00,10:00,8\nG2,Birch,Alder,11:00,13:00,8", table="timetable"
    )
    assert {"from", "departure"} <= {problem.column for problem in reading.problems}


def test_a_fault_in_a_matrix_names_its_own_row():
    assert {each.row for each in alone(LAYOUTS["matrix"].replace("10:00", "10:70")).problems} == {6}


@pytest.mark.parametrize(
    "rows",
    [
        "G1,甲,丁,08:30,08:32,400,8\nG2,丁,甲,23:58,00:02,400,8\nG3,乙,丁,,09:00,300,8",
        "G1,甲,丁,08:30,08:32,400,8",
        "G1,乙,丁,,08:30,300,8\nG2,丁,乙,12:00,,300,8\nG3,乙,甲,,13:00,100,8",
    ],
)
@pytest.mark.parametrize(
    "header", ["车次,始发站,终到站,到时,开时,里程,编组", "Train,Origin,Destination,本站到点,本站开点,Km,Cars"]
)
def test_one_stations_sheet_is_one_fault(header, rows):
    (problem,) = alone(f"{header}\n{rows}").problems
    assert "the times at one station" in problem.cause


def test_trains_of_nearly_a_day_can_be_meant():
    rows = "Z1,甲,丁,08:30,08:00,2400,8\nZ2,丁,甲,09:00,08:40,2400,8"
    assert len(records(f"train,from,to,departure,arrival,km,cars\n{rows}")) == 2
    assert len(records(f"车次,始发站,终到站,开点,到点,里程,编组\n{rows}", answers={"station_times": "ends"})) == 2


def diagram(**changes):
    def train(name, *calls):
        timetable = [{"zhanming": station, "ddsj": time, "cfsj": time} for station, time in calls]
        return {"checi": [name, "", ""], "sfz": calls[0][0], "zdz": calls[-1][0], "timetable": timetable}

    def line(**posts):
        return {"stations": [{"zhanming": name, "licheng": km} for name, km in posts.items()]}

    trains = [
        train("G1", ("甲::东场", "08:00:00"), ("乙", "08:30:00"), ("丁", "10:00:00")),
        train("G2", ("戊", "22:00:00"), ("丁", "23:00:00"), ("乙", "00:30:00"), ("甲", "01:00")),
        train("G9", ("戊", "12:00:00"), ("己", "13:00:00")),
    ]
    order = [{"checi": "G1"}, {"checi": "G77", "virtual": True}, {"checi": "G2"}]
    whole = {"line": line(甲=20, 乙=120), "lines": [line(乙=0, 丁=300)], "trains": trains}
    return json.dumps(whole | {"circuits": [{"name": "一", "model": "CRH380A重联", "order": order}]} | changes)


def test_a_diagram_and_its_circuits():
    reading = alone(diagram(), "图.pyetgr", date=DATE)
    scenario = formats.with_starters(reading.scenario())
    assert [(t.train, t.origin, t.start, t.end, t.km, t.cars) for t in scenario.trips.values() if t.date == DATE] == [
        ("G1", "甲", 480, 600, 400, 16),
        ("G2", "丁", 1380, 1500, 400, 16),
    ]
    assert "lines: G9" in said(reading.notices)
    assert "as far as those go: G2" in said(reading.notices)
    report = validate(scenario, formats.plan_from_file("图.pyetgr", diagram(), scenario))
    assert (report.faults, report.uncovered) == ((), ())
    with pytest.raises(InputError, match="holds no duties"):
        formats.plan_from_file("图.pyetgr", diagram(circuits=[]), scenario)


@pytest.mark.parametrize("trains", [None, [7], [{"checi": ["G1"]}]])
def test_a_damaged_diagram(trains):
    assert "diagram is damaged" in said(alone(diagram(trains=trains), "a.json").problems)


@pytest.mark.parametrize(("answers", "km"), [({}, 660), ({"km_at_number_change": "on"}, 460)])
def test_km_that_only_seem_to_start_again_with_the_number_are_a_question(answers, km):
    sheet = (
        "车次,站序,车站,到点,开点,里程,编组\nG1,1,甲,,08:00,0,8\nG1,2,乙,08:20,08:22,100,8\n"
        "G1,3,丙,08:42,08:44,200,8\nG4,4,丁,10:20,,460,8\n"
    )
    reading = alone(sheet, answers=answers)
    assert [train.km for train in reading.tables["timetable"]] == [km]
    assert any("start again" in notice.cause for notice in reading.notices) == (not answers)
