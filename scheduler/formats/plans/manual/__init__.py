"""A plan that people made: a sheet of duties or rosters, a GTFS feed's blocks or a diagram's circuits."""

from __future__ import annotations

from typing import Any

from scheduler.formats.files.opening import Opened
from scheduler.formats.log import Log, in_order
from scheduler.formats.options import refusal
from scheduler.formats.plans.manual.blocks import duties_of_blocks, duties_of_chains
from scheduler.formats.plans.manual.duties import Duty, duties_of
from scheduler.formats.plans.manual.rosters import name_units, rosters_of
from scheduler.formats.plans.manual.sheet import read_rows
from scheduler.formats.timetables.diagrams import read_diagram
from scheduler.model import InputError, Plan, Scenario, Text
from scheduler.yard.rostered import with_yard


def manual_plan(opened: Opened, name: str, scenario: Scenario) -> Plan:
    """The plan as it was given, with units and empty runs where it gives none. It is not validated here."""
    log = opened.log
    if opened.feeds:
        duties = duties_of_blocks(opened, scenario, log)
    else:
        duties = duties_of(read_rows(opened, name, scenario), scenario, log)
    return plan_of(duties, scenario, name, log)


def plan_of_diagram(data: dict[str, Any], name: str, scenario: Scenario) -> Plan:
    """The circuits of a qETRC or pyETRC diagram."""
    log = Log()
    duties = duties_of_chains(read_diagram(data, name, Log()).circuits, name, scenario, log)
    return plan_of(duties, scenario, name, log)


def plan_of(duties: list[Duty], scenario: Scenario, name: str, log: Log) -> Plan:
    if not log.problems:
        name_units(duties, scenario, log)
    rosters = () if log.problems else rosters_of(duties, scenario, name, log)
    if log.problems:
        raise InputError(in_order(log.problems))
    if not rosters:
        raise refusal(name, "it holds no duties", "其中没有交路")
    notices = tuple(Text(str(notice), notice.in_language("zh")) for notice in in_order(log.notices))
    return with_yard(scenario, Plan(scenario.date, rosters, notices=notices))
