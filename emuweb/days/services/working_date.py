"""The day on which the pages open."""

from __future__ import annotations

import datetime as dt

from django.utils import timezone

from emuweb.fleet.services import fleet_date
from emuweb.network.models import Settings
from emuweb.timetables.services import has_timetable, timetable_dates

LAPSE = dt.timedelta(7)  # a fleet whose figures are older than this belongs to a study of the past


def working_date() -> dt.date:
    """The day that is running, unless the stored data is about another time, such as a sample day."""
    today = (timezone.now() - dt.timedelta(minutes=Settings.current().day_break)).date()
    stored_for = fleet_date() or today
    candidates = [today, stored_for] if stored_for <= today <= stored_for + LAPSE else [stored_for, today]
    found = next((date for date in candidates if has_timetable(date)), None)
    return found or min(timetable_dates(), key=lambda date: abs(date - candidates[0]), default=candidates[0])
