"""What other apps use of timetables."""

from emuweb.timetables.saving import copy_timetable, withdraw_timetable
from emuweb.timetables.scenarios import live_scenario, stored_scenario
from emuweb.timetables.undo import undo_timetable
from emuweb.timetables.versions import (
    has_timetable,
    layers_on,
    timetable_dates,
    timetable_in_force,
    timetables_in_force,
)

__all__ = [
    "copy_timetable",
    "has_timetable",
    "layers_on",
    "live_scenario",
    "stored_scenario",
    "timetable_dates",
    "timetable_in_force",
    "timetables_in_force",
    "undo_timetable",
    "withdraw_timetable",
]
