"""The shifts for which a depot issues its sheets."""

from __future__ import annotations

from scheduler.model import Scenario, Shift

USUAL_SHIFTS = (Shift("", 8 * 60, 17 * 60), Shift("", 17 * 60, 8 * 60))  # of a depot that states none


def shift_spans(scenario: Scenario, depot: str) -> list[tuple[int, int]]:
    """In order, on the plan's clock."""
    shifts = [shift for shift in scenario.shifts if shift.depot == depot] or USUAL_SHIFTS
    return sorted(span for shift in shifts for span in scenario.daily(shift.start, shift.end))


def issued_until(scenario: Scenario, minute: int) -> int:
    """When the last of the shifts that are at work at that minute ends."""
    spans = (span for depot in scenario.depot_by_name for span in shift_spans(scenario, depot))
    return max((end for start, end in spans if start < minute < end), default=minute)
