"""`emuplan convert`."""

from __future__ import annotations

import argparse
import sys
from typing import Any

from scheduler.cli import inputs, outputs
from scheduler.model import Text


def add_commands(commands: Any) -> None:
    about = "write a scenario as depots keep it, or a GTFS feed, as clean tables"
    parser = commands.add_parser("convert", help=about, description=f"W{about[1:]}.")
    parser.add_argument("source", metavar="SOURCE", help="a folder, a workbook, a zip, GTFS, or a timetable alone")
    parser.add_argument("folder", metavar="FOLDER", help="for the tables; a name in .xlsx or .zip gives one file")
    parser.add_argument("--blocks", metavar="PLAN.json", help="GTFS: also write the operator's plan, from block_id")
    inputs.add_reading_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    outputs.check_scenario_writable(args.folder)
    scenario = inputs.read_source(args, args.source, starters=True)
    blocks = inputs.read_plan(args, args.source, scenario) if args.blocks else None
    outputs.write_scenario(args.folder, scenario, language=args.lang)
    if blocks:
        outputs.write_plan(args.blocks, scenario, blocks, language=args.lang)
        for notice in blocks.notices:
            print(notice.in_language(args.lang), file=sys.stderr)
    trains, stations, units = len(scenario.trains), len(scenario.station_by_name), len(scenario.units)
    done = Text(
        f"{args.folder}: {trains:,} trains, {stations:,} stations and {units:,} units, from {scenario.date}",
        f"{args.folder}：{trains:,} 个车次，{stations:,} 个车站，{units:,} 组动车组，自 {scenario.date} 起",
    )
    print(done.in_language(args.lang))
    return 0
