"""A day of a feed as a scenario: named trains, sections and settings."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from dataclasses import replace

from scheduler.formats.cells.words import tidy
from scheduler.formats.gtfs.buses import without_buses
from scheduler.formats.gtfs.journeys import Run, runs_of
from scheduler.formats.gtfs.source import Source
from scheduler.formats.gtfs.trains import with_through_trains, without_duplicates
from scheduler.formats.gtfs.vehicles import short_turns
from scheduler.formats.timetables.journeys import sections_of
from scheduler.formats.timetables.starters import with_starters
from scheduler.model import DAY, InputError, Rules, Scenario, Train, clock_text

_CARS = 8  # a feed says nothing of formations


def feed_scenario(source: Source, date: dt.date | None) -> Scenario:
    runs = named_runs(source, date)
    assert date
    trains = [run.journey.as_train(name, _CARS) for name, run in runs.items()]
    sections = sections_of([run.journey for run in runs.values()])
    scenario = Scenario(date, tuple(trains), (), (), sections=sections, rules=_rules(trains))
    source.log.note_file(
        source.name,
        f"{len(trains)} trains on {date}. A feed has no fleet: the starter type and depots are there to be edited, "
        "and the repeating horizon will find the units needed",
        f"{date} 共 {len(trains)} 个车次。GTFS 不含车组信息：初始车型和动车所请按实际修改，所需车组数由循环周期推算",
    )
    scenario, turns = with_starters(scenario), short_turns(source, list(runs.values()))
    return replace(scenario, stations=tuple(replace(s, turnaround_min=turns.get(s.name)) for s in scenario.stations))


def named_runs(source: Source, date: dt.date | None) -> dict[str, Run]:
    """The day's trains by name, in order of departure."""
    runs = runs_of(source, without_buses(source, source.trips_on(date)))
    runs = with_through_trains(source, without_duplicates(source, runs))
    if source.log.problems:
        raise InputError(source.log.problems)
    return dict(zip(_names(source, runs), runs, strict=True))


def _names(source: Source, runs: list[Run]) -> list[str]:
    """A train's own number; else its route's name, in a feed with a route for each train; else its trip's id."""
    trips = {trip for run in runs for trip in run.trips}
    routes = {source.routes[trip.route].name for trip in trips}
    by_route = 2 * len(routes) > len(trips) and all(any(map(str.isdigit, name)) for name in routes)
    own = {trip: trip.number or (source.routes[trip.route].name if by_route else tidy(trip.id)) for trip in trips}
    names = ["/".join(dict.fromkeys(own[trip] for trip in run.trips))[-80:] for run in runs]
    taken = Counter(names)
    names = [
        f"{name} {clock_text(run.journey.start // 60)}" if taken[name] > 1 else name
        for name, run in zip(names, runs, strict=True)
    ]
    taken = Counter()
    for index, name in enumerate(names):
        taken[name] += 1
        names[index] += f" #{taken[name]}" * (taken[name] > 1)
    return names


def _rules(trains: list[Train]) -> Rules:
    """A day break that keeps the feed's day whole if one can, and leaves time to fetch each train's unit."""
    usual, departures = Rules(), {train.departure for train in trains}

    def penalty(day_break: int) -> tuple[int, int, int]:
        too_soon = sum((minute - day_break) % DAY < usual.turnaround_min for minute in departures)
        outside = sum(not day_break <= minute < day_break + DAY for minute in departures)
        return too_soon, outside, abs(day_break - usual.day_break)

    return Rules(day_break=min(range(0, 6 * 60 + 1, 15), key=penalty))
