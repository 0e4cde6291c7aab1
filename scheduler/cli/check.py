"""`emuplan check`."""

from __future__ import annotations

import argparse
import json
import sys
from dataclasses import replace
from typing import Any

from scheduler.cli import inputs, outputs, shunt, summary
from scheduler.formats.nights import is_night
from scheduler.model import Plan, Scenario, Text, to_datetime
from scheduler.rules.freezing import mark_frozen
from scheduler.validation import Fault, Report, validate

FAULTS_FOUND = 1
NO_SHUNTING = Text("The depot has tracks, but the plan has no shunting", "动车所已有股道资料，但计划中没有调车计划")


def add_commands(commands: Any) -> None:
    about = "validate and cost a plan, whoever made it"
    parser = commands.add_parser("check", help=about, description=f"{about.capitalize()}. With -o, export it too.")
    inputs.add_scenario_flags(parser)
    parser.add_argument("plan", metavar="PLAN", help="JSON, a sheet of duties or rosters, or GTFS with block_id")
    parser.add_argument("--json", action="store_true", help="print the findings as JSON")
    outputs.add_output_flags(parser)
    inputs.add_reading_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    if is_night(args.scenario):
        return 0 if shunt.check(args) else FAULTS_FOUND
    for name in args.output:
        outputs.check_writable(name, args.scenario)
    scenario = inputs.read_scenario(args, like=args.plan)
    now = inputs.read_now(args, scenario)
    plan = inputs.read_plan(args, args.plan, scenario)
    if now is not None and now != plan.now:
        plan = mark_frozen(scenario, plan, now)
    previous = inputs.read_previous(args, scenario) if args.previous else None
    report = validate(scenario, plan, previous=previous)
    if not plan.has_yard and any(report.stays.get(depot) for depot in scenario.yards):
        report = replace(report, faults=(*report.faults, Fault("track", NO_SHUNTING)))
    for name in args.output:
        costed = plan if plan.cost is not None else replace(plan, cost=report.cost, kpis=report.kpis)
        outputs.write_plan(name, scenario, costed, language=args.lang, sheet=args.sheet)
    text = _as_json(scenario, report, args.lang) if args.json else _as_text(scenario, plan, report, args.lang)
    print(text, file=sys.stderr if outputs.STDOUT in args.output else sys.stdout)
    return 0 if report.valid else FAULTS_FOUND


def _as_text(scenario: Scenario, plan: Plan, report: Report, language: str) -> str:
    count, cost = len(report.faults), summary.cost_text(report.cost, report.change_cost)
    verdict = Text(f"Valid plan: {cost}", f"计划有效：{cost.zh}")
    if count:
        verdict = Text(
            f"Not valid, {count:,} fault{'s' * (count > 1)}: {cost}", f"计划无效，{count:,} 处违规：{cost.zh}"
        )
    faults = summary.section(Text("Faults", "违规"), [fault.message for fault in report.faults], language)
    return "\n".join([verdict.in_language(language), *faults, *summary.details(scenario, plan, report, language)])


def _as_json(scenario: Scenario, report: Report, language: str) -> str:
    def when(minute: int | None) -> str | None:
        return None if minute is None else to_datetime(scenario.date, minute).isoformat(timespec="minutes")

    def located(fault: Fault) -> dict[str, object]:
        train, date = fault.trip or (None, None)
        where = {"unit": fault.unit, "train": train, "date": date and str(date), "place": fault.place}
        return {"rule": fault.rule, "message": fault.message.in_language(language), **where, "time": when(fault.minute)}

    findings = {
        "valid": report.valid,
        "cost": report.cost,
        "change_cost": report.change_cost,
        "cost_parts": report.cost_parts,
        "kpis": report.kpis,
        "uncovered": [{"train": train, "date": str(date)} for train, date in report.uncovered],
        "unpathed_runs": [
            {"unit": unit, "from": run.origin, "to": run.destination, "start": when(run.start), "end": when(run.end)}
            for unit, run in report.unpathed_runs
        ],
        "faults": [located(fault) for fault in report.faults],
        "notices": [located(notice) for notice in report.notices],
    }
    return json.dumps(findings, indent=1)
