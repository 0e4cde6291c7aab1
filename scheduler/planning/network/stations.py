"""The network at stations: which arriving formation may leave again as which departure."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from scheduler.model import NEVER, Activity, TripKey
from scheduler.planning.network.graph import NONE, Network, Use
from scheduler.planning.network.lines import Event, Line
from scheduler.rules.costs import tight_cost, usual_turns
from scheduler.rules.nights import nights_of
from scheduler.rules.recomposition import Change, Turnaround

Key = tuple[str, int, int]  # station, type and size


class Dwell(NamedTuple):
    """A formation that waits at a station, with the times of its turnaround worked out for the many calls."""

    node: int
    since: int
    ready: int  # for a departure as they are
    ready_to_couple: int  # for a departure that more units join; NEVER where none may
    slot: int  # what they do next
    in_line: bool  # its times follow the rule of a time line
    buffer_from: int | None  # the end of its least turn, if a train brought it
    may_run_empty: bool
    came_by: Activity | None
    outages: Sequence[tuple[int, int]] = ()  # of any of its units
    train: TripKey | None = None  # that brought it, if that is still to run

    @classmethod
    def of(cls, node: int, since: int, turn: Turnaround, slot: int, *, in_line: bool) -> Dwell:
        buffer_from = turn.changed_at() if turn.needs_buffer else None
        times = since, turn.ready(), turn.ready(Change.COUPLE)
        return cls(node, *times, slot, in_line, buffer_from, turn.may_run_empty, turn.came_by)


class Call(NamedTuple):
    """A departure that calls for units which stand at the station."""

    node: int
    time: int
    slot: int  # where they come from
    move: Activity
    coupling: bool = False
    empty: bool = False


class Stations:
    def __init__(self, network: Network) -> None:
        self.network, self.scenario = network, network.scenario
        self.dwells: dict[Key, list[Dwell]] = defaultdict(list)
        self.calls: dict[Key, list[Call]] = defaultdict(list)
        self._buffer = self.scenario.rules.buffer_min if self.scenario.costs.tight else 0
        self._coupling = Change.COUPLE.minutes(self.scenario)
        self._usual = usual_turns(self.scenario)

    def connect(self, key: Key) -> None:
        """Single units queue on a line. Coupled ones get an arc a connection, or they could swap partners.

        A line has no price for a connection, so a tight one and a usual one get arcs of their own too.
        """
        dwells, calls = self.dwells[key], sorted(self.calls[key], key=attrgetter("time"))
        queued, trains = [dwell for dwell in dwells if dwell.in_line], [call for call in calls if not call.empty]
        self._queue(key, [dwell for dwell in queued if dwell.ready_to_couple < NEVER], trains)
        whole = [call for call in trains if not call.coupling]
        self._queue(key, [dwell for dwell in queued if dwell.ready_to_couple == NEVER], whole)
        self._queue(key, [dwell for dwell in queued if dwell.may_run_empty], [call for call in calls if call.empty])
        times = [call.time for call in calls]
        for dwell in dwells:
            latest = self.deadline(key, dwell)
            if dwell.in_line and key[2] == 1 and dwell.train not in self._usual:
                latest = min(latest, dwell.ready + self._buffer + self._coupling)
            for call in calls[bisect_left(times, dwell.ready) : bisect_left(times, latest + 1)]:
                self.add_connection(dwell, call, key[2])

    def add_connection(self, dwell: Dwell, call: Call, size: int) -> int:
        """Its arc; NONE if the formation cannot make it, or makes it by the line."""
        if (call.coupling and call.time < dwell.ready_to_couple) or (call.empty and not dwell.may_run_empty):
            return NONE
        is_usual = dwell.train in self._usual and self._usual[dwell.train] == call.move.key
        by_line = dwell.in_line and not is_usual and self._joins_line(dwell, call) <= self._leaves_line(call)
        if (by_line and size == 1) or any(since <= call.time < until for since, until in dwell.outages):
            return NONE
        network, cost = self.network, -self.scenario.costs.turn_change * is_usual / size
        if dwell.buffer_from is not None and not call.empty:
            cost += tight_cost(self.scenario, self._leaves_line(call) - dwell.buffer_from) / size
        onward, source = network.add_option(dwell.slot, size), network.add_option(call.slot, size)
        use = Use.PATHS if by_line else Use.ALWAYS
        return network.add_arc(dwell.node, call.node, cost=cost, option=onward, other_option=source, use=use)

    def _joins_line(self, dwell: Dwell, call: Call) -> int:
        return dwell.ready + (0 if call.empty or dwell.buffer_from is None else self._buffer)

    def _leaves_line(self, call: Call) -> int:
        return call.time - call.coupling * self._coupling

    def has_room(self, station: str, size: int, since: int) -> bool:
        """Whether a formation can stay to the plan's end."""
        return self._first_night_without_room(station, size, since) == NEVER

    def deadline(self, key: Key, dwell: Dwell) -> int:
        station, unit_type, size = key
        longest = self.scenario.types[unit_type].max_minutes
        return min(dwell.since + longest, self._first_night_without_room(station, size, dwell.since))

    def _first_night_without_room(self, station: str, size: int, since: int) -> int:
        nights = nights_of(self.scenario, since)
        return next((night for night in nights if self.network.starts.excuses.night_room(station, night) < size), NEVER)

    def _queue(self, key: Key, dwells: list[Dwell], calls: list[Call]) -> None:
        """The calls are all for trains, or all for empty runs."""
        if not dwells or not calls:
            return
        network, (station, unit_type, size) = self.network, key
        line = Line(network, unit_type, station, Use.ALWAYS if size == 1 else Use.FLOWS)
        for dwell in dwells:
            arc = network.add_arc(dwell.node, NONE, option=network.add_option(dwell.slot, size), use=line.use)
            line.enter(arc, self._joins_line(dwell, calls[0]))
        for call in calls:
            arc = network.add_arc(NONE, call.node, option=network.add_option(call.slot, size), use=line.use)
            line.leave(arc, self._leaves_line(call))
        line.lay()
        if size > 1:
            network.flow_lines.append([(arc, event is Event.LEAVE) for _, event, arc in sorted(line.events)])
