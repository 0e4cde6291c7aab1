"""Once the trains are covered: units go where the targets want them, and needless inspections are dropped."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from scheduler.planning.greedy.depots import Need, draw
from scheduler.planning.greedy.railway import LATEST_WAY_OUT, Railway, Waiting
from scheduler.planning.rosters import Runs, without_needless_inspections
from scheduler.rules.costs import route_cost
from scheduler.rules.nights import nights_of, overnight_room

Stock = Counter[tuple[str, str]]
ROUNDS = 3  # a formation that goes elsewhere can leave a gap, or room, for another


def close_the_day(railway: Railway) -> None:
    scenario = railway.scenario
    railway.overbook = False
    _relieve_depots(railway)
    if scenario.repeating:
        short = Counter((railway.first[name].place, state.unit.type) for name, state in railway.units.items())
    else:
        short = Counter(scenario.target_units)
    short.subtract((state.place, state.unit.type) for state in railway.units.values())
    for _ in range(ROUNDS):
        _choose_ways_out(railway, short)
    if not scenario.repeating:
        _move_between_depots(railway, short)
        _free_the_stuck(railway)
    for name, state in list(railway.units.items()):
        first = railway.first[name]
        if any(act.is_inspection for act in state.done):
            needed = without_needless_inspections(scenario, first, state.done[len(first.done) :])
            railway.put(first.after(scenario, *needed))


def _all_waiting(railway: Railway, *, stuck: bool = False) -> list[Waiting]:
    return [waiting for there in railway.waiting.values() for waiting in there if waiting.stuck == stuck]


def _rebook(railway: Railway, waiting: Waiting, way: Runs | None = None) -> bool:
    """Books another way out, or any, if it can."""
    railway.bookings.cancel(waiting.entries)
    other = replace(waiting)
    booked = railway.book_any_way_out(other) if way is None else railway.book_way_out(other, way)
    if booked := booked and railway.fleet_allows(other.after):
        railway.commit((), other)
    railway.bookings.undo()
    return booked


def _relieve_depots(railway: Railway) -> None:
    """Formations bound for an overbooked depot go to another or stay where they are, if they can."""
    full = railway.overbooked()
    bound = [waiting for waiting in _all_waiting(railway) if waiting.after[0].place in full]
    for waiting in sorted(bound, key=lambda waiting: -waiting.way[-1].km):
        if waiting.after[0].place in full and _rebook(railway, waiting):
            full = railway.overbooked()


def _saving(railway: Railway, short: Stock, kind: str, size: int, origin: str, destination: str) -> int:
    """What is saved on imbalance if so many units end at `destination` and not at `origin`."""
    filled = min(size, max(0, short[destination, kind]))
    opened = max(0, short[origin, kind] + size) - max(0, short[origin, kind])
    return railway.scenario.costs.imbalance * (filled - opened)


def _price(railway: Railway, waiting: Waiting, way: Runs) -> int:
    nights = nights_of(railway.scenario, waiting.arrived, *(run.start for run in way[:1]))
    return len(waiting.units) * (railway.ways.cost(waiting.kind, way) + railway.scenario.costs.overnight * len(nights))


def _other_ends(railway: Railway, short: Stock, waiting: Waiting) -> Iterator[tuple[int, str]]:
    """The station itself and each depot that lacks such units, with about what it costs to end there."""
    scenario, (kind, size) = railway.scenario, waiting.shape
    if waiting.way and overnight_room(scenario, waiting.station) >= size:
        yield _price(railway, waiting, ()), waiting.station
    for route in scenario.routes.to_depots(waiting.station):
        if short.get((route.destination, kind), 0) > 0 and route.destination != waiting.after[0].place:
            yield size * route_cost(scenario, waiting.kind, route), route.destination


def _ways_to(railway: Railway, waiting: Waiting, place: str) -> list[Runs]:
    if place == waiting.station:
        return [()]
    latest = max(railway.scenario.end, waiting.free) + LATEST_WAY_OUT
    runs = railway.runs_to(place, waiting)
    return sorted(((run,) for run in runs if run.start <= latest), key=partial(_price, railway, waiting))


def _choose_ways_out(railway: Railway, short: Stock) -> None:
    options = []
    for waiting in _all_waiting(railway):
        if ends := list(_other_ends(railway, short, waiting)):
            booked = _price(railway, waiting, waiting.way)
            options += [(price - booked, booked, waiting, place) for price, place in ends]
    for extra, booked, waiting, place in sorted(options, key=lambda option: option[0]):
        (kind, size), old = waiting.shape, waiting.after[0].place
        saving = _saving(railway, short, kind, size, old, place)
        if saving > extra and railway.waits_in[waiting.units[0].unit.name] is waiting:
            ways = (way for way in _ways_to(railway, waiting, place) if _price(railway, waiting, way) < booked + saving)
            if any(_rebook(railway, waiting, way) for way in ways):
                short.update({(old, kind): size, (place, kind): -size})


def _move_between_depots(railway: Railway, short: Stock) -> None:
    scenario = railway.scenario
    transfers = [
        (run, kind)
        for depot, kind in +short
        for origin in scenario.depot_by_name
        if scenario.is_depot(depot) and short[origin, kind] < 0
        for run in railway.ways.between(origin, depot, max(scenario.end, railway.starts.now))
        if run.start <= scenario.end + LATEST_WAY_OUT
    ]
    barred = {state.unit.name for waiting in _all_waiting(railway, stuck=True) for state in waiting.units}
    for run, kind in sorted(transfers, key=lambda transfer: transfer[0].km):
        price = railway.ways.cost(scenario.type_by_name[kind], (run,))
        while (saving := _saving(railway, short, kind, 1, run.origin, run.destination) - price) > 0:
            units = draw(railway, run, kind, 1, (Need(run.km, run.end),), barred=barred)
            pays = units and saving > scenario.costs.unit * (not units[0].used) + scenario.costs.unit_day
            if not (after := units and pays and railway.run(units, [run])):
                railway.bookings.undo()
                break
            railway.commit(after)
            short.update({(run.origin, kind): 1, (run.destination, kind): -1})


def _free_the_stuck(railway: Railway) -> None:
    """Depots may have gained room since these formations were refused."""
    stuck, moved = _all_waiting(railway, stuck=True), True
    while moved:
        moved = False
        for waiting in stuck:
            before = waiting.way
            railway.bookings.cancel(waiting.entries)
            railway.force_way_out(waiting)
            railway.commit((), waiting)
            moved |= waiting.way != before
