"""The questions that a dispatcher can put to the planner. Each makes a run; `options` are those of `start_run`."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection, Iterable
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emuweb.accounts import audit
from emuweb.days.services.drafts import with_standing_pins
from emuweb.days.services.freezing import Situation
from emuweb.days.services.inputs import ONE_DAY, DayInput, day_input, governing, is_closed, published_ahead
from emuweb.days.services.record import past_of
from emuweb.planning.by_hand import own_pins
from emuweb.planning.errors import Refused
from emuweb.planning.models import Run, Snapshot
from emuweb.runs.services.endings import stop_run
from emuweb.runs.services.starting import start_run
from emuweb.timetables.services import timetable_in_force
from scheduler import InputError, Pin, Scenario, TripKey, formats, to_minute


def default_days(date: dt.date) -> int:
    """Today's plan looks ahead to tomorrow where there is a timetable for it."""
    return 2 if timetable_in_force(date + ONE_DAY) else 1


def require_plannable(scenario: Scenario, timetabled: Scenario | None = None) -> None:
    """A day whose `timetabled` trains are all cancelled still has units to plan for, and must be closed."""
    if not any(date == scenario.date for _train, date in (*scenario.trips, *(timetabled or scenario).trips)):
        raise Refused(_("There is no timetable for %(date)s.") % {"date": scenario.date})
    if not scenario.units and not scenario.repeating:
        raise Refused(_("There are no units. Import a fleet, or let the planner size one."))
    if problems := formats.check_scenario(scenario):
        raise InputError(problems)


def open_day(date: dt.date, days: int) -> DayInput:
    if is_closed(date):
        raise Refused(_("This day has been closed."))
    day = day_input(date, days)
    require_plannable(day.scenario, day.timetabled)
    return day


def plan_day(
    *, date: dt.date, user: Any, days: int | None = None, ordered: Collection[Pin] = (), **options: Any
) -> Run:
    """Plans the day, or what is left of it. Trains keep the units that were published, unless there is a reason.

    The pins that are `ordered` take the place of the published plan's for their trains and their units.
    """
    day = open_day(date, days or default_days(date))
    past, held = past_of(day), governing(date)
    trains, units = {pin.train for pin in ordered}, {pin.unit for pin in ordered}
    pins = [pin for pin in (own_pins(held) if held else []) if pin.train not in trains and pin.unit not in units]
    pins += ordered
    if past and past.now > day.scenario.start:
        asked: dict[str, Any] = {"previous": held, "now": past.now, "ran": past.left}
        scenario = with_standing_pins(past.scenario, pins, past.now)
    else:
        asked = {"previous": published_ahead(date), "source": held}
        scenario = with_standing_pins(day.scenario, pins, None)
    return start_run(scenario=scenario, user=user, **asked, **day.ties, **options)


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
    situation = situation.at(minute)
    ran = situation.ticked(ran, to_minute(date, now) if now else minute, minute)
    situation.check_ran(minute, ran)
    scenario = situation.pinned(situation.standing_pins(minute) if pins is None else pins, ran, minute)
    if problems := formats.check_scenario(scenario):
        raise InputError(problems)
    asked: dict[str, Any] = {"kind": kind, "previous": situation.stored, "now": minute, "ran": ran}
    if kind == Run.Kind.RECOVERY:
        asked["timetable_id"] = Snapshot.keep(situation.day.timetabled)
    run = start_run(scenario=scenario, user=user, **asked, **situation.day.ties, **options)
    if unticked := situation.default_ran(situation.clock) - ran:
        before = {"trains": ", ".join(sorted(train for train, _date in unticked))}
        audit.record(user=user, action=gettext_noop("corrected"), subject=run, before=before)
    for earlier in Run.objects.filter(date=date, kind=Run.Kind.RECOVERY, status__in=Run.ACTIVE, pk__lt=run.pk):
        stop_run(run=earlier, user=user)  # its options are no longer wanted, and it holds the urgent worker
    return run
