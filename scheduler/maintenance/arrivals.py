"""From when a unit can be counted on in a depot."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from scheduler.model import DAY, NEVER, Activity
from scheduler.rules.availability import joins_fleet
from scheduler.rules.empty_runs import empty_run, first_start
from scheduler.rules.packages import passed
from scheduler.rules.starts import Starts
from scheduler.rules.state import Start
from scheduler.rules.turns import back_in_service

A_DAYS_WORK = 20 * 60  # after which a unit that no plan or train speaks for is taken to be in


def on_hand_from(starts: Starts, state: Start) -> int:
    """The first start of new work where the unit stands. It may go on beside what has begun."""
    begun = (act.end if act.is_move else act.start for act in state.done)
    return max(starts.now, state.unit.ready or 0, state.arrived, joins_fleet(starts.scenario, state.unit.name), *begun)


def arrival(starts: Starts, state: Start, depot: str, planned: Sequence[Activity]) -> int:
    """The end of its `planned` or likely trains, if it could also be there by then with an empty run.

    The search is held to what is planned from this, so within the plan there must surely be a way.
    """
    scenario = starts.scenario
    if state.place == depot:
        return on_hand_from(starts, state)
    by_empty_run = min((run.end for run in _runs(starts, state) if run.destination == depot), default=None)
    if by_empty_run is not None:
        by_plan = next((act.end for act in planned if act.is_move and act.destination == depot), None)
        return max(by_empty_run, by_plan or _by_train(starts, state, depot))
    route = scenario.routes.between(state.place, depot)
    if passed(state.packages, route.km if route else 0, state.free):
        return NEVER
    return back_in_service(scenario, state.unit.name, max(scenario.end, state.free)) + A_DAYS_WORK


def _runs(starts: Starts, state: Start) -> Iterator[Activity]:
    scenario = starts.scenario
    if not scenario.is_depot(state.place):
        yield from starts.runs_home(next(own for own in starts.standing if state in own.starts))
        return
    # The search moves units between depots only when it takes over, and at day breaks.
    leaves = next((time for time in (starts.now, *scenario.nights) if time >= state.free), NEVER)
    for route in scenario.routes.to_depots(state.place) if leaves < scenario.end else ():
        start = first_start(scenario, route, leaves)
        if start is not None and state.may_make(scenario, run := empty_run(route, start)):
            yield run


def _by_train(starts: Starts, state: Start, depot: str) -> int:
    scenario = starts.scenario
    links = {link.station: link.minutes for link in scenario.depot_by_name[depot].links}
    if state.place in links or scenario.is_depot(state.place):
        return state.free
    for trip in starts.departures(state.place, state.free):
        if trip.start > state.free + DAY:
            break
        if trip.destination in links and state.unit.type in ((trip.booked,) if trip.booked else trip.types):
            turn = scenario.turn_minutes(trip.destination)
            return trip.end + turn + links[trip.destination]
    return state.free + A_DAYS_WORK
