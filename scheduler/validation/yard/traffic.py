"""Link lines, shunters and clashes in throats: rules 4 and 5 of the yard."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from scheduler.model import LinkLine, ShuntingStep, Text, clock_text
from scheduler.validation.case import names
from scheduler.validation.report import ShuntingMove
from scheduler.validation.yard.case import YardCase
from scheduler.validation.yard.steps import LineRun


def check_lines(case: YardCase, runs: Sequence[LineRun], earlier: Sequence[ShuntingStep]) -> None:
    recent: dict[LinkLine, list[LineRun]] = defaultdict(list)
    for run in sorted(runs, key=lambda run: run.time):
        line = case.lines[run.step.depot, run.step.line]
        reach = max(2 * line.minutes, line.headway_min)
        recent[line] = [other for other in recent[line] if other.time >= run.time - reach]
        for other in recent[line]:
            if run.time - other.time < _least_gap(line, other.step, run.step):
                fact = all(each.step in earlier or _has_begun(case, each) for each in (other, run))
                _tell(case, line, other, run, fact)
        recent[line].append(run)


def _least_gap(line: LinkLine, first: ShuntingStep, second: ShuntingStep) -> int:
    """At the depot's end. A run that leaves must be off the far end before one that arrives comes onto it."""
    if first.kind == second.kind:
        return line.headway_min
    return max(1, 2 * line.minutes) if first.kind == "depart" else 1


def _has_begun(case: YardCase, run: LineRun) -> bool:
    call = case.call_at(run.step.units[0], run.time)
    asked = call and (call.arrival if run.step.kind == "arrive" else call.departure)
    return case.is_fact(run.step) or bool(asked and asked.fact)


def _tell(case: YardCase, line: LinkLine, first: LineRun, second: LineRun, fact: bool) -> None:
    one, other = (f"{names(run.step.units)} ({clock_text(run.time)})" for run in (first, second))
    if first.step.kind == second.step.kind:
        message = Text(
            f"{one} and {other} are less than {line.headway_min} min apart on link line {line.name}",
            f"{one} 与 {other} 在出入段线 {line.name} 上的间隔不足 {line.headway_min} 分钟",
        )
    else:
        message = Text(
            f"{one} and {other} meet on link line {line.name}", f"{one} 与 {other} 在出入段线 {line.name} 上对向冲突"
        )
    units, span = second.step.units + first.step.units, (second.time, second.time + case.yard.move_min)
    case.add("line", message, line.depot, units, span, second.step.track, fact=fact)


def check_moves(case: YardCase, shunts: Sequence[ShuntingMove]) -> list[tuple[ShuntingMove, ShuntingMove]]:
    """Checks the shunters, and returns the clashes."""
    clashes: list[tuple[ShuntingMove, ShuntingMove]] = []
    under_way: list[ShuntingMove] = []
    for shunt in sorted(shunts, key=lambda shunt: shunt.start):
        step, most = shunt.step, case.yard.shunters
        under_way = [other for other in under_way if other.end > shunt.start]
        here = [other for other in under_way if other.step.depot == step.depot]
        clashes += [(other, shunt) for other in here if step.throat and other.step.throat == step.throat]
        if most is not None and len(here) >= most:
            en = f"{len(here) + 1} moves go on at once, but there are shunters for {most}"
            case.broken("shunting", step, en, f"同时有 {len(here) + 1} 钩调车，但最多只能 {most} 钩")
        under_way.append(shunt)
    return clashes
