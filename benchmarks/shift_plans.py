"""How well the days of `benchmarks.lived` suit the shifts: when the shed gets its units, and what is rewritten."""

from __future__ import annotations

import statistics
from collections import Counter
from itertools import pairwise

from scheduler import DAY, Plan, Scenario, validate
from scheduler.model.yard import steps_on
from scheduler.rules.shifts import issued_until


def minutes_to_the_shed(whole: Plan) -> float:
    """The median, from a unit's coming in to its inspection. One that idles for days first counts with all of them."""
    pairs = (pair for own in whole.activities.values() for pair in pairwise(act for act in own if not act.is_work))
    waits = [then.start - act.end for act, then in pairs if act.is_move and then.is_inspection]
    return statistics.median(waits) if waits else 0


def changes_to_the_night(scenario: Scenario, eve: Plan, plan: Plan) -> int:
    """The units whose work or shunting from the day break to the night shift's end is not as the eve had issued it."""
    since, until = scenario.start, issued_until(scenario, scenario.start)

    def work(source: Plan, shift: int) -> set[tuple[str, str, str, str, int]]:
        timed = ((unit, act, act.start - shift) for unit, own in source.activities.items() for act in own)
        return {
            (unit, act.kind, act.train, act.destination, start) for unit, act, start in timed if since <= start < until
        }

    def shunting(source: Plan) -> set[tuple[str, str, str, str, int]]:
        steps = (step for step in steps_on(source.shunting, source.date, plan.date) if step.kind != "stand")
        return {
            (unit, step.kind, step.track, step.position + step.line, step.time or 0)
            for step in steps
            for unit in step.units
            if since <= (step.time or 0) < until
        }

    return len({unit for unit, *_ in (work(eve, DAY) | shunting(eve)) ^ (work(plan, 0) | shunting(plan))})


def shift_figures(scenario: Scenario, whole: Plan, eves: list[Plan], first_plans: list[Plan]) -> dict[str, float]:
    """`eves` are the plans on which the days closed, and `first_plans` those with which they began."""
    changes = [changes_to_the_night(scenario, *days) for days in zip(eves, first_plans[1:], strict=False)]
    return {"minutes to the shed": minutes_to_the_shed(whole), "issued shift plans changed": sum(map(bool, changes))}


def yard_figures(scenario: Scenario, whole: Plan, days: list[Plan]) -> dict[str, float]:
    """A day is counted from one day break to the next."""
    yard = validate(scenario, whole).yard
    moves: Counter[int] = Counter()
    for shunt in yard.shunts if yard else ():
        moves[(shunt.start - scenario.start) // DAY] += shunt.moves
    unplaced = sum(len(plan.unplaced) for plan in days)
    return {"moves": moves.total(), "most in a day": max(moves.values(), default=0), "not placed": unplaced}
