"""The network at stations: which arriving formation may leave again as which departure."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from scheduler.model import NEVER
from scheduler.planning.network.graph import NONE, Network, Use
from scheduler.planning.network.lines import Event, Line


class Stay(NamedTuple):
    """Coupled units that stay at a station."""

    node: int
    since: int
    ready: int  # for a departure as they are
    ready_to_couple: int  # for a departure that more units join; NEVER where none may
    slot: int  # what they do next
    in_line: bool  # its times follow the rule of a time line
    outages: Sequence[tuple[int, int]] = ()  # of any of its units


class Call(NamedTuple):
    """A departure that calls for units which stand at the station."""

    node: int
    time: int
    coupling: bool
    slot: int  # where they come from


class Stations:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.stays: dict[tuple[str, int, int], list[Stay]] = defaultdict(list)  # by station, type and size
        self.calls: dict[tuple[str, int, int], list[Call]] = defaultdict(list)

    def connect(self, key: tuple[str, int, int]) -> None:
        """Single units queue on a line. Coupled ones get an arc a connection, or they could swap partners."""
        size = key[2]
        stays, calls = self.stays[key], sorted(self.calls[key], key=attrgetter("time"))
        queued = [stay for stay in stays if stay.in_line]
        self._queue(key, [stay for stay in queued if stay.ready_to_couple < NEVER], calls)
        whole = [call for call in calls if not call.coupling]
        self._queue(key, [stay for stay in queued if stay.ready_to_couple == NEVER], whole)
        times = [call.time for call in calls]
        network = self.network
        for stay in stays:
            if stay.in_line and size == 1:
                continue
            use = Use.PATHS if stay.in_line else Use.ALWAYS
            for call in calls[bisect_left(times, stay.ready) : bisect_left(times, self._deadline(key, stay) + 1)]:
                in_service = not any(since <= call.time < until for since, until in stay.outages)
                if in_service and (not call.coupling or stay.ready_to_couple <= call.time):
                    onward, source = network.add_option(stay.slot, size), network.add_option(call.slot, size)
                    network.add_arc(stay.node, call.node, option=onward, other_option=source, use=use)

    def has_room(self, station: str, size: int, since: int) -> bool:
        """Whether a formation can stay to the plan's end."""
        return self._first_night_without_room(station, size, min(since, self.network.scenario.end)) == NEVER

    def _deadline(self, key: tuple[str, int, int], stay: Stay) -> int:
        station, unit_type, size = key
        longest = self.network.scenario.types[unit_type].max_minutes
        return min(stay.since + longest, self._first_night_without_room(station, size, stay.since))

    def _first_night_without_room(self, station: str, size: int, since: int) -> int:
        starts = self.network.starts
        nights = (night for night in starts.scenario.nights if night >= since)
        return next((night for night in nights if starts.night_room(station, night) < size), NEVER)

    def _queue(self, key: tuple[str, int, int], stays: list[Stay], calls: list[Call]) -> None:
        if not stays or not calls:
            return
        network, (station, unit_type, size) = self.network, key
        line = Line(network, unit_type, station, Use.ALWAYS if size == 1 else Use.FLOWS)
        for stay in stays:
            line.enter(
                network.add_arc(stay.node, NONE, option=network.add_option(stay.slot, size), use=line.use), stay.ready
            )
        for call in calls:
            arc = network.add_arc(NONE, call.node, option=network.add_option(call.slot, size), use=line.use)
            line.leave(arc, call.time - call.coupling * network.scenario.rules.couple_min)
        line.lay()
        if size > 1:
            network.flow_lines.append([(arc, event is Event.LEAVE) for _, event, arc in sorted(line.events)])
