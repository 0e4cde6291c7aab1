"""Another plan put on this plan's clock, to be drawn beneath it."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace

from scheduler import DAY, NEVER, Activity, Plan, Scenario, TripKey


class OldPlan:
    """Only the days that both cover can differ. Plans that share no date are laid day on day."""

    def __init__(self, scenario: Scenario, plan: Plan, days: int | None = None) -> None:
        days = days or scenario.days
        ahead = (plan.date - scenario.date).days
        first = ahead if -days < ahead < scenario.days else 0  # its first day, counted from ours
        self._scenario = scenario
        self._first = max(first, 0) if first else -NEVER
        self._end = NEVER if scenario.repeating or first + days == scenario.days else min(first + days, scenario.days)
        dates, minutes = dt.timedelta(first - ahead), first * DAY

        def moved(act: Activity) -> Activity:
            date = act.date and act.date + dates
            return replace(act, start=act.start + minutes, end=act.end + minutes, date=date, frozen=False)

        self.types = {roster.unit: roster.type for roster in plan.rosters}
        self.rosters = {unit: self._shared(map(moved, acts)) for unit, acts in plan.activities.items()}
        self.crews = {(train, date + dates): units for (train, date), units in plan.units_on.items()}

    def covers(self, key: TripKey) -> bool:
        return self._first <= (key[1] - self._scenario.date).days < self._end

    def differs(self, unit: str, activities: Iterable[Activity]) -> bool:
        return _outline(self.rosters.get(unit, ())) != _outline(self._shared(activities))

    def _shared(self, activities: Iterable[Activity]) -> list[Activity]:
        def is_shared(act: Activity) -> bool:
            day = (act.start - self._scenario.start) // DAY
            return self.covers(act.key) if act.key else self._first <= day < self._end

        return list(filter(is_shared, activities))


def _outline(activities: Iterable[Activity]) -> list[tuple[object, ...]]:
    return [(act.kind, act.train, act.origin, act.destination, act.start, act.end) for act in activities]
