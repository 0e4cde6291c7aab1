"""Each trip's way and times, once or as often as frequencies.txt repeats it."""

from __future__ import annotations

import re
from functools import partial
from typing import NamedTuple

from scheduler.formats.cells.words import listed, shown
from scheduler.formats.gtfs.distances import StopTime, trip_distances
from scheduler.formats.gtfs.source import FeedTrip, Source
from scheduler.formats.gtfs.stations import Stops, number
from scheduler.formats.options import LIMITS, limit_count
from scheduler.formats.timetables.journeys import SECONDS_A_DAY, Journey, timed_calls


class Run(NamedTuple):
    """A train of the day."""

    trips: tuple[FeedTrip, ...]  # several if it is a through train
    journey: Journey
    repeated: bool = False  # by frequencies.txt


def seconds(text: str) -> int | None:
    text = text.strip()
    found = re.fullmatch(r"(\d{1,3}):([0-5]?\d)(?::([0-5]?\d|60))?", text)
    if text and not found:
        raise ValueError(text)
    return int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3] or 0) if found else None


def runs_of(source: Source, trips: dict[str, FeedTrip]) -> list[Run]:
    """By departure."""
    starts = _frequencies(source, trips)
    runs = [
        Run((trips[trip],), journey._replace(start=start), trip in starts)
        for trip, journey in _journeys(source, trips).items()
        for start in starts.get(trip, [journey.start])
    ]
    return sorted(runs, key=lambda run: (run.journey.start, run.trips[0].id))


def _frequencies(source: Source, trips: dict[str, FeedTrip]) -> dict[str, set[int]]:
    starts: dict[str, set[int]] = {}
    total = 0
    for row, (trip, first, last, headway) in source.rows("frequencies", "trip_id start_time end_time headway_secs"):
        if trip.strip() not in trips:
            continue
        try:
            start, end = seconds(first), seconds(last)
            if start is None or end is None or int(headway) < 1:
                raise ValueError(headway)
        except ValueError:
            cause = "a frequency needs two times and a headway of at least a second"
            source.fault("frequencies", cause, "须有起止时刻和不小于 1 秒的间隔", row)
            continue
        end += SECONDS_A_DAY * (end < start)  # some feeds start the clock again at midnight
        repeats = range(start, max(end, start + 1), int(headway))
        total += len(repeats)
        limit_count(source.file("frequencies"), "rows", total)
        starts.setdefault(trip.strip(), set()).update(repeats)
    return starts


def _journeys(source: Source, trips: dict[str, FeedTrip]) -> dict[str, Journey]:
    stops = Stops(source)
    calls = _calls(source, trips, stops)
    short = [trip for trip in trips if len(calls.get(trip, ())) < 2]
    if short:
        some = listed(short)
        source.log.note_file(
            source.file("trips"), f"left out, having fewer than two stops: {some}", f"不足两个停站，已略过：{some.zh}"
        )
    calls = {trip: sorted(own, key=lambda call: call.sequence) for trip, own in calls.items() if len(own) > 1}
    names = stops.names([[call.station for call in own] for own in calls.values()])
    km = trip_distances(source, calls)
    found = {}
    for trip, own in calls.items():
        arrivals = [call.departure if call.arrival is None else call.arrival for call in own]
        departures = [call.arrival if call.departure is None else call.departure for call in own]
        start, end = departures[0], arrivals[-1]
        if start is None or end is None:
            row, column = (own[0].row, "departure_time") if start is None else (own[-1].row, "arrival_time")
            source.fault(
                "stop_times", "a trip's first and last stop need a time", "始发站和终到站须有时刻", row, column
            )
        else:
            times = list(zip(arrivals, departures, strict=True))
            found[trip] = timed_calls([names[call.station] for call in own], km[trip], times)
    return found


def _calls(source: Source, trips: dict[str, FeedTrip], stops: Stops) -> dict[str, list[StopTime]]:
    calls: dict[str, list[StopTime]] = {}
    file, fault, count = source.file("stop_times"), partial(source.fault, "stop_times"), 0
    columns = "trip_id stop_id stop_sequence", "arrival_time departure_time shape_dist_traveled"
    for row, cells in source.rows("stop_times", *columns):
        if cells[0].strip() not in trips:
            continue
        trip, stop, order, arrival, departure, distance = map(str.strip, cells)
        count += 1
        limit_count(file, "calls", count)
        if stop not in stops.name:
            fault(f"{shown(stop)} is not in stops.txt", f"{shown(stop)}不在 stops.txt 中", row, "stop_id")
        elif (sequence := number(order)) is None:
            fault(f"{shown(order)} is not a number", f"{shown(order)}不是数字", row, "stop_sequence")
        else:
            station = stops.station(stop)
            point = stops.point.get(stop) or stops.point.get(station)
            try:
                call = StopTime(sequence, station, seconds(arrival), seconds(departure), number(distance), point, row)
                calls.setdefault(trip, []).append(call)
            except ValueError as error:
                text, column = shown(str(error)), "arrival_time" if str(error) == arrival else "departure_time"
                fault(f"{text} is not a time such as 08:05:00", f"{text}不是时刻（如 08:05:00）", row, column)
        if len(source.log.problems) > LIMITS.problems:
            break
    return calls
