"""Files in and out: tables as depots keep them, workbooks, GTFS and JSON. See docs/administrator/files.md."""

from scheduler.formats.cells.ranges import track_names
from scheduler.formats.files.writing import Page, to_workbook
from scheduler.formats.loading import plan_from_file, read_order, read_plan, read_scenario
from scheduler.formats.log import Question
from scheduler.formats.nights import NIGHT_TABLES, night_from_files, read_night
from scheduler.formats.odometers import Odometer, Odometers, read_odometers
from scheduler.formats.options import LIMITS, ReadOptions
from scheduler.formats.orders import LeftAlone, Order, OrderChange, OrderDuty
from scheduler.formats.plans.as_json import plan_from_json, plan_to_json
from scheduler.formats.plans.export import PLAN_SHEETS, plan_csv, plan_workbook
from scheduler.formats.plans.papers import DEPOT_PAPERS, depot_papers
from scheduler.formats.plans.papers.as_word import to_word
from scheduler.formats.plans.papers.night_shunting import night_papers
from scheduler.formats.plans.papers.paper import Paper, SheetCell
from scheduler.formats.plans.papers.run_names import depot_run_numbers
from scheduler.formats.plans.papers.typed_tracks import typed_tracks
from scheduler.formats.scenarios.as_json import night_from_json, night_to_json, scenario_from_json, scenario_to_json
from scheduler.formats.scenarios.export import scenario_workbook, scenario_zip, table_file, template, write_scenario
from scheduler.formats.scenarios.reading import Reading, read_tables
from scheduler.formats.sheets.reading import Heading, Sheet
from scheduler.formats.sheets.values import read_value
from scheduler.formats.tables.checks import check_scenario
from scheduler.formats.tables.names import TrainNumbers
from scheduler.formats.tables.schema import TABLES, Column, Table
from scheduler.formats.tables.yards import work_named
from scheduler.formats.timetables.starters import with_starters

__all__ = [
    "DEPOT_PAPERS",
    "LIMITS",
    "NIGHT_TABLES",
    "PLAN_SHEETS",
    "TABLES",
    "Column",
    "Heading",
    "LeftAlone",
    "Odometer",
    "Odometers",
    "Order",
    "OrderChange",
    "OrderDuty",
    "Page",
    "Paper",
    "Question",
    "ReadOptions",
    "Reading",
    "Sheet",
    "SheetCell",
    "Table",
    "TrainNumbers",
    "check_scenario",
    "depot_papers",
    "depot_run_numbers",
    "night_from_files",
    "night_from_json",
    "night_papers",
    "night_to_json",
    "plan_csv",
    "plan_from_file",
    "plan_from_json",
    "plan_to_json",
    "plan_workbook",
    "read_night",
    "read_odometers",
    "read_order",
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
    "to_word",
    "to_workbook",
    "track_names",
    "typed_tracks",
    "with_starters",
    "work_named",
    "write_scenario",
]
