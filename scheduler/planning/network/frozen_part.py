"""What the frozen activities cost and occupy before planning takes over."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from scheduler.model import Activity, Unit, UnitType
from scheduler.rules.costs import activity_cost, days_out, substitute_cost, train_cost, uncovered_cost
from scheduler.rules.nights import nights_of
from scheduler.rules.recomposition import Change, Turnaround
from scheduler.rules.room import first_arrival
from scheduler.rules.starts import Starts
from scheduler.rules.state import is_standby
from scheduler.rules.workshops import past_inspections


class FrozenStay(NamedTuple):
    unit: Unit
    place: str
    since: int
    until: int


def frozen_stays(starts: Starts) -> Iterator[FrozenStay]:
    """The stays that a frozen move ends, and those at stations up to the end of a frozen standby."""
    scenario = starts.scenario
    for name, done in starts.frozen.items():
        start = starts.by_unit[name]
        since = first_arrival(scenario, start.unit)
        for move in (act for act in done if act.is_move and not is_standby(scenario, act)):
            yield FrozenStay(start.unit, move.origin, since, move.start)
            since = move.end
        if not scenario.is_depot(start.place) and since < start.since:
            yield FrozenStay(start.unit, start.place, since, start.since)


def frozen_nights(starts: Starts) -> Counter[tuple[str, int]]:
    """Units by station and night."""
    scenario = starts.scenario
    stays = (stay for stay in frozen_stays(starts) if not scenario.is_depot(stay.place))
    return Counter((stay.place, night) for stay in stays for night in nights_of(scenario, stay.since, stay.until))


def booked_inspections(starts: Starts) -> list[tuple[Activity, UnitType]]:
    """Those of earlier days, and the frozen ones."""
    return [*past_inspections(starts.scenario), *(pair for pair in _typed(starts) if pair[0].is_inspection)]


def _typed(starts: Starts) -> Iterator[tuple[Activity, UnitType]]:
    scenario = starts.scenario
    for name, done in starts.frozen.items():
        kind = scenario.type_of(name)
        yield from ((act, kind) for act in done)


def frozen_cost(starts: Starts) -> int:
    scenario, costs = starts.scenario, starts.scenario.costs
    cost = costs.unit * sum(start.used for start in starts.by_unit.values())
    cost += costs.overnight * frozen_nights(starts).total()
    cost += sum(activity_cost(scenario, kind, act) for act, kind in _typed(starts))
    types = {act.key: kind for act, kind in _typed(starts) if act.key}
    cost += sum(substitute_cost(scenario, scenario.trips[key], kind) for key, kind in types.items())
    if costs.unit_day and not scenario.repeating:
        cost += costs.unit_day * sum(len(_days(starts, unit)) for unit in scenario.units)
    return cost + _turn_cost(starts)


def plain_bound(starts: Starts) -> int:
    """A bound that needs no search: what is frozen, and each other train at its cheapest."""
    scenario = starts.scenario
    bound = 0 if scenario.repeating else frozen_cost(starts)
    for trip in scenario.trips.values():
        if trip.key not in starts.ran and (not scenario.repeating or trip.date == scenario.date):
            formations = scenario.formations(trip) if trip.start >= starts.now else []
            bound += min([uncovered_cost(scenario, trip), *(train_cost(scenario, trip, *own) for own in formations)])
    return bound


def _days(starts: Starts, unit: Unit) -> set[int]:
    """Those that it has paid `unit_day` for. At a station they include the day on which its last move ends."""
    scenario, start = starts.scenario, starts.by_unit[unit.name]
    days, since = set[int](), scenario.start
    for move in (act for act in starts.frozen.get(unit.name, ()) if act.is_move):
        days.update(days_out(scenario, move.origin, since, move.start))
        since = since if is_standby(scenario, move) else move.end
    if not scenario.is_depot(start.place):
        days.update(days_out(scenario, start.place, since, start.since))
    return days


def _turn_cost(starts: Starts) -> int:
    """Of the turns at stations between two frozen trains; the network charges the others."""
    scenario = starts.scenario
    sizes: Counter[Hashable] = Counter()
    turns: Counter[tuple[Hashable, Activity, str]] = Counter()
    for unit in scenario.units:
        last: Hashable = None
        if not scenario.is_depot(unit.location):
            last = unit.location, unit.formation, "" if unit.formation else unit.name
            sizes[last] += 1
        for act in starts.frozen.get(unit.name, ()):
            train = act if act.key and not scenario.is_depot(act.origin) else None
            if act.rescue:  # it leaves its formation at no cost
                sizes[last] -= 1
            if train:
                sizes[train] += 1
                if last:
                    turns[last, train, unit.type] += 1
            last = train
    cost = 0
    for (first, second, name), staying in turns.items():
        change = Change.of(uncouple=sizes[first] > staying, couple=sizes[second] > staying)
        if isinstance(first, Activity):
            cost += Turnaround.after(scenario, scenario.type_by_name[name], first).cost(second.start, change)
        else:
            cost += change.cost(scenario)
    return cost
