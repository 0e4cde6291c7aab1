"""The time now, and the plans in force around it."""

from __future__ import annotations

import contextlib
import datetime as dt
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from django.utils import timezone

from emuweb.days.services.day_state import DayState
from emuweb.days.services.inputs import ONE_DAY, day_input, governing, is_closed
from emuweb.days.services.reach import part_of
from emuweb.days.services.working_date import working_date
from emuweb.fleet.services import fleet_date
from emuweb.network.models import Settings
from emuweb.planning.models import Publication, StoredPlan
from emuweb.plans.services.sheet_entries import typed_for, with_run_numbers
from scheduler import Activity, InputError, Scenario, formats, to_datetime

AHEAD = dt.timedelta(7)


class Stretch:
    """A plan, over the days for which it is in force."""

    def __init__(self, stored: StoredPlan, days: int) -> None:
        self.stored, self.date, self.days = stored, stored.date, days

    def time(self, minute: int) -> dt.datetime:
        return to_datetime(self.date, minute)

    @cached_property
    def rosters(self) -> dict[str, tuple[Activity, ...]]:
        return part_of(self.stored.scenario, self.stored.plan, self.date, self.days).activities

    @cached_property
    def reported(self) -> Scenario:
        """With what has been reported since the plan was made."""
        with contextlib.suppress(InputError):  # such as a timetable withdrawn since
            if not is_closed(self.date):
                return day_input(self.date, self.stored.days).scenario
        return self.stored.scenario

    @cached_property
    def timetabled(self) -> Scenario:
        with contextlib.suppress(InputError):
            return day_input(self.date, self.stored.days).timetabled
        return self.stored.scenario

    @cached_property
    def typed_place(self) -> Callable[[str, int], tuple[str, str]]:
        return formats.typed_tracks(self.stored.scenario, self.stored.plan, typed_for(self.stored))

    @cached_property
    def _run_numbers(self) -> dict[tuple[str, str, int], str]:
        return formats.depot_run_numbers(with_run_numbers(self.stored.scenario), self.stored.plan)

    def number_of(self, unit: str, act: Activity) -> str:
        """That of a train or a path, or the one that the depot's papers give an empty run. Blank if it has none."""
        if act.kind != "empty" or act.path:
            return act.train or act.path
        numbers = self._run_numbers
        return numbers.get((unit, "depart", act.start)) or numbers.get((unit, "arrive", act.end), "")


class Clock(NamedTuple):
    date: dt.date  # the service day
    now: dt.datetime
    is_live: bool  # or else the day is rehearsed, or long over


def clock() -> Clock:
    """The wall clock while a plan governs the running day, even one that was closed early. Else the day's own."""
    now, day_break = timezone.now().replace(second=0, microsecond=0), Settings.current().day_break
    today = (now - dt.timedelta(minutes=day_break)).date()
    if governing(today) or (date := working_date()) == today:
        return Clock(today, now, True)
    return Clock(date, to_datetime(date, max(DayState(date).clock, day_break)), False)


class Situation:
    def __init__(self) -> None:
        self.date, self.now, self.is_live = clock()

    @cached_property
    def stretches(self) -> list[Stretch]:
        """By date. They begin with the eve's, whose last trains may still be running, or with any day still open."""
        first = min(self.date - ONE_DAY, fleet_date() or self.date)
        published = Publication.objects.filter(date__range=(first, self.date + AHEAD)).select_related("plan")
        plans = list({held.date: held.plan for held in published.order_by("date", "number")}.values())
        plans = plans[max(0, sum(stored.date <= self.date for stored in plans) - 2) :]
        ends = [*(stored.date for stored in plans[1:]), dt.date.max]
        return [Stretch(own, min(own.days, (end - own.date).days)) for own, end in zip(plans, ends, strict=False)]

    @cached_property
    def current(self) -> Stretch | None:
        """The last to have begun. None if the stored fleet says more than that: it is closed, and its day is over."""
        last = next((own for own in reversed(self.stretches) if own.date <= self.date), None)
        return last if last and (last.date == self.date or (fleet_date() or last.date) <= last.date) else None

    @cached_property
    def is_behind(self) -> bool:
        """Whether something has been reported or changed that the plan in force does not know."""
        return self.current is not None and DayState(self.current.date).stale

    def stretch_on(self, date: dt.date) -> Stretch | None:
        return next((own for own in self.stretches if 0 <= (date - own.date).days < own.days), None)

    def traffic_on(self, date: dt.date) -> tuple[Scenario, Scenario] | None:
        """As timetabled and as reported. None for a day without a timetable."""
        if stretch := self.stretch_on(date):
            return stretch.timetabled, stretch.reported
        with contextlib.suppress(InputError):
            day = day_input(date)
            return day.timetabled, day.scenario
        return None
