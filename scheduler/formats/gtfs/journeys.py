"""Each trip's way: its stations, with the times and km at each."""

from __future__ import annotations

import math
import re
from collections import Counter
from itertools import accumulate, pairwise
from statistics import median
from typing import NamedTuple

from scheduler.formats.cells.words import as_name, listed, shown, tidy
from scheduler.formats.gtfs.source import FeedTrip, Source
from scheduler.formats.options import LIMITS, limit_count
from scheduler.model import Text

_UNITS = {
    1: Text("km", "公里"),
    0.001: Text("metres", "米"),
    1.609344: Text("miles", "英里"),
    0.0003048: Text("feet", "英尺"),
}
_WINDING = 1.12  # how much longer a railway usually is than the straight lines between its stops
_EARTH_KM = 6371

Point = tuple[float, float]


class Call(NamedTuple):
    sequence: float
    station: str  # its id
    arrival: int | None  # seconds
    departure: int | None
    distance: float | None  # in the feed's own unit
    point: Point | None
    row: int


class Journey(NamedTuple):
    trip: FeedTrip
    stations: list[str]
    km: list[float]  # from the origin
    arrivals: list[int | None]
    departures: list[int | None]
    start: int  # seconds
    end: int


def seconds(text: str) -> int | None:
    text = text.strip()
    found = re.fullmatch(r"(\d{1,3}):([0-5]?\d)(?::([0-5]?\d|60))?", text)
    if text and not found:
        raise ValueError(text)
    return int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3] or 0) if found else None


def journeys(source: Source, trips: dict[str, FeedTrip]) -> list[Journey]:
    stops = _Stops(source)
    calls = _calls(source, trips, stops)
    short = [trip for trip in trips if len(calls.get(trip, ())) < 2]
    if short:
        some = listed(short)
        source.log.note_file(
            source.file("trips"), f"left out, having fewer than two stops: {some}", f"不足两个停站，已略过：{some.zh}"
        )
    calls = {trip: sorted(own, key=lambda call: call.sequence) for trip, own in calls.items() if len(own) > 1}
    names = stops.names([call.station for own in calls.values() for call in own])
    km = _distances(source, calls)
    found = []
    for trip, own in calls.items():
        arrivals = [call.departure if call.arrival is None else call.arrival for call in own]
        departures = [call.arrival if call.departure is None else call.departure for call in own]
        start, end = departures[0], arrivals[-1]
        if start is None or end is None:
            row, column = (own[0].row, "departure_time") if start is None else (own[-1].row, "arrival_time")
            source.log.fault_file(
                source.file("stop_times"),
                "a trip's first and last stop need a time",
                "始发站和终到站须有时刻",
                row,
                column,
            )
        else:
            end += 86_400 * (end < start)  # some feeds start the clock again at midnight
            found.append(
                Journey(trips[trip], [names[call.station] for call in own], km[trip], arrivals, departures, start, end)
            )
    return found


def _number(text: str) -> float | None:
    try:
        return value if math.isfinite(value := float(text)) and abs(value) < 1e12 else None
    except ValueError:
        return None


class _Stops:
    def __init__(self, source: Source) -> None:
        self.name: dict[str, str] = {}
        self.parent: dict[str, str] = {}
        self.point: dict[str, Point] = {}
        for _, cells in source.rows("stops", "stop_id", "stop_name parent_station stop_lat stop_lon"):
            stop, north, east = cells[0].strip(), _number(cells[3]), _number(cells[4])
            self.name[stop], self.parent[stop] = as_name(tidy(cells[1] or stop))[:60], cells[2].strip()
            if north is not None and east is not None and (north or east):
                self.point[stop] = math.radians(north), math.radians(east)

    def station(self, stop: str) -> str:
        for _ in range(2):  # a boarding area's parent is a platform, and a platform's a station
            stop = self.parent[stop] if self.parent[stop] in self.name else stop
        return stop

    def names(self, stations: list[str]) -> dict[str, str]:
        """Stops of one name within a walk of each other are one station; others are told apart by their id."""
        first: dict[str, str] = {}
        names = {}
        for station in dict.fromkeys(stations):
            name = self.name[station]
            other = first.setdefault(name, station)
            apart = _straight(self.point.get(station), self.point.get(other))
            names[station] = name if apart is None or apart < 0.5 else f"{name} ({tidy(station)[:16]})"
        return names


def _calls(source: Source, trips: dict[str, FeedTrip], stops: _Stops) -> dict[str, list[Call]]:
    calls: dict[str, list[Call]] = {}
    file, log, count = source.file("stop_times"), source.log, 0
    columns = "trip_id stop_id stop_sequence", "arrival_time departure_time shape_dist_traveled"
    for row, cells in source.rows("stop_times", *columns):
        if cells[0].strip() not in trips:
            continue
        trip, stop, order, arrival, departure, distance = map(str.strip, cells)
        count += 1
        limit_count(file, "calls", count)
        if stop not in stops.name:
            log.fault_file(
                file, f"{shown(stop)} is not in stops.txt", f"{shown(stop)}不在 stops.txt 中", row, "stop_id"
            )
        elif (sequence := _number(order)) is None:
            log.fault_file(file, f"{shown(order)} is not a number", f"{shown(order)}不是数字", row, "stop_sequence")
        else:
            station = stops.station(stop)
            point = stops.point.get(stop) or stops.point.get(station)
            try:
                call = Call(sequence, station, seconds(arrival), seconds(departure), _number(distance), point, row)
                calls.setdefault(trip, []).append(call)
            except ValueError as error:
                text, column = shown(str(error)), "arrival_time" if str(error) == arrival else "departure_time"
                log.fault_file(
                    file, f"{text} is not a time such as 08:05:00", f"{text}不是时刻（如 08:05:00）", row, column
                )
        if len(log.problems) > LIMITS.problems:
            break
    return calls


def _straight(one: Point | None, other: Point | None) -> float | None:
    if not one or not other:
        return None
    north, east = (math.sin((b - a) / 2) ** 2 for a, b in zip(one, other, strict=True))
    return 2 * _EARTH_KM * math.asin(math.sqrt(max(0, min(1, north + math.cos(one[0]) * math.cos(other[0]) * east))))


def _by_coordinates(calls: list[Call]) -> list[float] | None:
    if not calls[0].point or not calls[-1].point:
        return None
    points = [calls[0].point]
    for call in calls[1:]:
        points.append(call.point or points[-1])
    return list(accumulate((_straight(*step) or 0 for step in pairwise(points)), initial=0.0))


def _stated(calls: list[Call]) -> list[float] | None:
    """The feed's own distances from the origin. A stop without one gets that of the stop before."""
    origin, last = calls[0].distance or 0, calls[-1].distance
    if last is None or last <= origin:
        return None
    return list(accumulate((min(call.distance or origin, last) - origin for call in calls), max))


def _distances(source: Source, calls: dict[str, list[Call]]) -> dict[str, list[float]]:
    """GTFS does not say what unit its distances are in; the coordinates do, or else the speeds."""
    straight = {trip: _by_coordinates(own) for trip, own in calls.items()}
    stated = {trip: km for trip, own in calls.items() if (km := _stated(own))}
    ratios = [_WINDING * line[-1] / km[-1] for trip, km in stated.items() if (line := straight[trip]) and line[-1]]
    hours = {trip: ((own[-1].arrival or 0) - (own[0].departure or 0)) / 3600 for trip, own in calls.items()}
    ratios = ratios or [50 * hours[trip] / km[-1] for trip, km in stated.items() if hours[trip] > 0]
    ratio = median(ratios or [1])
    size = min([*_UNITS, *(10.0**power for power in (-6, -5, -2, -1))], key=lambda size: abs(math.log(size / ratio)))
    distances, ways, file = {}, Counter[str](), source.file("stop_times")
    for trip, line in straight.items():
        km = [size * each for each in stated.get(trip, ())]
        fits = km and (not line or not line[-1] or 0.8 < km[-1] / line[-1] < 5)
        distances[trip] = km if fits else line or [0.0] * len(calls[trip])
        ways["stated" if fits else "straight"] += 1
        if not fits and not line:
            source.log.fault_file(
                file,
                "the trip has no distances, and its stops no coordinates",
                "该车次没有距离，车站也没有坐标",
                calls[trip][0].row,
            )
    if ways["stated"]:
        unit = _UNITS.get(size, Text(f"units of {size * 1000:g} m", f"{size * 1000:g} 米"))
        source.log.note_file(
            file, f"distances were read as {unit}", f"距离单位按{unit.zh}读取", column="shape_dist_traveled"
        )
    if count := ways["straight"]:
        source.log.note_file(
            file,
            f"the km of {count} trips are straight lines from stop to stop, so a little short",
            f"{count} 个车次的里程按站间直线距离推算，略小于实际",
        )
    return distances
