"""Where planning takes over: each unit's state after what is frozen, or at the plan's start."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile
from typing import Literal, NamedTuple

from scheduler.model import NEVER, Activity, Route, Scenario, TripKey, Unit, UnitLevel, UnitType
from scheduler.rules.empty_runs import empty_run, first_start, nearest_depot, open_paths
from scheduler.rules.nights import nights_of, overnight_room
from scheduler.rules.room import depot_room, first_arrival, limited_rooms
from scheduler.rules.state import Start
from scheduler.rules.turns import outages_of
from scheduler.rules.wear import first_wear
from scheduler.rules.workshops import Workshops


@dataclass(frozen=True)
class Standing:
    """A formation that stands at a station, or is on its frozen way there."""

    starts: tuple[Start, ...]
    arrived: int | None  # the end of the train that brought it; the time for a change of formation counts from it
    came_empty_from: str | None  # the origin of the frozen empty run that brought it
    uncoupled: bool  # part of it has left by a frozen run, so its next train owes the time and cost of that
    pool: bool = False  # units that came from a depot in one minute on no path: they may form any formations
    needs_buffer: bool = False  # a train of this plan brought it

    @property
    def may_couple(self) -> bool:
        """Whether units from a depot may join it here."""
        return not self.came_empty_from and not (self._carried and any(start.unit.came_from for start in self.starts))

    @property
    def may_uncouple(self) -> bool:
        earlier = self._carried and any(start.unit.uncoupled for start in self.starts)
        return self.may_couple and not self.uncoupled and not earlier

    @property
    def _carried(self) -> bool:
        """Whether it stands as the day before left it."""
        return not self.needs_buffer and not self.came_empty_from

    @property
    def station(self) -> str:
        return self.starts[0].place

    @property
    def kind(self) -> UnitType:
        return self.starts[0].kind

    @property
    def free(self) -> int:
        return max(start.free for start in self.starts)

    @property
    def parts(self) -> list[Standing]:
        """What must move together: the whole formation, or each unit of a pool."""
        return [replace(self, starts=(start,)) for start in self.starts] if self.pool else [self]


class Breach(NamedTuple):
    """A broken rule that the facts can lead to.

    `night` and `room` are too many units at the named station or depot. `way_home` is a unit that stays at a station
    without one, and `formation` a unit that runs empty after its partner has left it.
    """

    rule: Literal["night", "room", "way_home", "formation"]
    name: str
    night: int = 0
    type: str | None = None  # where a depot's room for one type is meant


class Starts:
    """The state of the whole fleet, with the room that facts force depots and stations to have.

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
        self.by_unit = {unit.name: self.follow(unit, self.frozen.get(unit.name, ())) for unit in scenario.units}

    def follow(self, unit: Unit, activities: Iterable[Activity]) -> Start:
        """The unit's state after these activities, which begin at the plan's start."""
        scenario, ready = self.scenario, max(self.now, unit.ready or 0)
        wear, away = first_wear(scenario, unit, self._counters[unit.name]), not scenario.is_depot(unit.location)
        owed = away or (unit.in_service and not scenario.repeating)
        kind = scenario.type_by_name[unit.type]
        state = Start(
            unit, kind, unit.location, scenario.start, first_arrival(scenario, unit), ready, ready, wear, owed
        )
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

    def outages(self, standing: Standing) -> list[tuple[int, int]]:
        """The spans in which some unit of the formation starts no move."""
        return [span for start in standing.starts for span in outages_of(self.scenario, start.unit.name)]

    def first_run(self, standing: Standing, route: Route) -> int | None:
        """The first time at which the formation may start along the route, on no path.

        A night window may hold it past the plan's end; an outage or a closure that does so leaves it no run.
        """
        scenario, outages = self.scenario, self.outages(standing)
        at, last = first_start(scenario, route, standing.free, outages), max(scenario.end, standing.free)
        if at is None or at <= last:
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

    @property
    def _without_run_home(self) -> list[Standing]:
        return [part for part, leaves in self._first_runs_home if leaves == NEVER]

    @cached_property
    def stranded(self) -> list[Standing]:
        """Formations, and single units of pools, that no empty run can bring home. They may stay where they are."""
        parts = self._without_run_home
        if self._facts:
            excused = {(start.unit.name, start.since) for part in self._facts.stranded for start in part.starts}
            return [part for part in parts if (part.starts[0].unit.name, part.starts[0].since) in excused]
        return [part for part in parts if not (due := self._overdue(part)) or any(map(self.excused.get, due))]

    def may_all_stay(self, part: Standing) -> bool:
        """Whether it is stranded, and each of its units that has no way home is excused."""
        return part in self.stranded and all(map(self.excused.get, self._overdue(part)))

    def may_run_empty(self, standing: Standing) -> bool:
        """What is left of a formation owes its next train the uncoupling, unless it is excused."""
        return not standing.uncoupled or Breach("formation", standing.starts[0].unit.name) in self.excused

    def _overdue(self, part: Standing) -> list[Breach]:
        return [Breach("way_home", start.unit.name) for start in part.starts if start.due_at_end(self.scenario)]

    @cached_property
    def excused(self) -> Counter[Breach]:
        """By how many units a plan may break each rule: as many as if none did more than run empty to a depot."""
        if self._facts:
            return self._facts.excused
        held = Counter({Breach("night", station, night): units for (station, night), units in self._held.items()})
        held.update(breach for part in self._without_run_home for breach in self._overdue(part))
        held.update(Breach("formation", s.unit.name) for own in self.standing if own.uncoupled for s in own.starts)
        for depot, kind in limited_rooms(self.scenario):
            there = (start for start in self.by_unit.values() if start.place == depot)
            held[Breach("room", depot, type=kind)] = sum(kind in (None, start.unit.type) for start in there)
        return +Counter({breach: units - self.own_room(breach) for breach, units in held.items()})

    def within(self, breaches: Counter[Breach]) -> Starts:
        """The same, for a search that may make no breaches but these."""
        narrower = copy(self)
        narrower.excused = self.excused & breaches
        vars(narrower).pop("stranded", None)
        return narrower

    def own_room(self, breach: Breach) -> int:
        """The units that the place takes without a breach. A depot that began the plan with more takes that many."""
        if breach.rule != "room":
            return overnight_room(self.scenario, breach.name, breach.night) if breach.rule == "night" else 0
        scenario, depot = self.scenario, breach.name
        ours = [start for start in self.by_unit.values() if breach.type in (None, start.unit.type)]
        at_start = sum(s.unit.location == depot and first_arrival(scenario, s.unit) == scenario.start for s in ours)
        # A link line of no length brings a unit in within the plan's first minute.
        at_once = (takewhile(lambda act: act.end <= scenario.start, start.done) for start in ours if start.done)
        at_start += sum(act.origin != act.destination == depot for acts in at_once for act in acts)
        return max(depot_room(scenario, depot, breach.type) or 0, at_start)

    def night_room(self, station: str, night: int) -> int:
        """The station's `overnight_units`, and as many more as are excused."""
        return overnight_room(self.scenario, station, night) + self.excused[Breach("night", station, night)]

    def spare_beds(self, station: str, night: int) -> int:
        """The room that is left beside the units that cannot have gone."""
        return max(0, self.night_room(station, night) - self._held[station, night])

    @cached_property
    def _held(self) -> Counter[tuple[str, int]]:
        if self._facts:
            return self._facts._held
        held: Counter[tuple[str, int]] = Counter()
        for part, leaves in self._first_runs_home:
            for start in part.starts:
                held.update((part.station, night) for night in nights_of(self.scenario, start.arrived, leaves))
        return held

    def depot_room(self, depot: str, unit_type: str | None = None) -> int | None:
        """The depot's room in all or for a type, and as many more as are excused."""
        if self._facts:
            return self._facts.depot_room(depot, unit_type)
        if depot_room(self.scenario, depot, unit_type) is None:
            return None
        breach = Breach("room", depot, type=unit_type)
        return self.own_room(breach) + self.excused[breach]

    def may_fill(self, depot: str, unit_type: str) -> bool:
        """Whether the depot could ever lack room for a unit of the type."""
        fleet = [unit.type for unit in self.scenario.units]
        rooms = (self.depot_room(depot), len(fleet)), (self.depot_room(depot, unit_type), fleet.count(unit_type))
        return any(room is not None and (room < units or not fleet) for room, units in rooms)
