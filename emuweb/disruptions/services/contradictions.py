"""A report that differs from what has happened is refused with the reason, unless it is a correction."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from emuweb.days.services.clock import wall_minute
from emuweb.days.services.inputs import DayInput, day_input, governing, is_closed
from emuweb.days.services.record import past_of, retire
from emuweb.days.services.reported import ABOUT_THE_LINE, agrees
from emuweb.planning.errors import Contradiction, Refused
from emuweb.planning.models import Disruption
from emuweb.planning.wording import joined, said
from scheduler import InputError, Problem, Scenario, Text, dispatch

CLOCK_SKEW = dt.timedelta(minutes=5)
TOLD_LATE = ("delay", "cut_short", "train_failed")  # word of these comes after the time that the train has missed


def contradiction(texts: Iterable[Text]) -> Contradiction:
    return Contradiction(_("This differs from the record: %(reasons)s.") % {"reasons": said(joined(texts, at_most=3))})


def check_report(
    day: DayInput, past: dispatch.Past, record: dispatch.Disruption, after: Scenario, user: Any, correction: bool
) -> bool:
    """Whether it corrects the past. The actual times that it overrules are then taken off the record."""
    if record.kind in (*ABOUT_THE_LINE, "track_closure", *Disruption.ACTUAL_TIMES):
        return False
    clashes = past.clashes(after)
    reasons = [clash.text for clash in clashes if not (clash.is_recent and record.kind in TOLD_LATE)]
    reasons += filter(None, [past.implausible(record, day.timetabled)])
    if reasons and not correction:
        raise contradiction(reasons)
    if any(clash.is_recorded for clash in clashes):
        facts = (row for row in day.disruptions if row.is_actual_time and agrees(past.reported, row.record))
        retire([row for row in facts if not agrees(after, row.record)], Disruption.Ending.CORRECTED, user)
    return bool(clashes or reasons)


def _to_correct_first(reason: Text) -> Refused:
    return Refused(_("This differs from the record: %(reason)s. Correct that first.") % {"reason": said(reason)})


def _eves_past(date: dt.date) -> dispatch.Past | None:
    """While the eve is open and its plan governs the day, only its record knows where the units really were left."""
    plan = governing(date)
    if plan is None or plan.date == date or is_closed(plan.date):
        return None
    return past_of(day_input(plan.date, 2))


def check_facts(before: DayInput, after: DayInput, rows: Sequence[Disruption], correction: bool) -> None:
    """Once all of a request is entered. An actual time overrules its own train's planned one, and nothing else."""
    facts = [row for row in rows if row.is_actual_time]
    is_lived = wall_minute(after.scenario) is not None
    for record in (row.record for row in facts):
        if is_lived and (at := record.start or record.end) and at > timezone.now() + CLOCK_SKEW:
            when = f"{record.train}: {at:%m-%d %H:%M}"
            raise InputError(Problem(Text(f"{when} is still to come", f"{when} 尚未到来")))
    past, earlier = past_of(after), past_of(before)
    if past is None or earlier is None:
        return
    # A train that is recorded to have run, and that no unit can have run, would be planned a second time.
    keys = {(row.record.train, row.date) for row in facts} | (earlier.recorded & earlier.left.keys())
    for key in sorted(keys & past.recorded):
        reason = past.without_units(key)
        if reason and (key not in earlier.recorded or not earlier.without_units(key)):
            raise _to_correct_first(reason)
    if facts and (eve := _eves_past(after.scenario.date)):
        own = sorted({(row.record.train, row.date) for row in facts} & eve.recorded)
        if reason := next(filter(None, map(eve.without_units, own)), None):
            raise _to_correct_first(reason)
    reasons = list(filter(None, (past.implausible(row.record, after.timetabled) for row in facts)))
    if any(not agrees(before.scenario, row.record) for row in facts):
        reasons += earlier.overtaken(past, {(row.record.train, row.date) for row in facts})
    if reasons and not correction:
        raise contradiction(reasons)
