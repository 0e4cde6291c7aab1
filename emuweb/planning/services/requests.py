"""The questions that a dispatcher can put to the planner. Each makes a run; `options` are those of `start_run`."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from emuweb.planning.models import Run, StoredPlan
from emuweb.planning.services.endings import stop_run
from emuweb.planning.services.errors import Refused
from emuweb.planning.services.freezing import MOST_DAYS, Situation, clock_minute
from emuweb.planning.services.inputs import ONE_DAY, DayInput, day_input, in_force, is_closed, published_ahead
from emuweb.planning.services.plans import inherited
from emuweb.planning.services.runs import LONGEST_RUN, start_run
from emuweb.timetables.services import timetable_in_force
from scheduler import InputError, Pin, Scenario, TripKey, formats

MOST_DUTY_DAYS = 31
LONGER = 4  # times the last time limit


def default_days(date: dt.date) -> int:
    """Today's plan looks ahead to tomorrow where there is a timetable for it."""
    return 2 if timetable_in_force(date + ONE_DAY) else 1


def require_plannable(scenario: Scenario) -> None:
    if not any(trip.date == scenario.date for trip in scenario.trips.values()):
        raise Refused(_("There is no timetable for %(date)s.") % {"date": scenario.date})
    if not scenario.units and not scenario.repeating:
        raise Refused(_("There are no units. Import a fleet, or let the planner size one."))
    if problems := formats.check_scenario(scenario):
        raise InputError(problems)


def open_day(date: dt.date, days: int) -> DayInput:
    if is_closed(date):
        raise Refused(_("This day has been closed."))
    day = day_input(date, days)
    require_plannable(day.scenario)
    return day


def plan_day(*, date: dt.date, user: Any, days: int | None = None, **options: Any) -> Run:
    """Plans from the start of the day. Trains keep the units that were published for them, unless there is a reason."""
    day = open_day(date, days or default_days(date))
    return start_run(scenario=day.scenario, user=user, previous=published_ahead(date), **day.ties, **options)


def replan(
    *,
    date: dt.date,
    user: Any,
    now: dt.datetime | None = None,
    ran: Collection[TripKey] | None = None,
    pins: Iterable[Pin] | None = None,
    version: int | None = None,
    kind: str = Run.Kind.REPLAN,
    **options: Any,
) -> Run:
    """Re-plans the plan in force. None stands for the defaults of `Situation`; `version` is the one the user saw."""
    situation = Situation.on(date)
    if version not in (None, situation.publication.number):
        raise Refused(_("Another plan was published while you were looking. Check the list again."))
    minute = situation.minute_of(now)
    if ran is None:
        ran = situation.default_ran(minute)
    situation.check_ran(minute, ran)
    scenario = situation.pinned(situation.standing_pins(minute) if pins is None else pins, ran, minute)
    if problems := formats.check_scenario(scenario):
        raise InputError(problems)
    asked: dict[str, Any] = {"kind": kind, "previous": situation.stored, "now": minute, "ran": ran}
    run = start_run(scenario=scenario, user=user, **asked, **situation.day.ties, **options)
    for earlier in Run.objects.filter(date=date, kind=Run.Kind.RECOVERY, status__in=Run.ACTIVE, pk__lt=run.pk):
        stop_run(run=earlier, user=user)  # its options are no longer wanted, and it holds the urgent worker
    return run


def start_repair(*, plan: StoredPlan, user: Any, pins: Iterable[Pin] = (), **options: Any) -> Run:
    """Re-plans around a hand edit. `pins` join those that the plan has."""
    if plan.days > MOST_DAYS:
        raise Refused(_("A plan of more than %(days)s days cannot be repaired.") % {"days": MOST_DAYS})
    scenario = replace(plan.scenario, pins=tuple(dict.fromkeys((*plan.scenario.pins, *pins))))
    now, ran = plan.plan.now, None
    if now is not None:
        acts = [act for roster in plan.plan.rosters for act in roster.activities]
        ran = {act.key for act in acts if act.key and act.frozen}
    if not plan.is_study and in_force(plan.date) and (clock := clock_minute(scenario)) and clock > (now or 0):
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
