"""Files in and out: tables as depots keep them, workbooks, GTFS and JSON. See docs/files.md."""

from scheduler.formats.cells import read_value
from scheduler.formats.checks import check_scenario
from scheduler.formats.options import LIMITS, ReadOptions
from scheduler.formats.plan_files import PLAN_SHEETS, plan_csv, plan_workbook
from scheduler.formats.plan_json import plan_from_json, plan_to_json
from scheduler.formats.plans import plan_from_file, read_plan
from scheduler.formats.reading import Reading, read_tables
from scheduler.formats.scenario_files import scenario_workbook, scenario_zip, table_file, template, write_scenario
from scheduler.formats.scenario_json import scenario_from_json, scenario_to_json
from scheduler.formats.scenarios import read_scenario
from scheduler.formats.sheets import Heading, Sheet
from scheduler.formats.starters import with_starters
from scheduler.formats.tables import TABLES, Column, Table

__all__ = [
    "LIMITS",
    "PLAN_SHEETS",
    "TABLES",
    "Column",
    "Heading",
    "ReadOptions",
    "Reading",
    "Sheet",
    "Table",
    "check_scenario",
    "plan_csv",
    "plan_from_file",
    "plan_from_json",
    "plan_to_json",
    "plan_workbook",
    "read_plan",
    "read_scenario",
    "read_tables",
    "read_value",
    "scenario_from_json",
    "scenario_to_json",
    "scenario_workbook",
    "scenario_zip",
    "table_file",
    "template",
    "with_starters",
    "write_scenario",
]
