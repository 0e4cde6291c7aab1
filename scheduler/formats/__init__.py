"""Files in and out: tables as depots keep them, workbooks, GTFS and JSON. See docs/files.md."""

from scheduler.formats.cells import read_value
from scheduler.formats.checks import check_scenario
from scheduler.formats.options import LIMITS, ReadOptions
from scheduler.formats.plan_json import plan_from_json, plan_to_json
from scheduler.formats.plans import plan_from_file, read_plan
from scheduler.formats.reading import Reading, read_tables
from scheduler.formats.scenario_json import scenario_from_json, scenario_to_json
from scheduler.formats.scenarios import read_scenario
from scheduler.formats.sheets import Heading, Sheet
from scheduler.formats.starters import with_starters
from scheduler.formats.tables import TABLES, Column, Table

__all__ = [
    "LIMITS",
    "TABLES",
    "Column",
    "Heading",
    "ReadOptions",
    "Reading",
    "Sheet",
    "Table",
    "check_scenario",
    "plan_from_file",
    "plan_from_json",
    "plan_to_json",
    "read_plan",
    "read_scenario",
    "read_tables",
    "read_value",
    "scenario_from_json",
    "scenario_to_json",
    "with_starters",
]
