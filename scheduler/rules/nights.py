"""Rule 7: the nights that a stay at a station counts for, and how many units may spend them there."""

from __future__ import annotations

from bisect import bisect_left
from typing import Any

from scheduler.model import NEVER, Scenario


def counts_for(night: int, last_night: int, since: Any, until: Any, begins: Any) -> Any:
    """Whether standing at a station in that span counts for the night. The network gives arrays, for all arcs at once.

    A stay that `begins` with the span, and after the plan's end, counts for the last night.
    """
    return ((since <= night) & (night < until)) | ((night == last_night) & (night < since) & begins)


def nights_of(scenario: Scenario, arrives: int, leaves: int = NEVER) -> list[int]:
    """The day breaks that a whole stay counts for."""
    nights = scenario.nights
    first = min(bisect_left(nights, arrives), len(nights) - 1)
    near = nights[first : bisect_left(nights, leaves) + 1]  # a month has many nights, and a stay few
    return [night for night in near if counts_for(night, nights[-1], arrives, leaves, arrives < leaves)]


def overnight_room(scenario: Scenario, station: str, night: int | None = None) -> int:
    """A repeating pattern has every unit back in a depot by its last day break."""
    known = scenario.station_by_name.get(station)
    return known.overnight_units if known and not (scenario.repeating and night == scenario.end) else 0
