"""The rules that a plan may break because of where the facts leave its units, so that some plan always exists."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile
from typing import Literal, NamedTuple

from scheduler.model import NEVER, Scenario
from scheduler.rules.nights import nights_of, overnight_room
from scheduler.rules.room import depot_room, first_arrival, limited_rooms
from scheduler.rules.standing import Standing
from scheduler.rules.state import Start


class Breach(NamedTuple):
    """`night` and `room` are too many units at the named station or depot.

    `way_home` is a unit that stays at a station without one, and `formation` a unit that runs empty after its partner
    has left it.
    """

    rule: Literal["night", "room", "way_home", "formation"]
    name: str
    night: int = 0
    type: str | None = None  # where a depot's room for one type is meant


@dataclass(frozen=True)
class Excuses:
    """They cover what would follow if no unit did more than run empty to a depot."""

    scenario: Scenario
    fleet: Collection[Start]
    first_runs_home: Callable[[], Sequence[tuple[Standing, int]]]  # NEVER for none; asked only when it matters
    facts: Excuses | None = None  # set where a search has frozen choices of its own, which excuse nothing
    limit: Counter[Breach] | None = None

    def within(self, breaches: Counter[Breach]) -> Excuses:
        return replace(self, limit=breaches)

    @cached_property
    def breaches(self) -> Counter[Breach]:
        """All that are excused, each with the units that may be too many."""
        if self.facts:
            return self.facts.breaches
        units = Counter({Breach("night", *where): held for where, held in self._held.items()})
        for part, leaves in self.first_runs_home():
            units.update(self._overdue(part) if leaves == NEVER else ())
            units.update(Breach("formation", start.unit.name) for start in part.starts if part.uncoupled)
        for depot, unit_type in limited_rooms(self.scenario):
            units[Breach("room", depot, type=unit_type)] = self._bound_for(depot, unit_type)
        return +Counter({breach: self._too_many(breach, count) for breach, count in units.items()})

    def _too_many(self, breach: Breach, units: int) -> int:
        return max(0, min(units - self.own_room(breach), NEVER if self.limit is None else self.limit[breach]))

    def own_room(self, breach: Breach) -> int:
        """The units that the place takes without a breach. A depot that began the plan with more takes that many."""
        scenario, place = self.scenario, breach.name
        if breach.rule != "room":
            return overnight_room(scenario, place, breach.night) if breach.rule == "night" else 0
        ours = [start for start in self.fleet if breach.type in (None, start.unit.type)]
        at_start = sum(s.unit.location == place and first_arrival(scenario, s.unit) == scenario.start for s in ours)
        # A link line of no length brings a unit in within the plan's first minute.
        at_once = (takewhile(lambda act: act.end <= scenario.start, start.done) for start in ours if start.done)
        at_start += sum(act.origin != act.destination == place for acts in at_once for act in acts)
        return max(depot_room(scenario, place, breach.type) or 0, at_start)

    @cached_property
    def stranded(self) -> list[Standing]:
        """Formations, and single units of pools, that no empty run can bring home. Some of each may stay."""
        parts = [part for part, leaves in self.first_runs_home() if leaves == NEVER]
        if self.facts:
            excused = {(start.unit.name, start.since) for part in self.facts.stranded for start in part.starts}
            return [part for part in parts if (part.starts[0].unit.name, part.starts[0].since) in excused]
        return [part for part in parts if not (due := self._overdue(part)) or any(map(self.breaches.get, due))]

    def may_all_stay(self, part: Standing) -> bool:
        """Whether it is stranded, and each of its units that has no way home is excused."""
        return part in self.stranded and all(map(self.breaches.get, self._overdue(part)))

    def _overdue(self, part: Standing) -> list[Breach]:
        return [Breach("way_home", start.unit.name) for start in part.starts if start.due_at_end(self.scenario)]

    def may_run_empty(self, standing: Standing) -> bool:
        """What is left of an uncoupled formation must go on by train, unless it is excused."""
        return not standing.uncoupled or Breach("formation", standing.starts[0].unit.name) in self.breaches

    def night_room(self, station: str, night: int) -> int:
        """The station's `overnight_units`, and as many more as are excused."""
        room = overnight_room(self.scenario, station, night)
        return room + self.breaches[Breach("night", station, night)] if self._held[station, night] > room else room

    def spare_beds(self, station: str, night: int) -> int:
        """The room that is left beside the units that cannot have gone."""
        return max(0, self.night_room(station, night) - self._held[station, night])

    @cached_property
    def _held(self) -> Counter[tuple[str, int]]:
        if self.facts:
            return self.facts._held
        held: Counter[tuple[str, int]] = Counter()
        for part, leaves in self.first_runs_home():
            for start in part.starts:
                held.update((part.station, night) for night in nights_of(self.scenario, start.arrived, leaves))
        return held

    def depot_room(self, depot: str, unit_type: str | None = None) -> int | None:
        """The depot's room in all or for a type, and as many more as are excused."""
        if self.facts:
            return self.facts.depot_room(depot, unit_type)
        if depot_room(self.scenario, depot, unit_type) is None:
            return None
        breach = Breach("room", depot, type=unit_type)
        return self.own_room(breach) + self._too_many(breach, self._bound_for(depot, unit_type))

    def _bound_for(self, depot: str, unit_type: str | None) -> int:
        """The units that are in the depot or on their way there."""
        ours = (start for start in self.fleet if unit_type in (None, start.unit.type))
        return sum(start.place == depot and start.arrived < NEVER for start in ours)

    def may_fill(self, depot: str, unit_type: str) -> bool:
        """Whether the depot could ever lack room for a unit of the type."""
        fleet = [unit.type for unit in self.scenario.units]
        rooms = (self.depot_room(depot), len(fleet)), (self.depot_room(depot, unit_type), fleet.count(unit_type))
        return any(room is not None and (room < units or not fleet) for room, units in rooms)
