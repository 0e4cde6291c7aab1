"""What is left of a disrupted day: the trains still to run, and how the plan in force meant to work them."""

from __future__ import annotations

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from scheduler.model import NEVER, Activity, Plan, Scenario, Trip, TripKey, activities_by_unit
from scheduler.operations.disruptions.impact import fixed_at, trains_of
from scheduler.operations.disruptions.record import Disruption
from scheduler.operations.disruptions.restrictions import crossings, still_ahead, wait_for
from scheduler.operations.past import OVERDUE
from scheduler.rules.availability import restricted_from_train
from scheduler.rules.formations import is_formation
from scheduler.rules.packages import without_work
from scheduler.rules.starts import Starts
from scheduler.rules.turns import back_in_service

LONGEST_HOLD = 6 * 60  # a train that would have to wait longer is cancelled

Link = tuple[TripKey | str, TripKey | None]
"""From one train to the next. A unit's name stands for where it is now, and None for the end of its work."""


def minute_price(scenario: Scenario) -> int:
    """What a train pays for a minute late: a thousand of them weigh as much as not running it."""
    return max(1, scenario.costs.uncovered // 1000)


def detour_price(scenario: Scenario) -> int:
    """For an empty km, beyond its cost: it takes room on a line that is in trouble. Ten weigh as a minute late."""
    return minute_price(scenario) // 10


def day_break_after(scenario: Scenario, now: int) -> int:
    return next((night for night in scenario.nights if night > now), scenario.end)


def _with_work_to_come(starts: Starts, plan: Plan) -> Starts:
    """The forecast follows no packages, so it sets aside the limits that the plan is about to reset.

    Each way out is then made a plan, in which the work is placed and judged.
    """
    for unit, activities in activities_by_unit(plan, starts.scenario.date).items():
        if unit in starts.by_unit and (work := [act for act in activities if act.is_work and act.start >= starts.now]):
            state = starts.by_unit[unit]
            reset = state.after(starts.scenario, *work).packages
            starts.by_unit[unit] = replace(state, packages=tuple(own for own in state.packages if own in reset))
    return starts


class Day:
    def __init__(
        self,
        scenario: Scenario,
        previous: Plan,
        now: int,
        ran: Collection[TripKey] | None,
        dates: Collection[dt.date],
        guide: Plan | None = None,
    ) -> None:
        """The trains are those of `dates`, and the rosters those of `guide`, by default the previous plan."""
        self.scenario, self.previous, self.ran = scenario, previous, ran
        self.starts = _with_work_to_come(fixed_at(scenario, previous, now, ran), guide or previous)
        self.now = self.starts.now
        self.day_break = day_break_after(scenario, self.now)
        self.running = set(trains_of(self.starts.frozen))
        self.as_planned = trains_of(activities_by_unit(previous, scenario.date))
        self.trips = self._trips_to_run(dates)
        self.rosters: dict[str, tuple[TripKey, ...]] = dict.fromkeys(scenario.unit_by_name, ())
        self.links: dict[Link, dict[str, tuple[Activity, ...]]] = {}  # by unit, what was to lie between two trains
        for unit, activities in activities_by_unit(guide or previous, scenario.date).items():
            if unit in self.rosters:
                self._read_roster(unit, activities)
        self._take_up_reliefs()
        self._crossings = {key: crossings(scenario, trip, scenario.closures) for key, trip in self.trips.items()}

    def _trips_to_run(self, dates: Collection[dt.date]) -> dict[TripKey, Trip]:
        """A train that the previous plan already left uncovered is no part of this disruption."""
        known = {*self.as_planned, *((row.train, row.date) for row in self.previous.uncovered)}
        trips = self.scenario.trips
        new = {key for key in trips.keys() - known if key[1] in dates and trips[key].start >= self.now - OVERDUE}
        to_run = new | (self.as_planned.keys() - self.running)
        return {key: trip for key, trip in trips.items() if key in to_run}

    def _read_roster(self, unit: str, activities: Sequence[Activity]) -> None:
        last: TripKey | str = unit
        between: list[Activity] = []
        for act in without_work(activities):
            if act.key and act.key in self.trips:
                self.links.setdefault((last, act.key), {})[unit] = tuple(between)
                self.rosters[unit] += (act.key,)
                last, between = act.key, []
            elif not act.key and not act.rescue and act.start >= self.now:
                between.append(act)
        self.links.setdefault((last, None), {})[unit] = tuple(between)

    def _take_up_reliefs(self) -> None:
        """A new train that leads from where a unit is to its next train belongs with the rest of that unit's work."""
        worked = {key for keys in self.rosters.values() for key in keys}
        for trip in (trip for trip in self.trips.values() if trip.key not in worked):
            for unit, keys in self.rosters.items():
                gap = self.starts.by_unit[unit].place, self.trips[keys[0]].origin if keys else ""
                if gap == (trip.origin, trip.destination) and self.planned((unit, keys[0]), unit) == ():
                    self.rosters[unit] = (trip.key, *keys)

    def is_let_go(self, trip: Trip) -> bool:
        """Whether the train may leave sooner than the previous plan had it."""
        return trip.key in self.as_planned and trip.start < self.as_planned[trip.key].start

    def planned(self, link: Link, unit: str) -> tuple[Activity, ...] | None:
        """The runs and inspections that the unit, or else another, was to make there. None: the link is new."""
        by_unit = self.links.get(link)
        return by_unit.get(unit, next(iter(by_unit.values()))) if by_unit else None

    def is_formation(self, trip: Trip, units: Collection[str]) -> bool:
        if any(restricted_from_train(self.scenario, unit, trip, len(units)) for unit in units):
            return False
        return is_formation(self.scenario, trip, [self.scenario.unit_by_name[unit].type for unit in units])

    def first_start(self, trip: Trip, ready: int, units: Collection[str] = ()) -> int:
        """When the train can leave, with its line open and its units ready and in service; NEVER if it cannot."""
        latest = trip.start + LONGEST_HOLD
        start = max(trip.start, self.now, ready)
        while start == trip.start or (start <= latest and trip.kind != "standby"):
            late = wait_for(self._crossings[trip.key], start - trip.start)
            if late is None:
                break
            later = max([trip.start + late, *(back_in_service(self.scenario, unit, start) for unit in units)])
            if later == start:
                return start
            start = later
        return NEVER

    def stopped_on_the_way(self) -> Iterator[Disruption]:
        """The records for trains that have left and meet a closure: they wait before it, or else end there."""
        for key, trip in self.scenario.trips.items():
            on_its_way = key in self.running and trip.end >= self.now
            found = crossings(self.scenario, trip, self.scenario.closures) if on_its_way else []
            ahead = still_ahead(trip, found, self.now)
            first = next((index for index, crossing in enumerate(ahead) if crossing.is_met()), None)
            if first is None:
                continue
            station, late = ahead[first].entry.station, wait_for(ahead[first:])
            if late is None or late > LONGEST_HOLD:
                at_origin = station == trip.origin
                yield Disruption("cancel", *key) if at_origin else Disruption("cut_short", *key, destination=station)
            elif station == trip.origin:
                yield Disruption("delay", *key, minutes=late)
            elif trip.stops or not self._waits_already(trip, self.as_planned[key]):
                yield Disruption("delay", *key, minutes=late, running=True, location=station)

    def _waits_already(self, trip: Trip, old: Activity) -> bool:
        """Whether time that the train is reported to lose on its way is enough for it to wait out the closures."""
        lost = (trip.end - trip.start) - (old.end - old.start)
        unhindered = replace(trip, end=trip.end - lost)
        found = crossings(self.scenario, unhindered, self.scenario.closures)
        needed = wait_for(still_ahead(unhindered, found, self.now))
        return lost > 0 and needed is not None and needed <= lost
