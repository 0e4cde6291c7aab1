"""The yard as the last stage of a plan. Where it fails, it tells the search for rosters what the depot can take."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from scheduler.model import Depot, Plan, Scenario
from scheduler.model.yard import INSPECTION
from scheduler.planning.options import Options
from scheduler.validation import Report, validate
from scheduler.validation.report import as_judged
from scheduler.yard.equal_units import with_exchanges
from scheduler.yard.rostered import with_yard

SHARE, MOST_SECONDS, LEAST_SECONDS = 0.15, 6.0, 0.5  # for the yard
REPLAN_SECONDS = 1.5
FIRST_SHARE = 0.8  # of the time that is left, for each search
GAP = 0.001  # of a search whose bound is of no use
ROUNDS = 3  # of searches with what the yard has learnt

MakeRosters = Callable[[Scenario, Options], Plan | None]


def plan_with_yard(
    scenario: Scenario,
    previous: Plan | None,
    options: Options,
    stop: Callable[[], bool] | None,
    first: Callable[[Options], Plan],
    again: MakeRosters,
) -> Plan:
    """`first` makes the rosters that were asked for, and `again` those of a stricter scenario, if it can."""
    began = time.monotonic()
    seconds = min(SHARE * options.time_limit, MOST_SECONDS)
    may_retry = options.method != "greedy"

    def left() -> float:
        return options.time_limit - (time.monotonic() - began)

    def shunted(plan: Plan) -> Plan:
        most = min(seconds, left(), seconds if plan.now is None else REPLAN_SECONDS)
        plan = with_yard(scenario, plan, previous, time_limit=max(most, LEAST_SECONDS), seed=options.seed, stop=stop)
        until = time.monotonic() + min(most / 2, left()) * may_retry
        return with_exchanges(scenario, plan, previous, lambda: time.monotonic() >= until or bool(stop and stop()))

    best = last = shunted(
        first(replace(options, time_limit=options.time_limit * (FIRST_SHARE if may_retry else 1) - seconds))
    )
    stricter = scenario
    for _ in range(ROUNDS if may_retry else 0):
        if not last.unplaced or left() < 2 * LEAST_SECONDS or (stop and stop()):
            break
        learnt = _learnt(stricter, last, validate(scenario, last, previous=previous))
        rosters = (
            again(learnt, replace(options, time_limit=left() * FIRST_SHARE, gap=max(options.gap, GAP)))
            if learnt != stricter
            else None
        )
        if (
            rosters is None
            or not (
                report := validate(scenario, replace(rosters, cost=None, lower_bound=None), previous=previous)
            ).valid
        ):
            break
        # The bound of a stricter scenario is none for the real one.
        bound = best.lower_bound and min(best.lower_bound, report.cost + report.change_cost)
        stricter, last = learnt, shunted(replace(as_judged(rosters, report), lower_bound=bound))
        best = min(best, last, key=_failings)
    return replace(best, seconds=round(time.monotonic() - began, 3))


def _failings(plan: Plan) -> tuple[int, int]:
    """No train is given up for the yard's sake: that is the dispatcher's to decide."""
    return len(plan.uncovered), len(plan.unplaced)


def _learnt(scenario: Scenario, plan: Plan, report: Report) -> Scenario:
    """First the time for the moves round an inspection and the shed's real size, and then one track less."""
    undone = {row.depot for row in plan.unplaced if row.work}
    no_room = Counter(row.depot for row in plan.unplaced if not row.work)
    rules, yard = scenario.rules, scenario.yard
    if undone:
        rules = replace(
            rules,
            before_inspection_min=max(rules.before_inspection_min, yard.arrival_min + yard.move_min),
            after_inspection_min=max(rules.after_inspection_min, yard.departure_min + yard.move_min),
        )
    depots = []
    for depot in scenario.depots:
        if any((row.depot, row.work) == (depot.name, INSPECTION) for row in plan.unplaced):
            depot = _with_its_shed(scenario, depot, is_known=rules == scenario.rules)
        if no_room[depot.name] and (stock := [units for _, units in report.stock(depot.name)]):
            at_the_start = sum(unit.location == depot.name for unit in scenario.units)
            depot = replace(depot, capacity_units=max(max(stock) - no_room[depot.name], at_the_start))
        depots.append(depot)
    return replace(scenario, rules=rules, depots=tuple(depots))


def _with_its_shed(scenario: Scenario, depot: Depot, *, is_known: bool) -> Depot:
    closed = {row.track for row in scenario.track_closures if row.depot == depot.name}
    shed = [track for track in scenario.tracks if track.depot == depot.name and INSPECTION in track.works]
    fitting = (kind.name for kind in scenario.types if any(kind.cars <= track.cars for track in shed))
    inspects = tuple(name for name in fitting if depot.inspects is None or name in depot.inspects)
    tracks = min(len(shed), len(shed) if depot.inspection_tracks is None else depot.inspection_tracks)
    if is_known and depot.track_cars:  # two that share a dead end can seldom come and go as they like
        return replace(depot, inspection_tracks=tracks, track_cars=None)
    if is_known:
        tracks = max(min(tracks - 1, sum(track.name not in closed for track in shed)), min(tracks, 1))
    return replace(depot, inspection_tracks=tracks, inspects=inspects)
