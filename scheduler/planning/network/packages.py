"""Holds each unit to its packages: it stands where work is reserved for it, and runs no further than they allow.

The core has no resource for a package. A unit that is near a limit gets a row of its own, which sums its km.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from scheduler.maintenance.books import margins
from scheduler.maintenance.limits import Limit, limits
from scheduler.model import DAY, NEVER, Activity, UnitType
from scheduler.planning.network.graph import END, Block, Extra, Kind, Network, Row
from scheduler.rules.packages import package_of, past_work
from scheduler.rules.starts import Starts
from scheduler.rules.state import Start
from scheduler.rules.wear import way_home

Mask = NDArray[np.bool_]
KM_A_SHARE = 1000  # a row of km is scaled like the others, in which a train counts about 1
OVERRUN = 60 * 24  # minutes after the plan's end by which any move has ended


class Packages:
    def __init__(self, network: Network) -> None:
        self.network, self.starts, self.scenario = network, network.starts, network.scenario
        self._reach = {kind.name: _most_km_a_day(self.starts, kind) for kind in self.scenario.types}
        self.work = {unit: list(own) for unit, own in self.starts.work.items()}
        self.under_way = _under_way(self.starts)
        self.limits = {
            unit: near for unit, state in self.starts.by_unit.items() if (near := list(self._near_limits(state)))
        }

    @property
    def units(self) -> set[str]:
        """Those that need a block of their own."""
        return {*self.work, *self.under_way, *self.limits}

    def _near_limits(self, state: Start) -> Iterator[Limit]:
        scenario = self.scenario
        in_plan = [work for work in self.work.get(state.unit.name, ()) if work.start < scenario.end]
        for limit in limits(state, in_plan):
            days = math.ceil((min(limit.until, scenario.end) - max(limit.since, self.starts.now)) / DAY)
            km = limit.km if limit.km < (days + (limit.until == NEVER)) * self._reach[state.unit.type] else NEVER
            if km < NEVER or limit.deadline < min(limit.until, scenario.end + OVERRUN):
                yield limit._replace(km=km)

    def add(self) -> None:
        """Call this once the last arc is there. The plans that are left are not all that a bound must allow for."""
        network = self.network
        network.complete &= not self.units
        for block in (block for block in network.blocks if block.starts and block.starts[0].unit.name in self.units):
            state, unit = block.starts[0], block.starts[0].unit.name
            own = network.nodes.type[network.arcs.tail] == block.type
            barred = network.moves & (network.arcs.leave < self.under_way.get(unit, 0))
            for work in self.work.get(unit, ()):
                if work.start < self.scenario.end:
                    barred |= self._absent(state, work)
                else:
                    self._charge(block, own & self._ends_away(work), self.scenario.costs.standby / 20)
            for limit in self.limits.get(unit, ()):
                barred |= self._keep_within(block, own & ~barred, limit)
            self._charge(block, own & barred, math.inf)

    @staticmethod
    def _charge(block: Block, arcs: Mask, cost: float) -> None:
        block.extras += [Extra(arc, cost) for arc in np.flatnonzero(arcs).tolist()]

    def _absent(self, state: Start, work: Activity) -> Mask:
        """The arcs on which a unit would miss the work."""
        network, arcs, nodes = self.network, self.network.arcs, self.network.nodes
        before, after = margins(self.starts, package_of(self.scenario, state.unit.type, work))
        start, end = work.start - before, work.end + after
        then = (nodes.time[arcs.tail] <= work.start) & ((work.start < nodes.time[arcs.head]) | (arcs.head == END))
        place = nodes.place[np.where(network.moves & (arcs.leave < end), arcs.head, arcs.tail)]
        under_way = network.moves & (arcs.leave < end) & (arcs.reach > start)
        return np.asarray(under_way | (then & (place != network.place_index[work.origin])))

    def _ends_away(self, work: Activity) -> Mask:
        network, arcs = self.network, self.network.arcs
        return np.asarray((arcs.head == END) & (network.nodes.place[arcs.tail] != network.place_index[work.origin]))

    def _keep_within(self, block: Block, arcs_left: Mask, limit: Limit) -> Mask:
        """Returns the arcs to bar. The way home from a station counts too, or the next plan would find it stranded."""
        network, arcs, state = self.network, self.network.arcs, block.starts[0]
        within = arcs_left & (limit.since <= arcs.leave) & (arcs.leave < limit.until)
        goes_home = within & (arcs.kind == Kind.WAY_HOME)
        barred = within & network.moves & ((arcs.reach > limit.deadline) | (arcs.km > limit.km))
        self._charge(block, goes_home & (arcs.reach > limit.deadline), self.scenario.costs.standby / 2)
        if limit.km < NEVER:
            is_stranded = not limit.since and limit.km < way_home(self.scenario, state.place, state.unit)[0]
            counted = ((within & network.moves) | (goes_home & (not is_stranded))) & ~barred & (arcs.km > 0)
            row = network.add_row(Row(-math.inf, (max(0, limit.km) + 0.5) / KM_A_SHARE))
            shares = (arcs.km[counted] / KM_A_SHARE).tolist()
            pairs = zip(np.flatnonzero(counted).tolist(), shares, strict=True)
            block.extras += [Extra(arc, 0, row, share) for arc, share in pairs]
        return np.asarray(barred)


def _under_way(starts: Starts) -> dict[str, int]:
    """By unit, the end of work that has begun."""
    frozen = ((unit, act) for unit, done in starts.frozen.items() for act in done if act.is_work)
    ends = sorted((act.end, unit) for unit, act in (*past_work(starts.scenario), *frozen))
    return {unit: end for end, unit in ends if end > starts.now}


def free_but_for_work(state: Start) -> Start:
    """A unit may be inspected during its work, so it joins its depot's line at once, and its moves are barred."""
    return state if state.turned is None else replace(state, free=state.turned)


def _most_km_a_day(starts: Starts, kind: UnitType) -> int:
    """The most that one unit could run if any train might follow any other that has arrived."""
    scenario, most = starts.scenario, 0
    if not scenario.packages_of(kind.name):
        return 0
    by_date: dict[object, list[tuple[int, int]]] = {}
    for trip in sorted(scenario.trips.values(), key=lambda trip: trip.end):
        if kind.name in trip.types and trip.start >= starts.now - DAY:
            chains = by_date.setdefault(trip.date, [(0, 0)])
            before = next(km for end, km in reversed(chains) if end <= trip.start)
            chains.append((trip.end, max(chains[-1][1], before + trip.km)))
            most = max(most, chains[-1][1])
    return most
