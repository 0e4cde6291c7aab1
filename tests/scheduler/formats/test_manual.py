"""Plans that people made."""

from dataclasses import replace

import pytest

from scheduler import InputError, Station, formats, validate
from scheduler.formats import plan_from_file
from tests import builders
from tests.builders import train, unit
from tests.scheduler.formats.samples import as_xlsx

TRAINS = [
    train("G1812/09", "A", "B", "08:00", "09:00"),
    train("IC 2-a", "B", "A", "10:00", "11:00"),
    train("G3", "A", "B", "14:00", "15:00", cars=16),
    train("G4", "B", "A", "16:00", "17:00", cars=16),
]
DAY = builders.scenario(TRAINS, units=[unit("E-11"), unit("E-12"), unit("E-13")])


def work(plan):
    return {name: [act.train or act.destination for act in acts] for name, acts in plan.activities.items()}


@pytest.mark.parametrize(
    "sheet",
    [
        "duty,units,trains\n1,E-11,G1812/09 - IC 2-a\n2,E-12 + E-13,G3 → G4\n",
        "车组号,交路\n11,0G1812-G1809-IC 2-a-动车所\n12、13,A 14:00 G3 B G4\n".replace("动车所", "Depot"),
        "交路号,车组号,车次1,车次2\n1,E-11,G1812,IC 2-a\n2,E-12/E-13,G3,G4\n",
        "unit,train\nE-11,G1812/09\n,IC 2-a\nE-12,G3\n,G4\nE-13,G4\nE-13,G3\n",
        "train,units\nG1812/09,E-11\nG3,E-12+E-13\nIC 2-a,E-11\nG4,E-12+E-13\n",
        as_xlsx(
            {"交路表": [["7月交路"], ["车组", "车次", None], ["E-11", "G1812/09", "IC 2-a"], ["E-12 E-13", "G3", "G4"]]}
        ),
    ],
    ids=["duties", "chains", "across", "rosters", "trains", "workbook"],
)
def test_the_usual_layouts_give_one_valid_plan(sheet):
    plan = plan_from_file("plan", sheet, DAY)
    coupled = ["A", "G3", "G4", "Depot"]
    assert work(plan) == {"E-11": ["A", "G1812/09", "IC 2-a", "Depot"], "E-12": coupled, "E-13": coupled}
    assert validate(DAY, plan).faults == ()


def test_duties_without_units_get_some_and_a_unit_may_take_a_second():
    plan = plan_from_file("plan", "duty,trains\n1,G1812/09 IC 2-a\n2,G3 G4\n", DAY)
    report = validate(DAY, plan)
    assert (report.faults, report.uncovered, report.kpis["units"]) == ((), (), 2)
    assert work(plan)["E-11"] == ["A", "G1812/09", "IC 2-a", "Depot", "A", "G3", "G4", "Depot"]


def test_a_duty_of_two_days_takes_the_unit_that_slept_away():
    trains = [train("Out", "A", "B", "20:00", "21:00"), train("Back", "B", "A", "06:00", "07:00")]
    scenario = builders.scenario(trains, units=[unit("Home"), unit("Away", "B")], stations=(Station("B", None, 1),))
    plan = plan_from_file("plan", "duty,trains\n1,Out-Back\n", scenario)
    assert work(plan) == {"Away": ["Back", "Depot", "A", "Out"]}
    assert validate(scenario, plan).faults == ()
    repeating = replace(scenario, units=(), horizon="repeating")
    report = validate(repeating, plan_from_file("plan", "duty,trains\n1,Out-Back\n", repeating))
    assert (report.faults, report.uncovered, report.kpis["units"]) == ((), (), 2)


@pytest.mark.parametrize(("horizon", "days"), [("dated", 1), ("dated", 2), ("repeating", 1)])
def test_a_train_that_leaves_while_the_one_before_still_runs_is_the_next_days(horizon, days):
    trains = [train("Out", "A", "B", "10:00", "19:00"), train("Back", "B", "A", "11:00", "20:00")]
    units = [unit("Home"), unit("Away", "B")] * (horizon == "dated")
    scenario = builders.scenario(trains, units, stations=(Station("B", None, 1),), horizon=horizon, days=days)
    plan = plan_from_file("plan", "duty,trains\n1,Out-Back\n" + "2,Back\n" * (days - 1), scenario)
    assert (validate(scenario, plan).faults, len(plan.units_on)) == ((), days + 1)


@pytest.mark.parametrize("language", ["en", "zh"])
def test_the_uncovered_trains_of_an_exported_sheet_stay_uncovered(language):
    plan = plan_from_file("plan", "unit,trains\nE-11,G1812/09 IC 2-a\n", DAY)
    sheet = formats.plan_csv(DAY, plan, "trains", language)
    assert plan_from_file("plan.csv", sheet, DAY).rosters == plan.rosters


@pytest.mark.parametrize("days", [1, 2])
def test_a_missed_turn_is_a_fault_and_no_night_away(days):
    trains = [train("Out", "A", "B", "08:00", "15:00"), train("Back", "B", "A", "14:00", "20:00")]
    scenario = builders.scenario(trains, 2, stations=(Station("B", None, 1),), days=days)
    plan = plan_from_file("plan", "duty,trains\n1,Out-Back\n", scenario)
    assert [fault.rule for fault in validate(scenario, plan).faults] == ["turn"]


def test_a_bad_plan_is_read_as_it_is_for_the_validator_to_judge():
    plan = plan_from_file("plan", "unit,trains\nE-11,G3 G4\n", DAY)
    assert {fault.rule for fault in validate(DAY, plan).faults} <= {"cover", "formation"}
    assert not validate(DAY, plan).valid


def test_unknown_trains_and_units_are_all_listed():
    with pytest.raises(InputError) as refusal:
        plan_from_file("plan.csv", "unit,trains\nE-11,G3 G44\nE-1,G4\n", DAY)
    assert [(problem.row, problem.column) for problem in refusal.value.problems] == [(2, "trains"), (3, "unit")]
    assert "did you mean “G4”" in str(refusal.value)


def test_a_timetable_is_not_a_plan():
    with pytest.raises(InputError, match="no plan was found"):
        plan_from_file("timetable.csv", "train,from,to\nG3,A,B\n", DAY)


@pytest.mark.parametrize(
    "sheet",
    [
        "Duty,Allocation,Trains\n1,E-2502+E-2503,G1 G2",
        "Duty,Worked by,Trains\n1,E-2502 + E-2503,G1 G2",
        "交路,本务,车次\n1,2502/2503,G1-G2",
        "Duty,Unit 1,Unit 2,Trains\n1,E-2502,E-2503,G1 G2",
        "交路号,车组号,重联车组,车次\n1,2502,2503,G1-G2",
        "Train,Rake,Km\nG1,E-2502+E-2503,2501\nG2,E-2502+E-2503,100",
    ],
)
def test_units_under_any_header_are_the_plans(sheet):
    assert set(formats.plan_from_file("plan.csv", sheet, three_units()).activities) == {"E-2502", "E-2503"}


def three_units():
    trains = [builders.train("G1", "A", "B", "08:00", "09:00"), builders.train("G2", "B", "A", "10:00", "11:00")]
    return builders.scenario(trains, units=[builders.unit(f"E-{number}") for number in (2501, 2502, 2503)])


def test_units_that_are_in_doubt_are_not_passed_over():
    with pytest.raises(InputError, match="column Stock: unknown unit “F-77”"):
        formats.plan_from_file("plan.csv", "Duty,Stock,Trains\n1,F-77,G1 G2", three_units())
    sheet = "Duty,Planned,Actual,Trains\n1,E-2502,E-2503,G1 G2"
    with pytest.raises(InputError, match="several columns name units"):
        formats.plan_from_file("plan.csv", sheet, three_units())
    options = formats.ReadOptions(answers={"unit_column": "Actual"})
    assert set(formats.plan_from_file("plan.csv", sheet, three_units(), options).activities) == {"E-2503"}


def test_a_unit_is_found_by_the_end_of_its_name():
    day = replace(three_units(), units=(builders.unit("CRH380A-2641"), builders.unit("CRH380B-2641")))
    assert set(formats.plan_from_file("plan.csv", "交路,本务,车次\n1,380a-2641,G1-G2", day).activities) == {
        "CRH380A-2641"
    }


def test_a_column_of_which_half_are_units_is_not_passed_over():
    with pytest.raises(InputError, match="unknown unit “9999”"):
        formats.plan_from_file("plan.csv", "交路,本务,车次\n1,2502,G1\n2,9999,G2", three_units())
