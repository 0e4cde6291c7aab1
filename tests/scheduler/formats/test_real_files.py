"""The real files, where they are at hand."""

import datetime as dt
import json
import shutil
from dataclasses import replace

import pytest

from scheduler import InputError, formats, validate
from scheduler.formats import ReadOptions, read_plan, read_scenario

BUREAU_COST = 1_688_208


@pytest.fixture(scope="module")
def zhengzhou(shared):
    return read_scenario(shared / "scenarios/zhengzhou")


@pytest.fixture(scope="module")
def bureau_plan(shared, zhengzhou):
    return read_plan(shared / "scenarios/zhengzhou-bureau-plan.json", zhengzhou)


@pytest.mark.parametrize("name", ["timetable-dispatcher.xlsx", "timetable-gb18030.csv", "timetable-stop-by-stop.csv"])
def test_a_dispatchers_timetable_reads_as_the_clean_one(shared, zhengzhou, tmp_path, name):
    for path in [*(shared / "scenarios/zhengzhou").iterdir(), shared / "inputs" / name]:
        if path.name != "timetable.csv":
            shutil.copyfile(path, tmp_path / path.name)
    assert len(zhengzhou.trains) == 204
    assert read_scenario(tmp_path) == zhengzhou


@pytest.mark.parametrize("name", ["schrijver", "zhengzhou-worn", "wuhan", "shanghai", "china"])
def test_a_clean_scenario_is_read_without_a_word_and_written_unchanged(shared, tmp_path, name):
    notices = []
    scenario = read_scenario(shared / "scenarios" / name, notify=notices.append)
    formats.write_scenario(scenario, tmp_path)
    assert (read_scenario(tmp_path), notices) == (scenario, [])


def test_the_judge_reads_what_we_write(judge, zhengzhou, bureau_plan, tmp_path):
    formats.write_scenario(zhengzhou, tmp_path)
    (tmp_path / "plan.json").write_text(json.dumps(formats.plan_to_json(bureau_plan)))
    verdict = judge(tmp_path, tmp_path / "plan.json")
    assert (verdict.faults, verdict.figures["cost"]) == ([], BUREAU_COST)


@pytest.mark.parametrize("sheet", ["rosters", "duties", "trains"])
def test_the_bureaus_plan_costs_the_same_from_any_sheet(zhengzhou, bureau_plan, sheet):
    content = formats.plan_csv(zhengzhou, bureau_plan, sheet, "zh-hans")
    report = validate(zhengzhou, formats.plan_from_file("plan.csv", content, zhengzhou))
    assert (report.faults, report.cost) == ((), BUREAU_COST)


@pytest.mark.parametrize(
    ("feed", "date", "types", "trips", "terminals"),
    [
        ("caltrain", "2023-10-18", (), 104, 4),
        ("db-fernverkehr", "2019-02-13", (), 751, 105),
        ("via-rail", "2026-04-15", (), 62, 16),
        ("la-metro-rail", "2022-10-19", (), 1526, 19),
        ("google-sample", "2007-06-06", (3,), 140, 5),
    ],
)
def test_feeds(shared, feed, date, types, trips, terminals):
    options = ReadOptions(date=dt.date.fromisoformat(date), route_types=types)
    scenario = read_scenario(shared / f"gtfs/{feed}.zip", options)
    ends = {end for train in scenario.trains for end in (train.origin, train.destination)}
    assert (len(scenario.trains), len(ends)) == (trips, terminals)


def test_a_feed_of_buses_has_no_trains(shared):
    with pytest.raises(InputError, match="no rail routes"):
        read_scenario(shared / "gtfs/google-sample.zip", ReadOptions(date=dt.date(2007, 6, 6)))


def test_the_operators_blocks_are_valid_with_three_minute_turns(shared):
    feed = shared / "gtfs/la-metro-rail.zip"
    scenario = read_scenario(feed, ReadOptions(date=dt.date(2022, 10, 19)))
    scenario = replace(scenario, rules=replace(scenario.rules, turnaround_min=3))
    plan = read_plan(feed, scenario)
    report = validate(scenario, plan)
    assert (len(plan.rosters), report.faults, report.uncovered) == (74, (), ())


@pytest.mark.parametrize("name", ["daily-order.txt", "daily-order.docx"])
def test_the_daily_order_is_the_bureaus_first_day(shared, name):
    scenario = read_scenario(shared / "scenarios/zhengzhou-depot")
    order = formats.read_order(name, (shared / "inputs" / name).read_bytes(), scenario)
    assert (order.date, order.items, order.scenario, len(order.duties)) == (scenario.date, 69, scenario, 61)
    assert sum(len(duty.paths) for duty in order.duties) == 7
    assert [each.kind for each in order.left_alone] == ["prose"] * 2 + ["foreign"] * 3 + ["unknown"] * 4
    week = read_plan(shared / "scenarios/zhengzhou-depot-bureau-week.json", scenario)
    assert order.plan().units_on == {key: units for key, units in week.units_on.items() if key[1] == order.date}
