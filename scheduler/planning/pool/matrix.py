"""The constraint matrix: paths of single units as its columns, and what each adds to the network's rows."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from scheduler.planning.network.graph import NONE, Extra, Ints, Network, Row
from scheduler.planning.network.occupancy import PoolRow, Pools

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
SLACK = 1e-4


@dataclass(frozen=True)
class Path:
    block: int
    arcs: tuple[int, ...]  # none: the unit has no roster, which no plan allows
    cost: float = field(compare=False)
    options: tuple[int, ...] = field(compare=False)  # those that coupled units must take alike
    trips: tuple[int, ...] = field(compare=False)  # by their cover rows


class Matrix:
    """The network's rows, and one more for each minute at which a pool has overflowed."""

    def __init__(self, network: Network, pools: Pools) -> None:
        self.network, self.pools = network, pools
        self.rows, self.costs = list(network.rows), np.array(network.costs)
        self.pool_rows: list[PoolRow] = []
        penalties = [price for row in self.rows for price in (row.under, row.over) if price < math.inf]
        self.hard_price = 4 * max(*penalties, self.costs.max(initial=0), 1000)
        self.entry_arcs, self.entry_rows, self.entry_shares = network.entries
        self.extras: list[dict[int, list[Extra]]] = [defaultdict(list) for _ in network.blocks]
        for own, block in zip(self.extras, network.blocks, strict=True):
            for extra in block.extras:
                own[extra.arc].append(extra)
        self._by_arc: dict[int, list[tuple[int, float]]] = defaultdict(list)
        self._index(self.entry_arcs, self.entry_rows, self.entry_shares)
        self._entries: dict[Path, dict[int, float]] = {}
        self._shared: dict[int, list[int]] = defaultdict(list)
        for column in (network.arcs.option, network.arcs.other_option):
            for arc, option in enumerate(column.tolist()):
                if option != NONE and network.options[option].units > 1:
                    self._shared[arc].append(option)
        self._cover = {arc: network.cover_rows[network.arcs.detail[arc]] for arc in network.train_arcs}

    def _index(self, arcs: Ints, rows: Ints, shares: Floats) -> None:
        for arc, row, share in zip(arcs.tolist(), rows.tolist(), shares.tolist(), strict=True):
            self._by_arc[arc].append((row, share))

    def path(self, block: int, arcs: Sequence[int]) -> Path:
        cost = float(self.costs[list(arcs)].sum()) if arcs else self.hard_price
        cost += sum(extra.cost for extra in self._extras_on(block, arcs))
        options = tuple(option for arc in arcs if arc in self._shared for option in self._shared[arc])
        return Path(block, tuple(arcs), cost, options, tuple(self._cover[arc] for arc in arcs if arc in self._cover))

    def _extras_on(self, block: int, arcs: Sequence[int]) -> list[Extra]:
        own = self.extras[block]
        return [extra for arc in arcs if arc in own for extra in own[arc]] if own else []

    def entries(self, path: Path) -> dict[int, float]:
        """What the path adds to each row."""
        if (known := self._entries.get(path)) is None:
            known = self._entries[path] = {}
            shares = [entry for arc in path.arcs if arc in self._by_arc for entry in self._by_arc[arc]]
            shares += [(e.row, e.share) for e in self._extras_on(path.block, path.arcs) if e.row != NONE]
            for row, share in shares:
                known[row] = known.get(row, 0) + share
        return known

    def load(self, paths: Iterable[Path]) -> Floats:
        load = [0.0] * len(self.rows)
        for path in paths:
            for row, share in self.entries(path).items():
                load[row] += share
        return np.array(load)

    def rows_left(self, kept: Sequence[Path], paths: Iterable[Path]) -> list[Row | None]:
        """What the kept paths leave of each row that one of the others adds to."""
        load, left = self.load(kept).tolist(), list[Row | None]([None] * len(self.rows))
        for index in {index for path in paths for index in self.entries(path)}:
            row = self.rows[index]
            left[index] = row._replace(low=row.low - load[index], high=row.high - load[index])
        return left

    def total(self, paths: Sequence[Path]) -> float:
        """The cost of a plan, with `hard_price` for each unit by which it breaks a rule."""
        total = self.network.constant + sum(path.cost for path in paths)
        return total + sum(map(self.penalty, self.rows, self.load(paths).tolist()))

    def penalty(self, row: Row, load: float) -> float:
        if load < row.low - SLACK:
            return self.hard_price if row.whole and load > SLACK else min(row.under, self.hard_price) * (row.low - load)
        return min(row.over, self.hard_price) * (load - row.high) if load > row.high + SLACK else 0

    def padded(self, prices: Floats) -> Floats:
        return prices if len(prices) == len(self.rows) else np.pad(prices, (0, len(self.rows) - len(prices)))

    def reduced_costs(self, prices: Floats) -> Floats:
        """By arc."""
        return self.costs + np.bincount(self.entry_arcs, self.entry_shares * prices[self.entry_rows], len(self.costs))

    def priced(self, path: Path, prices: Floats) -> float:
        return path.cost + sum(share * prices[row] for row, share in self.entries(path).items())

    def arcs_that_fit(self, paths: Sequence[Path], options: Iterable[int] = ()) -> Mask:
        """Those that are left to other units, once these paths and options are taken."""
        network, arcs = self.network, self.network.arcs
        room = np.array([row.high if row.over == math.inf else math.inf for row in self.rows]) - self.load(paths)
        room[self.entry_rows[self.entry_shares < 0]] = math.inf
        room[[extra.row for block in network.blocks for extra in block.extras if extra.share < 0]] = math.inf
        fit = np.ones(len(self.costs), bool)
        fit[self.entry_arcs[self.entry_shares > room[self.entry_rows] + SLACK]] = False
        taken = [*options, *(option for path in paths for option in path.options)]
        slots = network.option_slots
        barred = np.append(np.isin(slots, slots[taken]), False)  # the last stands for no option
        barred[taken] = False
        return np.asarray(fit & ~barred[arcs.option] & ~barred[arcs.other_option])

    def add_overflow_rows(self, flows: Mapping[int, float]) -> bool:
        """Gives a row to the worst minute of each spell in which a pool overflows. Returns whether any is new."""
        known = {(row.pool, row.minute) for row in self.pool_rows}
        found = [own for own in self._overflows(flows) if own[:2] not in known]
        for pool, minute, room in found:
            self.pool_rows.append(PoolRow(len(self.rows), pool, minute, room))
            holders, sizes = self.pools.held_at(pool, minute)
            rows, shares = np.full_like(holders, len(self.rows)), sizes.astype(float)
            self._index(holders, rows, shares)
            self.entry_arcs, self.entry_rows = np.append(self.entry_arcs, holders), np.append(self.entry_rows, rows)
            self.entry_shares = np.append(self.entry_shares, shares)
            self.rows.append(Row(-math.inf, room))
            self._entries.clear()
        return bool(found)

    def _overflows(self, flows: Mapping[int, float]) -> Iterator[tuple[int, int, int]]:
        """The pool, the minute, and the room that frozen activities leave then."""
        units = np.zeros(len(self.costs) + 1)  # the last stands for the frozen activities
        units[list(flows)] = list(flows.values())
        holds = self.pools.holds[(units[self.pools.holds[:, 0]] > 0) | (self.pools.holds[:, 0] == NONE)]
        for pool in np.unique(holds[:, 1]).tolist():
            holder, _, since, until, size = holds[holds[:, 1] == pool].T
            minutes, step = np.unique(np.concatenate([since, until]), return_inverse=True)
            used, frozen = (
                np.cumsum(np.bincount(step, np.concatenate([amount, -amount])))
                for amount in (size * units[holder], size * (holder == NONE))
            )
            room = np.maximum(self.pools.capacity[pool] - frozen, 0)
            over = np.flatnonzero(used - room > 0.01)
            for spell in np.split(over, np.flatnonzero(np.diff(over) > 1) + 1) if len(over) else ():
                worst = spell[np.argmax((used - room)[spell])]
                yield pool, int(minutes[worst]), round(room[worst])


def flows_of(weighted: Iterable[tuple[Path, float]]) -> dict[int, float]:
    flows: dict[int, float] = defaultdict(float)
    for path, units in weighted:
        for arc in path.arcs:
            flows[arc] += units
    return flows
