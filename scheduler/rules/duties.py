"""Fixed duties: what each train keeps from day to day, and what it is worth to keep it.

The prices steer a search. They are no part of a plan's cost.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from scheduler.model import Activity, Plan, Roster, Scenario, Trip, TripKey, UnitType, refusal
from scheduler.rules.costs import day_of, train_cost, uncovered_cost

# So many of each weigh as much as leaving the train uncovered.
BREAKS_A_TRAIN = 10
STAND_INS_A_TRAIN = 1000


class Link(NamedTuple):
    """A train's part in the duties. With neither `follows` nor `comes_from`, its formation has slept at the station."""

    kind: UnitType
    size: int
    follows: str  # the train before it on the same day
    comes_from: str  # where the empty run before it begins
    goes_to: str  # where the empty run after it ends
    sleeps: bool  # its formation stays at the station for the night


class Part(Enum):
    """What a train keeps of its duty."""

    FORMATION = auto()
    WAY_IN = auto()
    WAY_ON = auto()


class Lapse(NamedTuple):
    """A departure from the duties."""

    trip: Trip
    part: Part
    price: int


class _Working(NamedTuple):
    """A train in a plan, with the move that each of its units makes before it and after it."""

    kind: UnitType
    before: list[Activity | None]
    after: list[Activity | None]


class FixedDuties:
    """A train number keeps what it has on the first day on which the source covers it."""

    def __init__(self, scenario: Scenario, source: Plan) -> None:
        self.scenario = scenario
        self.links: dict[str, Link] = {}
        for key, working in sorted(_workings(scenario, source.rosters).items(), key=lambda item: item[0][1]):
            self.links.setdefault(key[0], _link(scenario, key, working))
        if not self.links:
            raise refusal("", "the chosen plan has no duties", "所选计划没有交路")
        self._next = {link.follows: train for train, link in self.links.items() if link.follows}

    def keeps_formation(self, trip: Trip, kind: UnitType, size: int) -> bool:
        link = self.links[trip.train]
        return kind.name == link.kind.name and size == link.size

    def keeps_way_in(self, before: Activity | None, trip: Trip) -> bool:
        """`before` is the formation's last move; None if it has made none."""
        link = self.links[trip.train]
        if self.scenario.is_depot(trip.origin):
            return True
        if before and not before.key:
            return before.origin == link.comes_from
        if link.follows:
            return before is not None and before.key == (link.follows, trip.date)
        return not link.comes_from and (before is None or self.links[before.train].sleeps)

    def keeps_way_on(self, train: str, after: Activity | None) -> bool:
        """A broken connection counts against the later train, so only the duty's empty run matters here."""
        goes_to = self.links[train].goes_to
        return not goes_to or (after is not None and not after.key and after.destination == goes_to)

    def rest_of_day(self, trip: Trip) -> list[Trip]:
        """The trip, and those that its formation goes on to without an empty run."""
        then = self.scenario.trips.get((self._next.get(trip.train, ""), trip.date))
        return [trip, *self.rest_of_day(then)] if then and then.start > trip.start else [trip]

    def break_price(self, trip: Trip) -> int:
        """For another way in or another way on. It outweighs any saving but that of a train.

        It falls a little each day, since a window that breaks a duty sooner than it must may cause another break.
        """
        return max(0, uncovered_cost(self.scenario, trip) // BREAKS_A_TRAIN - day_of(self.scenario, trip.start))

    def stand_in_price(self, trip: Trip, kind: UnitType, size: int) -> int:
        """It takes back what the formation would save on the train and on the day, so that none stands in for that."""
        if self.keeps_formation(trip, kind, size):
            return 0
        scenario, link = self.scenario, self.links[trip.train]
        saving = train_cost(scenario, trip, link.kind, link.size) - train_cost(scenario, trip, kind, size)
        day = 0 if link.follows else scenario.costs.unit_day * link.size
        return max(0, saving) + day + uncovered_cost(scenario, trip) // STAND_INS_A_TRAIN

    def lapses(self, rosters: Iterable[Roster]) -> Iterator[Lapse]:
        for key, (kind, before, after) in _workings(self.scenario, rosters).items():
            trip, size = self.scenario.trips[key], len(before)
            if not self.keeps_formation(trip, kind, size):
                yield Lapse(trip, Part.FORMATION, self.stand_in_price(trip, kind, size))
            if not any(self.keeps_way_in(move, trip) for move in before):
                yield Lapse(trip, Part.WAY_IN, self.break_price(trip))
            if not any(self.keeps_way_on(trip.train, move) for move in after):
                yield Lapse(trip, Part.WAY_ON, self.break_price(trip))


def _workings(scenario: Scenario, rosters: Iterable[Roster]) -> dict[TripKey, _Working]:
    workings: dict[TripKey, _Working] = {}
    for roster in rosters:
        moves = [act for act in roster.activities if act.is_move]
        for before, move, after in zip([None, *moves], moves, [*moves[1:], None], strict=False):
            if key := move.key:
                working = workings.setdefault(key, _Working(_type_of(scenario, roster), [], []))
                working.before.append(before)
                working.after.append(after)
    return workings


def _link(scenario: Scenario, key: TripKey, working: _Working) -> Link:
    """Where units are coupled or uncoupled, the link is that of the units which stay at the station."""
    follows = next((act.train for act in working.before if act and act.key and act.date == key[1]), "")
    goes_on = any(act and act.key and act.date == key[1] for act in working.after)
    came, goes = _empty_run(working.before), _empty_run(working.after)
    goes_to = goes.destination if goes and not scenario.is_depot(goes.origin) else ""  # a standby there ends its duty
    sleeps = not goes and not goes_on
    return Link(working.kind, len(working.before), follows, came.origin if came else "", goes_to, sleeps)


def _empty_run(moves: Sequence[Activity | None]) -> Activity | None:
    """None unless the whole formation runs empty."""
    return moves[0] if all(act and not act.key for act in moves) else None


def _type_of(scenario: Scenario, roster: Roster) -> UnitType:
    if roster.type in scenario.type_by_name:
        return scenario.type_by_name[roster.type]
    if roster.unit in scenario.unit_by_name:
        return scenario.type_of(roster.unit)
    raise refusal(
        "",
        f"the chosen plan uses {roster.unit}, which is not in the fleet, so the type of its duties is unknown",
        f"所选计划中的 {roster.unit} 不在现有动车组中，无法确定其交路的车型",
    )
