"""What the timetable asks of one type on a usual day: the forecast on which the month is planned."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate

from scheduler.model import DAY, Scenario, Trip, UnitType
from scheduler.rules.turns import turn_minutes

STEP = 30  # minutes
STEPS = DAY // STEP
TO_AND_FROM = 45  # minutes for which a unit is out of its depot before and after its trains
BUSY = 0.7  # of the most units that are out at once: one that is held at such a time misses a day's work
NEAR_DAYS = 2  # for so long a unit is taken to work every day; later it also has its share of rest
MARGIN = 1.05  # on a working unit's km, for its empty runs


class Traffic:
    def __init__(self, scenario: Scenario, kind: UnitType, now: int) -> None:
        self.scenario, self.kind, self.now = scenario, kind, now
        self.fleet = sum(unit.type == kind.name for unit in scenario.units)
        trips = list(self._trips())
        km, out = [0.0] * STEPS, [0.0] * STEPS
        for trip, units in trips:
            running = range(self._step(trip.start), self._step(trip.end) + 1)
            for step in running:
                km[step % STEPS] += units * trip.km / len(running) / scenario.days
            for step in range(self._step(trip.start - TO_AND_FROM), self._step(trip.end + TO_AND_FROM) + 1):
                out[step % STEPS] += units * self._overlap(step, trip)
        self._km_by_step = [0.0, *accumulate(km)]
        self._out = [units / (max(out) or 1) for units in out]
        self.needed = min(self._needed(trips), self.fleet)

    def _step(self, minute: int) -> int:
        return (minute - self.scenario.start) // STEP

    def _overlap(self, step: int, trip: Trip) -> float:
        """The share of the step in which the train keeps its units out of the depot."""
        start = self.scenario.start + step * STEP
        return (min(start + STEP, trip.end + TO_AND_FROM) - max(start, trip.start - TO_AND_FROM)) / STEP

    def _trips(self) -> Iterator[tuple[Trip, float]]:
        """Each train with the units that it takes. Where nothing says which type runs it, the fleets share it."""
        scenario = self.scenario
        usual = {row.train: row.type for row in scenario.precedents}
        fleets = Counter(unit.type for unit in scenario.units)
        for trip in scenario.trips.values():
            sizes = {kind.name: size for kind, size in reversed(scenario.formations(trip)) if fleets[kind.name]}
            if (chosen := trip.booked or usual.get(trip.train, "")) in sizes:
                sizes = {chosen: sizes[chosen]}
            if size := sizes.get(self.kind.name):
                yield trip, size * (self.fleet / size) / sum(fleets[name] / own for name, own in sizes.items())

    def _needed(self, trips: list[tuple[Trip, float]]) -> int:
        """The units that its fullest day takes: at each place, the most by which departures outrun arrivals."""
        scenario = self.scenario
        depot_of = {link.station: depot.name for depot in scenario.depots for link in depot.links}
        changes = defaultdict(list)
        for trip, units in trips:
            turned = trip.end + turn_minutes(scenario, trip.destination, self.kind)
            changes[trip.date, depot_of.get(trip.origin, trip.origin)].append((trip.start, units))
            changes[trip.date, depot_of.get(trip.destination, trip.destination)].append((turned, -units))
        by_date: dict[object, float] = defaultdict(float)
        for (date, _), own in changes.items():
            by_date[date] += max(0, *accumulate(units for _, units in sorted(own)))
        return math.ceil(max(by_date.values(), default=0) - 1e-6)

    @property
    def mean_km(self) -> float:
        """A unit's day, its days of rest included."""
        return self._km_by_step[-1] / max(self.fleet, 1)

    def km(self, since: int, until: int) -> float:
        """What one unit is expected to run between the two times."""
        near = min(max(since, self.now + NEAR_DAYS * DAY), until)
        working = MARGIN * self._fleet_km(since, near) / max(self.needed, 1)
        return working + self._fleet_km(near, until) / max(self.fleet, 1)

    def _fleet_km(self, since: int, until: int) -> float:
        (days, first), (more_days, last) = divmod(self._step(since), STEPS), divmod(self._step(until), STEPS)
        km = self._km_by_step
        return max(0, (more_days - days) * km[-1] + km[last] - km[first])

    def out(self, start: int, end: int) -> list[float]:
        """For each step of the span, the units that are out, as a share of the most that ever are."""
        return [self._out[step % STEPS] for step in range(self._step(start), self._step(end - 1) + 1)]

    def days_missed(self, start: int, end: int) -> list[int]:
        """The days of the plan, from 0, on which a unit that is held for the span can do no day's work."""
        busy = (step for step, share in enumerate(self.out(start, end), self._step(start)) if share > BUSY)
        return sorted({step // STEPS for step in busy})
