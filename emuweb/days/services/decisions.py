"""Decisions name their causes. When one of those ends or changes, what lies ahead of the clock is open again."""

from __future__ import annotations

import contextlib
import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from emuweb.days.services.inputs import DayInput, day_input, input_of, is_closed
from emuweb.days.services.record import clock_of, past_of, retire
from emuweb.fleet.services import fleet_date
from emuweb.planning.models import Disruption
from scheduler import InputError, TripKey, dispatch, to_datetime


def causes_of(day: DayInput, now: int, known: Sequence[int]) -> Callable[[dispatch.Disruption], list[int]]:
    """For decisions made at `now`. `known` are the entries that the plan in force has answered.

    A train that runs into a closure is held or cancelled for that. What else is decided may follow from anything that
    is new or still holds, so it names all of that, the newest first.
    """
    causes = [row for row in reversed(day.disruptions) if _may_be_a_cause(row, day, now, row.pk not in known)]
    barred: dict[TripKey, list[int]] = {}
    for closure in (row for row in causes if row.kind == "closure"):
        for touch in dispatch.trains_touched(day.scenario, closure.record, now):
            barred.setdefault(touch.trip.key, []).append(closure.pk)
    return lambda record: barred.get((record.train, record.date or day.scenario.date), [row.pk for row in causes])


def _may_be_a_cause(row: Disruption, day: DayInput, now: int, is_new: bool) -> bool:
    record, scenario = row.record, day.scenario
    if row.is_decision or row.withdrawn:
        return False
    if row.is_actual_time:
        key = record.train, row.date
        return is_new and scenario.trips.get(key) != day.timetabled.trips.get(key)
    if is_new:
        return True
    if record.train and record.kind != "train_failed":
        key = record.train, record.date or row.date
        trip = scenario.trips.get(key) or day.timetabled.trips.get(key)
        return trip is not None and trip.end > now
    return record.end is None or record.end > to_datetime(scenario.date, now)


def superseded_by(news: Iterable[Disruption], standing: Iterable[Disruption]) -> list[Disruption]:
    """The standing entries that say something of the same train, unit or depot."""
    subjects = {subject for row in news for subject in _subjects(row)}
    return [row for row in standing if not row.is_decision and subjects & _subjects(row)]


def _subjects(row: Disruption) -> set[tuple[object, ...]]:
    record = row.record
    named = {("train", record.train, row.date), ("unit", record.unit), ("depot", record.depot)}
    return {subject for subject in named if subject[1]}


def standing_decisions() -> list[Disruption]:
    """Those of the days that may still be open."""
    stored_for = fleet_date()
    first = stored_for - dt.timedelta(1) if stored_for else dt.date.min
    return list(Disruption.objects.filter(source=Disruption.Source.DECISION, withdrawn=False, date__gte=first))


def reopen(causes: Iterable[Disruption], user: Any) -> None:
    ended = {row.pk for row in causes}
    if ended:
        take_back([row for row in standing_decisions() if ended & set(row.causes)], user)


def take_back(decisions: Sequence[Disruption], user: Any) -> None:
    """As far as they lie ahead. The plan in force keeps them until the next one is published."""
    ahead = []
    for date in sorted({row.date for row in decisions}):
        with contextlib.suppress(InputError):  # a day without a timetable
            ahead += [] if is_closed(date) else still_ahead(day_input(date), decisions)
    if ahead:
        retire(ahead, Disruption.Ending.REOPENED, user)


def still_ahead(day: DayInput, rows: Iterable[Disruption]) -> list[Disruption]:
    """Those of the day's entries that can still be taken back."""
    date, now = day.scenario.date, clock_of(day)
    rows = [row for row in rows if row.date == date]
    uncancelled = input_of(date, 1, [row for row in day.disruptions if row.kind != "cancel"]).scenario

    def is_done(row: Disruption) -> bool:
        return dispatch.is_carried_out(row.record, uncancelled, now)

    # A formation that has turned short is where its return was to start, and nowhere else.
    turned_at = {row.record.destination for row in day.disruptions if row.kind == "cut_short" and is_done(row)}

    def is_bound_to_follow(row: Disruption) -> bool:
        if row.kind == "formation":
            return _has_left_the_depot(day, (row.record.train, date))
        return row.kind == "start_short" and row.record.origin in turned_at

    return [row for row in rows if not is_done(row) and not is_bound_to_follow(row)]


def _has_left_the_depot(day: DayInput, key: TripKey) -> bool:
    """Whether a unit of the train is out on the line, so that going back on its formation would strand the train."""
    past = past_of(day)
    if past is None:
        return False
    done = (past.activities.get(unit, ()) for unit in past.plan.units_on.get(key, ()))
    return any(acts and not day.scenario.is_depot(acts[-1].destination) for acts in done)
