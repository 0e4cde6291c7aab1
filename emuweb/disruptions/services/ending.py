"""Ending and withdrawing what was reported. Either holds from the clock onwards, and opens the way back."""

from __future__ import annotations

import contextlib
import datetime as dt
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from emuweb.days.services.decisions import reopen
from emuweb.days.services.inputs import day_input, input_of, is_closed, reported_from
from emuweb.days.services.record import governed_days, keep_times, past_of, retire
from emuweb.days.services.reported import RESCUING, WITH_AN_END
from emuweb.disruptions.services import rescues, waivers
from emuweb.disruptions.services.contradictions import check_facts, contradiction
from emuweb.disruptions.services.reporting import report_disruption, require_open, store_records
from emuweb.planning.errors import Refused
from emuweb.planning.models import Disruption
from emuweb.tables.services import writing
from scheduler import InputError, Text, dispatch


def withdraw_disruption(*, disruption: Disruption, user: Any, correction: bool = False) -> None:
    """For an entry that was a mistake. One that has been carried out goes only as a `correction`."""
    with writing():
        disruption.refresh_from_db()
        if disruption.last_date:
            require_open(disruption.last_date)
        if disruption.ending == Disruption.Ending.CORRECTED or (disruption.withdrawn and not correction):
            return
        if disruption.kind in RESCUING:
            _require_waiting(disruption)
        if disruption.kind == "limit_waiver":
            waivers.require_unused(disruption)
        clashes = _clashes(disruption)
        if clashes and not correction:
            raise contradiction(clashes)
        if disruption.withdrawn and not clashes:
            return
        is_a_fact = bool(clashes) or disruption.is_actual_time
        with _from_the_clock(disruption, user):
            retire([disruption], Disruption.Ending.CORRECTED if is_a_fact else Disruption.Ending.WITHDRAWN, user)
        if disruption.kind in ("unit_failed", "train_failed"):
            rescues.call_off_tow(disruption, user)
        disruption.refresh_from_db()


def _require_waiting(row: Disruption) -> None:
    """A unit that has left cannot be called back, and a waiver that was used must stay on record."""
    with contextlib.suppress(InputError):
        if any(act.rescue for act in rescues.moves_since(rescues.running_day(row), row)):
            raise Refused(_("%(unit)s has already left for the depot.") % {"unit": row.record.unit})


def _clashes(row: Disruption) -> list[Text]:
    """What the day would have otherwise without the entry."""
    if row.is_actual_time or row.kind == "speed_limit" or is_closed(row.date):
        return []
    with contextlib.suppress(InputError):  # a day without a timetable has no past
        day = day_input(row.date)
        if row in day.disruptions and (past := past_of(day)):
            without = input_of(row.date, 1, [other for other in day.disruptions if other != row]).scenario
            if row.kind == "cancel" and dispatch.is_carried_out(row.record, without, past.now):
                train = row.record.train
                return [Text(f"the time for {train} has passed", f"{train} 的开行时间已过")]
            return [clash.text for clash in past.clashes(without)]
    return []


@contextlib.contextmanager
def _from_the_clock(row: Disruption, user: Any) -> Iterator[None]:
    """Around the end of an entry: the trains that ran under it stay as they ran, and its decisions are open again."""
    days = governed_days()
    yield
    if row.kind == "speed_limit":
        keep_times(days, user)
    for day in days:
        check_facts(day, day_input(day.scenario.date), (), correction=False)
    reopen([row], user)


def end_disruption(*, disruption: Disruption, date: dt.date, at: dt.datetime, user: Any) -> Disruption:
    """Gives a closure, a speed limit, a refusal of paths or a failure its end. Returns the entry that says so."""
    with writing():
        disruption.refresh_from_db()
        ended = replace(disruption.record, end=at.replace(second=0, microsecond=0))
        if disruption.kind in WITH_AN_END:
            for row in reported_from(disruption.date).filter(kind=disruption.kind):
                if row.record == ended:  # it has been done
                    return row
        if disruption.kind not in WITH_AN_END or disruption.withdrawn:
            raise Refused(_("Only a closure, a speed limit or a failure that is in force can be ended."))
        if ended.start and at <= ended.start:
            message = _("It begins at %(start)s, so it cannot end by then. If it is called off, withdraw it.")
            raise Refused(message % {"start": f"{ended.start:%m-%d %H:%M}"})
        if disruption.kind == "train_failed":
            return report_disruption(date=date, record=_return_to_service(disruption.record, at), user=user)
        require_open(disruption.last_date or date)
        # The entry is replaced, so that plans made with the old one show as behind.
        with _from_the_clock(disruption, user):
            (row,) = store_records(date=date, records=[ended], user=user, note=disruption.note)
            retire([disruption], Disruption.Ending.ENDED, user)
            row.date = min(disruption.date, date)
            row.save(update_fields=["date"])
        if disruption.kind == "unit_failed":
            rescues.call_off_tow(disruption, user, repaired=at)
    return row


def _return_to_service(failure: dispatch.Disruption, at: dt.datetime) -> dispatch.Disruption:
    """A failure on the way stays as it was reported, since its train and its relief have run by it."""
    if failure.end and failure.end < at:
        return dispatch.Disruption("unit_failed", unit=failure.unit, start=failure.end, end=at)
    return dispatch.Disruption("unit_back", unit=failure.unit, start=at)
