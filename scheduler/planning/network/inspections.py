"""When an inspection may start, and how the bound allows for all the minutes in between.

Marks repeat every `inspection_min`. Moving each inspection of any plan up to the next mark therefore
keeps the track limit and only helps the clock; it may end too late for the unit's next move, which an
ideal inspection forgives. Where the marks are the departures themselves, nothing is left to forgive.
"""

from __future__ import annotations

from itertools import pairwise

from scheduler.planning.network.graph import NONE, Kind, Network
from scheduler.planning.network.lines import Event, Line

EXACT_TRIPS = 40  # up to this size the marks come from the departures
HIGHER_LEVEL_STEP = 60


def add_inspections(line: Line, depot_departures: set[int]) -> None:
    """`depot_departures` are those of all types, which share the tracks and so must share the marks."""
    network = line.network
    scenario, now = network.scenario, network.starts.now
    departures = line.times(Event.LEAVE)
    if not departures or scenario.depot_by_name[line.place].inspection_tracks == 0:
        return
    length, stand = scenario.rules.inspection_min, scenario.rules.depot_min
    last = departures[-1]
    marks = _marks(network, depot_departures)
    for start in marks:
        _add(line, Kind.INSPECTION, start, length, start + length)
    if length <= stand + _step(network):
        # So short an inspection hides in the depot's own standing time, which the line cannot show.
        for departure in departures:
            _add(line, Kind.IDEAL_INSPECTION, departure, 0, departure, departure)
    elif len(network.trips) > EXACT_TRIPS:
        for before, start in pairwise(marks):
            if start > before + 1:
                _add(line, Kind.IDEAL_INSPECTION, start, length, before + 1 + length)
    for level in scenario.levels:
        if level.type == scenario.types[line.type].name and line.place in (level.depots or (line.place,)):
            minutes = max(level.duration_min, length)
            starts = set(range(now, last - minutes + 1, HIGHER_LEVEL_STEP))
            if len(network.trips) <= EXACT_TRIPS:
                starts |= {departure - minutes for departure in departures if departure - minutes >= now}
            for start in sorted(starts):
                _add(line, Kind.INSPECTION, start, minutes, start + minutes, level=level.level)
            for start in range(now, last - minutes + HIGHER_LEVEL_STEP, HIGHER_LEVEL_STEP):
                # Inspections of unlike lengths do not keep their order when moved to marks, so these take no track.
                free = max(now, start - HIGHER_LEVEL_STEP + 1) + minutes
                there = min(start + stand, free)
                _add(line, Kind.IDEAL_INSPECTION, start + minutes, 0, free, there, level.level)


def _step(network: Network) -> int:
    trips = len(network.trips)
    return 0 if trips <= EXACT_TRIPS else 10 if trips <= 1000 and network.scenario.days == 1 else 20


def _marks(network: Network, departures: set[int]) -> list[int]:
    now, length, step = network.starts.now, network.scenario.rules.inspection_min, _step(network)
    period = max(length, step, 1)
    offsets = set(range(0, period, step)) if step else {0} | {(time - now) % period for time in departures}
    latest = max(departures) - length + step
    times = (first + offset for first in range(now, latest + 1, period) for offset in offsets)
    return sorted(time for time in times if time <= latest)


def _add(line: Line, kind: Kind, start: int, minutes: int, free: int, there: int | None = None, level: int = 1) -> None:
    if there is None:
        there = start + line.network.scenario.rules.depot_min  # the line is `depot_min` behind each arrival
    arc = line.network.add_arc(NONE, NONE, kind, start, start + minutes, detail=level)
    line.events += [(there, Event.TO_INSPECTION, arc), (max(free, there), Event.FROM_INSPECTION, arc)]
