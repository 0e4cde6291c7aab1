"""Waivers of a limit in the record of a day. Each has the name of who gave it, and holds from the clock."""

from __future__ import annotations

import contextlib
from dataclasses import replace

from django.utils.translation import gettext as _

from emuweb.days.services.inputs import DayInput, governing
from emuweb.days.services.record import clock_of
from emuweb.disruptions.services.rescues import running_day
from emuweb.planning.errors import Refused
from emuweb.planning.models import Disruption
from scheduler import InputError, Problem, Text, dispatch, to_datetime


def given_by(record: dispatch.Disruption, name: str) -> dispatch.Disruption:
    if not name.strip():
        cause = Text("say who gives the waiver", "请填写特许的批准人")
        raise InputError(Problem(cause, column="waived_by"))
    return replace(record, waived_by=name.strip())


def from_the_clock(day: DayInput, record: dispatch.Disruption) -> dispatch.Disruption:
    return replace(given_by(record, record.waived_by), start=to_datetime(day.scenario.date, clock_of(day)))


def require_unused(row: Disruption) -> None:
    """A waiver stays on record once its unit has begun a move that passes the limit."""
    with contextlib.suppress(InputError):  # a day without a timetable
        day, unit = running_day(row), row.record.unit
        stored, now = governing(day.scenario.date), to_datetime(day.scenario.date, clock_of(day))
        if stored is None or row.pk not in stored.disruption_ids or unit not in stored.report.units:
            return
        trace, kind = stored.report.units[unit], stored.scenario.type_of(unit)
        for act, (wear, *_higher) in zip(trace.activities, trace.wear_after, strict=True):
            start, end = to_datetime(stored.date, act.start), to_datetime(stored.date, act.end)
            has_begun = start < now and (row.record.start or now) < end
            if act.is_move and has_begun and (wear.km > kind.max_km or wear.minutes > kind.max_minutes):
                raise Refused(_("%(unit)s has already run under this waiver.") % {"unit": unit})
