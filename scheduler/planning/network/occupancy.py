"""What each arc occupies: room at stations overnight, room in depots, and inspection tracks."""

from __future__ import annotations

import math
from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.model import NEVER
from scheduler.planning.network.frozen_part import frozen_nights, frozen_stays
from scheduler.planning.network.graph import END, NONE, Ints, Kind, Network, Row


class Stands(NamedTuple):
    """The spans in which arcs keep a unit standing at a place."""

    arc: Ints
    place: Ints
    type: Ints
    since: Ints
    until: Ints
    begins: NDArray[np.bool_]  # the stay begins here, and does not go on from the arc before


class Pools(NamedTuple):
    """Capacities that hold at every minute. The search makes rows only for the minutes that overflow."""

    capacity: Ints
    holds: Ints  # (arc, pool, since, until, size); an arc of NONE is a frozen activity


class PoolRow(NamedTuple):
    """The room in a pool at one minute."""

    row: int
    pool: int
    minute: int
    room: int


def stands(network: Network) -> Stands:
    arcs, nodes = network.arcs, network.nodes
    moves = (arcs.kind == Kind.TRAIN) | (arcs.kind == Kind.EMPTY)
    tail_time, head_time = nodes.time[arcs.tail], nodes.time[arcs.head]
    until = np.where(moves, arcs.leave, np.where(arcs.head == END, NEVER, head_time))
    if network.scenario.repeating and not network.scenario.units:
        sources = np.isin(arcs.tail, [block.node for block in network.blocks])
        until[sources] = tail_time[sources]  # a unit that is never bought stands nowhere
    begins = (nodes.arrival[arcs.tail] == 1) & (~moves | (until > tail_time))
    first = np.flatnonzero((until > tail_time) | begins)
    second = np.flatnonzero(moves & (head_time > arcs.reach))
    node = np.concatenate([arcs.tail[first], arcs.head[second]])
    return Stands(
        arc=np.concatenate([first, second]).astype(np.int32),
        place=nodes.place[node],
        type=nodes.type[node],
        since=np.concatenate([tail_time[first], arcs.reach[second]]),
        until=np.concatenate([until[first], head_time[second]]),
        begins=np.concatenate([begins[first], np.ones(len(second), bool)]),
    )


def add_nights(network: Network, spans: Stands) -> None:
    scenario, taken = network.scenario, frozen_nights(network.starts)
    at_station = ~network.is_depot(spans.place)
    for night in scenario.nights:
        there = (spans.since <= night) & (night < spans.until)
        if night == scenario.end:
            there |= spans.begins & (spans.since > night)  # a late arrival counts for the last night
        rows: dict[int, int] = {}
        given: Counter[int] = Counter()
        there &= at_station
        for arc, place in zip(spans.arc[there].tolist(), spans.place[there].tolist(), strict=True):
            if place not in rows:
                station = network.places[place]
                room = network.starts.night_room(station, night) - taken[station, night]
                closed = scenario.repeating and night == scenario.end
                rows[place] = network.add_row(Row(-math.inf, 0 if closed else max(room, 0)))
            share = 1.0
            if size := network.crowded_stays.get(arc):
                # Such a formation takes the beds there are, and stays even where there are none.
                beds = min(size, network.starts.spare_beds(network.places[place], night) - given[place])
                share, given[place] = beds / size, given[place] + beds
            network.add_entry(arc, rows[place], share)
            network.costs[arc] += scenario.costs.overnight


def depot_pools(network: Network, spans: Stands) -> Pools:
    scenario, starts, arcs = network.scenario, network.starts, network.arcs
    capacity: list[int] = []
    holds = [np.empty((0, 4), np.int32)]

    def add_pool(room: int, arc: Ints, since: Ints, until: Ints, frozen: list[tuple[int, int]]) -> None:
        rows = np.column_stack([arc, np.full(len(arc), len(capacity)), since, until])
        rows = np.vstack([rows, *([NONE, len(capacity), *span] for span in frozen)])
        rows[:, 2] = np.maximum(rows[:, 2], starts.now)
        holds.append(rows[rows[:, 2] < rows[:, 3]].astype(np.int32))
        capacity.append(room)

    past = list(frozen_stays(starts))
    inspections = np.flatnonzero((arcs.kind == Kind.INSPECTION) | (arcs.kind == Kind.IDEAL_INSPECTION)).astype(np.int32)
    inspected_at = network.nodes.place[arcs.tail[inspections]]
    for place, depot in enumerate(scenario.depots):
        here = np.flatnonzero(spans.place == place)
        for name in (None, *network.type_index):
            room = starts.depot_room(depot.name, name)
            if room is None:
                continue
            own = here if name is None else here[spans.type[here] == network.type_index[name]]
            frozen = [(s.since, s.until) for s in past if s.place == depot.name and name in (None, s.unit.type)]
            add_pool(room, spans.arc[own], spans.since[own], spans.until[own], frozen)
        if depot.inspection_tracks is not None:
            own = inspections[inspected_at == place]
            done = [act for acts in starts.frozen.values() for act in acts if not act.is_move]
            frozen = [(act.start, act.end) for act in done if act.origin == depot.name]
            add_pool(depot.inspection_tracks, own, arcs.leave[own], arcs.reach[own], frozen)
    return Pools(np.array(capacity, np.int32), np.pad(np.vstack(holds), ((0, 0), (0, 1)), constant_values=1))
