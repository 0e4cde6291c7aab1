"""The depot's own sheets, for two days small enough to follow by hand."""

import io
from dataclasses import replace

import openpyxl
import pytest

from scheduler import formats
from scheduler.model import Activity, Plan, Roster

FILES = {
    "timetable.csv": """train,from,to,departure,arrival,km,cars,kind,date
G1,甲,乙,08:00,09:00,200,16,,
G14/2,乙,甲,18:00,19:00,200,16,,
G3,乙,甲,00:10,01:10,200,16,,2026-03-04
R1,甲所,甲所,07:00,21:00,0,8,standby,2026-03-04
""",
    "units.csv": "unit,type,location\nA-2501,A,甲所\nA-2502,A,甲所\nA-2503,A,甲所\nA-2504,A,甲所\nAL-2601,AL,甲所\n",
    "types.csv": "type,cars,max_coupled\nA,8,2\nAL,16,1\n",
    "depots.csv": "depot,station,link_km,link_min\n甲所,甲,5,15\n",
    "sections.csv": "from,to,km,minutes\n甲,乙,200,60\n",
    "paths.csv": "path,from,to,departure,arrival,km\n0G1,甲所,乙,22:00,23:20,205\n",
    "shifts.csv": "depot,start,end\n甲所,09:00,16:00\n甲所,18:00,08:00\n",
    "settings.toml": "date = 2026-03-04\ndays = 2\n",
}
SCENARIO = formats.read_tables(FILES.items()).scenario()


def plan():
    trips = [Activity.of_trip(trip) for trip in SCENARIO.trips.values()]
    standby, out, back, late, out_again, back_again = trips

    def outing(first, last):
        leave = Activity("empty", "甲所", "甲", first.start - 30, first.start - 15, 5)
        return leave, first, last, home(last)

    def home(train):
        return Activity("empty", "甲", "甲所", train.end + 15, train.end + 30, 5)

    def pair(start):
        inspection = Activity("inspection", "甲所", "甲所", start, start + 240)
        return *outing(out, back), inspection, *outing(out_again, back_again)

    long = Activity.of_path(SCENARIO.path_runs["0G1", 1320]), late, home(late)
    rosters = {"A-2501": pair(1200), "A-2502": pair(1440), "A-2503": (standby,), "AL-2601": long}
    return Plan(SCENARIO.date, tuple(Roster(*each) for each in rosters.items()))


def lines(paper):
    return ["|".join(row) for row in paper.rows]


def test_the_in_out_table():
    first, second = formats.depot_papers(SCENARIO, plan(), "in_out", "zh-hans")
    assert (first.title, first.groups) == ("甲所时刻表 2026年03月04日", (("入所", 8), ("出所", 9)))
    assert (
        " ".join(first.headers)
        == "备注 车次 车型车号 股道 发出 股道 到达 线别 备注 车次 车型车号 股道 时刻 线别 到达 股道 终到站"
    )
    assert lines(first) == [
        "|0G12|2501/2502||19:15||19:30|||0G1A|2501/2502||07:30||07:45||甲",  # 0G1 is a path's number
        "|0G3|2601L||01:25||01:40|||0G1|2601L||22:00||23:20||乙",
    ]
    assert len(second.rows) == 1


def test_the_night_plan_has_the_shed_first_and_a_row_a_task():
    first, second = formats.depot_papers(SCENARIO, plan(), "night_plan", "zh-hans")
    assert first.title == "甲所夜班作业计划 2026年03月04日 18:00–08:00"
    assert lines(first) == [
        r"1|0G12|19:30|A-2501+2502||一级修 (2501)||\|20:00|00:00||07:30|0G1A",
        r"|||||一级修 (2502)||\|00:00|04:00|||",
        r"2|0G3|01:40|AL-2601||停放|\|\|\|\|||",
        r"3|库停|\|AL-2601||停放|\|\|\|\||22:00|0G1",
        r"4|库停|\|A-2503||热备||\|03-04 07:00|21:00|||",
        r"5|库停|\|A-2504||停放|\|\|\|\|||",
    ]
    assert not any("一级修" in line for line in lines(second))


def test_an_inspection_outside_every_shift_is_still_on_a_sheet():
    stray = Plan(SCENARIO.date, (Roster("A-2504", (Activity("inspection", "甲所", "甲所", 965, 1075, level=2),)),))
    day = formats.depot_papers(SCENARIO, stray, "night_plan")[0]
    assert ("day shift" in day.title, day.rows[0][5]) == (True, "level 2 inspection")


def test_the_duties_read_again_as_an_order():
    first, _ = formats.depot_papers(SCENARIO, plan(), "order")
    assert lines(first) == [
        "1、2026年03月04日，A-2503：热备车(甲所，07:00～21:00)。",
        "2、2026年03月04日，A-2501+2502：0G1A-G1-G14/2-0G12。",
        "3、2026年03月04日，AL-2601：0G1-G3(次日)-0G3。",
    ]
    again = formats.plan_from_file("duties.csv", formats.plan_csv(SCENARIO, plan(), "order"), SCENARIO)
    assert again.units_on == plan().units_on


@pytest.mark.parametrize("sheet", formats.DEPOT_PAPERS)
def test_a_plan_without_work_and_a_sized_fleet_have_papers_too(sheet):
    idle = formats.depot_papers(SCENARIO, Plan(SCENARIO.date, ()), sheet)
    assert len(idle) == (2 if sheet == "night_plan" else 0)
    sized = replace(plan(), rosters=(replace(plan().rosters[-1], unit="=1", type="AL"),))
    papers = formats.depot_papers(replace(SCENARIO, units=(), horizon="repeating"), sized, sheet)
    assert "=1" in "".join(lines(papers[0]))


def test_in_a_workbook_each_paper_has_a_page_and_the_rosters_are_still_the_plan():
    content = formats.plan_workbook(SCENARIO, plan(), "zh-hans")
    sheet = openpyxl.load_workbook(io.BytesIO(content))["动车所时刻表"]
    assert [cells[0].value for cells in sheet.iter_rows(max_row=3)] == ["甲所时刻表 2026年03月04日", "入所", "备注"]
    assert {"A2:H2", "I2:Q2"} <= set(map(str, sheet.merged_cells.ranges))
    assert [page.id for page in sheet.row_breaks.brk] == [6]
    assert formats.plan_from_file("plan.xlsx", content, SCENARIO).activities == plan().activities


def test_a_plans_own_duties_in_the_folder_are_no_order(tmp_path):
    formats.write_scenario(SCENARIO, tmp_path)
    (tmp_path / "yesterday.csv").write_bytes(formats.plan_csv(SCENARIO, plan(), "order"))
    notices = []
    assert formats.read_scenario(tmp_path, notify=notices.append) == SCENARIO
    assert ["was not applied" in notice.cause for notice in notices] == [True]
