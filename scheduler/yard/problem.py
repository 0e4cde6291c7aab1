"""What one depot's yard is asked to do, and the answer for each group of units that must be planned together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from scheduler.model import NEVER, ShuntingStep
from scheduler.rules.shunting import Hold, Parked, Yard
from scheduler.yard.chores import Chore
from scheduler.yard.shed import Shed


@dataclass(eq=False)
class Run:
    """A formation's arrival or departure."""

    kind: Literal["arrive", "depart"]
    time: int
    times: Sequence[int]  # those that it may be given, the best first
    units: list[str] = field(default_factory=list)
    may_be_coupled: bool = True  # in the yard; if not, its units must stay together from their arrival on


class Wish(NamedTuple):
    """A track that a dispatcher has chosen for a call's first stay, its last, or one with work."""

    stay: Literal["first", "work", "last"]
    track: str
    position: str


@dataclass(eq=False)
class Call:
    """One unit's time in the depot, from its arrival to its departure."""

    unit: str
    arrival: Run | None
    departure: Run | None = None
    chores: list[Chore] = field(default_factory=list)
    ready: int = -NEVER
    track: str = ""  # where it must stand at the start
    position: str = ""
    may_couple_early: bool = False  # and be shunted with the unit that it will leave with
    clears_the_shed: bool = False  # it should not stay for good on a track that others need for work
    parked: Parked | None = None  # where the facts leave it
    former: list[ShuntingStep] = field(default_factory=list)  # what the previous plan had still to come
    usual: set[str] = field(default_factory=set)  # the tracks that its runs had in the previous plan
    wishes: list[Wish] = field(default_factory=list)

    @property
    def start(self) -> int:
        return self.arrival.time if self.arrival else -NEVER

    @property
    def end(self) -> int:
        return self.departure.time if self.departure else NEVER


@dataclass(eq=False)
class Group:
    """Calls that are tied to each other by coming or leaving in one formation."""

    calls: list[Call]
    entries: list[list[Call]]  # the formations in which they come, or stand

    @cached_property
    def start(self) -> int:
        return min(call.start for call in self.calls)

    @cached_property
    def end(self) -> int:
        return max(call.end for call in self.calls)

    @cached_property
    def chores(self) -> list[Chore]:
        return [chore for call in self.calls for chore in call.chores]

    def parked(self) -> dict[str, Parked]:
        return {call.unit: call.parked for call in self.calls if call.parked}


@dataclass
class Itinerary:
    """A group's steps after the facts, in order."""

    steps: list[ShuntingStep] = field(default_factory=list)
    starts: dict[Chore, int] = field(default_factory=dict)  # of those that are done
    times: dict[Run, int] = field(default_factory=dict)
    left_out: list[Call] = field(default_factory=list)


@dataclass
class Problem:
    yard: Yard
    calls: list[Call]  # without those that the facts have ended
    begin: int  # no move is wanted before it
    now: int = -NEVER  # no move starts before it
    made: list[ShuntingStep] = field(default_factory=list)  # the facts that the plan lists
    held: list[Hold] = field(default_factory=list)  # by all facts
    moves_made: int = 0
    shed: Shed | None = None
    change_cost: int = 0  # for each group that does not keep its former steps

    @cached_property
    def groups(self) -> list[Group]:
        entries: dict[object, list[Call]] = {}
        for call in self.calls:
            entries.setdefault(_entry_of(call), []).append(call)
        leaving: dict[Run | None, list[Call]] = {}
        for call in self.calls:
            leaving.setdefault(call.departure, []).append(call)
        groups = []
        while entries:
            own = [entries.pop(next(iter(entries)))]
            for entry in own:  # grows as it goes
                mates = (mate for call in entry if call.departure for mate in leaving[call.departure])
                own += [entries.pop(key) for mate in mates if (key := _entry_of(mate)) in entries]
            own.sort(key=lambda entry: entry[0].start)
            groups.append(Group([call for entry in own for call in entry], own))
        return groups


def _entry_of(call: Call) -> object:
    """Units that are free to stand anywhere at the start stand coupled as they will leave."""
    if call.parked:
        return call.parked.came
    return call.arrival or ((call.departure, call.track) if call.departure and not call.position else call)
