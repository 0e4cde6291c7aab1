"""Where planning takes over: each unit's state after what is frozen, or at the plan's start."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property

from scheduler.model import NEVER, Activity, Route, Scenario, Trip, TripKey, Unit, UnitLevel
from scheduler.rules.availability import joins_fleet, off_the_line
from scheduler.rules.empty_runs import empty_run, first_start, nearest_depot, open_paths
from scheduler.rules.excuses import Breach, Excuses
from scheduler.rules.packages import first_counts, past_work
from scheduler.rules.room import first_arrival
from scheduler.rules.standing import Standing
from scheduler.rules.state import Start
from scheduler.rules.turns import outages_of
from scheduler.rules.wear import before_waiver, first_wear, waived
from scheduler.rules.workshops import Workshops, first_inspection


class Starts:
    """The state of the whole fleet, and the empty runs that can bring its formations home.

    A search may freeze choices of its own, which excuse nothing. It then gives the starts of the true `facts`.
    """

    def __init__(
        self,
        scenario: Scenario,
        frozen: Mapping[str, Sequence[Activity]] | None = None,
        now: int | None = None,
        facts: Starts | None = None,
    ) -> None:
        self.scenario, self._facts = scenario, facts
        self.frozen = {unit: tuple(done) for unit, done in (frozen or {}).items() if done}
        self.now = scenario.start if now is None else max(now, scenario.start)
        self._counters: dict[str, list[UnitLevel]] = defaultdict(list)
        for row in scenario.unit_levels:
            self._counters[row.unit].append(row)
        self.work: Mapping[str, Sequence[Activity]] = {}  # by unit and in order, the packages reserved for it
        self._worked_on = {unit: work.end for unit, work in sorted(past_work(scenario), key=lambda pair: pair[1].end)}
        self.by_unit = {unit.name: self.follow(unit, self.frozen.get(unit.name, ())) for unit in scenario.units}

    def follow(self, unit: Unit, activities: Iterable[Activity]) -> Start:
        """The unit's state after these activities, which begin at the plan's start."""
        scenario, ready = self.scenario, max(self.now, unit.ready or 0, joins_fleet(self.scenario, unit.name))
        wear, away = first_wear(scenario, unit, self._counters[unit.name]), not scenario.is_depot(unit.location)
        owed = away or (unit.in_service and not scenario.repeating)
        kind = scenario.type_by_name[unit.type]
        arrived, inspect_from = first_arrival(scenario, unit), max(ready, first_inspection(scenario, unit))
        state = Start(unit, kind, unit.location, scenario.start, arrived, ready, inspect_from, wear, owed)
        if packages := first_counts(scenario, unit):
            free = max(ready, self._worked_on.get(unit.name, 0))
            state = replace(state, packages=packages, free=free, turned=ready if free > ready else None)
        if waivers := scenario.waivers_by_unit.get(unit.name):
            (since, waiver), activities = waivers[-1], list(activities)
            count = before_waiver(activities, since)
            state, activities = state.after(scenario, *activities[:count]), activities[count:]
            state = replace(state, wear=waived(state.wear, waiver))
        return state.after(scenario, *activities)

    def in_depots(self) -> Starts:
        """A repeating pattern starts each unit in its depot, or in the one nearest to its station, if there is one."""
        scenario = self.scenario
        units = (
            replace(u, location=nearest_depot(scenario, u.location), ready=None, formation="") for u in scenario.units
        )
        stabled = tuple(unit for unit in units if scenario.is_depot(unit.location))
        return Starts(replace(scenario, units=stabled, outages=(), targets=()))

    def workshops(self, rosters: Mapping[str, Iterable[Activity]] | None = None) -> Workshops:
        """New books that hold the inspections of earlier days, the frozen ones, and those of what follows them."""
        workshops = Workshops(self.scenario)
        workshops.book_rosters(self.frozen)
        workshops.book_rosters(self.work)
        workshops.book_rosters(rosters or {})
        return workshops

    @cached_property
    def ran(self) -> Counter[TripKey]:
        """The frozen trains, with the number of units on each."""
        return Counter(act.key for done in self.frozen.values() for act in done if act.key)

    @cached_property
    def standing(self) -> list[Standing]:
        groups: dict[tuple[bool, Hashable], list[Start]] = defaultdict(list)
        for start in self.by_unit.values():
            if not self.scenario.is_depot(start.place):
                groups[self._identity(start.unit, self.frozen.get(start.unit.name, ()))].append(start)
        aboard = Counter[Hashable](self.ran.elements())
        aboard.update(self._identity(unit, ())[1] for unit in self.scenario.units if unit.formation)
        for name, fixed in self.frozen.items():  # a rescued unit leaves the rest as a formation of their own
            for at in (at for at, act in enumerate(fixed) if act.rescue):
                aboard[self._identity(self.by_unit[name].unit, fixed[:at])[1]] -= 1
        standing = []
        for (pool, identity), starts in groups.items():
            done, parted = self.frozen.get(starts[0].unit.name), aboard[identity] > len(starts)
            if not done:
                arrived = max((start.unit.arrived for start in starts if start.unit.arrived is not None), default=None)
                standing.append(Standing(tuple(starts), arrived, None, parted))
            elif done[-1].key:
                standing.append(Standing(tuple(starts), done[-1].end, None, parted, needs_buffer=True))
            else:
                standing.append(Standing(tuple(starts), None, done[-1].origin, False, pool))
        return standing

    def _identity(self, unit: Unit, done: Sequence[Activity]) -> tuple[bool, Hashable]:
        """Whether the unit is in a pool, and what it shares with the others of its pool or formation.

        Equal times and places make no formation. A train does, a path does, and so does a label at the start.
        """
        if not done:
            return False, (unit.type, unit.location, unit.formation, "" if unit.formation else unit.name)
        last = done[-1]
        if last.key or last.path:
            return False, last.key or (last.path, last.start)
        run = unit.type, last.origin, last.destination, last.start
        if self.scenario.is_depot(last.origin):
            return True, run
        pool, before = self._identity(unit, done[:-1])
        return pool, (before, run)

    def outages(self, formation: Iterable[Start]) -> list[tuple[int, int]]:
        """The spans in which some unit of the formation starts no move."""
        return [span for start in formation for span in outages_of(self.scenario, start.unit.name)]

    def is_too_late(self, start: int) -> bool:
        """The clock stops where a plan ends, so a run that could only start then is left to the next plan."""
        return start == self.now == self.scenario.end

    def first_run(self, standing: Standing, route: Route) -> int | None:
        """The first time at which the formation may start along the route, on no path.

        A night window may hold it past the plan's end; an outage or a closure that does so leaves it no run.
        """
        scenario, outages = self.scenario, self.outages(standing.starts)
        for start in standing.starts:
            outages += off_the_line(scenario, start.unit.name, route.origin, route.destination)
        at, last = first_start(scenario, route, standing.free, outages), max(scenario.end, standing.free)
        if at is None or self.is_too_late(at):
            return None
        if at <= last:
            return at
        but_for_windows = first_start(scenario, route._replace(windows=frozenset()), standing.free, outages)
        return at if but_for_windows is not None and but_for_windows <= last else None

    def may_run(self, standing: Standing, run: Activity) -> bool:
        """Whether every unit of the formation is free and in service then, and ends the run within its limits."""
        return all(start.may_make(self.scenario, run) for start in standing.starts)

    def runs_home(self, standing: Standing) -> list[Activity]:
        """The legal runs straight to a depot: the first to each, nearest first, and then those on paths."""
        routes = self.scenario.routes.to_depots(standing.station)
        runs = [empty_run(route, at) for route in routes if (at := self.first_run(standing, route)) is not None]
        runs += [run for run in self.paths_from.get(standing.station, ()) if self.scenario.is_depot(run.destination)]
        return [run for run in runs if self.may_run(standing, run)]

    def departures(self, place: str, earliest: int) -> list[Trip]:
        """The trains that leave the place from then on, in order."""
        trips = self._trains_from.get(place, [])
        return trips[bisect_left(trips, earliest, key=lambda trip: trip.start) :]

    @cached_property
    def _trains_from(self) -> dict[str, list[Trip]]:
        trips: dict[str, list[Trip]] = {}
        for trip in self.scenario.trips.values():
            trips.setdefault(trip.origin, []).append(trip)
        return trips

    @cached_property
    def paths_from(self) -> dict[str, list[Activity]]:
        """By origin and in order of departure, the runs on the paths that are open and still to come."""
        taken = {(act.path, act.start) for done in self.frozen.values() for act in done if act.path}
        runs: dict[str, list[Activity]] = {}
        for path in open_paths(self.scenario):
            if path.start >= self.now and (path.path, path.start) not in taken:
                runs.setdefault(path.origin, []).append(Activity.of_path(path))
        return runs

    @cached_property
    def _first_runs_home(self) -> list[tuple[Standing, int]]:
        parts = (part for standing in self.standing for part in standing.parts)
        return [(part, min((run.start for run in self.runs_home(part)), default=NEVER)) for part in parts]

    @cached_property
    def excuses(self) -> Excuses:
        facts = self._facts.excuses if self._facts else None
        return Excuses(self.scenario, self.by_unit.values(), lambda: self._first_runs_home, facts)

    def reserving(self, work: Mapping[str, Sequence[Activity]]) -> Starts:
        """The same, for a search that must leave each unit in its depot for this work, and the work its track."""
        narrower = copy(self)
        narrower.work = {unit: own for unit, own in work.items() if own}
        return narrower

    def within(self, breaches: Counter[Breach]) -> Starts:
        """The same, for a search that may make no breaches but these."""
        narrower = copy(self)
        narrower.excuses = self.excuses.within(breaches)
        return narrower
