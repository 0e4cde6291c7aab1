"""When an inspection may start, and how the bound allows for all the minutes in between.

Inspections start at marks. An ideal inspection stands for all starts since the mark before, and has the best of each:
the latest start and reset of the clock, the earliest end, and a track only for the minutes that they all hold it.
A small plan needs none. Moved as late as they go, its inspections end just in time for a departure, at the end of a
shift or at the start of another inspection, and all such starts are marks.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise

from scheduler.model import NEVER, Depot
from scheduler.planning.network.graph import NONE, Kind, Network
from scheduler.planning.network.yards import Yard
from scheduler.rules.workshops import Workshops, inspection_minutes, may_inspect

EXACT_TRIPS = 40  # up to this size the marks come from the departures
FINE_STEP, COARSE_STEP = 10, 20
ROUGH_STEP = 60  # where no bound depends on it
HIGHER_LEVEL_STEP = 60
DENSEST = 4  # minutes a mark; unlike lengths can call for one at every minute


class Inspections:
    """Those of one depot. Its types share the tracks, so the departures of each give marks to all."""

    def __init__(self, network: Network, workshops: Workshops, depot: Depot, yards: Sequence[Yard]) -> None:
        self.network, self.scenario, self.now = network, network.scenario, network.starts.now
        self.workshops, self.depot = workshops, depot.name
        self.yards = [yard for yard in yards if yard.departures]
        self.after = self.scenario.rules.after_inspection_min
        self.last_ends = {time - self.after for yard in yards for time in yard.departures}
        frozen = (act for done in network.starts.frozen.values() for act in done if act.is_inspection)
        self.booked = {act.start for act in frozen if act.origin == depot.name and act.start > self.now}
        self.small = len(network.trips) <= EXACT_TRIPS
        self.lengths = {yard.type: self._minutes(yard, 1) for yard in self.yards if self._spells(yard, 1)}
        self.period = max(1, math.gcd(*self.lengths.values()))
        self.step = self._step()

    def add(self) -> None:
        marks = {
            yard.type: [self._marks(self.lengths[yard.type], *spell) for spell in self._spells(yard, 1)]
            for yard in self.yards
        }
        every = sorted({NEVER, *self.booked, *(mark for own in marks.values() for spell in own for mark in spell)})
        for yard in self.yards:
            if marks[yard.type]:
                self._add_routine(yard, marks[yard.type], every)
            for level in self.scenario.levels:
                if level.type == self.scenario.types[yard.type].name and self._spells(yard, level.level):
                    self._add_higher(yard, level.level)

    def _minutes(self, yard: Yard, level: int) -> int:
        return inspection_minutes(self.scenario, self.scenario.types[yard.type], level)

    def _spells(self, yard: Yard, level: int) -> list[tuple[int, int]]:
        """The first and last start of each spell in which the workshop could take some unit of the yard."""
        if not any(may_inspect(self.scenario, unit, self.depot, level) for unit in self.network.homes[yard.type]):
            return []
        return list(self.workshops.free_starts(self.depot, self.scenario.types[yard.type], level, self.now, NEVER))

    def _step(self) -> int:
        """The minutes between two marks; 0 where the marks leave nothing out."""
        if not self.small and not self.network.complete:
            return ROUGH_STEP
        if not self.small:
            return FINE_STEP if len(self.network.trips) <= 1000 and self.scenario.days == 1 else COARSE_STEP
        unlike = len(set(self.lengths.values())) > 1
        return FINE_STEP if unlike and DENSEST * len({at % self.period for at in self.last_ends}) > self.period else 0

    def _marks(self, length: int, first: int, last: int) -> list[int]:
        """They repeat every `length` minutes, so that one inspection can follow another with no track idle."""
        latest = min(last, max(self.last_ends) - length + self.step)
        if self.step:
            period = max(length, self.step)
            offsets = set(range(0, period, self.step))
        else:
            period = self.period
            ends = {self.now, *self.last_ends, *self.booked, *([last] if last == latest else [])}
            offsets = {(end - self.now) % period for end in ends}
        cycles = range(first - (first - self.now) % period, latest + 1, period)
        marks = {first, last, *(cycle + offset for cycle in cycles for offset in offsets)}
        if self.small:
            marks |= {end - length for end in self.last_ends}
        return sorted(mark for mark in marks if first <= mark <= latest)

    def _add_routine(self, yard: Yard, spells: list[list[int]], every_mark: list[int]) -> None:
        length = self.lengths[yard.type]
        for start in (mark for marks in spells for mark in marks):
            self._add(yard, Kind.INSPECTION, start, length, start + length + self.after)
        if length + self.after <= yard.lag + self.step:
            # So short an inspection hides in the depot's own standing time, which the line cannot show.
            for departure in sorted(yard.departures):
                self._add(yard, Kind.IDEAL_INSPECTION, departure, 0, departure, departure)
        elif self.step:
            for before, start in (pair for marks in spells for pair in pairwise(marks) if pair[1] > pair[0] + 1):
                # Nothing takes a track between two marks, so it may as well be held until the next.
                held = min(start + length, every_mark[bisect_left(every_mark, before + 1 + length)])
                self._add(yard, Kind.IDEAL_INSPECTION, start, length, before + 1 + length + self.after, held=held)

    def _add_higher(self, yard: Yard, level: int) -> None:
        minutes, spells = self._minutes(yard, level), self._spells(yard, level)
        latest = max(yard.departures) - self.after - minutes
        starts = {*range(self.now, latest + 1, HIGHER_LEVEL_STEP), *(edge for spell in spells for edge in spell)}
        if self.small:
            starts |= {departure - self.after - minutes for departure in yard.departures}
        for start in sorted(starts):
            if start <= latest and any(first <= start <= last for first, last in spells):
                self._add(yard, Kind.INSPECTION, start, minutes, start + minutes + self.after, level=level)
        for start in range(self.now, latest + HIGHER_LEVEL_STEP, HIGHER_LEVEL_STEP):
            # These take no track and keep to no shift, which can only lower the bound.
            free = max(self.now, start - HIGHER_LEVEL_STEP + 1) + minutes + self.after
            there = min(start + yard.lag, free)
            self._add(yard, Kind.IDEAL_INSPECTION, start + minutes, 0, free, there, level)

    def _add(
        self,
        yard: Yard,
        kind: Kind,
        start: int,
        minutes: int,
        free: int,
        there: int | None = None,
        level: int = 1,
        held: int | None = None,
    ) -> None:
        if kind == Kind.IDEAL_INSPECTION and not self.network.complete:
            return  # there is no bound to keep true

        def add_arc() -> int:
            cost = self.scenario.costs.inspection
            arc = self.network.add_arc(NONE, NONE, kind, start, start + minutes, cost=cost, detail=level)
            if held is not None and held < start + minutes:
                self.network.track_freed[arc] = held
            return arc

        if there is None:
            there = start + yard.lag
        yard.inspect(add_arc, there, max(free, there))
