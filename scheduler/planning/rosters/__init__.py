"""The one roster builder: a unit's trains in, its legal empty runs and inspections out, or the rule that forbids it.

`Builder` makes whole rosters. Planners that work a move at a time use its parts: `Ways` and `Layover` for empty runs,
`find_inspection` and `place_inspections` for the workshop, and `Bookings` for all that units share.
"""

from scheduler.planning.rosters.bookings import Bookings, Entry
from scheduler.planning.rosters.builder import Builder, Draft, Work
from scheduler.planning.rosters.connections import Layover
from scheduler.planning.rosters.inspections import (
    depot_stays,
    find_inspection,
    first_overrun,
    inspection_windows,
    place_inspections,
    without_needless_inspections,
)
from scheduler.planning.rosters.refusals import Built, Refusal
from scheduler.planning.rosters.ways import Runs, Ways

__all__ = [
    "Bookings",
    "Builder",
    "Built",
    "Draft",
    "Entry",
    "Layover",
    "Refusal",
    "Runs",
    "Ways",
    "Work",
    "depot_stays",
    "find_inspection",
    "first_overrun",
    "inspection_windows",
    "place_inspections",
    "without_needless_inspections",
]
