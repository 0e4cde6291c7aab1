"""A small scenario that uses every table, and ways to save tables as users do."""

import csv
import datetime as dt
import io
import zipfile

import openpyxl
import xlwt

from scheduler.formats import ReadOptions, read_tables

DATE = dt.date(2019, 7, 11)
FILES = {
    "timetable.csv": """train,from,to,departure,arrival,km,cars,max_cars,types,date
G101,郑州东,北京西,06:12,09:45,693,8,16,CRH380A|CRH380B,
G102/3,北京西,昆明南,10:22,21:27,2760,16,,CRH380A,2019-07-11
G7,昆明南,郑州东,22:25,08:04+1,2067,8,,,2019-07-12
G9,郑州东,北京西,23:26,01:43,693,8,,CRH380B,
""",
    "units.csv": """unit,type,location,km,hours,ready,formation
A-01,CRH380A,郑州东动车所,2087,23.5,,
A-02,CRH380A,北京西,112,1.25,05:30,F1
A-03,CRH380A,北京西,1308,23,05:30,F1
B-01,CRH380B,郑州东动车所,0,0,,
""",
    "types.csv": """type,cars,max_coupled,max_km,max_hours,cost_per_km
CRH380A,8,2,5500,48,5
CRH380B,8,2,6000,72,12
""",
    "depots.csv": """depot,station,link_km,link_min,capacity_units,inspection_tracks
郑州东动车所,郑州东,5,16,80,12
昆明动车所,昆明南,4,15,,
""",
    "stations.csv": "station,turnaround_min,overnight_units\n北京西,20,3\n郑州东,,0\n昆明南,25,4\n",
    "sections.csv": "from,to,km,minutes\n郑州东,北京西,693,150\n郑州东,昆明南,2067,620\n",
    "depot_limits.csv": "depot,type,capacity_units\n郑州东动车所,CRH380A,40\n",
    "targets.csv": "location,type,units\n郑州东动车所,CRH380A,3\n北京西,CRH380B,1\n",
    "outages.csv": "unit,start,end\nA-01,2019-07-11T14:00,2019-07-12T08:30\nB-01,2019-07-12T09:00,\n",
    "closures.csv": "from,to,start,end\n郑州东,北京西,2019-07-11T14:00,2019-07-11T16:00\n",
    "pins.csv": "train,unit,date\nG101,A-01,2019-07-11\n",
    "levels.csv": "type,level,duration_min,max_km,max_days,depots\nCRH380A,2,1440,30000,30,郑州东动车所|昆明动车所\n",
    "unit_levels.csv": "unit,level,km,days\nA-01,2,12000,12.5\n",
    "settings.toml": "date = 2019-07-11\ndays = 2\n[rules]\nturnaround_min = 12\n[costs]\nunit = 12000\n",
}
HEADER = "train,from,to,departure,arrival,km,cars\n"


def read(changes=None, **options):
    """The sample with some files changed, added or (None) taken away."""
    files = {name: content for name, content in (FILES | (changes or {})).items() if content is not None}
    return read_tables(files.items(), None, ReadOptions(**options))


def sample():
    return read().scenario()


def alone(content, name="upload.csv", known=None, **options):
    return read_tables([(name, content)], known, ReadOptions(**options))


def records(content, table="timetable", **keywords):
    reading = alone(content, **keywords)
    assert reading.problems == ()
    return reading.tables[table]


def said(problems):
    return "\n".join(map(str, problems))


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def as_xlsx(sheets, merge=(), hide=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hide else "visible"
        for row in rows:
            sheet.append(row)
        for cells in merge:
            sheet.merge_cells(cells)
    book.save(file := io.BytesIO())
    return file.getvalue()


def as_xls(sheets):
    book = xlwt.Workbook()
    shapes = {dt.time: "h:mm", dt.date: "yyyy-mm-dd", dt.datetime: "yyyy-mm-dd h:mm"}
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for down, row in enumerate(rows):
            for across, value in enumerate(row):
                sheet.write(down, across, value, xlwt.easyxf(num_format_str=shapes.get(type(value), "General")))
    book.save(file := io.BytesIO())
    return file.getvalue()


def as_zip(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def typed(cell):
    """What Excel makes of a cell of CSV."""
    for convert in (int, float, dt.date.fromisoformat, dt.datetime.fromisoformat):
        try:
            return convert(cell)
        except ValueError:
            pass
    return dt.time.fromisoformat(cell) if len(cell) == 5 and cell[2] == ":" else cell or None


def as_folder(path, files):
    path.mkdir(exist_ok=True)
    for name, content in files.items():
        if content is not None:
            (path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return path
