"""The use of a plan's inspection tracks and shifts, from the validator's account of the workshops."""

from __future__ import annotations

from typing import Any

from scheduler import Report, Scenario


def track_use(scenario: Scenario, report: Report) -> list[dict[str, Any]]:
    """For the chart: the load and the shifts of each workshop that has shifts, or work and a limit."""
    return [
        {
            "depot": depot,
            "inCars": bool(scenario.depot_by_name[depot].track_cars),
            "room": workshop.room,
            "load": workshop.load(),
            "shifts": [
                {"start": row.start, "end": row.end, "room": row.room, "units": row.units, "made": len(row.bookings)}
                for row in workshop.shifts
            ],
        }
        for depot, workshop in report.workshops.items()
        if not scenario.repeating and (workshop.shifts or (workshop.bookings and workshop.room is not None))
    ]
