"""The one clock of a day. What lies before it has happened, and nothing new starts before it."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable

from django.utils import timezone

from emuweb.planning.models import Disruption, Publication, StoredPlan
from scheduler import DAY, Scenario, to_datetime, to_minute


def wall_minute(scenario: Scenario) -> int | None:
    """The time now, if the scenario's first day is running, or ran by a plan and is over.

    None for a day to come, and for one that was planned only afterwards. Such a day is rehearsed.
    The time stops where the scenario ends, or where a later day's own plan takes over from it.
    """
    minute, day_break = to_minute(scenario.date, timezone.now().replace(second=0, microsecond=0)), scenario.start + DAY
    if minute < day_break:
        return minute if minute >= scenario.start else None
    days = Publication.objects.filter(date__gte=scenario.date, date__lt=scenario.date + dt.timedelta(scenario.days))
    published = [((date - scenario.date).days, at) for date, at in days.values_list("date", "published_at")]
    if not any(day == 0 and at < to_datetime(scenario.date, day_break) for day, at in published):
        return None
    return min(minute, scenario.end, *(scenario.start + DAY * day for day, _ in published if day))


def day_clock(scenario: Scenario, plan: StoredPlan | None, rows: Iterable[Disruption]) -> int:
    """Never before the freeze of the plan in force. A rehearsed day has got as far as its latest actual time."""
    frozen_at = (plan.plan.now or 0) + DAY * (plan.date - scenario.date).days if plan else 0
    minute = wall_minute(scenario)
    if minute is None:
        times = ((row.record.start or row.record.end, row.kind) for row in rows if row.is_actual_time)
        passed = (to_minute(scenario.date, moment) + (kind == "departed") for moment, kind in times if moment)
        minute = min(max(passed, default=0), scenario.start + DAY)
    return max(scenario.start, frozen_at, minute)
