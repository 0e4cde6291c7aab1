"""How far the plans in force take each unit between the fleet's stored state and any other time."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from emuweb.days.services.inputs import ONE_DAY
from emuweb.planning.models import Publication
from scheduler import Activity, dispatch, to_datetime


class Work(NamedTuple):
    act: Activity
    start: dt.datetime
    end: dt.datetime
    is_counted: bool  # closing its day has written it into the fleet

    def km_by(self, at: dt.datetime) -> int:
        """A unit under way is taken to run at an even speed."""
        if not self.start < at < self.end:
            return self.act.km * (self.end <= at)
        return round(self.act.km * ((at - self.start) / (self.end - self.start)))


class Mileage:
    def __init__(self, stored_for: dt.date, first: dt.date, last: dt.date) -> None:
        """For times from the first date to the last."""
        span = min(first - 2 * ONE_DAY, stored_for), max(last, stored_for)
        published = Publication.objects.filter(date__range=span).select_related("plan").order_by("date", "number")
        plans = {held.date: held.plan for held in published}
        self._work: dict[str, list[Work]] = defaultdict(list)
        for date, stored in plans.items():
            goes_on = date >= stored_for and date + ONE_DAY not in plans  # it governs the days after its first too
            rosters = stored.plan.activities if goes_on else dispatch.closed_part(stored.scenario, stored.plan)
            for unit, activities in rosters.items():
                times = ((act, to_datetime(date, act.start), to_datetime(date, act.end)) for act in activities)
                self._work[unit] += (Work(*timed, date < stored_for) for timed in times)

    def km_until(self, unit: str, at: dt.datetime) -> int:
        """Less than nothing for a time before the stored state."""
        return sum(work.km_by(at) - work.act.km * work.is_counted for work in self._work[unit])

    def under_way(self, unit: str, at: dt.datetime) -> Activity | None:
        return next((work.act for work in self._work[unit] if work.act.km and work.start < at < work.end), None)

    def km_since_inspection(self, unit: str, at: dt.datetime) -> int | None:
        """None unless the unit began an inspection between the stored state and that time."""
        last = max(self._inspections(unit, at), default=None)
        return None if last is None else self.km_until(unit, at) - self.km_until(unit, last)

    def _inspections(self, unit: str, at: dt.datetime) -> Iterator[dt.datetime]:
        ahead = (work for work in self._work[unit] if not work.is_counted)
        return (work.start for work in ahead if work.act.is_inspection and work.start <= at)
