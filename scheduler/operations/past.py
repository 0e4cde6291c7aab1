"""What has happened by the clock, and what contradicts it."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from scheduler.model import (
    DAY,
    Activity,
    Plan,
    Scenario,
    Text,
    Trip,
    TripKey,
    activities_by_unit,
    clock_text,
    to_datetime,
    to_minute,
)
from scheduler.operations.disruptions.effects import apply
from scheduler.operations.disruptions.impact import trains_of
from scheduler.operations.disruptions.itineraries import itinerary, passing_at
from scheduler.operations.disruptions.record import Disruption
from scheduler.operations.disruptions.train_effects import reported_running
from scheduler.operations.past_shunting import shunting_differences
from scheduler.rules.freezing import freeze
from scheduler.rules.packages import without_work

LATE_NEWS = 30  # minutes after its planned time within which word may still come that a train has not kept it
OVERDUE = 60  # a train without units that was due out longer ago than this is taken to be lost
TIME_TO_ORDER = 5  # minutes by which something new may start before the clock, since choosing and publishing take time


class Clash(NamedTuple):
    """Something that has happened, and that a report or a plan would have otherwise."""

    text: Text
    is_recorded: bool = False  # an actual time says so, and not only the plan in force
    is_recent: bool = False  # only the plan in force says so, and word of a delay may still be on its way


@dataclass(frozen=True)
class Past:
    """Whatever the plan in force had before `now`.

    The plan was made for `made_for`, perhaps on the day before. `reported` is the input now, after the `records`.
    """

    made_for: Scenario
    plan: Plan
    reported: Scenario
    now: int
    records: Sequence[Disruption] = ()

    @cached_property
    def _planned(self) -> dict[TripKey, Activity]:
        return trains_of(activities_by_unit(self.plan, self.reported.date))

    @cached_property
    def recorded(self) -> set[TripKey]:
        """The trains that an actual time shows to have left."""
        return reported_running(self.reported, self.records)

    @cached_property
    def _recorded_in(self) -> set[TripKey]:
        return reported_running(self.reported, [record for record in self.records if record.kind == "arrived"])

    @cached_property
    def catching_up(self) -> list[Disruption]:
        """Delays up to the clock, since a train whose hold is taken back cannot leave or arrive in the past."""
        trips = (trip for key, trip in self.reported.trips.items() if key in self._planned and trip.kind != "standby")
        records = (self._up_to_the_clock(trip) for trip in trips if trip.key not in self._recorded_in)
        return [record for record in records if record and (record.minutes or 0) > 0]

    def _up_to_the_clock(self, trip: Trip) -> Disruption | None:
        planned = self._planned[trip.key]
        if planned.start >= self.now and trip.key not in self.recorded:
            return Disruption("delay", *trip.key, minutes=self.now - trip.start)
        if planned.end < self.now or planned.destination != trip.destination:
            return None
        since_it_left = self.now - planned.start
        old = self.made_for.trips.get(trip.key)
        for stop in old.stops if old else ():
            stands_there = stop.arrival <= since_it_left <= stop.departure
            if stands_there and (call := passing_at(self.reported, trip, stop.station)):
                minutes = self.now - call.departure
                return Disruption("delay", *trip.key, minutes=minutes, running=True, location=stop.station)
        return Disruption("delay", *trip.key, minutes=self.now - trip.end, running=True)

    @cached_property
    def scenario(self) -> Scenario:
        """What to plan from."""
        return apply(self.reported, self.catching_up)

    @cached_property
    def activities(self) -> dict[str, tuple[Activity, ...]]:
        """By unit, what has begun, what is recorded to have left, and what was frozen ahead of its time."""
        begun = freeze(self.scenario, self.plan, self.now)
        frozen_at = (self.plan.now or 0) + DAY * (self.plan.date - self.scenario.date).days
        ahead = {key for key, act in self._planned.items() if act.frozen and act.start >= frozen_at} | self.recorded
        waiting = {then.key for done in begun.values() for act, then in pairwise(done) if self._waits_for(act, then)}
        ran = (trains_of(begun).keys() - waiting) | ahead
        return freeze(self.scenario, self.plan, self.now, ran) if ahead or waiting else begun

    def _waits_for(self, move: Activity, train: Activity) -> bool:
        """Whether a train is still at the platform, since its unit has only just come in, after its time."""
        if train.key is None or self._planned[train.key].frozen:
            return False
        return move.is_move and train.start < move.end and move.end >= self.now - LATE_NEWS

    @cached_property
    def left(self) -> dict[TripKey, Trip]:
        """The trains that have left."""
        return {key: self.scenario.trips[key] for key in trains_of(self.activities)}

    def _is_in(self, trip: Trip) -> bool:
        return trip.end < self.now or trip.key in self._recorded_in

    def clashes(self, changed: Scenario) -> list[Clash]:
        """What a scenario with other reports would have otherwise, by time."""
        after, found = replace(self, reported=changed), []
        for trip in sorted(self.left.values(), key=lambda trip: trip.start):
            new = changed.trips.get(trip.key) if trip.key in after.left else None
            if new is None or _departure(new) != _departure(trip):
                recorded = trip.key in self.recorded
                found.append(Clash(_left(trip), recorded, not recorded and trip.start >= self.now - LATE_NEWS))
            elif self._is_in(trip) and (new.destination, new.end) != (trip.destination, trip.end):
                recorded = trip.key in self._recorded_in
                found.append(Clash(_arrived(trip), recorded, not recorded and trip.end >= self.now - LATE_NEWS))
            elif new.destination != trip.destination and new.end < self.now - LATE_NEWS:
                found.append(Clash(_passed(new)))
        idle = [unit for unit in self.activities if unit not in changed.unit_by_name]
        return found + [Clash(Text(f"{unit} has been put to work", f"{unit} 已投入运用")) for unit in idle]

    def times_to_keep(self, changed: Scenario) -> list[Disruption]:
        """The actual times with which the changed scenario has its trains as they ran."""
        records = []
        for key, trip in self.left.items():
            new = changed.trips.get(key)
            if new is None or (new.origin, new.destination) != (trip.origin, trip.destination):
                continue
            start, end = (to_datetime(changed.date, minute) for minute in (trip.start, trip.end))
            if new.start != trip.start:
                records.append(Disruption("departed", *key, start=start))
            if self._is_in(trip) and (new.start, new.end) != (trip.start, trip.end):
                records.append(Disruption("arrived", *key, end=end))
        return records

    def without_units(self, key: TripKey) -> Text | None:
        """Why the train's units cannot have left with it at its time, if they cannot."""
        units, trip = sorted(self.plan.units_on.get(key, ())), self.scenario.trips[key]
        for unit in (unit for unit in units if unit in self.scenario.unit_by_name):
            done = without_work(self.activities.get(unit, ()))
            last = next((before for before, act in pairwise(done) if act.key == key), None)
            if key not in trains_of({unit: done}):
                last = next((act for act in reversed(done) if act.start < trip.start), None)
            elif last is None or last.end <= trip.start or not last.is_move:
                continue
            place = last.destination if last else self.scenario.unit_by_name[unit].location
            leaves, since = clock_text(trip.start), clock_text(last.end if last else self.scenario.start)
            return Text(
                f"{trip.train} cannot have left {trip.origin} at {leaves}: its unit {unit} is at {place} from {since}",
                f"{trip.train} 不可能于 {leaves} 从{trip.origin}发车：担当的 {unit} 自 {since} 起位于{place}",
            )
        return None

    def overtaken(self, after: Past, told: Collection[TripKey]) -> list[Text]:
        """The trains that left a while ago, and cannot have by the new times of those `told` of."""
        settled = (key for key, trip in self.left.items() if key not in told and trip.start < self.now - LATE_NEWS)
        in_order = (key for key in settled if key in after.scenario.trips and not self.without_units(key))
        return list(filter(None, map(after.without_units, in_order)))

    def implausible(self, record: Disruption, timetabled: Scenario) -> Text | None:
        """Why the report cannot be true of its train: the unit is not on it, or it cannot be there so soon."""
        trip = self.scenario.trips.get((record.train, record.date or self.scenario.date))
        if trip is None or record.kind not in ("train_failed", "cut_short", "arrived"):
            return None
        units = sorted(self.plan.units_on.get(trip.key, ()))
        if record.unit and units and record.unit not in units:
            names = " + ".join(units)
            return Text(
                f"{trip.train} is run by {names}, and not by {record.unit}",
                f"{trip.train} 由 {names} 担当，而不是 {record.unit}",
            )
        station = record.location or record.destination or trip.destination
        moment = record.start if record.kind == "train_failed" else record.end
        due = {call.station: call for call in itinerary(timetabled, timetabled.trips.get(trip.key, trip))}
        if moment is None or not {trip.origin, station} <= due.keys():
            return None
        minutes = due[station].arrival - due[trip.origin].departure
        # No train gains more than a fifth of its timetabled time.
        if to_minute(self.scenario.date, moment) - trip.start >= 0.8 * minutes - 5:
            return None
        leaves, at = clock_text(trip.start), f"{moment:%H:%M}"
        return Text(
            f"{trip.train} leaves at {leaves} and takes {minutes} min to {station}, so it cannot be there at {at}",
            f"{trip.train} {leaves} 发车，到{station}需 {minutes} 分钟，不可能于 {at} 到达",
        )

    def differences(self, plan: Plan, since: int) -> Iterator[Text]:
        """Where another plan has the time from `since` up to the clock otherwise."""
        theirs = activities_by_unit(plan, self.scenario.date)
        for unit in self.scenario.unit_by_name:
            done = {_outline(act): act for act in self.activities.get(unit, ())}
            planned = {_outline(act): act for act in theirs.get(unit, ())}
            for outline, act in done.items():
                if since <= act.start < self.now and outline not in planned:
                    what = self.named(act)
                    yield Text(f"{unit} has begun {what}", f"{unit} 已开始执行 {what.zh}")
            for outline, act in planned.items():
                if since <= act.start < self.now - TIME_TO_ORDER and outline not in done:
                    what = self.named(act)
                    yield Text(f"the time has passed for {unit} to begin {what}", f"{unit} 已来不及执行 {what.zh}")
        yield from shunting_differences(self.scenario, self.plan, plan, since, self.now - TIME_TO_ORDER)

    @staticmethod
    def named(act: Activity) -> Text:
        at = clock_text(act.start)
        if act.is_inspection:
            return Text(f"the inspection in {act.origin} at {at}", f"{at} 在{act.origin}的检修")
        if act.is_work:
            return Text(f"the {act.package} in {act.origin} at {at}", f"{at} 在{act.origin}的{act.package}作业")
        if act.train:
            return Text(f"{act.train} at {at}", f"{at} 的 {act.train} 次")
        return Text(f"the empty run from {act.origin} at {at}", f"{at} 自{act.origin}的空驶")


def is_carried_out(record: Disruption, scenario: Scenario, now: int) -> bool:
    """Whether it is too late to take back a record about one train. A cancellation needs the scenario without it."""
    trip = scenario.trips.get((record.train, record.date or scenario.date))
    if record.kind == "release_standby":
        return record.start is not None and to_minute(scenario.date, record.start) < now
    if trip is None:
        return False
    if record.kind == "cancel":
        return trip.start < now - OVERDUE
    if record.kind == "delay" and (wait := record.location and passing_at(scenario, trip, record.location)):
        return wait.departure < now
    on_the_way = record.running or record.kind in ("cut_short", "train_failed")
    return (trip.end if on_the_way else trip.start) < now


def _departure(trip: Trip) -> tuple[object, ...]:
    return trip.origin, trip.start, trip.cars, trip.max_cars, trip.types


def _left(trip: Trip) -> Text:
    at = clock_text(trip.start)
    return Text(f"{trip.train} left {trip.origin} at {at}", f"{trip.train} 已于 {at} 从{trip.origin}发车")


def _arrived(trip: Trip) -> Text:
    at = clock_text(trip.end)
    return Text(f"{trip.train} reached {trip.destination} at {at}", f"{trip.train} 已于 {at} 到达{trip.destination}")


def _passed(part: Trip) -> Text:
    at = clock_text(part.end)
    return Text(f"{part.train} passed {part.destination} at {at}", f"{part.train} 已于 {at} 通过{part.destination}")


def _outline(act: Activity) -> tuple[object, ...]:
    """Without a train's end, which a report may still move."""
    return act.kind, act.key or act.destination, act.origin, act.start, act.level, act.package
