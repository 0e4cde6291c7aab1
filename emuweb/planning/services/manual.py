from __future__ import annotations

import datetime as dt
from dataclasses import replace
from typing import Any

from django.core.files.uploadedfile import UploadedFile

from emuweb.planning.models import StoredPlan
from emuweb.planning.services.freezing import MOST_DAYS
from emuweb.planning.services.inputs import DayInput, day_input
from emuweb.planning.services.plans import store_plan
from emuweb.planning.services.requests import require_plannable
from scheduler import Plan, formats


def import_plan(*, date: dt.date, file: UploadedFile, user: Any, days: int | None = None) -> StoredPlan:
    """A plan made elsewhere, judged against the day's input. Without `days` it covers the days of its own trains."""
    name, content = file.name or "", file.read(formats.LIMITS.file_bytes + 1)  # enough for the reader to refuse it

    def read(days: int) -> tuple[DayInput, Plan]:
        day = day_input(date, days)
        require_plannable(day.scenario)
        return day, formats.plan_from_file(name, content, day.scenario, formats.ReadOptions(date=date))

    day, plan = read(days or 1)
    spanned = max(((on - date).days + 1 for _train, on in plan.units_on), default=1)
    if days is None and 1 < spanned <= MOST_DAYS:
        day, plan = read(spanned)
    unproved = replace(plan, lower_bound=None, kpis={}, seconds=0.0)
    origin = StoredPlan.Origin.IMPORTED
    return store_plan(scenario=day.scenario, plan=unproved, user=user, origin=origin, note=name[:200], **day.ties)
