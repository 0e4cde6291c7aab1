"""Whether a search for ways out still speaks of the day as it is."""

from __future__ import annotations

import datetime as dt

from django.utils.translation import gettext as _

from emuweb.days.services.inputs import day_input, in_force, is_closed
from emuweb.planning.models import Run
from scheduler import InputError


def why_outdated(run: Run) -> str:
    """Why the run's options can no longer be applied; blank if they can."""
    held = in_force(run.date)
    if is_closed(run.date):
        return _("This day has been closed.")
    if held is None or held.plan_id != run.previous_id:
        return _("Another plan has been published since these options were sought.")
    try:
        is_current = day_input(run.date, run.days, now=run.now).is_input_of(run)
    except InputError:
        is_current = False
    return "" if is_current else _("Something has been reported or changed since these options were sought.")


def current_recovery(date: dt.date) -> Run | None:
    """The day's latest search, while it is under way or its options can be applied."""
    run = Run.objects.filter(date=date, kind=Run.Kind.RECOVERY).first()
    return run if run and (run.is_active or run.plans.exists()) and not why_outdated(run) else None
