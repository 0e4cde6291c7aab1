"""A train's stops in one cell: each station with its minutes after the departure, in and out, and its km."""

from __future__ import annotations

import re
from collections.abc import Iterable

from scheduler.formats.cells.words import as_name, shown
from scheduler.formats.log import CellError
from scheduler.model import Stop


def write_stops(stops: Iterable[Stop]) -> str:
    return "|".join(
        f"{stop.station.replace('|', '/')} +{stop.arrival} +{stop.departure}" + f" {stop.km}km" * (stop.km is not None)
        for stop in stops
    )


def read_stops(cell: str) -> tuple[Stop, ...]:
    stops = []
    for part in cell.split("|"):
        found = re.fullmatch(r"(.{1,100}?) \+(\d{1,5}) \+(\d{1,5})(?: (\d{1,5}) ?km)?", part.strip())
        if not found:
            raise CellError(
                f"{shown(part)} is not a stop: write its minutes after the departure and its km, as Birch +22 +24 62km",
                f"{shown(part)}不是停站：请写明始发后第几分钟到、开及里程，如“乙站 +22 +24 62km”",
            )
        stops.append(Stop(as_name(found[1]), int(found[2]), int(found[3]), int(found[4]) if found[4] else None))
    return tuple(stops)
