"""Headers, the rows around the data, and one row a stop."""

import pytest

from scheduler import Train
from tests.scheduler.formats.samples import DATE, HEADER, alone, as_xlsx, records, said, sample

G1 = Train("G1", "甲", "乙", 480, 540, 100, 8)
ROW = "G1,甲,乙,08:00,09:00,100,8"


@pytest.mark.parametrize(
    "header",
    [
        "Train No.,Origin,Destination,Departure time,Arrival time,Distance (km),Cars",
        "车次,发站,到站,发时,到时,公里,辆数",
        "车次,出发,到达,出发时间,到达时间,里程km,编组（辆）",
        "车 次,始发,终到,开点,到点,全程,编组",
        "车次 Train,始发站 From,终到站 To,开点 Dep,到点 Arr,里程 km,编组 Cars",
        "ＴＲＡＩＮ,from*,to*,departure,arrival,km,formation",
    ],
)
def test_headers(header):
    assert records(f"{header}\n{ROW}\n") == (G1,)


def test_a_paste_with_only_spaces_between_cells():
    assert records("车次 始发站 终到站 开点 到点 里程 编组\nG1  甲  乙  8:00  9:00  100  8") == (G1,)


def test_two_header_rows_and_cells_merged_down():
    rows = [
        ["2019年7月11日 时刻表"],
        ["车次", "始发", None, "终到", None, "里程", "编组"],
        [None, "车站", "时间", "车站", "时间"],
        ["G1", "甲", "8:00", "乙", "9:00", 100, 8],
        ["G2", "乙", "10:00", "甲", "11:00"],
    ]
    reading = alone(
        as_xlsx({"Sheet1": rows}, merge=["A1:G1", "A2:A3", "B2:C2", "D2:E2", "F2:F3", "G2:G3", "F4:F5", "G4:G5"])
    )
    assert reading.problems == ()
    assert reading.tables["timetable"] == (G1, Train("G2", "乙", "甲", 600, 660, 100, 8))
    assert reading.title_date == DATE


def test_sheets_of_one_table_are_joined_and_a_hidden_one_is_left_out():
    def sheet(name):
        return [HEADER.strip().split(","), [name, *ROW.split(",")[1:]]]

    reading = alone(as_xlsx({"上行": sheet("G2"), "下行": sheet("G1"), "旧": sheet("G0")}, hide=["旧"]))
    assert [train.name for train in reading.tables["timetable"]] == ["G2", "G1"]
    assert "hidden" in said(reading.notices)


def test_subheadings_repeated_headers_and_notes_are_left_out_but_half_a_row_is_not():
    reading = alone(f"{HEADER}下行\n{ROW}\n{HEADER}小计,,,,,100,\n注：G1 周末停运\n")
    assert (reading.problems, reading.tables["timetable"]) == ((), (G1,))
    assert [notice.row for notice in reading.notices] == [2, 5, 6]
    assert {problem.row for problem in alone(f"{HEADER}{ROW}\nG2\n").problems} == {3}


def test_an_unknown_column_is_shown_and_can_be_mapped():
    sheet = f"Zug,from,to,departure,arrival,km,cars,股道,Catering\n{ROW},3,yes\n"
    reading = alone(sheet)
    unread = [(h.text, h.ignored, h.samples) for h in reading.sheets[0].headings if not h.column]
    assert unread == [("Zug", False, ("G1",)), ("股道", True, ("3",)), ("Catering", False, ("yes",))]
    assert [(problem.row, problem.column) for problem in reading.problems] == [(1, "train")]
    mapped = alone(sheet, mapping={"timetable": {"zug": "train", "Catering": ""}})
    assert (mapped.problems, mapped.notices, mapped.tables["timetable"]) == ((), (), (G1,))


def test_a_sheet_in_another_language_is_read_by_its_mapping_alone():
    headers = ["Zug", "Von", "Nach", "Ab", "An", "Weg", "Wagen"]
    sheet = f"{','.join(headers)}\n{ROW}\n"
    assert [heading.text for heading in alone(sheet).sheets[0].headings] == headers
    assert records(sheet, mapping={"timetable": dict(zip(headers, HEADER.strip().split(","), strict=True))}) == (G1,)


def test_a_first_train_is_never_taken_for_a_header():
    mapping = {"timetable": dict(zip(ROW.split(","), HEADER.strip().split(","), strict=True))}
    assert "this row is data" in said(alone(f"{ROW}\n", mapping=mapping).problems)


def test_a_column_that_only_looks_like_one_of_ours_is_not_read():
    fleet = "车组号,车型,位置,二级修剩余里程(km),编组\nU1,E,甲,300,8\nU2,E,甲,400,8\n"
    assert [(unit.name, unit.km, unit.formation) for unit in records(fleet, "units")] == [("U1", 0, ""), ("U2", 0, "")]


@pytest.mark.parametrize(
    "header",
    [
        "Unit,Type,Location,Km since last inspection,Hours since last inspection",
        "車組編號,車型,目前位置,檢修後走行里程(km),已用小時",
    ],
)
def test_headers_outside_the_vocabulary_are_read_by_their_parts_and_said(header):
    reading = alone(f"{header}\nU1,E,甲,300,2\n")
    assert [(unit.km, unit.minutes) for unit in reading.tables["units"]] == [(300, 120)]
    assert "read as “km”" in said(reading.notices)


def test_a_clean_tables_further_columns_are_the_users_own():
    assert records(HEADER.strip() + f",class,day,Train km\n{ROW},express,Monday,7\n") == (G1,)


def test_headers_that_differ_only_in_their_unit():
    (kind,) = records("车型,辆数,检修周期(km),检修周期(h)\nE,8,4000,72\n", "types")
    assert (kind.max_km, kind.max_hours) == (4000, 72)


def test_both_ends_in_one_cell_and_ditto_marks():
    reading = alone(
        "车次,运行区段,开点,到点,里程,编组,备注\nG1,甲-丙-乙,8:00,9:00,100,8\nG2,同上,9:00,10:00,〃,〃,加开\n"
    )
    assert reading.tables["timetable"] == (G1, Train("G2", "甲", "乙", 540, 600, 100, 8))
    assert records("section,km,minutes\nAix-en-Provence – Lyon,300,80\n", "sections")[0].origin == "Aix-en-Provence"
    assert "two stations" in said(alone("section,km,minutes\nAix-en-Provence-Lyon,300,80\n").problems)


def test_two_columns_that_fit_equally_are_not_chosen_between():
    assert "both “开点” and “发车时间”" in said(
        alone(f"车次,始发站,终到站,开点,到点,里程,编组,发车时间\n{ROW},08:05\n").problems
    )


def test_empty_runs_in_a_depots_sheet_are_left_to_the_planner():
    rows = "0G101,郑州东动车所,郑州东,5:30,5:45,5,\nG101,郑州东,北京西,6:12,9:45,693,8\n"
    reading = alone("车次,始发站,终到站,开点,到点,里程,编组\n" + rows, known=sample())
    assert (reading.problems, [train.name for train in reading.tables["timetable"]]) == ((), ["G101"])
    assert "0G101" in said(reading.notices)
    assert records(HEADER + "0G1,甲,乙,08:00,09:00,100,8\n")[0].name == "0G1"


STOPS = "车次,站序,站名,到站,发车,里程,编组\n"


@pytest.mark.parametrize(
    "sheet",
    [
        STOPS + "G1,1,甲,----,08:00,0,8\nG1,2,丙,08:20,08:22,40,\nG1,3,乙,09:00,----,100,\n",
        STOPS + "G1,3,乙,09:00,09:00,130,8\nG1,1,甲,08:00,08:00,30,8\nG1,2,丙,08:20,08:22,70,8\n",
        STOPS + "G1,1,甲,始发站,08:00,,8\nG4,2,丙,08:20,08:22,40,\nG4,3,乙,09:00,终到站,100,\n",
        "车次,站名,到站,发车,区间里程,编组\nG1,甲,,08:00,,8\n,丙,08:20,08:22,40,\n,乙,09:00,,60,\n",
        "train,stop,arrival,departure,km,cars\nG1,甲,,08:00,100,8\nG1,乙,09:00,,,\n",
    ],
)
def test_one_row_a_stop(sheet):
    assert records(sheet) == (G1,)


def test_stops_show_that_a_train_is_out_for_more_than_a_day():
    (train,) = records(STOPS + "Z1,1,甲,,08:00,0,8\nZ1,2,丙,23:00,23:10,900,\nZ1,3,乙,09:00,,1700,\n")
    assert train.arrival - train.departure == 25 * 60


def test_faults_among_stops_name_the_stops_own_row():
    reading = alone(STOPS + "G1,1,甲,,08:00,0,8\nG1,2,乙,,,100,\nG2,1,乙,,10:00,0,8\n")
    assert [(problem.row, problem.column) for problem in reading.problems] == [(3, "到站"), (4, "站名")]
