"""Kinds of file, encodings and limits."""

import io
import re
import zipfile

import pytest

from scheduler import InputError
from scheduler.formats import LIMITS, ReadOptions, read_scenario
from tests.scheduler.formats import samples
from tests.scheduler.formats.samples import (
    FILES,
    HEADER,
    alone,
    as_folder,
    as_xls,
    as_xlsx,
    as_zip,
    read,
    records,
    said,
    sample,
)

TABLE_FILES = [name for name in FILES if name.endswith(".csv")]


def cells(text):
    return [[samples.typed(cell) for cell in row] for row in samples.rows_of(text)]


def as_html(text):
    rows = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in samples.rows_of(text))
    return f"<html><![if IE]><body><table>{rows}</table></body></html>".encode("gb18030")


def as_excel_xml(text):
    def line(row):
        return "".join(
            f'<Cell ss:Index="{n}"><Data ss:Type="String">{c}</Data></Cell>' for n, c in enumerate(row, 1) if c
        )

    rows = "".join(f"<Row>{line(row)}</Row>" for row in samples.rows_of(text))
    return (
        f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="A"><Table>{rows}</Table></Worksheet></Workbook>'.encode()
    )


SAVED = {
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "Unicode text": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "GB18030": lambda text: text.encode("gb18030"),
    "semicolons": lambda text: "sep=;\r" + text.replace(",", ";").replace(".", ",").replace("\n", "\r"),
    "full-width commas": lambda text: text.replace(",", "，"),
    "capitals and spaces": lambda text: text.split("\n")[0].upper() + text[text.index("\n") :].replace(",", " , "),
    "title and total": lambda text: f"Report of 11 July\n\n{text}\n,,\nTotal\n制表人：值班员\n",
    "from a chat": lambda text: "```\n" + text + "```\n",
    "reversed": lambda text: "\n".join(",".join(row[::-1]) for row in samples.rows_of(text)),
    "xlsx": lambda text: as_xlsx({"Notes": [["Kept by the night shift"]], "Sheet1": cells(text)}),
    "xls": lambda text: as_xls({"Sheet1": cells(text)}),
    "HTML named xls": as_html,
    "Excel 2003 XML": as_excel_xml,
}


@pytest.mark.parametrize("way", SAVED)
def test_every_table_reads_the_same_however_it_was_saved_and_whatever_its_name(way):
    saved = {f"file {number}.csv": SAVED[way](FILES[name]) for number, name in enumerate(TABLE_FILES)}
    assert read(dict.fromkeys(TABLE_FILES) | saved).scenario() == sample()


@pytest.mark.parametrize(
    ("encoding", "stations"),
    [
        ("big5", ("台北", "左營")),
        ("big5", ("板橋", "嘉義")),
        ("gbk", ("台北", "左營")),
        ("gbk", ("漯河", "泸州")),
        ("gbk", ("深圳", "B")),
        ("gbk", ("合肥", "B")),
        ("gbk", ("营山", "B")),  # valid UTF-8 too
        ("cp1252", ("Zürich HB", "Genève")),
        ("cp1252", ("Århus", "Köln")),
        ("cp1252", ("Gießen", "Würzburg")),
    ],
)
def test_a_code_page_is_found_from_a_few_characters_and_said(encoding, stations):
    reading = alone((HEADER + "1,{},{},08:00,09:00,100,8\n".format(*stations)).encode(encoding))
    assert [(train.origin, train.destination) for train in reading.tables["timetable"]] == [stations]
    assert "read as" in said(reading.notices)


def test_traditional_headers_and_names_in_big5_match_the_stored_ones():
    sheet = "車次,起點站,終點站,發車時間,抵達時間,里程（公里）,編組,車型\nG101,鄭州東,北京西站,6:12,9:45,693,8輛,380A\n"
    (train,) = records(sheet.encode("big5"), known=sample())
    assert (train.origin, train.destination, train.departure, train.types) == ("郑州东", "北京西", 372, ("CRH380A",))


@pytest.mark.parametrize(("encoding", "station"), [("cp1251", "Москва"), ("cp932", "さくら")])
def test_another_encoding_is_refused_until_it_is_named(encoding, station):
    content = f"{HEADER}1,{station},B,08:00,09:00,100,8\n".encode(encoding)
    assert "encoding" in said(alone(content).problems)
    assert records(content, encoding=encoding)[0].origin == station
    assert "no encoding called" in said(alone(content, encoding="klingon").problems)


def test_an_encoding_that_reads_as_chinese_too_gets_a_notice_and_can_be_named():
    content = f"{HEADER}1,서울 남부,B,08:00,09:00,100,8\n".encode("cp949")
    assert "read as GB18030" in said(alone(content).notices)
    assert records(content, encoding="cp949")[0].origin == "서울 남부"


@pytest.mark.parametrize("prefix", ["", "x:"])
def test_a_formula_without_a_value_a_merge_and_a_hidden_row_are_seen_however_the_xml_is_spelt(prefix):
    rows = samples.rows_of(f"{HEADER.strip()},days\nG1,A,B,08:00,09:00,100,8,\nG2,,B,10:00,11:00,100,8,=6+61")
    source = zipfile.ZipFile(io.BytesIO(as_xlsx({"Sheet1": rows}, merge=["B2:B3"])))
    parts = {name: source.read(name).decode() for name in source.namelist()}
    sheet = parts["xl/worksheets/sheet1.xml"].replace('<row r="2"', "<row hidden='1' r='2'")
    if prefix:
        sheet = re.sub(r"<(/?)(?=\w)", rf"<\1{prefix}", sheet).replace("xmlns=", "xmlns:x=")
    reading = alone(as_zip(parts | {"xl/worksheets/sheet1.xml": sheet}))
    assert [(problem.row, problem.column) for problem in reading.problems] == [(3, "days")]
    assert "FORMULA" in said(reading.problems) and "hidden rows" in said(reading.notices)


@pytest.mark.parametrize("separator", ",;\t，；")
def test_the_separator_is_the_header_rows_whatever_the_title_and_the_cells_hold(separator):
    rows = [[*HEADER.strip().split(","), "types"], ["G1", "A", "B", "08:00", "09:00", "100", "8", "a|b|c|d|e|f|g|h|i"]]
    text = "# # # # # # # # # # # # # # # # # # # # # # # # # # # # # # # # # #\nMonday, week 1; north | south\n"
    (train,) = records(text + "\n".join(map(separator.join, rows)))
    assert (train.name, len(train.types)) == ("G1", 9)


def test_a_stray_byte_is_found_by_its_line():
    content = FILES["timetable.csv"].encode().replace(b"G7", b"G\xe9")
    assert "row 4: this line is not valid UTF-8" in said(alone(content).problems)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7", "PDF"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "password"),
        (as_zip({"[Content_Types].xml": "<"}), "damaged"),
        (as_zip({"photo.jpg": "x"}), "holds no"),
        (b"Dear colleague,\nsee you tomorrow.\n", "no header row"),
        (HEADER + 'G1,"A,B,08:00,09:00,100,8\nG2,B,A,10:00,11:00,100,8\n', "row 2: a quotation mark"),
        ("unit,type,location,km,hours,formation\nU1,E,D,2,087,23,\nU2,E,D,5,1,\n", "row 2: 7 cells under 6"),
        (as_xlsx({"units": [["unit", "type", "location", "km"], ["U1", "E", "D", "=1+1"]]}), "recalculate"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_file_that_cannot_be_read_says_why(content, cause):
    assert cause in said(alone(content).problems)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: bytes(LIMITS.file_bytes + 1), "64 MB"),
        (lambda: HEADER + "x\n" * (LIMITS.rows + 1), "500,000 rows"),
        (lambda: "x," * 300, "256 columns"),
        (lambda: as_zip({f"{n}.csv": "" for n in range(LIMITS.files + 1)}), "500 files"),
        (lambda: swollen("timetable.csv"), "limit of 200 MB"),
        (lambda: swollen("[Content_Types].xml"), "limit of 200 MB"),
    ],
)
def test_limits(make, cause):
    assert cause in said(alone(make()).problems)


def swollen(name):
    """A zip whose directory says that it unpacks to 900 MB."""
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr(name, "x")
        archive.getinfo(name).file_size = 900 * 2**20
    return file.getvalue()


def test_a_scenario_as_folder_zip_or_workbook_under_chinese_names(tmp_path):
    files = FILES | {"timetable.csv": None, "units.csv": None}
    files |= {
        "時刻表.XLSX": as_xlsx({"Sheet1": cells(FILES["timetable.csv"])}),
        "车组情况.xls": SAVED["xls"](FILES["units.csv"]),
    }
    assert read_scenario(as_folder(tmp_path / "folder", files)) == sample()
    packed = {f"day/{name}": content for name, content in files.items() if content} | {"__MACOSX/day/._types.csv": "x"}
    assert alone(as_zip(packed), "day.zip").scenario() == sample()
    sheets = {name.removesuffix(".csv"): cells(FILES[name]) for name in TABLE_FILES}
    sheets["参数"] = [
        ["项目", "数值"],
        ["日期", samples.DATE],
        ["days", 2],
        ["折返时间", "12分钟"],
        ["costs.unit", 12000],
    ]
    assert alone(as_xlsx(sheets), "day.xlsx").scenario() == sample()


def test_other_files_in_a_scenarios_folder_change_nothing(tmp_path):
    plain = FILES | {"outages.csv": None, "pins.csv": None}
    strays = {
        "timetable_old.csv": HEADER + "G0,A,B,08:00,09:00,100,8\n",
        "timetable.xlsx": b"not even opened",
        "yesterday.csv": "train,unit\nG101,B-01\n",
        "roster.csv": "unit,start,end,km\nA-01,2019-07-11T08:00,2019-07-11T09:00,100\n",
        "broken.xlsx": b"PK\x03\x04",
        "plan.json": "{}",
        "README.txt": "Notes.",
    }
    notices = []
    scenario = read_scenario(as_folder(tmp_path / "b", plain | strays), notify=notices.append)
    assert scenario == read_scenario(as_folder(tmp_path / "a", plain))
    assert {notice.file for notice in notices} == set(strays) - {"plan.json"}


@pytest.mark.parametrize(
    ("missing", "cause"),
    [("types.csv", "types table is missing"), ("units.csv", "repeating"), ("settings.toml", "date")],
)
def test_a_scenario_that_lacks_a_file(tmp_path, missing, cause):
    files = FILES | {missing: None, "timetable.csv": HEADER + "G101,郑州东,北京西,06:12,09:45,693,8\n"}
    with pytest.raises(InputError, match=cause):
        read_scenario(as_folder(tmp_path, files))


def test_options_override_the_settings(tmp_path):
    folder = as_folder(tmp_path, FILES | {"units.csv": None})
    scenario = read_scenario(folder, ReadOptions(days=1, horizon="repeating"))
    assert (scenario.days, scenario.repeating) == (1, True)
    with pytest.raises(InputError, match="days must be"):
        read_scenario(folder, ReadOptions(days=0, horizon="repeating"))


def test_a_path_that_is_not_there(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_scenario(tmp_path / "nothing")


def test_a_timetable_alone_gets_starters_that_can_run_every_train(tmp_path):
    (path := tmp_path / "timetable.csv").write_text(FILES["timetable.csv"], encoding="utf-8")
    scenario = read_scenario(path, starters=True)
    assert (scenario.repeating, scenario.date, len(scenario.depots)) == (True, samples.DATE, 3)
    assert [bool(scenario.formations(trip)) for trip in scenario.trips.values()] == [True] * 6


@pytest.mark.parametrize("encoding", ["utf-8", "gb18030", "utf-16", None])
def test_an_endless_line_is_refused_at_its_row(encoding):
    text = HEADER + "G1,甲,乙,08:00,09:00,100,8," * 50_000
    (problem,) = alone(text.encode(encoding) if encoding else text).problems
    assert (problem.row, "far too long" in problem.cause) == (2, True)


@pytest.mark.parametrize("empty", [' s="0"/>', '><c r="A#" s="0"/><c r="B#" t="n"></c></row>'])
def test_rows_that_are_only_formatted_lose_no_row_among_them(empty):
    source = zipfile.ZipFile(io.BytesIO(as_xlsx({"Sheet1": samples.rows_of(HEADER + "G1,A,B,08:00,09:00,100,8")})))
    parts = {name: source.read(name).decode() for name in source.namelist()}
    sheet = parts["xl/worksheets/sheet1.xml"]
    last = '<row r="30000"><c r="A30000" t="inlineStr"><is><t>G2</t></is></c></row>'
    rows = (last if row == 30_000 else f'<row r="{row}"' + empty.replace("#", str(row)) for row in range(3, 60_000))
    parts["xl/worksheets/sheet1.xml"] = sheet.replace("</sheetData>", "".join(rows) + "</sheetData>")
    reading = alone(as_zip(parts))
    assert [train.name for train in reading.tables["timetable"]] == ["G1"]
    assert {problem.row for problem in reading.problems} == {30_000}
