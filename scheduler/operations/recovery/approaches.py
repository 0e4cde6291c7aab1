"""How soon a unit can be ready for a train. It looks at one unit alone, so tracks and paths are taken to be free."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from scheduler.model import DAY, Activity, Trip, UnitType
from scheduler.operations.recovery.day import Day, detour_price
from scheduler.planning.rosters import Runs, Ways, find_inspection
from scheduler.rules.availability import restricted_from
from scheduler.rules.costs import activity_cost
from scheduler.rules.empty_runs import is_open
from scheduler.rules.nights import nights_of, overnight_room
from scheduler.rules.state import Start
from scheduler.rules.turns import back_in_service, in_outage, turn_minutes

NEAR_DEPOTS = 2  # that are tried at either end of a way


class Approach(NamedTuple):
    state: Start  # where the way ends; `free` is when the unit can leave from there
    cost: int


class Approaches:
    def __init__(self, day: Day) -> None:
        self.day, self.scenario = day, day.scenario
        self._ways = Ways(day.starts)
        self._runs = cache(self._quickest_runs)
        self._workshops = day.starts.workshops()

    def as_planned(self, state: Start, activities: Sequence[Activity], place: str | None) -> Approach | None:
        """The runs and inspections of the plan in force, if the unit can still make them and they lead to the place."""
        scenario, cost = self.scenario, 0
        for act in activities:
            if act.origin != state.place or act.start < state.first_start(act):
                return None
            if act.is_move and (not is_open(scenario, act) or in_outage(scenario, state.unit.name, act.start)):
                return None
            if act.is_move and restricted_from(scenario, state.unit.name, act):
                return None
            state, cost = state.after(scenario, act), cost + self.price(state, act)
        return Approach(state, cost) if place in (None, state.place) else None

    def may_wait(self, state: Start, until: int) -> bool:
        """Whether the unit may stand where it is for so long. Being stranded there is no excuse."""
        nights = () if self.scenario.is_depot(state.place) else nights_of(self.scenario, state.arrived, until)
        return all(overnight_room(self.scenario, state.place, night) for night in nights)

    def anew(self, state: Start, trip: Trip, level: int = 0) -> Approach | None:
        """By empty runs, on time at the least cost or else as soon as may be. `level` asks for an inspection."""
        straight = (
            None if level or state.place == trip.origin else self._go(Approach(state, 0), trip.origin, trip.start)
        )
        if straight and self.scenario.is_depot(state.place):
            return straight
        depots = self._depots_near(state.place, trip.origin)
        ways = [straight, *(self._through(state, depot, trip, level) for depot in depots)]
        return min(filter(None, ways), key=lambda way: (max(way.state.free, trip.start), way.cost), default=None)

    def home(self, state: Start) -> int | None:
        """What it costs to end the unit's work from here; None if it can neither stay nor reach a depot in time."""
        scenario = self.scenario
        if scenario.is_depot(state.place):
            return 0
        if self.may_wait(state, scenario.end + DAY) and not state.due_at_end(scenario):
            return scenario.costs.overnight
        costs = []
        for depot in self._depots_near(state.place):
            runs = self._runs(state.place, depot, state.free, state.kind)
            if any(restricted_from(scenario, state.unit.name, run) for run in runs):
                continue
            if runs and self.may_wait(state, runs[0].start) and not state.due_after(scenario, runs[0]):
                costs.append(sum(self.price(state, run) for run in runs))
        return min(costs, default=None)

    def price(self, state: Start, act: Activity) -> int:
        return activity_cost(self.scenario, state.kind, act) + detour_price(self.scenario) * act.km

    def _depots_near(self, *places: str) -> Iterable[str]:
        depots = []
        for place in places:
            near = [route.destination for route in self.scenario.routes.to_depots(place)[:NEAR_DEPOTS]]
            depots += [place] if self.scenario.is_depot(place) else near
        return dict.fromkeys(depots)

    def _through(self, state: Start, depot: str, trip: Trip, level: int) -> Approach | None:
        way = self._go(Approach(state, 0), depot)
        if way and level:
            way = self._inspect(way, level)
        return way and self._go(way, trip.origin, trip.start)

    def _inspect(self, way: Approach, level: int) -> Approach | None:
        state = way.state
        act = find_inspection(self._workshops, state, level, self.scenario.end + DAY, wanted=state.inspect_from)
        return Approach(state.after(self.scenario, act), way.cost + self.scenario.costs.inspection) if act else None

    def _go(self, way: Approach, place: str, due: int = 0) -> Approach | None:
        (state, cost), kind = way, way.state.kind
        if state.place == place:
            return way
        runs = self._runs(state.place, place, back_in_service(self.scenario, state.unit.name, state.free), kind)
        if not runs:
            return None
        spare = max(0, due - turn_minutes(self.scenario, place, kind) - runs[-1].end)
        for run in runs:
            # It waits where it is, and not at the station: the hours of the `away` clock depend on that.
            run = replace(run, start=run.start + spare, end=run.end + spare)
            if state.due_after(self.scenario, run) or restricted_from(self.scenario, state.unit.name, run):
                return None
            state, cost = state.after(self.scenario, run), cost + self.price(state, run)
        return Approach(state, cost)

    def _quickest_runs(self, origin: str, destination: str, free: int, kind: UnitType) -> Runs:
        ways: list[Runs] = [(run,) for run in self._ways.between(origin, destination, free)]
        if self.scenario.paths and not self.scenario.is_depot(destination):
            ways += (runs for runs in self._ways.out(destination, kind, self.scenario.end) if runs[0].origin == origin)
        elif self.scenario.paths and not self.scenario.is_depot(origin):
            ways += self._ways.home(origin, kind, free)
        fitting = (runs for runs in ways if runs[0].start >= free and runs[-1].destination == destination)
        return min(fitting, key=lambda runs: runs[-1].end, default=())
