"""Restrictions and absences: the moves that one unit may not make, though a like unit may."""

from __future__ import annotations

import datetime as dt

from scheduler.model import DAY, NEVER, Activity, Restriction, Scenario, Text, Trip, to_datetime, to_minute


def joins_fleet(scenario: Scenario, unit: str) -> int:
    """The plan's start, unless the unit is away then. NEVER if it is away throughout."""
    return presence.joins if (presence := scenario.presence.get(unit)) else scenario.start


def leaves_fleet(scenario: Scenario, unit: str) -> int:
    """When the unit must be in a depot to go away; NEVER if it stays."""
    return presence.leaves if (presence := scenario.presence.get(unit)) else NEVER


def restricted_from(scenario: Scenario, unit: str, move: Activity, *, coupled: bool = False) -> Text | None:
    """Why the unit may not make the move, in words that follow its name. None if it may.

    Units that stand coupled at a station may still run empty together, or they could never get home to part.
    """
    if move.end > (leaves := leaves_fleet(scenario, unit)):
        date = to_datetime(scenario.date, leaves).date()
        return Text(f"must be in a depot by the start of {date}, to go away", f"须在 {date} 开始前回所，以便离段")
    for row in scenario.restrictions_by_unit.get(unit, ()):
        if not row.holds_on(move.date or scenario.date + dt.timedelta((move.start - scenario.start) // DAY)):
            continue
        if move.train in row.trains:
            return row.because(Text(f"may not run {move.train}", f"不得担当 {move.train}"))
        if coupled and row.no_coupling and (move.key or (move.path and scenario.is_depot(move.origin))):
            return row.because(Text("may not be coupled", "不得重联"))
        trip = scenario.trips.get(move.key) if move.key else None
        if _uses_line(scenario, row, move.origin, move.destination, trip):
            line = f"{row.origin}–{row.destination}"
            return row.because(Text(f"may not use the line {line}", f"不得上 {line} 线路运行"))
    return None


def restricted_from_train(scenario: Scenario, unit: str, trip: Trip, size: int | None = None) -> Text | None:
    """In a formation of that size, or else in the smallest that the train may have of the unit's type."""
    if unit not in scenario.restrictions_by_unit and unit not in scenario.presence:
        return None
    if size is None:
        sizes = (size for kind, size in scenario.formations(trip) if kind == scenario.type_of(unit))
        size = min(sizes, default=1)
    return restricted_from(scenario, unit, Activity.of_trip(trip), coupled=size > 1)


def off_the_line(scenario: Scenario, unit: str, origin: str, destination: str) -> list[tuple[int, int]]:
    """The spans in which the unit starts no empty run between the two places."""
    rows = scenario.restrictions_by_unit.get(unit, ())
    return [_span(scenario, row) for row in rows if _uses_line(scenario, row, origin, destination)]


def _span(scenario: Scenario, row: Restriction) -> tuple[int, int]:
    def day_break(date: dt.date) -> int:
        return to_minute(scenario.date, to_datetime(date, 0)) + scenario.start

    since = day_break(row.first_date) if row.first_date else 0
    return min(since, NEVER), min(day_break(row.last_date) + DAY, NEVER) if row.last_date else NEVER


def _uses_line(scenario: Scenario, row: Restriction, origin: str, destination: str, trip: Trip | None = None) -> bool:
    if not row.origin:
        return False
    stops = (stop.station for stop in trip.stops) if trip else ()
    line = scenario.routes.steps(row.origin, row.destination)
    return not line.isdisjoint(scenario.routes.steps(origin, *stops, destination))
