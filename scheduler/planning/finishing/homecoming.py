"""A unit that would run out of date in a depot that cannot inspect it goes to one that can."""

from __future__ import annotations

from collections.abc import Iterator

from scheduler.model import Activity, Roster, Route, Scenario, Unit
from scheduler.planning.finishing.spares import LATE_MORNING
from scheduler.planning.incumbent import Incumbent
from scheduler.rules.empty_runs import empty_run, first_start
from scheduler.rules.rescues import is_inspected_at
from scheduler.rules.starts import Starts
from scheduler.rules.state import Start
from scheduler.rules.turns import outages_of


def bring_home_in_time(incumbent: Incumbent) -> None:
    """Only for types with spares: the search sees no use in the run, but a day later the unit would need a tow."""
    scenario, starts = incumbent.scenario, incumbent.starts
    rosters = {roster.unit: roster for roster in incumbent.rosters}
    for unit in scenario.units:
        if scenario.type_by_name[unit.type].spares and unit.name in starts.by_unit:
            for own in _ways_home(starts, unit, rosters[unit.name].activities if unit.name in rosters else ()):
                changed = rosters | {unit.name: Roster(unit.name, own, unit.type)}
                if incumbent.offer(changed.values(), at_any_cost=True):
                    rosters = {roster.unit: roster for roster in incumbent.rosters}
                    break


def _ways_home(starts: Starts, unit: Unit, own: tuple[Activity, ...]) -> Iterator[tuple[Activity, ...]]:
    """The roster with its last empty run sent elsewhere, or with one more. None if the next plan can still do that."""
    scenario, state = starts.scenario, starts.follow(unit, own)
    if not scenario.is_depot(state.place) or is_inspected_at(scenario, state, state.place):
        return
    later = (empty_run(route, scenario.end + LATE_MORNING) for route in _routes_home(scenario, state))
    if any(not state.due_after(scenario, run) for run in later):
        return
    if own and own[-1].kind == "empty" and not own[-1].frozen:
        yield from ((*own[:-1], run) for run in _runs(scenario, starts.follow(unit, own[:-1]), own[-1].start))
    for earliest in (max(state.free, scenario.start + LATE_MORNING), state.free):  # the night's sheets may be out
        yield from ((*own, run) for run in _runs(scenario, state, max(earliest, starts.now)))


def _routes_home(scenario: Scenario, state: Start) -> list[Route]:
    routes = scenario.routes.to_depots(state.place)
    return [route for route in routes if is_inspected_at(scenario, state, route.destination)]


def _runs(scenario: Scenario, state: Start, earliest: int) -> Iterator[Activity]:
    for route in _routes_home(scenario, state):
        start = first_start(scenario, route, earliest, outages_of(scenario, state.unit.name))
        if start is not None and start < scenario.end and not state.due_after(scenario, run := empty_run(route, start)):
            yield run
