"""What one unit must do between two depots."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from scheduler.model import Activity, Scenario, TripKey, UnitType
from scheduler.rules.turns import in_outage, turn_minutes
from scheduler.rules.wear import Allowance, km_in_hand, on_away_clock, way_home


@dataclass(frozen=True, eq=False)
class Job:
    type: str
    moves: tuple[Activity, ...]
    unit: str  # blank: any of the type
    standing: bool  # its unit starts the plan at the station, so there is nothing to choose
    origin: str
    destination: str
    start: int
    end: int
    # What it takes of the limits, with the way home if it ends the plan at a station.
    km: int
    km_needed: int  # more than `km` where a standby must have some in hand
    until: int
    minutes: int

    @classmethod
    def of(
        cls, scenario: Scenario, kind: str, moves: tuple[Activity, ...], unit: str = "", *, standing: bool = False
    ) -> Job:
        first, last = moves[0], moves[-1]
        km = needed = 0
        for move in moves:
            km += move.km
            needed = max(needed, km + km_in_hand(scenario, move))
        until = last.end
        if not scenario.is_depot(last.destination):
            homes = {row.home: row for row in scenario.units if row.type == kind and unit in ("", row.name)}
            ways = [way_home(scenario, last.destination, row) for row in homes.values()] or [(0, 0)]
            km, until = km + max(km for km, _ in ways), max(until, scenario.end) + max(minutes for _, minutes in ways)
        away = until - (scenario.start if standing else first.start)
        limits = km, max(km, needed), until, away * on_away_clock(scenario)
        return cls(kind, moves, unit, standing, first.origin, last.destination, first.start, last.end, *limits)

    def fits(self, left: Allowance) -> bool:
        return self.km_needed <= left.km and self.until <= left.until and self.minutes <= left.minutes

    def leaves(self, left: Allowance) -> Allowance:
        return Allowance(left.km - self.km, left.until, left.minutes - self.minutes)

    def can_turn(self, scenario: Scenario, kind: UnitType) -> bool:
        pairs = pairwise(self.moves)
        return all(one.end + turn_minutes(scenario, other.origin, kind) <= other.start for one, other in pairs)

    def suits(self, scenario: Scenario, unit: str) -> bool:
        is_out = unit in scenario.outage_spans and any(in_outage(scenario, unit, move.start) for move in self.moves)
        return self.unit in ("", unit) and not is_out


@dataclass(frozen=True, eq=False)
class Block:
    """Jobs that share trains, and so are all done or not at all."""

    jobs: tuple[Job, ...]
    relay: bool = False  # it also shares trains with other blocks, and must not fail

    @cached_property
    def start(self) -> int:
        return min(job.start for job in self.jobs)

    @cached_property
    def trips(self) -> set[TripKey]:
        return {move.key for job in self.jobs for move in job.moves if move.key}

    def is_standby(self, scenario: Scenario) -> bool:
        return bool(self.trips) and all(scenario.trips[key].kind == "standby" for key in self.trips)

    @property
    def vital(self) -> bool:
        """Part of its trains' formations is settled elsewhere."""
        return self.relay or bool(self.standing)

    @cached_property
    def standing(self) -> list[Job]:
        return [job for job in self.jobs if job.standing]

    @cached_property
    def open(self) -> list[Job]:
        """The jobs that need a unit from a depot, by their start."""
        return sorted((job for job in self.jobs if not job.standing), key=lambda job: job.start)

    def stand_ins(self, scenario: Scenario) -> Iterator[Block]:
        """The same with each other formation that its trains allow, if that leaves every depot's stock as it was."""
        if not self.trips or self.relay or any(job.unit or job.origin != job.destination for job in self.jobs):
            return
        first = self.jobs[0]
        sizes = Counter(move.key for job in self.jobs for move in job.moves if move.key)
        allowed = {key: scenario.formations(scenario.trips[key]) for key in sizes}
        for kind in scenario.types:
            if kind.name == first.type or not all(job.can_turn(scenario, kind) for job in self.jobs):
                continue
            if all((kind, size) in allowed[key] for key, size in sizes.items()):
                yield Block(tuple(replace(job, type=kind.name) for job in self.jobs))
            elif all(job.moves == first.moves for job in self.jobs):  # as a coupled pair for one long unit
                fitting = (
                    n for n in range(1, kind.max_coupled + 1) if all((kind, n) in row for row in allowed.values())
                )
                if size := next(fitting, 0):
                    yield Block(tuple(replace(first, type=kind.name) for _ in range(size)))
