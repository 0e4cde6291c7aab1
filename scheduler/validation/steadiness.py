"""How closely each day repeats the day before, and what departing from the precedents costs."""

from __future__ import annotations

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Collection
from itertools import pairwise

from scheduler.model import TripKey, Unit
from scheduler.validation.case import Case
from scheduler.validation.report import UnitTrace
from scheduler.validation.rosters import excess


def steadiness(case: Case, traces: Collection[UnitTrace]) -> tuple[dict[str, float], dict[str, int]]:
    """The shares that are kept, and the parts of the change cost."""
    scenario, costs = case.scenario, case.scenario.costs
    if scenario.repeating:
        return {}, {}
    share = costs.unit * min(scenario.days, 7) // 7 if scenario.precedents else costs.unit
    idle = [trace.unit for trace in traces if not trace.counts]
    parts = {"rested": sum(costs.unit if unit.in_service else costs.unit - share for unit in idle)}
    if scenario.days == 1 and not scenario.precedents:
        return {}, parts
    connections, types = _trains_kept(case)
    pairs = _pairs_kept(case)
    if scenario.precedents:
        usual = {row.train: row.type for row in scenario.precedents}
        to_run = [key for key in case.still_to_run if key in case.aboard]
        free = [key for key in to_run if key[0] in usual and not scenario.trips[key].booked]
        parts["types"] = costs.type_change * sum(_type_on(case, key) != usual[key[0]] for key in free)
        parts["turns"] = costs.turn_change * _turns_changed(case, to_run)
        parts["spares"] = costs.standby // 20 * _spares_missing(case, idle)
        parts["mornings"] = costs.look_ahead_change * _morning_trains_at_risk(case, traces)
        if scenario.days > 1:
            parts["first_night"] = costs.imbalance // 10 * _missing_at_first_night(case)
        formations = {(key[1], frozenset(case.aboard[key])) for key in to_run}
        parts["pairs"] = costs.pair_change * sum(not pairs.get(formation, True) for formation in formations)
    kept = {"connections_kept": connections, "types_kept": types, "pairs_kept": list(pairs.values())}
    return {name: round(sum(seen) / len(seen), 3) for name, seen in kept.items() if seen}, parts


def _turns_changed(case: Case, trains: Collection[TripKey]) -> int:
    """Those whose precedent's next train leaves from their last station, but is not the very next move of a unit."""
    scenario, changed = case.scenario, 0
    usual = {row.train: row.next_train for row in scenario.precedents}
    turns = {(one.key, then.key) for roster in case.rosters.values() for one, then in pairwise(roster)}
    for key in trains:
        then = scenario.trips.get((usual.get(key[0], ""), key[1]))
        if then and then.origin == scenario.trips[key].destination and not scenario.is_depot(then.origin):
            changed += (key, then.key) not in turns
    return changed


def _spares_missing(case: Case, idle: Collection[Unit]) -> int:
    there = Counter(unit.type for unit in idle if unit.name not in case.scenario.outage_spans)
    return sum(max(0, (kind.spares or 0) - there[kind.name]) for kind in case.scenario.types)


def _morning_trains_at_risk(case: Case, traces: Collection[UnitTrace]) -> int:
    """For each unit that ends at a station, the trains of the longest usual day from there, if its limits bar that."""
    scenario, usual = case.scenario, {row.train: row for row in case.scenario.precedents}
    today = [trip for trip in scenario.trips.values() if trip.date == scenario.date and trip.train in usual]
    rest: dict[str, tuple[int, int, int]] = {}  # from each train to a depot: km, minutes into the day, and trains
    for trip in reversed(today):
        home = scenario.routes.to_depots(trip.destination) if not scenario.is_depot(trip.destination) else []
        last = (
            (home[0].km, trip.end - scenario.start + home[0].minutes, 0) if home else (0, trip.end - scenario.start, 0)
        )
        km, minutes, trains = rest.get(usual[trip.train].next_train, last)
        rest[trip.train] = km + trip.km, minutes, trains + 1
    followers, at_risk = {usual[trip.train].next_train for trip in today}, 0
    firsts = [trip for trip in today if trip.train not in followers]
    for trace in (trace for trace in traces if not scenario.is_depot(trace.place)):
        ours = [trip for trip in firsts if (trip.origin, usual[trip.train].type) == (trace.place, trace.unit.type)]
        km, minutes, trains = max((rest[trip.train] for trip in ours), default=(0, 0, 0))
        late = max(0, trace.since - scenario.end)
        at_risk += trains * any(excess(wear, km, max(0, minutes - late)) for wear in trace.wear_at_end)
    return at_risk


def _missing_at_first_night(case: Case) -> int:
    night, there = case.scenario.nights[0], Counter[tuple[str, str]]()
    for name, unit in case.units.items():
        places = [unit.location, *(act.destination for act in case.rosters[name] if act.start < night)]
        there[places[-1], unit.type] += 1
    return (case.scenario.target_units - there).total()


def _type_on(case: Case, key: TripKey) -> str:
    return case.units[case.aboard[key][0]].type


def _trains_kept(case: Case) -> tuple[list[bool], list[bool]]:
    """For each train that also runs on the day before: whether it has the same next trains, and the same type.

    Coupled units may part after a train, and the connection is kept only if each way on is the same.
    """
    onward: dict[TripKey, set[str]] = defaultdict(set)
    for roster in case.rosters.values():
        for key, then in pairwise([*(act.key for act in roster if act.key), None]):
            if key:
                onward[key].add(then[0] if then and then[1] == key[1] else "")
    worked = {key: (onward[key], _type_on(case, key)) for key in case.aboard}
    eves = {(train, date): (train, date - dt.timedelta(1)) for train, date in worked}
    both = [(worked[key], worked[eve]) for key, eve in eves.items() if eve in worked]
    return [own[0] == old[0] for own, old in both], [own[1] == old[1] for own, old in both]


def _pairs_kept(case: Case) -> dict[tuple[dt.date, frozenset[str]], bool]:
    """For each day's coupled formations: whether no unit was with others on the last day that it ran coupled."""
    by_day: dict[dt.date, set[frozenset[str]]] = defaultdict(set)
    for (_, date), units in case.aboard.items():
        if len(units) > 1:
            by_day[date].add(frozenset(units))
    last = {name: {frozenset((name, *unit.partners))} for name, unit in case.units.items() if unit.partners}
    kept: dict[tuple[dt.date, frozenset[str]], bool] = {}
    for date, formations in sorted(by_day.items()):
        if last:
            kept |= {(date, own): all(own in last.get(unit, {own}) for unit in own) for own in formations}
        last |= {unit: {own for own in formations if unit in own} for unit in frozenset().union(*formations)}
    return kept
