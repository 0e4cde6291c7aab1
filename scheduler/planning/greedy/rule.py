"""Gives each train a formation: one that waits at its origin, or else one from the nearest depot."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, takewhile

from scheduler.model import DAY, Activity, Route, Trip
from scheduler.planning.greedy.depots import Need, draw
from scheduler.planning.greedy.position import Formation, Position, move_all
from scheduler.planning.greedy.railway import Railway, Waiting, empty_run

ONWARD_TRIES = 40  # trains looked at to bring a formation away from a station where it can neither stay nor go home

Supply = Callable[[], tuple[Formation, Formation] | None]
"""Books a formation's way to the platform. Gives it, and the units uncoupled from it."""


def cover_trains(railway: Railway, overdue: Callable[[], bool], *, for_the_night: bool) -> None:
    """With `for_the_night`, the last trains to far stations get formations that can sleep there."""
    scenario, rule = railway.scenario, _Rule(railway)
    trips = scenario.trips.values()
    if scenario.repeating and for_the_night:
        # A first train out of a far station is better run on day 2, by a formation that has slept there.
        for trip in trips:
            far = not rule.linked[trip.origin] and scenario.station_by_name[trip.origin].overnight_units > 0
            rule.cover(trip, from_depots=trip.date == scenario.date and not far, may_sleep=False)
    for trip in takewhile(lambda _: not overdue(), trips):
        from_depots = not scenario.repeating or trip.date == scenario.date
        rule.cover(trip, from_depots=from_depots, may_sleep=for_the_night and not scenario.repeating)


class _Rule:
    def __init__(self, railway: Railway) -> None:
        scenario = self.scenario = railway.scenario
        self.railway, self.bookings = railway, railway.bookings
        self.departures: dict[str, list[Trip]] = defaultdict(list)
        self.pins: dict[str, list[Trip]] = defaultdict(list)
        self.linked: dict[str, set[str]] = defaultdict(set)
        for trip in scenario.trips.values():
            self.departures[trip.origin].append(trip)
            for name in scenario.pinned.get(trip.key, ()):
                self.pins[name].append(trip)
        for depot in scenario.depots:
            for link in depot.links:
                self.linked[link.station].add(depot.name)
        self._out: dict[str, list[Route]] = {}
        self._tries = 0
        self._to_sleep = False  # the formation sought must be able to stay at the train's destination

    def cover(self, trip: Trip, *, from_depots: bool, may_sleep: bool) -> None:
        if not self.railway.is_open(trip):
            return
        formations = sorted(self.scenario.formations(trip), key=lambda pair: pair[0].cost_per_km * pair[1])
        shapes = [(kind.name, size) for kind, size in formations]
        sleepers = [shape for shape in shapes if may_sleep and self._should_sleep(trip, shape[0])]
        for to_sleep, wanted in ((True, sleepers), (False, shapes)):
            self._to_sleep = to_sleep
            for supply in self._supplies(trip, wanted, from_depots) if wanted else ():
                self._tries = ONWARD_TRIES
                if (found := supply()) and (waiting := self._run(found[0], trip, found[1])):
                    self.railway.commit(found[1], waiting)
                    return
                self.bookings.undo(0)

    def _should_sleep(self, trip: Trip, kind: str) -> bool:
        """Whether no train leaves the destination later, and its target still lacks a unit of the type."""
        scenario, station = self.scenario, trip.destination
        later, lacking = self.departures[station], scenario.target_units[station, kind]
        lacking -= len(self.railway.stabled[station, kind])
        if lacking <= 0 or trip.start < scenario.end - DAY:
            return False
        return not later or later[-1].start < trip.end + scenario.turn_minutes(station)

    def _supplies(self, trip: Trip, shapes: list[tuple[str, int]], from_depots: bool) -> Iterator[Supply]:
        """The ways to get a formation, in the order in which a dispatcher tries them."""
        here = [waiting for waiting in self.railway.waiting[trip.origin] if waiting.free <= trip.start]
        here.sort(key=lambda waiting: waiting.arrived)
        yield from (partial(self._turn, waiting, trip) for waiting in here if _shape(waiting.units) in shapes)
        if self.scenario.rules.recompose_at_stations and self.linked[trip.origin]:
            yield from self._recompositions(trip, here, shapes, from_depots)
        if self.scenario.rules.empty_between_stations:
            yield from self._from_other_stations(trip, shapes, self.scenario.costs.unit)
        if from_depots:
            routes = self._routes_out(trip.origin)[: 1 if self._to_sleep else None]
            # Last come units that would first have to run home from a station that may still need them.
            for spare_only in (True, False):
                for route in routes:
                    if trip.start - route.minutes >= self.railway.starts.now:
                        yield from (partial(self._fetch, route, trip, *shape, spare_only) for shape in shapes)
        if self.scenario.rules.empty_between_stations:
            yield from self._from_other_stations(trip, shapes, self.scenario.costs.uncovered)

    def _routes_out(self, station: str) -> list[Route]:
        if station not in self._out:
            routes = self.scenario.routes
            out = (routes.between(home.destination, station) for home in routes.to_depots(station))
            self._out[station] = list(filter(None, out))
        return self._out[station]

    def _recompositions(
        self, trip: Trip, here: list[Waiting], shapes: list[tuple[str, int]], from_depots: bool
    ) -> Iterator[Supply]:
        routes = [route for route in self._routes_out(trip.origin) if route.origin in self.linked[trip.origin]]
        for waiting in here:
            (kind, have), facts = _shape(waiting.units), waiting.standing
            if (kind, have) in shapes or (facts and (facts.came_empty_from or facts.uncoupled)):
                continue
            size = next((size for name, size in shapes if name == kind), None)
            if size is not None and size < have:
                yield from (partial(self._uncouple, waiting, trip, size, route.origin) for route in routes)
            elif size is not None and from_depots:
                yield from (partial(self._couple, waiting, trip, size, route) for route in routes)

    def _from_other_stations(self, trip: Trip, shapes: list[tuple[str, int]], worth: int) -> Iterator[Supply]:
        scenario = self.scenario
        for back in sorted(scenario.routes.leaving(trip.origin).values(), key=lambda route: route.km):
            for waiting in self.railway.waiting.get(back.destination, ()):
                price = back.km * (scenario.costs.empty_km + scenario.type_by_name[waiting.units[0].type].cost_per_km)
                parted = waiting.standing and waiting.standing.uncoupled
                if _shape(waiting.units) in shapes and waiting.free < trip.start and price <= worth and not parted:
                    yield partial(self._reposition, waiting, trip)

    def _claim(self, waiting: Waiting, size: int, trip: Trip, extra: int) -> bool:
        """Keeps so many units of a waiting formation at the station until the train leaves."""
        if waiting.standing and waiting.standing.uncoupled:
            extra += self.scenario.rules.uncouple_min
        if waiting.by_train and trip.start < waiting.arrived + self.scenario.turn_minutes(trip.origin) + extra:
            return False
        self.bookings.cancel(waiting.entries)
        return self.bookings.stand(trip.origin, size, waiting.arrived, trip.start, forced=waiting.held)

    def _turn(self, waiting: Waiting, trip: Trip) -> tuple[Formation, Formation] | None:
        return (waiting.units, ()) if self._claim(waiting, len(waiting.units), trip, 0) else None

    def _uncouple(self, waiting: Waiting, trip: Trip, size: int, depot: str) -> tuple[Formation, Formation] | None:
        pinned, route = self.scenario.pinned.get(trip.key, ()), self.scenario.routes.between(trip.origin, depot)
        units = tuple(sorted(waiting.units, key=lambda unit: (unit.name not in pinned, -unit.left[0].km)))
        if route is None or not self._claim(waiting, size, trip, self.scenario.rules.uncouple_min):
            return None
        gone = self.railway.run_home(waiting, units[size:], route)
        return (units[:size], gone) if gone else None

    def _couple(self, waiting: Waiting, trip: Trip, size: int, route: Route) -> tuple[Formation, Formation] | None:
        kind, have = _shape(waiting.units)
        if not self._claim(waiting, have, trip, self.scenario.rules.couple_min):
            return None
        found = self._fetch(route, trip, kind, size - have, True, waiting.units)
        return (waiting.units + found[0], ()) if found else None

    def _reposition(self, waiting: Waiting, trip: Trip) -> tuple[Formation, Formation] | None:
        route, size = self.scenario.routes.between(waiting.station, trip.origin), len(waiting.units)
        at = route.first_start(waiting.free) if route else None
        there = move_all(self.scenario, waiting.units, empty_run(route, at)) if route and at is not None else None
        if there is None or at is None:
            return None
        self.bookings.cancel(waiting.entries)
        stands = self.bookings.stand(waiting.station, size, waiting.arrived, at, forced=waiting.held)
        return (there, ()) if stands and self.bookings.stand(trip.origin, size, there[0].since, trip.start) else None

    def _fetch(
        self, route: Route, trip: Trip, kind: str, size: int, spare_only: bool, aboard: Formation = ()
    ) -> tuple[Formation, Formation] | None:
        scenario, stabled = self.scenario, self.railway.stabled[route.origin, kind]
        if len(stabled) < size and scenario.units:
            return None
        run = empty_run(route, route.last_start(trip.start - scenario.turn_minutes(trip.origin) - route.minutes))
        taken = {unit.name for unit in aboard}
        pinned = scenario.pinned.get(trip.key, set()) - taken
        barred = taken | {name for name in self.pins if name in stabled and not self._keeps_pin(name, trip)}
        for name in stabled:
            # A forced way out may yet be bettered, so it is never built upon.
            waiting = self.railway.waits_in.get(name)
            if waiting and (waiting.stuck or (spare_only and name not in pinned and self._is_wanted(waiting, trip))):
                barred.add(name)
        needs = self._needs(route, trip, kind)
        units = draw(self.railway, run, kind, size, needs, pinned=pinned, barred=barred)
        return (units, ()) if units and self.bookings.stand(trip.origin, size, run.end, trip.start) else None

    def _is_wanted(self, waiting: Waiting, trip: Trip) -> bool:
        """Whether a train from the far station where it waits may yet need the formation."""
        if self.linked[waiting.station] or not self.departures[waiting.station]:
            return False
        return trip.start < min(self.departures[waiting.station][-1].start, waiting.arrived + DAY)

    def _needs(self, route: Route, trip: Trip, kind: str) -> tuple[Need, ...]:
        """A day's work if a unit has that much left; at the least, this train and the way home."""
        scenario = self.scenario
        home_km, home_minutes = scenario.routes.way_home(trip.destination)
        turn = scenario.turn_minutes(trip.destination) if home_minutes else 0
        least = Need(route.km + trip.km + home_km, trip.end + turn + home_minutes)
        if self._to_sleep:
            return (Need(least.km, max(scenario.end, trip.end) + home_minutes),)
        day_end = next((night for night in scenario.nights if night > trip.start), scenario.end)
        share = min(1, (day_end - trip.start) / DAY) / 2
        ample = Need(max(least.km, int(scenario.type_by_name[kind].max_km * share)), max(least.until, day_end))
        return ample, least

    def _keeps_pin(self, name: str, trip: Trip) -> bool:
        """Whether the unit could still reach the next train that it is pinned to."""
        scenario = self.scenario
        pin = next((pin for pin in self.pins[name] if pin.start >= trip.start and self.railway.is_open(pin)), None)
        if pin is None or pin is trip:
            return True
        spare = pin.start - trip.end - scenario.turn_minutes(trip.destination)
        if pin.origin == trip.destination:
            return spare >= 0
        home = next(iter(scenario.routes.to_depots(trip.destination)), None)
        out = scenario.routes.between(home.destination, pin.origin) if home else None
        stops = scenario.rules.depot_min + scenario.turn_minutes(pin.origin)
        return bool(home and out and spare >= home.minutes + out.minutes + stops)

    def _run(self, units: Formation, trip: Trip, uncoupled: Formation) -> Waiting | None:
        """Runs the train and books a way out after it, by further trains if there is no other."""
        railway, names = self.railway, {unit.name for unit in units}
        if not names.issuperset(self.scenario.pinned.get(trip.key, ())):
            return None
        if not all(self._keeps_pin(name, trip) for name in names if name in self.pins):
            return None
        after = move_all(self.scenario, units, Activity.of_trip(trip))
        if after is None:
            return None
        railway.covered.add(trip.key)
        waiting, mark = Waiting(after, trip.end), len(self.bookings.journal)
        booked = railway.book_way_out(waiting, None) if self._to_sleep else railway.book_any_way_out(waiting)
        if booked and railway.fleet_allows(waiting.after + uncoupled):
            return waiting
        for onward in () if self._to_sleep else self._onward(waiting):
            self.bookings.undo(mark)
            stands = self.bookings.stand(onward.origin, len(after), trip.end, onward.start)
            if stands and (found := self._run(after, onward, uncoupled)):
                return found
        railway.covered.remove(trip.key)
        return None

    def _onward(self, waiting: Waiting) -> Iterator[Trip]:
        home_km, _ = self.scenario.routes.way_home(waiting.station)
        if any(unit.left[0].km < home_km for unit in waiting.units):
            return
        departures, shape = self.departures[waiting.station], _shape(waiting.units)
        for trip in islice(departures, bisect_left(departures, waiting.free, key=lambda trip: trip.start), None):
            if self._tries <= 0:
                return
            if self.railway.is_open(trip) and any((k.name, n) == shape for k, n in self.scenario.formations(trip)):
                self._tries -= 1
                yield trip


def _shape(units: tuple[Position, ...]) -> tuple[str, int]:
    return units[0].type, len(units)
