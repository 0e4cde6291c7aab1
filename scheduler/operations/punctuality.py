"""Late, cancelled and shortened trains, counted against the timetable."""

from __future__ import annotations

from typing import NamedTuple

from scheduler.model import Scenario, Trip


class Punctuality(NamedTuple):
    cancelled: int
    cut_short: int  # trains that run only a part of their way
    trains_late: int
    minutes_late: int  # at arrival, summed


def punctuality(timetabled: Scenario, scenario: Scenario, since: int = 0) -> Punctuality:
    """Of the timetable's trains that have not arrived by `since`. A cancelled one counts until it was due in."""
    pairs = [(due, scenario.trips.get(key)) for key, due in timetabled.trips.items() if due.kind != "standby"]
    running = [(due, trip) for due, trip in pairs if trip and trip.end > since]
    late = [minutes_late(due, trip) for due, trip in running]
    return Punctuality(
        cancelled=sum(trip is None and due.end > since for due, trip in pairs),
        cut_short=sum((trip.origin, trip.destination) != (due.origin, due.destination) for due, trip in running),
        trains_late=sum(minutes > 0 for minutes in late),
        minutes_late=sum(late),
    )


def minutes_late(due: Trip, trip: Trip) -> int:
    """At its arrival; a train that ends elsewhere, at its departure."""
    if trip.destination == due.destination:
        return max(0, trip.end - due.end)
    return max(0, trip.start - due.start) if trip.origin == due.origin else 0
