"""Lays the network out as the flat tables that load.hpp reads."""

from __future__ import annotations

import ctypes
from typing import Any

import numpy as np

from scheduler.model import NEVER
from scheduler.planning.network.graph import Kind, Network
from scheduler.planning.network.limits import LEVELS, allowance, arc_clocks, type_limits
from scheduler.planning.network.occupancy import Pools

_INT_TABLES = ("nodes", "arcs", "options", "limits", "blocks", "capacities", "holds")
_FLOAT_TABLES = ("costs", "rows", "entries", "extras")


class _Table(ctypes.Structure):
    _fields_ = (("cells", ctypes.c_void_p), ("rows", ctypes.c_int64), ("columns", ctypes.c_int64))


class Input(ctypes.Structure):
    _fields_ = (
        *((name, _Table) for name in _INT_TABLES + _FLOAT_TABLES),
        *((name, ctypes.c_double) for name in ("constant", "hard_price", "scale")),
        ("slots", ctypes.c_int64),
        ("seed", ctypes.c_int64),
        ("halt", ctypes.POINTER(ctypes.c_int)),
    )


def lay_out(network: Network, pools: Pools) -> Input:
    costs = network.scenario.costs
    typical = _typical_cost(network)
    laid = Input(
        constant=network.constant,
        hard_price=4 * (costs.uncovered + costs.imbalance + costs.overnight + costs.change) + 100 * typical,
        scale=typical,
        slots=network.slots,
    )
    laid.arrays = []  # the tables point into these
    for name, cells in _tables(network, pools).items():
        array = np.ascontiguousarray(cells, np.int32 if name in _INT_TABLES else np.float64)
        laid.arrays.append(array)
        setattr(laid, name, _Table(array.ctypes.data, len(array), array.size // max(len(array), 1)))
    return laid


def _typical_cost(network: Network) -> float:
    """The size of the prices to expect, which sets how stiff the relaxation starts."""
    trains = np.asarray(network.costs)[network.arcs.kind == Kind.TRAIN]
    return max(network.scenario.costs.unit, float(trains.mean()) if len(trains) else 0, 1)


def _tables(network: Network, pools: Pools) -> dict[str, Any]:
    arcs, limits = network.arcs, type_limits(network)
    plain = arcs.tail, arcs.head, arcs.kind, arcs.reach, arcs.km, arcs.detail, arcs.option, arcs.other_option
    blocks = []
    for block in network.blocks:
        left = allowance(network, block)
        blocks.append([block.node, block.type, block.count, _due_higher(network, left, limits[block.type]), *left])
    return {
        "nodes": np.column_stack([network.nodes.type, network.nodes.time]),
        "arcs": np.column_stack([*plain, arcs.use, *arc_clocks(network)]),
        "options": network.options,
        "limits": limits,
        "blocks": blocks,
        "capacities": pools.capacity,
        "holds": pools.holds,
        "costs": network.costs,
        "rows": network.rows,
        "entries": np.column_stack([np.reshape(network.entry_places, (-1, 2)), network.entry_shares]),
        "extras": [(index, *extra) for index, block in enumerate(network.blocks) for extra in block.extras],
    }


def _due_higher(network: Network, left: list[int], limits: list[int]) -> bool:
    """Whether a limit above the routine one can be reached within the plan."""
    if all(limit == NEVER for limit in limits[1:LEVELS] + limits[LEVELS + 1 :]):
        return False
    furthest, latest = network.utmost
    return min(left[1:LEVELS]) < furthest or min(left[LEVELS + 1 :]) < latest
