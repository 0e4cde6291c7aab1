"""The end of a day: what ran is written into the fleet, once."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from emuweb.accounts import audit
from emuweb.days.services.carrying import carry_over
from emuweb.days.services.depot_work import named_work
from emuweb.days.services.inputs import day_input, is_closed, rolled_over
from emuweb.days.services.publishing import hold_in_force
from emuweb.days.services.reported import ABOUT_UNITS, RESCUING
from emuweb.days.services.rescues import outstanding
from emuweb.days.services.starts import misplaced, real_fleet
from emuweb.days.signals import day_closed
from emuweb.fleet.models import Outage
from emuweb.fleet.services import fleet_date, write_forward
from emuweb.planning.errors import Refused
from emuweb.planning.models import DayClosing, Disruption, Publication, StoredPlan
from emuweb.planning.wording import joined, said
from emuweb.tables.services import writing
from scheduler import DAY, Activity, InputError, Scenario, Text, dispatch, to_datetime


def day_left_open(before: dt.date) -> dt.date | None:
    """The first earlier day that ran by a plan and is not yet in the fleet's figures."""
    days = Publication.objects.filter(date__gte=fleet_date() or before, date__lt=before).order_by("date")
    return next((date for date in days.values_list("date", flat=True).distinct() if not is_closed(date)), None)


def not_planned_for(stored: StoredPlan) -> list[Text]:
    """What has been reported for the plan's first day, or changed in its timetable, since it was made."""
    try:
        day = day_input(stored.date)
    except InputError as error:  # such as a timetable withdrawn since
        return [problem.cause for problem in error.problems]
    unknown = (row for row in day.disruptions if row.pk not in stored.disruption_ids)
    news = [row.record.describe() for row in unknown if not row.is_actual_time]  # one that differs is among the changes
    changes = dispatch.timetable_difference(stored.scenario, day.scenario)
    return news + [change.text for change in changes if change.date == stored.date]


def _as_reported(stored: StoredPlan) -> Scenario:
    try:
        return day_input(stored.date).scenario
    except InputError:
        return stored.scenario


def _require_the_real_start(stored: StoredPlan) -> None:
    if found := misplaced(stored, real_fleet(stored)):
        message = _(
            "The plan in force does not start where the fleet stood: %(units)s. "
            "Re-plan the day, or import the plan that really ran, and publish that first."
        )
        raise Refused(message % {"units": said(joined((start.text for start in found), at_most=3))})


def _as_it_ran(stored: StoredPlan, not_done: Collection[tuple[str, Activity]]) -> dispatch.RollOver:
    if not not_done:
        return rolled_over(stored)
    return dispatch.roll_over(stored.scenario, stored.plan, not_done=not_done)


def close_day(
    *,
    date: dt.date,
    user: Any,
    version: int | None = None,
    as_planned: bool = False,
    not_done: Iterable[Mapping[str, Any]] = (),
) -> DayClosing:
    """`version` is the publication that the user saw. `as_planned` says that it ran in spite of later reports.

    `not_done` names the inspections and packages that were left undone, as `named_work` reads them. They reset nothing.
    """
    with writing():
        held = hold_in_force(date)
        if is_closed(date):
            raise Refused(_("This day has been closed."))
        if held is None:
            raise Refused(_("No plan is in force for this day."))
        if version not in (None, held.number):
            raise Refused(_("Another plan was published while you were looking. Check the figures again."))
        if earlier := day_left_open(date):
            raise Refused(_("Close %(date)s first.") % {"date": earlier})
        _require_the_real_start(held.plan)
        if not as_planned and not_planned_for(held.plan):
            raise Refused(
                _("The plan in force is behind the reports. Re-plan, or confirm that the day ran as planned.")
            )
        undone = named_work(held.plan, not_done)
        rolled = _as_it_ran(held.plan, undone.values())
        retire_spent(_as_reported(held.plan))
        _retire_waivers(date, rolled)
        write_forward(scenario=held.plan.scenario, rolled=rolled, user=user)
        record = {"plan": held.plan, "closed_by": user, "closed_at": timezone.now()}
        record["not_done"] = [work.key for work in undone]
        closing, _is_first = DayClosing.objects.update_or_create(record, date=date)
        day_closed.send(DayClosing, closing=closing)
        carry_over(held)
        after = {"plan": held.plan_id} | ({"not done": "; ".join(map(str, undone))} if undone else {})
        audit.record(user=user, action=gettext_noop("closed"), subject=closing, after=after)
    return closing


def _retire_waivers(closed: dt.date, rolled: dispatch.RollOver) -> None:
    lasting = {(row.unit, row.start) for row in rolled.waivers}
    for row in Disruption.objects.filter(kind="limit_waiver", last_date=None, date__lte=closed):
        if (row.record.unit, row.record.start) not in lasting:
            Disruption.objects.filter(pk=row.pk).update(last_date=closed)


def retire_spent(closed: Scenario) -> None:
    """Once a unit runs again, the reports about it need no longer be applied to every new day."""
    day_break = to_datetime(closed.date, closed.start + DAY)
    still_out = {row.unit for row in closed.outages if row.end is None or row.end > day_break}
    booked = Outage.objects.filter(Q(end=None) | Q(end__gt=day_break), start__lt=day_break)
    still_out |= set(booked.values_list("unit__name", flat=True))  # these stay ended only while the report is applied
    waiting = {row.unit for row in outstanding(closed, closed.start + DAY)}
    for row in Disruption.objects.filter(kind__in=ABOUT_UNITS, last_date=None, date__lte=closed.date):
        unit, is_rescue = row.record.unit, row.kind in RESCUING
        has_begun = is_rescue or (row.record.start and row.record.start < day_break)
        if has_begun and unit not in waiting and (is_rescue or unit not in still_out):
            Disruption.objects.filter(pk=row.pk).update(last_date=closed.date)
