"""The state that the rule works on: units, and formations that wait at stations with a way out booked."""

from __future__ import annotations

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace

from scheduler.model import DAY, NEVER, Activity, Route, Trip, TripKey
from scheduler.planning.greedy.bookings import Bookings, Entry
from scheduler.planning.greedy.position import Formation, Position, move_all
from scheduler.rules.starts import Standing, Starts
from scheduler.validation.case import in_its_depot


@dataclass(eq=False)
class Waiting:
    """A formation at a station. A train can still claim it, until one of its units is taken out of the depot."""

    units: Formation
    arrived: int
    by_train: bool = True
    standing: Standing | None = None  # set if it was there before planning began
    held: Collection[int] = ()  # the nights on which it cannot have left
    stuck: bool = False  # its way out is not legal, for want of any that is
    after: Formation = ()  # its units at the end of the way out
    entries: list[Entry] = field(default_factory=list)  # what is booked for the way out

    @property
    def station(self) -> str:
        return self.units[0].place

    @property
    def free(self) -> int:
        return max(unit.free for unit in self.units)


def empty_run(route: Route, start: int) -> Activity:
    return Activity("empty", route.origin, route.destination, start, start + route.minutes, route.km)


class Railway:
    def __init__(self, starts: Starts, *, overbook: bool) -> None:
        self.overbook = overbook
        scenario = self.scenario = starts.scenario
        if scenario.repeating:
            starts = _all_in_depots(starts)
        self.starts, self.bookings = starts, Bookings(starts)
        self.first = {name: Position.of_start(start) for name, start in starts.by_unit.items()}
        self.units: dict[str, Position] = {}  # each as it ends if no further train claims it
        self.stabled: dict[tuple[str, str], dict[str, Position]] = defaultdict(dict)  # the same, by (place, type)
        self.waiting: dict[str, list[Waiting]] = defaultdict(list)
        self.waits_in: dict[str, Waiting] = {}
        self.covered: set[TripKey] = {act.key for done in starts.frozen.values() for act in done if act.key}
        self.named: Counter[str] = Counter()  # units by type
        self._fleet = Counter(unit.type for unit in scenario.units)
        self._counted: Counter[str] = Counter()
        for unit in self.first.values():
            self.put(unit)
        if not scenario.repeating:
            for standing in sorted(starts.standing, key=lambda standing: standing.free):
                self._take_over(standing)

    def is_open(self, trip: Trip) -> bool:
        """Whether the train is still to be covered."""
        if self.scenario.repeating:
            return not any((trip.train, self.scenario.date + dt.timedelta(day)) in self.covered for day in (0, 1))
        return trip.key not in self.covered and trip.start >= self.starts.now

    def put(self, unit: Position) -> None:
        if old := self.units.get(unit.name):
            del self.stabled[old.place, old.type][old.name]
        else:
            self.named[unit.type] += 1
        if self.scenario.repeating:
            self._counted[unit.type] += self._counts(unit) - self._counts(old)
        self.units[unit.name] = self.stabled[unit.place, unit.type][unit.name] = unit

    def _counts(self, unit: Position | None) -> int:
        return 0 if unit is None or not unit.used else 2 if unit.since > self.scenario.start + DAY else 1

    def fleet_allows(self, units: Formation) -> bool:
        """On the repeating horizon a unit that is out overnight needs a second one in the fleet."""
        if not self.scenario.repeating or not self._fleet:
            return True
        more = sum(self._counts(unit) - self._counts(self.units[unit.name]) for unit in units)
        return self._counted[units[0].type] + more <= self._fleet[units[0].type]

    def commit(self, units: Iterable[Position], waiting: Waiting | None = None) -> None:
        """Makes an attempt final: its units' earlier ways out are now either cancelled or run."""
        for unit in (*units, *(waiting.after if waiting else ())):
            if old := self.waits_in.get(unit.name):
                self.waiting[old.station].remove(old)
                for member in old.units:
                    del self.waits_in[member.name]
            self.put(unit)
        if waiting:
            self.waiting[waiting.station].append(waiting)
            self.waits_in |= {unit.name: waiting for unit in waiting.units}
        self.bookings.journal.clear()

    def run_home(
        self, waiting: Waiting, units: Formation, route: Route, *, forced: bool = False, overbook: bool = False
    ) -> Formation | None:
        """Books the run of some or all of a formation's units to a depot, as soon as they can leave."""
        at = self._first_run(units, route)
        after = None if at is None else move_all(self.scenario, units, empty_run(route, at))
        if at is None or after is None:
            return None
        mark, nights = len(self.bookings.journal), self.scenario.nights if forced else waiting.held
        fits = self.bookings.stable(route.destination, units[0].type, len(units), after[0].since, forced=overbook)
        if fits and self.bookings.stand(route.origin, len(units), waiting.arrived, at, forced=nights):
            return after
        self.bookings.undo(mark)
        return None

    def _first_run(self, units: Formation, route: Route) -> int | None:
        scenario, free = self.scenario, max(unit.free for unit in units)
        outages = {} if scenario.repeating else scenario.outage_spans
        spans = [span for unit in units for span in outages.get(unit.name, ())]
        at = route.first_start(free)
        while at is not None and (ends := [until for since, until in spans if since <= at < until]):
            at = route.first_start(max(ends))
        return at if at is not None and at <= max(scenario.end, free) else None

    def book_way_out(
        self, waiting: Waiting, route: Route | None, *, forced: bool = False, overbook: bool = False
    ) -> bool:
        """Along the route to a depot or, without one, a stay at the station to the plan's end."""
        mark, units = len(self.bookings.journal), waiting.units
        if route:
            after = self.run_home(waiting, units, route, forced=forced, overbook=overbook)
        elif forced or (not self.scenario.repeating and all(unit.has_way_home(self.scenario) for unit in units)):
            nights = self.scenario.nights if forced else waiting.held
            fits = self.bookings.stand(waiting.station, len(units), waiting.arrived, NEVER, forced=nights)
            after = units if fits else None
        else:
            after = None
        if after is None:
            return False
        waiting.after, waiting.entries, waiting.stuck = after, self.bookings.journal[mark:], forced
        return True

    def book_any_way_out(self, waiting: Waiting) -> bool:
        reach = min(unit.left[0].km for unit in waiting.units)
        routes = [route for route in self.scenario.routes.to_depots(waiting.station) if route.km <= reach]
        return self._book_first(waiting, (*routes, None))

    def _book_first(self, waiting: Waiting, ways: Sequence[Route | None]) -> bool:
        return any(self.book_way_out(waiting, route) for route in ways) or (
            self.overbook and any(self.book_way_out(waiting, route, overbook=True) for route in ways if route)
        )

    def _take_over(self, standing: Standing) -> None:
        units = tuple(self.first[start.unit.name] for start in standing.starts)
        arrived, ways = standing.starts[0].arrived, self.starts.ways_out(standing)
        held = self.bookings.nights(arrived, min((at for _, at in ways), default=NEVER))
        waiting = Waiting(units, arrived, standing.arrived is not None, standing, held)
        # A night by choice must not take the room of one that a later formation is forced to spend here.
        prompt = [route for route, at in ways if self.bookings.nights(arrived, at) == held]
        if not self._book_first(waiting, prompt):
            self.force_way_out(waiting)
        self.commit((), waiting)

    def force_way_out(self, waiting: Waiting) -> None:
        """The first run to a depot that has room, whatever nights come before it; failing that, it stays."""
        assert waiting.standing
        ways = sorted(self.starts.ways_out(waiting.standing), key=lambda way: way[1])
        any(self.book_way_out(waiting, route, forced=True) for route in (*(route for route, _ in ways), None))


def _all_in_depots(starts: Starts) -> Starts:
    scenario = starts.scenario
    return Starts(replace(scenario, units=tuple(in_its_depot(scenario, unit) for unit in scenario.units)))
