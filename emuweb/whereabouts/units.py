"""Where a unit is now, and what lies ahead of it."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _

from emuweb.fleet.models import Unit
from emuweb.planning.wording import said
from emuweb.whereabouts.situation import Situation, Stretch
from scheduler import RESCUE_LABELS, Activity, Trip, to_minute

MOST_STEPS = 12


@dataclass(frozen=True)
class Step:
    """An activity of a unit. A train has the times that were last reported."""

    stretch: Stretch
    unit: str
    planned: Activity

    @cached_property
    def trip(self) -> Trip | None:
        return self.stretch.reported.trips.get(self.planned.key) if self.planned.key else None

    @cached_property
    def act(self) -> Activity:
        return Activity.of_trip(self.trip) if self.trip else self.planned

    @property
    def is_cancelled(self) -> bool:
        return self.planned.key is not None and self.trip is None

    @property
    def start(self) -> dt.datetime:
        return self.stretch.time(self.act.start)

    @property
    def end(self) -> dt.datetime:
        return self.stretch.time(self.act.end)

    @property
    def number(self) -> str:
        return self.stretch.number_of(self.unit, self.planned)

    @property
    def what(self) -> str:
        act = self.act
        if act.is_inspection:
            return _("Level %(level)s inspection") % {"level": act.level}
        if act.kind == "empty":
            return f"{said(RESCUE_LABELS[act.rescue]) if act.rescue else _('Empty run')} {self.number}".strip()
        return f"{_('Standby')} {act.train}" if self.trip and self.trip.kind == "standby" else act.train or act.package

    @property
    def track(self) -> str:
        """Of work in a depot, or the one on which a move begins or ends there."""
        act, scenario = self.planned, self.stretch.stored.scenario
        if not act.is_move:
            return self._work_track
        if scenario.is_depot(act.origin):
            return track_at(self.stretch, self.unit, act.start - 1)
        return track_at(self.stretch, self.unit, act.end) if scenario.is_depot(act.destination) else ""

    @cached_property
    def _work_track(self) -> str:
        """The unit may stand on a track at that time, and yet the yard have none for the work."""
        act, stored = self.planned, self.stretch.stored
        tasks = stored.report.yard.work if stored.plan.has_yard and stored.report.yard else ()
        if any(not task.track and (task.unit, task.start) == (self.unit, act.start) for task in tasks):
            return ""
        return track_at(self.stretch, self.unit, act.start)

    @property
    def partners(self) -> list[str]:
        key = self.planned.key
        return sorted(self.stretch.stored.plan.units_on[key] - {self.unit}) if key else []


def track_at(stretch: Stretch, unit: str, minute: int) -> str:
    """In words, by the plan's shunting, or else by what was typed into the sheets. Blank if neither has one."""
    steps = (step for step in stretch.stored.plan.shunting if unit in step.units)
    step = max((own for own in steps if (own.time or 0) <= minute), key=lambda own: own.time or 0, default=None)
    if step is None or step.kind == "depart":
        return _track_text(*stretch.typed_place(unit, minute))
    return _track_text(step.track, step.position_of(unit))


def _track_text(track: str, position: str) -> str:
    words = {"W": _("track %(track)s, west end"), "E": _("track %(track)s, east end")}
    return words.get(position, _("track %(track)s")) % {"track": track} if track else ""


class UnitWhereabouts:
    def __init__(self, situation: Situation, name: str) -> None:
        self.situation, self.name, self.now = situation, name, situation.now
        current = situation.current
        self._began = current.stored.scenario.unit_by_name.get(name) if current else None
        self._stored = Unit.objects.filter(name=name).select_related("location").first()
        self.place = self._began.location if self._began else str(self._stored.location) if self._stored else ""
        self._has_moved = False
        self._unfinished: list[Step] = []
        for stretch in situation.stretches:
            for act in stretch.rosters.get(name, ()):
                self._follow(Step(stretch, name, act))

    def _follow(self, step: Step) -> None:
        """A unit that is held on one train has not made the moves that were to follow it."""
        is_held = any(own.act.is_move and not own.is_cancelled for own in self._unfinished)
        if step.end > self.now or (is_held and step.act.is_move):
            self._unfinished.append(step)
        elif step.stretch is self.situation.current and not step.is_cancelled and step.act.origin == self.place:
            self._has_moved |= step.act.is_move
            self.place = step.act.destination

    @cached_property
    def doing(self) -> Step | None:
        """An inspection comes before the packages that go on beside it."""
        steps = sorted((step for step in self._unfinished if not step.is_cancelled), key=lambda step: step.act.is_work)
        begun = next((step for step in steps if step.start <= self.now), None)
        first_move = next((step for step in steps if step.act.is_move), None)
        if begun is None or (begun.act.is_move and begun is not first_move):
            return None
        return begun if begun.act.origin == self.place or begun.stretch is not self.situation.current else None

    @property
    def ahead(self) -> list[Step]:
        return [step for step in self._unfinished if step is not self.doing][:MOST_STEPS]

    @property
    def next(self) -> Step | None:
        return next((step for step in self.ahead if not step.is_cancelled), None)

    @property
    def inspection(self) -> Step | None:
        return next((step for step in self._unfinished if step.act.is_inspection), None)

    @property
    def track(self) -> str:
        current = self.situation.current
        if current and self._began and (track := track_at(current, self.name, to_minute(current.date, self.now))):
            return track
        start = None if self._has_moved else self._began or self._stored
        return _track_text(start.track, start.position) if start else ""

    @property
    def between(self) -> str:
        return between_stops(self.doing.trip, to_minute(self.doing.stretch.date, self.now)) if self.doing else ""

    @property
    def is_away(self) -> bool:
        current = self.situation.current
        presence = current and current.reported.presence.get(self.name)
        minute = to_minute(current.date, self.now) if current else 0
        return bool(presence and any(spell[0] <= minute < spell[1] for spell in presence.spells_away))

    @property
    def is_out_of_service(self) -> bool:
        current = self.situation.current
        outages = (row for row in current.reported.outages if row.unit == self.name) if current else ()
        return any(row.start <= self.now < (row.end or dt.datetime.max) for row in outages)


def between_stops(trip: Trip | None, minute: int) -> str:
    """Where a running train should be by its stops. Blank if it has none."""
    if trip is None or not trip.stops:
        return ""
    left, ahead = trip.origin, trip.destination
    for stop in trip.stops:
        if minute < trip.start + stop.arrival:
            ahead = stop.station
            break
        if minute < trip.start + stop.departure:
            return _("calling at %(station)s") % {"station": stop.station}
        left = stop.station
    return _("between %(left)s and %(ahead)s") % {"left": left, "ahead": ahead}
