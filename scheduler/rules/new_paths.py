"""The paths that a re-plan must ask control for, and the notice that they need."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from scheduler.model import Activity, PathAnswer, Plan, Scenario, activities_by_unit, to_datetime
from scheduler.rules.empty_runs import needs_path


class PathNeed(NamedTuple):
    """Control gives a path for a time and two ends, whichever units then take it."""

    start: int
    origin: str
    destination: str


def asks_for_path(scenario: Scenario, act: Activity) -> bool:
    route = scenario.routes.between(act.origin, act.destination) if act.kind == "empty" and not act.path else None
    return route is not None and needs_path(route)


def paths_needed(scenario: Scenario, plan: Plan, since: int) -> set[PathNeed]:
    activities = (act for acts in activities_by_unit(plan, scenario.date).values() for act in acts)
    runs = (act for act in activities if act.start >= since and asks_for_path(scenario, act))
    return {PathNeed(run.start, run.origin, run.destination) for run in runs}


def new_paths(scenario: Scenario, previous: Plan, plan: Plan) -> set[PathNeed]:
    since = plan.now or scenario.start
    return paths_needed(scenario, plan, since) - paths_needed(scenario, previous, since)


def with_notice(scenario: Scenario, previous: Plan | None, now: int | None) -> Scenario:
    """For a re-plan, in which no new path can be had before the notice has run. A day still to come has time enough."""
    notice = scenario.rules.path_notice_min
    if not (notice and previous and now and now > scenario.start):
        return scenario
    return with_only(scenario, paths_needed(scenario, previous, now), now, now + notice)


def with_only(scenario: Scenario, held: Iterable[PathNeed], since: int, until: int | None = None) -> Scenario:
    """The scenario in which control gives no paths but these in that time. Its own refusals stay."""
    date = scenario.date
    answers = [PathAnswer(to_datetime(date, since), None if until is None else to_datetime(date, until))]
    for start, origin, destination in sorted(held):
        route = scenario.routes.between(origin, destination)
        if route and not any(first <= start < last for first, last in route.refused):
            answers.append(
                PathAnswer(to_datetime(date, start), to_datetime(date, start + 1), origin, destination, True)
            )
    return replace(scenario, path_answers=tuple(dict.fromkeys((*scenario.path_answers, *answers))))
