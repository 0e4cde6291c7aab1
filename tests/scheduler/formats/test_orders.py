"""The daily order: its habits, what it changes, and what it leaves alone."""

import datetime as dt
import re
from dataclasses import replace

import pytest

from scheduler import InputError, formats, validate
from tests.scheduler.formats.samples import as_folder, as_xlsx, as_zip, said

DAY = dt.date(2026, 3, 4)
FILES = {
    "timetable.csv": """train,from,to,departure,arrival,km,cars,types,booked,kind,days
G1,甲,乙,08:00,09:00,200,8,CRH380A|CR400BF-A,CRH380A,,
G4/1,乙,甲,10:00,11:00,200,8,CRH380A|CR400BF-A,CRH380A,,
G5,甲,乙,13:00,14:00,200,8,CRH380A,CRH380A,,
G6,乙,甲,15:00,16:00,200,8,CRH380A,CRH380A,,
G7,甲,乙,18:00,19:00,200,8,CRH380A,CRH380A,,67
备1,甲所,甲所,07:00,21:00,0,8,,CRH380A,standby,
""".replace("G4/1", "G14/3"),
    "units.csv": "unit,type,location,km,hours\n"
    + "".join(f"CRH380A-{number},CRH380A,甲所,0,0\n" for number in (2501, 2502, 2503))
    + "CR400BF-A-5001,CR400BF-A,甲所,0,0\n",
    "types.csv": "type,cars,max_coupled\nCRH380A,8,2\nCR400BF-A,16,1\n",
    "depots.csv": "depot,station,link_km,link_min\n甲所,甲,5,15\n",
    "sections.csv": "from,to,km,minutes\n甲,乙,200,60\n",
    "paths.csv": "path,from,to,departure,arrival,km\n0G6,甲所,乙,12:00,13:20,205\n",
    "stations.csv": "station,overnight_units\n乙,1\n",
    "pins.csv": "train,unit,date\nG5,CRH380A-2501,2026-03-04\n",
    "settings.toml": "date = 2026-03-04\n",
}
STANDING = formats.read_tables(FILES.items()).scenario()
HEAD = "客调命令 第123号 2026年03月03日发\n"
USUAL = "7、2026年03月04日，CRH380A-2501：0G1-G1-G14/3-G5-G6-0G8。\n8、2026年03月04日，CRH380A-2503：热备车。\n"


def order(*duties, scenario=STANDING):
    lines = [f"{number}、2026年03月04日，{duty}" for number, duty in enumerate(duties, 1)]
    return formats.read_order("paste", HEAD + "\n".join(lines), scenario)


def running(scenario, date=DAY):
    assert formats.check_scenario(scenario) == ()
    return {trip.train: (trip.booked, trip.cars) for trip in replace(scenario, date=date).trips.values()}


def as_docx(rows):
    def cell(text):
        return "<w:tc><w:p><w:r><w:t>" + text.replace("\n", "</w:t><w:br/><w:t>") + "</w:t></w:r></w:p></w:tc>"

    table = "".join(f"<w:tr>{''.join(map(cell, row))}</w:tr>" for row in rows)
    body = f'<w:document xmlns:w="urn:word"><w:body><w:tbl>{table}</w:tbl></w:body></w:document>'
    return as_zip({"[Content_Types].xml": "", "word/document.xml": body})


ROWS = [[HEAD.strip()], *(line.split("、") for line in USUAL.splitlines())]
HABITS = {
    "as it is": HEAD + USUAL,
    "GB18030": (HEAD + USUAL).replace("\n", "\r\n").encode("gb18030"),
    "Word": as_docx(ROWS),
    "Word with repeated cells": as_docx([[*row, row[-1]] for row in ROWS]),
    "workbook": as_xlsx({"Sheet1": ROWS}),
    "workbook with a cell for each part": as_xlsx(
        {"Sheet1": [ROWS[0], *(re.split("[、，：]", line) for line in USUAL.splitlines())]}
    ),
    **{
        name: HEAD + USUAL.replace(old, new)
        for name, old, new in (
            ("tabs", "、", "\t"),
            ("numbers on their own lines", "、", "\n、\n"),
            ("stray numbers", "\n8", "\n12\n、\n\n8"),
            ("one line", "\n", ""),
            ("wrapped", "G14/3-", "G14/\n3-\n"),
            ("no year", "2026年03月04", "3月4"),
            ("统", "CRH380A-", "CRH380A统--"),
            ("label", "：0G1", "：周末线0G1"),
            ("label and dash", "：0G1", "：-高峰线—0G1"),
            ("place", "：0G1", "：甲所-0G1"),
            ("long dashes", "-G5-", "—G5——"),
            ("notes", "G5-G6", "G5（甲-乙）(高峰线)-(次日)G6(乙～甲)"),
            ("one number of two", "G14/3", "G13"),
            ("bureau", "。", "；担当局：郑州。"),
            ("standby's notes", "热备车", "热备车(甲所，07:00-21:00)"),
            ("signatures", "车。\n", "车\n签发：   会签："),
        )
    },
}


@pytest.mark.parametrize("habit", HABITS)
def test_an_order_that_agrees_with_the_timetable_changes_nothing(habit):
    read = formats.read_order("upload", HABITS[habit], STANDING)
    assert (read.date, read.issued, read.number) == (DAY, dt.date(2026, 3, 3), "123")
    assert (read.changes, read.left_alone, read.scenario) == ((), (), STANDING)
    assert [(duty.item, duty.units, duty.trains) for duty in read.duties] == [
        ("7", ("CRH380A-2501",), ("G1", "G14/3", "G5", "G6")),
        ("8", ("CRH380A-2503",), ("备1",)),
    ]
    reading = formats.read_tables([("upload", HABITS[habit])], STANDING)
    assert (reading.problems, len(reading.orders)) == ((), 1)


def test_changes_hold_for_the_day_alone():
    read = order("CR400BF-A--5001：G1-G14/3-G5(停运)-G6（停运）。", "CRH380A-2501+2502：周末线G7。")
    assert running(read.scenario) == {
        "G1": ("CR400BF-A", 16),
        "G14/3": ("CR400BF-A", 16),
        "G7": ("CRH380A", 16),
        "备1": ("CRH380A", 8),
    }
    for days in (-1, 1, 3):
        assert running(read.scenario, DAY + dt.timedelta(days)) == running(STANDING, DAY + dt.timedelta(days))
    assert [(change.train, change.kind) for change in read.changes][3:] == [
        ("G14/3", "cars"),
        ("G5", "cancelled"),
        ("G6", "cancelled"),
        ("G7", "added"),
        ("G7", "cars"),
    ]
    assert read.scenario.pins == ()
    assert [(each.kind, each.trains) for each in read.left_alone] == [("unnamed", ("备1",))]


def test_a_second_order_corrects_the_first():
    first = order("CR400BF-A-5001：G1-G14/3。", "null-null：G5-G6：停运；担当局：郑州。")
    assert order("CR400BF-A-5001：G1-G14/3。", "null-null：G5-G6：停运。", scenario=first.scenario).changes == ()
    assert running(formats.read_order("", USUAL, first.scenario).scenario) == running(STANDING)


def test_a_train_that_moves_to_another_duty_runs_and_two_duties_on_one_train_are_coupled():
    read = order("CRH380A-2501：G1-G5(停运)。", "CRH380A-2502：G1-G5。")
    assert [(change.train, change.after) for change in read.changes] == [("G1", "16")]


@pytest.mark.parametrize(
    ("duty", "kind", "trains"),
    [
        ("CRH2A-9：G901-G902。", "foreign", ("G901", "G902")),
        ("CRH380A-9：热备车。", "foreign", ("热备车",)),
        ("CRH380A-8+9：G5；担当局：武汉。", "foreign", ("G5",)),
        ("null-null：0G901-G901：停运。", "unknown", ("G901",)),
        ("CRH380A-2502：G5-G903。", "unknown", ("G903",)),
        ("CRH2A-9：G5。", "doubt", ("G5",)),
        ("CR400BF-A-5001+5002：G5。", "doubt", ("G5",)),
        ("CRH380A-2502：G5(甲～丙间停运)。", "doubt", ("G5",)),
        ("CRH380A-2502：回送武汉，时刻另定。", "prose", ()),
    ],
)
def test_what_is_not_guessed_at(duty, kind, trains):
    read = order("CRH380A-2501：G1-G14/3；担当局：郑州。", duty)
    assert read.changes == ()
    assert [(each.kind, each.trains) for each in read.left_alone if each.item == "2"] == [(kind, trains)]


@pytest.mark.parametrize("indent", ["", "    "])
def test_prose_keeps_its_sub_items(indent):
    prose = f"1、试验安排如下：\n{indent}1、G1次停运。\n{indent}2、时刻另定。\n2、G5次停运。\n"
    read = formats.read_order("", HEAD + prose + USUAL, STANDING)
    assert [(each.item, each.source.count("\n")) for each in read.left_alone] == [("1", 2), ("2", 0)]
    assert (read.items, read.changes) == (4, ())


def test_the_chains_are_a_manual_plan():
    read = order("CRH380A-2501：0G1-G1-G14/3-0G13-0G5-G5。", "CRH380A-2502：0G6-G6-0G8。", "CRH380A-2503：热备车。")
    plan = read.plan()
    assert [act.destination for act in plan.activities["CRH380A-2501"]] == ["甲", "乙", "甲", "甲所", "甲", "乙"]
    assert [act.path or act.train for act in plan.activities["CRH380A-2502"]] == ["0G6", "G6", ""]
    report = validate(STANDING, formats.plan_from_file("paste", USUAL, STANDING))
    assert (report.faults, report.uncovered) == ((), ())


@pytest.mark.parametrize("name", ["order.txt", "order.docx"])
def test_an_order_in_the_folder_is_applied(tmp_path, name):
    text = USUAL.replace("G5-G6", "G5(停运)-G6(停运)")
    content = text if name.endswith("txt") else as_docx([[line] for line in text.splitlines()])
    notices = []
    scenario = formats.read_scenario(as_folder(tmp_path, FILES | {name: content}), notify=notices.append)
    assert set(running(scenario)) == {"G1", "G14/3", "备1"}
    assert f"{name}: On 2026-03-04 G6 is cancelled" in said(notices)


@pytest.mark.parametrize(
    ("name", "content", "fault"),
    [
        ("order.txt", "Nothing today.", "no duty of a daily order"),
        ("order.txt", USUAL.replace("03月04", "02月30"), "item 7: “2026年02月30日” is not a date"),
        ("order.docx", as_zip({"word/document.xml": "<w:doc"}), "damaged"),
    ],
)
def test_an_order_that_cannot_be_read_is_not_passed_over(tmp_path, name, content, fault):
    with pytest.raises(InputError, match=fault):
        formats.read_scenario(as_folder(tmp_path, FILES | {name: content}))


def test_an_order_of_another_kind_is_not_passed_over_in_silence(tmp_path):
    notices = []
    formats.read_scenario(as_folder(tmp_path, FILES | {"order.doc": b"old"}), notify=notices.append)
    assert "order.doc: this order was not applied" in said(notices)
