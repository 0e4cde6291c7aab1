"""The trains that a closure or a speed limit touches."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

from scheduler.model import NEVER, Closure, Scenario, Text, Trip, clock_text, refusal
from scheduler.operations.disruptions.itineraries import Passing, itinerary, losing_time
from scheduler.operations.disruptions.record import Disruption, given
from scheduler.operations.lookup import find_place


@dataclass(frozen=True)
class Touch:
    """A train that is due on a closed or slowed stretch of line."""

    trip: Trip
    enters: int
    leaves: int
    station: str  # the last one at which it can still wait or end
    source: Literal["stops", "route"]  # what its way and times are known from
    minutes: int | None  # the delay that it needs; None: the line is closed until further notice
    text: Text


class Crossing(NamedTuple):
    """A train's way over one section, and a time in which that section is closed or slowed."""

    entry: Passing
    exit: Passing
    since: int
    until: int

    def is_met(self, late: int = 0) -> bool:
        return self.entry.departure + late < self.until and self.since < self.exit.arrival + late


def closures_of(scenario: Scenario, report: Disruption) -> list[Closure]:
    """The report's sections with its times. Between places that are not neighbours, that is each on the way."""
    one, other = find_place(scenario, report.origin, "origin"), find_place(scenario, report.destination, "destination")
    lines = [{row.origin, row.destination} for row in scenario.sections]
    lines += [{depot.name, link.station} for depot in scenario.depots for link in depot.links]
    route = scenario.routes.between(one, other)
    if route is None:
        raise refusal("destination", f"no section leads from {one} to {other}", f"{one}至{other}之间没有区间")
    places = (one, other) if {one, other} in lines else route.places
    return [Closure(*ends, given(report.start), report.end) for ends in pairwise(places)]


def crossings(scenario: Scenario, trip: Trip, closures: Sequence[Closure]) -> list[Crossing]:
    """In running order, wherever the train's way uses one of the sections, be it in their times or not."""
    return [
        Crossing(entry, beyond, *scenario.span(row))
        for entry, beyond in (pairwise(itinerary(scenario, trip)) if closures else ())
        for row in closures
        if {row.origin, row.destination} == {entry.station, beyond.station}
    ]


def still_ahead(trip: Trip, found: Iterable[Crossing], now: int) -> list[Crossing]:
    """A train that was on a section before it closed runs out of it, as does one that has left its origin into it."""
    return [
        crossing
        for crossing in found
        if crossing.entry.departure >= (now if crossing.entry.departure == trip.start else min(now, crossing.since))
    ]


def wait_for(found: Sequence[Crossing], at_least: int = 0) -> int | None:
    """The least delay with which a train meets none of these closures; None if there is none."""
    late = at_least
    while met := next((crossing for crossing in found if crossing.is_met(late)), None):
        if met.until == NEVER:
            return None
        late = met.until - met.entry.departure
    return late


def trains_touched(scenario: Scenario, record: Disruption, now: int | None = None) -> list[Touch]:
    """By time, the trains that are due on the stretch of a closure or a speed limit and have not left it by `now`.

    A speed limit delays the trains when it is applied, so give the scenario without it.
    """
    record = Disruption.from_json(record.to_json())
    if record.kind not in ("closure", "speed_limit"):
        raise refusal("kind", "only a closure or a speed limit touches trains", "只有区间封锁和区间限速会影响列车")
    now = scenario.start if now is None else now
    touches = []
    for trip, found in _meeting(scenario, record):
        met = [crossing for crossing in found if crossing.is_met()]
        if met[-1].exit.arrival <= now:
            continue
        minutes: int | None
        if record.speed:
            stop, minutes = met[0], sum(_time_lost(crossing, record.speed) for crossing in met)
        else:
            ahead = still_ahead(trip, found, now)
            stop, minutes = next((crossing for crossing in ahead if crossing.is_met()), met[0]), wait_for(ahead)
        touches.append(_touch(trip, met, stop.entry.station, minutes))
    return sorted(touches, key=lambda touch: (touch.enters, touch.trip.key))


def slowed(scenario: Scenario, report: Disruption) -> list[Trip]:
    """The trains that lose time to a speed limit, with their later stops and arrivals."""
    trips = []
    for trip, found in _meeting(scenario, report):
        late = trip
        for crossing in reversed(found):
            if crossing.is_met():
                late = losing_time(late, crossing.entry.departure, _time_lost(crossing, report.speed or 1))
        trips += [late] * (late != trip)
    return trips


def _meeting(scenario: Scenario, report: Disruption) -> Iterator[tuple[Trip, list[Crossing]]]:
    closures = closures_of(scenario, report)
    for trip in scenario.trips.values():
        found = crossings(scenario, trip, closures)
        if any(crossing.is_met() for crossing in found):
            yield trip, found


def _time_lost(crossing: Crossing, speed: int) -> int:
    slow = math.ceil(60 * (crossing.exit.km - crossing.entry.km) / speed)
    return max(0, slow - (crossing.exit.arrival - crossing.entry.departure))


def _touch(trip: Trip, met: Sequence[Crossing], station: str, minutes: int | None) -> Touch:
    entry, beyond = met[0].entry, met[-1].exit
    run = f"{entry.station} {clock_text(entry.departure)} → {beyond.station} {clock_text(beyond.arrival)}"
    source = Text("from its stops", "按停站时刻") if trip.stops else Text("estimated from its route", "按径路推算")
    if minutes is None:
        effect = Text(f"it cannot go beyond {station}", f"无法越过{station}")
    elif minutes:
        effect = Text(f"it would be {minutes} min late", f"将晚点 {minutes} 分钟")
    else:
        effect = Text("it runs on without delay", "可继续运行，不晚点")
    text = Text(f"{trip.train}: {run} ({source}); {effect}", f"{trip.train}：{run}（{source.zh}），{effect.zh}")
    return Touch(trip, entry.departure, beyond.arrival, station, "stops" if trip.stops else "route", minutes, text)
