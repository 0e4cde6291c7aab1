"""Tiny scenarios and plans, small enough to work out by hand.

Unless a test says otherwise the railway is one line with one depot, and a km costs 1:

    Depot --5 km, 10 min-- A --100 km, 60 min-- B --100 km, 60 min-- C
"""

import datetime as dt

from scheduler import (
    DAY,
    Activity,
    Depot,
    Link,
    Plan,
    Roster,
    Scenario,
    Section,
    Train,
    Unit,
    UnitType,
    to_datetime,
)

DATE = dt.date(2019, 7, 11)
TYPE = UnitType("E", cars=8, max_coupled=2)
LINE = (Section("A", "B", 100, 60), Section("B", "C", 100, 60))


def at(clock):
    """Minutes from `08:00` or `01:30+1`."""
    time, _, days = clock.partition("+")
    hours, minutes = time.split(":")
    return int(hours) * 60 + int(minutes) + DAY * int(days or 0)


def moment(clock):
    return to_datetime(DATE, at(clock))


def key(name, day=0):
    return name, DATE + dt.timedelta(day)


def depot(name="Depot", station="A", km=5, minutes=10, **fields):
    return Depot(name, (Link(station, km, minutes),), **fields)


def train(name, origin, destination, departure, arrival, km=100, cars=8, **fields):
    return Train(name, origin, destination, at(departure), at(arrival), km, cars, **fields)


def unit(name, location="Depot", type="E", hours=0, ready=None, **fields):
    return Unit(name, type, location, minutes=round(hours * 60), ready=at(ready) if ready else None, **fields)


def scenario(trains=(), units=1, **fields):
    """`units` is a list, or a number of fresh units U1, U2, ... in the depot."""
    if isinstance(units, int):
        units = [unit(f"U{number + 1}") for number in range(units)]
    fields = {"date": DATE, "types": [TYPE], "depots": [depot()], "sections": LINE, **fields}
    fields |= {"trains": list(trains), "units": list(units)}
    return Scenario(**{name: tuple(value) if isinstance(value, list) else value for name, value in fields.items()})


def roster(scenario, name, steps, type=""):
    """A roster from steps such as `Depot>A 07:35, G1, G2+1, inspect Depot 12:00, inspect Depot 12:00 level 2`.

    `path P1` is the timetable's path of that name.
    An empty run or an inspection takes its least time, unless it is written `07:35-07:40`.
    """
    return Roster(name, tuple(_activity(scenario, step.split()) for step in steps.split(",") if step.strip()), type)


def plan(scenario, **rosters):
    """plan(scenario, U1="Depot>A 07:35, G1, B>Depot 09:15"); see `roster`."""
    return Plan(scenario.date, tuple(roster(scenario, name, steps) for name, steps in rosters.items()))


def _activity(scenario, words):
    if words[0] == "inspect":
        level = int(words[-1]) if "level" in words else 1
        return Activity("inspection", words[1], words[1], *_span(words[2], scenario.rules.inspection_min), level=level)
    if words[0] == "path":
        return Activity.of_path(next(run for run in scenario.path_runs.values() if run.path == words[1]))
    if ">" in words[0]:
        ends = words[0].split(">")
        route = scenario.routes.between(*ends)
        return Activity("empty", *ends, *_span(words[1], route.minutes if route else 0), route.km if route else 0)
    name, _, day = words[0].partition("+")
    return Activity.of_trip(scenario.trips[name, scenario.date + dt.timedelta(int(day or 0))])


def _span(text, minutes):
    start, _, end = text.partition("-")
    return at(start), at(end) if end else at(start) + minutes
