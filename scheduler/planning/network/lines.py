"""Time lines: units that wait at one place form a queue, so no arc is needed for each pair of trains."""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from scheduler.planning.network.graph import Ints, Network, Use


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
        self._batches: list[Ints] = []  # of more such events

    def enter(self, arc: int, time: int) -> None:
        self.events.append((time, Event.ENTER, arc))

    def leave(self, arc: int, time: int) -> None:
        self.events.append((time, Event.LEAVE, arc))

    def add_all(self, event: Event, arcs: Ints, times: Ints) -> None:
        self._batches.append(np.column_stack([times, np.full(len(arcs), event, np.int32), arcs]))

    def lay(self) -> int | None:
        """Gives each run of arrivals, with the departures after it, one node. Returns the last node."""
        network, events = self.network, np.vstack([np.array(self.events, np.int32).reshape(-1, 3), *self._batches])
        if not len(events):
            return None
        times, kinds, arcs = events[np.lexsort(events.T[::-1])].T
        takes = kinds % 2 == 1
        groups = np.concatenate([[0], np.cumsum(takes[:-1] & ~takes[1:])])
        # A node has the time of its last arrival. Only the first may have none.
        node_times = np.full(groups[-1] + 1, times[0])
        np.maximum.at(node_times, groups[~takes], times[~takes])
        nodes = np.array([network.add_node(self.type, self.place, time) for time in node_times.tolist()])
        network.add_arcs(np.zeros(len(nodes) - 1), tail=nodes[:-1], head=nodes[1:], use=self.use)
        network.set_heads(arcs[~takes], nodes[groups[~takes]])
        network.set_tails(arcs[takes], nodes[groups[takes]])
        return int(nodes[-1])
