"""Rule 8: how many units a depot holds."""

from __future__ import annotations

from scheduler.model import Scenario, Unit
from scheduler.rules.availability import joins_fleet


def depot_room(scenario: Scenario, depot: str, unit_type: str | None = None) -> int | None:
    """In all, or for one type. None: no limit."""
    if unit_type is None:
        return scenario.depot_by_name[depot].capacity_units
    rows = (row for row in scenario.depot_limits if (row.depot, row.type) == (depot, unit_type))
    return min((row.capacity_units for row in rows), default=None)


def limited_rooms(scenario: Scenario) -> list[tuple[str, str | None]]:
    """Each depot that has a limit, with the type that the limit is for, or None."""
    in_all = [(depot.name, None) for depot in scenario.depots if depot.capacity_units is not None]
    return [*in_all, *((row.depot, row.type) for row in scenario.depot_limits)]


def first_arrival(scenario: Scenario, unit: Unit) -> int:
    """When the unit's first stay begins. One that is away, or on its way to a depot, takes no room yet."""
    arrives = min(unit.arrived or 0, unit.ready or 0) if scenario.is_depot(unit.location) else 0
    return max(joins_fleet(scenario, unit.name), arrives)
