"""Where a unit is and what it has left, after the activities given to it so far."""

from __future__ import annotations

from typing import NamedTuple

from scheduler.model import Activity, Scenario
from scheduler.rules.starts import Start


class Left(NamedTuple):
    """What remains of one level's limits."""

    km: int
    minutes: int
    level: int
    max_km: int
    max_minutes: int


class Position(NamedTuple):
    name: str
    type: str
    place: str
    since: int  # the end of its last activity; `left` is as at this time
    free: int
    inspect_from: int
    left: tuple[Left, ...]
    used: bool
    done: tuple[Activity, ...] = ()

    @classmethod
    def of_start(cls, start: Start) -> Position:
        left = tuple(
            Left(wear.max_km - wear.km, wear.max_minutes - wear.minutes, wear.level, wear.max_km, wear.max_minutes)
            for wear in start.wear
        )
        times = start.since, start.free, start.inspect_from
        return cls(start.unit.name, start.unit.type, start.place, *times, left, start.used)

    def due(self, scenario: Scenario, km: int, leaves: int, until: int) -> int:
        """The highest level whose limits would be passed by running so far from `leaves` to `until`; 0 if none."""
        for left in reversed(self.left):
            paused = left.level == 1 and scenario.rules.clock == "away" and scenario.is_depot(self.place)
            if km > left.km or until - (leaves if paused else self.since) > left.minutes:
                return left.level
        return 0

    def moved(self, scenario: Scenario, act: Activity) -> Position | None:
        """The unit after the move; None if its turn, an outage or its limits forbid that."""
        spans = () if scenario.repeating else scenario.outage_spans.get(self.name, ())
        if act.start < self.free or (spans and any(since <= act.start < until for since, until in spans)):
            return None
        paused = scenario.rules.clock == "away" and scenario.is_depot(self.place)
        left = []
        for km, minutes, level, max_km, max_minutes in self.left:
            minutes -= act.end - (act.start if paused and level == 1 else self.since)
            if km < act.km or minutes < 0:
                return None
            left.append(Left(km - act.km, minutes, level, max_km, max_minutes))
        times = act.end, act.end + scenario.turn_minutes(act.destination), act.end
        return Position(self.name, self.type, act.destination, *times, tuple(left), True, (*self.done, act))

    def inspected(self, act: Activity) -> Position:
        left = tuple(
            old._replace(km=old.max_km, minutes=old.max_minutes)
            if old.level <= act.level
            else old._replace(minutes=old.minutes - (act.end - self.since))
            for old in self.left
        )
        free = max(self.free, act.end)
        return self._replace(since=act.end, free=free, inspect_from=act.end, left=left, done=(*self.done, act))

    def has_way_home(self, scenario: Scenario) -> bool:
        km, minutes = scenario.routes.way_home(self.place)
        return not self.due(scenario, km, self.since, max(self.since, scenario.end) + minutes)


Formation = tuple[Position, ...]


def move_all(scenario: Scenario, units: Formation, act: Activity) -> Formation | None:
    after = []
    for unit in units:
        if (moved := unit.moved(scenario, act)) is None:
            return None
        after.append(moved)
    return tuple(after)
