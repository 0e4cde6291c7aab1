"""A day's input, its plan in force and its clock, each read once."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

from emuweb.days.services.clock import day_clock
from emuweb.days.services.inputs import ONE_DAY, DayInput, closing_of, day_input
from emuweb.days.services.tomorrow import Tomorrow
from emuweb.planning.models import DayClosing, Publication, StoredPlan
from emuweb.timetables.models import Timetable
from emuweb.timetables.services import timetable_in_force
from scheduler import (
    InputError,
    Problem,
)


@dataclass(frozen=True)
class DayState:
    date: dt.date

    @cached_property
    def _published(self) -> list[Publication]:
        """For this day and the next."""
        both = Publication.objects.filter(date__range=(self.date, self.date + ONE_DAY))
        return list(both.select_related("plan", "published_by"))

    @cached_property
    def publications(self) -> list[Publication]:
        return [row for row in self._published if row.date == self.date]

    @cached_property
    def tomorrow(self) -> Tomorrow | None:
        """None unless the next day has a plan in force."""
        return next((Tomorrow.of(row) for row in self._published if row.date > self.date), None)

    @property
    def publication(self) -> Publication | None:
        """The one in force."""
        return self.publications[0] if self.publications else None

    @property
    def stored(self) -> StoredPlan | None:
        return self.publication.plan if self.publication else None

    @property
    def is_closed(self) -> bool:
        return self.closing is not None

    @cached_property
    def closing(self) -> DayClosing | None:
        return closing_of(self.date)

    @cached_property
    def _input(self) -> DayInput | InputError:
        try:
            return day_input(self.date, self.stored.days if self.stored else 1)
        except InputError as error:
            return error

    @property
    def day(self) -> DayInput | None:
        return None if self.closing or isinstance(self._input, InputError) else self._input

    @property
    def problems(self) -> tuple[Problem, ...]:
        """What the stored data lacks."""
        return self._input.problems if not self.closing and isinstance(self._input, InputError) else ()

    @cached_property
    def timetable(self) -> Timetable | None:
        return timetable_in_force(self.date)

    @property
    def stale(self) -> bool:
        if self.stored is None or self.closing or not self.stored.live_digest:
            return False
        return self.day is None or not self.day.is_input_of(self.stored)

    @cached_property
    def clock(self) -> int:
        return day_clock(self.day.scenario, self.stored, self.day.disruptions) if self.day else 0
