"""`emuplan solve`."""

from __future__ import annotations

import argparse
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import scheduler
from scheduler.cli import inputs, outputs, summary
from scheduler.cli.progress import ProgressLine
from scheduler.formats.options import refusal
from scheduler.model import Plan, Scenario, Text
from scheduler.planning.options import METHODS, Options
from scheduler.validation import validate

MOST_DAYS = 14
_ALTERNATIVES = Text("Alternatives", "备选计划")


def add_commands(commands: Any) -> None:
    about = "plan a scenario, or re-plan it after a disruption"
    parser = commands.add_parser("solve", help=about, description=f"{about.capitalize()}. Ctrl-C keeps the best plan.")
    outputs.add_output_flags(parser)
    parser.add_argument("-q", "--quiet", action="store_true", help="show neither progress nor the summary")
    parser.add_argument("--fleet", metavar="FOLDER", help="write the fleet of a repeating plan as a dated scenario")
    flag, usual, number = parser.add_argument_group("the search").add_argument, Options(), inputs.number
    flag("--time-limit", metavar="S", type=number(float, 0), default=usual.time_limit, help="in seconds (%(default)g)")
    flag("--gap", metavar="G", type=number(float, 0, 1), default=usual.gap, help="stop at this gap (%(default)g)")
    flag("--work-limit", metavar="W", type=number(float, 0), help="a limit in steps, so that a run repeats exactly")
    flag("--seed", metavar="N", type=number(int, 0, 2**31 - 1), default=usual.seed)
    flag("--method", choices=METHODS, default=usual.method)
    flag("--alternatives", metavar="N", type=number(int, 1, 5), default=0, help="also PLAN.alt1.json and so on")
    flag("--fixed-duties", metavar="PLAN", help="keep this plan's duties on every day, and assign units to them")
    inputs.add_scenario_flags(parser)
    inputs.add_reading_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    began = time.monotonic()
    for name in args.output:
        outputs.check_writable(name, args.scenario)
    scenario = inputs.read_scenario(args, like=args.previous)
    _refuse_clashes(args, scenario)
    now = inputs.read_now(args, scenario)
    previous = inputs.read_previous(args, scenario) if args.previous else None
    search: Any = partial(scheduler.solve, scenario, previous=previous, now=now)
    if args.fixed_duties:
        from scheduler.dispatch import assign_fixed_duties

        search = partial(assign_fixed_duties, scenario, inputs.read_plan(args, args.fixed_duties, scenario))
    options = Options(inputs.time_left(args, began), args.gap, args.seed, args.method, args.work_limit)
    progress = ProgressLine(args.lang, quiet=args.quiet)
    plan: Plan = progress.run(lambda: search(options, on_progress=progress.note, stop=progress.stopping.is_set))
    _write(args, scenario, plan)
    lines = [summary.headline(plan).in_language(args.lang)]
    if trains := progress.must_go:
        proof = Text(
            f"no plan leaves fewer trains uncovered than {trains:,}", f"任何计划都至少有 {trains:,} 个未担当车次"
        )
        lines.append(proof.in_language(args.lang))
    if not args.quiet:
        lines += summary.details(scenario, plan, validate(scenario, plan, previous=previous), args.lang)
    if args.alternatives and not progress.stopping.is_set():
        vary = partial(scheduler.alternatives, scenario, plan, args.alternatives, options, previous=previous)
        others = progress.run(lambda: vary(stop=progress.stopping.is_set))
        lines += summary.section(_ALTERNATIVES, list(_write_alternatives(args, scenario, plan, others)), args.lang)
    if not args.quiet:
        print(*lines, sep="\n", file=sys.stderr if outputs.STDOUT in args.output else sys.stdout)
    return 0


def _refuse_clashes(args: argparse.Namespace, scenario: Scenario) -> None:
    if scenario.days > MOST_DAYS and not args.fixed_duties:
        raise refusal(
            "--days" if args.days else "settings.toml",
            f"a plan covers up to {MOST_DAYS} days; for more, use --fixed-duties",
            f"计划最多 {MOST_DAYS} 天；更长的周期请使用 --fixed-duties",
        )
    if args.fleet and not scenario.repeating:
        raise refusal("--fleet", "needs --horizon repeating", "需要同时使用 --horizon repeating")
    if args.fleet:
        outputs.check_scenario_writable(args.fleet)
    if args.fixed_duties and (args.previous or args.alternatives):
        other = "--previous" if args.previous else "--alternatives"
        raise refusal("--fixed-duties", f"cannot be used with {other}", f"不能与 {other} 同时使用")


def _write(args: argparse.Namespace, scenario: Scenario, plan: Plan) -> None:
    for name in args.output:
        outputs.write_plan(name, scenario, plan, language=args.lang, sheet=args.sheet)
    if args.fleet:
        from scheduler.dispatch import fleet_of

        outputs.write_scenario(args.fleet, fleet_of(scenario, plan), language=args.lang)


def _write_alternatives(args: argparse.Namespace, scenario: Scenario, plan: Plan, others: list[Plan]) -> Iterator[Text]:
    """Yields a line about each."""
    paths = [Path(name) for name in args.output if Path(name).is_file()]
    for number, other in enumerate(others, 1):
        names = [str(path.with_suffix(f".alt{number}{path.suffix}")) for path in paths]
        for name in names:
            outputs.write_plan(name, scenario, other, language=args.lang, sheet=args.sheet)
        differ = sum(plan.units_on.get(key) != other.units_on.get(key) for key in scenario.trips)
        name, cost = ", ".join(names) or str(number), summary.cost_text(other.cost or 0, other.change_cost)
        yield Text(f"{name}: {cost}, other units on {differ} trains", f"{name}：{cost.zh}，{differ} 个车次的动车组不同")
    if not others:
        yield Text("no clearly different plan was found near this one", "未找到成本相近且明显不同的计划")
