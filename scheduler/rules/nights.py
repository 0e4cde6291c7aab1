"""Rule 7: the nights that a stay at a station counts for, and how many units may spend them there."""

from __future__ import annotations

from scheduler.model import NEVER, Scenario


def nights_of(scenario: Scenario, arrives: int, leaves: int = NEVER) -> list[int]:
    """The day breaks that count. A stay that begins after the plan's end counts for the last."""
    nights = scenario.nights
    if nights[-1] < arrives < leaves:
        return [nights[-1]]
    return [night for night in nights if arrives <= night < leaves]


def overnight_room(scenario: Scenario, station: str, night: int | None = None) -> int:
    """A repeating pattern has every unit back in a depot by its last day break."""
    known = scenario.station_by_name.get(station)
    return known.overnight_units if known and not (scenario.repeating and night == scenario.end) else 0
