"""Once the trains are covered: units go where the targets want them, and needless inspections are dropped."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from scheduler.model import NEVER, Activity, Route
from scheduler.planning.greedy.depots import Need, draw
from scheduler.planning.greedy.position import Position
from scheduler.planning.greedy.railway import Railway, Waiting, empty_run

Stock = Counter[tuple[str, str]]
ROUNDS = 3  # a formation that goes elsewhere can leave a gap, or room, for another


def close_the_day(railway: Railway) -> None:
    scenario = railway.scenario
    railway.overbook = False
    _relieve_depots(railway)
    if scenario.repeating:
        short = Counter((railway.first[name].place, unit.type) for name, unit in railway.units.items())
    else:
        short = Counter(scenario.target_units)
    short.subtract((unit.place, unit.type) for unit in railway.units.values())
    for _ in range(ROUNDS):
        _choose_ways_out(railway, short)
    if not scenario.repeating:
        _move_between_depots(railway, short)
        _free_the_stuck(railway)
    for unit in list(railway.units.values()):
        if not all(act.is_move for act in unit.done):
            railway.put(_without_needless_inspections(railway, unit))


def _relieve_depots(railway: Railway) -> None:
    """Formations bound for an overbooked depot go to another or stay where they are, if they can."""
    full = railway.bookings.overbooked()
    bound = [waiting for there in railway.waiting.values() for waiting in there if waiting.after[0].place in full]
    for waiting in sorted(bound, key=lambda waiting: -waiting.after[0].done[-1].km):
        if waiting.after[0].place in full and not waiting.stuck:
            railway.bookings.cancel(waiting.entries)
            other = replace(waiting)
            if railway.book_any_way_out(other) and railway.fleet_allows(other.after):
                railway.commit((), other)
                full = railway.bookings.overbooked()
            railway.bookings.undo(0)


def _saving(railway: Railway, short: Stock, kind: str, size: int, origin: str, destination: str) -> int:
    """What is saved on imbalance if so many units end at `destination` and not at `origin`."""
    filled = min(size, max(0, short[destination, kind]))
    opened = max(0, short[origin, kind] + size) - max(0, short[origin, kind])
    return railway.scenario.costs.imbalance * (filled - opened)


def _price(railway: Railway, kind: str, km: int) -> int:
    return km * (railway.scenario.costs.empty_km + railway.scenario.type_by_name[kind].cost_per_km)


def _other_ways_out(railway: Railway, short: Stock, waiting: Waiting) -> Iterator[tuple[int, Route | None]]:
    """Each other way out that may pay, with what it costs more than the booked one."""
    scenario, kind, size = railway.scenario, waiting.units[0].type, len(waiting.units)
    stay = scenario.costs.overnight * len(railway.bookings.nights(waiting.arrived, NEVER))
    goes_home = waiting.after[0].place != waiting.station
    booked = _price(railway, kind, waiting.after[0].done[-1].km) if goes_home else stay
    if goes_home and scenario.station_by_name[waiting.station].overnight_units >= size:
        yield size * (stay - booked), None
    for route in scenario.routes.to_depots(waiting.station):
        if short.get((route.destination, kind), 0) > 0 and route.destination != waiting.after[0].place:
            yield size * (_price(railway, kind, route.km) - booked), route


def _choose_ways_out(railway: Railway, short: Stock) -> None:
    options = [
        (extra, waiting, route)
        for there in railway.waiting.values()
        for waiting in there
        if not waiting.stuck
        for extra, route in _other_ways_out(railway, short, waiting)
    ]
    for extra, waiting, route in sorted(options, key=lambda option: option[0]):
        first, size = waiting.after[0], len(waiting.units)
        place = route.destination if route else waiting.station
        saving = _saving(railway, short, first.type, size, first.place, place)
        if railway.waits_in[first.name] is not waiting or saving <= extra:
            continue
        railway.bookings.cancel(waiting.entries)
        other = replace(waiting)
        if railway.book_way_out(other, route) and railway.fleet_allows(other.after):
            railway.commit((), other)
            short[first.place, first.type] += size
            short[place, first.type] -= size
        railway.bookings.undo(0)


def _move_between_depots(railway: Railway, short: Stock) -> None:
    scenario = railway.scenario
    gaps = [key for key, units in short.items() if units > 0 and scenario.is_depot(key[0])]
    moves = [
        (route, kind)
        for depot, kind in gaps
        for back in scenario.routes.to_depots(depot)
        if short[back.destination, kind] < 0 and (route := scenario.routes.between(back.destination, depot))
    ]
    for route, kind in sorted(moves, key=lambda move: move[0].km):
        run = empty_run(route, scenario.end)
        barred = {name for name, waiting in railway.waits_in.items() if waiting.stuck}
        while route.is_open(run.start, run.end):
            saving = _saving(railway, short, kind, 1, route.origin, route.destination) - _price(railway, kind, route.km)
            units = draw(railway, run, kind, 1, (Need(run.km, run.end),), barred=barred) if saving > 0 else None
            pays = units and (railway.units[units[0].name].used or saving > scenario.costs.unit)
            if not units or not pays or not railway.bookings.stable(route.destination, kind, 1, run.end):
                railway.bookings.undo(0)
                break
            railway.commit(units)
            short[route.origin, kind] += 1
            short[route.destination, kind] -= 1


def _free_the_stuck(railway: Railway) -> None:
    """Depots may have gained room since these formations were refused."""
    stuck = [waiting for there in railway.waiting.values() for waiting in there if waiting.stuck]
    moved = True
    while moved:
        moved = False
        for waiting in stuck:
            before = waiting.after
            railway.bookings.cancel(waiting.entries)
            railway.force_way_out(waiting)
            railway.commit((), waiting)
            moved |= waiting.after != before


def _without_needless_inspections(railway: Railway, unit: Position) -> Position:
    for act in [act for act in unit.done if not act.is_move]:
        fewer = _replay(railway, railway.first[unit.name], [other for other in unit.done if other is not act])
        if fewer and (railway.scenario.is_depot(fewer.place) or fewer.has_way_home(railway.scenario)):
            unit = fewer
    return unit


def _replay(railway: Railway, unit: Position, activities: Sequence[Activity]) -> Position | None:
    for act in activities:
        after = unit.moved(railway.scenario, act) if act.is_move else unit.inspected(act)
        if after is None:
            return None
        unit = after
    return unit
