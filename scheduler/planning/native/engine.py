"""The compiled core as Python sees it."""

from __future__ import annotations

import math
import weakref
from collections.abc import Mapping, Sequence
from copy import copy
from ctypes import c_bool, c_double, c_int, c_int32, c_void_p, pointer
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.planning.native import abi
from scheduler.planning.native.abi import Array
from scheduler.planning.native.tables import lay_out
from scheduler.planning.network.graph import NONE, Network, Row
from scheduler.planning.network.occupancy import PoolRow, Pools

STEPS = 1e8  # of the core's work in one unit of a work limit, which is about a second
TIE_ALLOWANCE = 5e-5  # by train and by block


class Status(NamedTuple):
    bound: float
    estimate: float  # where the bound is heading
    residual: float  # by how many units the relaxation still misses its rows
    cost: float  # of the best paths that break no row; infinite until there are any
    uncovered: int  # trains, in those paths
    work: float


class Path(NamedTuple):
    block: int
    cost: float
    arcs: list[int]
    entries: list[tuple[int, float]]  # row and share


class Engine:
    """Every call returns soon after another thread sets `halt`. The results are the same for any number of `cores`."""

    def __init__(self, network: Network, pools: Pools, seed: int, halt: c_int, cores: int = 1) -> None:
        self.network, self.pools, self._halt = network, pools, halt
        self._core = abi.library()
        laid = lay_out(network, pools)
        laid.seed, laid.halt = seed % 2**63, pointer(halt)
        self._core.engine_new(laid, handle := c_void_p())
        self._own(handle)
        self.use_cores(cores)

    def _own(self, handle: c_void_p) -> None:
        self._handle = handle
        weakref.finalize(self, self._core.engine_free, handle).atexit = False

    def use_cores(self, cores: int) -> None:
        self._core.engine_use_cores(self._handle, cores)

    def copy(self, seed: int) -> Engine:
        """An engine with the same prices and plan, which another thread may use."""
        self._core.engine_copy(self._handle, handle := c_void_p(), seed % 2**63)
        other = copy(self)
        other._own(handle)
        return other

    def adopt(self, other: Engine) -> None:
        """Takes up what a copy has found: each of its latest improvements that still fits, or its whole plan."""
        self._core.engine_adopt(self._handle, other._handle)

    @property
    def status(self) -> Status:
        self._core.engine_status(self._handle, status := abi.Status())
        return Status(*(getattr(status, name) for name in Status._fields))

    def price(self, prices: Sequence[float]) -> NDArray[np.float64]:
        """By block, the cost of its cheapest path when each row has the given price."""
        self._core.engine_price(self._handle, Array.of(prices, c_double), least := Array())
        return least.numbers()

    def bound_at(self, prices: Sequence[float], instead: Mapping[int, Row] = {}) -> float:
        """What these prices prove, of the plans that keep to the rows that are given `instead` of the network's."""
        network = self.network
        rows = [instead.get(index, row)[:4] for index, row in enumerate(network.rows)]
        low, high, under, over = np.array(rows).reshape(-1, 4).T
        own = np.clip(prices, np.where(low > -math.inf, -under, 0), np.where(high < math.inf, over, 0))
        paths = self.price(own.tolist()) @ [block.count for block in network.blocks]
        limits = np.where(own > 0, high, np.where(own < 0, low, 0))
        return without_ties(network, float(network.constant + paths - own @ limits))

    def relax(self) -> None:
        """One cycle of path generation, which ends with a proof of the bound."""
        self._core.engine_relax(self._handle)

    def restart(self, prices: Sequence[float]) -> None:
        """Proves what the prices prove, and goes on from them and the best plan."""
        self._core.engine_restart(self._handle, Array.of(prices, c_double))

    def dive(self, batch: float, noise: float, rounds: int, patience: float = 0, work: float = math.inf) -> None:
        """Rounds the relaxation into a plan, unless that takes more than `work`."""
        self._core.engine_dive(self._handle, abi.Pace(batch, noise, patience, rounds, work))

    def list_along(self, flows: Mapping[int, int], work: float) -> int:
        """Lists paths that follow the master's units by arc. Returns how many of the first are a draft of a plan."""
        by_arc = np.zeros(len(self.network.costs), np.int32)
        by_arc[list(flows)] = list(flows.values())
        self._core.engine_list_along(self._handle, Array.of(by_arc, c_int32), work, drafted := c_int32())
        return drafted.value

    def counting_uncovered(self) -> Engine:
        """A copy for which nothing has a cost but an uncovered train, and each costs as much as the dearest.

        Only its relaxation and its bound have a meaning.
        """
        other = self.copy(0)
        self._core.engine_count_uncovered(other._handle)
        return other

    def improve(self, work: float, good_enough: float) -> None:
        """Plans a few rosters at a time anew, until the work is spent or the cost is good enough."""
        self._core.engine_improve(self._handle, work, good_enough)

    def cap_fleet(self, units: int | None) -> None:
        """Slices then call out no more units than this, and keep to a plan of their own."""
        self._core.engine_cap(self._handle, NONE if units is None else self.network.fleet_row, units or 0)

    def roll(self, *, wear_matters: bool) -> None:
        """Makes a new plan for the slices, from one window of time to the next."""
        self._core.engine_roll(self._handle, wear_matters)

    def slice(self, work: float, good_enough: float) -> float:
        """As `improve`, within windows of time. Returns the cost of the slices' plan, with a high price for faults."""
        self._core.engine_slice(self._handle, work, good_enough, score := c_double())
        return score.value

    def follow(self, since: int, until: int, barred: Sequence[int]) -> None:
        """One slice of all units, without these options."""
        self._core.engine_follow(self._handle, since, until, Array.of(barred, c_int32))

    def branch(self, good_enough: float) -> tuple[bool, float]:
        """Splits the weakest branch. Returns whether there was one to split, and the bound over all of them."""
        self._core.engine_branch(self._handle, good_enough, split := c_bool(), bound := c_double())
        return split.value, bound.value

    def plan(self, *, of_slices: bool = False) -> list[Path]:
        self._core.engine_plan(self._handle, of_slices, paths := Array())
        return _paths(paths)

    def excesses(self) -> NDArray[np.float64]:
        """By arc: any plan that uses it costs at least so much more than the bound."""
        self._core.engine_excesses(self._handle, excesses := Array())
        return excesses.numbers()

    def shortlist(self, gap: float, most: int) -> bool:
        """Lists promising paths. Returns whether they include all that a plan within `gap` of the bound can use."""
        self._core.engine_shortlist(self._handle, gap, most, whole := c_bool())
        return whole.value

    def listed(self) -> list[Path]:
        self._core.engine_listed(self._handle, paths := Array())
        return _paths(paths)

    def take(self, listed: Sequence[int]) -> bool:
        """Offers listed paths as a plan. Returns False if they overflow a pool, which now has a row for it."""
        self._core.engine_take(self._handle, Array.of(listed, c_int32), fits := c_bool())
        return fits.value

    def pool_rows(self) -> list[PoolRow]:
        self._core.engine_pool_rows(self._handle, rows := Array())
        return sorted(PoolRow(own.row, own.pool, own.minute, own.room) for own in rows.view(abi.PoolRow))


def without_ties(network: Network, bound: float) -> float:
    """Takes the core's tie-breaking charge on inspections out of a bound."""
    return bound - TIE_ALLOWANCE * (len(network.trips) + len(network.blocks))


def _paths(paths: Array) -> list[Path]:
    return [
        Path(
            path.block,
            path.cost,
            list(path.arcs.view(c_int32)),
            [(entry.row, entry.share) for entry in path.entries.view(abi.Entry)],
        )
        for path in paths.view(abi.PathOutput)
    ]
