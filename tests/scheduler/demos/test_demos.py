import datetime as dt
from dataclasses import replace

import pytest

from scheduler import Options, solve, validate
from scheduler.demos import bureau, example
from scheduler.dispatch import roll_over
from scheduler.formats import check_scenario
from tests.builders import DATE


def test_the_example_costs_what_a_reader_works_out(day, best):
    # Swift: 2 x 200 + 400 + 2 x 800 + 600 + 400 km on trains, and 2 x 205 + 4 x 5 empty. Local: 1,200 and 10 empty.
    running = 5 * (3400 + 430) + 3 * (1200 + 10)
    assert best.cost == running + 440 + 3 * 10_000 + 100 + 100 + 1440
    assert best.status == "optimal"
    assert (len(day.trips), len(day.station_by_name)) == (14, 5)
    shown = {name: best.kpis[name] for name in ("uncovered", "recompositions", "units_overnight", "inspections")}
    assert shown == {"uncovered": 0, "recompositions": 2, "units_overnight": 1, "inspections": 1}


@pytest.mark.parametrize("demo", [example, bureau])
def test_a_demo_is_sound_and_the_same_on_any_date(demo):
    later = demo(dt.date(2040, 2, 29))
    assert not check_scenario(later)
    assert (later.trains, later.units) == (demo(DATE).trains, demo(DATE).units)


@pytest.mark.parametrize("demo", [example, bureau])
def test_a_demo_names_its_places_in_the_readers_language(demo):
    english, chinese = demo(DATE, "en"), demo(DATE, "zh-hans")
    assert repr(english).isascii()
    assert not any(place.isascii() for place in (*chinese.station_by_name, *chinese.depot_by_name))
    assert len(english.station_by_name) == len(chinese.station_by_name)
    assert not check_scenario(english) and not check_scenario(chinese)


def test_the_bureau_has_the_promised_size():
    day = bureau(DATE)
    assert (len(day.trips), len(day.depots), len(day.types)) == (223, 2, 4)


def test_the_bureau_plans_well_under_all_of_a_depots_rules():
    day = bureau(DATE)
    plan = solve(day, Options(gap=0.01))
    report = validate(day, plan)
    assert (report.uncovered, report.substitutes, report.unpathed_runs) == ((), (), ())
    assert {day.trips[key].kind for key in plan.units_on} == {"passenger", "proving", "standby"}
    assert {act.path for acts in plan.activities.values() for act in acts} >= {path.name for path in day.paths}
    assert day.shifts and day.rules.buffer_min and day.rules.night_window != "none"
    assert all(unit.home for unit in day.units) and all(depot.inspects for depot in day.depots)


@pytest.mark.slow
@pytest.mark.parametrize("demo", [example, bureau])
def test_a_demo_can_be_worked_day_after_day(demo):
    day = replace(demo(DATE), days=2)  # with tomorrow in view, as the application plans
    for _ in range(3):
        plan = solve(day, Options(gap=0.3))  # an uncovered train is a wider gap than that
        assert validate(day, plan).uncovered == ()
        day = roll_over(day, plan).into(day)
