"""What the pictures are drawn from, on a day small enough to check by hand."""

import datetime as dt
from dataclasses import replace

from django.utils import translation

from emuweb.workbench import plots
from emuweb.workbench.chart import Chart
from emuweb.workbench.line import LineMap, runs_on
from scheduler import Level, Section, UnitLevel, validate
from tests.builders import DATE, LINE, at, plan, scenario, train, unit
from tests.emuweb.workbench.day import PLAN, ROSTERS, SCENARIO

REPORT = validate(SCENARIO, PLAN)


def units_of(chart):
    return {unit["name"]: unit for unit in chart.data()["units"]}


def test_every_unit_has_a_row_with_its_highest_wear():
    units = units_of(Chart(SCENARIO, PLAN, REPORT, ()))
    assert list(units) == ["U1", "U2", "U3", "U4", "U5", "V1"]
    assert units["U1"]["peak"] == [210, at("10:55") - at("03:00")]
    assert units["U4"]["peak"] == [4900, at("14:25") - at("07:00")]  # km before its inspection, hours after it
    assert (units["U4"]["limit"], units["U4"]["near"]) == ((5000, 48 * 60), 0.9)


def test_hours_that_ran_out_before_an_inspection_raise_no_alarm():
    day = scenario([train("G1", "A", "A", "12:00", "13:00")], [unit("U1", hours=60), unit("U2", hours=60)])
    planned = plan(day, U1="inspect Depot 03:00, Depot>A 11:35, G1, A>Depot 13:15")
    units = units_of(Chart(day, planned, validate(day, planned), ()))
    assert [units[name]["peak"][1] for name in ("U1", "U2")] == [at("13:25") - at("07:00"), 60 * 60]


def test_a_unit_that_starts_away_belongs_to_the_depot_that_it_can_reach():
    away = scenario(units=[unit("U1", "C")])
    still = plan(away)
    assert units_of(Chart(away, still, validate(away, still), ()))["U1"]["depot"] == "Depot"


def test_reasons_are_in_the_language_of_the_page():
    with translation.override("zh-hans"):
        assert [row["reason"] for row in Chart(SCENARIO, PLAN, REPORT, ()).uncovered] == ["时间太早"]


def test_only_rosters_that_differ_carry_the_old_one():
    old = plan(SCENARIO, **ROSTERS | {"U3": "", "U5": ROSTERS["U3"]})
    units = units_of(Chart(SCENARIO, PLAN, REPORT, (), old))
    assert {name for name, unit in units.items() if "old" in unit} == {"U3", "U5"}
    assert units["U3"]["acts"][1]["was"] == ["U5"]


def test_an_old_plan_of_another_date_is_laid_day_on_day():
    yesterday = replace(SCENARIO, date=DATE - dt.timedelta(1))
    units = units_of(Chart(SCENARIO, PLAN, REPORT, (), plan(yesterday, **ROSTERS)))
    assert not any("old" in unit or any("changed" in act for act in unit["acts"]) for unit in units.values())


def test_a_unit_that_only_the_old_plan_has_keeps_a_row():
    old = plan(SCENARIO, Sold=ROSTERS["U3"])
    assert [act.get("train") for act in units_of(Chart(SCENARIO, PLAN, REPORT, (), old))["Sold"]["old"]] == [None, "G3"]


def test_the_chart_reaches_past_a_train_that_outlasts_the_plan():
    late = scenario([train("G1", "A", "B", "23:00", "09:00")])
    made = plan(late, U1="Depot>A 22:35, G1")
    assert Chart(late, made, validate(late, made), ()).data()["last"] > at("09:00+1")


def test_the_saw_tooth_falls_at_the_end_of_an_inspection():
    points, limit = plots.saw_tooth(SCENARIO, REPORT.units["U4"])
    assert points[:3] == [(at("03:00"), 4900), (at("07:00"), 4900), (at("07:00"), 0)]
    assert (points[-1], limit) == ((at("03:00+1"), 210), 5000)


def test_a_routine_inspection_leaves_the_saw_tooth_of_a_higher_level():
    higher = replace(SCENARIO, levels=(Level("E", 2, 600, max_km=30_000),), unit_levels=(UnitLevel("U4", 2, 20_000),))
    points, limit = plots.saw_tooth(higher, validate(higher, PLAN).units["U4"], 2)
    assert (points[-1][1], limit) == (20_210, 30_000)


def test_depot_stock_steps_with_each_departure_and_arrival():
    held = dict(plots.stock(SCENARIO, REPORT, "Depot"))  # of two corners at one minute, the later counts
    times = ["03:00", "07:35", "10:35", "10:55", "11:35", "14:25", "03:00+1"]
    assert held == dict(zip(map(at, times), [6, 4, 3, 5, 4, 5, 5], strict=True))


def test_a_line_has_the_stations_that_a_through_train_passes_and_no_branch():
    network = LineMap(replace(SCENARIO, sections=(*LINE, Section("B", "Branch", 30, 20))))
    assert network.line(["A", "C"]) == {"A": 0, "B": 100, "C": 200}
    assert network.line(["C", "B", "Branch"]) == {"C": 0, "B": 100, "Branch": 130}
    assert network.line(["A", "Nowhere"]) == network.line(["A", "A"]) == {}
    assert network.busiest() == [("A", "C")]


def test_of_two_lines_side_by_side_the_busier_is_drawn():
    network = LineMap(
        replace(SCENARIO, sections=(*LINE, Section("A", "Coast", 90, 60), Section("Coast", "C", 112, 60)))
    )
    assert list(network.line(["A", "C"])) == ["A", "B", "C"]
    assert list(network.line(["A", "Coast", "C"])) == ["A", "Coast", "C"]


def test_a_coupled_train_is_one_run_that_leads_to_the_next():
    runs = runs_on(SCENARIO, REPORT, {"A": 0, "B": 100, "C": 200})
    [g1] = [run for run in runs if run["train"] == "G1"]
    assert g1["units"] == ["U1", "U2"]
    assert [runs[index]["train"] for index in g1["next"]] == ["G2"]
    assert [run["train"] for run in runs if run["kind"] == "uncovered"] == ["G9"]
