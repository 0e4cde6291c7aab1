"""Many trains at once: those that a closure touches, a selection, and a pasted list of delays."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from emuweb.days.services.decisions import still_ahead, take_back
from emuweb.days.services.freezing import Situation
from emuweb.days.services.inputs import day_input, in_force, input_of
from emuweb.days.services.record import clock_of
from emuweb.days.services.reported import ABOUT_THE_LINE
from emuweb.days.services.requests import open_day
from emuweb.disruptions.services.reporting import report_disruptions
from emuweb.planning.errors import Refused
from emuweb.planning.models import Disruption
from emuweb.tables.services import writing
from scheduler import Scenario, dispatch

ACTIONS = {"hold": gettext_lazy("Hold"), "cut_short": gettext_lazy("Cut short"), "cancel": gettext_lazy("Cancel them")}


def present_minute(date: dt.date) -> int:
    """The time at which a re-plan would freeze the day."""
    if in_force(date):
        return Situation.on(date).default_now()
    return clock_of(day_input(date))


def touched_by(disruption: Disruption, date: dt.date, days: int = 1) -> list[dispatch.Touch]:
    """The day's trains that still run into a closure, or that a speed limit has made late."""
    if disruption.kind not in ABOUT_THE_LINE:
        raise Refused(_("Only a closure or a speed limit touches trains."))
    day = day_input(date, days, before=disruption.pk if disruption.kind == "speed_limit" else None)
    return dispatch.trains_touched(day.scenario, disruption.record)


def touched_by_each(rows: Iterable[Disruption], scenario: Scenario) -> list[tuple[Disruption, list[dispatch.Touch]]]:
    """For the closures and speed limits among the day's reports."""
    return [(row, touched_by(row, scenario.date, scenario.days)) for row in rows if row.kind in ABOUT_THE_LINE]


def report_for_trains(
    *,
    date: dt.date,
    trains: Iterable[str],
    action: str,
    user: Any,
    minutes: int | None = None,
    station: str = "",
    clear_of: Disruption | None = None,
    **about: Any,
) -> list[Disruption]:
    """With a closure to keep `clear_of`, blank minutes or a blank station mean what each train needs."""
    if clear_of and clear_of.kind != "closure":
        raise Refused(_("Trains can be kept clear only of a closure."))
    scenario, keys = open_day(date, 1).scenario, [(train, date) for train in dict.fromkeys(trains)]
    how: dict[str, Any] = {"minutes": minutes, "station": station, "clear_of": clear_of and clear_of.record}
    records = dispatch.for_trains(scenario, keys, action, present_minute(date), **how)
    causes = (lambda _record: [clear_of.pk]) if clear_of else None
    return report_disruptions(date=date, records=records, user=user, causes=causes, is_ours=True, **about)


def report_delays(*, date: dt.date, text: str, user: Any, correction: bool = False) -> list[Disruption]:
    """The minutes count from the timetable, so that a list that is pasted again adds nothing.

    They leave out our own holds that lie ahead, which may be taken back. The next ways out decide those afresh.
    """
    with writing():
        day = open_day(date, 1)
        holds = still_ahead(day, [row for row in day.disruptions if row.is_decision and row.kind == "delay"])
        unheld = input_of(date, 1, [row for row in day.disruptions if row not in holds]).scenario
        records = dispatch.read_delays(unheld, text, present_minute(date), timetabled=day.timetabled)
        take_back([row for row in holds if any(row.record.train == record.train for record in records)], user)
        return report_disruptions(date=date, records=records, user=user, correction=correction)
