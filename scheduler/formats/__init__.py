"""Files in and out: tables as depots keep them, workbooks, GTFS and JSON. See docs/files.md."""

from scheduler.formats.plan_json import plan_from_json, plan_to_json
from scheduler.formats.scenario_json import scenario_from_json, scenario_to_json
from scheduler.formats.scenarios import read_plan, read_scenario

__all__ = ["plan_from_json", "plan_to_json", "read_plan", "read_scenario", "scenario_from_json", "scenario_to_json"]
