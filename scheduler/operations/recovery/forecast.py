"""When each train would leave with given units: knock-on delay through the rest of the day."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace

from scheduler.model import NEVER, Activity, Trip, TripKey
from scheduler.operations.recovery.approaches import Approach, Approaches
from scheduler.operations.recovery.day import Day, detour_price, minute_price
from scheduler.rules.costs import train_cost, uncovered_cost
from scheduler.rules.recomposition import Turnaround
from scheduler.rules.state import Start
from scheduler.rules.wear import level_passed, way_home

Rosters = Mapping[str, tuple[TripKey, ...]]
"""By unit, its trains still to run."""

LONG_DETOUR = 300  # km
MOST_VISITS = 12  # to one unit; rosters that wait for each other in a circle never settle


class Forecast:
    """A train leaves when all its units are ready. One that cannot is skipped, and its start is NEVER.

    It is an estimate to choose holds and swaps by. Only the validator's word makes a plan of them.
    """

    def __init__(self, day: Day) -> None:
        self.day, self.ways = day, Approaches(day)
        self.rosters: dict[str, tuple[TripKey, ...]] = dict.fromkeys(day.rosters, ())
        self.units_on: dict[TripKey, frozenset[str]] = dict.fromkeys(day.trips, frozenset())
        self.start = dict.fromkeys(day.trips, NEVER)
        self.states: dict[str, list[Start]] = {}  # by unit, before each of its trains and after the last
        self.astray: frozenset[str] = frozenset()  # units with a long new empty run, or with no way to end their day
        self._ready: dict[tuple[TripKey, str], int] = {}
        self._costs: dict[TripKey | str, int] = {key: self._train_cost(trip) for key, trip in day.trips.items()}
        self._at_stations = {start.unit.name: row for row in day.starts.standing for start in row.starts}
        self._planned_cost = dict.fromkeys(day.rosters, 0)  # of what was to lie between a unit's trains
        for by_unit in day.links.values():
            for unit, activities in by_unit.items():
                self._planned_cost[unit] += sum(self.ways.price(day.starts.by_unit[unit], act) for act in activities)
        self._settle(day.rosters)

    @property
    def cost(self) -> int:
        return sum(self._costs.values())

    @property
    def holds(self) -> dict[TripKey, int]:
        trips = self.day.trips
        return {key: start - trips[key].start for key, start in self.start.items() if trips[key].start < start < NEVER}

    @property
    def skipped(self) -> list[TripKey]:
        return [key for key, start in self.start.items() if start == NEVER]

    @property
    def harm(self) -> tuple[int, int]:
        """The trains that are skipped, standbys apart, and the minutes of all holds."""
        return sum(self.day.trips[key].kind != "standby" for key in self.skipped), sum(self.holds.values())

    def ready(self, key: TripKey) -> int:
        """When the last of the train's units can leave with it."""
        return max((self._ready.get((key, unit), 0) for unit in self.units_on[key]), default=NEVER)

    def changed(self, rosters: Rosters) -> Forecast:
        """The forecast with other trains for some units."""
        new = copy(self)
        for name in ("rosters", "units_on", "start", "states", "_ready", "_costs"):
            setattr(new, name, dict(getattr(self, name)))
        new._settle(rosters)
        return new

    def _settle(self, rosters: Rosters) -> None:
        """Follows the units, and then their partners on each train that gets another start or formation."""
        touched: set[TripKey] = set()
        for unit, keys in rosters.items():
            for key in set(self.rosters[unit]).symmetric_difference(keys):
                self.units_on[key] ^= {unit}
                self._ready.pop((key, unit), None)
                touched.add(key)
        self.rosters.update(rosters)
        for key in touched:
            self._set_start(self.day.trips[key], NEVER)
        waiting = dict.fromkeys([*rosters, *sorted({unit for key in touched for unit in self.units_on[key]})])
        for _ in range(MOST_VISITS * len(self.rosters)):
            if not waiting:
                return
            del waiting[unit := next(iter(waiting))]
            waiting |= dict.fromkeys(sorted(self._follow(unit)))
        self._costs["circle"] = NEVER * len(self.start)

    def _follow(self, unit: str) -> set[str]:
        """Works out the unit's day. Returns the other units of the trains whose start it has moved."""
        scenario, trips = self.day.scenario, [self.day.trips[key] for key in self.rosters[unit]]
        first = state = self.day.starts.by_unit[unit]
        last: TripKey | str = unit
        states, cost, others = [], 0, set[str]()
        for index, trip in enumerate(trips):
            states.append(state)
            way = self._approach(state, last, trips[index:])
            self._ready[trip.key, unit] = way.state.free if way else NEVER
            run = self._run(trip)
            if way and run and way.state.due_after(scenario, run):
                self._ready[trip.key, unit], run = NEVER, None
            if self._set_start(trip, run.start if run else NEVER):
                others |= self.units_on[trip.key]
            if way and run:
                state, last, cost = way.state.after(scenario, run), trip.key, cost + way.cost
        self.states[unit] = [*states, state]
        home = self._home(state, last)
        cost += scenario.costs.uncovered * (last != unit) if home is None else home
        detour = cost - self._planned_cost[unit] > LONG_DETOUR * max(1, detour_price(scenario))
        self.astray = self.astray | {unit} if detour else self.astray - {unit}
        self._costs[unit] = cost + (scenario.costs.unit + scenario.costs.unit_day) * (state.used and not first.used)
        return others - {unit}

    def _run(self, trip: Trip) -> Activity | None:
        """The train as its units can run it, if they make a formation for it."""
        scenario, units = self.day.scenario, self.units_on[trip.key]
        if not self.day.is_formation(trip, units) or not units.issuperset(scenario.pinned.get(trip.key, ())):
            return None
        start = self.day.first_start(trip, self.ready(trip.key), units)
        if start == NEVER:
            return None
        end = trip.end + start - trip.start
        return Activity("train", trip.origin, trip.destination, start, end, trip.km, *trip.key)

    def _set_start(self, trip: Trip, start: int) -> bool:
        moved, self.start[trip.key] = self.start[trip.key] != start, start
        self._costs[trip.key] = self._train_cost(trip)
        return moved

    def _train_cost(self, trip: Trip) -> int:
        scenario, units, start = self.day.scenario, self.units_on[trip.key], self.start[trip.key]
        if start == NEVER:
            return uncovered_cost(scenario, trip)
        kind = scenario.type_of(min(units))
        change = scenario.costs.change * (units != self.day.previous.units_on.get(trip.key))
        return train_cost(scenario, trip, kind, len(units)) + change + minute_price(scenario) * (start - trip.start)

    def _approach(self, state: Start, last: TripKey | str, ahead: Sequence[Trip]) -> Approach | None:
        """The unit's way to the first of its trains: as planned if that still holds, and else the quickest."""
        trip, ways, unit = ahead[0], self.ways, state.unit.name
        planned = self.day.planned((last, trip.key), unit)
        way = ways.as_planned(state, planned, trip.origin) if planned else None
        if way and self.day.is_let_go(trip) and way.state.free > trip.start:
            way = None  # it was timed for a hold that has been taken back
        if planned == ():
            way = self._standing(state, last, trip, as_planned=True)
        if way and self.rosters[unit] == self.day.rosters[unit]:
            return way  # the plan has seen to this unit's inspections
        way = way or self._standing(state, last, trip, as_planned=False) or ways.anew(state, trip)
        level = self._level_due(way.state if way else state, ahead)
        inspected = ways.anew(state, trip, level) if level else None
        if not inspected or not way:
            return way or inspected
        # An inspection that makes the train late is put off, if the unit may yet have a better time for it.
        last_chance = self.day.scenario.is_depot(state.place) or any(act.is_inspection for act in planned or ())
        return inspected if last_chance or inspected.state.free <= max(trip.start, way.state.free) else way

    def _standing(self, state: Start, last: TripKey | str, trip: Trip, *, as_planned: bool) -> Approach | None:
        """The unit waits where it is. A formation changes at a station only where the plan in force had it change."""
        scenario, goes_with = self.day.scenario, self.units_on[trip.key]
        if state.place != trip.origin or not (as_planned or self.ways.may_wait(state, trip.start)):
            return None
        if scenario.is_depot(state.place) or (isinstance(last, str) and self._at_stations[last].pool):
            return Approach(state, 0)
        if isinstance(last, str):
            turn = Turnaround.of(scenario, self._at_stations[last])
            came_with = frozenset(start.unit.name for start in self._at_stations[last].starts)
        else:
            turn, came_with = Turnaround.after(scenario, state.kind, state.done[-1]), self.units_on[last]
        ready = turn.ready_as(came_with, goes_with) if as_planned or came_with == goes_with else NEVER
        if ready == NEVER:
            return None
        return Approach(replace(state, free=ready) if ready > state.free else state, 0)

    def _level_due(self, state: Start, ahead: Sequence[Trip]) -> int:
        """The inspection that the unit needs to work its trains up to the next one that was planned; 0 if none."""
        last, km = ahead[0], ahead[0].km
        for trip in ahead[1:]:
            if any(act.is_inspection for act in self.day.planned((last.key, trip.key), state.unit.name) or ()):
                break
            if trip.date != last.date and self.day.planned((last.key, trip.key), state.unit.name) is None:
                break
            last, km = trip, km + trip.km
        home_km, home_minutes = way_home(self.day.scenario, last.destination, state.unit)
        return state.due(self.day.scenario, km + home_km, ahead[0].start, last.end + home_minutes, ahead[0].km_in_hand)

    def _home(self, state: Start, last: TripKey | str) -> int | None:
        planned = self.day.planned((last, None), state.unit.name)
        way = self.ways.as_planned(state, [act for act in planned if act.is_move], None) if planned else None
        if way and not level_passed(way.state.wear):
            return way.cost
        return self.ways.home(state)
