"""A shunting plan in the making: the itineraries that are on the board, and what they cost."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from scheduler.model import DAY, NEVER, ShuntingStep
from scheduler.rules.shunting import Hold, Parked, standing
from scheduler.yard.board import Board
from scheduler.yard.layout import Layout
from scheduler.yard.minutes import Clock
from scheduler.yard.problem import Call, Group, Itinerary, Problem
from scheduler.yard.wishes import unmet_wishes

# The objective, in an order that no number of the lesser can upset in a real yard.
LEFT_OUT, UNDONE, UNMET_WISH, MOVE, CLASH = 10_000_000, 1_000_000, 100_000, 1000, 200
RUN_INTO = 10 * LEFT_OUT
IN_THE_SHED = 2 * MOVE + 500  # for a unit that stays there for good
MINUTE = 0.2  # of a task or a run, away from its wanted time

CLOSURES = "closures"
FACTS = "facts"


class Score(NamedTuple):
    failures: int  # what calls left out, chores undone and wishes unmet cost
    moves: int
    minutes: int
    others: int

    @property
    def cost(self) -> float:
        return self.failures + MOVE * self.moves + MINUTE * self.minutes + self.others


class Draft:
    def __init__(self, problem: Problem, layout: Layout | None = None) -> None:
        """A draft with another's layout is a second one, with a workshop of its own."""
        self.problem, self.yard, self.layout = problem, problem.yard, layout or Layout(problem)
        self.shed = problem.shed.emptied() if layout and problem.shed else problem.shed
        self.clock = _clock(problem)
        self.board = Board(self.clock, self.yard.settings.shunters)
        self.board.add(CLOSURES, self.yard.closures)
        self.board.add(FACTS, problem.held)
        self.itineraries: dict[Group, Itinerary] = {}
        self.scores: dict[Group, Score] = {}

    @property
    def cost(self) -> float:
        return sum(score.cost for score in self.scores.values()) + CLASH * self.board.clashes

    def book(self, group: Group, itinerary: Itinerary, score: Score | None = None) -> None:
        """`score` is what it had before, if it is only put back."""
        self.itineraries[group], self.scores[group] = itinerary, score or self.score(group, itinerary)
        self.board.add(group, self.holds(group, itinerary))
        for chore in group.chores if self.shed else ():
            self.shed.book(chore, itinerary.starts.get(chore))  # type: ignore[union-attr]

    def unbook(self, group: Group) -> Itinerary:
        itinerary = self.itineraries.pop(group)
        del self.scores[group]
        self.board.remove(group)
        for chore in group.chores if self.shed else ():
            self.shed.book(chore, itinerary.starts.get(chore), -1)  # type: ignore[union-attr]
        return itinerary

    def holds(self, group: Group, itinerary: Itinerary) -> list[Hold]:
        """A unit that is left out stays where it has got to until its departure."""
        parked = group.parked()
        holds = [hold for step in itinerary.steps for hold in self.yard.take(parked, step)]
        return holds + [
            hold for call in group.calls if call.unit in parked for hold in standing(parked[call.unit], call.end)
        ]

    def score(self, group: Group, itinerary: Itinerary) -> Score:
        """Of an itinerary that is not on the board. A unit that is left out still stands in the way."""
        parked, moves = group.parked(), 0
        for step in itinerary.steps:
            moves += self.yard.moves_of(parked, step)
            self.yard.take(parked, step)
        failures = LEFT_OUT * len(itinerary.left_out) + UNDONE * (len(group.chores) - len(itinerary.starts))
        stuck = (standing(parked[call.unit], call.end) for call in itinerary.left_out if call.unit in parked)
        failures += RUN_INTO * any(self._is_taken(hold) for holds in stuck for hold in holds)
        failures += UNMET_WISH * sum(len(unmet_wishes(call, itinerary.steps)) for call in group.calls)
        minutes = sum(abs(time - run.times[0]) for run, time in itinerary.times.items())
        minutes += sum(abs(start - chore.activity.start) for chore, start in itinerary.starts.items() if chore.activity)
        staying = {parked[call.unit].came for call in group.calls if call.clears_the_shed and call.unit in parked}
        others = IN_THE_SHED * sum(self.layout.is_in_demand(step.track) for step in staying)
        others += self.problem.change_cost * any(_has_changed(call, itinerary.steps) for call in group.calls)
        return Score(failures, moves, minutes, others)

    def _is_taken(self, hold: Hold) -> bool:
        return any(isinstance(owner, Group) for owner in self.board.owners(hold))

    def reserve(self, calls: Iterable[Call]) -> None:
        """Keeps the places of units that stand in the yard, and wait for their itineraries."""
        for call in calls:
            if call.parked:
                self.board.add(call, self.likely_stay(call, call.parked, bool(call.chores)))

    def release(self, calls: Iterable[Call]) -> None:
        for call in calls:
            self.board.remove(call)

    def likely_stay(self, call: Call, parked: Parked, has_chores: bool, busy_until: int = -NEVER) -> list[Hold]:
        """Until its departure, or until it could move if it has to."""
        if not self.has_to_move(call, parked, has_chores):
            return standing(parked, call.end)
        works = self.yard.tracks[parked.track].works
        here = (chore for chore in call.chores if has_chores and chore.work in works)
        ends = (max(chore.earliest, parked.since) + chore.minutes for chore in here)
        first = max(self.yard.first_move({call.unit: parked}, [call.unit]), self.problem.now, self.problem.begin)
        return standing(parked, max(first, busy_until, call.ready, *ends) + 2 * self.yard.settings.move_min)

    def has_to_move(self, call: Call, parked: Parked, has_chores: bool) -> bool:
        if has_chores or (call.clears_the_shed and self.layout.is_in_demand(parked.track)):
            return True
        return call.departure is not None and not self.layout.spot(parked.track, parked.halves).lines


def _has_changed(call: Call, steps: Iterable[ShuntingStep]) -> bool:
    own = [replace(step, by_hand=False) for step in steps if call.unit in step.units]
    return bool(call.former) and own != [replace(step, by_hand=False) for step in call.former]


def _clock(problem: Problem) -> Clock:
    """From well before anything happens, until every chore could have been done."""
    times = [problem.begin, problem.now, *_times(problem)]
    known = [time for time in times if abs(time) < NEVER // 2]
    longest = max((sum(chore.minutes for chore in call.chores) for call in problem.calls), default=0)
    return Clock(min(known) - DAY // 2 - longest, max(known) + DAY + longest)


def _times(problem: Problem) -> Iterator[int]:
    for call in problem.calls:
        yield from (call.start, call.end, call.ready)
        yield from (chore.earliest for chore in call.chores)
        yield from [call.parked.since] if call.parked else ()
