"""The empty runs of fixed duties: to the duties' own depots, at the times that each day's timetable asks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cache

from scheduler.model import Activity, Route, Trip
from scheduler.planning.fixed.pattern import Leg, is_standing
from scheduler.rules.empty_runs import empty_run
from scheduler.rules.starts import Starts


class DepotRuns:
    """A trip has one run before it and one after, shared by all of its units that make one."""

    def __init__(self, starts: Starts, legs: list[Leg]) -> None:
        self.starts, self.scenario = starts, starts.scenario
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
        self._room = cache(starts.depot_room)
        self._ways: dict[Trip, list[Activity]] = {}

    def before(self, trip: Trip) -> Activity | None:
        return next(self._runs_in(trip, self._routes(trip, trip.origin, self._from)), None)

    def after(self, trip: Trip) -> Activity | None:
        if is_standing(trip):
            return next(iter(self._ways_home(trip)), None)
        return next(self._runs_out(trip, self._routes(trip, trip.destination, self._to)), None)

    def _routes(self, trip: Trip, station: str, depots: dict[str, str]) -> Iterator[Route]:
        """From the station to the duty's own depot, and then to each other, nearest first."""
        wanted = None if trip in self.via_nearest else depots.get(trip.train)
        if wanted and (route := self.scenario.routes.between(station, wanted)):
            yield route
        yield from self.scenario.routes.to_depots(station)

    def between(self, one: Trip, other: Trip) -> Activity | None:
        scenario, turn = self.scenario, self.scenario.turn_minutes
        route = (
            scenario.routes.between(one.destination, other.origin) if scenario.rules.empty_between_stations else None
        )
        start = route.first_start(one.end + turn(one.destination)) if route else None
        if route and start is not None and start + route.minutes + turn(other.origin) <= other.start:
            return empty_run(route, start)
        return None

    def may_stay(self, trip: Trip) -> bool:
        """Whether a formation that stands at a station without a duty is in no one's way there to the plan's end."""
        scenario, standing = self.scenario, self._standing[trip.types[0]]
        km, minutes = scenario.routes.way_home(standing.station)
        lasts = all(
            wear.km + km <= wear.max_km and wear.minutes + scenario.end - scenario.start + minutes <= wear.max_minutes
            for start in standing.starts
            for wear in start.wear
        )
        return lasts and self._held(standing.station) <= scenario.station_by_name[standing.station].overnight_units

    def has_a_home(self, trip: Trip) -> bool:
        return any(self._has_room(run.destination, trip) for run in self._ways_home(trip))

    def _ways_home(self, trip: Trip) -> list[Activity]:
        if trip not in self._ways:
            runs = (empty_run(*way) for way in self.starts.ways_out(self._standing[trip.types[0]]))
            self._ways[trip] = sorted(runs, key=lambda run: not self._has_room(run.destination, trip))
        return self._ways[trip]

    def _has_room(self, depot: str, trip: Trip) -> bool:
        kinds = None, self.scenario.unit_by_name[trip.types[0]].type
        rooms = ((self._room(depot, kind), self._held(depot, kind)) for kind in kinds)
        return all(room is None or held + len(trip.types) <= room for room, held in rooms)

    def _held(self, place: str, kind: str | None = None) -> int:
        return sum(self._by_night[place, name] for name in ([kind] if kind else self.scenario.type_by_name))

    def _runs_out(self, trip: Trip, routes: Iterator[Route]) -> Iterator[Activity]:
        for route in routes:
            start = route.first_start(trip.end + self.scenario.turn_minutes(trip.destination))
            if start is not None and self._may_stand(trip.destination, trip.end, start):
                yield empty_run(route, start)

    def _runs_in(self, trip: Trip, routes: Iterator[Route]) -> Iterator[Activity]:
        for back in routes:
            route = self.scenario.routes.leaving(back.destination)[trip.origin]
            start = route.last_start(trip.start - self.scenario.turn_minutes(trip.origin) - route.minutes)
            if start >= self.scenario.start and self._may_stand(trip.origin, start + route.minutes, trip.start):
                yield empty_run(route, start)

    def _may_stand(self, station: str, since: int, until: int) -> bool:
        beds = self.scenario.station_by_name[station].overnight_units
        return beds > 0 or not any(since <= night < until for night in self.scenario.nights)
