"""Room in depots, on inspection tracks and at stations overnight, booked so that a failed attempt can be undone."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from scheduler.model import DAY, NEVER
from scheduler.rules.starts import Starts


class Entry(NamedTuple):
    free: np.ndarray  # room that is free, by minute or by night
    start: int
    end: int
    units: int


class Bookings:
    def __init__(self, starts: Starts) -> None:
        scenario = self._scenario = starts.scenario
        latest = max([scenario.end, *(trip.end for trip in scenario.trips.values())])
        self._last = latest + DAY  # one cell stands for all later time
        self._stock = {
            (depot.name, kind): self._line(room)
            for depot in scenario.depots
            for kind in (None, *{row.type for row in scenario.depot_limits if row.depot == depot.name})
            if (room := starts.depot_room(depot.name, kind)) is not None
        }
        self._tracks = {
            depot.name: self._line(depot.inspection_tracks)
            for depot in scenario.depots
            if depot.inspection_tracks is not None
        }
        self._beds: dict[str, np.ndarray] = {}
        self.journal: list[Entry] = []
        self._book_facts(starts)
        self.journal.clear()
        self._floor = {key: np.minimum(line, 0) for key, line in self._stock.items()}

    def _line(self, room: int) -> np.ndarray:
        return np.full(self._last + 1, min(room, NEVER), dtype=np.int32)

    def _book_facts(self, starts: Starts) -> None:
        """Units in depots stay until they are sent out. Frozen stays and inspections may reach past `now`."""
        stays: Counter[tuple[str, str, int, int]] = Counter()
        for state in starts.by_unit.values():
            if self._scenario.is_depot(state.place):
                stays[state.place, state.unit.type, state.arrived, NEVER] += 1
        for name, done in starts.frozen.items():
            unit, arrived = starts.by_unit[name].unit, self._scenario.start
            for act in done:
                if act.is_move:
                    stays[act.origin, unit.type, arrived, act.start] += 1
                    arrived = act.end
                elif act.origin in self._tracks:
                    self._take(self._tracks[act.origin], act.start, act.end, 1)
        for (place, kind, start, end), units in stays.items():
            if self._scenario.is_depot(place):
                self.stable(place, kind, units, start, end, forced=True)
            else:
                self.stand(place, units, start, end, forced=self._scenario.nights)

    def _take(self, free: np.ndarray, start: int, end: int, units: int) -> None:
        start = max(0, min(start, self._last))
        free[start : max(0, end)] -= units
        self.journal.append(Entry(free, start, max(0, end), units))

    def undo(self, mark: int) -> None:
        """Goes back to when the journal had that length."""
        while len(self.journal) > mark:
            free, start, end, units = self.journal.pop()
            free[start:end] += units

    def cancel(self, entries: Sequence[Entry]) -> None:
        for free, start, end, units in entries:
            self._take(free, start, end, -units)

    def stable(self, depot: str, kind: str, units: int, start: int, end: int = NEVER, *, forced: bool = False) -> bool:
        """Books room in a depot, if there is any. A negative number of units gives room back."""
        lines = [line for key in ((depot, None), (depot, kind)) if (line := self._stock.get(key)) is not None]
        span = slice(max(0, min(start, self._last)), end)
        if not forced and units > 0 and start < end and any(line[span].min() < units for line in lines):
            return False
        for line in lines:
            self._take(line, start, end, units)
        return True

    def overbooked(self) -> set[str]:
        """The depots that hold more than they have room for at some time."""
        return {key[0] for key, line in self._stock.items() if (line < self._floor[key]).any()}

    def nights(self, start: int, end: int) -> list[int]:
        """The day breaks that count for a stay at a station."""
        last = self._scenario.end
        return [night for night in self._scenario.nights if start <= night < end or night == last < start < end]

    def stand(self, station: str, units: int, start: int, end: int, *, forced: Collection[int] = ()) -> bool:
        """Books the nights of a stay at a station, if it has room on each one that is not forced."""
        nights = self.nights(start, end)
        if not nights:
            return True
        beds, first = self._beds_at(station), self._scenario.nights.index(nights[0])
        if any(beds[first + index] < units and night not in forced for index, night in enumerate(nights)):
            return False
        self._take(beds, first, first + len(nights), units)
        return True

    def _beds_at(self, station: str) -> np.ndarray:
        if station not in self._beds:
            known = self._scenario.station_by_name.get(station)
            self._beds[station] = np.full(len(self._scenario.nights), known.overnight_units if known else 0)
            if self._scenario.repeating:
                self._beds[station][-1] = 0
        return self._beds[station]

    def inspect(self, depot: str, minutes: int, earliest: int, wanted: int, latest_end: int) -> int | None:
        """Books a track at the first start from `wanted` on, or else the last before it; returns the start."""
        if earliest + minutes > latest_end:
            return None
        wanted = max(earliest, min(wanted, latest_end - minutes))
        line = self._tracks.get(depot)
        if line is None or minutes == 0:
            return wanted
        full_before = np.concatenate(([0], np.cumsum(line[earliest:latest_end] <= 0)))
        open_starts = np.flatnonzero(full_before[minutes:] == full_before[:-minutes]) + earliest
        if not len(open_starts):
            return None
        start = int(open_starts[min(int(np.searchsorted(open_starts, wanted)), len(open_starts) - 1)])
        self._take(line, start, start + minutes, 1)
        return start
