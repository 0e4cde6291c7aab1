"""The run that brings a rescued unit to a depot. It is fixed before the search, which plans round it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from scheduler.model import NEVER, Activity, Rescue, Route, Scenario
from scheduler.rules.crews import sites
from scheduler.rules.empty_runs import empty_run, first_start
from scheduler.rules.packages import passed
from scheduler.rules.room import depot_room
from scheduler.rules.starts import Starts
from scheduler.rules.state import Start
from scheduler.rules.workshops import levels_at


def with_rescues(starts: Starts) -> Starts:
    """The same starts, with each rescue that can be made in the plan added to what is held fixed."""
    scenario = starts.scenario
    if starts.is_too_late(starts.now):
        return starts
    states = (starts.by_unit[unit] for unit in scenario.rescue_by_unit if unit in starts.by_unit)
    runs = {state.unit.name: (*state.done, run) for state in states if (run := rescue_run(scenario, state))}
    return Starts(scenario, starts.frozen | runs, starts.now) if runs else starts


def awaited(scenario: Scenario, state: Start) -> Rescue | None:
    """The rescue that the unit still waits for. In a depot that can inspect it, it needs none."""
    rescue = scenario.rescue_by_unit.get(state.unit.name)
    if rescue is None or _is_spent(scenario, rescue, state.done):
        return None
    if scenario.is_depot(state.place) and (rescue.kind == "own_power" or is_inspected_at(scenario, state, state.place)):
        return None
    return rescue


def still_to_make(starts: Starts, at: int) -> tuple[Rescue, ...]:
    """Those that hold after that time, for a fleet that has done all that began before it."""
    scenario, found = starts.scenario, []
    for unit, rescue in scenario.rescue_by_unit.items():
        (since, until), state = scenario.rescue_span(rescue), starts.by_unit.get(unit)
        if state and at < until and not _is_spent(scenario, rescue, state.done):
            found += [rescue] if since >= at or awaited(scenario, state) else []
    return tuple(found)


def _is_spent(scenario: Scenario, rescue: Rescue, done: Sequence[Activity]) -> bool:
    if rescue.start is None:
        return any(act.rescue for act in done)
    return any(act.is_move and act.start >= scenario.rescue_span(rescue)[0] for act in done)


def is_inspected_at(scenario: Scenario, state: Start, depot: str) -> bool:
    """Whether the depot may make the highest inspection that the unit is due for."""
    due = state.due(scenario, 0, state.since, max(state.since, state.free))
    if count := passed(state.packages, 0, max(state.since, state.free)):
        return depot in sites(scenario, state.unit, count.package)
    return max(levels_at(scenario, state.unit, depot), default=0) >= max(due, 1)


def rescue_run(scenario: Scenario, state: Start) -> Activity | None:
    """To the depot that it reaches first, of those that can inspect and stable it if there are any."""
    rescue = awaited(scenario, state)
    if rescue is None:
        return None
    runs = [run for route in scenario.routes.to_depots(state.place) if (run := _along(scenario, state, rescue, route))]
    able = [run for run in runs if is_inspected_at(scenario, state, run.destination)]

    def rank(run: Activity) -> tuple[bool, int, int]:
        has_no_room = any(depot_room(scenario, run.destination, kind) == 0 for kind in (None, state.unit.type))
        return has_no_room, run.end, run.km

    return min(able if able or scenario.is_depot(state.place) else runs, key=rank, default=None)


def _along(scenario: Scenario, state: Start, rescue: Rescue, route: Route) -> Activity | None:
    """A night window may hold the run past the plan's end. Anything else that does leaves it to a later plan."""
    route = route._replace(minutes=rescue.minutes(route.km, route.minutes))
    since, until = scenario.rescue_span(rescue)
    # Control finds it a path, even on a railway that plans no other runs without one.
    line = replace(scenario, rules=replace(scenario.rules, unpathed_runs=True))
    clear = first_start(line, route._replace(windows=frozenset()), max(state.free, since))
    if clear is None or clear > max(scenario.end, state.free):
        return None
    start = first_start(line, route, clear)
    if start is None and first_start(line, route._replace(closed=(), refused=()), clear) is None:
        start = clear  # it is longer than the hours between two night windows
    run = replace(empty_run(route, NEVER if start is None else start), rescue=rescue.kind)
    if run.start >= until or (rescue.kind == "own_power" and state.due_after(scenario, run)):
        return None
    return run
