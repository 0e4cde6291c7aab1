"""The rules that a plan breaks because of where the facts have left its units.

`rules/excuses.py` allows whatever would follow if those units only ran empty to a depot.
A train may take one away, though, or a depot may make room in time. A plan that does so comes first, at any cost.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from scheduler.model import NEVER, Activity, Roster
from scheduler.planning.reasons.reach import Reach
from scheduler.planning.rosters import Bookings
from scheduler.rules.excuses import Breach
from scheduler.rules.nights import nights_of
from scheduler.rules.profile import Profile
from scheduler.rules.recomposition import Change
from scheduler.rules.standing import Standing
from scheduler.rules.starts import Starts
from scheduler.rules.state import Start


class Breaches:
    def __init__(self, starts: Starts) -> None:
        self.starts, self.scenario, self._reach = starts, starts.scenario, Reach(starts)

    @property
    def excused(self) -> Counter[Breach]:
        return self.starts.excuses.breaches

    def of(self, rosters: Iterable[Roster]) -> Counter[Breach]:
        """The excused breaches that these whole rosters make, each with the units that are too many."""
        starts, bookings = self.starts, Bookings(self.starts)
        whole, units = {roster.unit: roster.activities for roster in rosters}, Counter[Breach]()
        for name, start in starts.by_unit.items():
            new = whole.get(name, ())[len(start.done) :]
            bookings.book_roster(start, new)
            units[Breach("way_home", name)] = not new
            units[Breach("formation", name)] = bool(new) and new[0].kind == "empty"
        for breach in self.excused:
            if breach.rule == "night":
                units[breach] = bookings.sleepers[breach.name, breach.night]
            elif breach.rule == "room":
                units[breach] = bookings.stock[breach.name, breach.type].peak(starts.now, NEVER)
        return self._above_room(units)

    def avoidable(self, rosters: Iterable[Roster]) -> int:
        """How many of the rosters' breaches another plan might not make."""
        return (self.of(rosters) - self.forced).total() if self.in_doubt else 0

    @cached_property
    def in_doubt(self) -> bool:
        return bool(self.excused) and self.forced != self.excused

    @cached_property
    def forced(self) -> Counter[Breach]:
        """Those that no plan can usefully avoid. Others may prove as hard to avoid."""
        starts, names = self.starts, {breach.name for breach in self.excused}
        units = Counter({breach: self._least_stock(breach) for breach in self.excused if breach.rule == "room"})
        for part in (part for standing in starts.standing for part in standing.parts):
            if part.station in names or any(start.unit.name in names for start in part.starts):
                by_train, empty = self._first_train(part), self._first_empty_run(part)
                for start in part.starts:
                    leaves = min(by_train, empty, self._first_run_alone(part, start))
                    nights = nights_of(self.scenario, start.arrived, leaves)
                    units.update(Breach("night", part.station, night) for night in nights)
                    units[Breach("way_home", start.unit.name)] = leaves == NEVER
                    # It could often stand at the platform instead, but that would help nobody.
                    units[Breach("formation", start.unit.name)] = by_train == NEVER
        return self._above_room(units)

    def _above_room(self, units: Counter[Breach]) -> Counter[Breach]:
        room = self.starts.excuses.own_room
        return self.excused & Counter({breach: units[breach] - room(breach) for breach in self.excused})

    def _first_train(self, part: Standing) -> int:
        scenario = self.scenario
        any_size = part.pool or bool(Change.BOTH.depots(scenario, part.station))
        for trip in self._reach.departures(part.kind.name, part.station, part.free):
            is_open = trip.kind != "standby" and trip.key not in self.starts.ran
            fits = any_size or (part.kind, len(part.starts)) in scenario.formations(trip)
            if is_open and fits and self.starts.may_run(part, Activity.of_trip(trip)):
                return trip.start
        return NEVER

    def _first_empty_run(self, part: Standing) -> int:
        """To a depot or to another station."""
        scenario, starts = self.scenario, self.starts
        runs = [*starts.runs_home(part), *starts.paths_from.get(part.station, ())]
        times = [run.start for run in runs if starts.may_run(part, run)]
        if scenario.rules.empty_between_stations:
            routes = scenario.routes.leaving(part.station).values()
            times += (at for route in routes if (at := starts.first_run(part, route)) is not None)
        return min(times, default=NEVER)

    def _first_run_alone(self, part: Standing, start: Start) -> int:
        """When the unit could first uncouple and leave for a depot."""
        depots = Change.UNCOUPLE.depots(self.scenario, part.station) if part.may_uncouple else []
        runs = self.starts.runs_home(replace(part, starts=(start,))) if depots else []
        return min((run.start for run in runs if run.destination in depots), default=NEVER)

    def _least_stock(self, breach: Breach) -> int:
        """The most that the depot holds at once if each unit leaves as soon as it may."""
        stock = Profile()
        for start in self.starts.by_unit.values():
            if start.place == breach.name and breach.type in (None, start.unit.type):
                stock.add(start.arrived, start.free, 1)
        return stock.peak(self.starts.now, NEVER)
