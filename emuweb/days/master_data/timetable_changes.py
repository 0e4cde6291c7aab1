"""A changed timetable holds from the clock onwards, like any other entry in the record of a day."""

from __future__ import annotations

from emuweb.days.services.decisions import standing_decisions, take_back
from emuweb.days.services.inputs import DayInput, day_input
from emuweb.days.services.record import governed_days, keep_times
from emuweb.tables.services import renew_revision
from scheduler import InputError


class TimetableChange:
    """Made before an edit, to note how the days stood that have a past or a decision to lose."""

    def __init__(self) -> None:
        self.decisions = [row for row in standing_decisions() if not row.causes]
        self.before = governed_days()

    def follow(self) -> None:
        """Trains that have run keep their times, and what was decided for the old timetable is open again."""
        if self.before:
            renew_revision()
        changed = [day for day in self.before if _has_another_timetable(day)]
        keep_times(changed, user=None)
        dates = {day.scenario.date for day in changed}
        take_back([row for row in self.decisions if row.date in dates], user=None)


def _has_another_timetable(before: DayInput) -> bool:
    try:
        return day_input(before.scenario.date).timetabled.trips != before.timetabled.trips
    except InputError:
        return False
