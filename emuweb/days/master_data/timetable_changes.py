"""A changed timetable holds from the clock onwards, like any other entry in the record of a day."""

from __future__ import annotations

import contextlib

from emuweb.days.master_data.facts import plans_in_force
from emuweb.days.services.decisions import standing_decisions, take_back
from emuweb.days.services.inputs import DayInput, day_input
from emuweb.days.services.record import keep_times, past_of
from emuweb.tables.services import renew_revision
from scheduler import InputError


class TimetableChange:
    """Made before an edit, to note how the days stood that have a past or a decision to lose."""

    def __init__(self) -> None:
        self.decisions = [row for row in standing_decisions() if not row.causes]
        self.before: list[DayInput] = []
        for held in plans_in_force():
            with contextlib.suppress(InputError):
                self.before.append(day_input(held.date))

    def follow(self) -> None:
        """Trains that have run keep their times, and what was decided for the old timetable is open again."""
        if self.before:
            renew_revision()
        for before in self.before:
            with contextlib.suppress(InputError):
                after = day_input(before.scenario.date)
                if after.timetabled.trips != before.timetabled.trips:
                    if past := past_of(before):
                        keep_times(past, after, user=None)
                    take_back([row for row in self.decisions if row.date == after.scenario.date], user=None)
