"""Time lines: units that wait at one place form a queue, so no arc is needed for each pair of trains."""

from __future__ import annotations

from enum import IntEnum

from scheduler.planning.network.graph import Network, Use


class Event(IntEnum):
    """In the order in which they happen within one minute. Even ones bring a unit, odd ones take one."""

    ENTER = 0
    TO_INSPECTION = 1
    FROM_INSPECTION = 2
    LEAVE = 3


class Line:
    def __init__(self, network: Network, unit_type: int, place: str, use: Use = Use.ALWAYS) -> None:
        self.network, self.type, self.place, self.use = network, unit_type, place, use
        self.events: list[tuple[int, Event, int]] = []

    def enter(self, arc: int, time: int) -> None:
        self.events.append((time, Event.ENTER, arc))

    def leave(self, arc: int, time: int) -> None:
        self.events.append((time, Event.LEAVE, arc))

    def lay(self) -> int | None:
        """Gives each run of arrivals, with the departures after it, one node. Returns the last node."""
        network = self.network
        node: int | None = None
        arrivals: list[int] = []
        latest = 0

        def add_node(time: int) -> int:
            added = network.add_node(self.type, self.place, time)
            if node is not None:
                network.add_arc(node, added, use=self.use)
            for arc in arrivals:
                network.set_head(arc, added)
            arrivals.clear()
            return added

        for time, event, arc in sorted(self.events):
            if event % 2 == 0:
                arrivals.append(arc)
                latest = time
                continue
            if arrivals or node is None:
                node = add_node(latest if arrivals else time)
            network.set_tail(arc, node)
        return add_node(latest) if arrivals else node
