"""Gives each train a formation, and books that formation a way out after it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import groupby, takewhile

from scheduler.model import DAY, Activity, Trip, UnitType
from scheduler.planning.greedy.railway import Formation, Railway, Waiting
from scheduler.planning.greedy.supplies import Supplies
from scheduler.rules.costs import substitute_cost
from scheduler.rules.empty_runs import to_nearest_depot
from scheduler.rules.nights import overnight_room
from scheduler.rules.recomposition import Turnaround
from scheduler.rules.turns import turn_minutes

ONWARD_TRIES = 40  # trains looked at to bring a formation away from a station where it can neither stay nor go home


def cover_trains(railway: Railway, overdue: Callable[[], bool], *, provident: bool) -> None:
    """If `provident`, units are set aside for standbys, and to sleep at far stations. Else trains come first."""
    scenario, rule = railway.scenario, _Rule(railway)
    trips = sorted(scenario.trips.values(), key=lambda trip: trip.kind == "standby" and not provident)
    if scenario.repeating and provident:
        # A first train out of a far station is better run on day 2, by a formation that has slept there.
        for trip in trips:
            far = overnight_room(scenario, trip.origin) and trip.origin not in scenario.routes.linked
            rule.cover(trip, from_depots=trip.date == scenario.date and not far, may_sleep=False)
    for trip in takewhile(lambda _: not overdue(), trips):
        from_depots = not scenario.repeating or trip.date == scenario.date
        rule.cover(trip, from_depots=from_depots, may_sleep=provident and not scenario.repeating)


class _Rule:
    def __init__(self, railway: Railway) -> None:
        self.scenario, self.railway, self.bookings = railway.scenario, railway, railway.bookings
        self.supplies = Supplies(railway)
        self._tries = 0

    def cover(self, trip: Trip, *, from_depots: bool, may_sleep: bool) -> None:
        """The booked type is tried in every way before another stands in."""
        scenario = self.scenario
        formations = scenario.formations(trip) if self.railway.is_open(trip) else []
        formations.sort(key=lambda pair: (self._rank(trip, *pair), pair[0].cost_per_km * pair[1]))
        for _, alike in groupby(formations, key=lambda pair: self._rank(trip, *pair)):
            shapes = [(kind.name, size) for kind, size in alike]
            sleepers = [shape for shape in shapes if may_sleep and self._should_sleep(trip, shape[0])]
            for to_sleep, wanted in ((True, sleepers), (False, shapes)):
                for supply in self.supplies.of(trip, wanted, from_depots, to_sleep) if wanted else ():
                    self._tries = ONWARD_TRIES
                    if (found := supply()) and self._run(trip, *found, to_sleep):
                        return
                    self.bookings.undo()

    def _rank(self, trip: Trip, kind: UnitType, size: int) -> tuple[bool, int]:
        duties = self.railway.duties
        stands_in = duties is not None and not duties.keeps_formation(trip, kind, size)
        return stands_in, substitute_cost(self.scenario, trip, kind)

    def _should_sleep(self, trip: Trip, kind: str) -> bool:
        """Whether no train leaves the destination later, and its target still lacks a unit of the type."""
        scenario, station = self.scenario, trip.destination
        lacking = scenario.target_units[station, kind] - len(self.railway.stabled[station, kind])
        if lacking <= 0 or trip.start < scenario.end - DAY or scenario.is_depot(station):
            return False
        free = trip.end + turn_minutes(scenario, station, scenario.type_by_name[kind])
        return not self.railway.starts.departures(station, free)

    def _run(self, trip: Trip, units: Formation, uncoupled: Formation, to_sleep: bool) -> bool:
        """Runs the train and books a way out after it, by further trains if there is no other, and commits that."""
        railway, names, mark = self.railway, {state.unit.name for state in units}, len(self.bookings.journal)
        if not names.issuperset(self.scenario.pinned.get(trip.key, ())):
            return False
        if not all(self.supplies.keeps_pin(name, trip) for name in names):
            return False
        if not (after := railway.run(units, [Activity.of_trip(trip)])):
            return False
        railway.covered.add(trip.key)
        if self._way_out(after, uncoupled, to_sleep):
            return True
        railway.covered.remove(trip.key)
        self.bookings.undo(mark)
        return False

    def _way_out(self, units: Formation, uncoupled: Formation, to_sleep: bool) -> bool:
        railway, mark = self.railway, len(self.bookings.journal)
        if self.scenario.is_depot(units[0].place):  # after a standby there
            if allowed := railway.fleet_allows(units):
                railway.commit(units)
            return allowed
        waiting = Waiting(units, Turnaround.after(self.scenario, units[0].kind, units[0].done[-1]))
        booked = railway.book_way_out(waiting, ()) if to_sleep else railway.book_any_way_out(waiting)
        if booked and railway.fleet_allows(waiting.after + uncoupled):
            railway.commit(uncoupled, waiting)
            return True
        self.bookings.undo(mark)
        return not to_sleep and any(self._run(trip, units, uncoupled, False) for trip in self._onward(waiting))

    def _onward(self, waiting: Waiting) -> Iterator[Trip]:
        if min(state.km_left for state in waiting.units) < to_nearest_depot(self.scenario, waiting.station).km:
            return
        for trip in self.railway.starts.departures(waiting.station, waiting.free):
            if self._tries <= 0:
                return
            fits = self.railway.is_open(trip) and (waiting.kind, len(waiting.units)) in self.scenario.formations(trip)
            if fits and self.railway.keeps_way_in(waiting.turn.came_by, trip):
                self._tries -= 1
                yield trip
