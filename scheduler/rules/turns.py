"""Rules 2, 14 and 16: when a unit may start its next move."""

from __future__ import annotations

from collections.abc import Sequence

from scheduler.model import Scenario, UnitType


def turn_minutes(scenario: Scenario, place: str, kind: UnitType) -> int:
    """The least stand between two moves. Only at a station does the type matter."""
    if scenario.is_depot(place):
        return scenario.turn_minutes(place)
    return max(scenario.turn_minutes(place), kind.turnaround_min or 0)


def minutes_short(scenario: Scenario, slack: int) -> int:
    """What a turn from train to train at a station lacks of its buffer, with `slack` beyond its least stand."""
    return max(0, scenario.rules.buffer_min - max(0, slack))


def outages_of(scenario: Scenario, unit: str) -> Sequence[tuple[int, int]]:
    """The spans in which the unit starts no move. They play no part in a repeating pattern."""
    return () if scenario.repeating else scenario.outage_spans.get(unit, ())


def in_outage(scenario: Scenario, unit: str, minute: int) -> bool:
    return any(since <= minute < until for since, until in outages_of(scenario, unit))


def back_in_service(scenario: Scenario, unit: str, minute: int) -> int:
    """The first time from then on at which the unit may start a move."""
    for since, until in sorted(outages_of(scenario, unit)):
        minute = until if since <= minute < until else minute
    return minute
