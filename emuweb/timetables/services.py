"""What other apps use of timetables."""

from emuweb.timetables.scenarios import live_scenario, stored_scenario
from emuweb.timetables.versions import has_timetable, timetable_dates, timetable_in_force, timetables_in_force

__all__ = [
    "has_timetable",
    "live_scenario",
    "stored_scenario",
    "timetable_dates",
    "timetable_in_force",
    "timetables_in_force",
]
