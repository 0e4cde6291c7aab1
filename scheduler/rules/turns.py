"""Rules 2, 3, 14 and 16: when a unit may start its next move."""

from __future__ import annotations

from collections.abc import Sequence

from scheduler.model import Scenario, UnitType


def turn_minutes(
    scenario: Scenario, place: str, kind: UnitType, *, uncouple: bool = False, couple: bool = False
) -> int:
    """The least stand between two moves. Only at a station does the type matter, or a change of formation."""
    if scenario.is_depot(place):
        return scenario.turn_minutes(place)
    turn = max(scenario.turn_minutes(place), kind.turnaround_min or 0)
    return turn + recomposing_minutes(scenario, uncouple=uncouple, couple=couple) if uncouple or couple else turn


def recomposing_minutes(scenario: Scenario, *, uncouple: bool, couple: bool) -> int:
    """What a change of formation adds to a turn."""
    return uncouple * scenario.rules.uncouple_min + couple * scenario.rules.couple_min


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
