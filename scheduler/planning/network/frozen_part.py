"""What the frozen activities cost and occupy before planning takes over."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from scheduler.model import Unit
from scheduler.rules.starts import Starts


class FrozenStay(NamedTuple):
    unit: Unit
    place: str
    since: int
    until: int


def frozen_stays(starts: Starts) -> Iterator[FrozenStay]:
    """The stays that a frozen move ends."""
    for name, done in starts.frozen.items():
        unit, since = starts.scenario.unit_by_name[name], starts.scenario.start
        for move in (act for act in done if act.is_move):
            yield FrozenStay(unit, move.origin, since, move.start)
            since = move.end


def frozen_nights(starts: Starts) -> Counter[tuple[str, int]]:
    """Units by station and night."""
    scenario = starts.scenario
    return Counter(
        (stay.place, night)
        for stay in frozen_stays(starts)
        if not scenario.is_depot(stay.place)
        for night in scenario.nights
        if stay.since <= night < stay.until or night == scenario.end < stay.since < stay.until
    )


def frozen_cost(starts: Starts) -> int:
    scenario, costs = starts.scenario, starts.scenario.costs
    cost = costs.unit * sum(start.used for start in starts.by_unit.values())
    cost += costs.overnight * frozen_nights(starts).total()
    for name, done in starts.frozen.items():
        rate = scenario.type_by_name[scenario.unit_by_name[name].type].cost_per_km
        cost += sum(act.km * (rate + costs.empty_km * (act.kind == "empty")) for act in done)
    return cost + _recomposition_cost(starts)


def plain_bound(starts: Starts) -> int:
    """A bound that needs no search: what is frozen, and each other train at its cheapest."""
    scenario, uncovered = starts.scenario, starts.scenario.costs.uncovered
    done = {act.key for acts in starts.frozen.values() for act in acts}
    bound = frozen_cost(starts)
    for trip in scenario.trips.values():
        if trip.key not in done and (not scenario.repeating or trip.date == scenario.date):
            formations = scenario.formations(trip) if trip.start >= starts.now else []
            bound += min([uncovered, *(trip.km * size * kind.cost_per_km for kind, size in formations)])
    return bound


def _recomposition_cost(starts: Starts) -> int:
    """Of the turns between two frozen trains; the network charges the others."""
    scenario = starts.scenario
    sizes: Counter[Hashable] = Counter()
    turns: dict[tuple[Hashable, Hashable], int] = defaultdict(int)
    for unit in scenario.units:
        last: Hashable = None
        if not scenario.is_depot(unit.location):
            last = unit.location, unit.formation, "" if unit.formation else unit.name
            sizes[last] += 1
        for act in starts.frozen.get(unit.name, ()):
            if act.key:
                sizes[act.key] += 1
                if last:
                    turns[last, act.key] += 1
            last = act.key
    return sum(
        scenario.costs.uncouple * (sizes[first] > staying) + scenario.costs.couple * (sizes[second] > staying)
        for (first, second), staying in turns.items()
    )
