"""Rules 3 and 16: which formation may become which between two trains, how long that takes, and what it costs."""

from __future__ import annotations

from collections.abc import Set
from enum import Flag, auto
from typing import NamedTuple

from scheduler.model import NEVER, Activity, Scenario, UnitType
from scheduler.rules.costs import tight_cost
from scheduler.rules.standing import Standing
from scheduler.rules.turns import turn_minutes


class Change(Flag):
    """Some units of a formation leave a station for a depot, or join it from one, or both."""

    NONE = 0
    UNCOUPLE = auto()
    COUPLE = auto()
    BOTH = UNCOUPLE | COUPLE

    @classmethod
    def of(cls, *, uncouple: bool = False, couple: bool = False) -> Change:
        return (cls.UNCOUPLE if uncouple else cls.NONE) | (cls.COUPLE if couple else cls.NONE)

    @classmethod
    def between(cls, came_with: Set[str], goes_with: Set[str]) -> Change:
        """From the units of one train to those of the next."""
        return cls.of(uncouple=bool(came_with - goes_with), couple=bool(goes_with - came_with))

    def is_allowed(self, scenario: Scenario, station: str, depot: str) -> bool:
        """Whether the units may leave the station for that depot, or join from it."""
        links = scenario.depot_by_name[depot].links if scenario.is_depot(depot) else ()
        return scenario.rules.recompose_at_stations and any(link.station == station for link in links)

    def depots(self, scenario: Scenario, station: str) -> list[str]:
        return [depot for depot in scenario.depot_by_name if self.is_allowed(scenario, station, depot)]

    def minutes(self, scenario: Scenario) -> int:
        """What it adds to the turn."""
        rules = scenario.rules
        return rules.uncouple_min * (Change.UNCOUPLE in self) + rules.couple_min * (Change.COUPLE in self)

    def cost(self, scenario: Scenario) -> int:
        """For the whole formation."""
        costs = scenario.costs
        return costs.uncouple * (Change.UNCOUPLE in self) + costs.couple * (Change.COUPLE in self)


class Turnaround(NamedTuple):
    """A formation that has come to a station, and what it may become there before it leaves."""

    scenario: Scenario
    station: str
    free: int  # for its next move, as it is
    turned: int  # the end of its least turn, from which a change and the buffer count
    may: Change = Change.NONE  # what the way that it came leaves open to it
    made: Change = Change.NONE  # its next train still owes the time and the cost of this
    needs_buffer: bool = False
    came_empty_from: str = ""
    came_by: Activity | None = None  # its last move, if it has made any

    @classmethod
    def after(cls, scenario: Scenario, kind: UnitType, move: Activity) -> Turnaround:
        """Only a formation that a train has brought may change."""
        turned = move.end + turn_minutes(scenario, move.destination, kind)
        if move.kind == "train":
            return cls(scenario, move.destination, turned, turned, Change.BOTH, needs_buffer=True, came_by=move)
        return cls(scenario, move.destination, turned, turned, came_empty_from=move.origin, came_by=move)

    @classmethod
    def of(cls, scenario: Scenario, standing: Standing) -> Turnaround:
        """For a formation that is there when planning takes over."""
        turn = turn_minutes(scenario, standing.station, standing.kind)
        return cls(
            scenario,
            standing.station,
            standing.free,
            turned=-NEVER if standing.arrived is None else standing.arrived + turn,
            may=Change.of(uncouple=standing.may_uncouple, couple=standing.may_couple),
            made=Change.of(uncouple=standing.uncoupled),
            needs_buffer=standing.needs_buffer,
            came_empty_from=standing.came_empty_from or "",
            came_by=standing.starts[0].last_move,
        )

    def uncoupled(self) -> Turnaround:
        """The units that stay when the others have left."""
        return self._replace(may=self.may & ~Change.UNCOUPLE, made=self.made | Change.UNCOUPLE)

    @property
    def may_run_empty(self) -> bool:
        """What is left after an uncoupling may only go on as a train."""
        return not self.made

    @property
    def may_join(self) -> bool:
        """Whether it has come from a depot, and may be coupled to a formation that waits here."""
        return Change.COUPLE.is_allowed(self.scenario, self.station, self.came_empty_from)

    def allows(self, change: Change, depot: str) -> bool:
        """Whether some of its units may leave for that depot, or others join it from there."""
        return change in self.may and change.is_allowed(self.scenario, self.station, depot)

    def changed_at(self, change: Change = Change.NONE) -> int:
        """The end of its turn with that change, be it allowed or not."""
        return self.turned + (change | self.made).minutes(self.scenario)

    def ready(self, change: Change = Change.NONE) -> int:
        """When it can leave after the change; NEVER if the way that it came rules that out."""
        if change not in self.may:
            return NEVER
        return max(self.free, self.changed_at(change)) if change or self.made else self.free

    def ready_as(self, came_with: Set[str], goes_with: Set[str]) -> int:
        """When it can leave as a train of those units, whichever depots the others use; NEVER if it cannot."""
        change = Change.between(came_with, goes_with)
        if self.scenario.is_depot(self.station) or (change is Change.COUPLE and self.may_join):
            return self.free
        return self.ready(change) if all(part.depots(self.scenario, self.station) for part in change) else NEVER

    def cost(self, leaves: int, change: Change = Change.NONE) -> int:
        """Of the change and of any buffer that it lacks, if it leaves as a train then."""
        tight = tight_cost(self.scenario, leaves - self.changed_at(change)) if self.needs_buffer else 0
        return (change | self.made).cost(self.scenario) + tight
