"""api.hpp for ctypes: the same structs and functions, with the fields' names in snake case."""

from __future__ import annotations

import ctypes
from ctypes import POINTER, Structure, c_bool, c_double, c_float, c_int, c_int32, c_int64, c_uint64, c_void_p
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scheduler.planning.native import compiler
from scheduler.planning.network.limits import LEVELS

OUT_OF_MEMORY = 1


def _all(kind: type, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class Array(Structure):
    _fields_ = (("items", c_void_p), ("count", c_int64))

    @classmethod
    def of(cls, items: ArrayLike, kind: Any) -> Array:
        """Items of the C type `kind`. A struct of numbers of one type may be given as a row of them."""
        dtype, cell = np.dtype(kind), np.dtype(kind)
        while cell.names and not (isinstance(items, np.ndarray) and items.dtype.names):
            cell = cell[0].base
        cells = np.ascontiguousarray(items, cell)
        if cells.nbytes != len(cells) * dtype.itemsize:
            raise TypeError(f"Rows of shape {cells.shape[1:]} are no {kind.__name__}")
        array = cls(cells.ctypes.data, len(cells))
        array.owner = cells
        return array

    def view(self, kind: Any) -> Any:
        """The items in place, which last until the next call to their engine."""
        return (kind * self.count).from_address(self.items) if self.count else ()

    def numbers(self) -> NDArray[np.float64]:
        return np.array(self.view(c_double), np.float64)


class Node(Structure):
    _fields_ = _all(c_int32, "type time")


class Arc(Structure):
    _fields_ = (
        *_all(c_int32, "tail head kind reach km in_hand level"),
        ("option", c_int32 * 2),
        *_all(c_int32, "use ticks need grant"),
    )


class Option(Structure):
    _fields_ = _all(c_int32, "slot units")


class Limits(Structure):
    _fields_ = _all(c_int32 * LEVELS, "km clock")


class Entry(Structure):
    _fields_ = (("row", c_int32), ("share", c_float))


class Hold(Structure):
    _fields_ = _all(c_int32, "pool since until size")


class RowInput(Structure):
    _fields_ = _all(c_double, "low high under over whole priority")


class BlockInput(Structure):
    _fields_ = (*_all(c_int32, "node type count due_higher barred"), ("left", Limits))


class EntryInput(Structure):
    _fields_ = (("arc", c_int32), ("entry", Entry))


class HoldInput(Structure):
    _fields_ = (("arc", c_int32), ("hold", Hold))


class ExtraInput(Structure):
    _fields_ = (*_all(c_int32, "block arc row"), *_all(c_double, "cost share"))


class BarInput(Structure):
    _fields_ = _all(c_int32, "list arc")


class Input(Structure):
    _fields_ = (
        *_all(Array, "nodes arcs costs options limits blocks rows entries extras bars capacities holds"),
        *_all(c_double, "constant hard_price scale"),
        *_all(c_int32, "slots barred_lists"),
        ("seed", c_uint64),
        ("halt", POINTER(c_int)),
    )


class Status(Structure):
    _fields_ = (*_all(c_double, "bound estimate residual cost work"), ("uncovered", c_int32))


class Pace(Structure):
    _fields_ = (*_all(c_double, "batch noise patience"), ("rounds", c_int32), ("work", c_double))


class PathOutput(Structure):
    _fields_ = (("block", c_int32), ("cost", c_double), *_all(Array, "arcs entries"))


class PoolRow(Structure):
    _fields_ = _all(c_int32, "row pool minute room")


_ENGINE, _ARRAY = c_void_p, POINTER(Array)
FUNCTIONS: dict[str, tuple[Any, ...]] = {
    "engine_new": (POINTER(Input), POINTER(_ENGINE)),
    "engine_copy": (_ENGINE, POINTER(_ENGINE), c_uint64),
    "engine_adopt": (_ENGINE, _ENGINE),
    "engine_use_cores": (_ENGINE, c_int32),
    "engine_free": (_ENGINE,),
    "engine_status": (_ENGINE, POINTER(Status)),
    "engine_price": (_ENGINE, _ARRAY, _ARRAY),
    "engine_relax": (_ENGINE,),
    "engine_restart": (_ENGINE, _ARRAY),
    "engine_dive": (_ENGINE, POINTER(Pace)),
    "engine_list_along": (_ENGINE, _ARRAY, c_double, POINTER(c_int32)),
    "engine_count_uncovered": (_ENGINE,),
    "engine_improve": (_ENGINE, c_double, c_double),
    "engine_cap": (_ENGINE, c_int32, c_double),
    "engine_roll": (_ENGINE, c_bool),
    "engine_slice": (_ENGINE, c_double, c_double, POINTER(c_double)),
    "engine_follow": (_ENGINE, c_int32, c_int32, _ARRAY),
    "engine_branch": (_ENGINE, c_double, POINTER(c_bool), POINTER(c_double)),
    "engine_plan": (_ENGINE, c_bool, _ARRAY),
    "engine_excesses": (_ENGINE, _ARRAY),
    "engine_shortlist": (_ENGINE, c_double, c_int32, POINTER(c_bool)),
    "engine_listed": (_ENGINE, _ARRAY),
    "engine_take": (_ENGINE, _ARRAY, POINTER(c_bool)),
    "engine_pool_rows": (_ENGINE, _ARRAY),
}


class CoreError(RuntimeError):
    """An invariant of the compiled core does not hold."""


@cache
def library() -> ctypes.CDLL:
    core = ctypes.CDLL(str(compiler.build()))
    core.core_error.restype = ctypes.c_char_p

    def check(outcome: Any, *_: Any) -> Any:
        if outcome:
            raise MemoryError if outcome == OUT_OF_MEMORY else CoreError(core.core_error().decode())
        return outcome

    for name, arguments in FUNCTIONS.items():
        function = getattr(core, name)
        function.argtypes, function.restype, function.errcheck = arguments, c_int32, check
    return core
