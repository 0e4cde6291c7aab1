"""Reads paths through the network as the rosters of named units."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from scheduler.model import Activity, Roster
from scheduler.planning.network.graph import NONE, Kind, Network


def activities(network: Network, path: Sequence[int]) -> tuple[Activity, ...]:
    merged: list[Activity] = []
    for act in _activities(network, path):
        if merged and act.is_inspection and merged[-1].is_inspection and act.start < merged[-1].end:
            # A depot's line lets one inspection start before another has ended; together they are one.
            first = merged.pop()
            act = replace(act, start=first.start, end=max(first.end, act.end), level=max(first.level, act.level))
        merged.append(act)
    return tuple(merged)


def _activities(network: Network, path: Sequence[int]) -> Iterator[Activity]:
    arcs, places = network.arcs, network.nodes.place
    for arc in path:
        kind = arcs.kind[arc]
        if kind == Kind.TRAIN:
            yield Activity.of_trip(network.trips[arcs.detail[arc]])
        elif kind == Kind.EMPTY and arcs.detail[arc] != NONE:
            yield network.paths[arcs.detail[arc]]
        elif kind in (Kind.EMPTY, Kind.INSPECTION):
            ends = network.places[places[arcs.tail[arc]]], network.places[places[arcs.head[arc]]]
            times = int(arcs.leave[arc]), int(arcs.reach[arc])
            if kind == Kind.EMPTY:
                yield Activity("empty", *ends, *times, km=int(arcs.km[arc]))
            else:
                yield Activity("inspection", *ends, *times, level=int(arcs.detail[arc]))


def rosters(network: Network, paths: Iterable[tuple[int, Sequence[int]]]) -> list[Roster]:
    """Takes a block and a path for each unit. The frozen activities go in front."""
    runs = [(network.blocks[block], activities(network, path)) for block, path in paths]
    taken: Counter[int] = Counter()
    named = []
    for block, new in sorted(runs, key=lambda run: run[1][0].start if run[1] else float("inf")):
        kind, number = network.scenario.types[block.type].name, taken[id(block)]
        taken[id(block)] += 1
        unit = block.starts[number].unit.name if block.starts else f"{kind}-{number + 1:03}"
        named.append(Roster(unit, (*network.starts.frozen.get(unit, ()), *new), kind))
    order = {unit.name: index for index, unit in enumerate(network.scenario.units)}
    return sorted((r for r in named if r.activities), key=lambda roster: (order.get(roster.unit, 0), roster.unit))
