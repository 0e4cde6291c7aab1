"""The questions that a dispatcher can put to the planner. Each makes a run."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from emuweb.planning.models import Run, StoredPlan
from emuweb.planning.services.errors import Refused
from emuweb.planning.services.plans import inherited
from emuweb.planning.services.runs import start_run
from scheduler import Pin


def start_repair(*, plan: StoredPlan, user: Any, pins: Iterable[Pin] = (), **options: Any) -> Run:
    """Re-plans around a hand edit. `pins` join those that the plan has."""
    scenario = replace(plan.scenario, pins=tuple(dict.fromkeys((*plan.scenario.pins, *pins))))
    frozen = {act.key for roster in plan.plan.rosters for act in roster.activities if act.frozen and act.key}
    return start_run(
        scenario=scenario,
        user=user,
        kind=Run.Kind.REPAIR,
        previous=plan,
        now=scenario.start if plan.plan.now is None else plan.plan.now,
        ran=frozen,
        **inherited(plan),
        **options,
    )
