"""The empty runs of fixed duties: to the duties' own depots, at the times that each day's timetable asks."""

from __future__ import annotations

from collections import Counter
from functools import cache
from itertools import chain

from scheduler.model import Activity, Trip
from scheduler.planning.fixed.pattern import Leg, is_standing
from scheduler.planning.rosters import Layover, Runs, Ways
from scheduler.rules.nights import overnight_room
from scheduler.rules.standing import Standing
from scheduler.rules.starts import Starts


class DepotRuns:
    """A trip has one way before it and one after, shared by all of its units that make one."""

    def __init__(self, starts: Starts, legs: list[Leg]) -> None:
        self.starts, self.scenario, self.ways = starts, starts.scenario, Ways(starts)
        self.via_nearest: set[Trip] = set()  # too long from and to their duty's own depots
        # Where a night away falls through, the unit keeps to the depot at the duty's other end.
        self._from = {leg.trains[0]: leg.destination for leg in legs}
        self._from |= {leg.trains[0]: leg.origin for leg in legs if leg.origin}
        self._to = {leg.trains[-1]: leg.origin for leg in legs}
        self._to |= {leg.trains[-1]: leg.destination for leg in legs if leg.destination}
        self._standing = {standing.starts[0].unit.name: standing for standing in starts.standing}
        last_stops = {trip.train: trip.destination for trip in self.scenario.trips.values()}
        self._by_night = Counter((unit.location, unit.type) for unit in self.scenario.units)
        self._by_night.update((leg.destination or last_stops.get(leg.trains[-1], ""), leg.type) for leg in legs)
        self._by_night.subtract((leg.origin, leg.type) for leg in legs)
        self._room = cache(starts.excuses.depot_room)
        self._kind = {train: self.scenario.type_by_name[leg.type] for leg in legs for train in leg.trains}

    def before(self, trip: Trip) -> Runs | None:
        """From the duty's own depot if that can be, and else from the nearest."""
        depots = [] if trip in self.via_nearest else [self._from.get(trip.train, "")]
        for runs in chain(*(self.ways.out(trip.origin, self._kind[trip.train], trip.start, d) for d in (*depots, ""))):
            if not runs or self.ways.may_stand(trip.origin, runs[-1].end, trip.start):
                return runs
        return None

    def after(self, trip: Trip) -> Runs | None:
        if is_standing(trip):
            runs = sorted(self._runs_home(trip), key=lambda run: not self._has_room(run.destination, trip))
            return tuple(runs[:1]) or None
        depot = "" if trip in self.via_nearest else self._to.get(trip.train)
        return self.layover_after(trip).go_home([depot] if depot else [])

    def between(self, one: Trip, other: Trip) -> Runs | None:
        """From one train to the next, with no depot between."""
        if one.destination == other.origin:
            return ()
        return next(self.layover_after(one).straight(Activity.of_trip(other)), None)

    def layover_after(self, trip: Trip) -> Layover:
        if not is_standing(trip):
            return Layover.after(self.ways, self._kind[trip.train], Activity.of_trip(trip))
        standing = self.standing(trip)
        kind = standing.kind
        return Layover(self.ways, kind, standing.station, self.scenario.start, standing.free)

    def standing(self, trip: Trip) -> Standing:
        return self._standing[trip.types[0]]

    def may_stay(self, trip: Trip) -> bool:
        """Whether a formation that stands at a station without a duty is in no one's way there to the plan's end."""
        lasts = not any(start.due_at_end(self.scenario) for start in self.standing(trip).starts)
        return lasts and self._held(trip.origin) <= overnight_room(self.scenario, trip.origin, self.scenario.end)

    def has_a_home(self, trip: Trip) -> bool:
        return any(self._has_room(run.destination, trip) for run in self._runs_home(trip))

    def _runs_home(self, trip: Trip) -> list[Activity]:
        return [run for run in self.starts.runs_home(self.standing(trip)) if not self.ways.is_taken(run)]

    def _has_room(self, depot: str, trip: Trip) -> bool:
        kinds = None, self.scenario.unit_by_name[trip.types[0]].type
        rooms = ((self._room(depot, kind), self._held(depot, kind)) for kind in kinds)
        return all(room is None or held + len(trip.types) <= room for room, held in rooms)

    def _held(self, place: str, kind: str | None = None) -> int:
        return sum(self._by_night[place, name] for name in ([kind] if kind else self.scenario.type_by_name))
