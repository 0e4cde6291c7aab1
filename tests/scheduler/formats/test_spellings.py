"""Numbers, times, dates and formations."""

import datetime as dt

import pytest

from scheduler import InputError
from scheduler.formats import read_value
from tests.scheduler.formats.samples import DATE, HEADER, alone, as_xlsx, records, said, sample


@pytest.mark.parametrize(
    ("minute", "spellings"),
    [
        (
            569,
            "09:29|9:29|09:29:00|09:29:59|０９：２９|0929|929|9时29分|9点29|9h29|9:29 AM|上午9:29",
        ),
        (
            569,
            "09.29|0.395139|0,3951",
        ),
        (569, "43657.3951388889|2019-07-11 09:29|2019/7/11 9:29:00|1899-12-30 09:29:00|'09:29"),
        (1289, "21:29|9:29 pm|9:29:00 PM|下午9:29|晚上 9:29"),
        (30, "00:30|0:30|12:30 AM|凌晨12:30"),
        (1470, "00:30+1|24:30|0:30 (+1)|00:30 +1d|次日00:30|00:30(次日)|00:30:00+1|1.0208333"),
    ],
)
def test_clock_times(minute, spellings):
    assert {text: read_value("clock", text) for text in spellings.split("|")} == dict.fromkeys(
        spellings.split("|"), minute
    )


@pytest.mark.parametrize("text", ["25:61", "9", "6.5", "noon", "-1:00", "13:00 pm", "8:00-9:00", "1260", "08:"])
def test_what_is_not_a_time_is_refused(text):
    with pytest.raises(InputError, match="not a time"):
        read_value("clock", text)


@pytest.mark.parametrize(
    "text",
    [
        "2019-07-21",
        "2019/7/21",
        "2019.07.21",
        "20190721",
        "2019年7月21日",
        "２０１９－０７－２１",
        "21.07.2019",
        "21/07/2019",
        "7/21/2019",
        "21 Jul 2019",
        "July 21st, 2019",
        "21-Jul-19",
        "Sun, 21 July 2019",
        "2019-07-21 (星期日)",
        "43667",
        "2019-07-21 00:00:00",
    ],
)
def test_dates(text):
    assert read_value("date", text) == dt.date(2019, 7, 21)


@pytest.mark.parametrize("text", ["2019-02-30", "2019-07-11~2019-07-15", "19/7/11", "07/11/2019", "7月11日", "1234"])
def test_a_date_in_doubt_is_refused(text):
    with pytest.raises(InputError):
        read_value("date", text)


def test_day_or_month_first_is_settled_by_other_cells_the_scenario_or_the_user():
    pins = "train,unit,date\nG101,A-01,11/07/2019\n"
    assert "may be 2019-07-11 or 2019-11-07" in said(alone(pins).problems)
    assert records(pins + "G9,A-01,21/07/2019\n", "pins")[0].date == DATE
    assert records(pins + "G9,A-01,07/21/2019\n", "pins")[0].date == dt.date(2019, 11, 7)
    assert records(pins, "pins", date_order="mdy")[0].date == dt.date(2019, 11, 7)
    near = alone(pins, known=sample())
    assert near.tables["pins"][0].date == DATE
    assert "was read as 2019-07-11" in said(near.notices)


def test_an_outage_given_by_the_clock_is_on_the_plans_day():
    reading = alone("unit,start,end\nA-01,14:00,01:30\n", known=sample())
    outage = reading.tables["outages"][0]
    assert (outage.start, outage.end) == (dt.datetime(2019, 7, 11, 14), dt.datetime(2019, 7, 12, 1, 30))
    assert "2019-07-11 14:00" in said(reading.notices)


@pytest.mark.parametrize(
    ("cars", "spellings"),
    [
        (16, "16|16辆|１６節|16编组|8+8|8+|８＋８|重联|重聯|8重联|16(重联)|2x8|8×2|长编|16 cars|16.0"),
        (8, "8|8辆编组|单组|短编|4M4T"),
    ],
)
def test_formations(cars, spellings):
    assert {read_value("cars", text) for text in spellings.split("|")} == {cars}


def test_a_range_of_cars_and_a_formation_in_the_type():
    train = records(HEADER + "G1,A,B,08:00,09:00,100,8-16\n")[0]
    assert (train.cars, train.max_cars) == (8, 16)
    sheet = (
        "车次,始发站,终到站,开点,到点,车型\nG1,郑州东,北京西,8:00,11:00,380B重联\nG3,郑州东,北京西,9:00,12:00,380A型\n"
    )
    assert [(t.cars, t.types) for t in records(sheet, known=sample())] == [(16, ("CRH380B",)), (8, ("CRH380A",))]


def km_and_hours(separator, *rows, **options):
    lines = [("unit", "type", "location", "km", "hours"), *((f"U{n}", "E", "D", *row) for n, row in enumerate(rows))]
    reading = alone("\n".join(separator.join(f'"{cell}"' for cell in line) for line in lines), **options)
    return said(reading.problems) or [(unit.km, unit.minutes) for unit in reading.tables["units"]]


@pytest.mark.parametrize(
    ("separator", "km", "hours"),
    [
        (",", "2,087", "23.5"),
        (",", "2087.0", "23:30"),
        (",", "2.087E+03", "23.5 h"),
        (",", "２０８７公里", "23小时30分"),
        (",", "0.2087万公里", "1410 min"),
        (";", "2.087", "23,5"),
        (";", "2\xa0087", "23,500"),
        (";", "2'087", "23.5"),
        (";", "2.087,0", "23,5"),
        ("\t", "2,087", "23.50"),
    ],
)
def test_numbers(separator, km, hours):
    assert km_and_hours(separator, (km, hours)) == [(2087, 1410)]


def test_a_point_that_may_mark_thousands_is_not_guessed_at():
    assert "may be 2087 or about 2.1" in km_and_hours("\t", ("2.087", "23"))
    assert "may be 2087" in km_and_hours(",", ("2.087", "23"), ("950", "1"))
    assert km_and_hours("\t", ("2.087", "23"), decimal=",") == [(2087, 1380)]
    assert km_and_hours("\t", ("2.087", "23"), decimal=".") == [(2, 1380)]
    assert km_and_hours(";", ("2.087", "23"), ("950", "1")) == [(2087, 1380), (950, 60)]


def test_a_workbooks_own_number_is_never_in_doubt():
    book = as_xlsx({"units": [["unit", "type", "location", "km"], [12, "E", "D", 2.087], [13, "E", "D", 950]]})
    assert [(unit.name, unit.km) for unit in records(book, "units")] == [("12", 2), ("13", 950)]


@pytest.mark.parametrize(
    "km", ["NaN", "inf", "n/a", "#REF!", "about 5", "12 34", "1,23,4", "5 min", "-3", "1e400", "1..2"]
)
def test_what_is_not_a_number_is_refused(km):
    assert "row 2, column km" in km_and_hours(",", (km, "0"))


@pytest.mark.parametrize(
    "sheet",
    [
        "from,to,Distance (m),Running time [h]\nA,B,16000,0.5\n",
        "from,to,Distance (miles),minutes\nA,B,9.94,0:30\n",
        "from,to,distance,time\n,,m,s\nA,B,16000,1800\n",
        "起點站,終點站,里程/公里,運行時分（分鐘）\nA,B,16,30\n",
    ],
)
def test_units_in_headers_are_converted(sheet):
    (section,) = records(sheet, "sections")
    assert (section.km, section.minutes) == (16, 30)


def timed(*times):
    rows = [[f"G{n}", "A", "B", *pair, 100, 8] for n, pair in enumerate(times)]
    trains = records(as_xlsx({"Sheet1": [HEADER.strip().split(","), *rows]}))
    return [(train.departure, train.arrival, train.date) for train in trains]


def test_times_with_dates_date_the_trains_only_over_several_days():
    def at(day, hour):
        return dt.datetime(2019, 7, day, hour)

    assert timed((at(11, 23), at(12, 1)), (at(12, 1), at(12, 2))) == [(1380, 60, None), (60, 120, None)]
    assert timed((at(11, 8), at(12, 9)), (at(13, 1), at(13, 2))) == [(480, 1980, DATE), (60, 120, dt.date(2019, 7, 12))]


def test_time_cells_of_every_kind():
    assert timed((dt.time(23), dt.timedelta(hours=25)), (0.25, 43657.5)) == [(1380, 1500, None), (360, 720, None)]
    first_day = dt.datetime(1900, 1, 1)
    assert timed((dt.time(23), first_day.replace(hour=1))) == [(1380, 1500, None)]
    assert timed((first_day.replace(hour=8), first_day.replace(hour=9))) == [(480, 540, None)]
