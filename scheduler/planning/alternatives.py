"""Clearly different plans near the best, for a dispatcher to choose among."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from scheduler.model import Plan, Scenario, TripKey
from scheduler.planning.breaches import Breaches
from scheduler.planning.deadline import Deadline, Halted
from scheduler.planning.incumbent import Incumbent
from scheduler.planning.native.engine import Engine
from scheduler.planning.network.build import build_network
from scheduler.planning.network.graph import Network
from scheduler.planning.options import Options
from scheduler.planning.search.rounds import Rounds
from scheduler.planning.ties import settle_ties
from scheduler.rules.starts import Starts

MOST = 5
NEAR = 0.01  # an alternative costs at most this share more than the plan
APART = 0.1  # and at least this share of the trains still to run get another formation or another next train


def alternatives(
    scenario: Scenario,
    plan: Plan,
    count: int = MOST,
    options: Options = Options(),  # noqa: B008 - it is frozen
    *,
    previous: Plan | None = None,
    stop: Callable[[], bool] | None = None,
) -> list[Plan]:
    """Up to `count` valid plans, cheapest first, that differ clearly from `plan` and from each other.

    What `plan` has frozen stays. For a re-plan, `previous` is the plan that changes are counted against.
    """
    frozen = {roster.unit: [act for act in roster.activities if act.frozen] for roster in plan.rosters}
    starts, count = Starts(scenario, frozen, plan.now), min(count, MOST)
    if not scenario.repeating:
        starts = starts.within(Breaches(starts).of(plan.rosters))
    found: list[Plan] = []
    with Deadline(options.time_limit, stop) as whole:
        judge = Incumbent(starts, whole, previous, plan.now)
        report = judge.judge(plan.rosters)
        ceiling = (report.cost + report.change_cost) * (1 + NEAR)
        for attempt in range(2 * count):
            if len(found) >= count or whole.halted:
                break
            seconds = whole.left / (count - len(found) + 1)
            own = replace(options, time_limit=seconds, gap=max(options.gap, NEAR / 4), seed=options.seed + attempt + 1)
            other = _shaken_plan(judge, own, NEAR * report.cost, lambda: whole.halted)
            if other is None or (other.objective or 0) > ceiling:
                continue
            if all(difference(scenario, other, known) >= APART for known in (plan, *found)):
                # The plan's bound speaks for the same problem, unless its change costs are unknown here.
                proved = plan.lower_bound if previous or plan.now is None else None
                found.append(replace(other, lower_bound=proved and min(proved, other.objective or 0)))
    return sorted(found, key=lambda other: other.objective or 0)


def difference(scenario: Scenario, one: Plan, other: Plan) -> float:
    """The share of the trains still to run whose formation, or whose units' next trains, differ."""
    first, second = _workings(scenario, one), _workings(scenario, other)
    trains = first.keys() | second.keys()
    return sum(first.get(key) != second.get(key) for key in trains) / max(len(trains), 1)


def _workings(scenario: Scenario, plan: Plan) -> dict[TripKey, Hashable]:
    workings = defaultdict(list)
    for roster in plan.rosters:
        kind = roster.type or scenario.unit_by_name[roster.unit].type
        trains = [act.key for act in roster.activities if act.key and not act.frozen]
        for key, following in pairwise([*trains, None]):
            workings[key].append((kind, str(following)))
    return {key: tuple(sorted(units)) for key, units in workings.items() if key}


def _shaken_plan(judge: Incumbent, options: Options, budget: float, stop: Callable[[], bool]) -> Plan | None:
    """The best plan for costs that have been shaken a little. Its own bound means nothing."""
    with Deadline(options.time_limit, stop) as deadline:
        incumbent = Incumbent(judge.starts, deadline, judge.previous, judge.now)
        with suppress(Halted):
            network, pools = build_network(incumbent.starts, incumbent.previous, deadline.check)
            _shake(network, budget, options.seed)
            Rounds(Engine(network, pools, options.seed, deadline.flag), incumbent, options).run()
        if incumbent.report is None:
            return None
        settle_ties(incumbent)
        return incumbent.plan()


def _shake(network: Network, budget: float, seed: int) -> None:
    moves = np.flatnonzero(network.moves)
    noise = np.random.default_rng(seed % 2**63).random(len(moves)) * budget / max(len(network.trips), 1)
    np.asarray(network.costs)[moves] += noise
    network.complete = False
