"""The units of one type in one depot: where they wait, and where they pay for a day's work.

Without `unit_day` a yard is one time line. With it, each day has a line of its own for the units that have paid for
that day, and only that line has departures. The others wait on the resting line, to which all return at the day break.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scheduler.planning.network.graph import NONE, Ints, Network
from scheduler.planning.network.lines import Event, Line
from scheduler.rules.costs import day_of
from scheduler.rules.turns import turn_minutes


class Newcomer(NamedTuple):
    """Units that are in a depot when planning takes over. They may leave, or be inspected, before joining its line."""

    node: int
    free: int
    inspect_from: int
    joins: int
    paid_day: int


class Yard:
    def __init__(self, network: Network, unit_type: int, depot: str) -> None:
        self.network, self.type, self.depot = network, unit_type, depot
        self.turn = turn_minutes(network.scenario, depot, network.scenario.types[unit_type])
        # The line is one turn behind each arrival, so a unit leaves it this long after its inspection has begun.
        self.lag = self.turn - network.scenario.rules.before_inspection_min
        self.departures: set[int] = set()
        self.newcomers: list[Newcomer] = []
        self._resting = Line(network, unit_type, depot)
        self._working: dict[int, Line] = {}  # by day
        self._arrivals: list[tuple[int, int, int]] = []
        self._batches: list[Ints] = []  # of more such arrivals
        self._wakings: set[int] = set()  # when a unit may come to the resting line unpaid

    def enter(self, arc: int, time: int, paid_day: int = NONE) -> None:
        self._arrivals.append((arc, time, paid_day))

    def leave(self, arc: int, time: int) -> None:
        self.departures.add(time)
        self._line_of(self._day(time) if self.network.day_cost else NONE).leave(arc, time)

    def enter_all(self, arcs: Ints, times: Ints, left: Ints) -> None:
        """Each unit has paid for the day on which it `left` for the depot."""
        self._batches.append(np.column_stack([arcs, times, self._days(left)]))

    def leave_all(self, arcs: Ints, times: Ints) -> None:
        self.departures.update(times.tolist())
        days = self._days(times)
        for day in np.unique(days).tolist():
            self._line_of(day).add_all(Event.LEAVE, arcs[days == day], times[days == day])

    def _line_of(self, day: int) -> Line:
        if day != NONE and day not in self._working:
            self._working[day] = Line(self.network, self.type, self.depot)
        return self._working.get(day, self._resting)

    def inspect(self, add_arc: Callable[[], int], there: int, free: int) -> None:
        """Adds an inspection to each line that needs it. Call this once all departures are known."""
        for own in self.newcomers:
            if own.inspect_from + self.lag <= there < own.joins:
                self.network.set_tails(arc := add_arc(), own.node)
                self.enter(arc, max(free, own.joins), own.paid_day)
        if there < self.network.starts.now:
            return
        day, same_day = self._day(there), self._day(there) == self._day(free)
        lines = [self._working[day]] if day in self._working else []
        if not self._working or day < max(self._working):
            lines.append(self._resting)
        for line in lines:
            arc = add_arc()
            line.events.append((there, Event.TO_INSPECTION, arc))
            (line if same_day else self._resting).events.append((free, Event.FROM_INSPECTION, arc))
            if not same_day:
                self._wakings.add(free)

    def lay(self) -> list[int]:
        """Returns the nodes at which units may stay to the plan's end."""
        arcs, times, paid_days = np.vstack([np.array(self._arrivals, np.int32).reshape(-1, 3), *self._batches]).T
        days, rests = self._days(times), np.ones(len(arcs), bool)
        for day, line in self._working.items():
            works = (paid_days == day) & (days == day)
            line.add_all(Event.ENTER, arcs[works], times[works])
            rests &= ~works
        self._resting.add_all(Event.ENTER, arcs[rests], times[rests])
        self._wakings.update(times[rests].tolist() if self._working else ())
        *breaks, _ = self.network.scenario.nights
        for day, line in self._working.items():
            if day < len(breaks):
                self._pass(line, self._resting, breaks[day])
        for time in sorted(self._wakings.union(breaks)) if self._working else ():
            if (day := self._day(time)) in self._working:
                self.network.day_arcs.append((self._pass(self._resting, self._working[day], time, paying=True), day))
        ends = {day: line.lay() for day, line in self._working.items()}
        return [node for node in (self._resting.lay(), ends.get(len(breaks))) if node is not None]

    def _pass(self, one: Line, other: Line, time: int, *, paying: bool = False) -> int:
        arc = self.network.add_arc(NONE, NONE, cost=paying * self.network.day_cost)
        one.leave(arc, time)
        other.enter(arc, time)
        return arc

    def _day(self, time: int) -> int:
        return day_of(self.network.scenario, time)

    def _days(self, times: Ints) -> Ints:
        """NONE where days have no price."""
        if not self.network.day_cost:
            return np.full(len(times), NONE, np.int32)
        minutes, places = np.unique(times, return_inverse=True)
        return np.array([self._day(minute) for minute in minutes.tolist()], np.int32)[places]
