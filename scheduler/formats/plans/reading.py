"""A plan from a file."""

from __future__ import annotations

from pathlib import Path

from scheduler.formats.files.documents import parse_json
from scheduler.formats.files.opening import Opened
from scheduler.formats.log import Log, in_order
from scheduler.formats.options import ReadOptions, refusal
from scheduler.formats.plans.as_json import plan_from_json
from scheduler.formats.scenarios.reading import DEFAULTS
from scheduler.model import InputError, Plan, Scenario


def read_plan(path: str | Path, scenario: Scenario | None = None, options: ReadOptions = DEFAULTS) -> Plan:
    """JSON; or, given the scenario, a sheet of duties or rosters, or the blocks of a GTFS feed."""
    opened = Opened(options, Log())
    opened.add_path(Path(path))
    return _plan(opened, Path(path).name, scenario)


def plan_from_file(name: str, content: bytes | str, scenario: Scenario, options: ReadOptions = DEFAULTS) -> Plan:
    """As `read_plan`, for an upload or a paste."""
    opened = Opened(options, Log())
    opened.add(name, content)
    return _plan(opened, name, scenario)


def _plan(opened: Opened, name: str, scenario: Scenario | None) -> Plan:
    if opened.log.problems:
        raise InputError(in_order(opened.log.problems))
    for file, text in opened.jsons:
        return plan_from_json(parse_json(text, file), scenario, file=file)
    if scenario is None:
        raise refusal(name, "this is not a plan in JSON", "这不是 JSON 格式的计划")
    from scheduler.formats.plans.manual import manual_plan

    return manual_plan(opened, name, scenario)
