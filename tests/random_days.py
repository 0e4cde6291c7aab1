"""Seeded random scenarios and disruptions, on four stations and up to two depots."""

import datetime as dt
import random
from dataclasses import replace

from scheduler import (
    DAY,
    Absence,
    Closure,
    Costs,
    Depot,
    DepotLimit,
    EmptyPath,
    Level,
    Link,
    Outage,
    PastInspection,
    Pin,
    Restriction,
    Rules,
    Scenario,
    Section,
    Shift,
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


def random_day(seed, *, trains=4, units=3, days=1, extras=False, repeating=False, depot_rules=False):
    """Up to so many trains and units.

    `extras` adds outages, closures, pins and levels. `depot_rules` adds some of rules 10 to 16 and of their costs.
    """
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
    for add in (_windows, _paths, _standby, _bookings, _homes, _shifts, _carried, _costs) if depot_rules else ():
        day = add(rng, day) if rng.random() < 0.5 else day
    if extras:
        day = _with_extras(rng, day)
    if repeating:
        day = replace(day, horizon="repeating", days=1, pins=(), past_inspections=())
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


def _windows(rng, day):
    windows = ["00:30-04:00", "23:00-05:00", "11:00-14:00", "none"]
    sections = tuple(replace(row, night_window=rng.choice(["", "", *windows])) for row in day.sections)
    return replace(day, sections=sections, rules=replace(day.rules, night_window=rng.choice(windows)))


def _paths(rng, day):
    """Each leads to a train or on from one, often along a link line."""
    places = [place.name for place in (*day.stations, *day.depots, *day.depots)]
    paths = []
    for number in range(rng.randint(1, 2)):
        train, wait, minutes = rng.choice(day.trains), rng.choice([0, 15, 20, 90]), rng.choice([10, 40])
        if rng.random() < 0.5:
            ends, start = (train.destination, rng.choice(places)), train.arrival + wait
        else:
            ends, start = (rng.choice(places), train.origin), train.departure - wait - minutes
        if ends[0] != ends[1]:
            paths.append(EmptyPath(f"P{number + 1}", *ends, start % DAY, (start + minutes) % DAY, rng.choice([2, 60])))
    return replace(day, paths=tuple(paths), rules=replace(day.rules, unpathed_runs=rng.random() < 0.8))


def _standby(rng, day):
    """It takes the place of the last train."""
    *others, last = day.trains
    place = rng.choice([last.origin, rng.choice(day.depots).name])
    standby = replace(last, origin=place, destination=place, km=0, kind="standby", km_in_hand=rng.choice([0, 300]))
    return replace(day, trains=(*others, replace(standby, arrival=(last.departure + rng.choice([60, 600])) % DAY)))


def _bookings(rng, day):
    names = [kind.name for kind in day.types]
    trains = tuple(replace(train, booked=rng.choice(["", *(train.types or names)])) for train in day.trains)
    types = tuple(replace(kind, turnaround_min=rng.choice([None, 20])) for kind in day.types)
    return replace(day, trains=trains, types=types, rules=replace(day.rules, buffer_min=rng.choice([5, 20, 50])))


def _homes(rng, day):
    units = tuple(replace(unit, home=rng.choice([(), (rng.choice(day.depots).name,)])) for unit in day.units)
    depots = tuple(replace(depot, inspects=rng.choice([None, None, (), ("E",)])) for depot in day.depots)
    return replace(day, units=units, depots=depots)


def _shifts(rng, day):
    """Units are worn further, so that the workshop has work."""
    shifts = [
        Shift(depot.name, start, end, rng.choice([None, 1]), rng.choice([None, 1, 2]))
        for depot in day.depots
        for start, end in rng.choice([[], [(1200, 480)], [(120, 600), (600, 1080)]])
    ]
    return replace(
        day,
        shifts=tuple(shifts),
        depots=tuple(replace(depot, track_cars=rng.choice([None, 16])) for depot in day.depots),
        types=tuple(replace(kind, inspection_min=rng.choice([None, 120, 152])) for kind in day.types),
        units=tuple(
            replace(unit, km=day.type_by_name[unit.type].max_km - 30) if day.is_depot(unit.location) else unit
            for unit in day.units
        ),
    )


def _carried(rng, day):
    """What the day before leaves: an inspection under way, and how the units at stations came there."""
    units, past = [], []
    arrived, came_from = day.start - rng.choice([0, 20]), rng.choice(["", "", day.depots[0].name])
    for unit in day.units:
        if not day.is_depot(unit.location):
            unit = replace(unit, arrived=max(arrived, 0), came_from=came_from)
        elif not past:
            start, end = day.start - 100, day.start + 140
            past.append(PastInspection(unit.name, unit.location, *(to_datetime(day.date, at) for at in (start, end))))
            unit = replace(unit, km=0, minutes=0, ready=end)
        units.append(unit)
    return replace(day, units=tuple(units), past_inspections=tuple(past))


def _costs(rng, day):
    prices = {name: rng.choice([0, 700, 5000]) for name in ("unit_day", "inspection", "unpathed", "substitute")}
    return replace(day, costs=replace(day.costs, unit=rng.choice([0, day.costs.unit]), **prices))


def tied_day(seed):
    """Four like units and a hub. Trains, single or coupled, leave in the same minutes and come back in the same."""
    rng = random.Random(seed)
    trains = []
    for number, away in enumerate(rng.choice(["BC", "BB"])):
        cars, max_cars = rng.choice([(8, None), (16, None), (16, None), (8, 16)])
        leaves = 420 + rng.choice([0, 0, 0, 155])
        trains.append(Train(f"G{number}", "A", away, leaves, leaves + 60, 100, cars, max_cars))
        if rng.random() < 0.6:
            trains.append(Train(f"H{number}", away, "A", leaves + 75, leaves + 135, 100, cars, max_cars))
    out = rng.choice([0, 0, 2])  # units that stand coupled at the hub
    return Scenario(
        date=DATE,
        trains=tuple(trains),
        types=(UnitType("E", 8, 2),),
        depots=(Depot("North", (Link("A", 5, 10),)),),
        units=tuple(
            Unit(f"U{n}", "E", "A", formation="F") if n < out else Unit(f"U{n}", "E", "North") for n in range(4)
        ),
        stations=tuple(Station(name) for name in "ABC"),
        sections=(Section("A", "B", 100, 60), Section("A", "C", 100, 60)),
        rules=Rules(couple_min=rng.choice([0, 12]), buffer_min=rng.choice([0, 10])),
        costs=Costs(imbalance=2000),
    )


def moments(plan):
    """Every kind of moment at which to freeze: as each activity starts, a minute later, as it ends, and after it."""
    activities = [act for roster in plan.rosters for act in roster.activities]
    return sorted({at for act in activities for at in (act.start, act.start + 1, act.end, act.end + 1)})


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


def restricted(seed, day):
    """The same day, with one or two units restricted or away."""
    rng = random.Random(seed)
    dates = [day.date + dt.timedelta(offset) for offset in range(day.days + 1)]
    for unit in rng.sample(day.units, min(len(day.units), rng.randint(1, 2))):
        first, train = rng.choice(dates[:-1]), rng.choice(day.trains)
        last = rng.choice([None, first])
        row = Restriction(unit.name, first, last)
        line = rng.sample([station.name for station in day.stations], 2)
        rows = [replace(row, origin=line[0], destination=line[1])] * 2
        rows += [replace(row, trains=(train.name,)), replace(row, no_coupling=True)]
        if rng.random() < 0.65:
            day = replace(day, restrictions=(*day.restrictions, rng.choice(rows)))
        else:
            first = rng.choice(dates)
            absence = Absence(unit.name, rng.choice(["works", "lent", "borrowed"]), first, rng.choice([None, first]))
            day = replace(day, absences=(*day.absences, absence))
    return day


def disrupted(seed, day, now=None):
    """The day after one or two disruptions, and the time of the re-plan."""
    rng = random.Random(seed)
    now = rng.randrange(day.start, day.end, 5) if now is None else now
    for _ in range(rng.randint(1, 2)):
        train, late = rng.choice(day.trains), rng.choice([5, 20, 90])
        others = tuple(other for other in day.trains if other is not train)
        elsewhere = rng.choice([station.name for station in day.stations if station.name != train.origin])
        later = replace(train, arrival=(train.arrival + late) % DAY)
        changes = [
            {"trains": others or day.trains, "pins": ()},
            {"trains": (*others, later)},
            {"trains": (*others, replace(later, departure=(train.departure + late) % DAY))},
            {"trains": (*others, train if train.kind == "standby" else replace(train, destination=elsewhere))},
            {"trains": (*others, replace(train, cars=24 - train.cars, max_cars=None))},
            {"outages": (*day.outages, Outage(rng.choice(day.units).name, *_span(rng, day, now - 60)))},
            {"closures": day.closures + _closure(rng, day, now - 60)},
            {"depots": (replace(day.depots[0], inspection_tracks=0, capacity_units=1), *day.depots[1:])},
        ]
        day = replace(day, **rng.choice(changes))
    return day, now
