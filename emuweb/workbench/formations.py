"""Which units make a move together. Equal times and places prove nothing: two formations may leave in one minute."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from scheduler import Activity, Scenario, UnitTrace


def shared_moves(scenario: Scenario, trace: UnitTrace) -> list[Hashable]:
    """For each of the unit's activities, a key that only the units coupled to it have as well."""
    return [act.key or (_tie(scenario, trace, index), act.start) for index, act in enumerate(trace.activities)]


def _tie(scenario: Scenario, trace: UnitTrace, index: int) -> Hashable:
    """An empty run's path, or the train that it follows or leads to, or the formation that it began the plan in."""
    unit, acts, run = trace.unit, trace.activities, trace.activities[index]
    if not run.is_move or run.rescue:
        return unit.name
    if run.path:
        return "path", run.path
    came = _next_in_line(scenario, ((act.destination, act) for act in reversed(acts[:index])))
    goes = _next_in_line(scenario, ((act.origin, act) for act in acts[index + 1 :]))
    stood_in = unit.formation and index == 0 and not scenario.is_depot(run.origin) and ("label", unit.formation)
    return came or goes or stood_in or unit.name, run.origin, run.destination


def _next_in_line(scenario: Scenario, neighbours: Iterable[tuple[str, Activity]]) -> Hashable:
    """The first train or path among them, unless a depot comes between: there formations are made anew."""
    for place, act in neighbours:
        if scenario.is_depot(place):
            break
        if act.key or act.path:
            return act.key or (act.path, act.start)
    return None
