"""The Python face of api.cpp."""

from __future__ import annotations

import ctypes
import weakref
from collections.abc import Iterable
from enum import IntEnum
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.planning.native import compiler
from scheduler.planning.native.tables import Input, lay_out
from scheduler.planning.network.graph import Network
from scheduler.planning.network.occupancy import Pools

_Call = IntEnum(
    "_Call", "STATUS RELAX RESTART DIVE FOLLOW IMPROVE BRANCH PLAN EXCESSES SHORTLIST LISTED TAKE POOL_ROWS", start=0
)


class Status(NamedTuple):
    bound: float
    estimate: float  # where the bound is heading
    unrest: float  # by how many units the relaxation still misses its rows
    cost: float  # of the best paths that break no row; infinite until there are any
    uncovered: float  # trains, in those paths
    work: float


class Path(NamedTuple):
    block: int
    cost: float
    arcs: list[int]
    entries: list[tuple[int, float]]


class PoolRow(NamedTuple):
    row: int
    pool: int
    minute: int
    room: int


@cache
def _library() -> ctypes.CDLL:
    library = ctypes.CDLL(str(compiler.build()))
    library.engine_new.argtypes, library.engine_new.restype = [ctypes.POINTER(Input)], ctypes.c_void_p
    library.engine_free.argtypes, library.engine_free.restype = [ctypes.c_void_p], None
    library.engine_answer.argtypes, library.engine_answer.restype = [ctypes.c_void_p], ctypes.POINTER(ctypes.c_double)
    library.engine_call.argtypes = [ctypes.c_void_p, ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64]
    library.engine_call.restype = ctypes.c_int64
    return library


class Engine:
    """Every call returns soon after another thread sets `halt`."""

    def __init__(self, network: Network, pools: Pools, seed: int, halt: ctypes.c_int) -> None:
        self.network, self.pools, self._halt = network, pools, halt
        laid = lay_out(network, pools)
        laid.seed, laid.halt = seed % 2**63, ctypes.pointer(halt)
        self._handle = _library().engine_new(laid)
        if not self._handle:
            raise MemoryError
        weakref.finalize(self, _library().engine_free, self._handle)

    @property
    def status(self) -> Status:
        return Status(*self._call(_Call.STATUS).tolist())

    def relax(self) -> None:
        """One spell of path generation, which ends with a proof of the bound."""
        self._call(_Call.RELAX)

    def restart(self, prices: Iterable[float]) -> None:
        """Proves what the prices prove, and goes on from them and the best plan."""
        self._call(_Call.RESTART, *prices)

    def dive(self, batch: float, noise: float, rounds: int, options: Iterable[int] = ()) -> None:
        """Rounds the relaxation into a plan that takes the given options."""
        self._call(_Call.DIVE, batch, noise, rounds, *options)

    def follow(self, flows: dict[int, int]) -> None:
        """Makes a plan of the master's units by arc, if named units can run it without inspections."""
        self._call(_Call.FOLLOW, *(number for pair in flows.items() for number in pair))

    def improve(self, work: float, good_enough: float) -> None:
        self._call(_Call.IMPROVE, work, good_enough)

    def branch(self, good_enough: float) -> tuple[bool, float]:
        """Splits the weakest branch. Returns whether there was one to split, and the bound over all of them."""
        split, bound = self._call(_Call.BRANCH, good_enough).tolist()
        return bool(split), bound

    def plan(self) -> list[Path]:
        return _paths(self._call(_Call.PLAN).tolist())

    def excesses(self) -> NDArray[np.float64]:
        """By arc: any plan that uses it costs at least so much more than the bound."""
        return self._call(_Call.EXCESSES)

    def shortlist(self, gap: float, most: int) -> bool:
        """Lists promising paths. Returns whether they include all that a plan within `gap` of the bound can use."""
        return bool(self._call(_Call.SHORTLIST, gap, most)[0])

    def listed(self) -> list[Path]:
        return _paths(self._call(_Call.LISTED).tolist())

    def take(self, listed: Iterable[int]) -> bool:
        """Offers listed paths as a plan. Returns False if they overflow a pool, which now has a row for it."""
        return not self._call(_Call.TAKE, *listed)[0]

    def pool_rows(self) -> list[PoolRow]:
        return sorted(PoolRow(*row) for row in self._call(_Call.POOL_ROWS).astype(int).reshape(-1, 4).tolist())

    def _call(self, call: int, *numbers: float) -> NDArray[np.float64]:
        given = np.array(numbers, np.float64)
        size = _library().engine_call(self._handle, call, given.ctypes.data, len(given))
        if size < 0:
            raise MemoryError
        return np.ctypeslib.as_array(_library().engine_answer(self._handle), (size,)).copy() if size else np.empty(0)


def _paths(numbers: list[float]) -> list[Path]:
    paths, at = [], 0
    while at < len(numbers):
        block, cost, arcs, entries = numbers[at : at + 4]
        middle = at + 4 + int(arcs)
        end = middle + 2 * int(entries)
        shares = list(zip(map(int, numbers[middle:end:2]), numbers[middle + 1 : end : 2], strict=True))
        paths.append(Path(int(block), cost, [int(arc) for arc in numbers[at + 4 : middle]], shares))
        at = end
    return paths
