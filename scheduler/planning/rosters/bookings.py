"""What units share: room in depots and at stations overnight, tracks and paths. Bookings can be undone."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from copy import deepcopy
from functools import partial

from scheduler.model import NEVER, Activity, UnitType
from scheduler.planning.rosters.ways import Ways
from scheduler.rules.nights import nights_of, overnight_room
from scheduler.rules.profile import Profile
from scheduler.rules.room import limited_rooms
from scheduler.rules.starts import Starts
from scheduler.rules.state import Start, is_standby

Entry = tuple[Callable[[int], None], int]
"""What books a number of units, and that number."""


class Bookings:
    """They begin with the facts. A unit in a depot is booked to stay there until its room is given back."""

    def __init__(self, starts: Starts) -> None:
        scenario = self.scenario = starts.scenario
        self.workshops, self.ways = starts.workshops(), Ways(starts)
        self.journal: list[Entry] = []
        self._room = {key: starts.excuses.depot_room(*key) or 0 for key in limited_rooms(scenario)}
        self.stock: dict[tuple[str, str | None], Profile] = defaultdict(Profile)
        self.sleepers: Counter[tuple[str, int]] = Counter()
        for unit in scenario.units:
            first = starts.follow(unit, ()) if unit.name in starts.frozen else starts.by_unit[unit.name]
            self.stable(unit.location, unit.type, 1, first.arrived, forced=True)
            self._book_moves(first, starts.frozen.get(unit.name, ()), 1)
        self.accept()

    def accept(self) -> None:
        """Takes all that is booked as given: it cannot be undone, and makes no place overfull."""
        self.journal.clear()
        self._accepted = deepcopy(self.stock), self.sleepers.copy()

    def _book(self, book: Callable[[int], None], units: int) -> None:
        book(units)
        self.journal.append((book, units))

    def undo(self, mark: int = 0) -> None:
        """Goes back to when the journal had that length."""
        while len(self.journal) > mark:
            book, units = self.journal.pop()
            book(-units)

    def cancel(self, entries: Iterable[Entry]) -> None:
        for book, units in entries:
            self._book(book, -units)

    def stable(self, depot: str, kind: str, units: int, start: int, end: int = NEVER, *, forced: bool = False) -> bool:
        """Books room in a depot, if there is any. A negative number of units gives room back."""
        keys = [key for key in ((depot, None), (depot, kind)) if key in self._room]
        if not forced and units > 0 and any(self.stock[k].peak(start, end) + units > self._room[k] for k in keys):
            return False
        for key in keys:
            self._book(partial(self.stock[key].add, start, end), units)
        return True

    def stand(self, station: str, units: int, start: int, end: int, *, forced: Collection[int] = ()) -> bool:
        """Books the nights of a stay at a station, if it has room on each one that is not forced."""
        nights = nights_of(self.scenario, start, end)
        for night in nights:
            room = overnight_room(self.scenario, station, night)
            if night not in forced and self.sleepers[station, night] + units > room:
                return False
        if nights:
            self._book(lambda more: self.sleepers.update({(station, night): more for night in nights}), units)
        return True

    def inspect(self, inspection: Activity, kind: UnitType, units: int = 1) -> None:
        self._book(partial(self.workshops.book, inspection, kind), units)

    def take_paths(self, runs: Iterable[Activity], units: int = 1) -> None:
        for run in runs:
            if run.path:
                self._book(partial(self.ways.take, run), units)

    def book_roster(self, start: Start, activities: Sequence[Activity], units: int = 1) -> None:
        """Books all that a unit needs from that state on, whether it fits or not."""
        place, arrived = self._book_moves(start, activities, units)
        if not self.scenario.is_depot(place):
            self.stand(place, units, arrived, NEVER, forced=self.scenario.nights)
        self.take_paths(activities, units)
        for act in activities:
            if act.is_inspection:
                self.inspect(act, start.kind, units)

    def _book_moves(self, start: Start, activities: Sequence[Activity], units: int) -> tuple[str, int]:
        """Books the stays that the moves end and begin. Returns the last place, and when the unit came there."""
        place, arrived, kind = start.place, start.arrived, start.unit.type
        for act in activities:
            if act.is_move and not is_standby(self.scenario, act):
                if self.scenario.is_depot(place):
                    self.stable(place, kind, -units, act.start, forced=True)
                else:
                    self.stand(place, units, arrived, act.start, forced=self.scenario.nights)
                place, arrived = act.destination, act.end
                self.stable(place, kind, units, arrived, forced=True)
        return place, arrived

    def overfull(self) -> list[str]:
        """The places that hold more than they have room for, and more than they did at the last `accept`."""
        stock, sleepers = self._accepted
        places = [key[0] for key, room in self._room.items() if self.stock[key].outgrows(stock[key], room)]
        for (station, night), units in self.sleepers.items():
            if units > sleepers[station, night] and units > overnight_room(self.scenario, station, night):
                places.append(station)
        return list(dict.fromkeys(places))
