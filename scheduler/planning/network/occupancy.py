"""What each arc occupies: days and nights at stations, room in depots, and inspection tracks."""

from __future__ import annotations

import math
from collections import Counter
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.model import NEVER, Depot
from scheduler.planning.network.frozen_part import booked_inspections, frozen_nights, frozen_stays
from scheduler.planning.network.graph import END, NONE, Ints, Kind, Network, Row
from scheduler.rules.costs import day_of
from scheduler.rules.nights import counts_for
from scheduler.rules.packages import past_work
from scheduler.rules.workshops import is_in_the_shed, shift_runs, track_load, track_room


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

    def held_at(self, pool: int, minute: int) -> tuple[Ints, Ints]:
        """The arcs that take room in the pool then, and how much each takes."""
        arc, own, since, until, size = self.holds.T
        there = (own == pool) & (since <= minute) & (minute < until) & (arc != NONE)
        return arc[there], size[there]


class PoolRow(NamedTuple):
    """The room in a pool at one minute."""

    row: int
    pool: int
    minute: int
    room: int


def stands(network: Network) -> Stands:
    arcs, nodes = network.arcs, network.nodes
    moves = network.travels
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
        there = at_station & counts_for(night, scenario.end, spans.since, spans.until, spans.begins)
        rows: dict[int, int] = {}
        given: Counter[int] = Counter()
        for arc, place in zip(spans.arc[there].tolist(), spans.place[there].tolist(), strict=True):
            if place not in rows:
                station = network.places[place]
                room = network.starts.excuses.night_room(station, night) - taken[station, night]
                rows[place] = network.add_row(Row(-math.inf, max(room, 0)))
            share = 1.0
            if size := network.crowded_stays.get(arc):
                # Such a formation takes the beds there are, and stays even where there are none.
                beds = min(size, network.starts.excuses.spare_beds(network.places[place], night) - given[place])
                share, given[place] = beds / size, given[place] + beds
            network.add_entry(arc, rows[place], share)
            network.costs[arc] += scenario.costs.overnight


def add_days_at_stations(network: Network) -> None:
    """Charges `unit_day` outside the depots. At a station's node a unit has paid up to the day of that node."""
    if not network.day_cost:
        return
    scenario, arcs, nodes = network.scenario, network.arcs, network.nodes
    by_minute = np.array([day_of(scenario, minute) for minute in range(scenario.end + 1)])
    day = partial(by_minute.take, mode="clip")
    tail_day, head_day = day(nodes.time[arcs.tail]), day(nodes.time[arcs.head])
    from_station = ~network.is_depot(nodes.place[arcs.tail])
    to_station = network.travels & ~network.is_depot(nodes.place[arcs.head])
    days = from_station * (np.where(network.travels, day(arcs.leave), head_day) - tail_day)
    days += to_station * ((day(arcs.reach) > day(arcs.leave)) + head_day - day(arcs.reach))
    np.asarray(network.costs)[:] += network.day_cost * days


def depot_pools(network: Network, spans: Stands) -> Pools:
    """Also gives a row to each shift that makes only so many inspections."""
    pools = _PoolTable(network.starts.now)
    past = list(frozen_stays(network.starts))
    for place, depot in enumerate(network.scenario.depots):
        here = np.flatnonzero(spans.place == place)
        for name in (None, *network.type_index):
            room = network.starts.excuses.depot_room(depot.name, name)
            if room is None:
                continue
            own = here if name is None else here[spans.type[here] == network.type_index[name]]
            holds = np.column_stack([spans.arc[own], spans.since[own], spans.until[own], np.ones(len(own), np.int32)])
            frozen = [
                (NONE, s.since, s.until, 1) for s in past if s.place == depot.name and name in (None, s.unit.type)
            ]
            pools.add(room, np.vstack([holds, *frozen]))
        _add_tracks(network, place, depot, pools)
    return Pools(np.array(pools.capacity, np.int32), np.vstack(pools.holds))


class _PoolTable:
    def __init__(self, now: int) -> None:
        self.now = now
        self.capacity: list[int] = []
        self.holds = [np.empty((0, 5), np.int32)]

    def add(self, room: int, holds: Ints) -> None:
        """Takes (arc, since, until, size) rows."""
        arc, since, until, size = holds.T
        since, measure = np.maximum(since, self.now), max(1, int(np.gcd.reduce(size)))
        rows = np.column_stack([arc, np.full(len(arc), len(self.capacity)), since, until, size // measure])
        self.holds.append(rows[since < until].astype(np.int32))
        self.capacity.append(room // measure)


def _for_packages(network: Network, depot: Depot) -> list[tuple[int, int, int, int]]:
    """The holds on its tracks, which count against no shift."""
    scenario, starts = network.scenario, network.starts
    planned = ((unit, act) for own in (starts.frozen, starts.work) for unit, acts in own.items() for act in acts)
    return [
        (NONE, act.start, act.end, track_load(depot, scenario.type_of(unit)))
        for unit, act in (*past_work(scenario), *planned)
        if act.is_work and act.origin == depot.name and is_in_the_shed(scenario, scenario.type_of(unit), act)
    ]


def _add_tracks(network: Network, place: int, depot: Depot, pools: _PoolTable) -> None:
    scenario, arcs, nodes = network.scenario, network.arcs, network.nodes
    # An ideal inspection of no length stands for one that may lie anywhere.
    placed = (arcs.kind == Kind.INSPECTION) | ((arcs.kind == Kind.IDEAL_INSPECTION) & (arcs.leave < arcs.reach))
    own = np.flatnonzero(placed & (nodes.place[arcs.tail] == place))
    loads = np.array([track_load(depot, kind) for kind in scenario.types], np.int32)[nodes.type[arcs.tail[own]]]
    booked = [
        (NONE, act.start, act.end, track_load(depot, kind))
        for act, kind in booked_inspections(network.starts)
        if act.origin == depot.name
    ]
    work = np.vstack([np.column_stack([own, arcs.leave[own], arcs.reach[own], loads]), *booked])
    holds = work.copy()
    holds[:, 2] = [network.track_freed.get(arc, end) for arc, _, end, _ in work.tolist()]
    if (room := track_room(depot)) is not None:
        pools.add(room, np.vstack([holds, *_for_packages(network, depot)]))
    for shift in shift_runs(scenario, depot):
        within = (shift.start <= work[:, 1]) & (work[:, 2] <= shift.end)
        planned = work[within & (work[:, 0] != NONE), 0].tolist()
        if planned and shift.room is not None and (room is None or shift.room < room):
            pools.add(shift.room, holds[within])
        if planned and shift.units is not None:
            row = network.add_row(Row(-math.inf, max(0, shift.units - (int(within.sum()) - len(planned)))))
            for arc in planned:
                network.add_entry(arc, row)
