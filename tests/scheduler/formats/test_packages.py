import pytest

from scheduler import DAY, Crew, Package, PackageBooking, UnitPackage, formats
from tests.builders import DATE, scenario

KNOWN = scenario()
FILES = {
    "作业包.csv": "车型,作业包,作业时长,里程上限,天数上限,检修班组,所需股道,涵盖作业包\n"
    "E,I2,180,20000,20,I2组,检修线,洗车\nE,洗车,30,,3,,wash,\n",
    "检修班组.csv": "动车所,班组,开始时刻,结束时刻,同时作业组数,星期\nDepot,I2组,8:00,17:00,2,12345\n",
    "车组作业包.csv": "车组号,作业包,该作业包后已走行公里,该作业包后已用天数\nU1,i2,12000,6.5\n",
    "作业包预约.csv": f"车组号,作业包,日期,班次\nU1,I2,{DATE},08:00\n",
}


def read(**changes):
    files = {name: text.replace(*changes.get(name[:-4], ("", ""))) for name, text in FILES.items()}
    return formats.read_tables(files.items(), KNOWN)


def test_the_tables_are_read_with_their_chinese_headers_and_written_back(tmp_path):
    day = read().scenario(KNOWN)
    assert day.packages[0] == Package("E", "I2", 180, 20_000, 20, "I2组", "inspection", ("洗车",))
    assert day.crews == (Crew("Depot", "I2组", 480, 1020, 2, (1, 2, 3, 4, 5)),)
    assert day.unit_packages == (UnitPackage("U1", "I2", 12_000, int(6.5 * DAY)),)
    assert day.bookings == (PackageBooking("U1", "I2", DATE, 480),)
    formats.write_scenario(day, tmp_path)
    again = formats.read_scenario(tmp_path)
    assert (again.packages, again.crews, again.bookings) == (day.packages, day.crews, day.bookings)
    assert formats.scenario_from_json(formats.scenario_to_json(day)) == day


@pytest.mark.parametrize(
    ("file", "change", "words"),
    [
        ("作业包", ("20,I2组", "20,I3组"), "unknown crew"),
        ("作业包", ("I2,180", "I2,600"), "has 540 min"),
        ("作业包", ("检修线,洗车", "检修线,吸污"), "unknown package"),
        ("车组作业包", ("i2", "I9"), "for the type E, unknown package"),
    ],
)
def test_a_name_or_a_length_that_fits_nothing_is_refused_with_its_place(file, change, words):
    (problem,) = read(**{file: change}).problems
    assert (problem.file, problem.row) == (f"{file}.csv", 2) and words in problem.cause
