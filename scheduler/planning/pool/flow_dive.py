"""Rounds the master's linear programme, so that CP-SAT is left with few arcs and those hold a good flow.

Where many formations cost the same, the programme's optimum is full of fractions, and CP-SAT does not find its way from
there. Yet most of them can be settled for nothing, and the simplex method needs few steps after each decision.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from scheduler.planning.deadline import Deadline
from scheduler.planning.network.graph import NONE, Kind
from scheduler.planning.pool.flow_lp import Floats, FlowLP

MOST_PATIENCES = 4
NEARBY = 120  # minutes
WHOLE = 1e-4

Decisions = dict[int, bool]  # by option, whether it is taken or barred


class Pace(NamedTuple):
    until: float  # the share of the most work, or of the time, up to which it holds
    batch: float  # of the slots in doubt, that one step settles
    jump: float  # of the cost; a step that adds more is split until the dear option is found


PACES = Pace(0.3, 0.2, 0.002), Pace(0.65, 0.3, 0.02), Pace(math.inf, 0.5, 1000)


class State(NamedTuple):
    decisions: Decisions
    cost: float  # infinite if no flow keeps to them
    flows: Floats  # by arc


class FlowDive:
    """Choices are easiest while much is open. So it begins at the busiest times, and where dives had trouble."""

    def __init__(self, programme: FlowLP, seed: int) -> None:
        self.programme, self.dice = programme, np.random.default_rng(seed % 2**63)
        network = programme.network
        self.arcs, self.slots = network.arcs, network.option_slots
        self.units = np.array([option.units for option in network.options])
        trains = np.flatnonzero(self.arcs.kind == Kind.TRAIN)
        self.train_arcs = np.full(len(self.units), NONE)  # by option, as are the times
        self.train_arcs[self.arcs.option[trains]] = trains
        times = np.zeros(len(self.units) + 1, int)
        times[self.arcs.other_option] = times[self.arcs.option] = network.nodes.time[self.arcs.tail]
        self.times = np.maximum(times[:-1], 0)
        cars = np.ones(self.times.max(initial=0) + 1)
        for trip in network.trips:
            cars[max(0, trip.start - NEARBY // 4) : trip.end + NEARBY // 4] += trip.cars
        self._busy = cars[self.times]
        self._dear_slots, self._dear_times = np.ones(network.slots), np.ones(len(self.units))

    def run(self, patience: float, cutoff: float, deadline: Deadline, *, formations: bool = False) -> State | None:
        """Settles all options, or only the trains' formations. It hurries after about `patience` units of work."""
        programme, most, state = self.programme, len(self.units), self._solved({}, deadline)
        began, seconds = programme.work, max(deadline.left, 1e-9)
        while state.cost < cutoff and (spent := (programme.work - began) / patience / MOST_PATIENCES) < 1:
            pace = next(own for own in PACES if max(spent, 1 - deadline.left / seconds) < own.until)
            if not (batch := self._batch(state, pace.batch, formations=formations)[:most]):
                return state
            allowed = state.cost + pace.jump * abs(state.cost)
            after = self._solved(state.decisions | dict.fromkeys(batch, True), deadline)
            if after.cost <= allowed:
                state, most = after, min(2 * most, len(self.units))
            elif len(batch) > 1:
                most = len(batch) // 2
            else:
                state = min(
                    after, self._solved(state.decisions | {batch[0]: False}, deadline), key=lambda own: own.cost
                )
                self._remember(batch[0], either_way=state.cost > allowed)
        return None

    def _remember(self, dear: int, *, either_way: bool) -> None:
        self._dear_slots[self.slots[dear]] += 1 + either_way
        self._dear_times += either_way * (np.abs(self.times - self.times[dear]) < NEARBY)

    def _batch(self, state: State, share: float, *, formations: bool) -> list[int]:
        """The heaviest option of each of the most pressing slots."""
        shares = np.zeros(len(self.units) + 1)
        for by_arc in (self.arcs.option, self.arcs.other_option):
            np.add.at(shares, by_arc, state.flows)
        shares = shares[:-1] / self.units
        in_doubt = (shares > WHOLE) & (shares < 1 - WHOLE) & (self.train_arcs != NONE if formations else True)
        in_doubt[list(state.decisions)] = False
        options = np.flatnonzero(in_doubt)
        urgency = (self._busy * self._dear_times * self._dear_slots[self.slots])[options]
        options = options[np.argsort(-urgency * (shares[options] + 0.1 * self.dice.random(len(options))))]
        options = options[np.sort(np.unique(self.slots[options], return_index=True)[1])]
        return list(options[: math.ceil(share * len(options))].tolist())

    def _solved(self, decisions: Decisions, deadline: Deadline) -> State:
        taken = np.array([option for option, is_taken in decisions.items() if is_taken], int)
        closed = np.append(np.isin(self.slots, self.slots[taken]), False)
        closed[list(decisions)] = True
        closed[taken] = False
        trains, least = taken[self.train_arcs[taken] != NONE], np.zeros(len(self.arcs.tail))
        least[self.train_arcs[trains]] = self.units[trains]
        most = np.where(closed[self.arcs.option] | closed[self.arcs.other_option], 0, math.inf)
        return State(decisions, *self.programme.solve_within(least, most, deadline))
