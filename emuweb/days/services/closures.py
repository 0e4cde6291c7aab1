"""The trains of a plan that still run into a closure."""

from __future__ import annotations

import contextlib
from typing import NamedTuple

from emuweb.days.services.inputs import DayInput
from emuweb.planning.models import Disruption, StoredPlan
from scheduler import InputError, dispatch


class Crossing(NamedTuple):
    closure: dispatch.Disruption
    report: Disruption | None  # None: the closure is booked in the network's tables
    touches: list[dispatch.Touch]


def crossings(day: DayInput, stored: StoredPlan, now: int) -> list[Crossing]:
    """A plan keeps only its empty runs off a closed line. Its trains are for a way out to hold or cancel."""
    closures: list[tuple[dispatch.Disruption, Disruption | None]] = [
        (row.record, row) for row in day.disruptions if row.kind == "closure"
    ]
    closures += [
        (
            dispatch.Disruption(
                "closure", origin=row.origin, destination=row.destination, start=row.start, end=row.end
            ),
            None,
        )
        for row in day.timetabled.closures
    ]
    found = []
    for closure, report in closures:
        with contextlib.suppress(InputError):  # the plan was made before that line was
            touches = dispatch.trains_touched(stored.scenario, closure, now)
            barred = [touch for touch in touches if touch.minutes != 0 and touch.trip.key in stored.plan.units_on]
            found += [Crossing(closure, report, barred)] if barred else []
    return found
