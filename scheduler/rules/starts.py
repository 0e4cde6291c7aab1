"""Where planning takes over: each unit's state after what is frozen, or at the plan's start."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from scheduler.model import DAY, NEVER, Activity, Route, Scenario, Unit, Wear


@dataclass(frozen=True)
class Start:
    unit: Unit
    place: str
    since: int  # the end of its last frozen activity, or the plan's start
    arrived: int  # when it came to the place
    free: int  # the first time at which it may start a move
    inspect_from: int
    wear: tuple[Wear, ...]  # level 1 first
    used: bool  # its `unit` cost is already owed


@dataclass(frozen=True)
class Standing:
    """A formation that stands at a station, or is on its frozen way there."""

    starts: tuple[Start, ...]
    arrived: int | None  # the end of the frozen train that brought it
    came_empty_from: str | None
    uncoupled: bool  # part of the train that brought it has already left

    @property
    def station(self) -> str:
        return self.starts[0].place

    @property
    def free(self) -> int:
        return max(start.free for start in self.starts)


class Starts:
    """The state of the whole fleet, with the room that facts force depots and stations to have."""

    def __init__(
        self, scenario: Scenario, frozen: Mapping[str, Sequence[Activity]] | None = None, now: int | None = None
    ) -> None:
        self.scenario = scenario
        self.frozen = {unit: tuple(done) for unit, done in (frozen or {}).items() if done}
        self.now = scenario.start if now is None else max(now, scenario.start)
        self._counters = {(row.unit, row.level): row for row in scenario.unit_levels}
        self.by_unit = {unit.name: self.follow(unit, self.frozen.get(unit.name, ())) for unit in scenario.units}

    def _first_wear(self, unit: Unit) -> list[Wear]:
        kind = self.scenario.type_by_name[unit.type]
        wear = [Wear(1, unit.km, unit.minutes, kind.max_km, kind.max_minutes)]
        for level in sorted((row for row in self.scenario.levels if row.type == unit.type), key=lambda r: r.level):
            run = self._counters.get((unit.name, level.level))
            limits = level.max_km or NEVER, level.max_days * DAY if level.max_days else NEVER
            wear.append(Wear(level.level, run.km if run else 0, run.minutes if run else 0, *limits))
        return wear

    def follow(self, unit: Unit, activities: Sequence[Activity]) -> Start:
        """The unit's state after these activities."""
        scenario = self.scenario
        place, since, arrived = unit.location, scenario.start, scenario.start
        free = inspect_from = max(self.now, unit.ready or 0)
        wear, used = self._first_wear(unit), not scenario.is_depot(unit.location)
        for act in activities:
            for index, old in enumerate(wear):
                if not act.is_move and old.level <= act.level:
                    km = minutes = 0
                elif old.level == 1 and scenario.rules.clock == "away" and scenario.is_depot(place):
                    km, minutes = old.km + act.km, old.minutes + act.end - act.start
                else:
                    km, minutes = old.km + act.km, old.minutes + act.end - since
                wear[index] = Wear(old.level, km, minutes, old.max_km, old.max_minutes)
            place, since = act.destination, act.end
            inspect_from = max(inspect_from, act.end)
            free = max(free, act.end + (scenario.turn_minutes(place) if act.is_move else 0))
            if act.is_move:
                arrived, used = act.end, True
        return Start(unit, place, since, arrived, free, inspect_from, tuple(wear), used)

    @cached_property
    def standing(self) -> list[Standing]:
        groups: dict[Hashable, list[Start]] = defaultdict(list)
        for start in self.by_unit.values():
            if not self.scenario.is_depot(start.place):
                groups[self._formation_key(start)].append(start)
        aboard = Counter(act.key for done in self.frozen.values() for act in done if act.key)
        aboard_at_start = Counter((unit.location, unit.formation) for unit in self.scenario.units if unit.formation)
        standing = []
        for starts in groups.values():
            unit = starts[0].unit
            last = self.frozen[unit.name][-1] if unit.name in self.frozen else None
            if last is None:
                parted = aboard_at_start[unit.location, unit.formation] > len(starts)
                standing.append(Standing(tuple(starts), None, None, parted))
            elif last.key:
                standing.append(Standing(tuple(starts), last.end, None, aboard[last.key] > len(starts)))
            else:
                standing.append(Standing(tuple(starts), None, last.origin, False))
        return standing

    def _formation_key(self, start: Start) -> Hashable:
        unit = start.unit
        if unit.name not in self.frozen:
            return start.place, unit.type, unit.formation, "" if unit.formation else unit.name
        last = self.frozen[unit.name][-1]
        return last.key or (last.origin, last.destination, last.start, unit.type)

    def outages(self, standing: Standing) -> list[tuple[int, int]]:
        """The spans in which some unit of the formation starts no move."""
        return [span for start in standing.starts for span in self.scenario.outage_spans.get(start.unit.name, ())]

    def first_run(self, standing: Standing, route: Route) -> int | None:
        """The first time at which outages and closures let the formation start along the route."""
        spans = self.outages(standing)
        at = route.first_start(standing.free)
        while at is not None and at < NEVER:
            blocked = [until for since, until in spans if since <= at < until]
            if not blocked:
                return at if at <= max(self.scenario.end, standing.free) else None
            at = route.first_start(max(blocked))
        return None

    def ways_out(self, standing: Standing) -> list[tuple[Route, int]]:
        """Each legal empty run to a depot, with its start; nearest depot first. None: it is stranded."""
        ways = []
        for route in self.scenario.routes.to_depots(standing.station):
            at = self.first_run(standing, route)
            if at is not None and self.can_run(standing, route, at):
                ways.append((route, at))
        return ways

    def can_run(self, standing: Standing, route: Route, at: int) -> bool:
        """Whether every unit of the formation is in service at that time, and ends the route within its limits."""
        return not any(since <= at < until for since, until in self.outages(standing)) and all(
            wear.km + route.km <= wear.max_km and wear.minutes + at + route.minutes - start.since <= wear.max_minutes
            for start in standing.starts
            for wear in start.wear
        )

    @cached_property
    def stranded(self) -> list[Standing]:
        """Formations that no empty run can bring home. They may stay where they are."""
        return [standing for standing in self.standing if not self.ways_out(standing)]

    def night_room(self, station: str, night: int) -> int:
        """The station's `overnight_units`, or the units that cannot have left by then if they are more."""
        return max(self.scenario.station_by_name[station].overnight_units, self._held[station, night])

    def spare_beds(self, station: str, night: int) -> int:
        """The room that is left beside the units that cannot have gone."""
        return self.night_room(station, night) - self._held[station, night]

    @cached_property
    def _held(self) -> Counter[tuple[str, int]]:
        held: Counter[tuple[str, int]] = Counter()
        last_night = self.scenario.end
        for standing in self.standing:
            leaves = min((at for _, at in self.ways_out(standing)), default=NEVER)
            arrived = standing.starts[0].arrived
            for night in self.scenario.nights:
                if arrived <= night < leaves or night == last_night < arrived < leaves:
                    held[standing.station, night] += len(standing.starts)
        return held

    def depot_room(self, depot: str, unit_type: str | None = None) -> int | None:
        """The depot's room in all or for a type, or the units already there or on their way if they are more."""
        limits = [
            row.capacity_units for row in self.scenario.depot_limits if (row.depot, row.type) == (depot, unit_type)
        ]
        room = self.scenario.depot_by_name[depot].capacity_units if unit_type is None else min(limits, default=None)
        if room is None:
            return None
        there = [start for start in self.by_unit.values() if start.place == depot]
        return max(room, sum(unit_type in (None, start.unit.type) for start in there))
