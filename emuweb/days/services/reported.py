"""A day's scenario after what has been reported, on that day or on an earlier one."""

from __future__ import annotations

import datetime as dt
from collections import deque
from dataclasses import replace
from typing import NamedTuple

from emuweb.planning.models import Disruption
from scheduler import InputError, Scenario, dispatch, to_datetime


class _Applied(NamedTuple):
    base: Scenario
    records: tuple[dispatch.Disruption, ...]
    scenario: Scenario
    misfits: tuple[int, ...]


# With actual times a day has hundreds of reports, and each new one should not cost all the others again.
_recent: deque[_Applied] = deque(maxlen=6)


def service_date(scenario: Scenario, moment: dt.datetime) -> dt.date:
    """The hours before the day break belong to the day before."""
    return (moment - dt.timedelta(minutes=scenario.rules.day_break)).date()


def apply_reports(base: Scenario, records: tuple[dispatch.Disruption, ...]) -> tuple[Scenario, tuple[int, ...]]:
    """The scenario after the records that fit it, and the places in the list of those that do not."""
    earlier = (done for done in _recent.copy() if done.records == records[: len(done.records)] and done.base == base)
    done = max(earlier, key=lambda done: len(done.records), default=_Applied(base, (), base, ()))
    scenario, misfits = done.scenario, done.misfits
    for place in range(len(done.records), len(records)):
        try:
            scenario = scenario if records[place].kind == "arrived" else _with(scenario, records[place])
        except InputError:
            misfits += (place,)
    if len(records) > len(done.records):
        _recent.append(_Applied(base, records, scenario, misfits))
    return _with_facts(scenario, records, misfits)


def _with_facts(
    scenario: Scenario, records: tuple[dispatch.Disruption, ...], misfits: tuple[int, ...]
) -> tuple[Scenario, tuple[int, ...]]:
    """Actual times have the last word. A departure moves the arrival, so departures come first."""
    for kind in Disruption.ACTUAL_TIMES:
        facts = {place: record for place, record in enumerate(records) if record.kind == kind}
        differing = {place: record for place, record in facts.items() if not agrees(scenario, record)}
        try:
            scenario = dispatch.apply(scenario, differing.values())
        except InputError:
            for place, record in differing.items():
                try:
                    scenario = dispatch.apply(scenario, [record])
                except InputError:
                    misfits += (place,)
    return scenario, tuple(dict.fromkeys(misfits))


def agrees(scenario: Scenario, fact: dispatch.Disruption) -> bool:
    """A train that is on time makes no plan stale."""
    trip, moment = scenario.trips.get((fact.train, fact.date or scenario.date)), fact.start or fact.end
    return bool(trip and moment == to_datetime(scenario.date, trip.start if fact.start else trip.end))


def _with(scenario: Scenario, record: dispatch.Disruption) -> Scenario:
    if record.kind == "train_failed" and record.date and record.date < scenario.date:
        return dispatch.apply(scenario, dispatch.lasting_part(scenario, record))  # only its unit is still out
    if record.kind == "departed" and agrees(scenario, record):
        return scenario
    after = dispatch.apply(scenario, [record])
    if record.unit in scenario.unit_by_name and record.start and service_date(scenario, record.start) < scenario.date:
        return replace(after, units=scenario.units)  # its return on an earlier day does not make it ready sooner today
    return after


RESCUING = ("tow", "waiver")
ABOUT_UNITS = ("unit_failed", "unit_back", "reserve", "train_failed", *RESCUING)


ABOUT_THE_LINE = ("closure", "speed_limit")
WITH_AN_END = ("unit_failed", "train_failed", "path_refused", "track_closure", *ABOUT_THE_LINE)
