"""Units of one type share their arcs. Where their home depots differ, each is barred from those of the others."""

from __future__ import annotations

from operator import le

import numpy as np

from scheduler.model import Unit
from scheduler.planning.network.graph import Kind, Network
from scheduler.rules.wear import way_home
from scheduler.rules.workshops import may_inspect


def add_homes(network: Network) -> None:
    arcs, nodes = network.arcs, network.nodes
    at_stake = network.inspects | (arcs.kind == Kind.WAY_HOME)
    for unit_type, units in enumerate(network.homes):
        own = np.flatnonzero(at_stake & (nodes.type[arcs.tail] == unit_type)) if len(units) > 1 else ()
        for unit in units if len(own) else ():
            if barred := _barred(network, unit, np.asarray(own)):
                for block in network.blocks:
                    if block.type == unit_type and {*block.starts[0].unit.home} == {*unit.home}:
                        block.barred = len(network.barred)
                network.barred.append(barred)


def _barred(network: Network, unit: Unit, own: np.ndarray) -> list[int]:
    scenario, arcs = network.scenario, network.arcs
    columns = network.nodes.place[arcs.tail], arcs.kind == Kind.WAY_HOME, arcs.detail, arcs.km, arcs.reach - arcs.leave
    cases, case_of_arc = np.unique(np.column_stack([column[own] for column in columns]), axis=0, return_inverse=True)
    allowed = [
        all(map(le, way_home(scenario, network.places[place], unit), (km, minutes)))
        if ends
        else may_inspect(scenario, unit, network.places[place], level)
        for place, ends, level, km, minutes in cases.tolist()
    ]
    return list(own[~np.array(allowed)[case_of_arc.ravel()]].tolist())
