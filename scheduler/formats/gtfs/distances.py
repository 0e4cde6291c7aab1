"""The km along each trip, from the feed's own distances or from its coordinates."""

from __future__ import annotations

import math
from collections import Counter
from itertools import accumulate, pairwise
from statistics import median
from typing import NamedTuple

from scheduler.formats.gtfs.source import Source
from scheduler.formats.gtfs.stations import Point, straight_km
from scheduler.model import Text

_UNITS = {
    1: Text("km", "公里"),
    0.001: Text("metres", "米"),
    1.609344: Text("miles", "英里"),
    0.0003048: Text("feet", "英尺"),
}
_WINDING = 1.12  # how much longer a railway usually is than the straight lines between its stops


class StopTime(NamedTuple):
    sequence: float
    station: str  # its id
    arrival: int | None  # seconds
    departure: int | None
    distance: float | None  # in the feed's own unit
    point: Point | None
    row: int


def _by_coordinates(calls: list[StopTime]) -> list[float] | None:
    if not calls[0].point or not calls[-1].point:
        return None
    points = [calls[0].point]
    for call in calls[1:]:
        points.append(call.point or points[-1])
    return list(accumulate((straight_km(*step) or 0 for step in pairwise(points)), initial=0.0))


def _stated(calls: list[StopTime]) -> list[float] | None:
    """The feed's own distances from the origin. A stop without one gets that of the stop before."""
    origin, last = calls[0].distance or 0, calls[-1].distance
    if last is None or last <= origin:
        return None
    return list(accumulate((min(call.distance or origin, last) - origin for call in calls), max))


def trip_distances(source: Source, calls: dict[str, list[StopTime]]) -> dict[str, list[float]]:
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
            cause = "the trip has no distances, and its stops no coordinates"
            source.fault("stop_times", cause, "该车次没有距离，车站也没有坐标", calls[trip][0].row)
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
