"""The questions that can be put to the planner about a stored plan. `options` are those of `start_run`."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext as _

from emuweb.days.services.drafts import PlanAtClock, with_standing_pins
from emuweb.days.services.inputs import governing
from emuweb.days.services.record import past_of
from emuweb.days.services.requests import open_day
from emuweb.planning.by_hand import moved_by_hand, own_pins
from emuweb.planning.errors import Refused
from emuweb.planning.models import Run, StoredPlan
from emuweb.planning.storing import MOST_DAYS, inherited, may_be_repaired
from emuweb.runs.services.starting import LONGEST_RUN, start_run
from scheduler import Pin, validate

MOST_DUTY_DAYS = 31
LONGER = 4  # times the last time limit


def start_repair(*, plan: StoredPlan, user: Any, pins: Iterable[Pin] = (), **options: Any) -> Run:
    """Re-plans around a hand edit, from the clock and on the live input. `pins` join those that the plan has."""
    if not may_be_repaired(plan):
        raise Refused(_("A plan of more than %(days)s days cannot be repaired.") % {"days": MOST_DAYS})
    return start_run(user=user, kind=Run.Kind.REPAIR, **PlanAtClock.of(plan, live=True).question(pins), **options)


def may_improve(plan: StoredPlan) -> bool:
    """Its run ended before it had proved the plan near enough to the best."""
    run = plan.run
    searched = run is not None and run.kind in (Run.Kind.PLAN, Run.Kind.REPLAN, Run.Kind.REPAIR)
    return bool(searched and run and (plan.gap is None or plan.gap > run.target_gap))


def search_longer(*, plan: StoredPlan, user: Any, time_limit: float | None = None) -> Run:
    """Asks the plan's question again with more time. Unless the day has moved on, the answer is never worse."""
    if not (plan.run and may_improve(plan)):
        raise Refused(_("A longer search would not improve this plan."))
    run, standing = plan.run, PlanAtClock.of(plan)
    if standing.past:
        asked: dict[str, Any] = standing.question() | {"previous": standing.in_force}
    else:
        ran = None if run.ran is None else [(train, dt.date.fromisoformat(date)) for train, date in run.ran]
        asked = {"scenario": run.scenario, "previous": run.previous, "source": run.source, "now": run.now, "ran": ran}
        asked |= {"to_beat": plan, **inherited(run)}
    limit = time_limit or min(LONGER * run.time_limit, LONGEST_RUN)
    return start_run(
        user=user, kind=run.kind, time_limit=limit, gap=run.target_gap, seed=(run.seed + 1) % 2**31, **asked
    )


def has_alternatives(plan: StoredPlan) -> bool:
    return plan.valid and plan.days <= MOST_DAYS


def start_alternatives(*, plan: StoredPlan, user: Any, **options: Any) -> Run:
    if not has_alternatives(plan):
        raise Refused(_("Alternatives are sought only to a valid plan of at most %(days)s days.") % {"days": MOST_DAYS})
    standing = PlanAtClock.of(plan)
    if standing.past and not validate(standing.scenario, standing.plan).valid:
        raise Refused(_("The day has moved on, and this plan no longer fits it. Repair it first."))
    own: dict[str, Any] = {"previous": plan.previous, "now": None, "ran": None}  # it says itself what is frozen
    asked = standing.question(moved_by_hand(plan)) | ({"previous": standing.in_force} if standing.past else own)
    return start_run(user=user, kind=Run.Kind.ALTERNATIVES, **asked, **options)


def start_fixed_duties(*, plan: StoredPlan, date: dt.date, days: int, user: Any, **options: Any) -> Run:
    """Keeps the duties of the plan's first day, and gives them units on each of the days."""
    day = open_day(date, days)
    if (past := past_of(day)) and past.now > day.scenario.start:
        message = _("%(date)s has begun, and fixed duties take whole days. Start them on a later date.")
        raise Refused(message % {"date": date})
    held = governing(date)
    scenario = with_standing_pins(day.scenario, own_pins(held) if held else (), None)
    return start_run(scenario=scenario, user=user, kind=Run.Kind.FIXED_DUTIES, source=plan, **day.ties, **options)
