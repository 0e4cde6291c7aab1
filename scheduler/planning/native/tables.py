"""Lays the network out as the tables that load.hpp reads."""

from __future__ import annotations

from collections.abc import Sequence
from ctypes import c_double, c_int32
from itertools import chain

import numpy as np

from scheduler.planning.native import abi
from scheduler.planning.native.abi import Array
from scheduler.planning.network.graph import Kind, Network
from scheduler.planning.network.limits import allowance, arc_clocks, due_higher, type_limits
from scheduler.planning.network.occupancy import Pools


def lay_out(network: Network, pools: Pools) -> abi.Input:
    typical = _typical_cost(network)
    tables = {
        "nodes": Array.of(np.column_stack([network.nodes.type, network.nodes.time]), abi.Node),
        "arcs": _arcs(network),
        "costs": Array.of(network.costs, c_double),
        "options": _rows(network.options, abi.Option),
        "limits": Array.of(type_limits(network), abi.Limits),
        "blocks": _blocks(network),
        "rows": _rows(network.rows, abi.RowInput),
        "entries": _entries(network),
        "extras": _extras(network),
        "bars": _bars(network),
        "capacities": Array.of(pools.capacity, c_int32),
        "holds": Array.of(pools.holds, abi.HoldInput),
    }
    laid = abi.Input(
        **tables,
        constant=network.constant,
        hard_price=_hard_price(network, typical),
        scale=typical,
        slots=network.slots,
        barred_lists=len(network.barred),
    )
    laid.tables = tables  # it points into them
    return laid


def _typical_cost(network: Network) -> float:
    """The size of the prices to expect, which sets the relaxation's first penalty."""
    costs, trains = network.scenario.costs, np.asarray(network.costs)[network.arcs.kind == Kind.TRAIN]
    return max(costs.unit + costs.unit_day, float(trains.mean()) if len(trains) else 0, 1)


def _hard_price(network: Network, typical: float) -> float:
    """More than a unit could save by breaking a row that must hold."""
    costs = network.scenario.costs
    penalties = costs.uncovered + costs.standby + costs.imbalance + costs.substitute + costs.change
    charges = costs.overnight + costs.unpathed + costs.inspection + costs.unit_day * network.scenario.days
    return 4 * (penalties + charges) + 100 * typical


def _rows(rows: Sequence[tuple[float, ...]], kind: type) -> Array:
    """numpy reads named tuples slowly."""
    cells = np.fromiter(chain.from_iterable(rows), np.float64)
    return Array.of(cells.reshape(len(rows), len(rows[0]) if rows else 0), kind)


def _arcs(network: Network) -> Array:
    arcs = network.arcs
    move = arcs.tail, arcs.head, arcs.kind, arcs.reach, arcs.km, arcs.in_hand, arcs.detail
    return Array.of(np.column_stack([*move, arcs.option, arcs.other_option, arcs.use, *arc_clocks(network)]), abi.Arc)


def _blocks(network: Network) -> Array:
    rows = [
        [block.node, block.type, block.count, due_higher(network, block), block.barred, *allowance(network, block)]
        for block in network.blocks
    ]
    return Array.of(rows, abi.BlockInput)


def _entries(network: Network) -> Array:
    entries = np.empty(len(network.entries[0]), abi.EntryInput)
    entries["arc"], entries["entry"]["row"], entries["entry"]["share"] = network.entries
    return Array.of(entries, abi.EntryInput)


def _extras(network: Network) -> Array:
    rows = [
        (index, extra.arc, extra.row, extra.cost, extra.share)
        for index, block in enumerate(network.blocks)
        for extra in block.extras
    ]
    return Array.of(np.array(rows, abi.ExtraInput), abi.ExtraInput)


def _bars(network: Network) -> Array:
    lists = np.repeat(np.arange(len(network.barred)), [len(arcs) for arcs in network.barred])
    return Array.of(np.column_stack([lists, np.fromiter(chain.from_iterable(network.barred), int)]), abi.BarInput)
