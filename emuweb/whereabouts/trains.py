"""The trains and numbered empty runs around now, and how each of them stands."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, field

from emuweb.days.services.inputs import ONE_DAY
from emuweb.whereabouts.situation import Situation
from emuweb.whereabouts.units import between_stops
from scheduler import DAY, Activity, Trip, dispatch, to_datetime, to_minute


@dataclass(frozen=True)
class Running:
    """A train or an empty run on one service day. Its minutes count from midnight of `epoch`."""

    name: str
    date: dt.date
    epoch: dt.date
    now: dt.datetime
    act: Activity  # as last reported; a cancelled train as it was timetabled
    units: list[str] = field(default_factory=list)
    due: Trip | None = None
    trip: Trip | None = None
    is_planned: bool = True  # its day has a plan in force

    @property
    def start(self) -> dt.datetime:
        return to_datetime(self.epoch, self.act.start)

    @property
    def end(self) -> dt.datetime:
        return to_datetime(self.epoch, self.act.end)

    @property
    def due_times(self) -> tuple[dt.datetime, ...]:
        """Empty if it runs as timetabled."""
        if self.due is None or Activity.of_trip(self.due) == self.act:
            return ()
        return to_datetime(self.epoch, self.due.start), to_datetime(self.epoch, self.due.end)

    @property
    def minutes_late(self) -> int:
        return dispatch.minutes_late(self.due, self.trip) if self.due and self.trip else 0

    @property
    def state(self) -> str:
        if self.due and not self.trip:
            return "cancelled"
        if self.is_planned and not self.units:
            return "uncovered"
        return "to_leave" if self.now < self.start else "under_way" if self.now < self.end else "arrived"

    @property
    def between(self) -> str:
        return between_stops(self.trip, to_minute(self.epoch, self.now))


def runnings(situation: Situation) -> dict[str, list[Running]]:
    """By number: the eve's if it is still under way, today's and tomorrow's, in that order."""
    found: dict[str, list[Running]] = {}
    for date in (situation.date - ONE_DAY, situation.date, situation.date + ONE_DAY):
        if date >= situation.date or situation.stretch_on(date):
            for running in (*_trains(situation, date), *_empty_runs(situation, date)):
                if date >= situation.date or (running.state != "cancelled" and running.end > situation.now):
                    found.setdefault(running.name, []).append(running)
    return found


def _trains(situation: Situation, date: dt.date) -> Iterator[Running]:
    if (traffic := situation.traffic_on(date)) is None:
        return
    (timetabled, reported), stretch = traffic, situation.stretch_on(date)
    aboard = stretch.stored.plan.units_on if stretch else {}
    for key, known in (timetabled.trips | reported.trips).items():
        if known.date == date:
            trip = reported.trips.get(key)
            about = (
                Activity.of_trip(known),
                sorted(aboard.get(key, ()) if trip else ()),
                timetabled.trips.get(key),
                trip,
            )
            yield Running(known.train, date, reported.date, situation.now, *about, is_planned=stretch is not None)


def _empty_runs(situation: Situation, date: dt.date) -> Iterator[Running]:
    if (stretch := situation.stretch_on(date)) is None:
        return
    runs: dict[tuple[str, int], Running] = {}
    for unit, activities in stretch.rosters.items():
        for act in (act for act in activities if act.kind == "empty"):
            day = min(max((act.start - stretch.stored.scenario.start) // DAY, 0), stretch.days - 1)
            if stretch.date + ONE_DAY * day == date and (name := stretch.number_of(unit, act)):
                run = runs.setdefault((name, act.start), Running(name, date, stretch.date, situation.now, act))
                run.units.append(unit)
    yield from sorted(runs.values(), key=lambda run: run.act.start)
