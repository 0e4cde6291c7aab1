"""Rule 8: how many units a depot holds."""

from __future__ import annotations

from scheduler.model import Scenario


def depot_room(scenario: Scenario, depot: str, unit_type: str | None = None) -> int | None:
    """In all, or for one type. None: no limit."""
    if unit_type is None:
        return scenario.depot_by_name[depot].capacity_units
    rows = (row for row in scenario.depot_limits if (row.depot, row.type) == (depot, unit_type))
    return min((row.capacity_units for row in rows), default=None)
