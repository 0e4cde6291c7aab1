"""The graph in which one unit's roster is one path, and the rows that tie the paths together."""

from __future__ import annotations

import math
from array import array
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scheduler.model import Activity, Trip, Unit
from scheduler.rules.standing import Standing
from scheduler.rules.starts import Starts
from scheduler.rules.state import Start

Ints = NDArray[np.int32]
END = 0  # the node at which every path ends
NONE = -1


class Kind(IntEnum):
    STAND = 0
    TRAIN = 1
    EMPTY = 2
    INSPECTION = 3
    WAY_HOME = 4  # not run, but it must fit within the limits
    IDEAL_INSPECTION = 5  # stands for all starts between two marks; only the bound may use it


class Use(IntEnum):
    ALWAYS = 0
    REMOTE = 1  # seldom of use, so searched only now and then
    PATHS = 2  # a connection of coupled units, for which the master has a line
    FLOWS = 3  # part of such a line, on which paths could swap partners


class Nodes(NamedTuple):
    """A unit of `type` is at `place` at `time`."""

    type: Ints
    place: Ints
    time: Ints
    arrival: Ints  # 1 where a stay at a station begins


class Arcs(NamedTuple):
    """A unit stands at the tail's place until `leave` and at the head's from `reach`."""

    tail: Ints
    head: Ints
    kind: Ints
    leave: Ints
    reach: Ints
    km: Ints
    detail: Ints  # a train's trip, an empty run's path, or an inspection's level
    option: Ints
    other_option: Ints
    use: Ints
    in_hand: Ints  # the km that a unit must still have left at its end


class Row(NamedTuple):
    """A sum over all paths, with the price of each unit by which it leaves [low, high]."""

    low: float
    high: float
    under: float = math.inf
    over: float = math.inf
    whole: bool = False  # a train's cover: 0 or 1, never a part of a formation
    stake: float = 0  # for a sum that must be a whole number, how much a fraction of it may hide


class Option(NamedTuple):
    """One way to settle a slot, such as where a train's formation comes from. Coupled units must agree."""

    slot: int
    units: int


class Extra(NamedTuple):
    """What an arc costs, or adds to a row, for one block alone."""

    arc: int
    cost: float
    row: int = NONE
    share: float = 0.0


@dataclass
class Block:
    """Units that the search need not tell apart."""

    node: int
    type: int
    starts: list[Start]
    count: int
    extras: list[Extra] = field(default_factory=list)
    barred: int = NONE  # its list in `Network.barred`


ARC_FIELDS = len(Arcs._fields)
_PLAIN_ARC = NONE, NONE, Kind.STAND, 0, 0, 0, NONE, NONE, NONE, Use.ALWAYS, 0


class Network:
    def __init__(self, starts: Starts, crowded_out: Sequence[Standing] = ()) -> None:
        self.starts = starts
        self.crowded_out = crowded_out  # formations that may find no depot with room, and then stay
        self.crowded_stays: dict[int, int] = {}  # their arcs, with their sizes
        self.scenario = scenario = starts.scenario
        self.places = [*scenario.depot_by_name, *scenario.station_by_name]
        self.place_index = {name: index for index, name in enumerate(self.places)}
        self.type_index = {kind.name: index for index, kind in enumerate(scenario.types)}
        self.trips: list[Trip] = []
        self.paths: list[Activity] = [run for runs in starts.paths_from.values() for run in runs]
        self.cover_rows: list[int] = []  # by trip
        self.rows: list[Row] = []
        self.options: list[Option] = []
        self.blocks: list[Block] = []
        self.barred: list[list[int]] = []  # for each set of home depots, the arcs that its units may not take
        self.flow_lines: list[list[tuple[int, bool]]] = []  # (arc, whether it leaves the line), by time
        self.day_arcs: list[tuple[int, int]] = []  # (arc, day) on which a unit in a depot pays for that day
        self.track_freed: dict[int, int] = {}  # by ideal inspection, where that is before its end
        self.slots = 0
        self.fleet_row = NONE  # counts the units that a plan calls out
        # On the repeating horizon a unit works every day, so `unit_day` is paid like `unit`.
        self.day_cost = 0 if scenario.repeating else scenario.costs.unit_day
        self.unit_cost = scenario.costs.unit + scenario.costs.unit_day - self.day_cost
        self.constant = 0  # the cost that no path changes
        self.complete = True  # False: moves were left out, so the network proves no bound
        self.costs = array("d")
        self._entry_places = array("i")  # (arc, row) pairs
        self._entry_shares = array("d")
        self._nodes = array("i", (NONE, NONE, scenario.end, 0))
        self._arcs = array("i")

    def add_node(self, unit_type: int, place: str, time: int, arrival: bool = False) -> int:
        self._nodes.extend((unit_type, self.place_index[place], time, arrival))
        return len(self._nodes) // len(Nodes._fields) - 1

    def add_arc(
        self,
        tail: int,
        head: int,
        kind: Kind = Kind.STAND,
        leave: int = 0,
        reach: int = 0,
        km: int = 0,
        cost: float = 0.0,
        option: int = NONE,
        other_option: int = NONE,
        detail: int = NONE,
        use: Use = Use.ALWAYS,
        in_hand: int = 0,
    ) -> int:
        self._arcs.extend((tail, head, kind, leave, reach, km, detail, option, other_option, use, in_hand))
        self.costs.append(cost)
        return len(self.costs) - 1

    def add_arcs(self, costs: NDArray[np.float64], **columns: ArrayLike) -> Ints:
        """As many arcs as costs. `columns` are fields of `Arcs`, and the others are as for `add_arc`."""
        first, rows = len(self.costs), np.tile(np.array(_PLAIN_ARC, np.int32), (len(costs), 1))
        for name, column in columns.items():
            rows[:, Arcs._fields.index(name)] = column
        self._arcs.frombytes(rows.tobytes())
        self.costs.frombytes(costs.tobytes())
        return np.arange(first, len(self.costs), dtype=np.int32)

    def set_tails(self, arcs: ArrayLike, nodes: ArrayLike) -> None:
        np.frombuffer(self._arcs, np.int32)[::ARC_FIELDS][np.asarray(arcs)] = nodes

    def set_heads(self, arcs: ArrayLike, nodes: ArrayLike) -> None:
        np.frombuffer(self._arcs, np.int32)[1::ARC_FIELDS][np.asarray(arcs)] = nodes

    def add_row(self, row: Row) -> int:
        self.rows.append(row)
        return len(self.rows) - 1

    def add_entry(self, arc: int, row: int, share: float = 1.0) -> None:
        self._entry_places.extend((arc, row))
        self._entry_shares.append(share)

    def add_slot(self) -> int:
        self.slots += 1
        return self.slots - 1

    def add_slots(self, size: int) -> tuple[int, int]:
        """The two slots of one end of a formation's move. A single unit cannot disagree with itself."""
        return (self.add_slot(), self.add_slot()) if size > 1 else (NONE, NONE)

    def keep_ratio(self, stays: int, staying: int, moves: list[int], moving: int) -> None:
        """Both parts of a coupling or an uncoupling happen, or neither."""
        row = self.add_row(Row(0, 0))
        self.add_entry(stays, row, 1 / staying)
        for arc in moves:
            self.add_entry(arc, row, -1 / moving)

    def add_option(self, slot: int, units: int) -> int:
        if slot == NONE:
            return NONE
        self.options.append(Option(slot, units))
        return len(self.options) - 1

    def add_options(self, slots: Ints, units: Ints) -> Ints:
        """As `add_option` for each pair."""
        wanted, first = slots != NONE, len(self.options)
        self.options += map(cache(Option), slots[wanted].tolist(), units[wanted].tolist())  # most are alike
        return np.where(wanted, first + np.cumsum(wanted) - 1, NONE).astype(np.int32)

    @cached_property
    def nodes(self) -> Nodes:
        """Read only once the last node is there."""
        return Nodes(*np.frombuffer(self._nodes, np.int32).reshape(-1, len(Nodes._fields)).T.copy())

    @cached_property
    def arcs(self) -> Arcs:
        """Read only once the last arc is there."""
        rows, self._arcs = self._arcs, array("i")  # a large network has no room for both
        return Arcs(*np.frombuffer(rows, np.int32).reshape(-1, len(Arcs._fields)).T.copy())

    @cached_property
    def moves(self) -> NDArray[np.bool_]:
        return np.isin(self.arcs.kind, (Kind.TRAIN, Kind.EMPTY))

    @cached_property
    def inspects(self) -> NDArray[np.bool_]:
        return np.isin(self.arcs.kind, (Kind.INSPECTION, Kind.IDEAL_INSPECTION))

    @cached_property
    def travels(self) -> NDArray[np.bool_]:
        """By arc, whether it ends a unit's stay. A standby is a train that does not."""
        arcs = self.arcs
        standbys = [index for index, trip in enumerate(self.trips) if trip.kind == "standby"]
        return np.asarray((arcs.kind == Kind.EMPTY) | ((arcs.kind == Kind.TRAIN) & ~np.isin(arcs.detail, standbys)))

    @cached_property
    def train_arcs(self) -> dict[int, int]:
        """With the size of each one's formation."""
        trains = np.flatnonzero(self.arcs.kind == Kind.TRAIN).tolist()
        return {arc: self.options[self.arcs.option[arc]].units for arc in trains}

    @cached_property
    def from_unused(self) -> NDArray[np.bool_]:
        """By arc, whether it is the first of units that owe no `unit` cost yet."""
        return np.isin(self.arcs.tail, [own.node for own in self.blocks if not any(s.used for s in own.starts)])

    @cached_property
    def supply(self) -> Counter[int]:
        """By node, the units that start there."""
        return Counter(block.node for block in self.blocks for _ in range(block.count))

    @cached_property
    def entries(self) -> tuple[Ints, Ints, NDArray[np.float64]]:
        """The arc, the row and the share of each entry. Read only once the last is there."""
        arcs, rows = np.array(self._entry_places, np.int32).reshape(-1, 2).T
        return arcs, rows, np.array(self._entry_shares)

    def loads(self, flows: NDArray[np.float64]) -> NDArray[np.float64]:
        """By row, what so many units on each arc add to it."""
        arcs, rows, shares = self.entries
        return np.bincount(rows, shares * flows[arcs], len(self.rows)).astype(float)

    @cached_property
    def option_slots(self) -> Ints:
        return np.array([option.slot for option in self.options], np.int32)

    @cached_property
    def homes(self) -> list[list[Unit]]:
        """By type, one unit for each set of home depots."""
        found: list[dict[frozenset[str], Unit]] = [{} for _ in self.type_index]
        for unit in self.scenario.units:
            found[self.type_index[unit.type]].setdefault(frozenset(unit.home), unit)
        return [list(own.values()) or [Unit("", name, "")] for name, own in zip(self.type_index, found, strict=True)]

    @property
    def surcharge(self) -> int:
        """The most that is charged to keep crowded stays a last resort. It is no part of a plan's cost."""
        return sum(self.crowded_stays.values()) * self.scenario.costs.uncovered

    def is_depot(self, places: Ints) -> NDArray[np.bool_]:
        return (places >= 0) & (places < len(self.scenario.depot_by_name))

    @cached_property
    def utmost(self) -> tuple[int, int]:
        """No unit runs more km than the first, or moves later than the second."""
        arcs = self.arcs
        moves = np.flatnonzero(arcs.km)
        top_speed = np.max(arcs.km[moves] / np.maximum(arcs.reach[moves] - arcs.leave[moves], 1), initial=0)
        latest = int(arcs.reach.max(initial=0))
        return math.ceil(top_speed * (latest - self.starts.now)), latest
