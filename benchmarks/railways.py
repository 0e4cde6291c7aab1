"""Made-up railways that are unlike each other, and unlike the high-speed days that the other cases come from."""

from __future__ import annotations

import datetime as dt
import math
import random
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from scheduler import Costs, Depot, Link, Rules, Scenario, Section, Station, Train, Unit, UnitType

DATE = dt.date(2026, 3, 2)
CARS = 4  # of a unit
FIRST, LAST = 5 * 60, 23 * 60  # departures of a day
PEAKS = (range(7 * 60, 9 * 60), range(16 * 60, 19 * 60))


class Shape(NamedTuple):
    name: str
    section_km: tuple[int, int]
    km_an_hour: int
    turn: tuple[int, int]
    lines: tuple[int, int]


SHAPES = (
    Shape("suburban", (12, 45), 45, (0, 5), (2, 4)),
    Shape("metro", (8, 18), 32, (0, 5), (1, 2)),
    Shape("ring", (6, 20), 40, (0, 5), (3, 5)),
    Shape("intercity", (80, 300), 150, (10, 20), (3, 5)),
)


class Traits(NamedTuple):
    shape: Shape
    days: int
    trains: int  # in all, at most
    days_differ: bool
    coupled: int
    types: int
    empty_between_stations: bool
    tight_limits: bool
    too_few_units: bool

    def __str__(self) -> str:
        flags = [name.replace("_", " ") for name, value in self._asdict().items() if value is True]
        return ", ".join([self.shape.name, f"{self.days} d", f"{self.coupled} coupled", *flags])


def traits_of(seed: int, most_trains: int = 1000) -> Traits:
    dice = random.Random(f"traits {seed}")
    days = dice.choice((1, 2, 3, 5, 7, 7))
    return Traits(
        shape=SHAPES[seed % len(SHAPES)],
        days=days,
        trains=min(dice.randint(most_trains // 3, most_trains), 400 * days),
        days_differ=days > 1 and dice.random() < 0.6,
        coupled=dice.randint(1, 3),
        types=dice.choice((1, 1, 2)),
        empty_between_stations=dice.random() < 0.5,
        tight_limits=dice.random() < 0.4,
        too_few_units=dice.random() < 0.2,
    )


def railway(seed: int, most_trains: int = 1000) -> Scenario:
    traits, dice = traits_of(seed, most_trains), random.Random(f"railway {seed}")
    sections, turn = _sections(traits.shape, dice), dice.randint(*traits.shape.turn)
    stations = list(dict.fromkeys(end for section in sections for end in (section.origin, section.destination)))
    trains = list(_timetable(traits, sections, turn, dice))
    needed = _units_at_the_peak(trains, turn)
    fleet = max(1, math.floor(0.85 * needed)) if traits.too_few_units else math.ceil(1.35 * needed) + 2
    daily_km = sum(train.km * train.cars // CARS for train in trains) // (traits.days if traits.days_differ else 1)
    types = _types(traits, daily_km // needed)
    depots = _depots(stations, fleet, traits, dice)
    free_coupling = traits.shape.name != "intercity" and dice.random() < 0.6
    quick = {"depot_min": 0, "couple_min": 0, "uncouple_min": 0} if free_coupling else {"depot_min": 10}
    return Scenario(
        DATE,
        tuple(trains),
        types,
        depots,
        tuple(_unit(number, types, depots, dice) for number in range(fleet)),
        stations=tuple(Station(name, overnight_units=dice.choice((0, 0, 2))) for name in stations),
        sections=tuple(sections),
        days=traits.days,
        rules=Rules(turnaround_min=turn, empty_between_stations=traits.empty_between_stations, **quick),
        costs=Costs(couple=0, uncouple=0) if free_coupling else Costs(),
    )


def _sections(shape: Shape, dice: random.Random) -> list[Section]:
    """A ring, or a tree in which each section is one line."""
    count = dice.randint(*shape.lines)
    if shape.name == "ring":
        ends = list(pairwise([*range(count), 0]))
    else:
        ends = [(dice.randrange(new), new) for new in range(1, count + 1)]
    lengths = [dice.randint(*shape.section_km) for _ in ends]
    return [
        Section(f"S{one}", f"S{other}", km, math.ceil(60 * km / shape.km_an_hour))
        for (one, other), km in zip(ends, lengths, strict=True)
    ]


def _timetable(traits: Traits, sections: list[Section], turn: int, dice: random.Random) -> Iterator[Train]:
    """Rounds at even intervals. Days that differ move them, drop some, and lose single trains."""
    if traits.shape.name == "ring":
        rounds = [sections]
    else:
        rounds = [[own, Section(own.destination, own.origin, own.km, own.minutes)] for own in sections]
    a_day = max(1, traits.trains // traits.days // sum(map(len, rounds)))
    dates = [DATE + dt.timedelta(day) for day in range(traits.days)] if traits.days_differ else [None]
    for date in dates:
        for line, legs in enumerate(rounds):
            count = max(1, round(a_day * dice.uniform(0.75, 1))) if date else a_day
            offset, slack = dice.randrange(30), dice.randint(0, 8)
            for number in range(count):
                leaves = FIRST + offset + number * (LAST - FIRST - sum(leg.minutes for leg in legs)) // count
                at_peak = any(leaves in peak for peak in PEAKS)
                cars = CARS * (dice.randint(min(2, traits.coupled), traits.coupled) if at_peak else 1)
                longest = dice.choice((cars, CARS * traits.coupled))
                for index, leg in enumerate(legs):
                    if not date or dice.random() > 0.03:
                        run = leg.origin, leg.destination, leaves, leaves + leg.minutes, leg.km
                        yield Train(f"L{line}-{number}-{index}", *run, cars, longest, date=date)
                    leaves += leg.minutes + turn + slack


def _units_at_the_peak(trains: list[Train], turn: int) -> int:
    changes = [(train.date or DATE, train.departure, train.cars // CARS) for train in trains]
    changes += [(train.date or DATE, train.arrival + turn, -train.cars // CARS) for train in trains]
    return max(accumulate(units for _, _, units in sorted(changes)))


def _types(traits: Traits, daily_km: int) -> tuple[UnitType, ...]:
    """Tight limits last a busy unit about three days, and loose ones a month."""
    days = 3 if traits.tight_limits else 30
    limits = {"max_km": max(1500, 2 * days * daily_km * 2 // 3), "max_hours": 24 * days}
    cost_per_km = int(traits.shape.name == "intercity")
    return tuple(
        UnitType(f"T{index}", CARS, traits.coupled, **limits, cost_per_km=cost_per_km) for index in range(traits.types)
    )


def _depots(stations: list[str], fleet: int, traits: Traits, dice: random.Random) -> tuple[Depot, ...]:
    """One workshop, and sidings that inspect nothing at some other stations."""
    tracks = max(2, fleet // 4) if traits.tight_limits else None
    workshop = Depot("Works", (Link(stations[0], dice.randint(0, 4), dice.randint(1, 8)),), inspection_tracks=tracks)
    sidings = [Depot(f"{name} sidings", (Link(name, 0, 1),), inspects=()) for name in stations[1:]]
    return workshop, *(own for own in sidings if dice.random() < 0.6)


def _unit(number: int, types: tuple[UnitType, ...], depots: tuple[Depot, ...], dice: random.Random) -> Unit:
    kind, worn = types[number % len(types)], dice.uniform(0, 0.6)
    place = dice.choice((depots[0], *depots)).name
    return Unit(f"U{number + 1:02}", kind.name, place, round(worn * kind.max_km), round(worn * kind.max_minutes))
