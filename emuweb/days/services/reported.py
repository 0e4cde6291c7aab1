"""A day's scenario after what has been reported, on that day or on an earlier one."""

from __future__ import annotations

import datetime as dt
from collections import deque
from dataclasses import replace
from typing import NamedTuple

from emuweb.planning.models import Disruption
from scheduler import InputError, Scenario, dispatch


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
            scenario = _with(scenario, records[place])
        except InputError:
            misfits += (place,)
    if len(records) > len(done.records):
        _recent.append(_Applied(base, records, scenario, misfits))
    return scenario, misfits


def _with(scenario: Scenario, record: dispatch.Disruption) -> Scenario:
    if record.kind == "train_failed" and record.date and record.date < scenario.date:
        return dispatch.apply(scenario, dispatch.lasting_part(scenario, record))  # only its unit is still out
    after = dispatch.apply(scenario, [record])
    if record.kind in Disruption.ACTUAL_TIMES and after.trips == scenario.trips:
        return scenario  # a train that is on time makes no plan stale
    if record.unit in scenario.unit_by_name and record.start and service_date(scenario, record.start) < scenario.date:
        return replace(after, units=scenario.units)  # its return on an earlier day does not make it ready sooner today
    return after


ABOUT_UNITS = ("unit_failed", "unit_back", "reserve", "train_failed")


ABOUT_THE_LINE = ("closure", "speed_limit")
