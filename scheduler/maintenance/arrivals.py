"""From when a unit can be counted on in a depot."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from scheduler.model import DAY, NEVER, Activity
from scheduler.rules.availability import joins_fleet
from scheduler.rules.empty_runs import empty_run, first_start, to_nearest_depot
from scheduler.rules.mornings import mornings
from scheduler.rules.packages import passed
from scheduler.rules.starts import Starts
from scheduler.rules.state import Start
from scheduler.rules.turns import back_in_service

A_DAYS_WORK = 20 * 60  # after which a unit that no plan or train speaks for is taken to be in
LAST_TURN = 45  # minutes from the end of a day's last train to the run into the depot, with some to spare


def on_hand_from(starts: Starts, state: Start) -> int:
    """The first start of new work where the unit stands. It may go on beside what has begun."""
    begun = (act.end if act.is_move else act.start for act in state.done)
    return max(starts.now, state.unit.ready or 0, state.arrived, joins_fleet(starts.scenario, state.unit.name), *begun)


class Arrivals:
    def __init__(self, starts: Starts, planned: Mapping[str, Sequence[Activity]]) -> None:
        """`planned` is what the units are expected to do next."""
        self.starts, self.scenario, self._mornings = starts, starts.scenario, mornings(starts.scenario)
        self._moves = {unit: [act for act in planned.get(unit, ()) if act.is_move] for unit in starts.by_unit}
        self._at: dict[tuple[str, str], int] = {}
        self.nights_out = {unit: list(self._nights_out(state)) for unit, state in starts.by_unit.items()}

    def at(self, unit: str, depot: str) -> int:
        """The end of its planned or likely trains, if it could also be there by then with an empty run.

        The search is held to what is planned from this, so within the plan there must surely be a way.
        """
        if (unit, depot) not in self._at:
            self._at[unit, depot] = self._arrival(self.starts.by_unit[unit], depot)
        return self._at[unit, depot]

    def _arrival(self, state: Start, depot: str) -> int:
        starts, scenario, unit = self.starts, self.scenario, state.unit.name
        if state.place == depot:
            return on_hand_from(starts, state)
        by_empty_run = min((run.end for run in _runs(starts, state) if run.destination == depot), default=None)
        if by_empty_run is not None:
            by_plan = next((act.end for act in self._moves[unit] if act.destination == depot), None)
            return max(by_empty_run, by_plan or self._after_its_plan(state))
        route = scenario.routes.between(state.place, depot)
        if passed(state.packages, route.km if route else 0, state.free):
            return NEVER
        return back_in_service(scenario, unit, max(scenario.end, state.free)) + A_DAYS_WORK

    def _nights_out(self, state: Start) -> Iterator[tuple[int, int]]:
        """From leaving a depot to being back in one, each duty that is expected to last over a day break."""
        scenario, left = self.scenario, None if self.scenario.is_depot(state.place) else self.scenario.start
        for move in self._moves[state.unit.name]:
            left = move.start if left is None else left
            if scenario.is_depot(move.destination):
                yield from [(left, move.end)] * (self._day_break(left) < move.end)
                left = None
        if left is not None:
            yield left, self._after_its_plan(state)

    def _after_its_plan(self, state: Start) -> int:
        """When the trains from where its plan leaves it would bring it to a depot."""
        scenario, state = self.scenario, state.after(self.scenario, *self._moves[state.unit.name])
        if scenario.is_depot(state.place) or state.place in scenario.routes.linked:
            return state.free
        if morning := self._mornings.get((state.place, state.unit.type)):
            return max(state.free, self._day_break(state.since) + morning.minutes + LAST_TURN)
        for trip in self.starts.departures(state.place, state.free):
            if trip.start > state.free + DAY:
                break
            suits = state.unit.type in ((trip.booked,) if trip.booked else trip.types)
            if suits and trip.destination in scenario.routes.linked:
                home = to_nearest_depot(scenario, trip.destination)
                return trip.end + scenario.turn_minutes(trip.destination) + home.minutes
        return state.free + A_DAYS_WORK

    def _day_break(self, minute: int) -> int:
        """The first from then on."""
        return minute + (self.scenario.start - minute) % DAY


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
