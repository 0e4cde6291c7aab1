"""Clearly different plans near the best, for a dispatcher to choose among."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from scheduler.model import Plan, Scenario, TripKey
from scheduler.planning.breaches import Breaches
from scheduler.planning.deadline import Deadline
from scheduler.planning.network.build import build_network
from scheduler.planning.network.graph import Network
from scheduler.planning.network.occupancy import Pools
from scheduler.planning.options import Options
from scheduler.planning.planner import NoPlan, Request, make_plan
from scheduler.planning.scope import Scope
from scheduler.rules.starts import Starts
from scheduler.validation import validate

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
    frozen = {roster.unit: [act for act in roster.activities if act.frozen or act.rescue] for roster in plan.rosters}
    breaches = None if scenario.repeating else Breaches(Starts(scenario, frozen, plan.now)).of(plan.rosters)
    request = Request(scenario, previous, plan.now, frozen, breaches, afresh=True)
    report = validate(scenario, plan, previous=previous)
    ceiling = (report.cost + report.change_cost) * (1 + NEAR)
    noise = NEAR * report.cost / max(sum(trip.start >= (plan.now or 0) for trip in scenario.trips.values()), 1)
    # The plan's bound speaks for the same problem, unless its change costs are unknown here.
    is_same_problem = (previous or plan.now is None) and report.change_cost == plan.change_cost
    proved = plan.lower_bound if is_same_problem else None
    method = "default" if options.method == "greedy" else options.method  # a rule of thumb heeds no costs
    options, count = replace(options, method=method, gap=max(options.gap, NEAR / 4)), min(count, MOST)
    found: list[Plan] = []
    with Deadline(options.time_limit, stop) as whole:
        for attempt in range(2 * count):
            if len(found) >= count or whole.halted:
                break
            own = replace(options, time_limit=whole.left / (count - len(found) + 1), seed=options.seed + attempt + 1)
            scope = Scope(network=partial(_shaken_network, noise, own.seed))
            try:
                other = make_plan(replace(request, scope=scope), own, stop=lambda: whole.halted)
            except NoPlan:
                continue
            objective = other.objective or 0
            if objective <= ceiling and all(difference(scenario, other, known) >= APART for known in (plan, *found)):
                found.append(replace(other, lower_bound=proved and min(proved, objective)))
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


def _shaken_network(noise: float, seed: int, *arguments: Any) -> tuple[Network, Pools]:
    """Each move costs up to `noise` more, so another plan is the cheapest."""
    network, pools = build_network(*arguments)
    moves = np.flatnonzero(network.moves)
    np.asarray(network.costs)[moves] += noise * np.random.default_rng(seed % 2**63).random(len(moves))
    network.complete = False
    return network, pools
