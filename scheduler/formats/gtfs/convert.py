"""Journeys as trains, sections and settings."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from scheduler.formats.cells.words import tidy
from scheduler.formats.gtfs.journeys import Journey, journeys, seconds
from scheduler.formats.gtfs.source import Source
from scheduler.formats.options import limit_count
from scheduler.formats.timetables.starters import with_starters
from scheduler.model import DAY, InputError, Rules, Scenario, Section, Train, clock_text

_CARS = 8  # a feed says nothing of formations


def feed_scenario(source: Source, date: dt.date | None) -> Scenario:
    found, trains = _read(source, date)
    assert date
    scenario = Scenario(date, tuple(trains), (), (), sections=_sections(found), rules=_rules(list(trains)))
    source.log.note_file(
        source.name,
        f"{len(trains)} trains on {date}. A feed has no fleet: the starter type and depots are there to be edited, "
        "and the repeating horizon will find the units needed",
        f"{date} 共 {len(trains)} 个车次。GTFS 不含车组信息：初始车型和动车所请按实际修改，所需车组数由循环周期推算",
    )
    return with_starters(scenario)


def named_trains(source: Source, date: dt.date) -> dict[Train, str]:
    """The day's trains as `feed_scenario` names them, by departure, each with its block."""
    return _read(source, date)[1]


def _read(source: Source, date: dt.date | None) -> tuple[list[Journey], dict[Train, str]]:
    found = journeys(source, source.trips_on(date))
    runs = sorted(_runs(source, found), key=lambda run: (run[1], run[0].trip.id))
    if source.log.problems:
        raise InputError(source.log.problems)
    trains = {}
    for (journey, start), name in zip(runs, _names(source, runs), strict=True):
        origin, *_, destination = journey.stations
        end = start + journey.end - journey.start
        train = Train(name, origin, destination, start // 60, end // 60, round(journey.km[-1]), _CARS)
        trains[train] = journey.trip.block if start == journey.start else ""
    return found, trains


def _runs(source: Source, found: list[Journey]) -> Iterator[tuple[Journey, int]]:
    """Each journey with its start: once, or as often as frequencies.txt repeats it."""
    starts: dict[str, list[range]] = {}
    running, total = {journey.trip.id for journey in found}, 0
    for row, (trip, first, last, headway) in source.rows("frequencies", "trip_id start_time end_time headway_secs"):
        if trip.strip() not in running:
            continue
        try:
            if not first.strip() or not last.strip() or int(headway) < 1:
                raise ValueError(headway)
            repeats = range(seconds(first) or 0, seconds(last) or 0, int(headway))
        except ValueError:
            cause = "a frequency needs two times and a headway of at least a second"
            source.log.fault_file(source.file("frequencies"), cause, "须有起止时刻和不小于 1 秒的间隔", row)
            continue
        total += len(repeats)
        limit_count(source.file("frequencies"), "rows", total)
        starts.setdefault(trip.strip(), []).append(repeats)
    for journey in found:
        spans = starts.get(journey.trip.id, [range(journey.start, journey.start + 1)])
        yield from ((journey, start) for start in sorted({start for span in spans for start in span}))


def _names(source: Source, runs: list[tuple[Journey, int]]) -> list[str]:
    """A train's own number; else its route's name, in a feed with a route for each train; else its trip's id."""
    trips = {journey.trip for journey, _ in runs}
    by_route = 2 * len({source.routes[trip.route].name for trip in trips}) > len(trips)
    by_route = by_route and all(any(map(str.isdigit, source.routes[trip.route].name)) or not by_route for trip in trips)
    own = {trip: trip.number or (source.routes[trip.route].name if by_route else tidy(trip.id)) for trip in trips}
    names = [own[journey.trip][-80:] for journey, _ in runs]
    taken = Counter(names)
    names = [
        f"{name} {clock_text(run[1] // 60)}" if taken[name] > 1 else name for name, run in zip(names, runs, strict=True)
    ]
    taken = Counter()
    for index, name in enumerate(names):
        taken[name] += 1
        names[index] += f" #{taken[name]}" * (taken[name] > 1)
    return names


def _sections(found: list[Journey]) -> tuple[Section, ...]:
    """From each terminal to the next on a train's way, with the least km and minutes of any train.

    Sections between all stops would lose too much to the rounding to whole km.
    """
    terminals = {journey.stations[end] for journey in found for end in (0, -1)}
    best: dict[tuple[str, str], tuple[int, int]] = {}
    for journey in found:
        timed = [
            at for at, name in enumerate(journey.stations) if name in terminals and journey.arrivals[at] is not None
        ]
        for one, other in pairwise(timed):
            origin, destination = sorted((journey.stations[one], journey.stations[other]))
            running = (journey.arrivals[other] or 0) - (journey.departures[one] or 0)
            km, minutes = (
                max(1, round(journey.km[other] - journey.km[one])),
                max(1, -(-(running + 86_400 * (running < 0)) // 60)),
            )
            if origin != destination:
                known = best.get((origin, destination), (km, minutes))
                best[origin, destination] = min(km, known[0]), min(minutes, known[1])
    return tuple(Section(*ends, *size) for ends, size in sorted(best.items()))


def _rules(trains: list[Train]) -> Rules:
    """A day break that keeps the feed's day whole if one can, and leaves time to fetch each train's unit."""
    usual, departures = Rules(), {train.departure for train in trains}

    def harm(day_break: int) -> tuple[int, int, int]:
        too_soon = sum((minute - day_break) % DAY < usual.turnaround_min for minute in departures)
        outside = sum(not day_break <= minute < day_break + DAY for minute in departures)
        return too_soon, outside, abs(day_break - usual.day_break)

    return Rules(day_break=min(range(0, 6 * 60 + 1, 15), key=harm))
