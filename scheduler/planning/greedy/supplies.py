"""The ways to get a formation to a train's platform, in the order in which a dispatcher tries them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice, zip_longest

from scheduler.model import DAY, Activity, Trip
from scheduler.planning.greedy.depots import Need, draw
from scheduler.planning.greedy.railway import Formation, Railway, Waiting
from scheduler.planning.rosters import Layover, Runs
from scheduler.rules.availability import restricted_from
from scheduler.rules.empty_runs import empty_run, to_nearest_depot
from scheduler.rules.recomposition import Change
from scheduler.rules.turns import turn_minutes

Shape = tuple[str, int]  # a type and a number of units
Found = tuple[Formation, Formation] | None  # the formation at the platform, and the units uncoupled from it
Supply = Callable[[], Found]


class Supplies:
    def __init__(self, railway: Railway) -> None:
        scenario = self.scenario = railway.scenario
        self.railway, self.ways = railway, railway.ways
        self.pins: dict[str, list[Trip]] = defaultdict(list)
        for trip in scenario.trips.values():
            for name in scenario.pinned.get(trip.key, ()):
                self.pins[name].append(trip)

    def of(self, trip: Trip, shapes: list[Shape], from_depots: bool, to_sleep: bool) -> Iterator[Supply]:
        """Each books its way when it is called. With `to_sleep`, the formation must last the night after the train."""
        costs = self.scenario.costs
        another_unit, fetch = costs.unit + costs.unit_day, partial(self._fetch, trip, to_sleep)
        here = [waiting for waiting in self.railway.waiting[trip.origin] if waiting.free <= trip.start]
        here = [waiting for waiting in here if self.railway.keeps_way_in(waiting.turn.came_by, trip)]
        here.sort(key=lambda waiting: waiting.arrived)
        turns = [waiting for waiting in here if waiting.shape in shapes]
        too_tight = [waiting for waiting in turns if waiting.turn.cost(trip.start) > another_unit]
        yield from (partial(self._claim, trip, [waiting]) for waiting in turns if waiting not in too_tight)
        yield from self._from_pools(trip, here, shapes)
        for waiting in here:
            yield from self._recompositions(trip, waiting, shapes, fetch if from_depots else None)
        yield from self._from_other_stations(trip, shapes, another_unit)
        # Last come units that would first have to run home from a station that may still need them.
        for spare_only in (True, False) if from_depots else ():
            for way, shape in self._ways_out(trip, shapes, 1 if to_sleep else None):
                yield partial(fetch, way, shape, spare_only)
        yield from (partial(self._claim, trip, [waiting]) for waiting in too_tight)
        yield from self._from_other_stations(trip, shapes, costs.uncovered)

    def _ways_out(self, trip: Trip, shapes: list[Shape], most: int | None) -> Iterator[tuple[Runs, Shape]]:
        """Each shape's cheapest way, then each one's second, and so on."""
        if self.scenario.is_depot(trip.origin) and self.scenario.repeating:
            most = 1  # it has no runs between depots
        ways = [self.ways.out(trip.origin, self.scenario.type_by_name[name], trip.start) for name, _ in shapes]
        if self.railway.duties:
            ways = [iter(sorted(own, key=lambda way: self._is_lapse(way, trip))) for own in ways]
        for rank in islice(zip_longest(*ways), most):
            yield from ((way, shape) for way, shape in zip(rank, shapes, strict=True) if way is not None)

    def _is_lapse(self, way: Runs, trip: Trip) -> bool:
        return bool(way) and not self.railway.keeps_way_in(way[-1], trip)

    def _claim(self, trip: Trip, parts: Sequence[Waiting], change: Change = Change.NONE) -> Found:
        """Takes waiting units off their ways out, if they have the time to be made ready for the train."""
        if any(trip.start < waiting.turn.ready(change) for waiting in parts):
            return None
        for waiting in parts:
            self.railway.bookings.cancel(waiting.entries)
        return tuple(state for waiting in parts for state in waiting.units), ()

    def _from_pools(self, trip: Trip, here: list[Waiting], shapes: list[Shape]) -> Iterator[Supply]:
        pools, pinned = defaultdict(list), self.scenario.pinned.get(trip.key, ())
        for waiting in here:
            in_pool = waiting.standing and waiting.standing.pool
            if in_pool and waiting.units[0].may_make(self.scenario, Activity.of_trip(trip)):
                pools[id(waiting.standing)].append(waiting)
        for pool in pools.values():
            pool.sort(key=lambda waiting: waiting.units[0].unit.name not in pinned)
            sizes = (size for kind, size in shapes if kind == pool[0].kind.name and 1 < size <= len(pool))
            yield from (partial(self._claim, trip, pool[:size]) for size in sizes)

    def _recompositions(
        self, trip: Trip, waiting: Waiting, shapes: list[Shape], fetch: Callable[..., Found] | None
    ) -> Iterator[Supply]:
        kind, have = waiting.shape
        size = next((size for name, size in shapes if name == kind), None)
        if size is None or waiting.shape in shapes:
            return
        change = Change.UNCOUPLE if size < have else Change.COUPLE
        for depot in change.depots(self.scenario, trip.origin) if waiting.turn.ready(change) <= trip.start else ():
            if change is Change.UNCOUPLE:
                yield partial(self._uncouple, trip, waiting, size, depot)
            elif fetch:
                ways = (way for way in self.ways.out(trip.origin, waiting.kind, trip.start, depot) if len(way) == 1)
                yield from (partial(self._couple, trip, waiting, partial(fetch, w, (kind, size - have))) for w in ways)

    def _uncouple(self, trip: Trip, waiting: Waiting, size: int, depot: str) -> Found:
        pinned = self.scenario.pinned.get(trip.key, ())
        units = tuple(sorted(waiting.units, key=lambda state: (state.unit.name not in pinned, -state.km_left)))
        if not self._claim(trip, [waiting], Change.UNCOUPLE):
            return None
        runs = self.railway.runs_to(depot, waiting, units[size:])
        gone = next(filter(None, (self.railway.run(units[size:], [run]) for run in runs if not run.path)), None)
        return (units[:size], gone) if gone else None

    def _couple(self, trip: Trip, waiting: Waiting, fetch: Callable[..., Found]) -> Found:
        found = self._claim(trip, [waiting], Change.COUPLE) and fetch(True, waiting.units)
        return (waiting.units + found[0], ()) if found else None

    def _from_other_stations(self, trip: Trip, shapes: list[Shape], worth: int) -> Iterator[Supply]:
        """On a path, or on none where the rules allow that and the run costs a unit no more than it is worth."""
        scenario, others = self.scenario, dict.fromkeys(run.origin for run in self.ways.paths_to.get(trip.origin, ()))
        if scenario.rules.empty_between_stations:
            routes = sorted(scenario.routes.leaving(trip.origin).values(), key=lambda route: route.km)
            others |= dict.fromkeys(route.destination for route in routes)
        for station in () if scenario.is_depot(trip.origin) else others:
            for waiting in self.railway.waiting.get(station, ()):
                if waiting.shape in shapes and waiting.turn.may_run_empty:
                    for run in self.railway.runs_to(trip.origin, waiting):
                        is_worth = self.ways.cost(waiting.kind, (run,)) <= worth and not self._is_lapse((run,), trip)
                        if run.end <= trip.start and is_worth:
                            yield partial(self._reposition, waiting, run)

    def _reposition(self, waiting: Waiting, run: Activity) -> Found:
        self.railway.bookings.cancel(waiting.entries)
        there = self.railway.run(waiting.units, [run])
        return (there, ()) if there else None

    def _fetch(
        self, trip: Trip, to_sleep: bool, way: Runs, shape: Shape, spare_only: bool, aboard: Formation = ()
    ) -> Found:
        railway, first = self.railway, way[0] if way else Activity.of_trip(trip)
        stabled = railway.stabled[first.origin, shape[0]]
        if len(stabled) < shape[1] and self.scenario.units:
            return None
        taken = {state.unit.name for state in aboard}
        pinned = self.scenario.pinned.get(trip.key, set()) - taken
        barred = taken | {name for name in self.pins if name in stabled and not self.keeps_pin(name, trip)}
        barred |= self._restricted(stabled, (*way, Activity.of_trip(trip)), shape[1] + len(aboard))
        for name in stabled:
            # A forced way out may yet be bettered, so it is never built upon.
            waiting = railway.waits_in.get(name)
            if waiting and (waiting.stuck or (spare_only and name not in pinned and self._is_wanted(waiting, trip))):
                barred.add(name)
        units = draw(railway, first, *shape, self._needs(way, trip, shape[0], to_sleep), pinned=pinned, barred=barred)
        there = units and railway.run(units, way)
        return (there, ()) if there else None

    def _restricted(self, units: Iterable[str], moves: Runs, size: int) -> set[str]:
        """Those that may not make the moves, or could not get to the nearest depot afterwards."""
        scenario, train = self.scenario, moves[-1]
        named = [name for name in units if name in scenario.restrictions_by_unit or name in scenario.presence]
        home = empty_run(to_nearest_depot(scenario, train.destination), train.end)
        return {
            name
            for name in named
            if any(restricted_from(scenario, name, move, coupled=size > 1) for move in (*moves, home))
        }

    def _is_wanted(self, waiting: Waiting, trip: Trip) -> bool:
        """Whether a train from the far station where it waits may yet need the formation."""
        if self.railway.duties:
            return self.railway.keeps_way_on(waiting, ()) and trip.start < waiting.arrived + DAY
        if waiting.station in self.scenario.routes.linked or trip.start >= waiting.arrived + DAY:
            return False
        return bool(self.railway.starts.departures(waiting.station, trip.start + 1))

    def _needs(self, way: Runs, trip: Trip, type_name: str, to_sleep: bool) -> tuple[Need, ...]:
        """A day's work if a unit has that much left; at the least, this train and the run to the nearest depot."""
        scenario, kind = self.scenario, self.scenario.type_by_name[type_name]
        home, until = to_nearest_depot(scenario, trip.destination), trip.end
        if home.destination != trip.destination:
            until += turn_minutes(scenario, trip.destination, kind) + home.minutes
        km = sum(run.km for run in way) + trip.km + max(trip.km_in_hand, home.km)
        if to_sleep:
            return (Need(km, max(scenario.end, trip.end) + home.minutes),)
        day_end = next((night for night in scenario.nights if night > trip.start), scenario.end)
        if duties := self.railway.duties:
            *_, last = rest = duties.rest_of_day(trip)
            far = sum(run.km for run in way) + sum(own.km for own in rest)
            far += to_nearest_depot(scenario, last.destination).km
            for_the_night = [Need(kind.max_km, day_end + DAY)] if duties.links[last.train].sleeps else []
            return *for_the_night, Need(max(km, far), max(last.end, day_end)), Need(km, until)
        share = min(1, (day_end - trip.start) / DAY) / 2
        return Need(max(km, int(kind.max_km * share)), max(until, day_end)), Need(km, until)

    def keeps_pin(self, name: str, trip: Trip) -> bool:
        """Whether the unit could still reach the next train that it is pinned to."""
        pins = (pin for pin in self.pins.get(name, ()) if pin.start >= trip.start and self.railway.is_open(pin))
        if (pin := next(pins, trip)) is trip:
            return True
        kind = self.scenario.type_of(name)
        return Layover.after(self.ways, kind, Activity.of_trip(trip)).connect(Activity.of_trip(pin)) is not None
