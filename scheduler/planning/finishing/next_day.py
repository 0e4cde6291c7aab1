"""Which units could work the day after the plan with no new inspection. That day is taken to be like the last."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from scheduler.model import DAY, NEVER, Roster, Scenario
from scheduler.rules.state import Start


class Work(NamedTuple):
    """One unit's day."""

    place: str  # where it begins
    type: str
    km: int
    end: int  # NEVER if it ends with a night away, for which only a fresh unit will do


class Reserve(NamedTuple):
    """What a unit has left at the plan's end."""

    place: str
    type: str
    km: int
    until: int  # when its hours run out
    leeway: int  # by how much its last inspection could be earlier

    @classmethod
    def of(cls, scenario: Scenario, end: Start, leeway: int = 0) -> Reserve:
        return cls(end.place, end.unit.type, end.km_left, min(end.allowance(scenario).until, NEVER - 1), leeway)


def next_days_work(scenario: Scenario, rosters: Iterable[Roster]) -> list[Work]:
    work = []
    for roster in rosters:
        if moves := [act for act in roster.activities if act.is_move and act.start >= scenario.end - DAY]:
            end = moves[-1].end + DAY if scenario.is_depot(moves[-1].destination) else NEVER
            work.append(Work(moves[0].origin, scenario.type_of(roster.unit).name, sum(act.km for act in moves), end))
    return work


def match(reserves: Mapping[str, Reserve], work: Sequence[Work]) -> dict[str, Work]:
    """Work for as many units as can be, such that their last inspections can be as early as may be."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow  # most re-plans need not load OR-Tools

    flow, arcs, waiting = SimpleMinCostFlow(), {}, defaultdict(list)
    for node, own in enumerate(work):
        flow.set_node_supply(node, -1)
        waiting[own.place, own.type].append((node, own))
    for source, (unit, reserve) in enumerate(reserves.items(), len(work)):
        flow.set_node_supply(source, 1)
        for node, own in waiting[reserve.place, reserve.type]:
            if own.km <= reserve.km and own.end <= reserve.until:
                delay = max(0, own.end - reserve.until + reserve.leeway)
                arcs[flow.add_arc_with_capacity_and_unit_cost(source, node, 1, delay)] = unit, own
    flow.solve_max_flow_with_min_cost()
    return dict(pair for arc, pair in arcs.items() if flow.flow(arc))
