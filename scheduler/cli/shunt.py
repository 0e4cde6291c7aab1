"""`emuplan shunt`, and `emuplan check` for a night on its own."""

from __future__ import annotations

import argparse
import json
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from scheduler import formats
from scheduler.cli import inputs, outputs, summary
from scheduler.cli.progress import ProgressLine
from scheduler.formats.nights import NOON
from scheduler.formats.options import refusal
from scheduler.model import DAY, DepotNight, Plan, Problem, Text, to_datetime
from scheduler.validation import Fault, YardReport, validate_night

TIME_LIMIT = 8.0
REPLAN_LIMIT = 3.5


def add_commands(commands: Any) -> None:
    about = "plan the shunting of a depot's night on its own"
    parser = commands.add_parser("shunt", help=about, description=f"{about.capitalize()}. Ctrl-C keeps the best plan.")
    flag, number = parser.add_argument, inputs.number
    flag("night", metavar="NIGHT", help="a folder, workbook or zip with the tracks, link lines, visits and tasks")
    flag("-o", "--output", metavar="PLAN.json", action="append", default=[], help="- is standard output")
    flag("-q", "--quiet", action="store_true", help="show no summary")
    limits = f"in seconds ({TIME_LIMIT:g}, or {REPLAN_LIMIT:g} with --previous)"
    flag("--time-limit", metavar="S", type=number(float, 0), help=limits)
    flag("--seed", metavar="N", type=number(int, 0, 2**31 - 1), default=0)
    flag("--previous", metavar="OLD.json", help="the plan in force, which changes as little as may be")
    flag("--now", metavar="TIME", help="as 2019-07-10T21:00: the steps before it stay")
    inputs.add_reading_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from scheduler.yard.nights import shunt

    began = time.monotonic()
    for name in args.output:
        outputs.check_writable(name, args.night)
        if name.lower().endswith((".csv", ".xlsx", ".toml")):
            raise refusal(
                name,
                "a shunting plan is written as JSON or Word: name a .json or .docx file",
                "调车计划以 JSON 或 Word 写出：请给出 .json 或 .docx 文件名",
            )
    night = _read_night(args, args.night)
    now = inputs.read_now_on(args, night.date, NOON)
    previous = formats.read_plan(args.previous) if args.previous else None
    if args.time_limit is None:
        args.time_limit = REPLAN_LIMIT if previous else TIME_LIMIT
    progress, limit = ProgressLine(args.lang, quiet=True), inputs.time_left(args, began)
    stop = progress.stopping.is_set
    plan = progress.run(lambda: shunt(night, time_limit=limit, previous=previous, now=now, seed=args.seed, stop=stop))
    for name in args.output:
        if name.lower().endswith(".docx"):
            outputs.write_file(name, formats.to_word(formats.night_papers(night, plan, args.lang)))
        else:
            outputs.write_json(name, formats.plan_to_json(plan))
    if not args.quiet:
        report = validate_night(night, plan, previous=previous)
        lines = [_headline(plan, report).in_language(args.lang), *_notices(report, args.lang)]
        print(*lines, sep="\n", file=sys.stderr if outputs.STDOUT in args.output else sys.stdout)
    return 0


def check(args: argparse.Namespace) -> bool:
    """Prints the findings, and returns whether the plan is valid."""
    night, plan = _read_night(args, args.scenario), formats.read_plan(args.plan)
    if (now := inputs.read_now_on(args, night.date, NOON)) is not None:
        plan = replace(plan, now=now + (night.date - plan.date).days * DAY)
    report = validate_night(night, plan, previous=formats.read_plan(args.previous) if args.previous else None)
    if args.json:
        faults, notices = (
            [_located(night, each, args.lang) for each in own] for own in (report.faults, report.notices)
        )
        print(json.dumps({"valid": report.valid, "kpis": report.kpis, "faults": faults, "notices": notices}, indent=1))
        return report.valid
    count, figures = len(report.faults), _figures(report)
    verdict = Text(f"Valid plan: {figures}", f"计划有效：{figures.zh}")
    if count:
        verdict = Text(
            f"Not valid, {count:,} fault{'s' * (count > 1)}: {figures}", f"计划无效，{count:,} 处违规：{figures.zh}"
        )
    lines = summary.section(Text("Faults", "违规"), [fault.message for fault in report.faults], args.lang)
    print(verdict.in_language(args.lang), *lines, *_notices(report, args.lang), sep="\n")
    return report.valid


def _read_night(args: argparse.Namespace, path: str) -> DepotNight:
    def tell(remark: Problem) -> None:
        print(remark.in_language(args.lang), file=sys.stderr)

    return formats.read_night(path, inputs.read_options(args), notify=tell)


def _figures(report: YardReport) -> Text:
    moves, clashes, undone = report.moves, len(report.clashes), len(report.undone)
    en, zh = (
        f"moves {moves}, clashes {clashes}, tasks undone {undone}",
        f"调车 {moves} 钩，咽喉交叉 {clashes} 次，未完成作业 {undone} 项",
    )
    if report.unplaced:
        en, zh = f"{en}, formations without a track {report.unplaced}", f"{zh}，未安排股道 {report.unplaced} 组"
    return Text(en, zh)


def _headline(plan: Plan, report: YardReport) -> Text:
    figures, bound, seconds = _figures(report), plan.moves_bound, f"{plan.seconds:.1f}"
    return Text(
        f"Shunting plan in {seconds} s: {figures}. No plan that does as much has fewer than {bound} moves.",
        f"调车计划用时 {seconds} 秒：{figures.zh}。完成同样作业至少需要 {bound} 钩。",
    )


def _notices(report: YardReport, language: str) -> Iterator[str]:
    return summary.section(Text("Notices", "提示"), [notice.message for notice in report.notices], language)


def _located(night: DepotNight, fault: Fault, language: str) -> dict[str, object]:
    at = None if fault.minute is None else to_datetime(night.date, fault.minute).isoformat(timespec="minutes")
    where = {"units": fault.units, "place": fault.place, "track": fault.track, "time": at}
    return {"rule": fault.rule, "message": fault.message.in_language(language), **where}
