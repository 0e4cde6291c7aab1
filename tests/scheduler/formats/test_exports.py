"""What we write reads again unchanged, and stays text in a spreadsheet."""

import datetime as dt
import io
import json
from dataclasses import replace

import openpyxl
import pytest

from scheduler import InputError, Plan, Text, Uncovered, Unit, formats, validate
from scheduler.formats import TABLES
from tests import builders
from tests.scheduler.formats.samples import alone, records, rows_of, sample


def awkward():
    scenario = sample()
    names = ("=1+1", "+86", "-7", "@A1", "'=x", "007", 'a,"b";c', "1e5", "Total", "2019-07-11", "TRUE")
    units = tuple(Unit(name, "CRH380B", "昆明动车所", minutes=n + 1, ready=1500 + n) for n, name in enumerate(names))
    rules = replace(scenario.rules, day_break=150, clock="away", empty_between_stations=True)
    return replace(scenario, units=scenario.units + units, rules=rules)


WAYS = {
    "zip": formats.scenario_zip,
    "workbook": formats.scenario_workbook,
    "Chinese workbook": lambda scenario: formats.scenario_workbook(scenario, "zh-hans"),
    "JSON": lambda scenario: json.dumps(formats.scenario_to_json(scenario)),
}


@pytest.mark.parametrize("way", WAYS)
def test_a_scenario_imports_again_unchanged(way):
    reading = alone(WAYS[way](awkward()), "scenario")
    assert (reading.problems, reading.notices) == ((), ())
    assert reading.scenario() == awkward()


def test_a_folder_written_over_keeps_nothing_stale_and_loses_nothing(tmp_path):
    formats.write_scenario(awkward(), tmp_path)
    assert formats.read_scenario(tmp_path) == awkward()
    formats.write_scenario(replace(sample(), pins=()), tmp_path)
    assert formats.read_scenario(tmp_path) == replace(sample(), pins=())
    assert "G101" in (tmp_path / "pins.csv.bak").read_text(encoding="utf-8")


@pytest.mark.parametrize("language", ["en", "zh-hans"])
@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_each_table_and_its_template_import_whatever_the_file_is_called(kind, language):
    for name, table in TABLES.items():
        own = getattr(awkward(), table.attribute)
        assert records(formats.table_file(name, own, kind, language), name) == own
        assert records(formats.template(name, kind, language), name)


@pytest.mark.parametrize("language", ["en", "zh-hans"])
def test_the_template_of_a_plan_is_valid_for_that_of_a_scenario(language):
    scenario = alone(formats.template("", "xlsx", language)).scenario()
    assert alone(formats.template("", "zip", language)).scenario() == scenario
    report = validate(scenario, formats.plan_from_file("plan.csv", formats.template("plan", "csv", language), scenario))
    assert (report.faults, report.uncovered) == ((), ())


@pytest.fixture(scope="module")
def day():
    """Two coupled units run out and back, one is inspected, and a third train is left uncovered."""
    trains = [
        builders.train("=G1", "A", "B", "08:00", "09:00", cars=16),
        builders.train("G2", "B", "A", "10:00", "11:00", cars=16),
        builders.train("G3", "B", "A", "12:00", "13:00"),
    ]
    scenario = builders.scenario(trains, units=[builders.unit("@U1", km=700), builders.unit("U2")])
    sheet = "unit,kind,train,from,start\n@U1,inspection,,Depot,03:00\n@U1+U2,train,=G1 G2,,\n"
    plan = formats.plan_from_file("day.csv", sheet, scenario)
    return scenario, replace(plan, uncovered=(Uncovered("G3", scenario.date, Text("no unit", "没有车组")),), notices=())


def test_the_plans_workbook(day):
    scenario, plan = day
    book = openpyxl.load_workbook(io.BytesIO(formats.plan_workbook(scenario, plan)))
    sheets = {sheet.title: list(sheet.values)[1:] for sheet in book}

    def at(hour, minute=0):
        return dt.datetime.combine(scenario.date, dt.time(hour, minute))

    assert list(sheets) == list(formats.PLAN_SHEETS.values())
    assert len(sheets["Rosters"]) == 9
    assert [(row[2], *row[4:11]) for row in sheets["Duties"]] == [
        ("@U1 + U2", "=G1 → G2", "Depot", at(7, 35), "Depot", at(11, 25), 210, 10)
    ]
    assert [(row[0], *row[-2:]) for row in sheets["Trains"]][1:] == [
        ("G2", "@U1 + U2", None),
        ("G3", None, "Uncovered: no unit"),
    ]
    assert [(row[1], row[2], row[-1]) for row in sheets["Depot moves"]] == [
        (at(7, 35), "departure", "=G1"),
        (at(11, 25), "arrival", "G2"),
    ]
    assert sheets["Inspections"] == [("Depot", "@U1", "E", 1, at(3), at(7), 700, 0)]
    assert dict(sheets["Indicators"])["Cost"] == validate(scenario, plan).cost
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "d"}


def test_csv_is_guarded_and_in_the_users_language(day):
    rows = rows_of(formats.plan_csv(*day, "trains", "zh-hans").decode("utf-8-sig"))
    assert [(row[0], *row[-2:]) for row in rows][::3] == [("车次", "车组号", "备注"), ("G3", "", "未担当：没有车组")]
    assert (rows[1][0], rows[1][-2]) == ("'=G1", "'@U1 + U2")


@pytest.mark.parametrize("language", ["en", "zh-hans"])
def test_an_exported_plan_imports_again(day, language):
    scenario, plan = day
    for content in (
        formats.plan_workbook(scenario, plan, language),
        formats.plan_csv(scenario, plan, language=language),
    ):
        assert formats.plan_from_file("plan", content, scenario).rosters == plan.rosters


def test_a_plan_as_json_keeps_everything(day):
    scenario, plan = day
    first, *others = plan.rosters
    first = replace(
        first, type="E", activities=(replace(first.activities[0], frozen=True, level=2), *first.activities[1:])
    )
    plan = replace(plan, rosters=(first, *others), cost=9, lower_bound=10, change_cost=1, now=400, kpis={"units": 2})
    plan = replace(plan, notices=(Text("stranded", "滞留"),))
    data = json.loads(json.dumps(formats.plan_to_json(plan, scenario)))
    again = formats.plan_from_json(data)
    assert (again, again.uncovered[0].reason.zh, again.notices[0].zh) == (plan, "没有车组", "滞留")
    assert (data["status"], data["days"], data["horizon"]) == ("optimal", 1, "dated")


def test_anyones_plan_needs_little(day):
    scenario, _ = day
    run = {"kind": "train", "train": "G2", "from": "B", "to": "A"}
    run |= {"start": f"{scenario.date}T10:00:00+08:00", "end": f"{scenario.date} 11:00"}
    plan = formats.plan_from_json({"rosters": [{"unit": "U2", "activities": [run]}]}, scenario)
    assert [(act.key, act.start, act.km) for act in plan.activities["U2"]] == [(("G2", scenario.date), 600, 100)]


def test_an_activity_of_an_unknown_kind_is_read_and_is_a_fault(day):
    scenario, _ = day
    wash = {"kind": "wash", "from": "Depot", "to": "Depot"}
    wash |= {"start": f"{scenario.date}T10:00", "end": f"{scenario.date}T11:00"}
    plan = formats.plan_from_json({"rosters": [{"unit": "U2", "activities": [wash]}]}, scenario)
    assert "activity" in [fault.rule for fault in validate(scenario, plan).faults]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"rosters": [\n{,]}', "row 2: not valid JSON"),
        ("[]", "must be an object"),
        ("{}", "rosters is missing"),
        ('{"emuplan": 2, "rosters": []}', "later emuplan"),
        ('{"cost": "low", "rosters": []}', "cost is 'low'"),
        (
            '{"rosters": [{"unit": "U", "activities": [{"kind": "empty", "start": "8"}]}]}',
            r"activities\[0\].start is '8'",
        ),
    ],
)
def test_a_malformed_plan_says_where(text, cause):
    with pytest.raises(InputError, match=cause):
        formats.plan_from_file("plan.json", text, sample())


def test_a_malformed_scenario_says_where():
    data = formats.scenario_to_json(sample())
    data["depots"][1]["links"][0]["km"] = "far"
    with pytest.raises(InputError, match=r"depots\[1\].links\[0\].km is 'far'"):
        formats.scenario_from_json(data)


def test_a_plan_that_breaks_rules_is_exported_as_such(day):
    scenario, plan = day
    sheet = formats.plan_csv(scenario, Plan(plan.date, plan.rosters[:1]), "indicators").decode()
    assert "Keeps every rule,no" in sheet
    assert "\nFault," in sheet
