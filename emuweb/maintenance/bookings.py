"""How each booking stands: kept, waiting for a re-plan, or not kept and why."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from django.db import models
from django.utils.translation import gettext_lazy as _

import scheduler
from emuweb.days.services.inputs import ONE_DAY
from emuweb.fleet.models import PackageBooking
from emuweb.maintenance.legs import Leg
from emuweb.maintenance.month import Month
from emuweb.planning.wording import said
from scheduler import clock_text, dispatch


class State(models.TextChoices):
    PLANNED = "planned", _("In the plan in force")
    EXPECTED = "expected", _("Will be kept")
    REPLAN = "replan", _("Waits for a re-plan")
    NOT_KEPT = "not_kept", _("Cannot be kept")
    PAST = "past", _("Its day is over")


TONES = {State.PLANNED: "good", State.EXPECTED: "good", State.REPLAN: "warning", State.NOT_KEPT: "error"}


class Standing(NamedTuple):
    booking: PackageBooking
    state: State
    reason: str = ""
    work: dispatch.PlannedWork | None = None

    @property
    def tone(self) -> str:
        return TONES.get(self.state, "info")

    @property
    def shift(self) -> str:
        if self.work:
            return f"{self.work.start:%H:%M}–{self.work.end:%H:%M}"
        return "" if self.booking.start is None else clock_text(self.booking.start)

    def __str__(self) -> str:
        booking = " ".join(filter(None, (self.booking.unit.name, self.booking.package, str(self.booking.date))))
        return " · ".join(filter(None, (f"{booking} {self.shift}".strip(), str(self.state.label), self.reason)))


def standings(month: Month) -> Iterator[Standing]:
    """Of the bookings from the month's first day on, by date."""
    ahead = PackageBooking.objects.filter(date__gte=month.first).select_related("unit").order_by("date", "start", "pk")
    return (standing_of(month, booking) for booking in ahead)


def standing_of(month: Month, booking: PackageBooking) -> Standing:
    record = scheduler.PackageBooking(booking.unit.name, booking.package, booking.date, booking.start)
    if booking.date < month.first:
        return Standing(booking, State.PAST)
    if not (leg := month.leg_of(booking.date)):
        return Standing(booking, State.NOT_KEPT, " ".join(said(problem.cause) for problem in month.problems))
    if record.unit not in leg.scenario.unit_by_name:
        return Standing(booking, State.NOT_KEPT, str(_("The unit is in reserve, or back with its own bureau.")))
    if away := month.away.get(record.unit, {}).get(record.date):
        why = _("On that day the unit is %(away)s.") % {"away": said(scheduler.AWAY_LABELS[away.kind])}
        return Standing(booking, State.NOT_KEPT, why)
    if reason := dict(leg.outlook.not_kept).get(record):
        return _not_in_the_month(leg, booking, record, reason)
    own = (work for work in month.work if work.booked and (work.unit, work.package) == (record.unit, record.package))
    # Without a crew, a booking holds for the 24 hours from its time.
    work = next((work for work in own if record.date <= work.date <= record.date + ONE_DAY * (not work.crew)), None)
    return Standing(booking, State.PLANNED if work and work.in_plan else State.EXPECTED, work=work)


def _not_in_the_month(
    leg: Leg, booking: PackageBooking, record: scheduler.PackageBooking, reason: scheduler.Text
) -> Standing:
    """The forecast moves nothing within a plan in force. That plan has the reason, or else must be made anew."""
    stored = leg.stored
    if stored is None or (record.date - stored.date).days >= stored.days:
        return Standing(booking, State.NOT_KEPT, said(reason))
    if record in stored.scenario.bookings:
        notices = (row.message for row in stored.report.notices if (row.rule, row.unit) == ("booking", record.unit))
        reason = next((text for text in notices if record.package in text and str(record.date) in text), reason)
        return Standing(booking, State.NOT_KEPT, said(reason))
    if hopeless := dict(Leg(leg.scenario, None, 1).outlook.not_kept).get(record):
        return Standing(booking, State.NOT_KEPT, said(hopeless))
    return Standing(booking, State.REPLAN, _("Re-plan %(date)s, which is published.") % {"date": stored.date})
