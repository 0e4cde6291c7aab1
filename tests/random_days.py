"""Seeded random scenarios and disruptions, on four stations and up to two depots."""

import datetime as dt
import random
from dataclasses import replace

from scheduler import (
    DAY,
    Closure,
    Costs,
    Depot,
    DepotLimit,
    Level,
    Link,
    Outage,
    Pin,
    Rules,
    Scenario,
    Section,
    Station,
    Target,
    Train,
    Unit,
    UnitLevel,
    UnitType,
    to_datetime,
)
from tests.builders import DATE

STATIONS = "ABCD"


def random_day(seed, *, trains=4, units=3, days=1, extras=False, repeating=False):
    """Up to so many trains and units. `extras` adds what the judge ignores: outages, closures, pins and levels."""
    rng = random.Random(seed)
    stations = STATIONS[: rng.randint(2, 4)]
    types, depots = _types(rng), _depots(rng, stations)
    fleet = _units(rng, rng.randint(max(1, units - 2), units), types, depots, stations)
    places = [*stations, *(depot.name for depot in depots)]
    targets = {(rng.choice(places), unit.type): rng.randint(1, 2) for unit in fleet if rng.random() < 0.6}
    day = Scenario(
        date=DATE,
        days=days,
        trains=_trains(rng, rng.randint(max(1, trains - 2), trains), types, stations),
        types=types,
        depots=depots,
        units=fleet,
        stations=tuple(
            Station(name, rng.choice([None, None, 0, 40]), rng.choice([0, 0, 1, 2, 9])) for name in stations
        ),
        sections=_sections(rng, stations),
        depot_limits=(DepotLimit(depots[0].name, types[0].name, rng.randint(0, units)),) if rng.random() < 0.15 else (),
        targets=tuple(Target(*where, count) for where, count in targets.items()) if rng.random() < 0.2 else (),
        rules=_rules(rng),
        costs=Costs(unit=rng.choice([10_000, 10_000, 300]), imbalance=rng.choice([100_000, 100_000, 2000, 0])),
    )
    if extras:
        day = _with_extras(rng, day)
    if repeating:
        day = replace(day, horizon="repeating", days=1, pins=())
        day = replace(day, units=(), outages=(), unit_levels=()) if rng.random() < 0.5 else day
    return day


def _rules(rng):
    return Rules(
        day_break=rng.choice([180, 180, 0, 300]),
        turnaround_min=rng.choice([15, 15, 0]),
        depot_min=rng.choice([30, 30, 0]),
        couple_min=rng.choice([12, 0, 40]),
        uncouple_min=rng.choice([8, 0, 40]),
        inspection_min=rng.choice([240, 60]),
        recompose_at_stations=rng.random() < 0.7,
        empty_between_stations=rng.random() < 0.25,
        clock=rng.choice(["elapsed", "away"]),
    )


def _types(rng):
    def limits():
        return rng.choice([5000, 5000, 900, 500]), rng.choice([48, 48, 30, 12]), rng.randint(0, 5)

    kinds = UnitType("E", 8, rng.choice([1, 2, 2, 3]), *limits()), UnitType("L", rng.choice([8, 16]), 1, *limits())
    return kinds[: rng.choice([1, 1, 2])]


def _depots(rng, stations):
    def one(name):
        linked = rng.sample(stations, rng.choice([1, 1, 1, 2]))
        links = tuple(Link(station, *rng.choice([(5, 10), (0, 0), (12, 25)])) for station in linked)
        return Depot(name, links, rng.choice([None, None, 1, 2, 3, 6]), rng.choice([None, None, 0, 1, 2]))

    return tuple(one(name) for name in ["North", "South"][: rng.choice([1, 1, 2])])


def _sections(rng, stations):
    pairs = [(one, other) for index, one in enumerate(stations) for other in stations[index + 1 :]]
    kept = [pair for pair in pairs if rng.random() < (0.85 if ord(pair[1]) - ord(pair[0]) == 1 else 0.2)]
    return tuple(Section(*pair, rng.randrange(40, 200, 10), rng.randrange(20, 120, 10)) for pair in kept)


def _units(rng, count, types, depots, stations):
    units = []
    while len(units) < count:
        kind, away = rng.choice(types), rng.random() < 0.25
        place = rng.choice(stations) if away else rng.choice(depots).name
        size = min(rng.randint(1, kind.max_coupled), count - len(units)) if away else 1
        label = f"F{len(units)}" if size > 1 else ""
        for _ in range(size):
            km = rng.choice([0, 0, kind.max_km - rng.randrange(-50, 500, 10)])
            minutes = rng.choice([0, 0, kind.max_minutes - 60 * rng.randint(-1, 12)])
            ready = rng.randrange(300, 900, 10) if rng.random() < 0.1 else None
            units.append(Unit(f"U{len(units) + 1}", kind.name, place, km, minutes, ready, label))
    return tuple(units)


def _trains(rng, count, types, stations):
    trains = []
    for number in range(count):
        origin, departure = rng.choice(stations), rng.randrange(0, DAY, 5)
        if trains and rng.random() < 0.6:  # often a connection, and often a tight one
            before = rng.choice(trains)
            origin, departure = before.destination, (before.arrival + rng.choice([0, 14, 15, 23, 27, 60, 330])) % DAY
        destination = rng.choice([name for name in stations if name != origin])
        arrival = (departure + rng.randrange(20, 200, 5)) % DAY
        cars, max_cars = rng.choice([(8, None), (8, None), (8, 16), (16, None), (8, 24)])
        allowed = (rng.choice(types).name,) if rng.random() < 0.2 else ()
        km = rng.randrange(40, 260, 10)
        trains.append(Train(f"G{number + 1}", origin, destination, departure, arrival, km, cars, max_cars, allowed))
    return tuple(trains)


def _span(rng, day, since=0):
    start = to_datetime(day.date, rng.randrange(since, max(day.end, since + 5), 5))
    return start, rng.choice([None, start + dt.timedelta(minutes=rng.randrange(30, 900, 5))])


def _closure(rng, day, since=0):
    lines = [(row.origin, row.destination) for row in day.sections]
    return (Closure(*rng.choice(lines), *_span(rng, day, since)),) if lines else ()


def _with_extras(rng, day):
    if rng.random() < 0.4:
        day = replace(day, outages=(Outage(rng.choice(day.units).name, *_span(rng, day)),))
    if rng.random() < 0.4:
        day = replace(day, closures=_closure(rng, day))
    train, unit = rng.choice(day.trains), rng.choice(day.units)
    if rng.random() < 0.3 and unit.type in (train.types or (unit.type,)):
        day = replace(day, pins=(Pin(train.name, unit.name, day.date),))
    if rng.random() < 0.3:
        level = Level(day.types[0].name, 2, 300, 20_000, 10, rng.choice([(), (day.depots[-1].name,)]))
        counters = [
            UnitLevel(unit.name, 2, rng.choice([0, 19_700]), rng.choice([0, 9 * DAY + 600]))
            for unit in day.units
            if unit.type == level.type
        ]
        day = replace(day, levels=(level,), unit_levels=tuple(counters))
    return day


def disrupted(seed, day):
    """The day after one or two disruptions, and the time of the re-plan."""
    rng = random.Random(seed)
    now = rng.randrange(day.start, day.end, 5)
    for _ in range(rng.randint(1, 2)):
        train, late = rng.choice(day.trains), rng.choice([5, 20, 90])
        others = tuple(other for other in day.trains if other is not train)
        elsewhere = rng.choice([station.name for station in day.stations if station.name != train.origin])
        later = replace(train, arrival=(train.arrival + late) % DAY)
        changes = [
            {"trains": others or day.trains, "pins": ()},
            {"trains": (*others, later)},
            {"trains": (*others, replace(later, departure=(train.departure + late) % DAY))},
            {"trains": (*others, replace(train, destination=elsewhere))},
            {"trains": (*others, replace(train, cars=24 - train.cars, max_cars=None))},
            {"outages": (*day.outages, Outage(rng.choice(day.units).name, *_span(rng, day, now - 60)))},
            {"closures": day.closures + _closure(rng, day, now - 60)},
            {"depots": (replace(day.depots[0], inspection_tracks=0, capacity_units=1), *day.depots[1:])},
        ]
        day = replace(day, **rng.choice(changes))
    return day, now
