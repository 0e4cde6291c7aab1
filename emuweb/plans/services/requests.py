"""The questions that can be put to the planner about a stored plan. `options` are those of `start_run`."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from emuweb.days.services.clock import wall_minute
from emuweb.days.services.inputs import in_force
from emuweb.days.services.requests import open_day
from emuweb.planning.errors import Refused
from emuweb.planning.models import Run, StoredPlan
from emuweb.planning.storing import MOST_DAYS, inherited
from emuweb.runs.services.starting import LONGEST_RUN, start_run
from scheduler import Pin

MOST_DUTY_DAYS = 31


LONGER = 4  # times the last time limit


def start_repair(*, plan: StoredPlan, user: Any, pins: Iterable[Pin] = (), **options: Any) -> Run:
    """Re-plans around a hand edit. `pins` join those that the plan has."""
    if plan.days > MOST_DAYS:
        raise Refused(_("A plan of more than %(days)s days cannot be repaired.") % {"days": MOST_DAYS})
    scenario = replace(plan.scenario, pins=tuple(dict.fromkeys((*plan.scenario.pins, *pins))))
    now, ran = plan.plan.now, None
    if now is not None:
        acts = [act for roster in plan.plan.rosters for act in roster.activities]
        ran = {act.key for act in acts if act.key and act.frozen}
    if not plan.is_study and in_force(plan.date) and (clock := wall_minute(scenario)) and clock > (now or 0):
        # The day is running, so what has left since cannot be repaired either.
        since = {
            key for key in plan.plan.units_on if (trip := scenario.trips.get(key)) and (now or 0) <= trip.start < clock
        }
        now, ran = clock, (ran or set()) | since
    asked: dict[str, Any] = {"kind": Run.Kind.REPAIR, "previous": plan, "now": now, "ran": ran}
    return start_run(scenario=scenario, user=user, **asked, **inherited(plan), **options)


def may_improve(plan: StoredPlan) -> bool:
    """Its run ended before it had proved the plan near enough to the best."""
    run = plan.run
    searched = run is not None and run.kind in (Run.Kind.PLAN, Run.Kind.REPLAN, Run.Kind.REPAIR)
    return bool(searched and run and (plan.gap is None or plan.gap > run.target_gap))


def search_longer(*, plan: StoredPlan, user: Any, time_limit: float | None = None) -> Run:
    """Asks the plan's question again with more time. The answer is never worse than the plan."""
    if not (plan.run and may_improve(plan)):
        raise Refused(_("A longer search would not improve this plan."))
    run = plan.run
    return start_run(
        scenario=run.scenario,
        user=user,
        kind=run.kind,
        previous=run.previous,
        now=run.now,
        ran=None if run.ran is None else [(train, dt.date.fromisoformat(date)) for train, date in run.ran],
        time_limit=time_limit or min(LONGER * run.time_limit, LONGEST_RUN),
        gap=run.target_gap,
        seed=(run.seed + 1) % 2**31,
        to_beat=plan,
        **inherited(run),
    )


def has_alternatives(plan: StoredPlan) -> bool:
    return plan.valid and plan.days <= MOST_DAYS


def start_alternatives(*, plan: StoredPlan, user: Any, **options: Any) -> Run:
    if not has_alternatives(plan):
        raise Refused(_("Alternatives are sought only to a valid plan of at most %(days)s days.") % {"days": MOST_DAYS})
    asked: dict[str, Any] = {"kind": Run.Kind.ALTERNATIVES, "source": plan, "previous": plan.previous}
    return start_run(scenario=plan.scenario, user=user, **asked, **inherited(plan), **options)


def start_fixed_duties(*, plan: StoredPlan, date: dt.date, days: int, user: Any, **options: Any) -> Run:
    """Keeps the duties of the plan's first day, and gives them units on each of the days."""
    day = open_day(date, days)
    return start_run(scenario=day.scenario, user=user, kind=Run.Kind.FIXED_DUTIES, source=plan, **day.ties, **options)
