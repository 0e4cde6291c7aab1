"""Runs to far depots are made as arrays, and must be the very runs that near depots get one by one."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from scheduler import Depot, Link
from scheduler.planning.network import far_runs
from scheduler.planning.network.build import build_network
from scheduler.rules.starts import Starts
from tests.random_days import random_day


def arcs_of(day):
    """Each arc by what it means, whatever the numbers of its nodes and options."""
    network, _ = build_network(Starts(day))
    arcs, options = network.arcs, np.array([*network.options, (-1, 0)])
    ends = [column[end] for end in (arcs.tail, arcs.head) for column in network.nodes]
    columns = *ends, arcs.kind, arcs.leave, arcs.reach, arcs.km, options[arcs.option], network.costs
    return Counter(map(tuple, np.column_stack(columns).tolist()))


@pytest.mark.parametrize("seed", range(20))
def test_the_network_is_the_same_whichever_depots_count_as_far(seed, monkeypatch):
    day = random_day(seed, trains=6, units=4, days=1 + seed % 2, extras=True, depot_rules=True, repeating=seed % 7 == 0)
    more = (Depot(f"{station.name} yard", (Link(station.name, 3, 7),)) for station in day.stations)
    day = replace(day, depots=(*day.depots, *more))
    monkeypatch.setattr(far_runs, "NEAR_DEPOTS", 99)
    one_by_one = arcs_of(day)
    monkeypatch.setattr(far_runs, "NEAR_DEPOTS", 0)
    assert arcs_of(day) == one_by_one
